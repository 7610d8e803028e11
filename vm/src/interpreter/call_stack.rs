//! Turns the VM's frames into the calls of the source, in memory that does not grow with their number.

use std::collections::VecDeque;

use simp_compiler::bytecode::{Address, FunctionIndex, Module, Origin};
use simp_runtime::Stop;

use crate::RunError;

/// The frames of a run that has stopped. Those in the middle are only counted.
pub(super) struct CallStack<'a> {
    module: &'a Module,
    /// The frames at the two ends, from the fault outward.
    kept: VecDeque<(FunctionIndex, Address)>,
    omitted_calls: usize,
    /// For each inlined call, how many calls it stands for. It is filled when a frame is first left out.
    depths: Vec<usize>,
}

impl<'a> CallStack<'a> {
    pub(super) fn new(module: &'a Module) -> Self {
        Self { module, kept: VecDeque::new(), omitted_calls: 0, depths: Vec::new() }
    }

    /// Adds the next frame outward.
    pub(super) fn push(&mut self, frame: (FunctionIndex, Address)) {
        self.kept.push_back(frame);
        if self.kept.len() > 2 * RunError::KEPT_AT_EACH_END
            && let Some((function, address)) = self.kept.remove(RunError::KEPT_AT_EACH_END)
        {
            for inlined in &self.module.inlined_calls[self.depths.len()..] {
                self.depths.push(self.calls_at(inlined.call));
            }
            self.omitted_calls += self.calls_at(self.module.functions[function].origins[address]);
        }
    }

    /// A frame stands for its own call, and for each that was inlined on the way to `origin`.
    fn calls_at(&self, origin: Origin) -> usize {
        origin.inlined.map_or(1, |call| 1 + self.depths[call as usize])
    }

    pub(super) fn explain(self, stop: Stop) -> RunError {
        let shown =
            self.kept.iter().flat_map(|&(function, address)| self.module.call_sites(function, address));
        let mut error = RunError::new(stop, shown);
        error.omitted_calls += self.omitted_calls;
        error
    }
}
