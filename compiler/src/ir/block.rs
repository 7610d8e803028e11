//! Basic blocks: φs, then instructions, then one terminator.

use super::{BlockId, Instruction, Operand, Operation, Origin, PhiOperands, Variable};

/// `destination <- phi(…)`. The φs of a block are parallel: all read before any writes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phi {
    /// The variable that is assigned.
    pub destination: Variable,
    /// One operand for each predecessor, even one that has two edges to this block.
    pub operands: PhiOperands,
    /// The place of the join.
    pub origin: Origin,
}

/// How control leaves a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terminator {
    /// `goto`, or falling through to the next label.
    Jump(BlockId),
    /// `ifn condition goto if_false`.
    Branch {
        /// The value that is tested against 0.
        condition: Operand,
        /// Where control goes when it is not 0.
        if_true: BlockId,
        /// Where control goes when it is 0. It may be the same block.
        if_false: BlockId,
    },
    /// `ret`, with the function's result if it has one.
    Return(Option<Operand>),
}

impl Terminator {
    /// The blocks that control can go to, each once, the true side first.
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let (first, second) = match *self {
            Self::Jump(target) => (Some(target), None),
            Self::Branch { if_true, if_false, .. } => {
                (Some(if_true), (if_false != if_true).then_some(if_false))
            }
            Self::Return(_) => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// Every target, for rewriting.
    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut BlockId> {
        let (first, second) = match self {
            Self::Jump(target) => (Some(target), None),
            Self::Branch { if_true, if_false, .. } => (Some(if_true), Some(if_false)),
            Self::Return(_) => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// The condition or the result.
    pub fn operand(mut self) -> Option<Operand> {
        self.operand_mut().copied()
    }

    /// The condition or the result, for rewriting.
    pub fn operand_mut(&mut self) -> Option<&mut Operand> {
        match self {
            Self::Jump(_) => None,
            Self::Branch { condition, .. } => Some(condition),
            Self::Return(result) => result.as_mut(),
        }
    }
}

/// Code that is entered only at its top and left only at its bottom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The φs, which run on the way in.
    pub phis: Vec<Phi>,
    /// The body.
    pub instructions: Vec<Instruction>,
    /// The way out.
    pub terminator: Terminator,
    /// Where the terminator came from.
    pub terminator_origin: Origin,
    /// Whether a jump is listed as `goto` even when its target comes next, because it was written so.
    pub keeps_goto: bool,
}

impl Block {
    /// A block with nothing but a terminator.
    pub fn new(terminator: Terminator, terminator_origin: Origin) -> Self {
        Self { phis: Vec::new(), instructions: Vec::new(), terminator, terminator_origin, keeps_goto: false }
    }

    /// How large it is: its [body](Self::body_size), and one for each operand of a φ.
    pub(crate) fn size(&self) -> usize {
        self.body_size() + self.phis.iter().map(|phi| phi.operands.count()).sum::<usize>()
    }

    /// One for the terminator and each instruction. A call or a `print` counts one for each operand.
    pub(crate) fn body_size(&self) -> usize {
        let size = |instruction: &Instruction| match &instruction.operation {
            Operation::Call { arguments: list, .. } | Operation::Print { values: list, .. } => {
                list.len().max(1)
            }
            _ => 1,
        };
        1 + self.instructions.iter().map(size).sum::<usize>()
    }

    /// The position of the last instruction, if that is a comparison on which the block branches.
    pub(crate) fn test(&self) -> Option<usize> {
        let (Terminator::Branch { condition, .. }, Some(last)) = (self.terminator, self.instructions.last())
        else {
            return None;
        };
        (last.operation.binary()?.operator.is_comparison() && last.destination == condition.variable())
            .then(|| self.instructions.len() - 1)
    }

    /// The variables that are assigned, by φs and then by instructions.
    pub fn definitions(&self) -> impl Iterator<Item = Variable> {
        let by_instructions = self.instructions.iter().filter_map(|instruction| instruction.destination);
        self.phis.iter().map(|phi| phi.destination).chain(by_instructions)
    }

    /// Every operand: of the φs, the instructions and the terminator.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let of_phis = self.phis.iter().flat_map(|phi| phi.operands.values().copied());
        let of_instructions =
            self.instructions.iter().flat_map(|instruction| instruction.operation.operands());
        of_phis.chain(of_instructions).chain(self.terminator.operand())
    }

    /// Visits every operand, which is faster than [`Self::operands`].
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        self.phis.iter().for_each(|phi| phi.operands.values().for_each(|&operand| visit(operand)));
        self.instructions.iter().for_each(|instruction| instruction.operation.for_each_operand(&mut visit));
        self.terminator.operand().into_iter().for_each(visit);
    }

    /// Visits every operand, for rewriting.
    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        self.phis.iter_mut().for_each(|phi| phi.operands.values_mut().for_each(&mut visit));
        self.instructions.iter_mut().for_each(|each| each.operation.for_each_operand_mut(&mut visit));
        self.terminator.operand_mut().into_iter().for_each(visit);
    }
}
