//! Values as **terms**: expressions over unknowns, each stored once and in a normal form.
//!
//! `(x + 1) * 2` and `x + x + 2` are one term, so comparing two values is comparing two ids. Equal terms
//! are equal for all unknowns. Different terms may still be equal, which costs a proof and never makes one.

mod arithmetic;
mod polynomial;

use std::{ops::Index, rc::Rc};

use cranelift_entity::{PrimaryMap, entity_impl};
use hashbrown::HashMap;
use simp_runtime::BinaryOperator;

/// A number, an array or a heap. It has a higher id than the terms in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);
entity_impl!(Term, "term");

/// The outermost operation of a term. Whatever is not one of the first three is an **atom**.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(i64),
    /// A constant, and parts in ascending order with coefficients that are not 0. It wraps as `int` does.
    Sum(i64, Rc<[(Term, i64)]>),
    /// Factors in ascending order. They are atoms, unless multiplying them out would be too long.
    Product(Rc<[Term]>),
    /// An unknown.
    Symbol(u32),
    /// It is made only where the divisor is not 0. So is a remainder.
    Quotient(Term, Term),
    Remainder(Term, Term),
    /// 1 or 0. This and the next two are the **flags**.
    Less(Term, Term),
    IsZero(Term),
    IsAlive {
        heap: Term,
        array: Term,
    },
    Length(Term),
    Element {
        heap: Term,
        array: Term,
        index: Term,
    },
    /// The array of this length that is made next in this heap.
    New {
        heap: Term,
        length: Term,
    },
    /// A heap after a change.
    Changed(Term, Change),
}

/// What happens to a heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    Store {
        array: Term,
        index: Term,
        value: Term,
    },
    Allocate {
        array: Term,
    },
    Free {
        array: Term,
    },
    /// A call that both programs make, named by a symbol, with what each one's callee may do.
    Call(Term, Rc<[Footprint; 2]>),
}

/// The regions of arrays that a function may change, calls included, with a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Footprint {
    pub(crate) stores: u128,
    pub(crate) frees: u128,
}

/// All terms so far.
pub(crate) struct Terms {
    nodes: PrimaryMap<Term, Node>,
    ids: HashMap<Node, Term>,
    results: HashMap<(BinaryOperator, Term, Term), Term>,
    /// The steps that were taken, here and by whoever uses the terms. Budgets are set in them.
    pub(crate) work: u64,
}

impl Term {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);
}

impl Terms {
    pub(crate) fn new() -> Self {
        let mut terms =
            Self { nodes: PrimaryMap::new(), ids: HashMap::new(), results: HashMap::new(), work: 0 };
        assert_eq!([0, 1].map(|value| terms.constant(value)), [Term::ZERO, Term::ONE]);
        terms
    }

    /// The term of `node`, which is taken as it stands.
    pub(crate) fn add(&mut self, node: Node) -> Term {
        self.work += 1;
        *self.ids.entry(node).or_insert_with_key(|node| self.nodes.push(node.clone()))
    }

    pub(crate) fn constant(&mut self, value: i64) -> Term {
        self.add(Node::Constant(value))
    }

    pub(crate) fn as_constant(&self, term: Term) -> Option<i64> {
        if let Node::Constant(value) = self[term] { Some(value) } else { None }
    }

    /// Whether `part` may occur in `whole`. In a large term it is taken to.
    pub(crate) fn may_occur(&mut self, part: Term, whole: Term) -> bool {
        let mut pending = vec![whole];
        for _ in 0..200 {
            let Some(term) = pending.pop() else { return false };
            if term == part {
                return true;
            }
            self.work += 1;
            pending.extend(self[term].children().filter(|&child| child >= part));
        }
        true
    }
}

impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term]
    }
}

impl Node {
    /// The terms directly in it.
    pub(crate) fn children(&self) -> std::vec::IntoIter<Term> {
        match *self {
            Self::Constant(_) | Self::Symbol(_) => vec![],
            Self::Sum(_, ref parts) => parts.iter().map(|&(part, _)| part).collect(),
            Self::Product(ref factors) => factors.to_vec(),
            Self::IsZero(only) | Self::Length(only) => vec![only],
            Self::Quotient(left, right) | Self::Remainder(left, right) | Self::Less(left, right) => {
                vec![left, right]
            }
            Self::IsAlive { heap, array: other }
            | Self::New { heap, length: other }
            | Self::Changed(
                heap,
                Change::Allocate { array: other } | Change::Free { array: other } | Change::Call(other, _),
            ) => vec![heap, other],
            Self::Element { heap, array, index } => vec![heap, array, index],
            Self::Changed(heap, Change::Store { array, index, value }) => vec![heap, array, index, value],
        }
        .into_iter()
    }

    pub(crate) fn is_flag(&self) -> bool {
        matches!(self, Self::Less(..) | Self::IsZero(_) | Self::IsAlive { .. })
    }
}
