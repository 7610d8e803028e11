//! How to run many rounds of a loop at once.
//!
//! `streams` finds the elements that a round touches, and which of them may be the same. `flatten` turns
//! the round into expressions, and `carried` sorts out the registers that one round leaves to the next.
//!
//! Only whole rounds that go on to another are run like this. The loop's own code runs the rest. So it
//! takes every exit and every trap, and a register that is not live at the header need not be computed.

mod carried;
mod flatten;
mod graph;
mod inputs;
mod packed;
mod streams;

pub(crate) use graph::{Expression, Graph, Node, Operator, Slot};
use inputs::Inputs;
pub(crate) use inputs::{Input, MOST_INPUTS};
use simp_compiler::bytecode::{Instruction, Register};
pub(crate) use streams::{Dependence, LEAST_DISTANCE, MOST_STREAMS, Order, Stream};

use super::{loops::Round, outline::Outline, reason::Reason};

/// The most instructions of a vector loop.
const LONGEST: usize = 160;

/// A loop as vectors.
#[derive(Clone)]
pub(crate) struct VectorPlan {
    /// What machine code passes, by slot.
    pub(crate) inputs: Vec<Input>,
    /// The reductions, which machine code gets back. It moves the induction variables on by itself.
    pub(crate) outputs: Vec<(Register, Slot)>,
    /// The registers that most rounds leave as they are.
    pub(crate) held: Vec<Register>,
    pub(crate) streams: Vec<Stream>,
    /// What must be looked at on each run, since it depends on the inputs.
    pub(crate) dependences: Vec<Dependence>,
    /// The arrays whose length is taken, which must be alive.
    pub(crate) measured: Vec<Slot>,
    /// The inputs that are divided by, which must be at least 2.
    pub(crate) divisors: Vec<Slot>,
    /// Where the steps are summed, if they are counted.
    pub(crate) steps: Option<Slot>,
    pub(crate) work: Work,
    /// The same with eight rounds in a word, for as long as the bytes are bools.
    pub(crate) packed: Option<Work>,
    /// Whether vectors may have to stop for a few rounds, and can then go on.
    pub(crate) retries: bool,
    /// The most instructions of a round.
    pub(crate) greatest_size: usize,
    /// About how many machine instructions a round takes without vectors.
    pub(crate) typical_size: usize,
}

/// What a round does. All of it is in terms of how things stand when the round starts.
#[derive(Clone)]
pub(crate) struct Work {
    pub(crate) graph: Graph,
    /// Not 0 in the rounds that take a break.
    pub(crate) leaves: Node,
    /// What each of these streams has when the round ends.
    pub(crate) stores: Vec<(usize, Node)>,
    /// Each round combines the input in the slot with the node.
    pub(crate) reductions: Vec<(Slot, Operator, Node)>,
    /// The mask of the rounds that may change a held register.
    pub(crate) changes: Node,
}

impl VectorPlan {
    /// No round may free an array. If it `counts`, the steps are one more sum.
    pub(crate) fn of(outline: &Outline<'_>, round: &Round, counts: bool) -> Result<Self, Reason> {
        let has_effect = |instruction: &Instruction| {
            matches!(
                instruction,
                Instruction::Call { .. } | Instruction::Print { .. } | Instruction::Allocate { .. }
            )
        };
        if let Some((address, _)) = round.code(outline).find(|(_, instruction)| has_effect(instruction)) {
            return Err(Reason::HasEffect(address));
        }
        if round.code(outline).count() > LONGEST {
            return Err(Reason::TooLong);
        }
        let mut inputs = Inputs::default();
        let streams = streams::find(outline, round, &mut inputs)?;
        let dependences = streams::dependences(outline, round, &streams)?;
        if round.tests.is_empty() && streams.iter().all(|stream| stream.stride == 0) {
            return Err(Reason::Uncounted);
        }
        let flat = flatten::flatten(outline, round, &streams, &mut inputs, counts)?;
        let (measured, divisors) = (flat.measured.clone(), flat.divisors.clone());
        let (carried, steps) = (flat.carried.clone(), flat.steps.map(|(slot, _)| slot));
        let work = carried::sort(flat, &streams)?;
        let (outputs, held): (Vec<_>, Vec<_>) =
            (carried.into_iter().map(|(register, slot, _)| (register, slot)))
                .partition(|&(_, slot)| work.reductions.iter().any(|reduction| reduction.0 == slot));
        let retries = counts
            || !held.is_empty()
            || round.accesses.iter().any(|access| access.is_screened)
            || dependences.iter().any(|dependence| streams[dependence.other].stride == 0);
        let (least, most) = size(outline, round, |instruction| match instruction {
            Instruction::Binary { operator, .. } if operator.is_division() => 5,
            Instruction::Select { .. } => 2,
            _ => 1,
        });
        Ok(Self {
            inputs: inputs.0,
            outputs,
            held: held.into_iter().map(|(register, _)| register).collect(),
            packed: packed::pack(&work, &streams),
            streams,
            dependences,
            measured,
            divisors,
            steps,
            work,
            retries,
            greatest_size: size(outline, round, |_| 1).1,
            typical_size: least.midpoint(most),
        })
    }
}

/// The weight of the instructions on the shortest and on the longest way round.
fn size(outline: &Outline<'_>, round: &Round, weight: fn(&Instruction) -> usize) -> (usize, usize) {
    // From each block to the end of the round. The header is done last, and has nothing until then.
    let mut rest = vec![(0, 0); round.blocks.len()];
    for (position, &block) in round.blocks.iter().enumerate().rev() {
        let ways =
            outline.successors(block).filter_map(|next| round.blocks.iter().position(|&it| it == next));
        let (least, most) =
            ways.fold((usize::MAX, 0), |all, next| (rest[next].0.min(all.0), rest[next].1.max(all.1)));
        let own: usize = outline.code(block).map(|(_, instruction)| weight(instruction)).sum();
        rest[position] = (least + own, most + own);
    }
    rest[0]
}
