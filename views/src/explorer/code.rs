//! One function at one stage, as the rows that the page shows.

use std::collections::HashSet;

use simp_compiler::{
    Span,
    ir::{
        FunctionId, Label, LabelName, ListedFunction, Listing, Name, Operand, Origin, Printer, Statement,
        Variable,
    },
};

use super::{limits::MOST_CALLS, values::ValueId};

/// A function of PA, SSA or bytecode.
pub(super) struct Code {
    /// The main program has none.
    pub(super) name: Option<String>,
    /// The line above its body, if it has one.
    pub(super) heading: Option<String>,
    pub(super) rows: Vec<Row>,
    /// Its jumps, reads and assignments, with no label repeated, for the analyses.
    pub(super) flow: ListedFunction,
    /// The name of each variable of `flow`.
    pub(super) names: Vec<String>,
    /// The identity of each variable of `flow`, from SSA form up to the bytecode.
    pub(super) values: Vec<ValueId>,
    pub(super) notation: Notation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Pa,
    Ssa,
    Bytecode,
}

/// How the variables of a listing are assigned.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Pa,
    Ssa,
    /// By the instructions of this SSA, and by the copies that stand for its φs.
    OutOf(&'a Listing),
}

/// A φ or an instruction.
pub(super) struct Row {
    /// The label or address. It is repeated after a φ.
    pub(super) label: LabelName,
    /// Its label in [`Code::flow`].
    pub(super) flow_label: Label,
    pub(super) kind: Kind,
    pub(super) text: String,
    pub(super) assigns: Option<Variable>,
    /// What the assigned variable is a version of.
    pub(super) stem: Option<String>,
    pub(super) operands: Vec<Operand>,
    /// Its text in the source, and then that of each inlined call around it, with the function that has it.
    pub(super) origin: Vec<(String, Span)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Instruction,
    Phi,
    /// A copy that does the work of a φ.
    PhiCopy,
}

impl Code {
    pub(super) fn of_listing(listing: &Listing, id: FunctionId, form: Form<'_>) -> Self {
        let (function, printer) = (&listing.functions[id], Printer::new(listing, id));
        let flow = with_distinct_labels(function);
        let stem = |variable| match function.variables.name(variable) {
            Name::Written(symbol) => listing.symbols[symbol].to_owned(),
            // The dollar keeps a temporary apart from a variable that is called `t`.
            Name::Temporary(number) => format!("$t{number}"),
            Name::Result => "rret".to_owned(),
        };
        let name = listing.function_name(id);
        let origin = |origin: Origin| {
            let owned =
                |(callee, span): (Option<&str>, _)| (callee.or(name).unwrap_or_default().to_owned(), span);
            listing.spans(origin).take(1 + MOST_CALLS).map(owned).collect()
        };
        let assigned_in_ssa: Option<HashSet<_>> = match form {
            Form::OutOf(ssa) => {
                Some(ssa.functions[id].lines.iter().filter_map(|line| line.statement.destination()).collect())
            }
            Form::Pa | Form::Ssa => None,
        };

        let mut rows = Vec::new();
        for (line, flow_line) in function.lines.iter().zip(&flow.lines) {
            let row = |index, kind, text, assigns: Option<Variable>, operands: Vec<Operand>, source| Row {
                label: printer.label(line.label_at(index)),
                flow_label: flow_line.label,
                kind,
                text,
                assigns,
                stem: assigns.map(stem),
                operands,
                origin: origin(source),
            };
            rows.extend(line.phis.iter().enumerate().map(|(index, phi)| {
                let operands = phi.operands.iter().map(|&(_, operand)| operand).collect();
                row(
                    index,
                    Kind::Phi,
                    printer.phi(phi).to_string(),
                    Some(phi.destination),
                    operands,
                    phi.origin,
                )
            }));
            if line.statement == Statement::Empty {
                continue;
            }
            let assigns = line.statement.destination();
            let is_new = assigns.zip(assigned_in_ssa.as_ref()).is_some_and(|(variable, assigned)| {
                !assigned.contains(&variable) && !function.variables.is_result(variable)
            });
            let kind = if is_new { Kind::PhiCopy } else { Kind::Instruction };
            let text = printer.statement(&line.statement).to_string();
            rows.push(row(
                line.phis.len(),
                kind,
                text,
                assigns,
                line.statement.operands().collect(),
                line.origin,
            ));
        }

        let parameters = function.signature.parameters.iter().map(|&parameter| &printer.names()[parameter]);
        let parameters: String = parameters.flat_map(|parameter| [" ", parameter]).collect();
        Self {
            heading: name.map(|name| format!("{}: begin {name}{parameters}", printer.label(function.begin))),
            name: name.map(String::from),
            rows,
            flow,
            names: function.variables.keys().map(|variable| printer.names()[variable].to_owned()).collect(),
            values: Vec::new(),
            notation: if matches!(form, Form::Ssa) { Notation::Ssa } else { Notation::Pa },
        }
    }

    /// `rret` has none, since a listing gives that name to many values.
    pub(super) fn value_of(&self, variable: Variable) -> Option<ValueId> {
        self.values
            .get(variable.as_u32() as usize)
            .copied()
            .filter(|_| !self.flow.variables.is_result(variable))
    }

    pub(super) fn name_of(&self, variable: Variable) -> &str {
        &self.names[variable.as_u32() as usize]
    }
}

/// A function that repeats a label has no φs, so only its jumps need to follow the new labels.
fn with_distinct_labels(function: &ListedFunction) -> ListedFunction {
    let mut distinct = function.clone();
    if function.lines.array_windows().any(|[one, next]| one.label == next.label) {
        let label_at = |position: usize| Label::new(position as u32 + 1);
        for (position, line) in distinct.lines.iter_mut().enumerate() {
            line.label = label_at(position);
            if let Some(target) = line.statement.target_mut() {
                *target = label_at(function.position(*target).expect("every target exists"));
            }
        }
        distinct.begin = Label::default();
    }
    distinct
}
