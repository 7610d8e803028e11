//! The registers that are live at the start of each block. Only those pass between the tiers.

use cranelift_entity::{EntityRef, PrimaryMap};
use fixedbitset::FixedBitSet;
use simp_compiler::bytecode::{BasicBlock, Flow, Function, Register};

/// The largest table, in bits, that is worth filling.
const MOST_BITS: usize = 1 << 26;
/// A sweep is needed for each level of nested loops, at worst.
const MOST_SWEEPS: usize = 24;

pub(super) struct Liveness(PrimaryMap<BasicBlock, FixedBitSet>);

impl Liveness {
    /// Gives up on a function for which it would take long. Then everything must count as live.
    pub(super) fn of(function: &Function, flow: &Flow) -> Option<Self> {
        if function.registers.len().saturating_mul(flow.blocks().len()) > MOST_BITS {
            return None;
        }
        let mut live = FixedBitSet::with_capacity(function.registers.len());
        let mut at_start: PrimaryMap<BasicBlock, _> = flow.blocks().map(|_| live.clone()).collect();
        for _ in 0..MOST_SWEEPS {
            let mut changed = false;
            for block in flow.blocks().rev() {
                live.clear();
                flow.successors(function, block).for_each(|successor| live.union_with(&at_start[successor]));
                for instruction in flow.addresses(block).rev().map(|address| &function.code[address]) {
                    instruction.destination().into_iter().for_each(|written| live.remove(written.index()));
                    instruction.for_each_source(|read| live.insert(read.index()));
                }
                changed |= live != at_start[block];
                at_start[block].clone_from(&live);
            }
            if !changed {
                return Some(Self(at_start));
            }
        }
        None
    }

    pub(super) fn is_live(&self, register: Register, block: BasicBlock) -> bool {
        self.0[block].contains(register.index())
    }
}
