//! Coalescing: the two registers of a move become one if they are never live together.
//!
//! Moves in the deepest loops go first, since one merge can rule out another. Merging the smaller
//! range into the larger keeps the whole at O(n log² n).

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use hashbrown::HashMap;

use super::live_ranges::{LiveRanges, Point};
use crate::{
    analysis::{find_root, table},
    bytecode::{Flow, Function, Instruction, Loop, Operand, Register},
};

/// For each register, the one that stands for its class. That is the parameter, if the class has one.
pub(super) fn coalesce(
    function: &Function,
    flow: &Flow,
    ranges: &LiveRanges,
) -> PrimaryMap<Register, Register> {
    let mut classes = Classes {
        parents: function.registers.keys().collect(),
        merged: HashMap::new(),
        few: Vec::new(),
        ranges,
    };
    for (destination, source) in moves_by_depth(function, flow) {
        classes.try_merge(destination, source);
    }
    function.registers.keys().map(|register| find_root(&mut classes.parents, register)).collect()
}

fn moves_by_depth(function: &Function, flow: &Flow) -> impl Iterator<Item = (Register, Register)> {
    let mut depths = SecondaryMap::<Loop, u32>::new();
    for inner in flow.loops() {
        depths[inner] = 1 + flow.parent(inner).map_or(0, |parent| depths[parent]);
    }
    let mut starts_round = table::<_, bool>(flow.blocks().len());
    for (address, instruction) in &function.code {
        instruction
            .target()
            .filter(|&target| target <= address)
            .into_iter()
            .for_each(|target| starts_round[flow.block_at(target)] = true);
    }
    let mut moves = Vec::new();
    for (address, instruction) in &function.code {
        if let Instruction::Move { destination, source: Operand::Register(source) } = *instruction {
            let depth = flow.innermost_loop(flow.block_at(address)).map_or(0, |innermost| depths[innermost]);
            // The moves of a back edge run every time round. They stand where it lands, or else last in the loop.
            moves.push(((depth, starts_round[flow.block_at(address)]), destination, source));
        }
    }
    moves.sort_by_key(|&(urgency, ..)| urgency);
    moves.into_iter().rev().map(|(_, destination, source)| (destination, source))
}

/// Disjoint segments, as the end of each by its start.
type Segments = BTreeMap<Point, Point>;

struct Classes<'a> {
    parents: PrimaryMap<Register, Register>,
    /// The live range of each class that has been the larger of two candidates.
    merged: HashMap<Register, Segments>,
    /// The live range of the smaller candidate.
    few: Vec<(Point, Point)>,
    ranges: &'a LiveRanges,
}

impl Classes<'_> {
    fn try_merge(&mut self, first: Register, second: Register) {
        let (first, second) = (find_root(&mut self.parents, first), find_root(&mut self.parents, second));
        if first == second {
            return;
        }
        let own = |class| self.ranges.segments(class).iter().map(|segment| (segment.start, segment.end));
        let size = |class| self.merged.get(&class).map_or(own(class).len(), Segments::len);
        let (smaller, larger) = if size(first) <= size(second) { (first, second) } else { (second, first) };
        self.few.clear();
        match self.merged.get(&smaller) {
            Some(segments) => self.few.extend(segments.iter().map(|(&start, &end)| (start, end))),
            None => self.few.extend(own(smaller)),
        }
        let mut many = self.merged.remove(&larger).unwrap_or_else(|| own(larger).collect());
        let overlaps = |&(start, end): &(Point, Point)| {
            many.range(..end).next_back().is_some_and(|(_, &other)| other > start)
        };
        if self.few.iter().any(overlaps) {
            self.merged.insert(larger, many);
        } else {
            many.extend(self.few.drain(..));
            self.merged.remove(&smaller);
            // Parameters have the lowest numbers, and two of them always overlap.
            self.parents[first.max(second)] = first.min(second);
            self.merged.insert(first.min(second), many);
        }
    }
}
