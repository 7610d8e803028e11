//! Why a loop gets no guards, or no vectors.

use std::fmt::{self, Display, Formatter};

use simp_compiler::bytecode::{Address, Register};

/// The first obstacle that was met.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    HasInnerLoop,
    Tangled,
    TooLong,
    NeverRepeats,
    MayFree(Address),
    Distrusted,
    Uncounted,
    UncountedTest(Address),
    SoonOver(Address),
    NoSweeps,
    Fills,
    HasEffect(Address),
    Scattered(Address),
    Strided(Address),
    Divisor(Address),
    Recurrence(Register),
    /// The access, and the store whose element it may touch too soon.
    Dependence(Address, Address),
}

impl Display for Reason {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::HasInnerLoop => write!(out, "it has a loop inside it"),
            Self::Tangled => write!(out, "it has no single way in that reaches all of it"),
            Self::TooLong => write!(out, "it is too long"),
            Self::NeverRepeats => write!(out, "no way leads back to its start"),
            Self::MayFree(at) => write!(out, "{at} may free an array"),
            Self::Distrusted => write!(out, "guards have failed here"),
            Self::Uncounted => write!(out, "no test tells in advance how many rounds it has"),
            Self::UncountedTest(at) => write!(out, "the test at {at} may end it, and cannot be counted"),
            Self::SoonOver(at) => write!(out, "the test for equality at {at} will most likely end it soon"),
            Self::NoSweeps => write!(out, "it has no access that a guard could cover"),
            Self::Fills => write!(out, "a fill is quicker"),
            Self::HasEffect(at) => write!(out, "{at} calls, prints or allocates"),
            Self::Scattered(at) => write!(out, "the array or the index at {at} changes with no known stride"),
            Self::Strided(at) => write!(out, "the index at {at} does not move by 1 or -1"),
            Self::Divisor(at) => {
                write!(out, "the divisor at {at} is not known to stay the same, and above 1")
            }
            Self::Recurrence(register) => write!(out, "each round needs {register} from the round before"),
            Self::Dependence(at, store) => write!(out, "{at} touches what {store} has just stored"),
        }
    }
}
