//! The prover's own flow graph, with dominators and frontiers after Cooper, Harvey and Kennedy (2001).
//!
//! A verdict needs only the edges. Dominance serves to explain it, and to name the flavour.

use std::ops::Range;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};

use simp_compiler::{import::Subject, ir::Statement};

/// A basic block of the submission.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub(super) struct Block(u32);
entity_impl!(Block, "block");

/// The block before the first line. It has no lines, and assigns the parameters.
pub(super) const WAY_IN: Block = Block(0);

/// A moment in a block: its φs have run, and so have its lines before the position `end`.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) block: Block,
    pub(super) end: usize,
}

/// The blocks that can run, in the order of the text.
#[derive(Default)]
pub(super) struct Flow {
    pub(super) lines: PrimaryMap<Block, Range<usize>>,
    pub(super) predecessors: SecondaryMap<Block, Vec<Block>>,
    pub(super) successors: SecondaryMap<Block, Vec<Block>>,
    pub(super) frontiers: SecondaryMap<Block, Vec<Block>>,
    /// The immediate dominator. That of the way in is itself.
    parents: SecondaryMap<Block, Option<Block>>,
    blocks: Vec<Block>,
}

impl Flow {
    pub(super) fn new(subject: &Subject<'_>) -> Self {
        let mut flow = Self::default();
        flow.find_blocks(subject);
        for from in flow.lines.keys() {
            let next: Vec<usize> = match flow.lines[from].clone().last() {
                Some(last) => subject.function.successors(last).collect(),
                None => vec![0],
            };
            flow.successors[from] = next.into_iter().map(|position| flow.blocks[position]).collect();
            flow.successors[from].iter().for_each(|&to| flow.predecessors[to].push(from));
        }
        flow.find_dominators();
        flow.find_frontiers();
        flow
    }

    /// The block of the line at `position`.
    pub(super) fn block(&self, position: usize) -> Block {
        self.blocks[position]
    }

    pub(super) fn end_of(&self, block: Block) -> Point {
        Point { block, end: self.lines[block].end }
    }

    /// `block`, and then the blocks that dominate it, from the nearest on.
    pub(super) fn dominators(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(block), |&below| self.parents[below].filter(|_| below != WAY_IN))
    }

    /// The frontiers of the blocks in `pending`, and those of what is found, and so on.
    pub(super) fn iterated_frontier(&self, mut pending: Vec<Block>) -> Vec<Block> {
        let (mut found, mut seen) = (Vec::new(), EntitySet::new());
        while let Some(block) = pending.pop() {
            for &join in self.frontiers[block].iter().filter(|&&join| seen.insert(join)) {
                found.push(join);
                pending.push(join);
            }
        }
        found
    }

    fn find_blocks(&mut self, subject: &Subject<'_>) {
        let function = subject.function;
        let mut starts = vec![false; function.lines.len() + 1];
        starts[0] = true;
        for (position, line) in subject.reachable_lines() {
            starts[position] |= !line.phis.is_empty();
            if let Some(target) = line.statement.target().and_then(|label| function.position(label)) {
                starts[target] = true;
            }
            starts[position + 1] |= line.statement.target().is_some() || line.statement == Statement::Return;
        }
        self.blocks = vec![WAY_IN; function.lines.len()];
        let mut block = self.lines.push(0..0);
        for (position, _) in subject.reachable_lines() {
            if starts[position] {
                block = self.lines.push(position..position);
            }
            self.lines[block].end += 1;
            self.blocks[position] = block;
        }
    }

    fn postorder(&self) -> Vec<Block> {
        let (mut order, mut seen) = (Vec::new(), EntitySet::new());
        let mut path = vec![(WAY_IN, self.successors[WAY_IN].iter())];
        while let Some((block, untried)) = path.last_mut() {
            match untried.find(|&&next| seen.insert(next)) {
                Some(&next) => path.push((next, self.successors[next].iter())),
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order
    }

    /// A block's parent is where the paths up from its predecessors meet. Repeat until none changes.
    fn find_dominators(&mut self) {
        let (order, mut numbers) = (self.postorder(), SecondaryMap::<Block, usize>::new());
        order.iter().enumerate().for_each(|(number, &block)| numbers[block] = number);
        self.parents[WAY_IN] = Some(WAY_IN);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in order.iter().rev().skip(1) {
                let known =
                    self.predecessors[block].iter().copied().filter(|&from| self.parents[from].is_some());
                let parent = known.reduce(|mut one, mut other| {
                    while one != other {
                        let lower = if numbers[one] < numbers[other] { &mut one } else { &mut other };
                        *lower = self.parents[*lower].expect("the way up from a known block is known");
                    }
                    one
                });
                changed |= std::mem::replace(&mut self.parents[block], parent) != parent;
            }
        }
    }

    /// A join is in the frontier of each block on the way up from a predecessor to the join's parent.
    fn find_frontiers(&mut self) {
        for join in self.lines.keys() {
            for &from in &self.predecessors[join] {
                let mut runner = from;
                while Some(runner) != self.parents[join] && self.frontiers[runner].last() != Some(&join) {
                    self.frontiers[runner].push(join);
                    runner = self.parents[runner].expect("every block can run");
                }
            }
        }
    }
}
