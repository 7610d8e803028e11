//! What is shown of a compilation: its diagnostics, and what was asked for of its passes.

use serde_json::{Value as Json, json};
use simpc::{Event, Location, Remark, Source, Span, StepProofs, Timings, printable};

use super::{json, reporter::Reporter};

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
            Event::Remarked { source, pass, remark, .. } => self
                .reporter
                .report(|| remark_line(source, pass, remark), || json::remark(source, pass, remark)),
            Event::PassJudged { source, pass, is_proved, .. } => self.reporter.report(
                || {
                    format!(
                        "{pass}: {}\n",
                        if is_proved { "proved" } else { "not proved, and no difference found" }
                    )
                },
                || json!({ "kind": "proof", "pass": pass, "proved": is_proved, "file": source.name() }),
            ),
            Event::Finished { source, diagnostics, omitted, timings, proofs, .. } => {
                diagnostics.iter().for_each(|diagnostic| self.reporter.diagnostic(source, diagnostic));
                if omitted > 0 {
                    let (plural, name) = (if omitted == 1 { "" } else { "s" }, source.name());
                    self.reporter.note(&format!("{omitted} more diagnostic{plural} of `{name}` not shown"));
                }
                if let Some(proofs) = proofs {
                    self.reporter.note(&summary(source, proofs));
                }
                if self.time_passes && !timings.steps.is_empty() {
                    self.reporter.report(|| timings.table().to_string(), || to_json(timings));
                }
            }
            _ => {}
        }
    }
}

/// `sum.simp:3:5: dce: Nothing visible depends on…`, as editors read a place.
fn remark_line(source: &Source, pass: &str, remark: &Remark) -> String {
    let place = |span: &Span| {
        let Location { line, column } = source.location(span.start);
        format!("{line}:{column}")
    };
    let calls: Vec<_> = remark.inlined_at.iter().map(place).collect();
    let inlined =
        if calls.is_empty() { String::new() } else { format!(" (inlined at {})", calls.join(", ")) };
    format!("{}:{}: {pass}: {}{inlined}\n", printable(source.name()), place(&remark.span), remark.message)
}

fn summary(source: &Source, StepProofs { steps, proved, .. }: StepProofs) -> String {
    let name = source.name();
    match steps {
        0 => format!("no pass changed `{name}`, so there is no step to prove"),
        1 => format!("{proved} of 1 step proved for `{name}`"),
        _ => format!("{proved} of {steps} steps proved for `{name}`"),
    }
}

fn to_json(timings: &Timings) -> Json {
    let steps =
        timings.steps.iter().map(|(name, time)| json!({ "name": name, "seconds": time.as_secs_f64() }));
    json!({ "kind": "timings", "steps": steps.collect::<Json>() })
}
