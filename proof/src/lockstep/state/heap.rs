//! The heap as a term: a symbol, and the changes that were made since.
//!
//! In this model every array is there from the start, alive and full of zeros, and `alloc` hands out the next
//! one of its length. `free` only marks an array as dead. The dead array that fills an array of arrays is 0.
//!
//! A load looks back through the changes that surely left its element alone.

use simp_runtime::BinaryOperator::Subtract;

use super::{Facts, Side};
use crate::term::{Change, Footprint, Node, Term, Terms};

/// How many changes a load looks back through, and how many a store does.
const LOAD_REACH: usize = 200;
const STORE_REACH: usize = 8;

/// An array and an index.
type Cell = (Term, Term);

impl Facts {
    /// Takes note that a variable of `side` holds `array`, and that all its arrays are in `region`.
    pub(crate) fn place(&mut self, side: Side, array: Term, region: u128) {
        self.regions.insert((side, array), region);
    }

    pub(crate) fn length(&self, terms: &mut Terms, array: Term) -> Term {
        if let Node::New { length, .. } = terms[array] {
            return length;
        }
        let length = terms.add(Node::Length(array));
        self.rewritten(terms, length)
    }

    pub(crate) fn is_alive(&self, terms: &mut Terms, mut heap: Term, array: Term) -> Term {
        if array == Term::ZERO {
            return Term::ZERO;
        }
        for _ in 0..LOAD_REACH {
            terms.work += 1;
            let Node::Changed(before, change) = &terms[heap] else { break };
            match *change {
                Change::Allocate { array: made } if made == array => return Term::ONE,
                Change::Free { array: freed } if freed == array => return Term::ZERO,
                Change::Free { array: freed } if !self.are_apart(freed, array) => break,
                Change::Call(_, ref callees) if !self.is_spared(array, callees, |it| it.frees) => break,
                _ => heap = *before,
            }
        }
        terms.add(Node::IsAlive { heap, array })
    }

    pub(crate) fn load(&self, terms: &mut Terms, mut heap: Term, (array, index): Cell) -> Term {
        for _ in 0..LOAD_REACH {
            terms.work += 1;
            let Node::Changed(before, change) = terms[heap].clone() else { break };
            match change {
                Change::Allocate { array: made } if made == array => return Term::ZERO,
                Change::Store { array: other, index: at, value } if (other, at) == (array, index) => {
                    return value;
                }
                Change::Store { array: other, index: at, .. }
                    if !self.differ(terms, (other, at), (array, index)) =>
                {
                    break;
                }
                Change::Call(_, callees) if !self.is_spared(array, &callees, |it| it.stores) => break,
                _ => heap = before,
            }
        }
        let element = terms.add(Node::Element { heap, array, index });
        self.rewritten(terms, element)
    }

    /// The heap after a store. So that equal heaps tend to be one term, a store that changes nothing is left
    /// out, and so is one that this overwrites. Stores to different cells are put in order.
    pub(crate) fn store(&self, terms: &mut Terms, mut heap: Term, cell: Cell, value: Term) -> Term {
        let mut recent = Vec::new();
        while recent.len() < STORE_REACH
            && let Node::Changed(before, Change::Store { array, index, value }) = terms[heap]
        {
            recent.extend(Some(((array, index), value)).filter(|&(other, _)| other != cell));
            heap = before;
        }
        let is_later = |&&(other, _): &&(Cell, Term)| other > cell && self.differ(terms, other, cell);
        let position = recent.iter().take_while(is_later).count();
        recent.insert(position, (cell, value));
        for ((array, index), value) in recent.into_iter().rev() {
            if (array, index) != cell || self.load(terms, heap, cell) != value {
                heap = terms.add(Node::Changed(heap, Change::Store { array, index, value }));
            }
        }
        heap
    }

    /// Whether two cells are surely not the same.
    fn differ(&self, terms: &mut Terms, one: Cell, other: Cell) -> bool {
        self.are_apart(one.0, other.0) || {
            let distance = terms.binary(Subtract, one.1, other.1);
            terms.as_constant(distance).is_some_and(|distance| distance != 0)
        }
    }

    /// Whether one program keeps two arrays in different regions. One of them is not 0, for it was just used.
    fn are_apart(&self, one: Term, other: Term) -> bool {
        Side::BOTH.into_iter().any(|side| {
            let regions = self.regions.get(&(side, one)).zip(self.regions.get(&(side, other)));
            regions.is_some_and(|(this, that)| this != that)
        })
    }

    /// Whether a call leaves `array` alone. Both callees do the same, so it is enough that one of them does.
    fn is_spared(&self, array: Term, callees: &[Footprint; 2], touched: fn(&Footprint) -> u128) -> bool {
        Side::BOTH.into_iter().any(|side| {
            self.regions.get(&(side, array)).is_some_and(|region| region & touched(&callees[side]) == 0)
        })
    }
}
