//! The options of the commands that judge one program against another.

use std::{num::NonZeroUsize, ops::RangeInclusive};

use simpc::{AnswerKind, Grader, Trial};

use super::{
    options::{LimitOptions, one_of},
    quantity,
};
use crate::failure::Failure;

/// The inputs to try, and the limits of each run.
#[derive(Debug, clap::Args)]
#[command(mut_arg("max_steps", |steps| steps.help("Give up on a run after this many steps [default: what the reference needs, and ten times that]")))]
pub(crate) struct TrialOptions {
    /// Try exactly these inputs, such as -5..20,100 [default: small, extreme, near the programs' constants, and found by a solver]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, value_parser = quantity::inputs)]
    inputs: Vec<RangeInclusive<i64>>,
    #[command(flatten)]
    limits: LimitOptions,
}

impl TrialOptions {
    pub(crate) fn trial(self) -> Trial {
        let mut trial = Trial::default();
        (trial.inputs, trial.limits) = (self.inputs, self.limits.limits());
        trial
    }
}

/// The form that a homework asks for.
#[derive(Debug, clap::Args)]
pub(crate) struct KindOptions {
    /// Reject an answer that is not of this kind, and call one that has a proof `proved`
    #[arg(long = "as", id = "kind", value_name = "KIND", value_parser = one_of::<AnswerKind>())]
    pub(crate) kind: Option<AnswerKind>,
    /// How many registers `--as registers` allows
    #[arg(long, value_name = "K", requires = "kind", required_if_eq("kind", "registers"))]
    pub(crate) registers: Option<NonZeroUsize>,
}

impl KindOptions {
    /// `grader`, asking for this form.
    pub(crate) fn apply_to(&self, grader: Grader) -> Result<Grader, Failure> {
        let Some(kind) = self.kind else { return Ok(grader) };
        grader.asking_for(kind, self.registers).map_err(|error| Failure::usage(error.to_string()))
    }
}
