//! The elements that the rounds of a loop touch, and the dependences between them.
//!
//! The rounds of one vector make all their loads before any of their stores. That is right unless a load should
//! have seen one of those stores, or two stores go to one element.

use simp_compiler::bytecode::Address;

use super::{
    graph::Slot,
    inputs::{Input, Inputs},
};
use crate::analysis::{
    loops::{Access, Round},
    outline::Outline,
    polynomial::{Array, Atom, Polynomial},
    reason::Reason,
};

/// The most streams of a vector loop.
pub(crate) const MOST_STREAMS: usize = 32;
/// A load of what was stored fewer rounds ago would have to wait for that store, and be slower than no vectors.
pub(crate) const LEAST_DISTANCE: usize = 32;

/// The accesses to `array[start + offset + round * stride]`.
#[derive(Clone)]
pub(crate) struct Stream {
    pub(crate) array: Slot,
    pub(crate) start: Slot,
    pub(crate) offset: i64,
    /// 1 or -1, or 0 if it is never stored to.
    pub(crate) stride: i64,
    pub(crate) holds_bytes: bool,
    pub(crate) is_stored: bool,
    /// The element in the first round.
    pub(crate) element: (Array, Polynomial),
    pub(crate) accesses: Vec<Address>,
}

/// A stream that is stored to, and another that may touch the same elements.
#[derive(Clone, Copy)]
pub(crate) struct Dependence {
    pub(crate) stored: usize,
    pub(crate) other: usize,
    pub(crate) order: Order,
}

/// What a round does with the other stream of a dependence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    LoadsFirst,
    LoadsLater,
    Stores,
}

impl Order {
    /// How many rounds may run at once, if the other stream is so many `ahead` of the stored one.
    pub(crate) fn reach(self, ahead: i64) -> usize {
        match (self, ahead) {
            (Self::LoadsFirst, 0..) | (Self::LoadsLater, 1..) => usize::MAX,
            _ => ahead.unsigned_abs() as usize,
        }
    }
}

pub(super) fn find(outline: &Outline<'_>, round: &Round, inputs: &mut Inputs) -> Result<Vec<Stream>, Reason> {
    let mut streams = Vec::<Stream>::new();
    for &Access { address, is_store, ref element, .. } in &round.accesses {
        let element @ &(array, ref index) = element.as_ref().ok_or(Reason::Scattered(address))?;
        let (start, offset) = index.split_constant();
        let stride = match (round.stride(index), start.as_atom()) {
            (Some(stride), _) => {
                stride.as_constant().filter(|it| it.unsigned_abs() == 1 || *it == 0 && !is_store)
            }
            // As in `a[i] < a[least]`. The register will have to be held.
            (None, Some(Atom::Register(it))) if !is_store && !round.is_induction(it) => Some(0),
            (None, _) => return Err(Reason::Scattered(address)),
        };
        let stride = stride.ok_or(Reason::Strided(address))?;
        let position = streams.iter().position(|stream| stream.element == *element).unwrap_or(streams.len());
        if position == streams.len() {
            streams.push(Stream {
                array: inputs.slot(Input::Array(array))?,
                start: inputs.slot(Input::Number(start))?,
                offset,
                stride,
                holds_bytes: outline.holds_bytes(array),
                is_stored: false,
                element: element.clone(),
                accesses: Vec::new(),
            });
        }
        streams[position].is_stored |= is_store;
        streams[position].accesses.push(address);
    }
    if streams.len() <= MOST_STREAMS { Ok(streams) } else { Err(Reason::TooLong) }
}

/// The dependences that are not sure to be harmless. One that is sure to do harm is the reason.
pub(super) fn dependences(
    outline: &Outline<'_>,
    round: &Round,
    streams: &[Stream],
) -> Result<Vec<Dependence>, Reason> {
    let mut dependences = Vec::new();
    for (stored, store) in streams.iter().enumerate().filter(|(_, stream)| stream.is_stored) {
        let is_store = |access: &&Access| access.is_store && store.accesses.contains(&access.address);
        let later = || round.accesses.iter().skip_while(|access| !is_store(access));
        for (other, stream) in streams.iter().enumerate() {
            let may_alias = outline.shape(stream.element.0) == outline.shape(store.element.0);
            if !may_alias || stream.is_stored && other <= stored {
                continue;
            }
            let order = match later().any(|access| stream.accesses.contains(&access.address)) {
                _ if stream.is_stored => Order::Stores,
                true => Order::LoadsLater,
                false => Order::LoadsFirst,
            };
            match known_distance(store, stream) {
                Some(ahead) if order.reach(ahead) == usize::MAX => {}
                Some(ahead) if order.reach(ahead) < LEAST_DISTANCE => {
                    let stores = [store, stream].map(|it| it.accesses[it.accesses.len() - 1]);
                    let [earlier, later] = if ahead > 0 { [stores[1], stores[0]] } else { stores };
                    return Err(Reason::Dependence(later, earlier));
                }
                _ => dependences.push(Dependence { stored, other, order }),
            }
        }
    }
    Ok(dependences)
}

/// By how many rounds `other` is ahead of `stored`, if they go through one array at a fixed distance.
fn known_distance(stored: &Stream, other: &Stream) -> Option<i64> {
    let are_alike = (stored.array, stored.start, stored.stride) == (other.array, other.start, other.stride);
    other.offset.checked_sub(stored.offset)?.checked_mul(stored.stride).filter(|_| are_alike)
}
