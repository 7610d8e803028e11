//! When to compile, and what.
//!
//! The interpreter *ticks* at the start of each function and of each round of a loop. A tick that has
//! been passed often enough pauses it. The time since the last pause then counts as *heat* for the
//! units around that tick. A unit is compiled once its heat is in proportion to what compiling costs.

use std::time::{Duration, Instant};

use hashbrown::HashMap;

use crate::{analysis::Unit, kernels::InstructionSet};

/// How a run chooses between the tiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tiering {
    /// Compile every function first.
    Eager,
    /// Compile what turns out hot.
    WhenHot,
    /// Compile units at points drawn from this seed. It is for tests.
    Random(u64),
    /// Compile every function first, with these vectors wherever they are right, even if slower. It is for tests.
    Vectors(InstructionSet),
}

/// How many times a tick is passed between two pauses.
const PERIOD: i64 = 1024;
/// How old a run must be. The first compilation is the dearest, since Cranelift is not yet in memory.
const WARM_UP: Duration = Duration::from_micros(700);
/// About what it takes to compile a unit, and each instruction of it.
const COST_OF_A_UNIT: Duration = Duration::from_micros(100);
const COST_OF_AN_INSTRUCTION: Duration = Duration::from_micros(20);
/// A unit that costs this much to compile must first have run as long. Cheaper ones wait less, in
/// proportion. Dearer ones wait up to `MOST_PATIENCE` times their cost, so they cannot delay a run by much.
const BREAK_EVEN: Duration = Duration::from_millis(6);
const LEAST_PATIENCE: f64 = 0.25;
const MOST_PATIENCE: f64 = 8.0;
/// How often a unit must have been started for it to be likely to start again.
const REPEATED: u64 = 3;

/// A unit around a tick that has no machine code.
pub(crate) struct Candidate {
    pub(crate) unit: Unit,
    /// What compiling it costs, as a number of ordinary instructions.
    pub(crate) size: usize,
    /// How often the interpreter has started it, or a round of it.
    pub(crate) starts: u64,
}

pub(crate) struct Thermometer {
    /// The state of a generator of random numbers, for [`Tiering::Random`].
    random: Option<u64>,
    started: Instant,
    last_pause: Instant,
    heat: HashMap<Unit, Duration>,
}

impl Thermometer {
    pub(crate) fn new(tiering: Tiering) -> Self {
        let random = if let Tiering::Random(seed) = tiering { Some(seed) } else { None };
        let now = Instant::now();
        Self { random, started: now, last_pause: now, heat: HashMap::new() }
    }

    /// How many times a tick is to be passed before it pauses.
    pub(crate) fn period(&mut self) -> i64 {
        self.draw(8).map_or(PERIOD, |drawn| drawn as i64)
    }

    fn draw(&mut self, bound: usize) -> Option<usize> {
        let state = self.random.as_mut()?;
        *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        Some((*state >> 33) as usize % bound)
    }

    /// Notes a pause, and chooses what to compile. `around` starts with the tick's own unit, and goes outward.
    pub(crate) fn choose(&mut self, around: &[Candidate]) -> Option<Unit> {
        let own = around.first()?;
        if let Some(drawn) = self.draw(2 * around.len()) {
            return around.get(drawn).map(|candidate| candidate.unit);
        }
        let now = Instant::now();
        let elapsed = now - std::mem::replace(&mut self.last_pause, now);
        around.iter().for_each(|candidate| *self.heat.entry(candidate.unit).or_default() += elapsed);
        if now - self.started < WARM_UP || self.heat[&own.unit] < price(own.size) {
            return None;
        }
        // An outer unit includes the inner one, and so saves compiling that twice.
        let is_worth_it =
            |outer: &&Candidate| outer.starts >= REPEATED && self.heat[&outer.unit] * 2 >= price(outer.size);
        let chosen = around.iter().rfind(is_worth_it).unwrap_or(own).unit;
        // Until it is entered, the units within it go on in the interpreter. They get the time for that.
        around
            .iter()
            .take_while(|inner| inner.unit != chosen)
            .for_each(|inner| _ = self.heat.remove(&inner.unit));
        Some(chosen)
    }

    /// Keeps the time that compiling took from counting as heat.
    pub(crate) fn has_compiled(&mut self, unit: Unit) {
        self.heat.remove(&unit);
        self.last_pause = Instant::now();
    }
}

/// The heat that a unit of `size` instructions needs.
fn price(size: usize) -> Duration {
    let cost = COST_OF_A_UNIT + COST_OF_AN_INSTRUCTION.mul_f64(size as f64);
    cost.mul_f64(cost.div_duration_f64(BREAK_EVEN).clamp(LEAST_PATIENCE, MOST_PATIENCE))
}
