//! The kernels of a loop, and from how many rounds on each is likely to pay.

use super::{
    body::Body,
    lower::lower,
    narrow,
    sets::InstructionSet,
    words::{MOST_DIVISORS, MOST_REDUCTIONS, Words},
    x86,
};
use crate::{
    analysis::{Expression, Operator, VectorPlan, Work},
    backend::MachineCode,
};

/// What a call of a kernel costs, with all that the driver does, in cycles.
const CYCLES_A_CALL: f32 = 80.0;
/// How many instructions of bytecode the loop's own code gets through in a cycle, at best.
const INSTRUCTIONS_A_CYCLE: f32 = 4.0;
/// The same for the operations of a kernel.
const OPERATIONS_A_CYCLE: f32 = 3.0;

/// A kernel takes the words and its table, and runs the lanes from the first number up to the second. It runs
/// only whole vectors, and gives the lane at which it stopped.
pub(super) type Entry = unsafe extern "C" fn(*mut Words, *const i64, usize, usize) -> usize;

/// One way to run the rounds of a loop.
pub(crate) struct Kernel {
    pub(super) body: Body,
    pub(super) set: InstructionSet,
    /// How many rounds a lane has: 1, or 8 if they are packed.
    pub(super) packing: usize,
    /// The fewest rounds that are worth a call.
    pub(crate) least_rounds: usize,
    /// Code is made only when it is first needed, since many loops are never long.
    pub(super) code: Code,
}

pub(super) enum Code {
    NotYet,
    Installed { address: usize, table: Vec<i64> },
    Impossible,
}

impl Kernel {
    /// Those that are worth having, the quickest first. Each takes over where the one before stops. If
    /// `forced`, any is worth having.
    pub(crate) fn all(plan: &VectorPlan, set: InstructionSet, forced: bool) -> Vec<Self> {
        if plan.divisors.len() > MOST_DIVISORS || plan.work.reductions.len() > MOST_REDUCTIONS {
            return Vec::new();
        }
        let kernel = |work: &Work, packing, speculates| {
            let body = lower(plan, work, packing, set, speculates);
            Self { body, set, packing, least_rounds: set.lanes() * packing, code: Code::NotYet }
        };
        let mut kernels = Vec::from_iter(plan.packed.iter().map(|packed| kernel(packed, 8, false)));
        let hopeful = kernel(&plan.work, 1, true);
        let general = hopeful.body.speculates.then(|| kernel(&plan.work, 1, false));
        kernels.extend([hopeful].into_iter().chain(general));
        kernels
            .retain_mut(|it| forced || it.break_even(plan).map(|rounds| it.least_rounds += rounds).is_some());
        kernels
    }

    /// The rounds of one vector.
    pub(crate) fn rounds(&self) -> usize {
        self.set.lanes() * self.packing
    }

    /// The most rounds that it runs at once.
    pub(crate) fn most_rounds(&self) -> usize {
        self.body.passes[0].lanes * self.packing
    }

    /// What it takes for granted, if anything.
    pub(crate) fn assumption(&self) -> Option<&'static str> {
        let packed = (self.packing > 1).then_some("bytes are bools");
        packed.or(self.body.speculates.then_some("dividends are small"))
    }

    /// Its code, and the table that goes with that. There is none if the registers do not suffice.
    pub(crate) fn write(&self) -> Option<(MachineCode, Vec<i64>)> {
        match self.set {
            InstructionSet::Narrow => Some((narrow::write(&self.body)?, Vec::new())),
            wide => x86::write(&self.body, wide),
        }
    }

    /// The rounds in which it saves what a call costs, if it saves enough to be sure.
    fn break_even(&self, plan: &VectorPlan) -> Option<usize> {
        let is_narrow = self.set == InstructionSet::Narrow;
        let single = &self.body.passes[self.body.passes.len() - 1];
        let (uses, of_bytes) =
            (self.body.graph.uses(single.results()), if self.set == InstructionSet::Avx512 { 2 } else { 5 });
        let access = |stream: usize| if self.body.accesses[stream].stride.abs() == 1 { of_bytes } else { 2 };
        let costs =
            self.body.graph.nodes.iter().filter(|&(node, _)| uses[node] > 0).map(|(_, it)| match *it {
                Expression::Binary(Operator::Multiply | Operator::MultiplyHalves, ..) if is_narrow => 8,
                Expression::Binary(Operator::Multiply, ..) => 2,
                Expression::Binary(..) | Expression::Select(..) => 1,
                Expression::Load(stream) => access(stream),
                _ => 0,
            });
        let stores = plan.work.stores.iter().map(|&(stream, _)| access(stream) + 1);
        let operations = costs.chain(stores).sum::<usize>() + 2 + 2 * single.stops.len();
        let with = operations as f32 / OPERATIONS_A_CYCLE / self.rounds() as f32;
        let without = (plan.typical_size as f32 / INSTRUCTIONS_A_CYCLE).max(1.0);
        (with < 0.85 * without).then(|| (CYCLES_A_CALL / (without - with)) as usize)
    }
}
