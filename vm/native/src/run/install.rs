//! Compiling units during a run, and putting their code where the ticks and the calls find it.

use std::{iter, mem, ptr};

use cranelift_codegen::ir;
use cranelift_entity::EntityRef;
use simp_compiler::bytecode::{BasicBlock, Instruction};
use simp_dispatch::dead_array;
use simp_runtime::NoNativeCode;

use super::{
    LARGEST_TABLE, Run, Version, helpers,
    memory::is_available,
    stack::{BYTES_A_SLOT, LARGEST_FRAME},
};
use crate::{
    abi::{REGISTER_ARGUMENTS, Symbol},
    analysis::Unit,
    heat::Candidate,
    translate::keep_registers,
};

/// How many of the loops around a tick share its heat.
const NEAREST_LOOPS: usize = 8;
/// The fewest instructions that it pays to change tiers for.
const BRIEF: u64 = 64;
/// More memory than compiling takes for an instruction. Starting up takes less than a thousand of them.
const BYTES_AN_INSTRUCTION: usize = 8 << 10;

impl Run<'_> {
    fn tick_of(&self, unit: Unit) -> usize {
        let block = unit.only.map(|_| self.outlines.of(unit.function).blocks(unit.only).first);
        self.threaded.ticks().binary_search(&(unit.function, block)).expect("each unit starts with a tick")
    }

    /// Has `tick` pause after `passes` more.
    fn grant(&mut self, tick: usize, passes: i64) {
        let countdown = &mut self.machine.countdowns()[tick];
        self.granted[tick] += passes - *countdown;
        *countdown = passes;
    }

    pub(super) fn grant_a_period(&mut self, tick: usize) {
        // The pass that was paused is made again.
        let passes = 1 + self.thermometer.period();
        self.grant(tick, passes);
    }

    /// Notes a pause at `tick`, and compiles a unit around it if that is due.
    pub(super) fn consider(&mut self, tick: usize) {
        let (function, block) = self.threaded.ticks()[tick];
        let outline = self.outlines.of(function);
        let innermost = block.and_then(|block| outline.loop_at(block));
        let loops = iter::successors(innermost, |&inner| outline.flow.parent(inner)).take(NEAREST_LOOPS);
        let whole = (function != self.module.main() || block.is_none()).then_some(None);
        let mut around = Vec::new();
        for unit in loops.map(Some).chain(whole).map(|only| Unit { function, only }) {
            let tick = self.tick_of(unit);
            if self.installed[tick].is_none() && !self.hopeless.contains(&unit) {
                let starts = (self.granted[tick] - self.machine.countdowns()[tick]) as u64;
                let size = *self.weights.entry(unit).or_insert_with(|| self.outlines.weight(unit));
                around.push(Candidate { unit, size, starts });
            }
        }
        // Changing tiers takes as long as interpreting dozens of instructions. A unit that is over sooner
        // is compiled only as a part of the one around it, or once machine code calls it.
        let is_brief = match &around[..] {
            [own, outer, ..] => {
                own.starts.saturating_mul(own.size as u64) < outer.starts.saturating_mul(BRIEF)
            }
            [own] if block.is_none() && self.crossings.is_empty() && (own.size as u64) < BRIEF => {
                let is_call = |instruction: &Instruction| matches!(instruction, Instruction::Call { .. });
                outline.flow.loops().next().is_none() && !outline.function.code.values().any(is_call)
            }
            _ => false,
        };
        if let Some(unit) = self.thermometer.choose(&around[usize::from(is_brief)..]) {
            if self.compile(&[unit]).is_err() {
                self.hopeless.insert(unit);
            }
            self.thermometer.has_compiled(unit);
        }
    }

    /// Compiles every function. One that is too large is left to have its loops compiled, when they are hot.
    pub(super) fn compile_everything(&mut self) {
        let units = self.module.functions.keys().map(|function| Unit { function, only: None });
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
                self.thermometer.has_compiled(unit);
            }
        }
    }

    /// `units` must be in the order of their functions.
    fn compile(&mut self, units: &[Unit]) -> Result<(), NoNativeCode> {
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
        let is_compiled = |function| {
            let is_joining = units.binary_search_by_key(&function, |unit| unit.function);
            self.functions[function.index()] != 0 || is_joining.is_ok_and(|at| units[at].only.is_none())
        };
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
            inputs.push(translation.inputs);
            exits.extend(translation.exits.into_iter().map(|exit| (version, exit)));
        }
        let symbols = self.symbols();
        let addresses = self.memory.install(pieces, symbols)?;
        self.exits.extend(exits);
        for ((&unit, address), inputs) in units.iter().zip(addresses).zip(inputs) {
            let tick = self.tick_of(unit);
            self.installed[tick] = Some(self.versions.len());
            self.versions.push(Version { unit, address, inputs });
            self.grant(tick, 0);
            if unit.only.is_none() {
                self.functions[unit.function.index()] = address;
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
        (self.words, self.functions) = (vec![0; words], vec![0; functions.len()]);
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
        let (keep_registers, run) = (self.keep_registers, ptr::from_mut(self).expose_provenance());
        move |symbol| match symbol {
            Symbol::Run => run,
            Symbol::Ceiling => ceiling.expose_provenance(),
            Symbol::Request => request.expose_provenance(),
            Symbol::Steps => steps.expose_provenance(),
            Symbol::Words => words.expose_provenance(),
            Symbol::Functions => functions.expose_provenance(),
            Symbol::Vectors => vectors.expose_provenance(),
            Symbol::DeadArray => dead_array() as usize,
            Symbol::KeepRegisters => keep_registers,
            helper => helpers::address(helper),
        }
    }
}
