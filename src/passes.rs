//! The optimizer's passes, and the levels that run them.

use serde_json::{Value as Json, json};
use simp_compiler::opt::{self, Level};

use crate::{Choice, Table};

/// How much to optimize. It changes nothing that can be seen of a run, except where a limit is hit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// No pass, as `-O0`.
    None,
    /// Constants, copies, dead code and clean-up of the flow graph, as `-O1`.
    Basic,
    /// Every pass that makes programs faster, as `-O2`.
    #[default]
    Full,
}

impl Choice for Optimization {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::None, "0", "Into and out of SSA, with no optimizing pass"),
        (Self::Basic, "1", "SCCP, copy propagation, dead code and CFG clean-up"),
        (Self::Full, "2", "Every pass that makes programs faster"),
    ];
}

impl Optimization {
    /// The passes that it runs, in order. Some come more than once.
    pub fn passes(self) -> Vec<Pass> {
        let level = match self {
            Self::None => Level::O0,
            Self::Basic => Level::O1,
            Self::Full => Level::O2,
        };
        level.passes().into_iter().map(Pass).collect()
    }
}

/// One transformation of SSA form.
#[derive(Clone, Copy, Debug)]
pub struct Pass(pub(crate) &'static opt::Pass);

impl Pass {
    /// Every pass.
    pub fn all() -> impl Iterator<Item = Self> {
        opt::PASSES.iter().map(Self)
    }

    /// The pass with this name.
    pub fn named(name: &str) -> Option<Self> {
        opt::Pass::named(name).map(Self)
    }

    /// What `--passes` calls it.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// One line on what it does.
    pub fn summary(self) -> &'static str {
        self.0.summary
    }

    /// The least optimization that runs it, if any does.
    pub fn level(self) -> Option<Optimization> {
        let runs_it = |level: &Optimization| level.passes().iter().any(|pass| pass.name() == self.name());
        Optimization::ALL.iter().map(|choice| choice.0).find(runs_it)
    }

    /// What `simpc passes` prints: a row for each pass, and what each level runs under them.
    pub fn table() -> Table {
        let mut table = Table::new(["pass", "from", "what it does"]);
        for pass in Self::all() {
            table.row([pass.name(), pass.option().as_deref().unwrap_or("-"), pass.summary()]);
        }
        table.remarks.extend([Optimization::Basic, Optimization::Full].map(|level| {
            let names: Vec<_> = level.passes().into_iter().map(Self::name).collect();
            format!("-O{} is --passes {}", level.name(), names.join(","))
        }));
        table
    }

    /// What `simpc passes --format json` prints.
    pub fn json() -> String {
        let row =
            |pass: Self| json!({ "pass": pass.name(), "from": pass.option(), "summary": pass.summary() });
        format!("{:#}\n", Self::all().map(row).collect::<Json>())
    }

    fn option(self) -> Option<String> {
        self.level().map(|level| format!("-O{}", level.name()))
    }
}
