//! What to compile at a pause, and what to give up.
//!
//! A call from machine code to the interpreter costs as much as dozens of instructions. So a unit is
//! compiled together with the functions that it often calls, or not at all. If such calls begin only later,
//! and compiling their callees does not pay, the machine code that makes them is *recalled*: it hands back
//! to the interpreter.

use std::{iter, mem, time::Duration};

use cranelift_entity::EntityRef;
use hashbrown::HashSet;
use simp_compiler::bytecode::{BasicBlock, FunctionIndex, Instruction};

use super::Run;
use crate::{
    analysis::Unit,
    heat::{cost, toll, will_pay},
};

/// How many of the loops around a tick share its heat.
const NEAREST_LOOPS: usize = 8;
/// How often a unit must have been started for it to be likely to start again.
const REPEATED: u64 = 3;
/// The fewest instructions that it pays to change tiers for.
const BRIEF: u64 = 64;
/// Callees of up to this many instructions in all can be compiled at short notice.
const FEW_INSTRUCTIONS: usize = 500;

pub(super) fn whole(function: FunctionIndex) -> Unit {
    Unit { function, only: None }
}

impl Run<'_> {
    pub(super) fn tick_of(&self, unit: Unit) -> usize {
        let block = unit.only.map(|_| self.outlines.of(unit.function).blocks(unit.only).first);
        self.threaded.ticks().binary_search(&(unit.function, block)).expect("each unit starts with a tick")
    }

    /// Has `tick` pause after `passes` more.
    pub(super) fn grant(&mut self, tick: usize, passes: i64) {
        let countdown = &mut self.machine.countdowns()[tick];
        self.granted[tick] += passes - *countdown;
        *countdown = passes;
    }

    /// Has `tick`, which has paused, pause again after a period, or sooner if the forecast needs it.
    pub(super) fn grant_a_period(&mut self, tick: usize) {
        let mut period = self.thermometer.period();
        if self.forecast.is_some_and(|forecast| self.tick_of(forecast.unit) == tick) {
            period = period.min(self.passes(tick) as i64 / 8);
        }
        // The pass that was paused is made again, and is to count only once.
        self.grant(tick, 1 + period);
        self.granted[tick] -= 1;
    }

    fn passes(&mut self, tick: usize) -> u64 {
        (self.granted[tick] - self.machine.countdowns()[tick]).max(0) as u64
    }

    /// How often the interpreter has started `unit`, or a round of it.
    pub(super) fn starts(&mut self, unit: Unit) -> u64 {
        self.passes(self.tick_of(unit))
    }

    fn effort(&mut self, unit: Unit) -> usize {
        *self.efforts.entry(unit).or_insert_with(|| self.outlines.effort(unit))
    }

    fn size(&self, unit: Unit) -> usize {
        let outline = self.outlines.of(unit.function);
        outline.size(outline.blocks(unit.only))
    }

    fn wants_code(&self, unit: Unit) -> bool {
        self.installed[self.tick_of(unit)].is_none() && !self.hopeless.contains(&unit)
    }

    /// Notes a pause at `tick`, and compiles a unit around it if that is due.
    pub(super) fn consider(&mut self, tick: usize, frame: usize) {
        if !self.crossings.is_empty() && self.should_recall() {
            self.recall();
        }
        let around = self.units_around(tick);
        if let [unit] = around[..]
            && unit.function == self.module.main()
            && self.tick_of(unit) == tick
            && unit.only.is_some_and(|only| self.outlines.of(unit.function).flow.parent(only).is_none())
        {
            self.update_forecast(unit);
        }
        // A pause that came early was only for the forecast.
        if self.passes(tick) < self.thermometer.shortest_period() {
            return;
        }
        let Some((position, group)) = self.choose(&around) else { return };
        self.forecast.take_if(|forecast| forecast.unit == around[position]);
        self.thermometer.withdraw(around[position], &around[position + 1..]);
        self.learn_globals(tick, frame);
        if self.compile(&group).is_err() {
            self.hopeless.insert(around[position]);
        }
        // Until it is entered, the units within it go on in the interpreter. They get the time for that.
        around[..position].iter().for_each(|&inner| self.thermometer.cool(inner));
    }

    /// The units around `tick` that have no machine code, from the inside out.
    fn units_around(&mut self, tick: usize) -> Vec<Unit> {
        let (function, block) = self.threaded.ticks()[tick];
        let outline = self.outlines.of(function);
        let innermost = block.and_then(|block| outline.loop_at(block));
        let loops = iter::successors(innermost, |&inner| outline.flow.parent(inner)).take(NEAREST_LOOPS);
        let all = (function != self.module.main() || block.is_none()).then_some(None);
        let units = loops.map(Some).chain(all).map(|only| Unit { function, only });
        let mut around: Vec<_> = units.filter(|&unit| self.wants_code(unit)).collect();
        // A loop that is over after a few instructions waits for the code around it.
        if let [own, outer, ..] = around[..]
            && self.starts(own).saturating_mul(self.size(own) as u64)
                < self.starts(outer).saturating_mul(BRIEF)
        {
            around.remove(0);
        }
        around
    }

    /// Which of the units `around` a pause to compile, and all that is compiled with it.
    fn choose(&mut self, around: &[Unit]) -> Option<(usize, Vec<Unit>)> {
        let (&own, outer) = around.split_first()?;
        if self.thermometer.is_random {
            let position = self.thermometer.draw(2 * around.len());
            return around.get(position).map(|&unit| (position, self.with_callees(unit)));
        }
        let (size, cost) = (self.size(own), self.cost_of(&[own]));
        if !self.thermometer.pause(own, size, cost, outer.iter().copied()) {
            return None;
        }
        if !mem::replace(&mut self.is_watching, true) {
            self.watch_main_loops();
        }
        let (group, cost, heat) = self.appraise(own);
        let foreseen = self.forecast.and_then(|forecast| Some((forecast.unit, forecast.ahead?)));
        let will_pay = foreseen.is_some_and(|(_, ahead)| will_pay(cost, heat, ahead));
        // Only of the main loop itself is it known that it has no other future.
        if !will_pay
            && (!self.thermometer.may_pay(cost, heat) || foreseen.is_some_and(|(unit, _)| unit == own))
        {
            return None;
        }
        // An outer unit includes the inner ones, and so saves compiling them twice.
        for (position, &unit) in around.iter().enumerate().skip(1).rev() {
            if self.starts(unit) >= REPEATED {
                let (group, cost, heat) = self.appraise(unit);
                if self.thermometer.may_pay(cost, 2 * heat) {
                    self.thermometer.spend(cost);
                    return Some((position, group));
                }
            }
        }
        if !will_pay {
            self.thermometer.spend(cost);
        }
        Some((0, group))
    }

    /// What would be compiled with `unit`, and the cost and the heat of it all.
    fn appraise(&mut self, unit: Unit) -> (Vec<Unit>, Duration, Duration) {
        let group = self.with_callees(unit);
        let (cost, heat) =
            (self.cost_of(&group), group.iter().map(|&unit| self.thermometer.heat(unit)).sum());
        (group, cost, heat)
    }

    fn cost_of(&mut self, units: &[Unit]) -> Duration {
        units.iter().map(|&unit| cost(self.effort(unit))).sum()
    }

    /// Each call in `unit`: its block and its callee.
    fn calls(&self, unit: Unit) -> Vec<(BasicBlock, FunctionIndex)> {
        let outline = self.outlines.of(unit.function);
        let callee = |(_, instruction): (_, &Instruction)| match *instruction {
            Instruction::Call { callee, .. } => Some(callee),
            _ => None,
        };
        let in_block = |block| outline.code(block).filter_map(callee).map(move |callee| (block, callee));
        outline.blocks(unit.only).iter().flat_map(in_block).collect()
    }

    /// `unit`, and the functions without which its machine code would lose much of what it gains.
    fn with_callees(&mut self, unit: Unit) -> Vec<Unit> {
        let bearable = self.thermometer.heat(unit) / 4;
        let (mut group, mut joined, mut next) = (vec![unit], HashSet::<Unit>::from([unit]), 0);
        while let Some(&caller) = group.get(next) {
            for (block, callee) in self.calls(caller) {
                let (only, callee) =
                    (self.outlines.of(caller.function).flow.innermost_loop(block), whole(callee));
                let calls = self.starts(callee).min(self.starts(Unit { only, ..caller }));
                let joins = if self.thermometer.is_random {
                    self.thermometer.draw(3) == 0
                } else {
                    toll(calls) > bearable
                };
                if joins && self.wants_code(callee) && joined.insert(callee) {
                    group.push(callee);
                }
            }
            next += 1;
        }
        // A loop that leads back to its own function is compiled as a part of that.
        if unit.only.is_some() && joined.contains(&whole(unit.function)) {
            group.swap_remove(0);
        }
        group
    }

    /// Whether the code of `units` could come to call more than can be compiled at short notice.
    pub(super) fn needs_a_way_out(&self, units: &[Unit]) -> bool {
        let (mut pending, mut seen) = (units.to_vec(), units.iter().copied().collect::<HashSet<_>>());
        let mut room = if self.thermometer.is_random { 30 } else { FEW_INSTRUCTIONS };
        while let Some(caller) = pending.pop() {
            for (_, callee) in self.calls(caller) {
                if !self.is_lasting[callee] && seen.insert(whole(callee)) {
                    let size = self.module.functions[callee].code.len();
                    if size > room || self.installed[self.tick_of(whole(callee))].is_some() {
                        return true;
                    }
                    room -= size;
                    pending.push(whole(callee));
                }
            }
        }
        false
    }

    fn should_recall(&mut self) -> bool {
        if self.thermometer.is_random {
            return self.recalls < 2 && self.thermometer.draw(4) == 0;
        }
        self.tolls.are_too_high()
    }

    /// Gives up all the code that may be recalled. What is running leaves when it next comes to a call.
    fn recall(&mut self) {
        self.recalls += 1;
        // The callees' heat is mostly that of the crossings, which now end.
        self.thermometer.cool_all();
        self.forecast = None;
        for version in 0..self.versions.len() {
            let unit = self.versions[version].unit;
            let tick = self.tick_of(unit);
            if self.versions[version].may_be_recalled && self.installed[tick] == Some(version) {
                self.installed[tick] = None;
                self.grant_a_period(tick);
                if unit.only.is_none() {
                    self.functions[unit.function.index()] = 0;
                }
            }
        }
    }
}
