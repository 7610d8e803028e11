//! How a run ended, in the same terms for every engine.

use simp_compiler::{Diagnostic, Source, Span};
use simp_runtime::{Stop, Value};

/// The end of a run. Engines write what the program prints, but leave its result to the caller.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The main program's result, if it has one, or why the run ended early.
    pub result: Result<Option<Value>, RunError>,
    /// The steps that were taken, if they were counted.
    pub steps: Option<u64>,
}

/// A place in a function that was under way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallSite {
    /// The function's name; the main program has none.
    pub function: Option<String>,
    /// What the function was doing: the fault itself, or a call that led to it.
    pub span: Span,
}

/// A run that ended early, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{stop}")]
#[non_exhaustive]
pub struct RunError {
    /// Why it ended.
    pub stop: Stop,
    /// The call stack from the fault outward. A deep one keeps only its two ends.
    pub stack: Vec<CallSite>,
    /// How many calls are left out of the middle of `stack`.
    pub omitted_calls: usize,
}

impl RunError {
    /// How many calls are kept at each end of a deep stack.
    pub(crate) const KEPT_AT_EACH_END: usize = 8;

    /// `stack` goes from the fault outward, and names each function.
    pub(crate) fn new<'a>(stop: Stop, stack: impl IntoIterator<Item = (Option<&'a str>, Span)>) -> Self {
        let (mut kept, mut omitted_calls) = (Vec::new(), 0);
        for site in stack {
            if kept.len() == 2 * Self::KEPT_AT_EACH_END {
                kept.remove(Self::KEPT_AT_EACH_END);
                omitted_calls += 1;
            }
            kept.push(site);
        }
        let stack =
            kept.into_iter().map(|(function, span)| CallSite { function: function.map(String::from), span });
        Self { stop, stack: stack.collect(), omitted_calls }
    }

    /// What to show for this error, where `source` is the text of the program that ran.
    pub fn diagnostic(&self, source: &Source) -> Diagnostic {
        let diagnostic = Diagnostic::error(self.to_string());
        let Some(fault) = self.stack.first() else { return diagnostic };
        let mut calls: Vec<_> = self.stack.iter().map(|call| describe(call, source)).collect();
        if self.omitted_calls > 0 {
            let plural = if self.omitted_calls == 1 { "" } else { "s" };
            calls.insert(calls.len() / 2, format!("... {} more call{plural} ...", self.omitted_calls));
        }
        diagnostic.at(fault.span, "").note(format!("call stack, innermost first:\n  {}", calls.join("\n  ")))
    }
}

fn describe(call: &CallSite, source: &Source) -> String {
    let function = call.function.as_ref().map_or("the main program".to_owned(), |name| format!("`{name}`"));
    let location = source.location(call.span.start);
    format!("in {function} at {}:{}:{}", source.name(), location.line, location.column)
}
