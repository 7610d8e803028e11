//! Vector loops: many rounds of a loop at once, with the widest vectors that the processor has.
//!
//! A *kernel* is a small function of machine code that runs the rounds of one loop, a *vector* at a time,
//! with a round in each *lane*. It has no checks. It stops in front of the first vector in which
//! anything unusual would happen.
//!
//! - `lower` rewrites a loop's plan into a `body` of operations that an instruction set has, and `kernel` weighs that.
//! - `x86` writes the code for AVX2 and AVX-512, since Cranelift's vectors have only 128 bits. `narrow` has
//!   Cranelift write it for those.
//! - `driver` finds out which rounds a kernel may run, from the arrays and indices at hand, and calls it.
//! - `loops` keeps the kernels of a run, and backs off from those that do not pay.
//!
//! # Why the `unsafe` code is sound
//!
//! 1. **Arrays.** The caller of [`VectorLoops::run`] promises that each input that the plan calls an array is
//!    one. Nothing else is believed of the loop's own code: not its guards, and not the number of rounds.
//! 2. **Bounds.** `driver` cuts the rounds down until every stream stays within its array, by the length in
//!    its header. No array is freed while a kernel runs.
//! 3. **Kernels.** Both back ends write code that keeps to the contract of [`kernel::Entry`]. It touches memory in
//!    three ways: the elements of those rounds, the words at the places that `words` names, and its own table.
//! 4. **Instructions.** A kernel is made only for an instruction set that the processor says it has.

mod body;
mod division;
#[expect(unsafe_code, reason = "headers are read and kernels are entered here")]
mod driver;
mod kernel;
mod loops;
mod lower;
mod narrow;
mod sets;
mod words;
mod x86;

pub(crate) use kernel::Kernel;
pub(crate) use loops::{Shared, VectorLoops};
pub use sets::InstructionSet;
