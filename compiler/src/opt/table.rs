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
#[rustfmt::skip]
pub static PASSES: &[Pass] = &[
    Pass::new("sccp", Level::O1, Scope::Function(sccp::run),
        "replaces variables by the constants they always hold, and removes code that cannot run"),
    Pass::new("copy-prop", Level::O1, Scope::Function(copy_prop::run),
        "reads through copies, and through φs that only ever hold one value"),
    Pass::new("dce", Level::O1, Scope::Function(dce::run),
        "removes φs and instructions that nothing visible depends on"),
    Pass::new("simplify-cfg", Level::O1, Scope::Function(simplify_cfg::run),
        "folds decided branches, bypasses empty blocks and merges straight lines"),
    Pass::new("tail-calls", Level::O2, Scope::Recursion(tail_calls::run),
        "turns a function's calls to itself in tail position into a loop"),
    Pass::new("inline", Level::O2, Scope::Program(inline::run),
        "replaces calls by the bodies of their callees, within a size budget, and drops unused functions"),
    Pass::new("thread-jumps", Level::O2, Scope::Function(thread_jumps::run),
        "sends an edge that decides the next branch straight to the outcome"),
    Pass::new("gvn", Level::O2, Scope::Memory(gvn::run),
        "simplifies expressions, and reuses values, loads and stored elements that are already at hand"),
    Pass::new("ranges", Level::O2, Scope::Function(ranges::run),
        "folds the comparisons, branches and divisions that the ranges of their operands decide"),
    Pass::new("rotate", Level::O2, Scope::Function(rotate::run),
        "moves each loop's test to its bottom, with a copy in front as a guard"),
    Pass::new("reassociate", Level::O2, Scope::Function(reassociate::run),
        "regroups sums in loops so that their invariant terms can leave together"),
    Pass::new("licm", Level::O2, Scope::Memory(licm::run),
        "moves what is the same every time round out of its loops"),
    Pass::new("version", Level::O2, Scope::Memory(version::run),
        "tests in front of a loop the invariant loads under its branches, so that gvn can reuse them"),
    Pass::new("peel", Level::O2, Scope::Memory(peel::run),
        "copies a loop's first round, so that gvn can reuse invariant loads and divisions"),
    Pass::new("unroll", Level::O2, Scope::Function(unroll::run),
        "puts two rounds in a small loop whose φs would otherwise cost copies"),
    Pass::new("hoist", Level::O2, Scope::Function(hoist::run),
        "computes before a branch what both of its sides compute"),
    Pass::new("schedule", Level::O2, Scope::Function(schedule::run),
        "puts instructions directly before the readers that the VM fuses them with"),
    Pass::new("layout", Level::O2, Scope::Function(layout::run),
        "orders the blocks so that loops are contiguous and few gotos run"),
];

impl Pass {
    const fn new(name: &'static str, level: Level, scope: Scope, summary: &'static str) -> Self {
        Self { name, level, summary, scope }
    }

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
