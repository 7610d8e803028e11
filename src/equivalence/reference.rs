//! The program that others are compared with. It gets the steps that it needs, and runs once on each input.

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, OnceLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use simp_compiler::ir;

use super::{Behaviour, FEWEST_STEPS, Trial};
use crate::{Limit, Program, Stop};

/// Once the runs that are kept take this many bytes, further ones are made again when they are needed.
const MOST_KEPT: usize = 256 << 20;

/// The steps that are spent on finding out that a task is slow, and not endless: a few seconds.
const PATIENCE: u64 = 3_000_000_000;

/// A program, and its runs so far. Another program adds inputs of its own, so they are not known at the start.
pub(crate) struct Reference {
    pub(crate) program: Program,
    pub(crate) trial: Trial,
    /// Its text in SSA form, unless it was loaded from bytecode.
    pub(super) code: Option<ir::Program>,
    /// The steps that each run gets. They are settled first, so that no run depends on which came before it.
    steps: u64,
    runs: Mutex<HashMap<i64, Arc<Slot>>>,
    bytes: AtomicUsize,
}

/// The first thread that wants a run makes it, and the others wait for it.
type Slot = OnceLock<Arc<Behaviour>>;

impl Reference {
    pub(crate) fn new(program: Program, trial: &Trial) -> Self {
        let steps = trial.limits.max_steps.unwrap_or_else(|| steps_needed(&program, trial));
        let (code, runs, bytes) = (program.code(), Mutex::default(), AtomicUsize::new(0));
        Self { program, trial: trial.clone(), code, steps, runs, bytes }
    }

    /// What it does on `input`.
    pub(crate) fn run(&self, input: i64) -> Arc<Behaviour> {
        let slot = {
            let mut runs = self.runs.lock().expect("nothing panics under this lock");
            let has_room = self.bytes.load(Relaxed) < MOST_KEPT;
            if has_room {
                runs.entry(input).or_default().clone()
            } else {
                runs.get(&input).cloned().unwrap_or_default()
            }
        };
        let run = slot.get_or_init(|| {
            let run = Behaviour::of(&self.program, input, &self.trial.limits(self.steps));
            self.bytes.fetch_add(2 * size_of::<Behaviour>() + run.printed.len(), Relaxed);
            Arc::new(run)
        });
        run.clone()
    }
}

/// Twice what `program` needs on small inputs. Inputs that were chosen also share a fixed number of steps.
fn steps_needed(program: &Program, trial: &Trial) -> u64 {
    let chosen = trial.inputs.iter().map(|range| range.end().abs_diff(*range.start()).saturating_add(1));
    let (count, quick) = (chosen.fold(0, u64::saturating_add), PATIENCE / 50);
    let share = PATIENCE.checked_div(count).unwrap_or(0);
    if share >= quick {
        return share;
    }
    // With chosen inputs, no other may be run.
    let first_chosen: Vec<_> = trial.inputs.iter().cloned().flatten().take(5).collect();
    let probes: [(&[i64], u64); 3] = match (count, program.reads_input) {
        (0, true) => [(&[0, 1, 2, 3, 10], quick), (&[-1, 100], quick), (&[0, 1], PATIENCE / 2)],
        (0, false) => [(&[0], PATIENCE), (&[], 0), (&[], 0)],
        _ => [(&first_chosen, quick), (&[], 0), (&[], 0)],
    };
    let needed = probes.into_iter().find_map(|(inputs, steps)| {
        let runs = inputs.iter().map(|&input| Behaviour::of(program, input, &trial.limits(steps)));
        // More steps would not help a run that hits another limit.
        let decided = runs.filter(|run| !matches!(run.end, Err(Stop::Limit(Limit::Steps(_)))));
        decided.map(|run| if run.ended() { run.steps } else { 0 }).max()
    });
    (2 * needed.unwrap_or(0)).max(share).max(FEWEST_STEPS)
}
