//! How far a long command has come, for a person who is watching.

use std::{
    io::{self, IsTerminal, Write},
    sync::Mutex,
};

use super::reporter::Reporter;

/// One line of a terminal, drawn over itself, and wiped when it is dropped.
pub(crate) struct ProgressBar {
    /// There is no count unless standard error is a terminal that gets text.
    done: Option<Mutex<usize>>,
    total: usize,
}

impl ProgressBar {
    const WIDTH: usize = 30;

    pub(crate) fn new(total: usize, reporter: &Reporter) -> Self {
        Self { done: (!reporter.is_json() && io::stderr().is_terminal()).then(Mutex::default), total }
    }

    /// Counts one more as done.
    pub(crate) fn advance(&self) {
        if let Some(Ok(mut done)) = self.done.as_ref().map(Mutex::lock) {
            *done += 1;
            let _ = write!(io::stderr(), "\r{}", self.line(*done));
        }
    }

    fn line(&self, done: usize) -> String {
        format!(
            "[{:<width$}] {done}/{}",
            "#".repeat(Self::WIDTH * done / self.total),
            self.total,
            width = Self::WIDTH
        )
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if self.done.is_some() {
            let _ = write!(io::stderr(), "\r{}\r", " ".repeat(self.line(self.total).len()));
        }
    }
}
