//! Keeps temporaries in the accumulator instead of the frame.
//!
//! There is one accumulator, so this is interval scheduling: taking at each point the temporary that
//! dies soonest fits the most.

use cranelift_entity::SecondaryMap;
use simp_dispatch::Head;

use super::{
    translate::Uses,
    tree::{Detail, Temporary, Tree},
};

/// The most instructions that a temporary may hold the accumulator for.
const LONGEST_STAY: usize = 16;

pub(super) fn assign(trees: &mut [Tree], uses: &Uses) {
    let mut defined_at = SecondaryMap::<Temporary, usize>::new();
    let mut seen = SecondaryMap::<Temporary, u32>::new();
    // The earliest instruction that may write the accumulator: it reads its operands before it does.
    let mut free_from = 0;
    for position in 0..trees.len() {
        let defined = trees[position].defines();
        let mut dying = Vec::new();
        trees[position].visit(&mut |node| {
            if let Some(temporary) = node.temporary().filter(|&temporary| Some(temporary) != defined) {
                seen[temporary] += 1;
                dying.extend((seen[temporary] == uses[temporary]).then_some(temporary));
            }
        });
        // The latest value is the one that this instruction is most likely to be waiting for.
        dying.sort_by_key(|&temporary| std::cmp::Reverse(defined_at[temporary]));
        for temporary in dying {
            let start = defined_at[temporary];
            if start >= free_from
                && position - start <= LONGEST_STAY
                && try_move(&mut trees[start..=position], temporary)
            {
                free_from = position;
            }
        }
        // A call's result and a selection's condition go to the accumulator, whatever was there.
        let is_condition = |node: &Tree| node.head == Head::Accumulator && node.slot().is_some();
        if trees[position].any(&|node| node.head == Head::Call || is_condition(node)) {
            free_from = position;
        }
        defined.into_iter().for_each(|temporary| defined_at[temporary] = position);
    }
}

/// Moves `temporary` to the accumulator throughout `life`, if every instruction still has a handler.
fn try_move(life: &mut [Tree], temporary: Temporary) -> bool {
    let accumulator = Tree::leaf(Head::Accumulator, Detail::None);
    let moved: Vec<Tree> = life.iter().map(|tree| tree.replacing(temporary, &accumulator)).collect();
    let possible = moved.iter().all(|tree| tree.handler().is_some());
    if possible {
        life.iter_mut().zip(moved).for_each(|(tree, moved)| *tree = moved);
    }
    possible
}
