//! Round-robin iteration to a fixed point.

use std::collections::BTreeSet;

/// Goes over numbered equations in order, round after round, as one does on paper. It passes over
/// those whose inputs have not changed, which alters no round's result.
pub(crate) struct Sweeps {
    pending: BTreeSet<usize>,
    position: usize,
}

impl Sweeps {
    pub(crate) fn new(equations: impl IntoIterator<Item = usize>) -> Self {
        Self { pending: equations.into_iter().collect(), position: 0 }
    }

    /// Starts another round, unless the fixed point is reached.
    pub(crate) fn start_round(&mut self) -> bool {
        self.position = 0;
        !self.pending.is_empty()
    }

    /// The next equation of this round.
    pub(crate) fn next_equation(&mut self) -> Option<usize> {
        let equation = *self.pending.range(self.position..).next()?;
        self.pending.remove(&equation);
        self.position = equation + 1;
        Some(equation)
    }

    /// Notes that an input of `equation` has changed.
    pub(crate) fn revisit(&mut self, equation: usize) {
        self.pending.insert(equation);
    }
}
