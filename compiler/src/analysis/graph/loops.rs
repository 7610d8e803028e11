//! Natural loops and how they nest.
//!
//! A back edge goes from a latch to a header that dominates it. The header's loop is every block that
//! reaches a latch without passing the header. A cycle with several ways in has no such header: it is
//! no loop here, and only a part of whatever loop surrounds it.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};

use super::{Cfg, Dominators};
use crate::{
    analysis::{find_root, table},
    ir::BlockId,
};

/// A loop of one function. An inner loop has a lower id than those around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LoopId(u32);
entity_impl!(LoopId, "loop");

/// The loops of a function.
#[derive(Clone, Debug)]
pub struct Loops {
    loops: PrimaryMap<LoopId, Loop>,
    innermost: SecondaryMap<BlockId, PackedOption<LoopId>>,
    order: Vec<BlockId>,
    positions: SecondaryMap<BlockId, u32>,
}

#[derive(Clone, Debug)]
struct Loop {
    header: BlockId,
    parent: Option<LoopId>,
    depth: u32,
    /// How many blocks it has, with those of its inner loops.
    size: u32,
}

impl Loops {
    /// Finds the loops of a graph whose blocks are all reachable.
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut found = Self {
            loops: PrimaryMap::new(),
            innermost: table(cfg.node_count()),
            order: cfg.reverse_postorder().to_vec(),
            positions: table(cfg.node_count()),
        };
        found.discover(cfg, dominators);
        found.arrange(cfg);
        found
    }

    /// Searches back from the latches of each header, inner headers first. An inner loop is crossed in
    /// one step, so that each block is visited once.
    fn discover(&mut self, cfg: &Cfg, dominators: &Dominators) {
        // A union-find forest, whose roots are the loops that have no parent yet.
        let mut outer = PrimaryMap::<LoopId, LoopId>::new();
        let mut worklist = Vec::new();
        for &header in cfg.reverse_postorder().iter().rev() {
            worklist
                .extend(cfg.predecessors(header).iter().filter(|&&from| dominators.dominates(header, from)));
            if worklist.is_empty() {
                continue;
            }
            let id = outer.push(self.loops.push(Loop { header, parent: None, depth: 1, size: 1 }));
            self.innermost[header] = id.into();
            while let Some(block) = worklist.pop() {
                let Some(inner) = self.innermost[block].expand() else {
                    self.innermost[block] = id.into();
                    self.loops[id].size += 1;
                    worklist.extend(cfg.predecessors(block));
                    continue;
                };
                let inner = find_root(&mut outer, inner);
                if inner != id {
                    (outer[inner], self.loops[inner].parent) = (id, Some(id));
                    self.loops[id].size += self.loops[inner].size;
                    worklist.extend(cfg.predecessors(self.loops[inner].header));
                }
            }
        }
    }

    /// Sorts the blocks: a header reserves room for its whole loop, which is filled in reverse postorder.
    fn arrange(&mut self, cfg: &Cfg) {
        let (mut next_outside, mut next_inside) = (0, SecondaryMap::<LoopId, u32>::new());
        for &block in cfg.reverse_postorder() {
            let headed = self.headed_by(block);
            let around = self.around(block);
            let next = around.map_or(&mut next_outside, |id| &mut next_inside[id]);
            let position = *next;
            *next += headed.map_or(1, |id| self.loops[id].size);
            if let Some(id) = headed {
                next_inside[id] = position + 1;
                self.loops[id].depth += around.map_or(0, |parent| self.loops[parent].depth);
            }
            self.order[position as usize] = block;
            self.positions[block] = position;
        }
    }

    /// Every loop, inner before outer and later before earlier.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = LoopId> + use<> {
        self.loops.keys()
    }

    /// Whether there is no loop.
    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    /// The one block by which the loop is entered.
    pub fn header(&self, id: LoopId) -> BlockId {
        self.loops[id].header
    }

    /// The loop just around this one.
    pub fn parent(&self, id: LoopId) -> Option<LoopId> {
        self.loops[id].parent
    }

    /// The innermost loop that has `block`.
    pub fn innermost(&self, block: BlockId) -> Option<LoopId> {
        self.innermost[block].expand()
    }

    /// The loop whose header is `block`.
    pub fn headed_by(&self, block: BlockId) -> Option<LoopId> {
        self.innermost(block).filter(|&id| self.header(id) == block)
    }

    /// The innermost loop that has `block`, other than as its header.
    pub fn around(&self, block: BlockId) -> Option<LoopId> {
        self.headed_by(block).map_or(self.innermost(block), |id| self.parent(id))
    }

    /// How many loops have `block`.
    pub fn depth(&self, block: BlockId) -> usize {
        self.innermost(block).map_or(0, |id| self.loops[id].depth as usize)
    }

    /// Every block, in an order in which each loop is contiguous, and only edges that close a cycle go back.
    pub fn order(&self) -> &[BlockId] {
        &self.order
    }

    /// Whether the first block comes before the second in [`Self::order`].
    pub fn precedes(&self, first: BlockId, second: BlockId) -> bool {
        self.positions[first] < self.positions[second]
    }

    /// The blocks of a loop and of its inner loops, the header first.
    pub fn blocks(&self, id: LoopId) -> &[BlockId] {
        &self.order[self.positions[self.header(id)] as usize..][..self.loops[id].size as usize]
    }

    /// Whether `block` is in the loop, or in one of its inner loops.
    pub fn contains(&self, id: LoopId, block: BlockId) -> bool {
        self.positions[block].wrapping_sub(self.positions[self.header(id)]) < self.loops[id].size
    }

    /// The blocks inside the loop that go back to its header.
    pub fn latches(&self, id: LoopId, cfg: &Cfg) -> impl Iterator<Item = BlockId> {
        cfg.predecessors(self.header(id)).iter().copied().filter(move |&from| self.contains(id, from))
    }

    /// The blocks outside the loop that go to its header.
    pub fn entrances(&self, id: LoopId, cfg: &Cfg) -> impl Iterator<Item = BlockId> {
        cfg.predecessors(self.header(id)).iter().copied().filter(move |&from| !self.contains(id, from))
    }
}
