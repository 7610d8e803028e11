//! Builds the lines of one function from its rows, and checks that control stays inside them.

use cranelift_entity::EntitySet;

use super::{
    instruction::RowParser,
    labels::{ENTRY, Labels, Scope},
    outline::{Outline, Section},
    phi_forms,
    rows::Row,
};
use crate::{
    Diagnostic, Diagnostics, Severity, Symbols,
    ir::{Label, LabelName, Line, ListedFunction, Operation, Signature, Statement, Variable},
};

/// Which of the two languages a text is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Pseudo-assembly: no φs, and a label may repeat on relocated copies.
    Pa,
    /// Pseudo-assembly with φs.
    Ssa,
}

/// The function that `section` describes. It keeps the promises of a listing only if nothing is reported.
pub(super) fn parse<'a>(
    section: &Section<'a>,
    outline: &Outline<'a>,
    dialect: Dialect,
    labels: &mut Labels,
    symbols: &mut Symbols,
    diagnostics: &mut Diagnostics,
) -> ListedFunction {
    let heading = section.heading.as_ref();
    let name = heading.map(|heading| symbols.intern(heading.name));
    let scope = Scope::new(&section.rows, labels, diagnostics);
    let mut parser = RowParser::new(outline, section, scope, labels, symbols);
    let parameters = parameters(section, &mut parser, diagnostics);
    let lines = lines(&section.rows, dialect, &mut parser, diagnostics);
    let first_line = lines.first().map(|line| line.origin.span);
    let span = heading.map(|heading| heading.span).or(first_line).unwrap_or_default();
    let mut function = ListedFunction {
        signature: Signature { name, parameters, span },
        variables: parser.variables,
        result: None,
        begin: heading.map_or(Label(0), |heading| heading.label),
        lines,
    };
    check_repeated_labels(&function, dialect, labels, diagnostics);
    check_ends(&function, section, labels, diagnostics);
    if diagnostics.has_errors() {
        return function;
    }
    if dialect == Dialect::Ssa {
        phi_forms::join_runs(&mut function);
        phi_forms::name_predecessors(&mut function, labels);
        phi_forms::adopt_parameter_versions(&mut function, symbols);
    }
    if heading.is_none() && is_zero_ambiguous(&function, labels) {
        labels.names[0] = LabelName::Text(ENTRY.into());
    }
    function.result = result_register(&function);
    function
}

/// Whether the main program starts at 0, and a φ there may need a name for the way in.
fn is_zero_ambiguous(main: &ListedFunction, labels: &Labels) -> bool {
    let first = &main.lines[0];
    *labels.name(first.label) == LabelName::Number(0)
        && (!first.phis.is_empty()
            || main.lines.iter().any(|line| line.statement.target() == Some(first.label)))
}

fn parameters<'a>(
    section: &Section<'a>,
    parser: &mut RowParser<'a, '_>,
    diagnostics: &mut Diagnostics,
) -> Vec<Variable> {
    let Some(heading) = &section.heading else { return vec![parser.variable("input")] };
    let mut seen = EntitySet::new();
    let parameters = heading.parameters.iter().map(|&(name, span)| {
        let variable = parser.variable(name);
        if parser.variables.is_result(variable) {
            let error = Diagnostic::error(format!("`{name}` cannot be a parameter"));
            diagnostics.report(error.at(span, "this is the register for the result"));
        } else if !seen.insert(variable) {
            diagnostics.report(Diagnostic::error(format!("two parameters are called `{name}`")).at(span, ""));
        }
        variable
    });
    parameters.collect()
}

/// A line is the φs of a label, and the instruction after them if it shares the label.
fn lines<'a>(
    rows: &[Row<'a>],
    dialect: Dialect,
    parser: &mut RowParser<'a, '_>,
    diagnostics: &mut Diagnostics,
) -> Vec<Line> {
    let mut lines = Vec::<Line>::with_capacity(rows.len());
    for group in rows.chunk_by(|row, next| row.content.is_at_phi() && row.label == next.label) {
        parser.suggests = !diagnostics.is_full(Severity::Error);
        let (first, last) = (group[0], group[group.len() - 1]);
        if first.content.is_at_phi() {
            check_place_of_phi(&first, lines.last(), dialect, diagnostics);
        }
        let (mut phis, mut statement) = (Vec::new(), Statement::Empty);
        for &Row { content, word, .. } in group {
            let parsed = match content.is_at_phi() {
                true => parser.phi(content).map(|phi| phis.push(phi)),
                // A name on a line of its own, with another label after it.
                false if content.is_at_end() && word.is_some() => {
                    statement = Statement::Nop;
                    Ok(())
                }
                false => parser.statement(content).map(|parsed| statement = parsed),
            };
            if let Err(error) = parsed {
                diagnostics.report(error);
                // It stands as a `ret`, so that nothing follows from it.
                statement = Statement::Return;
            }
        }
        let span =
            last.tag().filter(|_| last.content.is_at_end()).map_or(last.content.remainder(), |tag| tag.span);
        lines.push(Line { label: first.label, phis, statement, origin: span.into() });
    }
    lines
}

/// Checks the `first` φ of a label, which follows the line `before`.
fn check_place_of_phi(
    first: &Row<'_>,
    before: Option<&Line>,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) {
    let follows_instruction = before.is_some_and(|line| {
        line.label == first.label
            || first.tag().is_none() && matches!(line.statement, Statement::Instruction { .. })
    });
    let span = first.content.remainder();
    if dialect == Dialect::Pa {
        let error = Diagnostic::error("PA has no φs").at(span, "");
        diagnostics
            .report(error.help("if this is SSA, end the file's name with `.ssa`, or pass `--lang ssa`"));
    } else if follows_instruction {
        let error = Diagnostic::error("this φ comes after an instruction of its label").at(span, "");
        diagnostics.report(error.note("the φs at a label come first, and its one instruction after them"));
    }
}

/// A label repeats only as relocation leaves it: in PA, on plain copies and at most one other line.
fn check_repeated_labels(
    function: &ListedFunction,
    dialect: Dialect,
    labels: &Labels,
    diagnostics: &mut Diagnostics,
) {
    let is_relocated = |line: &Line| {
        dialect == Dialect::Pa
            && matches!(line.statement, Statement::Instruction { operation: Operation::Copy { .. }, .. })
    };
    for group in function.lines.chunk_by(|line, next| line.label == next.label) {
        let mut others = group.iter().filter(|line| !is_relocated(line));
        // A φ that comes too late has its own error.
        if let (Some(first), Some(second)) = (others.next(), others.next())
            && second.phis.is_empty()
        {
            let error = Diagnostic::error(format!("label {} is used twice", labels.name(first.label)))
                .at(second.origin.span, "used again here")
                .at(first.origin.span, "first used here");
            diagnostics.report(match dialect {
                Dialect::Pa => error.note("only plain copies, such as relocated φs, can share a label"),
                Dialect::Ssa => error,
            });
        }
    }
}

/// Checks the first label and the last instruction.
fn check_ends(
    function: &ListedFunction,
    section: &Section<'_>,
    labels: &Labels,
    diagnostics: &mut Diagnostics,
) {
    if section.rows.is_empty() && section.heading.is_some() {
        let error = Diagnostic::error("this function has no instructions").at(function.signature.span, "");
        diagnostics.report(error.help("it needs at least a `ret`"));
    }
    if let Some(first) = function.lines.first().filter(|first| first.label == function.begin) {
        let error = Diagnostic::error(format!("label {} already names the way in", labels.name(first.label)));
        diagnostics.report(error.at(first.origin.span, "").help("give this instruction a higher label"));
    }
    if let Some(last) = function.lines.last().filter(|last| last.statement.falls_through()) {
        let whole = if section.heading.is_some() { "function" } else { "program" };
        diagnostics.report(
            Diagnostic::error(format!("control falls off the end of the {whole}"))
                .at(last.origin.span, "nothing follows this instruction")
                .help("the last instruction must be a `ret` or a `goto`"),
        );
    }
}

/// A function has a result if an instruction that can run assigns `rret`.
fn result_register(function: &ListedFunction) -> Option<Variable> {
    let register = function.variables.keys().find(|&variable| function.variables.is_result(variable))?;
    let mut reached = function.lines.iter().zip(function.reachable()).filter(|&(_, reached)| reached);
    reached.any(|(line, _)| line.definitions().any(|(variable, _)| variable == register)).then_some(register)
}
