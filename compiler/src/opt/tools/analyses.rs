//! The analyses that passes share, kept for as long as a function's graph stays the same.

use std::cell::OnceCell;

use cranelift_entity::EntitySet;

use crate::{
    analysis::{Cfg, Dominators, Loops},
    ir::{BlockId, Function},
};

/// How much of a function a pass changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Changed {
    Nothing,
    /// φs, instructions or operands, but no block and no edge.
    Code,
    /// Blocks, edges or the layout, so that the [`Analyses`] are out of date.
    Graph,
    /// The graph, leaving copies and chains of jumps that the driver then clears away.
    Untidy,
}

impl Changed {
    /// This, if the change `happened`, and otherwise nothing.
    pub(crate) fn only_if(self, happened: bool) -> Self {
        if happened { self } else { Self::Nothing }
    }
}

/// The analyses of one function's graph, each computed when it is first wanted. A pass asks for them
/// before it changes the graph.
#[derive(Debug, Default)]
pub(crate) struct Analyses {
    cfg: OnceCell<Cfg>,
    dominators: OnceCell<Dominators>,
    jumps_back: OnceCell<bool>,
    loops: OnceCell<Loops>,
}

impl Analyses {
    pub(crate) fn of_graph(cfg: Cfg) -> Self {
        Self { cfg: cfg.into(), ..Self::default() }
    }

    pub(crate) fn cfg(&self, function: &Function) -> &Cfg {
        self.cfg.get_or_init(|| Cfg::new(function))
    }

    pub(crate) fn dominators(&self, function: &Function) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(function, self.cfg(function)))
    }

    /// How the blocks nest in loops, even if there are none.
    pub(crate) fn nesting(&self, function: &Function) -> &Loops {
        self.loops.get_or_init(|| Loops::new(self.cfg(function), self.dominators(function)))
    }

    /// Whether `block` is outside the loops of the main program, where no copying can pay.
    pub(crate) fn runs_once(&self, function: &Function, block: BlockId) -> bool {
        function.signature.name.is_none()
            && self.loops(function).is_none_or(|loops| loops.innermost(block).is_none())
    }

    /// The loops, if there are any. Most functions are seen to have none without any analysis.
    pub(crate) fn loops(&self, function: &Function) -> Option<&Loops> {
        let may_have_loops = *self.jumps_back.get_or_init(|| jumps_back(function));
        may_have_loops.then(|| self.nesting(function)).filter(|loops| !loops.is_empty())
    }
}

/// Whether some edge goes back in the layout, as one of every cycle must.
fn jumps_back(function: &Function) -> bool {
    let mut seen = EntitySet::with_capacity(function.blocks.len());
    function
        .laid_out()
        .any(|(id, block)| seen.insert(id) && block.terminator.successors().any(|next| seen.contains(next)))
}
