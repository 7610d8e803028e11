//! What machine code and the run that it is part of agree on.

use cranelift_codegen::ir::ExternalName;
use simp_compiler::bytecode::{Address, FunctionIndex};

/// How many arguments a function takes in machine registers, after its [`Level`]. The rest are in
/// [`Symbol::Words`], each at its position among the arguments. A global is in [`Symbol::Globals`], and is no argument.
pub(crate) const REGISTER_ARGUMENTS: usize = 5;

/// Declares the symbols, each with the name that listings show.
macro_rules! symbols {
    ($($(#[$documentation:meta])* $symbol:ident = $name:literal,)*) => {
        /// An address that is filled in when code is installed.
        ///
        /// A *helper* is a function of the run. It takes [`Symbol::Run`], the caller's frame pointer,
        /// the caller's [`Place`] and two more words, and gives a word. If the run stops, it does not return.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Symbol {
            $($(#[$documentation])* $symbol,)*
        }

        impl Symbol {
            const ALL: &[Self] = &[$(Self::$symbol),*];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$symbol => $name,)*
                }
            }
        }
    };
}

symbols! {
    /// The run.
    Run = "run",
    /// Three words: the last position that has room and is sure not to be too deep, the last that has
    /// room, and the first [`Level`] that is too deep.
    Ceiling = "ceiling",
    /// A word: how often code has been recalled.
    Recalls = "recalls",
    /// A word: how many steps may be taken without asking.
    Steps = "steps",
    /// A word for each register, to pass values in bulk.
    Words = "words",
    /// A word for each register of the main program: its array, if it is a global that has been passed.
    Globals = "globals",
    /// A word for each function: the address of its machine code, or 0.
    Functions = "functions",
    /// The words that machine code shares with the vector loops.
    Vectors = "vectors",
    /// The array that a register holds before it is assigned.
    DeadArray = "dead_array",
    /// The unit's own code.
    Itself = "itself",
    /// Two words: a helper, and the place that calls it.
    Request = "request",
    /// Calls the helper of the request with its one argument, and keeps every machine register.
    KeepRegisters = "keep_registers",
    /// The helper for a failed check. It takes the dividend, or the index and the length, which is -1 if the array is dead.
    Trap = "trap",
    /// The helper for a call that passed the ceiling. It takes the level.
    MakeRoom = "make_room",
    /// The helper for when the steps have run out. It takes how many are needed.
    ChargeSteps = "charge_steps",
    /// The helper that takes a length and a kind of contents, and gives a new array.
    Allocate = "allocate",
    /// The helper that takes an array, and frees it.
    Free = "free",
    /// The helper that takes an address and a size in bytes, and copies the first word over all of that.
    Fill = "fill",
    /// The helper that takes the number of a vector loop, and runs as many of its rounds as it can.
    RunKernels = "run_kernels",
    /// The helper that prints the words.
    Print = "print",
    /// The helper that interprets a call. It takes the callee's level and index, and the words as arguments.
    Interpret = "interpret",
    /// The helper that interprets the rest of the running function. It takes the level and the exit.
    Abandon = "abandon",
}

impl Symbol {
    pub(crate) fn external(self) -> ExternalName {
        ExternalName::testcase(self.name())
    }

    pub(crate) fn named(name: &ExternalName) -> Option<Self> {
        let ExternalName::TestCase(name) = name else { return None };
        Self::ALL.iter().copied().find(|symbol| symbol.name().as_bytes() == name.raw())
    }
}

/// How deep a call is, in one word, which each function passes to its callees.
///
/// Machine code counts the frames that the interpreter would have had. So both tiers reach the depth
/// limit and the memory limit at the same call.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    /// How many calls are under way.
    pub(crate) depth: u32,
    /// Where the frame would be in the interpreter's stack, in slots.
    pub(crate) position: u32,
}

impl Level {
    pub(crate) fn word(self) -> i64 {
        i64::from(self.depth) << 32 | i64::from(self.position)
    }

    pub(crate) fn from_word(word: i64) -> Self {
        Self { depth: (word >> 32) as u32, position: word as u32 }
    }
}

/// An instruction of the bytecode.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) function: FunctionIndex,
    pub(crate) address: Address,
}

impl Place {
    pub(crate) fn word(self) -> i64 {
        i64::from(self.function.as_u32()) << 32 | i64::from(self.address.as_u32())
    }

    pub(crate) fn from_word(word: i64) -> Self {
        Self {
            function: FunctionIndex::from_u32((word >> 32) as u32),
            address: Address::from_u32(word as u32),
        }
    }
}
