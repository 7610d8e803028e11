//! How much of the run is still to come.
//!
//! Most programs spend their time within one loop of the main program that counts up to a bound. Two
//! readings of its counter tell how many rounds are left. That is only ever used to decide what to compile.

use cranelift_entity::EntityRef;
use simp_compiler::bytecode::{Comparison, Instruction, Operand};

use super::Run;
use crate::analysis::Unit;

/// A loop of the main program that lies in no other, as it was at its last pause.
#[derive(Clone, Copy)]
pub(super) struct Forecast {
    pub(super) unit: Unit,
    /// The test at its only way out.
    test: Option<Comparison>,
    /// The rounds that were done before the heat was last reset, and by now.
    earlier: u64,
    rounds: u64,
    /// How far the two sides of the test were apart.
    gap: i128,
    /// The rounds to come, for each that is done.
    pub(super) ahead: Option<f64>,
}

impl Run<'_> {
    /// Has each such loop pause at its next round, since one of a few long rounds would never pause.
    pub(super) fn watch_main_loops(&mut self) {
        let (function, flow) = (self.module.main(), &self.outlines.of(self.module.main()).flow);
        let outermost: Vec<_> = flow.loops().filter(|&only| flow.parent(only).is_none()).collect();
        for only in outermost {
            self.grant(self.tick_of(Unit { function, only: Some(only) }), 0);
        }
    }

    /// Reads the counter of such a loop, which has just paused.
    pub(super) fn update_forecast(&mut self, unit: Unit) {
        let last = self.forecast.filter(|last| last.unit == unit);
        let (test, rounds) = (last.map_or_else(|| self.only_test(unit), |last| last.test), self.starts(unit));
        let earlier = last.map_or(if self.recalls > 0 { rounds } else { 0 }, |last| last.earlier);
        let value = |operand| match operand {
            Operand::Register(register) => i128::from(self.machine.register(0, register.index())),
            Operand::Constant(number) => number.into(),
        };
        let gap = test.map_or(0, |test| (value(test.right) - value(test.left)).abs());
        let ahead = last.and_then(|last| {
            let (closed, passed) = (last.gap - gap, i128::from(rounds) - i128::from(last.rounds));
            let step = closed.checked_div(passed).filter(|&step| step > 0 && step * passed == closed)?;
            Some((gap / step) as f64 / rounds.saturating_sub(earlier).max(1) as f64)
        });
        self.forecast = Some(Forecast { unit, test, earlier, rounds, gap, ahead });
    }

    fn only_test(&self, unit: Unit) -> Option<Comparison> {
        let outline = self.outlines.of(unit.function);
        let blocks = outline.blocks(unit.only);
        let last = |block| &outline.function.code[outline.flow.last(block)];
        let mut ways_out = blocks.iter().filter(|&block| {
            matches!(last(block), Instruction::Return { .. })
                || outline.successors(block).any(|successor| !blocks.contains(successor))
        });
        match (ways_out.next().map(last), ways_out.next()) {
            (Some(&Instruction::Branch { condition, .. }), None) => Some(condition),
            _ => None,
        }
    }
}
