//! The sentence for each remark, with the word that names its kind and the row that it is about.

use simp_compiler::{
    ir::{Operand, Variable},
    opt::{Change, Equality, Evidence, Motive, Rewrite, Threading},
};

use super::{Row, listed::Listed};

/// There is nothing to say of a change that no listing shows. In a sentence here, the first `@` stands for
/// its row, and `{}` for its variable.
pub(super) fn word(
    change: &Change,
    code: &Listed<'_>,
    mention: &dyn Fn(Row) -> String,
) -> Option<(&'static str, Option<Row>, String)> {
    let value = |reason, variable: Variable, sentence: &str| {
        (reason, code.assignment(variable), sentence.replace("{}", &code.name(variable)))
    };
    let at = |reason, row: Option<Row>, sentence: &str| {
        // `full-unroll` may come to a loop that it has itself reshaped, and that has no row.
        (reason, row, sentence.replacen('@', &row.map_or("another place".to_owned(), mention), 1))
    };
    let block = |reason, block, sentence: &str| at(reason, code.start(block), sentence);
    let branch = |reason, block, sentence: &str| at(reason, code.terminator(block), sentence);
    let function = code.function_name(code.id);

    Some(match *change {
        Change::Replaced { variable, value: new, .. } if code.is_copy_to_result(variable) => {
            let sentence =
                format!("{} is only returned, so it is assigned straight to {{}}.", code.name(new));
            code.becomes_result(new).then(|| value("copy", variable, &sentence))?
        }
        Change::Replaced { variable, value: new, reason } => {
            let (reason, sentence) = replaced(reason, new, code, mention);
            value(reason, variable, &sentence)
        }
        Change::Unused { variable } => {
            value("unused", variable, "Nothing visible depends on {}, so it goes.")
        }
        Change::HarmlessDivision { variable } => {
            value("unused", variable, "Nothing reads {}, and its divisor is never 0, so it goes.")
        }
        Change::UnusedResult { variable } => value(
            "unused-result",
            variable,
            "Nothing visible depends on {}, so the call stays without a result.",
        ),
        Change::Rewritten { variable, ref operation, reason } => {
            let (reason, why) = match reason {
                Rewrite::Identity => ("simplified", "which has the same value"),
                Rewrite::Regrouped => ("regrouped", "so that the terms that never change are added first"),
                Rewrite::Negated => {
                    ("negated", "the opposite test, so that its branch can jump the other way")
                }
            };
            value(reason, variable, &format!("{{}} becomes {}, {why}.", code.operation(operation)))
        }
        Change::LeftLoop { variable, header } => {
            let header = mention(code.start(header)?);
            let sentence =
                format!("{{}} is moved out of the loop at {header}: it is the same in every round.");
            value("left-loop", variable, &sentence)
        }
        Change::MovedToReader { variable } => {
            value("moved", variable, "{} moves down to its reader, so that the VM can run the two as one.")
        }
        Change::CopiedToReaders { variable } => value(
            "moved",
            variable,
            "{} is now computed just before each of its readers, so that the VM can run the two as one.",
        ),

        Change::TestDecided { block, outcome, by } => branch(
            "decided",
            block,
            &format!("{} show that the test at @ is always {outcome}.", evidence(by)),
        ),
        Change::BranchFolded { block, outcome } => branch(
            "folded-branch",
            block,
            &format!("The test at @ is {outcome} on every path, so the branch goes."),
        ),
        Change::BranchNeedless { block } => branch(
            "folded-branch",
            block,
            "Both ways from the test at @ lead to one place, so the branch goes.",
        ),
        Change::NeverRuns { block: id } => {
            block("unreachable", id, "The block at @ can never run, so it goes.")
        }
        Change::CutOff { block: id } => {
            block("unreachable", id, "Nothing leads to the block at @ now, so it goes.")
        }
        Change::Bypassed { block: id } => block(
            "bypassed",
            id,
            "The block at @ only jumps on, so a way into it goes straight to its target.",
        ),
        Change::Merged { block: id } => {
            block("merged", id, "The block at @ has only one way in, so it joins the block that leads to it.")
        }
        Change::Threaded { block: id, gain } => {
            let (knows, copy) = match gain {
                Threading::Decided(true) => ("knows that its test is true", "without the branch"),
                Threading::Decided(false) => ("knows that its test is false", "without the branch"),
                Threading::Compared => ("ends in a comparison", "that branches on that comparison"),
                Threading::PassedOn => {
                    ("knows something of a value that is tested later", "that passes it on")
                }
            };
            block("threaded", id, &format!("A way into the block at @ {knows}, so it gets a copy {copy}."))
        }
        Change::Placed { block: id, after } => block(
            "placed",
            id,
            &format!("The block at @ now follows the block at {}.", mention(code.start(after)?)),
        ),

        Change::Preheader { header } => block(
            "preheader",
            header,
            "The loop at @ gets a block in front of it, for the code that leaves it.",
        ),
        Change::Rotated { header } => block(
            "rotated",
            header,
            "The test of the loop at @ is copied to its bottom, and the original guards the way in.",
        ),
        Change::Peeled { header } => block(
            "peeled",
            header,
            "The first round of the loop at @ is copied in front, so that later rounds can reuse what it computes.",
        ),
        Change::Unrolled { header } => block(
            "unrolled",
            header,
            "The loop at @ hands values on, so it gets two rounds in its body, in which they take turns.",
        ),
        Change::FullyUnrolled { header, rounds } => {
            let times = if rounds == 1 { "once".to_owned() } else { format!("{rounds} times") };
            let sentence =
                format!("The loop at @ goes round at most {times}, so each round gets its own copy.");
            block("fully-unrolled", header, &sentence)
        }
        Change::Versioned { header, loads } => {
            let loads =
                if loads == 1 { "an invariant load".to_owned() } else { format!("{loads} invariant loads") };
            let sentence = format!(
                "The loop at @ gets a second version. Tests of {loads} in front choose between the two."
            );
            block("versioned", header, &sentence)
        }

        Change::TailCall { block } => at(
            "tail-call",
            code.last_instruction(block),
            "The call at @ is the last thing that the function does, so it becomes a jump to the top.",
        ),
        Change::Inlined { block, position, callee, into, motive } => {
            let call = match into == code.id {
                true => "The call at @".to_owned(),
                false => format!("Where this code is inlined in {}, the call at @", code.function_name(into)),
            };
            let (reason, rest) = inlined(motive, &code.function_name(callee));
            at(reason, code.instruction(block, position), &format!("{call} {rest}."))
        }
        Change::Dropped => {
            at("dropped", None, &format!("No call of {function} is left, so the function goes."))
        }

        Change::TakenBack => {
            at("taken-back", None, "Copies were made and taken back: their φs were over the budget.")
        }
        Change::Folded => {
            at("tidied", None, &format!("Then constants are folded throughout {function}, as sccp does."))
        }
        Change::Tidied => at(
            "tidied",
            None,
            &format!(
                "Then {function} is cleared of needless copies and jumps, as copy-prop and simplify-cfg do."
            ),
        ),
    })
}

/// Why `{}` goes, and `new` is read in its place.
fn replaced(
    reason: Equality,
    new: Operand,
    code: &Listed<'_>,
    mention: &dyn Fn(Row) -> String,
) -> (&'static str, String) {
    let name = code.name(new);
    let because = |cause: &str| format!("{cause}, so {name} is read in its place.");
    match reason {
        Equality::Constant => ("constant", format!("{{}} is {name} on every path.")),
        Equality::Copy => ("copy", because("{} is only a copy")),
        Equality::OneValue => ("needless-phi", because("Only one value reaches the φ for {}")),
        Equality::SamePhi => ("repeated", because("The φ for {} repeats another")),
        Equality::Identity => {
            ("simplified", format!("By arithmetic {{}} is {name}, which is read in its place."))
        }
        Equality::Repeated => {
            let earlier = new.variable().and_then(|earlier| code.assignment(earlier));
            (
                "repeated",
                because(&format!("{{}} repeats what {} computes", earlier.map_or(name.clone(), mention))),
            )
        }
        Equality::KnownElement => {
            ("known-element", because("{} loads an element that is loaded or stored above"))
        }
        Equality::KnownLength => ("known-length", because("{} is a length that is known above")),
        Equality::Decided(by) => ("decided", format!("{} show that {{}} is always {name}.", evidence(by))),
        Equality::SmallDividend => {
            ("simplified", because("{} is the remainder of something smaller than its divisor"))
        }
        Equality::BothSides => (
            "hoisted",
            format!("Both sides of a branch compute {{}}. It is now computed once, in front, as {name}."),
        ),
    }
}

fn evidence(evidence: Evidence) -> &'static str {
    match evidence {
        Evidence::Branches => "The branches above",
        Evidence::Ranges => "The ranges of its operands",
    }
}

/// What becomes of a call of `callee`.
fn inlined(motive: Motive, callee: &str) -> (&'static str, String) {
    let why = match motive {
        Motive::OnlyCall => "which is needed nowhere else",
        Motive::Tiny => "which is tiny",
        Motive::RunsOften => "which is small and may run often",
        Motive::Recursion => "whose own calls carry the recursion on",
        Motive::BaseCases => {
            return (
                "base-cases",
                format!("is guarded, wherever it is left, by tests for the base cases of {callee}"),
            );
        }
    };
    ("inlined", format!("is replaced by the body of {callee}, {why}"))
}
