//! Coalescing: the two registers of a move become one if they are never live together.
//!
//! Moves in the deepest loops go first, since one merge can rule out another. Merging the smaller
//! range into the larger keeps the merges at O(n log² n), and the attempts that fail have an allowance.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::live_ranges::{LiveRanges, Point};
use crate::{
    analysis::{find_root, table},
    bytecode::{Flow, Function, Instruction, Loop, Operand, Register},
};

/// How many segments may be compared in vain, for each instruction. Many moves between the same two long
/// ranges would take quadratic time. After that, one range of a pair must have at most this many.
const COMPARISONS_IN_VAIN: usize = 16;

/// For each register, the one that stands for its class. That is the parameter, if the class has one.
pub(super) fn coalesce(
    function: &Function,
    flow: &Flow,
    ranges: &LiveRanges,
) -> PrimaryMap<Register, Register> {
    let mut classes = Classes {
        parents: function.registers.keys().collect(),
        merged: table(function.registers.len()),
        few: Vec::new(),
        allowance: COMPARISONS_IN_VAIN * function.code.len(),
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
    /// The live range of each class that has been the larger of two candidates. The others' are empty here.
    merged: SecondaryMap<Register, Segments>,
    /// The live range of the smaller candidate.
    few: Vec<(Point, Point)>,
    allowance: usize,
    ranges: &'a LiveRanges,
}

impl Classes<'_> {
    fn try_merge(&mut self, first: Register, second: Register) {
        let (first, second) = (find_root(&mut self.parents, first), find_root(&mut self.parents, second));
        let own = |class| self.ranges.segments(class).iter().map(|segment| (segment.start, segment.end));
        let size = |class: Register| match self.merged[class].len() {
            0 => own(class).len(),
            merged => merged,
        };
        let (smaller, larger) = if size(first) <= size(second) { (first, second) } else { (second, first) };
        if first == second || size(smaller) > self.allowance.max(COMPARISONS_IN_VAIN) {
            return;
        }
        self.few.clear();
        self.few.extend(self.merged[smaller].iter().map(|(&start, &end)| (start, end)));
        if self.few.is_empty() {
            self.few.extend(own(smaller));
        }
        let many = &mut self.merged[larger];
        if many.is_empty() {
            many.extend(own(larger));
        }
        let overlaps = |&(start, end): &(Point, Point)| {
            many.range(..end).next_back().is_some_and(|(_, &other)| other > start)
        };
        if self.few.iter().any(overlaps) {
            self.allowance = self.allowance.saturating_sub(self.few.len());
            return;
        }
        self.few.iter().for_each(|&(start, end)| add(many, start, end));
        let many = std::mem::take(many);
        self.merged[smaller].clear();
        // Parameters have the lowest numbers, and two of them always overlap.
        self.parents[first.max(second)] = first.min(second);
        self.merged[first.min(second)] = many;
    }
}

/// Adds a segment, joined to those that it touches, as the two sides of a move do.
fn add(segments: &mut Segments, start: Point, end: Point) {
    let end = segments.remove(&end).unwrap_or(end);
    match segments.range_mut(..start).next_back() {
        Some((_, earlier_end)) if *earlier_end == start => *earlier_end = end,
        _ => _ = segments.insert(start, end),
    }
}
