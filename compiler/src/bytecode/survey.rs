//! What a tool that chooses inputs wants to know of a module.

use cranelift_entity::EntitySet;

use super::{Address, Operand, Register, Verified};

impl Verified {
    /// Whether some path through the main program reads `input` before its register is reused.
    pub fn reads_input(&self) -> bool {
        let (code, input) = (&self.functions[self.main()].code, Register::from_u32(0));
        let (mut seen, mut pending) = (EntitySet::new(), vec![Address::from_u32(0)]);
        while let Some(address) = pending.pop() {
            let (instruction, mut is_read) = (&code[address], false);
            instruction.for_each_source(|register| is_read |= register == input);
            if is_read {
                return true;
            }
            if instruction.destination() != Some(input) {
                let next = instruction.falls_through().then(|| Address::from_u32(address.as_u32() + 1));
                pending
                    .extend(next.into_iter().chain(instruction.target()).filter(|&next| seen.insert(next)));
            }
        }
        false
    }

    /// Every number that stands in the code, with repeats.
    pub fn constants(&self) -> impl Iterator<Item = i64> {
        let mut constants = Vec::new();
        for instruction in self.functions.values().flat_map(|function| function.code.values()) {
            instruction.for_each_operand(|operand| {
                if let Operand::Constant(constant) = operand {
                    constants.push(constant);
                }
            });
        }
        constants.into_iter()
    }
}
