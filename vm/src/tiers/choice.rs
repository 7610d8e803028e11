//! Which tiers run a program.

use super::InstructionSet;

/// Which tiers run a program. Nothing but the time shows the difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tiers {
    /// The interpreter alone.
    Interpreter,
    /// The interpreter first, and machine code for what turns out hot.
    Both,
    /// Machine code for every function.
    Native,
    /// Machine code from points that are drawn from this seed. It is for tests.
    Random(u64),
    /// Machine code for every function, with these vectors wherever they are right, even if slower. It is for tests.
    Vectors(InstructionSet),
}
