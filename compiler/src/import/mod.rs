//! Takes PA or SSA that someone else wrote on to SSA form, and explains what stands in the way.
//!
//! The parser has checked labels and calls. What is left concerns values: PA must assign before it
//! uses, SSA must keep the rules of its form, and no value may be both a number and an array.

mod missing_values;
mod parse;
mod phis;
mod single_assignment;
mod subject;
mod tangle;
mod unassigned;

use std::cell::LazyCell;

use cranelift_entity::PrimaryMap;
use hashbrown::HashSet;

use self::unassigned::Use;
pub use self::{
    parse::{Dialect, parse, parse_graph},
    subject::{Subject, Subjects},
    tangle::{is_tangled, is_tangled_as},
};
pub use crate::source::stem;
use crate::{
    Diagnostic, Diagnostics, Severity, Source,
    analysis::Shapes,
    ir::{Function, FunctionId, Instruction, Listing, Name, Nodes, Operand, Operation, Program, Statement},
    ssa::{self, Flavour, UnassignedUse},
};

/// Checks a `listing` that was parsed from `source`. PA is converted to SSA of the given `flavour`,
/// and SSA is taken as it stands, less its unreachable code.
pub fn to_ssa(
    listing: &Listing,
    dialect: Dialect,
    flavour: Flavour,
    source: &Source,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let subjects = Subject::all(listing, dialect, source);
    check_results(&subjects, diagnostics);
    for subject in subjects.values() {
        warn_of_unreachable_code(subject, diagnostics);
        warn_of_renamed_result(subject, diagnostics);
    }
    let program = match dialect {
        Dialect::Pa => construct(&subjects, listing, flavour, diagnostics),
        Dialect::Ssa => adopt(&subjects, listing, diagnostics)?,
    };
    if diagnostics.has_errors() {
        return None;
    }
    Shapes::infer(&program).map_err(|error| diagnostics.report(error)).ok().map(|_| program)
}

/// The errors of a `listing` that is only to be looked at. They are reported as warnings.
pub fn faults(
    listing: &Listing,
    dialect: Dialect,
    source: &Source,
    diagnostics: &mut Diagnostics,
) -> Vec<Diagnostic> {
    let mut found = Diagnostics::default();
    to_ssa(listing, dialect, Flavour::Minimal, source, &mut found);
    let (errors, warnings): (Vec<_>, Vec<_>) =
        found.sorted().into_iter().cloned().partition(|each| each.severity == Severity::Error);
    // The tables of PA name its unreachable lines themselves.
    for diagnostic in errors.iter().chain(warnings.iter().filter(|_| dialect == Dialect::Ssa)) {
        diagnostics.report_with(Severity::Warning, || diagnostic.clone());
    }
    errors
}

/// Builds SSA form, which finds the unassigned uses on its way.
fn construct(
    subjects: &Subjects<'_>,
    listing: &Listing,
    flavour: Flavour,
    diagnostics: &mut Diagnostics,
) -> Program {
    let mut program = Program::from_listing(listing.clone());
    for uses in ssa::construct(&mut program, flavour).chunk_by(|one, next| one.0 == next.0) {
        unassigned::report(
            &subjects[uses[0].0],
            uses.iter().map(|(_, found)| found.into()).collect(),
            diagnostics,
        );
    }
    program
}

/// Checks the rules of SSA form. Only `rret`, which the text may assign many times, is renamed.
fn adopt(subjects: &Subjects<'_>, listing: &Listing, diagnostics: &mut Diagnostics) -> Option<Program> {
    let functions = subjects.values().map(|subject| {
        let has_sound_phis = phis::check_labels(subject, diagnostics);
        let definitions = single_assignment::definitions(subject, diagnostics);
        let (mut function, labels) = Function::from_listed(subject.function.clone(), Nodes::Blocks);
        let mut uses = single_assignment::undominated_uses(subject, &definitions, &function, &labels);
        let hollow = missing_values::hollow_phis(subject, &definitions, diagnostics);
        for block in function.blocks.values_mut() {
            block.phis.retain(|phi| {
                !hollow.contains_key(&phi.destination) || function.variables.is_result(phi.destination)
            });
        }
        if has_sound_phis {
            uses.extend(rename_result_register(subject, &mut function).iter().map(Use::from));
        }
        unassigned::report(subject, uses, diagnostics);
        if !diagnostics.has_errors() {
            phis::warn_of_needless(subject, &function, diagnostics);
        }
        if function.signature.name.is_none() {
            restore_input(&mut function);
        }
        function
    });
    let functions = functions.collect();
    let Listing { symbols, inlined_calls, result_style, .. } = listing;
    (!diagnostics.has_errors()).then(|| Program {
        functions,
        symbols: symbols.clone(),
        inlined_calls: inlined_calls.clone(),
        result_style: *result_style,
    })
}

/// Later stages are read back as PA, where `input` has no version. It is the main program's first variable.
fn restore_input(main: &mut Function) {
    let input = main.variables.keys().next().expect("the main program has `input`");
    let version = std::mem::replace(&mut main.signature.parameters[0], input);
    for block in main.blocks.values_mut().filter(|_| version != input) {
        block.rename_variables(|variable| if variable == version { input } else { variable });
    }
}

fn rename_result_register(subject: &Subject<'_>, function: &mut Function) -> Vec<UnassignedUse> {
    let written = &subject.function.variables;
    let register = written.keys().find(|&variable| written.is_result(variable));
    // Listings hide the φs of `rret`, so one that was written goes through a temporary.
    for block in function.blocks.values_mut() {
        let copies = block.phis.iter_mut().filter(|phi| Some(phi.destination) == register).map(|phi| {
            let temporary = function.variables.add_version(Name::Temporary(0));
            Instruction::copy(
                std::mem::replace(&mut phi.destination, temporary),
                temporary.into(),
                phi.origin,
            )
        });
        block.instructions.splice(0..0, copies);
    }
    let cfg = function.reachable_graph();
    let mut unassigned = ssa::repair(function, &cfg);
    unassigned.retain(|found| Some(found.variable) == register);
    unassigned
}

/// A call has a result to assign unless its function returns without one.
fn check_results(subjects: &Subjects<'_>, diagnostics: &mut Diagnostics) {
    let empty_return = |subject: &Subject<'_>| {
        let (_, line) = subject.reachable_lines().find(|(_, line)| line.statement == Statement::Return)?;
        subject.function.result.is_none().then_some(line.origin.span)
    };
    let empty_returns: PrimaryMap<FunctionId, _> = subjects.values().map(empty_return).collect();
    for (_, line) in subjects.values().flat_map(Subject::reachable_lines) {
        if let Statement::Instruction { destination: Some(_), operation: Operation::Call { callee, .. } } =
            line.statement
            && let Some(span) = empty_returns[callee]
        {
            let name = subjects[callee].listing.function_name(callee).unwrap_or_default();
            diagnostics.report(
                Diagnostic::error(format!("`{name}` has no result to assign"))
                    .at(line.origin.span, "")
                    .at(span, "it returns here, and never assigns `rret`")
                    .help(format!("call it with no destination, or assign `rret` in `{name}`")),
            );
        }
    }
}

/// `rret0` is an ordinary variable, so a function that assigns only that has no result.
fn warn_of_renamed_result(subject: &Subject<'_>, diagnostics: &mut Diagnostics) {
    if subject.function.result.is_some() {
        return;
    }
    let is_lookalike = |name: &str| {
        ["rret", "retr"].iter().any(|plain| stem(name).replace('_', "").eq_ignore_ascii_case(plain))
    };
    // One that an instruction reads was meant as a variable.
    let lines = || subject.reachable_lines().map(|(_, line)| line);
    let read: LazyCell<HashSet<_>, _> =
        LazyCell::new(|| lines().flat_map(|line| line.statement.operands()).collect());
    let mut assigned = lines().flat_map(|line| line.definitions());
    if let Some((variable, origin)) = assigned.find(|&(variable, _)| {
        is_lookalike(subject.name(variable)) && !read.contains(&Operand::from(variable))
    }) {
        let whole = if subject.function.signature.name.is_some() { "function" } else { "program" };
        diagnostics.report(
            Diagnostic::warning(format!(
                "`{}` is not `rret`, so this {whole} has no result",
                subject.name(variable)
            ))
            .at(origin.span, "this assigns an ordinary variable")
            .help("write `rret`: the result register has no versions, even in SSA"),
        );
    }
}

/// Lowering by the book leaves a `goto` or a `ret` after a `ret`; only real work is worth a warning.
fn warn_of_unreachable_code(subject: &Subject<'_>, diagnostics: &mut Diagnostics) {
    let mut lines = subject.function.lines.as_slice();
    for run in subject.reachable.chunk_by(PartialEq::eq) {
        let (these, rest) = lines.split_at(run.len());
        if !run[0]
            && these.iter().any(|line| line.statement.falls_through() && line.statement != Statement::Nop)
        {
            let (first, last) = (&these[0], &these[these.len() - 1]);
            let extent = match first.label == last.label {
                true => format!("no path leads to label {}", subject.label(first.label)),
                false => format!(
                    "no path leads to labels {} to {}",
                    subject.label(first.label),
                    subject.label(last.label)
                ),
            };
            diagnostics.report(Diagnostic::warning("unreachable code").at(first.origin.span, extent));
        }
        lines = rest;
    }
}
