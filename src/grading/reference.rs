//! The reference of a class, which runs once on each input.

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, OnceLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use crate::{Limits, Program, equivalence::Behaviour};

/// Once the runs that are kept take this many bytes, further ones are made again when they are needed.
const MOST_KEPT: usize = 256 << 20;

/// A program, and its runs so far. A submission's own constants add inputs, so they are not known at the start.
pub(super) struct Reference {
    pub(super) program: Program,
    limits: Limits,
    runs: Mutex<HashMap<i64, Arc<Slot>>>,
    bytes: AtomicUsize,
}

/// The first thread that wants a run makes it, and the others wait for it.
type Slot = OnceLock<Arc<Behaviour>>;

impl Reference {
    pub(super) fn new(program: Program, limits: Limits) -> Self {
        Self { program, limits, runs: Mutex::default(), bytes: AtomicUsize::new(0) }
    }

    /// What it does on `input`. Of a run that does not end, the output is not kept.
    pub(super) fn run(&self, input: i64) -> Arc<Behaviour> {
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
            let mut run = Behaviour::of(&self.program, input, &self.limits);
            if !run.ended() {
                run.printed = String::new();
            }
            self.bytes.fetch_add(2 * size_of::<Behaviour>() + run.printed.len(), Relaxed);
            Arc::new(run)
        });
        run.clone()
    }
}
