//! Builds the lines of one function from its rows, and checks that control stays inside them.

use cranelift_entity::EntitySet;

use super::{
    instruction::RowParser,
    outline::{Outline, Row, Section},
};
use crate::{
    Diagnostic, Diagnostics, Severity, Span, Symbols,
    ir::{Label, Line, ListedFunction, Operation, Signature, Statement, Variable},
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
    symbols: &mut Symbols,
    diagnostics: &mut Diagnostics,
) -> ListedFunction {
    let heading = section.heading.as_ref();
    let name = heading.map(|heading| symbols.intern(heading.name));
    let mut parser = RowParser::new(outline, symbols);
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
    check_repeated_labels(&function, dialect, diagnostics);
    check_jumps(&function, section, outline, diagnostics);
    check_ends(&function, section, diagnostics);
    if !diagnostics.has_errors() {
        function.result = result_register(&function);
    }
    function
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

/// A line is a labelled row and, while the rows hold φs, the unlabelled ones after it.
fn lines<'a>(
    rows: &[Row<'a>],
    dialect: Dialect,
    parser: &mut RowParser<'a, '_>,
    diagnostics: &mut Diagnostics,
) -> Vec<Line> {
    let mut lines = Vec::with_capacity(rows.len());
    let continues = |row: &Row<'_>, next: &Row<'_>| {
        row.content.is_at_phi()
            && next.label.is_none_or(|(label, _)| row.label.is_some_and(|own| own.0 == label))
    };
    for group in rows.chunk_by(continues) {
        parser.suggests = !diagnostics.is_full(Severity::Error);
        check_group(group, dialect, diagnostics);
        // A faulty statement stands as a `ret`, so that its label exists and nothing follows from it.
        let (mut phis, mut statement) = (Vec::new(), Statement::Return);
        for Row { content, .. } in group {
            let parsed = match content.is_at_phi() {
                true => parser.phi(*content).map(|phi| phis.push(phi)),
                false => parser.statement(*content).map(|parsed| statement = parsed),
            };
            match parsed {
                Err(error) => diagnostics.report(error),
                Ok(()) if group[0].label.is_none() && content.remainder() == group[0].content.remainder() => {
                    diagnostics.report(missing_label(content.remainder(), content.is_at_phi()));
                }
                Ok(()) => {}
            }
        }
        let origin = group[group.len() - 1].content.remainder().into();
        match (group[0].label, lines.last_mut()) {
            (Some((label, _)), _) => lines.push(Line { label, phis, statement, origin }),
            (None, Some(Line { statement, .. })) if statement.target().is_none() => {
                *statement = Statement::Return
            }
            (None, _) => {}
        }
    }
    lines
}

fn missing_label(span: Span, is_phi: bool) -> Diagnostic {
    if is_phi {
        let error = Diagnostic::error("this φ has no label").at(span, "");
        return error.note("the φs at a label come first, and its one instruction after them");
    }
    Diagnostic::error("this instruction has no label")
        .at(span, "")
        .help("number every instruction: `1: x <- 0`")
}

/// Checks how the φs of one line are arranged.
fn check_group(group: &[Row<'_>], dialect: Dialect, diagnostics: &mut Diagnostics) {
    let (first, last) = (group[0].content, group[group.len() - 1].content);
    let error = if dialect == Dialect::Pa && first.is_at_phi() {
        Diagnostic::error("PA has no φs")
            .at(first.remainder(), "")
            .help("if this is SSA, end the file's name with `.ssa`, or pass `--lang ssa`")
    } else if let Some((label, span)) = group[1..].iter().find_map(|row| row.label) {
        Diagnostic::error(format!("label {label} is used twice"))
            .at(span, "")
            .help("only the first φ carries the label; the other φs and the instruction follow without one")
    } else if last.is_at_phi() {
        Diagnostic::error("no instruction follows this φ")
            .at(last.remainder(), "")
            .help("φs share their label with one instruction, which follows them without a label")
    } else {
        return;
    };
    diagnostics.report(error);
}

/// A label repeats only as relocation leaves it: in PA, on plain copies and at most one other line.
fn check_repeated_labels(function: &ListedFunction, dialect: Dialect, diagnostics: &mut Diagnostics) {
    let is_relocated = |line: &Line| {
        dialect == Dialect::Pa
            && matches!(line.statement, Statement::Instruction { operation: Operation::Copy { .. }, .. })
    };
    for group in function.lines.chunk_by(|line, next| line.label == next.label) {
        let mut others = group.iter().filter(|line| !is_relocated(line));
        if let (Some(first), Some(second)) = (others.next(), others.next()) {
            let error = Diagnostic::error(format!("label {} is used twice", first.label))
                .at(second.origin.span, "used again here")
                .at(first.origin.span, "first used here");
            diagnostics.report(match dialect {
                Dialect::Pa => error.note("only plain copies, such as relocated φs, can share a label"),
                Dialect::Ssa => error,
            });
        }
    }
}

fn check_jumps(
    function: &ListedFunction,
    section: &Section<'_>,
    outline: &Outline<'_>,
    diagnostics: &mut Diagnostics,
) {
    // Not `position`, which needs labels in order.
    let mut labels: Vec<Label> = function.lines.iter().map(|line| line.label).collect();
    labels.sort_unstable();
    for line in &function.lines {
        let Some(target) = line.statement.target() else { continue };
        let Err(after) = labels.binary_search(&target) else { continue };
        let nowhere = || {
            let advice = match (labels[..after].last(), labels.get(after)) {
                (Some(below), Some(above)) => format!("the nearest labels are {below} and {above}"),
                (Some(last), None) => format!("the last label is {last}"),
                (None, _) => format!("the first label is {}", labels[0]),
            };
            Diagnostic::error(format!("there is no label {target}")).at(line.origin.span, "").note(advice)
        };
        diagnostics.report_with(Severity::Error, || {
            jump_outside(line, target, section, outline).unwrap_or_else(nowhere)
        });
    }
}

/// The error for a jump to a label that exists, but on no line of its own function.
fn jump_outside(line: &Line, target: Label, own: &Section<'_>, outline: &Outline<'_>) -> Option<Diagnostic> {
    outline.sections.values().find_map(|section| {
        if let Some(heading) = section.heading.as_ref().filter(|heading| heading.label == target) {
            let error = Diagnostic::error(format!("label {target} is a `begin`, which nothing can jump to"));
            let advice = "enter a function with `call`, or loop by jumping to its first instruction";
            return Some(error.at(line.origin.span, "").at(heading.span, "").help(advice));
        }
        let (_, place) =
            section.rows.iter().filter_map(|row| row.label).find(|&(label, _)| label == target)?;
        let owner = match &section.heading {
            Some(heading) => format!("the function `{}`", heading.name),
            None => "the main program".to_owned(),
        };
        let error = Diagnostic::error(format!("label {target} belongs to {owner}"))
            .at(line.origin.span, "a jump cannot leave its function")
            .at(place, "");
        Some(match own.lacks_end {
            true => {
                error.help("a function without `end` stops at its first `ret`; add `end` after its last line")
            }
            false => error,
        })
    })
}

/// Checks the first label and the last instruction.
fn check_ends(function: &ListedFunction, section: &Section<'_>, diagnostics: &mut Diagnostics) {
    if section.rows.is_empty() && section.heading.is_some() {
        let error = Diagnostic::error("this function has no instructions").at(function.signature.span, "");
        diagnostics.report(error.help("it needs at least a `ret`"));
    }
    // The main program may start at 0, unless a φ there needs 0 to name the way in.
    if let Some(first) = function.lines.first()
        && first.label == function.begin
        && (section.heading.is_some() || !first.phis.is_empty())
    {
        let error = Diagnostic::error(format!("label {} already names the way in", first.label));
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
