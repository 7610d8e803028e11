//! The blocks and loops of a function, and the parts of it that can be compiled.

use std::cell::OnceCell;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use simp_compiler::bytecode::{
    Address, BasicBlock, Flow, Function, FunctionIndex, Instruction, Loop, Register, Shape, Width,
};

use super::{liveness::Liveness, polynomial::Array};

/// What is compiled in one piece: a whole function, or one of its loops.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Unit {
    pub(crate) function: FunctionIndex,
    pub(crate) only: Option<Loop>,
}

/// A run of consecutive blocks.
#[derive(Clone, Copy)]
pub(crate) struct Blocks {
    pub(crate) first: BasicBlock,
    pub(crate) last: BasicBlock,
}

impl Blocks {
    pub(crate) fn contains(self, block: BasicBlock) -> bool {
        self.first <= block && block <= self.last
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = BasicBlock> {
        (self.first.index()..=self.last.index()).map(BasicBlock::new)
    }
}

/// A loop with one way in, from which all of it can be reached, and with no loop inside it.
#[derive(Clone, Copy)]
pub(crate) struct SimpleLoop {
    pub(crate) blocks: Blocks,
    /// The way in. It is the first block, or the second if the first holds the copies of the back edge.
    pub(crate) header: BasicBlock,
}

impl SimpleLoop {
    /// The blocks, in an order in which only the edges to the header go backward.
    pub(crate) fn round(self) -> impl Iterator<Item = BasicBlock> {
        let Blocks { first, last } = self.blocks;
        Blocks { first: self.header, last }.iter().chain((first != self.header).then_some(first))
    }
}

/// The edges into a block. The start of the function counts as one into block 0.
#[derive(Clone, Copy, Default)]
struct Arrivals {
    count: u32,
    earliest: Option<BasicBlock>,
}

pub(crate) struct Outline<'a> {
    pub(crate) function: &'a Function,
    pub(crate) flow: Flow,
    loops: PrimaryMap<Loop, Blocks>,
    arrivals: SecondaryMap<BasicBlock, Arrivals>,
    liveness: OnceCell<Option<Liveness>>,
}

impl<'a> Outline<'a> {
    pub(crate) fn of(function: &'a Function) -> Self {
        let flow = Flow::of(function);
        let mut loops = PrimaryMap::<Loop, Blocks>::new();
        let mut arrivals = SecondaryMap::<BasicBlock, Arrivals>::new();
        arrivals[BasicBlock::new(0)].count = 1;
        for block in flow.blocks() {
            match flow.innermost_loop(block) {
                Some(known) if loops.is_valid(known) => loops[known].last = block,
                Some(_) => _ = loops.push(Blocks { first: block, last: block }),
                None => {}
            }
            for successor in flow.successors(function, block) {
                arrivals[successor].count += 1;
                arrivals[successor].earliest.get_or_insert(block);
            }
        }
        for (inner, outer) in flow.loops().rev().filter_map(|inner| Some((inner, flow.parent(inner)?))) {
            loops[outer].last = loops[outer].last.max(loops[inner].last);
        }
        Self { function, flow, loops, arrivals, liveness: OnceCell::new() }
    }

    /// The blocks of one loop, or else all.
    pub(crate) fn blocks(&self, only: Option<Loop>) -> Blocks {
        let all = Blocks { first: BasicBlock::new(0), last: BasicBlock::new(self.flow.blocks().len() - 1) };
        only.map_or(all, |only| self.loops[only])
    }

    /// How many instructions `blocks` have.
    pub(crate) fn size(&self, blocks: Blocks) -> usize {
        self.flow.last(blocks.last).index() + 1 - self.flow.first(blocks.first).index()
    }

    pub(crate) fn code(
        &self,
        block: BasicBlock,
    ) -> impl Iterator<Item = (Address, &'a Instruction)> + use<'a> {
        let function = self.function;
        self.flow.addresses(block).map(move |address| (address, &function.code[address]))
    }

    pub(crate) fn instructions(&self, blocks: Blocks) -> impl Iterator<Item = &'a Instruction> {
        blocks.iter().flat_map(|block| self.code(block)).map(|(_, instruction)| instruction)
    }

    pub(crate) fn successors(&self, block: BasicBlock) -> impl Iterator<Item = BasicBlock> + use<> {
        self.flow.successors(self.function, block)
    }

    /// The registers that `blocks` write, in order.
    pub(crate) fn written(&self, blocks: Blocks) -> Vec<Register> {
        let mut written: Vec<_> = self.instructions(blocks).filter_map(Instruction::destination).collect();
        written.sort_unstable();
        written.dedup();
        written
    }

    /// The registers that `blocks` read or write, in order.
    pub(crate) fn mentioned(&self, blocks: Blocks) -> Vec<Register> {
        let mut mentioned = self.written(blocks);
        self.instructions(blocks).for_each(|it| it.for_each_source(|source| mentioned.push(source)));
        mentioned.sort_unstable();
        mentioned.dedup();
        mentioned
    }

    /// The loop that starts at `block`, which is so if anything jumps back to it.
    pub(crate) fn loop_at(&self, block: BasicBlock) -> Option<Loop> {
        self.flow.innermost_loop(block).filter(|&around| self.loops[around].first == block)
    }

    /// The loop that starts at `first`, if it is simple.
    pub(crate) fn simple_loop_at(&self, first: BasicBlock) -> Option<SimpleLoop> {
        let blocks = self.loops[self.loop_at(first).filter(|&found| self.flow.is_innermost(found))?];
        let is_entered = |block: &BasicBlock| {
            block.index() == 0 || self.arrivals[*block].earliest.is_some_and(|from| from < first)
        };
        let mut entered = blocks.iter().filter(is_entered);
        let header = entered.next().filter(|_| entered.next().is_none())?;
        let is_on_back_edge = header.index() == first.index() + 1 && self.successors(first).eq([header]);
        let is_all_reached = blocks.iter().all(|block| self.arrivals[block].count > 0);
        (is_all_reached && (header == first || is_on_back_edge)).then_some(SimpleLoop { blocks, header })
    }

    /// The blocks of [`SimpleLoop::round`] that lie on a way from the header back to it. The others only lead out.
    pub(crate) fn staying(&self, simple: SimpleLoop) -> Vec<BasicBlock> {
        let mut reached = vec![simple.header];
        for block in simple.round().skip(1) {
            reached.extend(
                reached.iter().any(|&from| self.successors(from).any(|it| it == block)).then_some(block),
            );
        }
        let mut staying = vec![simple.header];
        for &block in reached[1..].iter().rev() {
            staying.extend(self.successors(block).any(|next| staying.contains(&next)).then_some(block));
        }
        staying[1..].reverse();
        staying
    }

    pub(crate) fn shape(&self, array: Array) -> Shape {
        match array {
            Array::Register(register) => self.function.registers[register],
            Array::Row { table, .. } => {
                self.function.registers[table].element().expect("a table is an array")
            }
        }
    }

    pub(crate) fn holds_bytes(&self, array: Array) -> bool {
        self.shape(array) == Shape::Array { nesting: 0, width: Width::Byte }
    }

    /// The block in front of the loop, if no other leads into it.
    pub(crate) fn only_way_into(&self, simple: SimpleLoop) -> Option<BasicBlock> {
        let back_edges =
            simple.round().flat_map(|block| self.successors(block)).filter(|&to| to == simple.header);
        let Arrivals { count, earliest } = self.arrivals[simple.header];
        earliest.filter(|&front| front < simple.blocks.first && count as usize == back_edges.count() + 1)
    }

    /// Whether the one way into `block` is an edge from the earlier block `from`.
    pub(crate) fn follows_only(&self, block: BasicBlock, from: BasicBlock) -> bool {
        from < block && self.arrivals[block].count == 1 && self.arrivals[block].earliest == Some(from)
    }

    /// Whether `register` may be read, from the start of `block` on, before it is written.
    pub(crate) fn is_live(&self, register: Register, block: BasicBlock) -> bool {
        let liveness = self.liveness.get_or_init(|| Liveness::of(self.function, &self.flow));
        liveness.as_ref().is_none_or(|liveness| liveness.is_live(register, block))
    }
}
