//! The ways in which a run ends early.

use std::{io, time::Duration};

/// A fault of the running program, with the values involved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Trap {
    /// `dividend / 0`.
    #[error("division by zero: {dividend} / 0")]
    DivisionByZero {
        /// The left operand.
        dividend: i64,
    },
    /// `dividend % 0`.
    #[error("remainder by zero: {dividend} % 0")]
    RemainderByZero {
        /// The left operand.
        dividend: i64,
    },
    /// An index below zero, or not below the length.
    #[error("index out of bounds: the index is {index} but the length is {length}")]
    IndexOutOfBounds {
        /// The index that was used.
        index: i64,
        /// The length of the array.
        length: i64,
    },
    /// A new array of fewer than no elements.
    #[error("negative array length: {length}")]
    NegativeLength {
        /// The length that was asked for.
        length: i64,
    },
    /// Indexing, measuring or freeing an array that was freed or never assigned.
    #[error("use of a dead array: it was freed, or never assigned")]
    DeadArray,
}

/// The limit that a run hit, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_steps`](crate::Limits::max_steps).
    #[error("step limit reached: the run needs more than {0} steps")]
    Steps(u64),
    /// [`Limits::max_depth`](crate::Limits::max_depth).
    #[error("call depth limit reached: more than {0} calls are under way")]
    Depth(u64),
    /// [`Limits::max_memory`](crate::Limits::max_memory).
    #[error("memory limit reached: arrays and stack need more than {0} bytes")]
    Memory(u64),
    /// [`Limits::max_time`](crate::Limits::max_time).
    #[error("time limit reached: the run needs more than {} seconds", .0.as_secs_f64())]
    Time(Duration),
    /// [`Limits::max_allocated`](crate::Limits::max_allocated).
    #[error("allocation limit reached: the run makes arrays of more than {0} bytes in all")]
    Allocated(u64),
    /// The system refused memory that the run's own limit allows. The value is the bytes that arrays and
    /// stack would have come to, counted as for [`Limits::max_memory`](crate::Limits::max_memory).
    #[error("system memory limit reached: the system refused to let arrays and stack grow to {0} bytes")]
    System(u64),
}

/// Why a run ended before its main program returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The program trapped.
    #[error(transparent)]
    Trap(#[from] Trap),
    /// The run hit one of its limits.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// What the program printed could not be written.
    #[error("cannot write the output: {0}")]
    Output(io::ErrorKind),
}

/// Why a program cannot be compiled to machine code. It can still be interpreted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoNativeCode {
    /// The feature `native` is off.
    #[error("this simpc was built without the feature `native`")]
    LeftOut,
    /// There is none for this processor and operating system.
    #[error("native code needs an x86-64 or aarch64 processor, and Linux, macOS or another Unix")]
    NoBackEnd,
    /// The system refused to make memory executable.
    #[error("this system forbids executable memory: {0}")]
    Forbidden(io::ErrorKind),
    /// A function is beyond what Cranelift can compile.
    #[error("a function is too large to compile to machine code")]
    TooLarge,
}
