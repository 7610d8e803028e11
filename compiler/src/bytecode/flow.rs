//! The basic blocks and loops of a bytecode function, for the register allocator and the VM's loader.
//!
//! A loop here is the stretch of code that a backward jump spans. That is the natural loop when
//! loops are laid out contiguously, and it serves only to guess what is hot.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};

use super::{Address, Function, Instruction};
use crate::analysis::table;

/// A basic block. Blocks are numbered in the order of their addresses.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BasicBlock(u32);
entity_impl!(BasicBlock, "block");

/// A loop. An enclosing loop has a lower number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

/// The control flow of one function.
#[derive(Clone, Debug)]
pub struct Flow {
    starts: PrimaryMap<BasicBlock, Address>,
    block_at: PrimaryMap<Address, BasicBlock>,
    innermost: SecondaryMap<BasicBlock, PackedOption<Loop>>,
    parents: PrimaryMap<Loop, Option<Loop>>,
}

impl Flow {
    /// Finds the blocks and loops of `function`, whose jumps must all have targets.
    pub fn of(function: &Function) -> Self {
        let code = &function.code;
        let mut is_leader = vec![false; code.len() + 1];
        is_leader[0] = true;
        for (address, instruction) in code {
            if let Some(target) = instruction.target() {
                is_leader[target.index()] = true;
            }
            is_leader[address.index() + 1] |= instruction.target().is_some() || !instruction.falls_through();
        }
        let (mut starts, mut block) = (PrimaryMap::new(), BasicBlock::new(0));
        let block_at = code.keys().map(|address| {
            if is_leader[address.index()] {
                block = starts.push(address);
            }
            block
        });
        let block_at = block_at.collect();
        let mut flow = Self { innermost: table(starts.len()), starts, block_at, parents: PrimaryMap::new() };
        flow.find_loops(function);
        flow
    }

    fn find_loops(&mut self, function: &Function) {
        let mut last_latch = table::<BasicBlock, Option<BasicBlock>>(self.starts.len());
        for (address, instruction) in &function.code {
            if let Some(target) = instruction.target().filter(|&target| target <= address) {
                last_latch[self.block_at[target]] = Some(self.block_at[address]);
            }
        }
        let mut open: Vec<(Loop, BasicBlock)> = Vec::new();
        for block in self.starts.keys() {
            while open.pop_if(|&mut (_, latch)| latch < block).is_some() {}
            if let Some(latch) = last_latch[block] {
                open.push((self.parents.push(open.last().map(|&(parent, _)| parent)), latch));
            }
            self.innermost[block] = open.last().map(|&(innermost, _)| innermost).into();
        }
    }

    /// Every block, in order.
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = BasicBlock> + ExactSizeIterator + use<> {
        self.starts.keys()
    }

    /// The block that holds `address`.
    pub fn block_at(&self, address: Address) -> BasicBlock {
        self.block_at[address]
    }

    /// The addresses of the instructions of `block`.
    pub fn addresses(&self, block: BasicBlock) -> impl DoubleEndedIterator<Item = Address> + use<> {
        (self.first(block).index()..=self.last(block).index()).map(Address::new)
    }

    /// The first instruction of `block`.
    pub fn first(&self, block: BasicBlock) -> Address {
        self.starts[block]
    }

    /// The last instruction of `block`.
    pub fn last(&self, block: BasicBlock) -> Address {
        let next = self.starts.get(BasicBlock::new(block.index() + 1));
        Address::new(next.map_or(self.block_at.len(), |next| next.index()) - 1)
    }

    /// The blocks that control can go to from `block`.
    pub fn successors(
        &self,
        function: &Function,
        block: BasicBlock,
    ) -> impl Iterator<Item = BasicBlock> + use<> {
        let last = &function.code[self.last(block)];
        let next = last.falls_through().then(|| BasicBlock::new(block.index() + 1));
        next.into_iter().chain(last.target().map(|target| self.block_at[target]))
    }

    /// How many steps a run that counts them pays just before the instruction at `address`, if any.
    ///
    /// An instruction is a step. Steps are paid for in advance, to the end of the block. But they are never
    /// paid across a call or a `print`, so a limit cuts the output where it should.
    pub fn steps_due(&self, function: &Function, address: Address) -> Option<u32> {
        let ends_stretch = |at: usize| {
            matches!(function.code[Address::new(at)], Instruction::Call { .. } | Instruction::Print { .. })
        };
        let (block, start) = (self.block_at[address], address.index());
        (address == self.first(block) || ends_stretch(start - 1))
            .then(|| 1 + (start..self.last(block).index()).take_while(|&at| !ends_stretch(at)).count() as u32)
    }

    /// Every loop, each after the loop that encloses it.
    pub fn loops(&self) -> impl DoubleEndedIterator<Item = Loop> + use<> {
        self.parents.keys()
    }

    /// The innermost loop that holds `block`.
    pub fn innermost_loop(&self, block: BasicBlock) -> Option<Loop> {
        self.innermost[block].expand()
    }

    /// Whether no loop lies within `outer`.
    pub fn is_innermost(&self, outer: Loop) -> bool {
        self.parents.get(Loop::new(outer.index() + 1)) != Some(&Some(outer))
    }

    /// The loop that directly encloses `inner`.
    pub fn parent(&self, inner: Loop) -> Option<Loop> {
        self.parents[inner]
    }
}
