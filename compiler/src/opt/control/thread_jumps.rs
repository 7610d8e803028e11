//! Jump threading: an edge that already decides the branch at its end goes straight to the outcome.
//!
//! `ok = a < b && c < d; if ok …`, or an inlined function that returns a bool, ends in a block that
//! tests a φ. Predecessors that bring a known value get a copy of the block in which the branch is a
//! jump. One that brings a fresh comparison gets a copy too, which then branches on that comparison.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use simp_runtime::BinaryOperator::{Equal, NotEqual};

use crate::{
    ir::{Binary, Block, BlockId, Function, Operand, Operation, Terminator, Variable},
    opt::{
        Change, Threading,
        tools::{Analyses, Budget, Changed, Duplicates, Remarks},
    },
};

/// The most φs, and the most instructions, in a block that is copied.
const MOST_PHIS: usize = 16;
const MOST_INSTRUCTIONS: usize = 6;
/// Among more blocks than this, a test that runs once stays. Threading it takes more time than it saves.
const MANY_BLOCKS: usize = 1000;

/// A block that branches on a function of one of its φs, or passes one to a block that does.
#[derive(Clone)]
struct Test {
    /// The position of the φ.
    phi: usize,
    /// The operations that lead from the φ to `subject`, last first. Each has a constant on its right.
    steps: Vec<Binary>,
    /// What is branched on, or passed on.
    subject: Variable,
}

/// What an edge knows of a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Known {
    Constant(i64),
    NotZero,
    /// It is the comparison with which this block ends.
    ComparedIn(BlockId),
}

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    let tests = find_tests(function, analyses);
    if tests.is_empty() {
        return Changed::Nothing;
    }
    let mut duplicates = Duplicates::new(budget, remarks);
    // What each copy knows, so that a whole chain of tests is threaded at once.
    let mut known_in = SecondaryMap::<BlockId, [Option<(Variable, Known)>; 2]>::new();
    for (id, test) in tests.into_iter().rev() {
        let phi = &function.blocks[id].phis[test.phi];
        let tested = phi.destination;
        let mut groups = BTreeMap::<Known, Vec<BlockId>>::new();
        for (&from, &operand) in phi.operands.iter() {
            let inherited =
                known_in[from].into_iter().flatten().find(|&(variable, _)| operand == variable.into());
            if let Some(known) =
                known_on_edge(function, from, id, operand).or(inherited.map(|(_, known)| known))
            {
                groups.entry(known).or_default().push(from);
            }
        }
        for (known, predecessors) in groups {
            let Some(outcome) = test.steps.iter().rev().try_fold(known, apply) else { continue };
            if !duplicates.pay_for(function, &[id]) {
                break;
            }
            let copy = duplicates.copy_block(function, id, &predecessors, id);
            known_in[copy] = [Some((tested, known)), Some((test.subject, outcome))];
            let gain = match (function.blocks[copy].terminator, outcome) {
                (Terminator::Branch { .. }, Known::ComparedIn(_)) => Threading::Compared,
                (Terminator::Branch { if_true, if_false, .. }, _) => {
                    let holds = outcome != Known::Constant(0);
                    function.keep_only_edge(copy, if holds { if_true } else { if_false });
                    Threading::Decided(holds)
                }
                _ => Threading::PassedOn,
            };
            remarks.add(Change::Threaded { block: id, gain });
        }
    }
    duplicates.finish(function, remarks)
}

/// The tests, in postorder. A loop's header is none: copying it would give the loop a second way in.
fn find_tests(function: &Function, analyses: &Analyses) -> Vec<(BlockId, Test)> {
    let mut tests = Vec::new();
    if function.laid_out().all(|(_, block)| block.phis.is_empty()) {
        return tests;
    }
    let cfg = analyses.cfg(function);
    let mut tested_phis = SecondaryMap::<BlockId, Option<usize>>::new();
    for &id in cfg.reverse_postorder().iter().rev() {
        let block = &function.blocks[id];
        if !(1..=MOST_PHIS).contains(&block.phis.len())
            || block.instructions.len() > MOST_INSTRUCTIONS
            || function.layout.len() > MANY_BLOCKS && analyses.runs_once(function, id)
        {
            continue;
        }
        let subject = match block.terminator {
            Terminator::Branch { condition, .. } => Some(condition),
            Terminator::Jump(next) => {
                tested_phis[next].map(|phi| function.blocks[next].phis[phi].operands[&id])
            }
            Terminator::Return(_) => None,
        };
        if let Some(test) = subject.and_then(|subject| trace_to_phi(block, subject.variable()?))
            && !cfg.predecessors(id).iter().any(|&from| analyses.dominators(function).dominates(id, from))
        {
            tested_phis[id] = Some(test.phi);
            tests.push((id, test));
        }
    }
    tests
}

fn trace_to_phi(block: &Block, subject: Variable) -> Option<Test> {
    let (mut source, mut steps) = (subject, Vec::new());
    for instruction in block.instructions.iter().rev() {
        if instruction.destination != Some(source) {
            continue;
        }
        source = match instruction.operation {
            Operation::Copy { source } => source.variable()?,
            ref other => {
                let step = other.binary()?.canonical();
                step.right.constant()?;
                steps.push(step);
                step.left.variable()?
            }
        };
    }
    Some(Test { phi: block.phis.iter().position(|phi| phi.destination == source)?, steps, subject })
}

fn known_on_edge(function: &Function, from: BlockId, to: BlockId, operand: Operand) -> Option<Known> {
    let block = &function.blocks[from];
    match (operand, block.terminator) {
        (Operand::Constant(constant), _) => Some(Known::Constant(constant)),
        (_, Terminator::Branch { condition, if_true, if_false })
            if condition == operand && if_true != if_false =>
        {
            Some(if to == if_true { Known::NotZero } else { Known::Constant(0) })
        }
        (Operand::Variable(variable), Terminator::Jump(_)) => {
            let last = block.instructions.last().filter(|last| last.destination == Some(variable))?;
            last.operation.binary()?.operator.is_comparison().then_some(Known::ComparedIn(from))
        }
        _ => None,
    }
}

/// What is known of the result of `step`, whose left operand is `known`.
fn apply(known: Known, step: &Binary) -> Option<Known> {
    match (known, step.operator, step.right.constant()?) {
        (Known::Constant(left), operator, right) => operator.apply(left, right).ok().map(Known::Constant),
        (Known::NotZero, Equal, 0) => Some(Known::Constant(0)),
        (Known::NotZero, NotEqual, 0) => Some(Known::Constant(1)),
        (Known::ComparedIn(_), Equal | NotEqual, _) => Some(known),
        _ => None,
    }
}
