//! Relocated code as the course lists it: each copy has the label of the instruction beside it.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::relabel::relabel_with_repeats;
use crate::ir::{BlockId, BlockLabels, FunctionId, ListedFunction, Listing, Program};

/// A program whose φs have been turned into copies.
#[derive(Clone, Debug)]
pub struct Relocated {
    /// The program, which has no φs and may assign a variable many times.
    pub program: Program,
    pub(super) added: PrimaryMap<FunctionId, SecondaryMap<BlockId, Added>>,
}

/// What relocation added to a block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Added {
    pub(super) leading_copies: usize,
    pub(super) trailing_copies: usize,
    /// Whether the block splits the edge along which an `ifn` falls through.
    pub(super) continues_branch: bool,
}

impl Relocated {
    /// The listing in which each copy has the label of the instruction that it was put beside.
    pub fn listing(&self) -> Listing {
        let (listing, block_labels) = Listing::with_block_labels(&self.program);
        let repeats: PrimaryMap<FunctionId, Vec<bool>> = listing
            .functions
            .iter()
            .map(|(id, listed)| self.repeats(id, listed, &block_labels[id]))
            .collect();
        relabel_with_repeats(listing, |function, position| repeats[function][position])
    }

    /// For each line of a function, whether it has the label of the line before.
    fn repeats(&self, id: FunctionId, listed: &ListedFunction, labels: &BlockLabels) -> Vec<bool> {
        let mut repeats = vec![false; listed.lines.len()];
        let mut end = repeats.len();
        for (block_id, block) in self.program.functions[id].laid_out().rev() {
            let Some(start) = listed.position(labels[block_id]) else { continue };
            let lines = &mut repeats[start..std::mem::replace(&mut end, start)];
            let Added { leading_copies, trailing_copies, continues_branch } = self.added[id][block_id];
            lines.iter_mut().skip(1).take(leading_copies).for_each(|repeats| *repeats = true);
            if trailing_copies > 0 {
                let first_copy = block.instructions.len() - trailing_copies;
                lines[first_copy + 1..].fill(true);
                // The copies share the label of the `goto` after them, or else of what they follow, so
                // that no label has two lines that are not copies.
                let ends_in_goto = lines.len() > block.instructions.len();
                lines[first_copy] |= !ends_in_goto && (continues_branch || first_copy > 0);
            }
        }
        repeats
    }
}
