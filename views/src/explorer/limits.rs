//! How much code a page can hold. A φ may have thousands of operands, so those are counted too.

use std::ops::AddAssign;

use simp_compiler::ir::{Name, Phi, Program};

/// The largest program that gets a page.
pub const OF_PROGRAM: Size = Size { instructions: 30_000, operands: 60_000 };
/// The most code that the passes may leave between them. Past it, the page has only the other stages.
pub(super) const OF_ALL_PASSES: Size = Size { instructions: 100_000, operands: 120_000 };
/// The largest program whose steps a page tries to prove.
pub(super) const OF_PROVED_STEP: Size = Size { instructions: 2000, operands: 2000 };

/// The most inlined calls that are shown around one instruction.
pub(super) const MOST_CALLS: usize = 16;
/// An operand of a φ counts once more for so many bytes of its name.
const LONG_NAME: usize = 32;

/// An amount of code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// Its φs, instructions and terminators.
    pub instructions: usize,
    /// The operands of its φs, and those of a call or a `print` after the third.
    pub operands: usize,
}

impl Size {
    /// That of `program`.
    pub fn of(program: &Program) -> Self {
        let mut size = Self::default();
        for function in program.functions.values() {
            // A φ repeats its name in each operand.
            let weight = |phi: &Phi| match function.variables.name(phi.destination) {
                Name::Written(name) => 1 + program.symbols[name].len() / LONG_NAME,
                Name::Temporary(_) | Name::Result => 1,
            };
            for (_, block) in function.laid_out() {
                size.instructions += block.phis.len() + block.instructions.len() + 1;
                size.operands +=
                    block.phis.iter().map(|phi| weight(phi) * phi.operands.count()).sum::<usize>();
                size.operands += block
                    .instructions
                    .iter()
                    .map(|it| it.operation.operands().skip(3).count())
                    .sum::<usize>();
            }
        }
        size
    }

    /// Whether neither count is over that of `limit`.
    pub fn is_within(self, limit: Self) -> bool {
        self.instructions <= limit.instructions && self.operands <= limit.operands
    }
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.operands += other.operands;
    }
}
