//! Fuses the instructions of a block, so that fewer are dispatched.
//!
//! What may be fused is decided here, and what is worth fusing by the instruction set: a candidate
//! stands only if it has a handler. Nothing is fused across blocks, so never across a jump target.

use simp_dispatch::Head;

use super::{translate::Uses, tree::Tree};

/// How far back an instruction looks for the ones that compute its operands.
const REACH: usize = 6;

/// Grafts assignments into the instructions that read them.
pub(super) fn graft(trees: Vec<Tree>, uses: &Uses) -> Vec<Tree> {
    let mut fused: Vec<Tree> = Vec::with_capacity(trees.len());
    for mut tree in trees {
        while let Some((position, larger)) = absorb_any(&fused, &tree, uses) {
            fused.remove(position);
            tree = larger;
        }
        fused.push(tree);
    }
    fused
}

/// Joins neighbours that need have nothing to do with each other, from the end of the block.
pub(super) fn pair(mut trees: Vec<Tree>) -> Vec<Tree> {
    let mut paired: Vec<Tree> = Vec::with_capacity(trees.len());
    while let Some(tree) = trees.pop() {
        let tree = as_increment(&tree).filter(|increment| increment.handler().is_some()).unwrap_or(tree);
        let both = paired.last().map(|later| Tree::new(Head::Then, [tree.clone(), later.clone()]));
        match both.filter(|both| both.handler().is_some()).zip(paired.last_mut()) {
            Some((both, later)) => *later = both,
            None => paired.push(tree),
        }
    }
    paired.reverse();
    paired
}

/// `consumer` with one of the `earlier` instructions in it, and that one's position.
fn absorb_any(earlier: &[Tree], consumer: &Tree, uses: &Uses) -> Option<(usize, Tree)> {
    // An operand that was computed after an assignment within the branch would see the new value.
    if consumer.head == Head::Branch
        && consumer.any(&|node| matches!(node.head, Head::Assign | Head::Increment))
    {
        return None;
    }
    (earlier.len().saturating_sub(REACH)..earlier.len()).rev().find_map(|position| {
        let (producer, between) = (&earlier[position], &earlier[position + 1..]);
        let (value, destination) = producer.assignment()?;
        let is_read = |node: &Tree| node == destination;
        let larger = match destination.temporary() {
            _ if !consumer.any(&is_read) => return None,
            Some(temporary) if uses[temporary] == 1 => consumer.replacing(temporary, value),
            // Others read the destination too, so a branch does the whole assignment. The other
            // side of the comparison must not care when.
            _ if consumer.head == Head::Branch => {
                let assignment = as_increment(producer).unwrap_or_else(|| producer.clone());
                let sides = &consumer.children[0].children;
                if !sides.iter().any(is_read) || sides.iter().all(|side| side.any(&is_read)) {
                    return None;
                }
                consumer.rewritten(&|node| is_read(node).then_some(&assignment))
            }
            _ => return None,
        };
        let is_sound = between.iter().all(|other| commute(producer, other)) && checks_are_in_order(&larger);
        (is_sound && larger.handler().is_some()).then_some((position, larger))
    })
}

/// `counter = counter + step` as an increment.
fn as_increment(tree: &Tree) -> Option<Tree> {
    let (sum, counter) = tree.assignment().filter(|(value, _)| value.head == Head::Add)?;
    let position = sum.children.iter().position(|term| term == counter && term.slot().is_some())?;
    Some(Tree::new(Head::Increment, [sum.children[1 - position].clone(), counter.clone()]))
}

/// Whether the assignment `producer` can be put off until after `other`.
fn commute(producer: &Tree, other: &Tree) -> bool {
    let Some(((value, destination), (_, other_destination))) = producer.assignment().zip(other.assignment())
    else {
        return false;
    };
    let mentions = |tree: &Tree, place: &Tree| tree.any(&|node| node.slot() == place.slot());
    let can_stop = |tree: &Tree| tree.any(&|node| node.check.is_some());
    // A selection's condition waits in the accumulator, which anything in between might use.
    !(value.any(&|node| node.head == Head::Accumulator)
        || mentions(value, other_destination)
        || mentions(other, destination)
        || can_stop(value) && can_stop(other))
}

/// Whether the parts of `tree` that can trap are evaluated in their original order.
fn checks_are_in_order(tree: &Tree) -> bool {
    let (mut latest, mut in_order) = (None, true);
    tree.visit(&mut |node| {
        in_order &= node.check.is_none() || latest < node.check;
        latest = latest.max(node.check);
    });
    in_order
}
