//! Where each register is live, found by walking back from its uses to its definitions.
//!
//! There is no table of registers by blocks. A walk that passes too many blocks is given up, and its
//! register counts as live everywhere: that costs one slot of the frame, and keeps the time linear.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::{
    analysis::{Groups, table},
    bytecode::{Address, BasicBlock, Flow, Function, Register},
};

/// A moment in a function. Parameters are written at 0; then each instruction has a moment at which
/// it reads and a later one at which it writes, so a destination can reuse a source that dies.
pub(super) type Point = u32;

fn reading(address: Address) -> Point {
    2 * address.as_u32() + 1
}

fn writing(address: Address) -> Point {
    reading(address) + 1
}

/// The steps that the walks of one function may take in all, shared evenly among its registers…
const STEPS_FOR_ALL: usize = 1 << 19;
/// …of which each may take at least this many.
const STEPS_FOR_EACH: usize = 32;

/// The live range of every register of one function.
pub(super) struct LiveRanges {
    segments: Vec<Range<Point>>,
    extents: PrimaryMap<Register, Range<usize>>,
    crosses_blocks: SecondaryMap<Register, bool>,
}

impl LiveRanges {
    pub(super) fn of(function: &Function, flow: &Flow) -> Self {
        let mut mentions = Vec::with_capacity(3 * function.code.len());
        mentions.extend(function.parameter_registers().map(|parameter| (parameter, 0)));
        for (address, instruction) in &function.code {
            instruction.for_each_source(|source| mentions.push((source, reading(address))));
            mentions.extend(instruction.destination().map(|destination| (destination, writing(address))));
        }
        let mut edges = Vec::with_capacity(2 * flow.blocks().len());
        flow.blocks().for_each(|from| flow.successors(function, from).for_each(|to| edges.push((to, from))));
        let mentions = Groups::new(function.registers.len(), mentions.iter().copied());
        let mut walk = Walk {
            flow,
            predecessors: Groups::new(flow.blocks().len(), edges.iter().copied()),
            marks: table(flow.blocks().len()),
            pending: Vec::new(),
            found: Vec::new(),
        };
        let budget = (STEPS_FOR_ALL / function.registers.len().max(1)).max(STEPS_FOR_EACH);

        let mut ranges = Self {
            segments: Vec::with_capacity(function.code.len()),
            extents: PrimaryMap::with_capacity(function.registers.len()),
            crosses_blocks: table(function.registers.len()),
        };
        for register in function.registers.keys() {
            walk.within_blocks(register, &mentions[register]);
            ranges.crosses_blocks[register] = !walk.pending.is_empty();
            if walk.across_blocks(register, budget + mentions[register].len()).is_none() {
                walk.pending.clear();
                walk.found.push(0..reading(function.code.next_key()));
            }
            ranges.push(&mut walk.found);
        }
        ranges
    }

    /// Adds the next register's range, merging segments that touch.
    fn push(&mut self, found: &mut Vec<Range<Point>>) {
        let first = self.segments.len();
        found.sort_unstable_by_key(|segment| segment.start);
        for segment in found.drain(..) {
            match self.segments[first..].last_mut() {
                Some(last) if segment.start <= last.end => last.end = last.end.max(segment.end),
                _ => self.segments.push(segment),
            }
        }
        self.extents.push(first..self.segments.len());
    }

    /// The stretches in which `register` is live, in order and apart.
    pub(super) fn segments(&self, register: Register) -> &[Range<Point>] {
        &self.segments[self.extents[register].clone()]
    }

    /// Whether `register` carries a value from one block to another.
    pub(super) fn crosses_blocks(&self, register: Register) -> bool {
        self.crosses_blocks[register]
    }
}

/// What the walk for `register` has found in one block.
#[derive(Clone, Copy, Default)]
struct Mark {
    register: Option<Register>,
    last_write: Option<Point>,
    live_in: bool,
    live_out: bool,
}

struct Walk<'a> {
    flow: &'a Flow,
    predecessors: Groups<BasicBlock, BasicBlock>,
    marks: SecondaryMap<BasicBlock, Mark>,
    /// Blocks at whose start the register is live, and whose predecessors are yet to be visited.
    pending: Vec<BasicBlock>,
    found: Vec<Range<Point>>,
}

impl Walk<'_> {
    fn within_blocks(&mut self, register: Register, mentions: &[Point]) {
        for &point in mentions {
            if point == 0 {
                // A parameter is written before the first block, which may be the target of a jump.
                self.found.push(0..1);
                continue;
            }
            let block = self.flow.block_at(Address::from_u32((point - 1) / 2));
            if point.is_multiple_of(2) {
                self.mark(register, block).last_write = Some(point);
            }
            self.live_until(register, block, point + 1);
        }
    }

    fn across_blocks(&mut self, register: Register, mut budget: usize) -> Option<()> {
        while let Some(block) = self.pending.pop() {
            budget = budget.checked_sub(self.predecessors[block].len())?;
            for position in 0..self.predecessors[block].len() {
                let predecessor = self.predecessors[block][position];
                if !std::mem::replace(&mut self.mark(register, predecessor).live_out, true) {
                    self.live_until(register, predecessor, writing(self.flow.last(predecessor)) + 1);
                }
            }
        }
        Some(())
    }

    /// Records that the register is live up to `end`, from its last write in `block` or else from the top.
    fn live_until(&mut self, register: Register, block: BasicBlock, end: Point) {
        let top = reading(self.flow.first(block));
        let mark = self.mark(register, block);
        let start = mark.last_write.unwrap_or(top);
        if mark.last_write.is_none() && !std::mem::replace(&mut mark.live_in, true) {
            self.pending.push(block);
        }
        // Most segments touch the one before, and joining those at once leaves little to sort.
        match self.found.last_mut() {
            Some(last) if start <= last.end && last.start <= end => {
                *last = start.min(last.start)..end.max(last.end)
            }
            _ => self.found.push(start..end),
        }
    }

    fn mark(&mut self, register: Register, block: BasicBlock) -> &mut Mark {
        let mark = &mut self.marks[block];
        if mark.register != Some(register) {
            *mark = Mark { register: Some(register), ..Mark::default() };
        }
        mark
    }
}
