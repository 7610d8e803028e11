//! Vector loops: many rounds of a loop at once.

/// The vector instructions that a processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// None. It is for tests: its strips are so short that any loop fills some.
    Plain,
}

impl InstructionSet {
    /// Those that this processor has, the widest last.
    pub fn available() -> Vec<Self> {
        vec![Self::Plain]
    }
}

/// The vector loops of one run.
#[derive(Default)]
pub(crate) struct VectorLoops {
    /// The instruction set that a test asks for.
    pub(crate) forced: Option<InstructionSet>,
    /// What machine code knows as [`Symbol::Vectors`](crate::abi::Symbol::Vectors).
    pub(crate) shared: [i64; 1],
}
