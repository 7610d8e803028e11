//! What the tiers cost, and so when compiling pays.
//!
//! The interpreter *ticks* at the start of each function and of each round of a loop. A tick that has
//! been passed often enough pauses it. The time since the last pause then counts as *heat* for the
//! units around that tick. A unit is compiled once its heat is in proportion to what compiling costs,
//! and as far as the run's *budget* for such bets allows. Where the heat to come is known, it need not wait.

use std::{
    mem,
    time::{Duration, Instant},
};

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

/// How many times a tick is passed between two pauses, on average.
const PERIOD: usize = 1024;
/// Once a run is past its start, the period grows up to this many times, while pauses come too often.
const MOST_STRETCH: usize = 16;
const TOO_OFTEN: Duration = Duration::from_micros(40);
/// How old a run must be. The first compilation is the dearest, since Cranelift is not yet in memory.
const WARM_UP: Duration = Duration::from_micros(700);
/// About what it takes to compile a unit, and each simple instruction of it.
const COST_OF_A_UNIT: Duration = Duration::from_micros(100);
const COST_OF_AN_INSTRUCTION: Duration = Duration::from_micros(5);
/// A unit that brings the run's bets to this much must first have run for as long as it costs. Others
/// wait in proportion, within bounds.
const BREAK_EVEN: Duration = Duration::from_millis(6);
const LEAST_PATIENCE: f64 = 0.25;
const MOST_PATIENCE: f64 = 1.5;
/// All that is compiled without a forecast may take this long, or else this share of all the heat.
const ALLOWANCE: Duration = Duration::from_millis(16);
const SHARE: f64 = 0.45;
/// About what it takes for machine code to call an interpreted function.
const COST_OF_A_CROSSING: Duration = Duration::from_nanos(30);
/// Machine code that is over sooner has saved less than it cost to enter it.
const BRIEF_VISIT: Duration = Duration::from_nanos(20);

/// What a unit has gathered since it was last compiled.
#[derive(Clone, Copy, Default)]
struct Heat {
    total: Duration,
    /// The total at which it is worth another look.
    next_look: Duration,
}

pub(crate) struct Thermometer {
    /// Whether every decision is drawn at random, for [`Tiering::Random`].
    pub(crate) is_random: bool,
    /// The state of a generator of random numbers.
    state: u64,
    started: Instant,
    stopwatch: Stopwatch,
    stretch: usize,
    /// The estimated time of the visits to machine code since the last pause, which is no heat.
    pub(crate) visiting: Duration,
    heat: HashMap<Unit, Heat>,
    /// The heat of the whole run, and what all its bets are estimated to have cost.
    earned: Duration,
    spent: Duration,
}

impl Thermometer {
    pub(crate) fn new(tiering: Tiering, processor_time: fn() -> Option<Duration>) -> Self {
        let (is_random, state) = if let Tiering::Random(seed) = tiering { (true, seed) } else { (false, 0) };
        let (now, zero) = (Instant::now(), Duration::ZERO);
        Self {
            is_random,
            state,
            started: now,
            stopwatch: Stopwatch { last_lap: now, mark: None, processor_time },
            stretch: 1,
            visiting: zero,
            heat: HashMap::new(),
            earned: zero,
            spent: zero,
        }
    }

    /// How many times a tick is to be passed before it pauses. If that did not vary, one of the ticks
    /// that are passed together would always pause first, and get all their heat.
    pub(crate) fn period(&mut self) -> i64 {
        (if self.is_random { self.draw(8) } else { (PERIOD / 2 + self.draw(PERIOD)) * self.stretch }) as i64
    }

    pub(crate) fn shortest_period(&self) -> u64 {
        if self.is_random { 0 } else { PERIOD as u64 / 2 }
    }

    pub(crate) fn draw(&mut self, bound: usize) -> usize {
        self.state =
            self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % bound
    }

    /// Notes a pause in the unit `own` of this `size` and `cost`, which lies in the `outer` ones. Tells whether to look at them.
    pub(crate) fn pause(
        &mut self,
        own: Unit,
        size: usize,
        cost: Duration,
        outer: impl Iterator<Item = Unit>,
    ) -> bool {
        // Any more time than this went to machine code.
        let most = Duration::from_nanos((self.stretch * PERIOD * (100 + 3 * size)) as u64);
        let lap = self.stopwatch.lap();
        let elapsed = most.min(lap.saturating_sub(self.visiting));
        self.visiting = self.visiting.saturating_sub(lap);
        self.earned += elapsed;
        let is_hasty = lap < TOO_OFTEN && self.earned > BREAK_EVEN;
        self.stretch = if is_hasty { MOST_STRETCH.min(self.stretch + 1) } else { 1.max(self.stretch - 1) };
        outer.for_each(|unit| self.heat.entry(unit).or_default().total += elapsed);
        let heat = self.heat.entry(own).or_default();
        heat.total += elapsed;
        let is_due =
            self.stopwatch.last_lap - self.started >= WARM_UP && heat.total >= heat.next_look.max(cost / 8);
        if is_due {
            heat.next_look = heat.total + heat.total / 16;
        }
        is_due
    }

    pub(crate) fn heat(&self, unit: Unit) -> Duration {
        self.heat.get(&unit).map_or(Duration::ZERO, |heat| heat.total)
    }

    /// Whether to bet on compiling something of this `cost`, which has had this `heat`.
    pub(crate) fn may_pay(&self, cost: Duration, heat: Duration) -> bool {
        let stake = self.spent + cost;
        let patience = stake.div_duration_f64(BREAK_EVEN).clamp(LEAST_PATIENCE, MOST_PATIENCE);
        heat >= cost.mul_f64(patience) && stake <= ALLOWANCE.max(self.earned.mul_f64(SHARE))
    }

    /// Takes the heat of `unit`, which is to be compiled, from the `outer` ones.
    pub(crate) fn withdraw(&mut self, unit: Unit, outer: &[Unit]) {
        let own = self.heat(unit);
        for &outer in outer {
            self.heat.insert(outer, Heat { total: self.heat(outer).saturating_sub(own), ..Heat::default() });
        }
    }

    /// Has `unit` start from nothing.
    pub(crate) fn cool(&mut self, unit: Unit) {
        self.heat.remove(&unit);
    }

    /// Charges the budget for such a bet.
    pub(crate) fn spend(&mut self, cost: Duration) {
        self.spent += cost;
    }

    /// Keeps the time that compiling took from counting as heat.
    pub(crate) fn has_compiled(&mut self) {
        self.stopwatch.lap();
    }

    /// Has every unit start from nothing.
    pub(crate) fn cool_all(&mut self) {
        self.heat.clear();
    }
}

/// Times the laps between pauses, without the time in which other processes had the processor.
struct Stopwatch {
    last_lap: Instant,
    /// The wall clock and the processor's time, when they were last read together.
    mark: Option<(Instant, Duration)>,
    processor_time: fn() -> Option<Duration>,
}

impl Stopwatch {
    /// A shorter lap has not waited for a processor, or not for long.
    const SUSPECT: Duration = Duration::from_micros(200);

    fn lap(&mut self) -> Duration {
        let now = Instant::now();
        let lap = now - mem::replace(&mut self.last_lap, now);
        if lap < Self::SUSPECT && self.mark.is_some() {
            return lap;
        }
        let Some(worked) = (self.processor_time)() else { return lap };
        let waited = |(then, before): (Instant, Duration)| (now - then).saturating_sub(worked - before);
        lap.saturating_sub(self.mark.replace((now, worked)).map_or(Duration::ZERO, waited))
    }
}

/// What it takes to compile a unit of this [effort](crate::compiler::Outlines::effort).
pub(crate) fn cost(effort: usize) -> Duration {
    COST_OF_A_UNIT + COST_OF_AN_INSTRUCTION.mul_f64(effort as f64)
}

/// Whether `cost` is repaid if `ahead` times this `heat` is still to come. Machine code saves at least half
/// of that, as a rule. Very little heat is too poor a sample.
pub(crate) fn will_pay(cost: Duration, heat: Duration, ahead: f64) -> bool {
    4 * heat >= cost && ahead * heat.as_secs_f64() >= 2.0 * cost.as_secs_f64()
}

/// What this many calls cost, if they go from machine code to the interpreter.
pub(crate) fn toll(calls: u64) -> Duration {
    COST_OF_A_CROSSING.mul_f64(calls as f64)
}

/// Watches the calls from machine code to the interpreter, for a time in which they are most of the work.
pub(crate) struct Tolls {
    /// The calls since the last audit, and its time.
    pub(crate) calls: u64,
    audited: Instant,
    wasted: Duration,
    /// How much may be wasted. It doubles each time, so that a run cannot spend its time changing its mind.
    tolerance: Duration,
}

impl Tolls {
    pub(crate) fn new() -> Self {
        Self {
            calls: 0,
            audited: Instant::now(),
            wasted: Duration::ZERO,
            tolerance: Duration::from_millis(2),
        }
    }

    /// Whether the machine code that makes those calls has become slower than the interpreter.
    pub(crate) fn are_too_high(&mut self) -> bool {
        if self.calls < 4 * PERIOD as u64 {
            return false;
        }
        let (toll, now) = (toll(mem::take(&mut self.calls)), Instant::now());
        if 4 * toll > now - mem::replace(&mut self.audited, now) {
            self.wasted += toll;
        }
        let are_too_high = self.wasted > self.tolerance;
        if are_too_high {
            (self.wasted, self.tolerance) = (Duration::ZERO, 2 * self.tolerance);
        }
        are_too_high
    }
}

/// How long the interpreter's visits to some machine code last. Only a few are timed.
pub(crate) struct Visits {
    count: u32,
    /// A moving average.
    usual: Duration,
}

impl Visits {
    const TIMED_ONE_IN: u32 = 128;
    /// One long visit makes up for many brief ones, but is forgotten in time.
    const LONGEST: Duration = Duration::from_micros(2);

    pub(crate) fn new() -> Self {
        Self { count: 0, usual: Self::LONGEST }
    }

    /// Starts a visit. If it is to be timed, this gives the time at which it would end if it took none.
    #[inline]
    pub(crate) fn start(&mut self) -> Option<Instant> {
        self.count = self.count.wrapping_add(1);
        (self.count.is_multiple_of(Self::TIMED_ONE_IN) || self.are_brief()).then(|| {
            let (before, now) = (Instant::now(), Instant::now());
            now + (now - before)
        })
    }

    /// Ends a visit that was timed, and gives the time of all the visits that it stands for.
    pub(crate) fn end(&mut self, start: Instant) -> Duration {
        let (time, visits) =
            (start.elapsed().min(Self::LONGEST), if self.are_brief() { 1 } else { Self::TIMED_ONE_IN });
        self.usual = (7 * self.usual + time) / 8;
        time * visits
    }

    #[inline]
    pub(crate) fn are_brief(&self) -> bool {
        self.usual < BRIEF_VISIT
    }
}
