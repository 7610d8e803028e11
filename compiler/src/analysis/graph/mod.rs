//! The flow graph: its orders, dominators, frontiers and loops.

mod cfg;
mod dominators;
mod flow_graph;
mod frontier;
mod loops;
mod scoped;
mod semi_nca;

pub use cfg::{Cfg, Graph};
pub use dominators::Dominators;
pub use flow_graph::FlowGraph;
pub use frontier::Frontiers;
pub use loops::{LoopId, Loops};
pub(crate) use scoped::Scoped;
pub(crate) use semi_nca::immediate_dominators;
