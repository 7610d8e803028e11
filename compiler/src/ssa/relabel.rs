//! Relabelling: after relocation labels repeat, and here every line gets one of its own again.
//!
//! ```text
//! for each line l: i, with a counter c from 1:   the line becomes c: i, and M(l) = c unless M has l
//! for each jump to l:                            it becomes a jump to M(l)
//! ```

use hashbrown::HashMap;

use crate::ir::{FunctionId, Label, Listing};

/// Numbers the lines of `listing`, which has no φs, from 1.
pub fn relabel(listing: Listing) -> Listing {
    relabel_with_repeats(listing, |_, _| false)
}

/// The same, except that the line at a position that `repeats` shares the label of the line before.
pub(super) fn relabel_with_repeats(
    mut listing: Listing,
    repeats: impl Fn(FunctionId, usize) -> bool,
) -> Listing {
    listing.labels = Default::default();
    let mut counter = 0;
    for (id, function) in &mut listing.functions {
        if function.signature.name.is_some() {
            counter += 1;
            function.begin = Label(counter);
        }
        let mut new_labels = HashMap::with_capacity(function.lines.len());
        for (position, line) in function.lines.iter_mut().enumerate() {
            counter += u32::from(!repeats(id, position));
            new_labels.entry(line.label).or_insert(Label(counter));
            line.label = Label(counter);
        }
        for target in function.lines.iter_mut().filter_map(|line| line.statement.target_mut()) {
            *target = new_labels[target];
        }
    }
    listing
}
