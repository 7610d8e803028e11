//! The plan of a loop: all that is decided about it. The translator only follows it.

use simp_compiler::bytecode::{Instruction, Operand, Register};

use super::{
    loops::{Guards, Round},
    outline::{Blocks, Outline, SimpleLoop},
    reason::Reason,
    vectors::VectorPlan,
};

/// The most arrays whose headers are read in front of a loop, and the most reciprocals that are computed
/// there. More would not find machine registers.
const MOST_HOISTED: usize = 4;

/// What a plan depends on, beside its loop.
#[derive(Clone, Copy)]
pub(crate) struct Circumstances<'a> {
    /// The blocks that are compiled along with the loop.
    pub(crate) unit: Blocks,
    pub(crate) calls_may_free: bool,
    /// Whether steps are counted.
    pub(crate) counts: bool,
    pub(crate) may_guard: bool,
    /// Whether the length and the address of the array in a register are constants.
    pub(crate) is_settled: &'a dyn Fn(Register) -> bool,
}

/// What is done in front of a loop, so that its rounds have less to do.
pub(crate) struct LoopPlan {
    /// The arrays whose length and address are read once.
    pub(crate) hoisted: Vec<Register>,
    /// The divisors whose reciprocal is computed once.
    pub(crate) divisors: Vec<Register>,
    /// What `guards` and `vectors` speak of. It is there if either is.
    pub(crate) round: Option<Round>,
    pub(crate) guards: Result<Guards, Reason>,
    pub(crate) vectors: Result<VectorPlan, Reason>,
}

impl LoopPlan {
    pub(crate) fn of(outline: &Outline<'_>, simple: SimpleLoop, given: Circumstances<'_>) -> Self {
        let round = Round::of(outline, given.unit, simple).and_then(|round| {
            let freeing = round.code(outline).find(|(_, instruction)| match instruction {
                Instruction::Call { .. } => given.calls_may_free,
                other => matches!(other, Instruction::Free { .. }),
            });
            freeing.map_or(Ok(round), |(address, _)| Err(Reason::MayFree(address)))
        });
        let mut guards = match &round {
            Err(reason) => Err(*reason),
            Ok(_) if !given.may_guard => Err(Reason::Distrusted),
            Ok(round) => Guards::of(outline, round, given.counts),
        };
        let vectors = match (&round, &guards) {
            (Err(reason), _) => Err(*reason),
            (_, Ok(Guards { fill: Some(_), .. })) => Err(Reason::Fills),
            (Ok(round), _) => VectorPlan::of(outline, round, given.counts),
        };
        if let Ok(guards) = &mut guards {
            // Only the loop's own code keeps the carried value up to date.
            guards.carried.take_if(|_| guards.fill.is_some() || vectors.is_ok());
        }
        let written = outline.written(simple.blocks);
        let (hoisted, divisors) = (hoisted(outline, simple, guards.as_ref().ok()), divisors(outline, simple));
        // A register that the loop reads and never writes is live in front of it, and so has a value there.
        let [hoisted, divisors] = [hoisted, divisors].map(|candidates| {
            let mut chosen = Vec::new();
            for register in candidates
                .into_iter()
                .filter(|&it| written.binary_search(&it).is_err() && !(given.is_settled)(it))
            {
                chosen
                    .extend((!chosen.contains(&register) && chosen.len() < MOST_HOISTED).then_some(register));
            }
            chosen
        });
        Self { hoisted, divisors, round: round.ok(), guards, vectors }
    }
}

/// The arrays whose headers a round would read. A call would take their machine registers, or might free them.
fn hoisted(outline: &Outline<'_>, simple: SimpleLoop, guards: Option<&Guards>) -> Vec<Register> {
    let mut arrays = Vec::new();
    for (address, instruction) in simple.round().flat_map(|block| outline.code(block)) {
        match *instruction {
            Instruction::Call { .. } | Instruction::Free { .. } => return Vec::new(),
            _ if guards.is_some_and(|guards| guards.covered.contains_key(&address)) => {}
            Instruction::Load { array, .. }
            | Instruction::Store { array, .. }
            | Instruction::Length { array, .. } => {
                arrays.push(array);
            }
            _ => {}
        }
    }
    arrays
}

/// The registers that a round divides by. A loop with several ways out is often a search, and too short
/// for a reciprocal to pay.
fn divisors(outline: &Outline<'_>, simple: SimpleLoop) -> Vec<Register> {
    let successors = simple.round().flat_map(|block| outline.successors(block));
    let is_search = successors.filter(|&successor| !simple.blocks.contains(successor)).count() > 1;
    let divisors = outline.instructions(simple.blocks).filter_map(|instruction| match *instruction {
        Instruction::Binary { operator, right: Operand::Register(it), .. } if operator.is_division() => {
            Some(it)
        }
        _ => None,
    });
    divisors.filter(|_| !is_search).collect()
}
