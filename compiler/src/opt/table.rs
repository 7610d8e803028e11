//! The passes, and the order in which each level runs them.

use cranelift_entity::PrimaryMap;

use super::{
    calls::*,
    control::*,
    loops::*,
    tools::{Analyses, Budget, Changed, Remarks},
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
    /// One line on what it does.
    pub summary: &'static str,
    pub(super) scope: Scope,
}

/// What a pass works on, with the function that does the work.
#[derive(Clone, Copy, Debug)]
pub(super) enum Scope {
    /// One function at a time.
    Function(fn(&mut Function, &Analyses, &mut Remarks) -> Changed),
    /// One function at a time, knowing which calls are to itself.
    Recursion(fn(&mut Function, &Analyses, FunctionId, &mut Remarks) -> Changed),
    /// One function at a time, with a budget for the code and the φ operands that it adds.
    Copying(fn(&mut Function, &Analyses, &Budget, &mut Remarks) -> Changed),
    /// One function at a time, knowing which arrays may alias and what calls do to them.
    Memory(fn(&mut Function, &Analyses, Memory, &mut Remarks) -> Changed),
    /// Both of those.
    CopyingWithMemory(fn(&mut Function, &Analyses, Memory, &Budget, &mut Remarks) -> Changed),
    /// The whole program. It tells whether it changed anything.
    Program(fn(&mut Program, &PrimaryMap<FunctionId, Analyses>, &Budget, &mut Remarks) -> bool),
}

/// Every pass.
#[rustfmt::skip]
pub static PASSES: &[Pass] = &[
    Pass::new("sccp", Scope::Function(sccp::run),
        "replaces variables by the constants they always hold, and removes code that cannot run"),
    Pass::new("copy-prop", Scope::Function(copy_prop::run),
        "reads through copies, and through φs that only ever hold one value"),
    Pass::new("dce", Scope::Function(dce::run),
        "removes φs and instructions that nothing visible depends on"),
    Pass::new("simplify-cfg", Scope::Copying(simplify_cfg::run),
        "folds decided branches, bypasses empty blocks and merges straight lines"),
    Pass::new("tail-calls", Scope::Recursion(tail_calls::run),
        "turns a function's calls to itself in tail position into a loop"),
    Pass::new("inline", Scope::Program(inline::run),
        "replaces calls by the bodies of their callees, within a size budget, and drops unused functions"),
    Pass::new("thread-jumps", Scope::Copying(thread_jumps::run),
        "sends an edge that decides the next branch straight to the outcome"),
    Pass::new("gvn", Scope::Memory(gvn::run),
        "simplifies expressions, and reuses values, loads and stored elements that are already at hand"),
    Pass::new("ranges", Scope::Function(ranges::run),
        "folds the comparisons, branches and divisions that the ranges of their operands decide"),
    Pass::new("full-unroll", Scope::Copying(full_unroll::run),
        "replaces a loop of a few known rounds by a copy of its body for each"),
    Pass::new("rotate", Scope::Copying(rotate::run),
        "moves each loop's test to its bottom, with a copy in front as a guard"),
    Pass::new("reassociate", Scope::Function(reassociate::run),
        "regroups sums in loops so that their invariant terms can leave together"),
    Pass::new("licm", Scope::Memory(licm::run),
        "moves what is the same every time round out of its loops"),
    Pass::new("version", Scope::CopyingWithMemory(version::run),
        "tests in front of a loop the invariant loads under its branches, so that gvn can reuse them"),
    Pass::new("peel", Scope::CopyingWithMemory(peel::run),
        "copies a loop's first round, so that gvn can reuse invariant loads and divisions"),
    Pass::new("unroll", Scope::Copying(unroll::run),
        "puts two rounds in a small loop whose φs would otherwise cost copies"),
    Pass::new("hoist", Scope::Function(hoist::run),
        "computes before a branch what both of its sides compute"),
    Pass::new("schedule", Scope::Copying(schedule::run),
        "puts instructions directly before the readers that the VM fuses them with"),
    Pass::new("layout", Scope::Function(layout::run),
        "orders the blocks so that loops are contiguous and few gotos run"),
];

impl Pass {
    const fn new(name: &'static str, scope: Scope, summary: &'static str) -> Self {
        Self { name, summary, scope }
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
    /// Every pass that makes programs faster.
    #[default]
    O2,
}

impl Level {
    /// The passes of this level, in order. Some come more than once.
    pub fn passes(self) -> Vec<&'static Pass> {
        let names = match self {
            Self::O0 => "",
            Self::O1 => "sccp copy-prop dce simplify-cfg dce",
            // Calls first, then values, then loops, and last the order of what is left. Threading can
            // remove the test of a flag that was rotated, and the loop's next test then takes its turn.
            Self::O2 => {
                "copy-prop dce tail-calls inline \
                 sccp simplify-cfg thread-jumps gvn simplify-cfg full-unroll \
                 rotate thread-jumps rotate licm version peel gvn simplify-cfg \
                 dce simplify-cfg schedule layout"
            }
        };
        names.split_whitespace().map(|name| Pass::named(name).expect("each is in the table")).collect()
    }
}
