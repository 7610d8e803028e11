//! The passes, and the order in which each level runs them.

use cranelift_entity::PrimaryMap;

use super::{
    calls::*,
    control::*,
    loops::*,
    tools::{Analyses, Changed},
    values::*,
};
use crate::{
    analysis::Memory,
    ir::{Function, FunctionId, Program},
};

/// One transformation of SSA form.
#[derive(Debug)]
pub struct Pass {
    /// What `--passes` calls it.
    pub name: &'static str,
    /// The lowest level that runs it.
    pub level: Level,
    /// One line on what it does.
    pub summary: &'static str,
    pub(super) scope: Scope,
}

/// What a pass works on, with the function that does the work.
#[derive(Clone, Copy, Debug)]
pub(super) enum Scope {
    /// One function at a time.
    Function(fn(&mut Function, &Analyses) -> Changed),
    /// One function at a time, knowing which calls are to itself.
    Recursion(fn(&mut Function, &Analyses, FunctionId) -> Changed),
    /// One function at a time, knowing which arrays may alias and what calls do to them.
    Memory(fn(&mut Function, &Analyses, Memory) -> Changed),
    /// The whole program. It tells whether it changed anything.
    Program(fn(&mut Program, &PrimaryMap<FunctionId, Analyses>) -> bool),
}

/// Every pass.
pub static PASSES: &[Pass] = &[
    Pass {
        name: "sccp",
        level: Level::O1,
        summary: "replaces variables by the constants they always hold, and removes code that cannot run",
        scope: Scope::Function(sccp::run),
    },
    Pass {
        name: "copy-prop",
        level: Level::O1,
        summary: "reads through copies, and through φs that only ever hold one value",
        scope: Scope::Function(copy_prop::run),
    },
    Pass {
        name: "dce",
        level: Level::O1,
        summary: "removes φs and instructions that nothing visible depends on",
        scope: Scope::Function(dce::run),
    },
    Pass {
        name: "simplify-cfg",
        level: Level::O1,
        summary: "folds decided branches, bypasses empty blocks and merges straight lines",
        scope: Scope::Function(simplify_cfg::run),
    },
    Pass {
        name: "tail-calls",
        level: Level::O2,
        summary: "turns a function's calls to itself in tail position into a loop",
        scope: Scope::Recursion(tail_calls::run),
    },
    Pass {
        name: "inline",
        level: Level::O2,
        summary: "replaces calls by the bodies of their callees, within a size budget, and drops unused functions",
        scope: Scope::Program(inline::run),
    },
    Pass {
        name: "thread-jumps",
        level: Level::O2,
        summary: "sends an edge that decides the next branch straight to the outcome",
        scope: Scope::Function(thread_jumps::run),
    },
    Pass {
        name: "gvn",
        level: Level::O2,
        summary: "simplifies expressions, and reuses values, loads and stored elements that are already at hand",
        scope: Scope::Memory(gvn::run),
    },
    Pass {
        name: "ranges",
        level: Level::O2,
        summary: "folds the comparisons, branches and divisions that the ranges of their operands decide",
        scope: Scope::Function(ranges::run),
    },
    Pass {
        name: "rotate",
        level: Level::O2,
        summary: "moves each loop's test to its bottom, with a copy in front as a guard",
        scope: Scope::Function(rotate::run),
    },
    Pass {
        name: "reassociate",
        level: Level::O2,
        summary: "regroups sums in loops so that their invariant terms can leave together",
        scope: Scope::Function(reassociate::run),
    },
    Pass {
        name: "licm",
        level: Level::O2,
        summary: "moves what is the same every time round out of its loops",
        scope: Scope::Memory(licm::run),
    },
    Pass {
        name: "version",
        level: Level::O2,
        summary: "tests in front of a loop the invariant loads under its branches, so that gvn can reuse them",
        scope: Scope::Memory(version::run),
    },
    Pass {
        name: "peel",
        level: Level::O2,
        summary: "copies a loop's first round, so that gvn can reuse invariant loads and divisions",
        scope: Scope::Memory(peel::run),
    },
    Pass {
        name: "unroll",
        level: Level::O2,
        summary: "puts two rounds in a small loop whose φs would otherwise cost copies",
        scope: Scope::Function(unroll::run),
    },
    Pass {
        name: "hoist",
        level: Level::O2,
        summary: "computes before a branch what both of its sides compute",
        scope: Scope::Function(hoist::run),
    },
    Pass {
        name: "schedule",
        level: Level::O2,
        summary: "puts instructions directly before the readers that the VM fuses them with",
        scope: Scope::Function(schedule::run),
    },
    Pass {
        name: "layout",
        level: Level::O2,
        summary: "orders the blocks so that loops are contiguous and few gotos run",
        scope: Scope::Function(layout::run),
    },
];

impl Pass {
    /// The pass with this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        PASSES.iter().find(|pass| pass.name == name)
    }
}

/// How hard the optimizer works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// No pass.
    O0,
    /// Constants, copies, dead code and clean-up.
    O1,
    /// Everything.
    #[default]
    O2,
}

impl Level {
    /// The passes of this level, in order. Some come more than once.
    pub fn passes(self) -> Vec<&'static Pass> {
        let names = match self {
            Self::O0 => "",
            Self::O1 => "sccp copy-prop dce simplify-cfg dce",
            // Calls first, then values, then loops, and last the order of what is left.
            Self::O2 => {
                "copy-prop dce tail-calls inline \
                 sccp simplify-cfg thread-jumps gvn ranges dce simplify-cfg \
                 rotate thread-jumps reassociate licm version peel gvn simplify-cfg \
                 copy-prop hoist dce simplify-cfg unroll schedule layout"
            }
        };
        names.split_whitespace().map(|name| Pass::named(name).expect("each is in the table")).collect()
    }
}
