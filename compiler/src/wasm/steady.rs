//! Finds the arrays whose bounds a loop need not read again in each round.
//!
//! The bound of a freeable array is in memory, and an engine cannot tell that no store changes it.

use super::{
    locals::{Home, Locals},
    structure::Control,
};
use crate::bytecode::{Flow, Function, Instruction, Register};

/// Longer loops are passed over, which keeps the work linear in a deep nest.
const LONGEST_LOOP: usize = 500;

/// The arrays that a loop indexes, and can neither free nor replace. `lines` start with its `loop`.
pub(super) fn steady_arrays(
    lines: &[Control],
    function: &Function,
    flow: &Flow,
    locals: &Locals,
) -> Vec<Register> {
    let mut depth = 0;
    let within = lines.iter().take_while(|line| {
        depth += line.nesting();
        depth > 0
    });
    let blocks = within.filter_map(|&line| if let Control::Code(block) = line { Some(block) } else { None });
    let (mut indexed, mut assigned) = (Vec::new(), Vec::<Home>::new());
    for (count, address) in blocks.flat_map(|block| flow.addresses(block)).enumerate() {
        match function.code[address] {
            _ if count == LONGEST_LOOP => return Vec::new(),
            Instruction::Free { .. } | Instruction::Call { .. } => return Vec::new(),
            Instruction::Load { array, .. } | Instruction::Store { array, .. } => indexed.push(array),
            _ => {}
        }
        assigned.extend(function.code[address].destination().map(|register| locals.home(register)));
    }
    indexed.retain(|&array| !assigned.contains(&locals.home(array)));
    indexed
}
