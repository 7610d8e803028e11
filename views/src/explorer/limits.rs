//! How much code a page can hold. A φ may have thousands of operands, so those are counted too.

use std::ops::AddAssign;

use simp_compiler::ir::Program;

/// The largest program that gets a page.
pub const OF_PROGRAM: Size = Size { instructions: 30_000, phi_operands: 60_000 };
/// The most code that the passes may leave between them. Past it, the page has only the other stages.
pub(super) const OF_ALL_PASSES: Size = Size { instructions: 120_000, phi_operands: 120_000 };
/// The largest program whose steps a page tries to prove.
pub(super) const OF_PROVED_STEP: Size = Size { instructions: 2000, phi_operands: 2000 };

/// An amount of code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// Its φs, instructions and terminators.
    pub instructions: usize,
    /// The operands of its φs.
    pub phi_operands: usize,
}

impl Size {
    /// That of `program`.
    pub fn of(program: &Program) -> Self {
        let mut size = Self::default();
        for (_, block) in program.functions.values().flat_map(|function| function.laid_out()) {
            size.instructions += block.phis.len() + block.instructions.len() + 1;
            size.phi_operands += block.phis.iter().map(|phi| phi.operands.count()).sum::<usize>();
        }
        size
    }

    /// Whether neither count is over that of `limit`.
    pub fn is_within(self, limit: Self) -> bool {
        self.instructions <= limit.instructions && self.phi_operands <= limit.phi_operands
    }
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.phi_operands += other.phi_operands;
    }
}
