//! What passes say that they did, held against the code before and after them.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    convert::Infallible,
};

use simp_compiler::{
    Source,
    analysis::{Cfg, Dominators, Loops},
    ir::{BlockId, Function, Instruction, Listing, Operand, Operation, Program, Terminator, Variable},
    opt::{self, Change, Equality, Motive, Record},
};
use simp_testing::Case;
use simp_views::remarks::explain;

use super::{optimized, options};
use crate::{examples::check_examples, flow_graphs::compile};

#[test]
fn each_change_has_its_sentence() {
    check_examples("optimizer/remarks.txt", |passes, text| {
        let (source, mut lines) = (Source::new("example", text), String::new());
        let last = passes.rsplit(',').next().unwrap();
        let Ok(()) =
            opt::run_recorded(&mut optimized("-O0", text), &options(passes).passes, |report, after| {
                if let Some(record) = report.record.filter(|_| report.name == last) {
                    explain(record, after, &source)
                        .iter()
                        .for_each(|it| lines += &format!("{}\n", it.message));
                }
                Ok::<_, Infallible>(())
            });
        if lines.is_empty() { "nothing\n".to_owned() } else { lines }
    });
}

#[test]
fn remarks_on_generated_programs_are_true_and_complete() {
    let mut reasons = BTreeSet::new();
    for seed in 0..150 {
        let case = Case::of_seed(seed);
        let source = Source::new("random", &case.text);
        for options in &case.options {
            let ssa = compile(case.language, &case.text, options, |pipeline| pipeline.ssa());
            let mut recorded = ssa.clone();
            let Ok(()) = opt::run_recorded(&mut recorded, &options.passes, |report, after| {
                assert_eq!(report.record.is_some(), report.changed);
                if let Some(record) = report.record {
                    let context = format!("seed {seed}, {}:\n{}\n{after}", report.name, record.before);
                    check_changes(record, after).unwrap_or_else(|fault| panic!("{fault}\n{context}"));
                    reasons.extend(check_names(record, after, &source, &context));
                }
                Ok::<_, Infallible>(())
            });
            let plain = compile(case.language, &case.text, options, |pipeline| pipeline.optimize(ssa));
            assert_eq!(recorded.to_string(), plain.to_string(), "listening changes nothing");
        }
    }
    assert!(reasons.len() >= 25, "only {reasons:?} were tested");
}

/// Each word between backticks is in the listing before the pass, or is a new name in an expression after it.
fn check_names(record: Record<'_>, after: &Program, source: &Source, context: &str) -> Vec<&'static str> {
    let listings = [record.before, after].map(|program| Listing::of(program).to_string());
    let [old, new] =
        listings.each_ref().map(|text| text.split([' ', '\n', ':', ',', ')']).collect::<HashSet<_>>());
    let remarks = explain(record, after, source);
    for remark in &remarks {
        for code in remark.message.split('`').skip(1).step_by(2) {
            let words = if code.contains(' ') { &new } else { &old };
            assert!(code.split(' ').all(|word| words.contains(word)), "{}\n{context}", remark.message);
        }
    }
    remarks.into_iter().map(|remark| remark.reason).collect()
}

fn check_changes(Record { before, remarks }: Record<'_>, after: &Program) -> Result<(), String> {
    let kept = |old: &Function| after.functions.values().find(|new| new.signature.name == old.signature.name);
    for (id, old) in &before.functions {
        let changes: Vec<_> = remarks.iter().filter(|it| it.function == id).map(|it| &it.change).collect();
        let is_host =
            remarks.iter().any(|it| matches!(it.change, Change::Inlined { into, .. } if into == id));
        let (old_code, new_code) = (Code::of(old), kept(old).map(Code::of));
        if new_code.is_none() != changes.contains(&&Change::Dropped) {
            return Err(format!("whether {id} is dropped is not as said"));
        }
        // These rearrange code in ways that the other remarks do not spell out.
        let is_reshaped = is_host || changes.iter().any(|change| copies_or_tidies(change));
        for &change in &changes {
            let holds = match *change {
                Change::Inlined { block, position, callee, into, motive } => {
                    let call = &old.blocks[block].instructions[position];
                    let calls = |code: &Code<'_>| code.count(|it| is_call(it) && it.origin == call.origin);
                    matches!(call.operation, Operation::Call { callee: called, .. } if called == callee)
                        && kept(&before.functions[into]).is_some()
                        && (into != id
                            || motive == Motive::BaseCases
                            || new_code.as_ref().is_some_and(|new| calls(new) < calls(&old_code)))
                }
                _ => new_code.as_ref().is_none_or(|new| is_true(change, &old_code, new)),
            };
            holds.then_some(()).ok_or_else(|| format!("false: {change:?} in {id}"))?;
        }
        if let Some(new) = new_code.filter(|_| !is_reshaped) {
            check_complete(&changes, &old_code, &new).map_err(|fault| format!("{fault} in {id}"))?;
        }
    }
    if remarks.is_empty() { Err("a change without a remark".to_owned()) } else { Ok(()) }
}

fn is_call(instruction: &Instruction) -> bool {
    matches!(instruction.operation, Operation::Call { .. })
}

fn copies_or_tidies(change: &Change) -> bool {
    use Change::*;
    matches!(
        change,
        Threaded { .. }
            | Rotated { .. }
            | Peeled { .. }
            | Unrolled { .. }
            | FullyUnrolled { .. }
            | Versioned { .. }
            | TailCall { .. }
            | TakenBack
            | Folded
            | Tidied
    )
}

/// A function, with the block of each assignment, and its operation unless it is a φ.
struct Code<'a> {
    function: &'a Function,
    assignments: HashMap<Variable, (BlockId, Option<&'a Operation>)>,
    loops: Loops,
}

impl<'a> Code<'a> {
    fn of(function: &'a Function) -> Self {
        let mut assignments = HashMap::new();
        for (id, block) in function.laid_out() {
            assignments.extend(block.phis.iter().map(|phi| (phi.destination, (id, None))));
            let instructions = block.instructions.iter();
            assignments
                .extend(instructions.filter_map(|it| Some((it.destination?, (id, Some(&it.operation))))));
        }
        let cfg = Cfg::new(function);
        Self { function, assignments, loops: Loops::new(&cfg, &Dominators::new(function, &cfg)) }
    }

    fn assigns(&self, variable: Variable) -> bool {
        self.assignments.contains_key(&variable)
    }

    fn operation(&self, variable: Variable) -> Option<&'a Operation> {
        self.assignments.get(&variable)?.1
    }

    fn has(&self, block: BlockId) -> bool {
        self.function.layout.contains(&block)
    }

    fn branch(&self, block: BlockId) -> Option<(Operand, BlockId, BlockId)> {
        match self.function.blocks[block].terminator {
            Terminator::Branch { condition, if_true, if_false } if self.has(block) => {
                Some((condition, if_true, if_false))
            }
            _ => None,
        }
    }

    fn is_in_loop(&self, variable: Variable, header: BlockId) -> bool {
        self.loops.headed_by(header).is_some_and(|id| self.loops.contains(id, self.assignments[&variable].0))
    }

    fn count(&self, wanted: impl Fn(&Instruction) -> bool) -> usize {
        self.function.laid_out().flat_map(|(_, block)| &block.instructions).filter(|it| wanted(it)).count()
    }
}

fn is_true(change: &Change, old: &Code<'_>, new: &Code<'_>) -> bool {
    let goes = |variable| old.assigns(variable) && !new.assigns(variable);
    let is_copied = || new.function.blocks.len() > old.function.blocks.len();
    match *change {
        Change::Replaced { variable, value, reason } => {
            let is_left = |read| new.assigns(read) || new.function.signature.parameters.contains(&read);
            goes(variable)
                && value.variable().is_none_or(is_left)
                && fits(reason, old.operation(variable), value)
        }
        Change::Unused { variable } => {
            goes(variable) && old.operation(variable).is_none_or(Operation::is_pure)
        }
        Change::HarmlessDivision { variable } | Change::CopiedToReaders { variable } => goes(variable),
        Change::UnusedResult { variable } => goes(variable) && old.count(is_call) == new.count(is_call),
        Change::Rewritten { variable, ref operation, .. } => new.operation(variable) == Some(operation),
        Change::LeftLoop { variable, header } => {
            old.is_in_loop(variable, header) && !new.is_in_loop(variable, header)
        }
        Change::MovedToReader { variable } => {
            let block = old.assignments[&variable].0;
            new.assignments[&variable].0 == block && old.function.blocks[block] != new.function.blocks[block]
        }
        Change::TestDecided { block, outcome, .. } => {
            old.branch(block).is_some()
                && new.branch(block).is_some_and(|it| it.0 == Operand::Constant(outcome.into()))
        }
        Change::BranchFolded { block, outcome } => {
            old.branch(block).is_some_and(|(condition, if_true, if_false)| {
                let jump = Terminator::Jump(if outcome { if_true } else { if_false });
                // `simplify-cfg` goes on to merge blocks, but folds only constants.
                condition
                    .constant()
                    .map_or(new.function.blocks[block].terminator == jump, |it| (it != 0) == outcome)
            })
        }
        Change::BranchNeedless { block } => {
            old.branch(block).is_some() && new.branch(block) != old.branch(block)
        }
        Change::NeverRuns { block } | Change::CutOff { block } | Change::Merged { block } => {
            old.has(block) && !new.has(block)
        }
        Change::Bypassed { block } => {
            old.has(block) && old.function.blocks[block].definitions().next().is_none()
        }
        Change::Threaded { block, .. } => {
            old.has(block) && !old.function.blocks[block].phis.is_empty() && is_copied()
        }
        Change::Placed { block, after } => {
            let follows =
                |code: &Code<'_>| code.function.layout.array_windows().any(|&pair| pair == [after, block]);
            follows(new) && !follows(old)
        }
        Change::Preheader { header }
        | Change::Rotated { header }
        | Change::Peeled { header }
        | Change::Unrolled { header }
        | Change::FullyUnrolled { header, .. }
        | Change::Versioned { header, .. } => old.loops.headed_by(header).is_some() && is_copied(),
        Change::TailCall { block } => old.function.blocks[block].instructions.last().is_some_and(|call| {
            is_call(call)
                && new.count(|it| is_call(it) && it.origin == call.origin)
                    < old.count(|it| it.origin == call.origin)
        }),
        Change::Inlined { .. } | Change::Dropped | Change::TakenBack | Change::Folded | Change::Tidied => {
            true
        }
    }
}

/// Whether `reason` can hold of a variable that this `operation` assigns, or that a φ does.
fn fits(reason: Equality, operation: Option<&Operation>, value: Operand) -> bool {
    match reason {
        Equality::Constant | Equality::Decided(_) => value.constant().is_some(),
        Equality::Copy => matches!(operation, Some(Operation::Copy { .. })),
        Equality::OneValue | Equality::SamePhi => operation.is_none(),
        Equality::KnownElement => matches!(operation, Some(Operation::Load { .. })),
        Equality::KnownLength => matches!(operation, Some(Operation::Length { .. })),
        Equality::Identity | Equality::Repeated | Equality::SmallDividend | Equality::BothSides => {
            matches!(operation, Some(Operation::Binary { .. }))
        }
    }
}

/// Carries out what the remarks say of each block and assignment, and expects the code after the pass.
fn check_complete(changes: &[&Change], old: &Code<'_>, new: &Code<'_>) -> Result<(), String> {
    let (mut values, mut operations) = (HashMap::new(), HashMap::new());
    let (mut removed, mut dead, mut merged) = (HashSet::new(), HashSet::new(), HashSet::new());
    for &change in changes {
        match *change {
            Change::Replaced { variable, value, .. } => _ = values.insert(variable, value),
            Change::Rewritten { variable, ref operation, .. } => _ = operations.insert(variable, operation),
            Change::Unused { variable }
            | Change::HarmlessDivision { variable }
            | Change::UnusedResult { variable }
            | Change::CopiedToReaders { variable } => _ = removed.insert(variable),
            Change::NeverRuns { block } | Change::CutOff { block } => _ = dead.insert(block),
            Change::Merged { block } => _ = merged.insert(block),
            _ => {}
        }
    }
    if let Some(block) =
        old.function.layout.iter().find(|it| !new.has(**it) && !dead.contains(*it) && !merged.contains(*it))
    {
        return Err(format!("{block} goes unremarked"));
    }
    for (&variable, &(block, operation)) in &old.assignments {
        let is_said_to_go =
            values.contains_key(&variable) || removed.contains(&variable) || dead.contains(&block);
        if is_said_to_go == new.assigns(variable) {
            return Err(format!("whether {variable} goes is not as said"));
        }
        let Some(mut expected) = operations.get(&variable).copied().or(operation).cloned() else { continue };
        for operand in expected.operands_mut() {
            *operand = operand.variable().and_then(|read| values.get(&read).copied()).unwrap_or(*operand);
        }
        // Dropping a function gives the others new ids.
        if let (Operation::Call { callee, .. }, Some(&Operation::Call { callee: now, .. })) =
            (&mut expected, new.operation(variable))
        {
            *callee = now;
        }
        let reads_a_copy = expected.uses().any(|read| removed.contains(&read));
        if !is_said_to_go && !reads_a_copy && new.operation(variable) != Some(&expected) {
            return Err(format!("{variable} is not assigned as said"));
        }
    }
    Ok(())
}
