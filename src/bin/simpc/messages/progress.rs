//! What is shown of a compilation: its diagnostics, and `--print-passes` and `--time-passes`.

use serde_json::{Value as Json, json};
use simpc::{Event, Timings};

use super::reporter::Reporter;

/// The observer of a compiler.
pub(crate) struct Progress {
    pub(crate) reporter: Reporter,
    pub(crate) print_passes: bool,
    pub(crate) time_passes: bool,
}

impl Progress {
    /// Shows as much of `event` as was asked for.
    pub(crate) fn show(&self, event: &Event<'_>) {
        match *event {
            Event::PassChanged { pass, ssa, .. } if self.print_passes => self.reporter.report(
                || format!("// after {pass}\n{ssa}\n"),
                || json!({ "kind": "pass", "pass": pass, "ssa": ssa.to_string() }),
            ),
            Event::Finished { source, diagnostics, omitted, timings, .. } => {
                diagnostics.iter().for_each(|diagnostic| self.reporter.diagnostic(source, diagnostic));
                if omitted > 0 {
                    let (plural, name) = (if omitted == 1 { "" } else { "s" }, source.name());
                    self.reporter.note(&format!("{omitted} more diagnostic{plural} of `{name}` not shown"));
                }
                if self.time_passes && !timings.steps.is_empty() {
                    self.reporter.report(|| timings.table().to_string(), || to_json(timings));
                }
            }
            _ => {}
        }
    }
}

fn to_json(timings: &Timings) -> Json {
    let steps =
        timings.steps.iter().map(|(name, time)| json!({ "name": name, "seconds": time.as_secs_f64() }));
    json!({ "kind": "timings", "steps": steps.collect::<Json>() })
}
