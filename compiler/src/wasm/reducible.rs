//! Gives every cycle a single entrance, since that is the only kind of loop that WebAssembly has.
//!
//! An edge that closes a cycle, and whose target does not dominate its source, is a *side entrance*.
//! The entrances of such a cycle are siblings in the dominator tree. So their parent gets one new
//! child, a *dispatcher*, which goes on to the sibling whose number is in a variable. The parent's own
//! edges and the side entrances set that variable, and go to the dispatcher. It then dominates all the
//! siblings, which makes it the header of an ordinary loop.
//!
//! Copying blocks, as Ramsey does, spares the variable but can take exponential room. This adds two
//! blocks for each edge at most.

use simp_runtime::BinaryOperator;

use crate::{
    analysis::{Cfg, Dominators},
    ir::{Binary, Block, BlockId, Function, Instruction, Name, Operand, Origin, Terminator, Variable},
};

/// Makes `function`, which has no φs, reducible.
pub(super) fn make_reducible(function: &mut Function) {
    let cfg = function.reachable_graph();
    let dominators = Dominators::new(function, &cfg);
    let parent_of = |&(_, to): &(BlockId, BlockId)| dominators.immediate(to);
    let mut entrances = side_entrances(function, &cfg, &dominators);
    entrances.sort_by_key(parent_of);
    for group in entrances.chunk_by(|first, second| parent_of(first) == parent_of(second)) {
        let parent = parent_of(&group[0]).expect("the entry is in no cycle");
        let own = cfg.successors(parent).iter().map(|&to| (parent, to));
        let edges: Vec<_> =
            own.filter(|edge| parent_of(edge) == Some(parent)).chain(group.to_vec()).collect();
        let origin = function.blocks[parent].terminator_origin;
        let choice = function.variables.add(Name::Temporary(0));
        Dispatcher { function, choice, origin }.take_over(&edges);
    }
}

fn side_entrances(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Vec<(BlockId, BlockId)> {
    let (mut passed, mut entrances) = (function.block_table::<bool>(), Vec::new());
    for &from in cfg.reverse_postorder() {
        passed[from] = true;
        let entered =
            cfg.successors(from).iter().filter(|&&to| passed[to] && !dominators.dominates(to, from));
        entrances.extend(entered.map(|&to| (from, to)));
    }
    entrances
}

struct Dispatcher<'a> {
    function: &'a mut Function,
    /// Holds the number of the block that control is on its way to.
    choice: Variable,
    origin: Origin,
}

impl Dispatcher<'_> {
    fn take_over(&mut self, edges: &[(BlockId, BlockId)]) {
        let mut targets: Vec<_> = edges.iter().map(|&(_, to)| to).collect();
        targets.sort_unstable();
        targets.dedup();
        let header = self.search(&targets);
        for &(from, to) in edges {
            let detour =
                self.add(Instruction::copy(self.choice, number(to), self.origin), Terminator::Jump(header));
            self.function.blocks[from].retarget(to, detour);
        }
    }

    /// The start of a binary search for the chosen one among `targets`.
    fn search(&mut self, targets: &[BlockId]) -> BlockId {
        let (low @ [_, ..], high) = targets.split_at(targets.len() / 2) else { return targets[0] };
        let is_low = self.function.variables.add(Name::Temporary(0));
        let operation = Binary::new(self.choice.into(), BinaryOperator::Less, number(high[0])).into();
        let (if_true, if_false) = (self.search(low), self.search(high));
        self.add(
            Instruction { destination: Some(is_low), operation, origin: self.origin },
            Terminator::Branch { condition: is_low.into(), if_true, if_false },
        )
    }

    fn add(&mut self, instruction: Instruction, terminator: Terminator) -> BlockId {
        let block = Block { instructions: vec![instruction], ..Block::new(terminator, self.origin) };
        let id = self.function.blocks.push(block);
        self.function.layout.push(id);
        id
    }
}

fn number(block: BlockId) -> Operand {
    Operand::Constant(block.as_u32().into())
}
