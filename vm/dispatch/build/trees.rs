//! Sets of instruction trees, and the ways to combine them.

use std::{collections::BTreeMap, ops::BitOr};

use crate::head::{Head, Key};

#[derive(Clone)]
pub(crate) struct Tree {
    /// Its heads in prefix order.
    pub(crate) heads: Vec<Head>,
    /// The Rust type that executes it.
    pub(crate) name: String,
}

/// A set of trees. `|` is their union.
#[derive(Clone, Default)]
pub(crate) struct Trees(Vec<Tree>);

/// Every tree with one of `heads` on top and a child from each of `children`. Each is turned
/// into its mirror image if that is the one that the loader asks for.
pub(crate) fn trees(heads: &[Head], children: &[&Trees]) -> Trees {
    combine(heads, choices(children))
}

/// Those of [`trees`] whose two children have no machine register in common, and are not both constants.
pub(crate) fn apart(heads: &[Head], left: &Trees, right: &Trees) -> Trees {
    let mut choices = choices(&[left, right]);
    choices.retain(|chosen| {
        let is_shared = |head: &Head| chosen.iter().all(|child| child.heads.contains(head));
        ![Head::First, Head::Second, Head::Third, Head::Accumulator].iter().any(is_shared)
            && chosen.iter().any(|child| child.heads != [Head::Constant])
    });
    combine(heads, choices)
}

fn choices<'a>(children: &[&'a Trees]) -> Vec<Vec<&'a Tree>> {
    let mut choices: Vec<Vec<&Tree>> = vec![Vec::new()];
    for set in children {
        choices = choices
            .iter()
            .flat_map(|chosen| set.0.iter().map(|child| [&chosen[..], &[child]].concat()))
            .collect();
    }
    choices
}

fn combine(heads: &[Head], choices: Vec<Vec<&Tree>>) -> Trees {
    let mut product = Vec::new();
    for (&head, chosen) in heads.iter().flat_map(|head| choices.iter().map(move |chosen| (head, chosen))) {
        let (mut head, mut chosen) = (head, chosen.clone());
        if let Some(mirrored) = head.mirrored().filter(|_| chosen[0].heads[0] < chosen[1].heads[0]) {
            head = mirrored;
            chosen.swap(0, 1);
        }
        let names: Vec<&str> = chosen.iter().map(|child| &*child.name).collect();
        product.push(Tree {
            heads: [head].into_iter().chain(chosen.iter().flat_map(|child| child.heads.clone())).collect(),
            name: if names.is_empty() {
                format!("{head:?}")
            } else {
                format!("{head:?}<{}>", names.join(", "))
            },
        });
    }
    Trees(product)
}

impl Trees {
    /// Each distinct tree, in the order of their keys.
    pub(crate) fn by_key(self) -> BTreeMap<Key, Tree> {
        self.0
            .into_iter()
            .map(|tree| (Key::of(&tree.heads).expect("the tree is small enough for a key"), tree))
            .collect()
    }
}

impl BitOr for &Trees {
    type Output = Trees;

    fn bitor(self, other: Self) -> Trees {
        Trees([&self.0[..], &other.0[..]].concat())
    }
}
