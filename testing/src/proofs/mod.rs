//! Turns the prover on simpc's own work, and on mutants of it.

mod mutant;

use std::{collections::BTreeMap, fmt};

pub use mutant::{Mutants, mutated};
use simp_compiler::{
    Diagnostics, Source,
    ir::Program,
    lower::Munch,
    opt::{self, Level},
    pipeline::{Language, Options, Pipeline, Rejected},
};
use simp_proof::{StepVerdict, judge_step};

/// How many steps of each kind were proved, and how many there were.
#[derive(Clone, Debug, Default)]
pub struct Shares(BTreeMap<String, [u64; 2]>);

impl Shares {
    /// The name of the share of all passes together.
    pub const PASSES: &str = "the steps of -O2";

    /// Proves each step of `-O2` on a program. The error tells of a step that an input refutes.
    pub fn prove_passes(&mut self, text: &str, language: Language) -> Result<(), String> {
        let mut program = ssa(text, language, Munch::Direct).ok_or("the program is rejected")?;
        let mut before = program.clone();
        opt::run(&mut program, &Level::O2.passes(), |report, after| {
            if report.changed {
                self.judge(&[Self::PASSES, &format!("the steps of {}", report.name)], &before, after)?;
                before = after.clone();
            }
            Ok(())
        })
    }

    /// Proves a program against its other lowering, and against its text out of SSA at each level.
    pub fn prove_translations(&mut self, text: &str, language: Language) -> Result<(), String> {
        let original = ssa(text, language, Munch::Direct).ok_or("the program is rejected")?;
        if let Some(lowered) = ssa(text, language, Munch::V1).filter(|_| language == Language::Simp) {
            self.judge(&["--munch v1"], &original, &lowered)?;
        }
        for level in [Level::O0, Level::O1, Level::O2] {
            let relabelled =
                relabelled(text, language, level).and_then(|it| ssa(&it, Language::Pa, Munch::Direct));
            let relabelled =
                Program { result_style: original.result_style, ..relabelled.ok_or("its PA is rejected")? };
            self.judge(&[&format!("--emit relabelled -{level:?}")], &original, &relabelled)?;
        }
        Ok(())
    }

    /// The part of the steps with this name that were proved, from 0 to 1.
    pub fn of(&self, name: &str) -> f64 {
        self.0[name][0] as f64 / self.0[name][1] as f64
    }

    fn judge(&mut self, names: &[&str], before: &Program, after: &Program) -> Result<(), String> {
        let verdict = judge_step(before, after);
        if let StepVerdict::Refuted { input } = verdict {
            return Err(format!("input {input} refutes one of {}", names[names.len() - 1]));
        }
        for &name in names {
            let [proved, all] = self.0.entry(name.to_owned()).or_default();
            (*proved, *all) = (*proved + u64::from(verdict == StepVerdict::Proved), *all + 1);
        }
        Ok(())
    }
}

impl fmt::Display for Shares {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, [proved, all])| {
            writeln!(formatter, "{name}: {proved} of {all} proved, {:.1}%", 100.0 * self.of(name))
        })
    }
}

fn ssa(text: &str, language: Language, munch: Munch) -> Option<Program> {
    through(text, language, &Options { munch, ..Options::at(Level::O0) }, |pipeline| pipeline.ssa())
}

fn relabelled(text: &str, language: Language, level: Level) -> Option<String> {
    through(text, language, &Options::at(level), |pipeline| Ok(pipeline.relabelled()?.to_string()))
}

fn through<T>(
    text: &str,
    language: Language,
    options: &Options,
    stages: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
) -> Option<T> {
    stages(&mut Pipeline::new(&Source::new("case", text), language, options, &mut Diagnostics::default()))
        .ok()
}
