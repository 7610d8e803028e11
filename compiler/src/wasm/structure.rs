//! From a reducible flow graph to nested `block`, `loop` and `if` (Ramsey, "Beyond Relooper", 2022).
//!
//! WebAssembly has no `goto`. A `br` goes to the start of a `loop` around it, or to the end of a `block`
//! around it. The dominator tree tells where those must stand:
//!
//! - A *loop header* wraps its subtree in a `loop`, to which its back edges go.
//! - A *merge node* has several forward edges into it. It follows a `block` that wraps the code of its
//!   immediate dominator, and so every one of those edges.
//! - Any other node has one way in, and stands in the place of that edge.
//!
//! Three things differ from the paper, all to keep long programs shallow. The way out of a loop follows
//! the `loop`, as a merge node does. An `if` needs no `else`, since no arm falls through. And what is
//! left to do is on a stack of its own, where the paper recurses.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::{
    analysis::{Cfg, Dominators, Loops, table},
    bytecode::{BasicBlock, Comparison, Flow, Function, Instruction},
    ir::BlockId,
};

/// One line of structured code. A label counts the constructs that lie between a branch and its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Control {
    /// The instructions of a basic block, without its jump.
    Code(BasicBlock),
    Block,
    Loop,
    If(Comparison),
    End,
    Branch(u32),
    BranchIf(Comparison, u32),
}

impl Control {
    /// By how much it changes the number of constructs that are open.
    pub(super) fn nesting(self) -> i32 {
        match self {
            Self::Block | Self::Loop | Self::If(_) => 1,
            Self::End => -1,
            Self::Code(_) | Self::Branch(_) | Self::BranchIf(..) => 0,
        }
    }
}

/// The structured code of `function`, whose graph is reducible and has no unreachable block.
pub(super) fn structure(function: &Function, flow: &Flow) -> Vec<Control> {
    let nodes: Vec<_> = flow.blocks().map(node).collect();
    let edges_from = |from| flow.successors(function, from).map(move |to| (node(from), node(to)));
    let cfg = Cfg::from_edges(nodes.len(), nodes[0], &flow.blocks().flat_map(edges_from).collect::<Vec<_>>());
    let dominators = Dominators::of_graph(&cfg, &nodes);
    let loops = Loops::new(&cfg, &dominators);
    let mut translation = Translation {
        function,
        flow,
        followers: followers(&cfg, &dominators, &loops),
        loops,
        context: Context {
            depth: 0,
            loop_headed_by: table(nodes.len()),
            block_followed_by: table(nodes.len()),
        },
        tasks: vec![Task::Tree(nodes[0])],
        code: Vec::new(),
    };
    while let Some(task) = translation.tasks.pop() {
        match task {
            Task::Tree(root) => translation.do_tree(root),
            Task::End(construct) => translation.close(construct),
        }
    }
    translation.code
}

fn node(block: BasicBlock) -> BlockId {
    BlockId::new(block.index())
}

/// The nodes that stand after the `block`s that one node opens, the last first.
#[derive(Clone, Default)]
struct Followers {
    /// The ways out of the loop that it heads.
    exits: Vec<BlockId>,
    /// Its other children that are merge nodes.
    merge_nodes: Vec<BlockId>,
}

fn followers(cfg: &Cfg, dominators: &Dominators, loops: &Loops) -> SecondaryMap<BlockId, Followers> {
    let loops_around = |node| loops.depth(node) - usize::from(loops.headed_by(node).is_some());
    let is_merge_node =
        |node| cfg.predecessors(node).iter().filter(|&&from| loops.precedes(from, node)).count() > 1;
    // The headers of the loops that have `parent`, the outermost first.
    let mut headers = Vec::new();
    let mut left_loop = table::<BlockId, Option<BlockId>>(cfg.node_count());
    for &parent in loops.order() {
        headers.truncate(loops_around(parent));
        headers.extend(loops.headed_by(parent).map(|_| parent));
        for &child in dominators.children(parent) {
            left_loop[child] = headers.get(loops_around(child)).copied();
        }
    }
    let mut followers = table::<BlockId, Followers>(cfg.node_count());
    for &child in loops.order().iter().rev() {
        match (left_loop[child], dominators.immediate(child)) {
            (Some(header), _) => followers[header].exits.push(child),
            (None, Some(parent)) if is_merge_node(child) => followers[parent].merge_nodes.push(child),
            _ => {}
        }
    }
    followers
}

/// The constructs that are open, and the depth of each that a branch can name.
struct Context {
    depth: u32,
    loop_headed_by: SecondaryMap<BlockId, Option<u32>>,
    block_followed_by: SecondaryMap<BlockId, Option<u32>>,
}

enum Task {
    Tree(BlockId),
    End(Control),
}

struct Translation<'a> {
    function: &'a Function,
    flow: &'a Flow,
    loops: Loops,
    followers: SecondaryMap<BlockId, Followers>,
    context: Context,
    /// What comes after the code so far, the next on top.
    tasks: Vec<Task>,
    code: Vec<Control>,
}

impl Translation<'_> {
    /// Translates `root` and all that it dominates.
    fn do_tree(&mut self, root: BlockId) {
        let Followers { exits, merge_nodes } = std::mem::take(&mut self.followers[root]);
        self.blocks_followed_by(exits);
        if self.loops.headed_by(root).is_some() {
            self.context.loop_headed_by[root] = Some(self.open(Control::Loop));
        }
        self.blocks_followed_by(merge_nodes);
        self.node_within(root);
    }

    fn blocks_followed_by(&mut self, followers: Vec<BlockId>) {
        for follower in followers {
            self.tasks.push(Task::Tree(follower));
            self.context.block_followed_by[follower] = Some(self.open(Control::Block));
        }
    }

    /// Translates one node, within the constructs that it has opened.
    fn node_within(&mut self, source: BlockId) {
        let (block, next) = (BasicBlock::new(source.index()), BlockId::new(source.index() + 1));
        self.code.push(Control::Code(block));
        match self.function.code[self.flow.last(block)] {
            Instruction::Return { .. } => {}
            Instruction::Jump { target } => self.do_branch(source, node(self.flow.block_at(target))),
            Instruction::Branch { condition, target } => {
                let target = node(self.flow.block_at(target));
                // If either edge goes back, that one gets the `br_if`, and a round takes one branch.
                let goes_back = !self.loops.precedes(source, next);
                if let Some(label) = self.label(source, target).filter(|_| !goes_back) {
                    self.code.push(Control::BranchIf(condition, label));
                    self.do_branch(source, next);
                } else if let Some(label) = self.label(source, next) {
                    self.code.push(Control::BranchIf(condition.negated(), label));
                    self.do_branch(source, target);
                } else {
                    self.do_branch(source, target);
                    self.open(Control::If(condition.negated()));
                    self.do_branch(source, next);
                }
            }
            _ => self.do_branch(source, next),
        }
    }

    /// Translates an edge: as a `br`, or else as the code of its target.
    fn do_branch(&mut self, source: BlockId, target: BlockId) {
        match self.label(source, target) {
            Some(label) => self.code.push(Control::Branch(label)),
            None => self.tasks.push(Task::Tree(target)),
        }
    }

    /// The label of the construct by which an edge reaches its target, if there is one.
    fn label(&self, source: BlockId, target: BlockId) -> Option<u32> {
        let Context { depth, loop_headed_by, block_followed_by } = &self.context;
        let is_forward = self.loops.precedes(source, target);
        Some(depth - if is_forward { block_followed_by[target]? } else { loop_headed_by[target]? })
    }

    /// Starts a construct, which ends after the tasks that are added from now on. Gives its depth.
    fn open(&mut self, construct: Control) -> u32 {
        self.code.push(construct);
        self.tasks.push(Task::End(construct));
        self.context.depth += 1;
        self.context.depth
    }

    fn close(&mut self, construct: Control) {
        if construct == Control::Block {
            // A branch to where control would fall anyway is left out.
            let ends = self.code.iter().rev().take_while(|&&line| line == Control::End).count();
            let last = self.code.len() - ends - 1;
            if self.code[last] == Control::Branch(ends as u32) {
                self.code.remove(last);
            }
        }
        self.code.push(Control::End);
        self.context.depth -= 1;
    }
}
