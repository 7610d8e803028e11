//! Whether PA has the form that a homework asks for. What it computes is another question.

use hashbrown::HashMap;
use simp_compiler::{
    Diagnostic, Source,
    import::{Dialect, Subject},
    ir::{Listing, Name, Operand, Operation, Statement, Variable},
};

use crate::ssa::{Task, align};

/// Requires `listing` to have no φ.
pub fn require_no_phis(listing: &Listing) -> Result<(), Diagnostic> {
    let lines = listing.functions.values().flat_map(|function| &function.lines);
    lines.flat_map(|line| &line.phis).map(|phi| phi.origin.span).min().map_or(Ok(()), |span| {
        Err(Diagnostic::error("the homework asks for PA without φs").at(span, "this is a φ"))
    })
}

/// Requires `listing` to compute and branch only on constants, `rret` and `count` registers, `r0` and up.
/// Any other variable is memory, which stands only in copies and as an operand of `call` and `print`.
pub fn require_registers(listing: &Listing, source: &Source, count: usize) -> Result<(), Diagnostic> {
    let mut faults = Vec::new();
    for subject in Subject::all(listing, Dialect::Pa, source).values() {
        let is_register = |variable| {
            let name = subject.name(variable);
            let number = name.strip_prefix('r').and_then(|number| number.parse::<usize>().ok());
            subject.function.variables.is_result(variable)
                || number.is_some_and(|it| it < count && name == format!("r{it}"))
        };
        for line in &subject.function.lines {
            let mut restricted = Vec::from_iter(line.statement.destination());
            match line.statement {
                Statement::Instruction { operation: Operation::Copy { .. }, .. } => continue,
                Statement::Instruction {
                    operation: Operation::Call { .. } | Operation::Print { .. },
                    ..
                } => {}
                _ => restricted.extend(line.statement.operands().filter_map(Operand::variable)),
            }
            let memory = restricted.into_iter().find(|&variable| !is_register(variable));
            faults.extend(
                memory.map(|it| (subject.place(line.origin.span, it.into(), None), subject.name(it))),
            );
        }
    }
    let Some((span, name)) = faults.into_iter().min() else { return Ok(()) };
    let registers = if count == 1 { "`r0`".to_owned() } else { format!("`r0` to `r{}`", count - 1) };
    Err(Diagnostic::error(format!("`{name}` is memory, and only {registers} and `rret` are registers"))
        .at(span, "a register is needed here")
        .help("memory stands only in copies, and as an operand of `call` and `print`"))
}

/// Requires `listing` to be the PA of `task`, but for its labels and names. One name may serve several temporaries.
pub fn require_lowering(listing: &Listing, source: &Source, task: &Task) -> Result<(), Diagnostic> {
    let subjects = Subject::all(listing, Dialect::Pa, source);
    for pair in align::functions(&subjects, task)? {
        let (subject, original) = (pair.subject, pair.original);
        let variables = |statement: &Statement| -> Vec<Variable> {
            statement.operands().filter_map(Operand::variable).chain(statement.destination()).collect()
        };
        let parameters = subject.function.signature.parameters.iter().zip(&original.signature.parameters);
        let mut names: HashMap<_, _> = parameters.clone().map(|(&mine, &theirs)| (theirs, mine)).collect();
        let mut meanings: HashMap<_, _> = parameters.map(|(&mine, &theirs)| (mine, theirs)).collect();
        let is_temporary = |variable| matches!(original.variables.name(variable), Name::Temporary(_));
        for (line, partner) in subject.function.lines.iter().zip(&pair.partners) {
            let Some(partner) = partner else { continue };
            for (mine, theirs) in variables(&line.statement).into_iter().zip(variables(&partner.statement)) {
                let (name, meaning) =
                    (*names.entry(theirs).or_insert(mine), *meanings.entry(mine).or_insert(theirs));
                let printed = |variable| &pair.printer.names()[variable];
                let reason = if name != mine {
                    format!("the task's `{}` is called `{}` before", printed(theirs), subject.name(name))
                } else if meaning != theirs && !(is_temporary(meaning) && is_temporary(theirs)) {
                    format!("`{}` stands for the task's `{}` before", subject.name(mine), printed(meaning))
                } else {
                    continue;
                };
                let error =
                    Diagnostic::error(format!("the task has {} here, and {reason}", pair.quoted(partner)));
                return Err(error.at(subject.place(line.origin.span, mine.into(), None), ""));
            }
        }
    }
    Ok(())
}
