//! Register allocation by linear scan (Poletto and Sarkar, 1999). A VM has as many registers as it
//! likes, so nothing is spilled; the aim is a small frame.
//!
//! Values that stay within a block never share a register with those that do not. That lets the VM's
//! loader tell them apart without a liveness analysis of its own.

use std::{cmp::Reverse, collections::BinaryHeap};

use cranelift_entity::PrimaryMap;
use hashbrown::HashMap;

use super::{
    coalesce::coalesce,
    live_ranges::{LiveRanges, Point},
};
use crate::{
    analysis::table,
    bytecode::{Flow, Function, Register, Shape},
};

/// From the first to the last point at which a class of coalesced registers is live.
#[derive(Clone, Copy)]
struct Interval {
    start: Point,
    end: Point,
    crosses_blocks: bool,
}

/// Registers that can stand in for one another.
#[derive(Default)]
struct Pool {
    /// The one that is free soonest is on top.
    busy: BinaryHeap<Reverse<(Point, Register)>>,
    free: BinaryHeap<Reverse<Register>>,
}

impl Pool {
    /// The lowest register that is free at `start`. So copies of one loop get the same registers.
    fn take(&mut self, start: Point) -> Option<Register> {
        while let Some(&Reverse((_, register))) = self.busy.peek().filter(|Reverse((end, _))| *end <= start) {
            self.busy.pop();
            self.free.push(Reverse(register));
        }
        self.free.pop().map(|Reverse(register)| register)
    }
}

/// Renames the registers of `function`, and changes nothing else.
pub fn allocate_registers(function: &mut Function) {
    let (assigned, shapes) = assign_registers(function);
    function.code.values_mut().for_each(|instruction| instruction.rename(|register| assigned[register]));
    function.registers = shapes;
}

/// The new name of each register of `function`, and the shapes of the new registers.
pub(crate) fn assign_registers(
    function: &Function,
) -> (PrimaryMap<Register, Register>, PrimaryMap<Register, Shape>) {
    let flow = Flow::of(function);
    let ranges = LiveRanges::of(function, &flow);
    let classes = coalesce(function, &flow, &ranges);

    // Parameters keep their registers, to themselves.
    let mut shapes: PrimaryMap<Register, Shape> =
        function.parameter_registers().map(|parameter| function.registers[parameter]).collect();
    let mut assigned: PrimaryMap<Register, Register> = function.registers.keys().collect();
    let (mut for_numbers, mut for_arrays) = (<[Pool; 2]>::default(), HashMap::<Shape, [Pool; 2]>::new());
    for (class, interval) in intervals(&ranges, &classes) {
        if function.is_parameter(class) {
            continue;
        }
        let shape = function.registers[class];
        let pools =
            if shape == Shape::Number { &mut for_numbers } else { for_arrays.entry(shape).or_default() };
        let pool = &mut pools[usize::from(interval.crosses_blocks)];
        assigned[class] = pool.take(interval.start).unwrap_or_else(|| shapes.push(shape));
        pool.busy.push(Reverse((interval.end, assigned[class])));
    }
    (classes.values().map(|&class| assigned[class]).collect(), shapes)
}

/// The interval of each class that is mentioned, in the order of their starts.
fn intervals(ranges: &LiveRanges, classes: &PrimaryMap<Register, Register>) -> Vec<(Register, Interval)> {
    let mut hulls = table::<Register, Option<Interval>>(classes.len());
    for (register, &class) in classes {
        let segments = ranges.segments(register);
        let Some((first, last)) = segments.first().zip(segments.last()) else { continue };
        let hull =
            hulls[class].get_or_insert(Interval { start: first.start, end: last.end, crosses_blocks: false });
        hull.start = hull.start.min(first.start);
        hull.end = hull.end.max(last.end);
        hull.crosses_blocks |= ranges.crosses_blocks(register);
    }
    let mut intervals: Vec<_> = hulls.iter().filter_map(|(class, hull)| Some((class, (*hull)?))).collect();
    intervals.sort_by_key(|(_, interval)| interval.start);
    intervals
}
