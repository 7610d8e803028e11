//! What machine code takes over from a frame of the interpreter.

use std::{cell::LazyCell, ptr};

use cranelift_entity::EntityRef;
use simp_compiler::bytecode::{BasicBlock, Register};
use simp_dispatch::Header;

use super::Run;
use crate::{analysis::Unit, compiler::Array};

impl Run<'_> {
    /// The word in which the code of `unit` expects each of its `inputs`.
    pub(super) fn words_of(&self, unit: Unit, inputs: Vec<Register>) -> Vec<(Register, usize)> {
        let (globals, function) = (self.outlines.globals(), &self.module.functions[unit.function]);
        let passed: Vec<_> = globals.passed(unit.function, function.parameters as usize).collect();
        let word = |register: Register| match globals.global(unit.function, register) {
            Some(global) => Some(self.first_global + global.index()),
            None if unit.only.is_some() => Some(register.index()),
            None => passed.binary_search(&register).ok(),
        };
        inputs.into_iter().filter_map(|register| Some((register, word(register)?))).collect()
    }

    /// Notes the arrays of the globals that the interpreter's `frame` holds, which has paused at `tick`.
    pub(super) fn learn_globals(&mut self, tick: usize, frame: usize) {
        let (function, block) = self.threaded.ticks()[tick];
        let (outline, globals) = (self.outlines.of(function), self.outlines.globals());
        let held: Vec<_> = if function == self.module.main() {
            let passed_at = |block| globals.around(outline.flow.first(block));
            block.into_iter().flat_map(passed_at).map(|global| (global, global)).collect()
        } else {
            let parameters = outline.function.parameter_registers();
            parameters.filter_map(|register| Some((register, globals.global(function, register)?))).collect()
        };
        let mentioned = LazyCell::new(|| outline.mentioned(outline.blocks(None)));
        for (register, global) in held {
            let header = self.machine.register(frame, register.index());
            // In a giant function every register counts as live, even one that was never given a value.
            if !self.compiler.arrays.contains_key(&global)
                && outline.is_live(register, block.unwrap_or(BasicBlock::new(0)))
                && header != 0
                && mentioned.binary_search(&register).is_ok()
            {
                // SAFETY: Registers, and this one is an array's. So it points at a header.
                let Header { length, elements, .. } =
                    unsafe { ptr::with_exposed_provenance::<Header>(header as usize).read() };
                let array =
                    Array { header, length: length as i64, base: elements.expose_provenance() as i64 };
                self.compiler.arrays.insert(global, array);
            }
        }
    }
}
