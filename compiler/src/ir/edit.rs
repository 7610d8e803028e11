//! Changes to the graph of a function that keep each φ's operands in step with its block's predecessors.

use super::{Block, BlockId, Function, Instruction, Operand, Phi, Terminator, Variable};

impl Function {
    /// Keeps only the blocks that are `kept`, which must not jump to the others. Tells whether any went.
    pub(crate) fn retain_blocks(&mut self, kept: impl Fn(BlockId) -> bool) -> bool {
        let mut layout = std::mem::take(&mut self.layout);
        let count = layout.len();
        layout.retain(|&id| {
            if !kept(id) {
                for successor in self.take_block(id).terminator.successors() {
                    self.blocks[successor].forget_predecessor(id);
                }
            }
            kept(id)
        });
        self.layout = layout;
        self.layout.len() < count
    }

    /// Takes out the contents of a block that is leaving the layout.
    pub(crate) fn take_block(&mut self, id: BlockId) -> Block {
        let empty = Block::new(Terminator::Return(None), self.blocks[id].terminator_origin);
        std::mem::replace(&mut self.blocks[id], empty)
    }

    /// Makes `from` jump to `target`, whose φs must have their operands for it, and nowhere else.
    pub(crate) fn keep_only_edge(&mut self, from: BlockId, target: BlockId) {
        let terminator = std::mem::replace(&mut self.blocks[from].terminator, Terminator::Jump(target));
        for other in terminator.successors().filter(|&other| other != target) {
            self.blocks[other].forget_predecessor(from);
        }
    }

    /// Sends the edge from `from` to `old` to `new` instead, which is a copy of `old` with the same φs.
    pub(crate) fn move_edge(&mut self, from: BlockId, old: BlockId, new: BlockId) {
        self.blocks[from].retarget(old, new);
        for position in 0..self.blocks[old].phis.len() {
            let operand = self.blocks[old].phis[position].operands.remove(&from);
            self.blocks[new].phis[position].operands.extend(operand.map(|operand| (from, operand)));
        }
    }

    /// Puts an empty block on the edge between two blocks. The caller adds it to the layout.
    pub(crate) fn split_edge(&mut self, from: BlockId, to: BlockId) -> BlockId {
        let middle = self.blocks.push(Block::new(Terminator::Jump(to), self.blocks[from].terminator_origin));
        self.blocks[from].retarget(to, middle);
        self.blocks[to].rename_predecessor(from, middle);
        middle
    }
}

impl Block {
    /// Replaces every variable that is assigned or read.
    pub(crate) fn rename_variables(&mut self, mut renamed: impl FnMut(Variable) -> Variable) {
        self.phis.iter_mut().for_each(|phi| phi.destination = renamed(phi.destination));
        for instruction in &mut self.instructions {
            instruction.destination = instruction.destination.map(&mut renamed);
        }
        self.for_each_operand_mut(|operand| {
            if let Operand::Variable(variable) = operand {
                *variable = renamed(*variable);
            }
        });
    }

    /// Inserts each instruction before the one that is now at its position. Positions ascend.
    pub(crate) fn insert_all(&mut self, added: Vec<(usize, Instruction)>) {
        if added.is_empty() {
            return;
        }
        let merged = Vec::with_capacity(self.instructions.len() + added.len());
        let (mut old, mut taken) = (std::mem::replace(&mut self.instructions, merged).into_iter(), 0);
        for (position, instruction) in added {
            self.instructions.extend(old.by_ref().take(position - taken));
            self.instructions.push(instruction);
            taken = position;
        }
        self.instructions.extend(old);
    }

    /// Makes the edges that go to `old` go to `new`.
    pub(crate) fn retarget(&mut self, old: BlockId, new: BlockId) {
        self.terminator.targets_mut().filter(|target| **target == old).for_each(|target| *target = new);
    }

    /// Drops the φ operands that come from `predecessor`.
    pub(crate) fn forget_predecessor(&mut self, predecessor: BlockId) {
        for phi in &mut self.phis {
            phi.operands.remove(&predecessor);
        }
    }

    /// Makes the φ operands that came from `old` come from `new`.
    pub(crate) fn rename_predecessor(&mut self, old: BlockId, new: BlockId) {
        for phi in &mut self.phis {
            if let Some(operand) = phi.operands.remove(&old) {
                phi.operands.insert(new, operand);
            }
        }
    }

    /// Gives the new predecessor `new` the same φ operands as `existing`.
    pub(crate) fn add_predecessor_like(&mut self, existing: BlockId, new: BlockId) {
        for phi in &mut self.phis {
            phi.operands.insert(new, phi.operands[&existing]);
        }
    }
}

impl Phi {
    /// Moves the operands of `predecessors` to a new φ of `destination`.
    pub(crate) fn split_off(&mut self, predecessors: &[BlockId], destination: Variable) -> Self {
        let moved = predecessors.iter().filter_map(|&from| Some((from, self.operands.remove(&from)?)));
        Self { destination, operands: moved.collect(), origin: self.origin }
    }
}
