//! The dispatch core of the VM: the handlers, the stack and the heap. It runs threaded code, in which
//! each instruction is the address of its handler followed by its operand words.
//!
//! It is a part of `simpc`, whose library is the stable interface. It knows no bytecode, so that a
//! change to the compiler does not rebuild its thousands of handlers.
//!
//! # The contract
//!
//! Every `unsafe fn` here requires three invariants, which its blocks cite by name. The VM's loader
//! establishes them from verified bytecode.
//!
//! - **Operands.** The instruction pointer is at the words that the running handler reads, in the
//!   order in which it reads them, and then at another handler. Jump targets point at handlers.
//! - **Frame.** Every slot offset lies within the running function's frame or, for an argument, within
//!   its callee's. Nothing but a call writes to the links in a frame's header. The frame lies within
//!   the stack, with room after it for the largest frame of all.
//! - **Shape.** An operand used as an array points at a header of the heap, live or dead, whose
//!   elements have the width that the handler assumes. No pinned variable is an array.
//!
//! The code must also keep the host's stack from growing: it may run only a few dozen instructions in a
//! row without a taken jump, a call, a return or a `CheckStack`.

mod arithmetic;
mod arrays;
mod blocks;
mod calls;
mod context;
mod handler;
mod head;
mod heap;
mod jumps;
mod machine;
mod operands;
mod probe;
mod stack;
mod statements;

use std::io::Write;

pub use arithmetic::Reciprocal;
use arithmetic::*;
use arrays::*;
pub use calls::COPIES_IN_A_GROUP;
use calls::*;
pub use context::{Finished, Image, Pause, Site};
pub use handler::host_stack_pointer;
use handler::{CheckStack, Handler, address_of, handler};
pub use head::{Head, Key};
pub use heap::{Contents, Header, dead_array};
use jumps::*;
pub use machine::{Landing, Machine, Resumption};
use operands::*;
pub use probe::ends_in_jump;
use simp_runtime::Limits;
pub use stack::{HEADER_SLOTS, SAVED_PINS, frame_slots};
use statements::*;

include!(concat!(env!("OUT_DIR"), "/handlers.rs"));

/// The address of the handler of the instruction with this key, if there is one.
pub fn handler_address(key: Key) -> Option<i64> {
    let position = KEYS.binary_search(&key.0).ok()?;
    Some(address_of(HANDLERS[position]))
}

/// Runs the main program of `image` to its end. If it ends early, `report` gets the site of the fault,
/// and then of each call that led to it.
///
/// # Safety
///
/// The code must keep the crate's contract, its addresses must have been exposed, and it must neither
/// move nor change during the run. It must have no `Tick`.
pub unsafe fn run(
    image: Image,
    input: i64,
    limits: &Limits,
    output: &mut dyn Write,
    report: &mut dyn FnMut(Site),
) -> Finished {
    let mut machine = Machine::new(image, 0, limits, output);
    let start = Resumption::At(Landing { code: image.entry, pins: [0; 3] });
    // SAFETY: the caller's contract. The main program starts with no pins, and there are no ticks.
    let pause = machine.enter_main(input).unwrap_or_else(|| unsafe { machine.resume(start, 0) });
    if let Pause::Stopped { site, frame } = pause {
        site.into_iter().chain(machine.return_sites(frame)).for_each(report);
    }
    machine.finish()
}
