//! `--print-passes` and `--time-passes`.

use std::time::Duration;

use serde_json::json;
use simp_compiler::pipeline::Step;

use super::{CompileOptions, Reporter, Table, quantity};

/// Watches one compilation.
pub(super) struct Progress<'a> {
    options: &'a CompileOptions,
    reporter: &'a Reporter,
    timings: Vec<(&'static str, Duration)>,
}

impl<'a> Progress<'a> {
    pub(super) fn new(options: &'a CompileOptions, reporter: &'a Reporter) -> Self {
        Self { options, reporter, timings: Vec::new() }
    }

    /// Takes note of a stage or pass that has just run.
    pub(super) fn record(&mut self, step: &Step<'_>) {
        if self.options.time_passes {
            self.timings.push((step.name, step.time));
        }
        if self.options.print_passes
            && let Some(program) = step.changed
        {
            let ssa = program.to_string();
            self.reporter.report(
                || format!("// after {}\n{ssa}\n", step.name),
                || json!({ "kind": "pass", "pass": step.name, "ssa": ssa }),
            );
        }
    }

    /// Shows the timings, if they were asked for.
    pub(super) fn finish(self) {
        if self.timings.is_empty() {
            return;
        }
        let text = || {
            let total: Duration = self.timings.iter().map(|&(_, time)| time).sum();
            let mut table = Table::new(["stage or pass", "time", "share"]).right_aligned_from(1);
            for &(name, time) in self.timings.iter().chain([&("total", total)]) {
                let share = 100.0 * time.div_duration_f64(total.max(Duration::from_nanos(1)));
                table.row([name, &quantity::milliseconds(time), &format!("{share:.1}%")]);
            }
            table.to_string()
        };
        let entry = |(name, time): &(_, Duration)| json!({ "name": name, "seconds": time.as_secs_f64() });
        let json =
            || json!({ "kind": "timings", "steps": self.timings.iter().map(entry).collect::<Vec<_>>() });
        self.reporter.report(text, json);
    }
}
