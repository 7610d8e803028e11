//! Compiling units during a run, and putting their code where the ticks and the calls find it.

use std::{mem, ptr};

use cranelift_codegen::ir;
use cranelift_entity::EntityRef;
use hashbrown::HashSet;
use simp_compiler::bytecode::{BasicBlock, Instruction};
use simp_dispatch::dead_array;
use simp_runtime::NoNativeCode;

use super::{
    LARGEST_TABLE, Run, Version,
    choose::whole,
    helpers,
    memory::is_available,
    stack::{BYTES_A_SLOT, LARGEST_FRAME},
};
use crate::{
    abi::{REGISTER_ARGUMENTS, Symbol},
    analysis::Unit,
    heat::Visits,
    translate::keep_registers,
};

/// More memory than compiling takes for an instruction. Starting up takes less than a thousand of them.
const BYTES_AN_INSTRUCTION: usize = 8 << 10;

impl Run<'_> {
    /// Compiles every function. One that is too large is left to have its loops compiled, when they are hot.
    pub(super) fn compile_everything(&mut self) {
        let units = self.module.functions.keys().map(whole);
        let units: Vec<_> = units.filter(|&unit| self.outlines.can_translate(unit)).collect();
        if !units.is_empty() {
            _ = self.compile(&units);
        }
    }

    /// Replaces `version`, in which the guards of the loop at `header` have failed.
    pub(super) fn distrust(&mut self, version: usize, header: BasicBlock) {
        let unit = self.versions[version].unit;
        let tick = self.tick_of(unit);
        if self.installed[tick] == Some(version) {
            self.compiler.distrust(unit.function, header);
            if unit.only.is_some() {
                self.installed[tick] = None;
                self.grant_a_period(tick);
            } else if unit.function != self.module.main() {
                // Its callers count on its having code. If this fails, the old code is still right.
                _ = self.compile(&[unit]);
            }
        }
    }

    /// Compiles all of `units`, or none.
    pub(super) fn compile(&mut self, units: &[Unit]) -> Result<(), NoNativeCode> {
        let result = self.install(units);
        units.iter().for_each(|&unit| self.thermometer.cool(unit));
        self.thermometer.has_compiled();
        result
    }

    fn install(&mut self, units: &[Unit]) -> Result<(), NoNativeCode> {
        // Cranelift would end the process if it ran out of memory.
        if !is_available(
            BYTES_AN_INSTRUCTION
                * (1000 + units.iter().map(|&unit| self.outlines.weight(unit)).max().unwrap_or(0)),
        ) {
            return Err(NoNativeCode::TooLarge);
        }
        if self.keep_registers == 0 {
            self.prepare()?;
        }
        for (global, array) in &self.compiler.arrays {
            self.words[self.first_global + global.index()] = array.header;
        }
        // Code that replaces lasting code must last too, since its callers count on it.
        let replaces_lasting = units.iter().any(|it| it.only.is_none() && self.is_lasting[it.function]);
        let may_be_recalled = !replaces_lasting && self.needs_a_way_out(units);
        self.compiler.recalls = may_be_recalled.then_some(self.recalls);
        let joining: HashSet<_> = units.iter().filter(|_| !may_be_recalled).copied().collect();
        let is_compiled = |function| self.is_lasting[function] || joining.contains(&whole(function));
        let (mut pieces, mut inputs, mut exits) = (Vec::new(), Vec::new(), Vec::new());
        for (version, &unit) in (self.versions.len()..).zip(units) {
            let first_exit = self.exits.len() + exits.len();
            let mut instructions = self.module.functions[unit.function].code.values();
            // Only such frames can pile up. The stack's headroom is for the one on top.
            let may_nest = unit.only.is_none()
                && unit.function != self.module.main()
                && instructions.any(|it| matches!(it, Instruction::Call { .. }));
            let slots = self.slots_of(unit.function);
            let mut attempt = |is_frugal| {
                let mut translation =
                    self.compiler.translate(&self.outlines, unit, first_exit, is_frugal, &is_compiled)?;
                let function = mem::replace(&mut translation.function, ir::Function::new());
                Ok((self.compiler.backend()?.compile(function)?, translation))
            };
            let (mut code, mut translation) = attempt(false)?;
            // The stack must hold as many calls as the interpreter's would.
            let largest_frame =
                if may_nest { LARGEST_FRAME.min(slots * BYTES_A_SLOT) } else { LARGEST_FRAME };
            if code.frame_bytes > largest_frame {
                (code, translation) = attempt(true)?;
            }
            if code.frame_bytes > largest_frame {
                return Err(NoNativeCode::TooLarge);
            }
            if may_nest {
                self.stack.admit(code.frame_bytes, slots);
            }
            pieces.push((unit.function, code));
            inputs.push(self.words_of(unit, translation.inputs));
            exits.extend(translation.exits.into_iter().map(|exit| (version, exit)));
        }
        let symbols = self.symbols();
        let addresses = self.memory.install(pieces, symbols)?;
        self.exits.extend(exits);
        for ((&unit, address), inputs) in units.iter().zip(addresses).zip(inputs) {
            let tick = self.tick_of(unit);
            self.installed[tick] = Some(self.versions.len());
            self.versions.push(Version { unit, address, inputs, may_be_recalled, visits: Visits::new() });
            self.grant(tick, 0);
            if unit.only.is_none() {
                self.functions[unit.function.index()] = address;
                self.is_lasting[unit.function] = !may_be_recalled;
            }
        }
        self.raise_ceiling();
        Ok(())
    }

    /// Makes what all machine code shares. The tables never grow afterwards, so they stay where they are.
    fn prepare(&mut self) -> Result<(), NoNativeCode> {
        let functions = &self.module.functions;
        let items = functions.values().flat_map(|function| function.code.values()).map(|it| match it {
            Instruction::Print { items } => items.len(),
            _ => 0,
        });
        let registers = functions.values().map(|function| function.registers.len());
        let words = registers.chain(items).fold(REGISTER_ARGUMENTS, usize::max);
        if words.max(functions.len()) > LARGEST_TABLE {
            return Err(NoNativeCode::TooLarge);
        }
        self.first_global = words;
        self.words = vec![0; words + functions[self.module.main()].registers.len()];
        self.functions = vec![0; functions.len()];
        let backend = self.compiler.backend()?;
        let stub = backend.compile(keep_registers(backend.isa()))?;
        let symbols = self.symbols();
        self.keep_registers = self.memory.install(vec![(self.module.main(), stub)], symbols)?[0];
        Ok(())
    }

    fn symbols(&mut self) -> impl Fn(Symbol) -> usize + use<> {
        let (words, functions) = (self.words.as_mut_ptr(), self.functions.as_mut_ptr());
        let (ceiling, steps) = (&raw mut self.ceiling, ptr::from_mut(self.machine.steps_left()));
        let (request, vectors) = (&raw mut self.request, &raw mut self.compiler.vectors.shared);
        let (recalls, globals) = (&raw mut self.recalls, words.wrapping_add(self.first_global));
        let (keep_registers, run) = (self.keep_registers, ptr::from_mut(self).expose_provenance());
        move |symbol| match symbol {
            Symbol::Run => run,
            Symbol::Ceiling => ceiling.expose_provenance(),
            Symbol::Request => request.expose_provenance(),
            Symbol::Recalls => recalls.expose_provenance(),
            Symbol::Steps => steps.expose_provenance(),
            Symbol::Words => words.expose_provenance(),
            Symbol::Globals => globals.expose_provenance(),
            Symbol::Functions => functions.expose_provenance(),
            Symbol::Vectors => vectors.expose_provenance(),
            Symbol::DeadArray => dead_array() as usize,
            Symbol::KeepRegisters => keep_registers,
            helper => helpers::address(helper),
        }
    }
}
