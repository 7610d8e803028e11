//! The options that `equiv` and `grade` share.

use std::ops::RangeInclusive;

use simpc::Trial;

use super::{options::LimitOptions, quantity};

/// The inputs to try, and the limits of each run.
#[derive(Debug, clap::Args)]
#[command(mut_arg("max_steps", |steps| steps.help("Give up on a run after this many steps [default: 1M]")))]
pub(crate) struct TrialOptions {
    /// Try exactly these inputs, such as -5..20,100 [default: small, extreme, and near the programs' constants]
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
