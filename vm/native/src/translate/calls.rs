//! Calls and returns, and the exits to the interpreter.

use cranelift_codegen::{
    ir::{
        Block, InstBuilder, Signature, Value,
        condcodes::IntCC,
        types::{I32, I64},
    },
    isa::CallConv,
};
use cranelift_entity::EntityRef;
use hashbrown::HashMap;
use simp_compiler::bytecode::{BasicBlock, FunctionIndex, Instruction, Operand, Register, Shape};
use simp_dispatch::frame_slots;

use super::{Exit, Translator, helpers::VALID, signature};
use crate::{
    abi::{Level, REGISTER_ARGUMENTS, Symbol},
    compiler::{Array, Globals},
};

/// What a unit knows of the functions that it calls.
pub(crate) struct Linkage<'a> {
    /// Whether a function will have machine code whenever this unit runs.
    pub(crate) is_compiled: &'a dyn Fn(FunctionIndex) -> bool,
    /// If the unit may be recalled, what [`Symbol::Recalls`] holds until then.
    pub(crate) recalls: Option<i64>,
    pub(crate) globals: &'a Globals,
    /// The arrays of the globals that the run has seen. They are in [`Symbol::Globals`] too.
    pub(crate) arrays: &'a HashMap<Register, Array>,
}

pub(super) fn function_signature(convention: CallConv, arguments: usize) -> Signature {
    signature(convention, 1 + arguments.min(REGISTER_ARGUMENTS), 1)
}

impl Translator<'_> {
    /// Gives the registers their first values, and tells which come from the words.
    pub(super) fn receive(&mut self, entry: Block) -> Vec<Register> {
        let (outline, first) = (self.outline, self.blocks.first);
        self.go_to(self.address);
        self.load_steps();
        let (level, is_whole) = (self.builder.block_params(entry)[0], self.unit.only.is_none());
        self.builder.ins().stack_store(I64, level, self.level, 0);
        if is_whole && self.unit.function != self.terms.main {
            self.check_level(level);
        }
        let mut inputs = outline.mentioned(self.blocks);
        inputs.retain(|&register| outline.is_live(register, first));
        let Linkage { globals, .. } = *self.terms.linkage;
        let passed: Vec<_> =
            globals.passed(self.unit.function, outline.function.parameters as usize).collect();
        for &register in &inputs {
            let value = match (globals.global(self.unit.function, register), passed.binary_search(&register))
            {
                (Some(global), _) => match self.global_array(register) {
                    Some(array) => self.constant(array.header),
                    None => self.load_word(Symbol::Globals, global.index()),
                },
                _ if !is_whole => self.load_word(Symbol::Words, register.index()),
                (_, Ok(position @ ..REGISTER_ARGUMENTS)) => self.builder.block_params(entry)[1 + position],
                (_, Ok(position)) => self.load_word(Symbol::Words, position),
                _ if outline.function.registers[register] == Shape::Number => self.constant(0),
                _ => self.symbol(Symbol::DeadArray),
            };
            self.write(register, value);
        }
        inputs
    }

    /// The array that `register` holds in all of the unit, if that is known.
    pub(super) fn global_array(&self, register: Register) -> Option<Array> {
        let Linkage { globals, arrays, .. } = *self.terms.linkage;
        arrays.get(&globals.global(self.unit.function, register)?).copied()
    }

    /// `operand`, as a constant if it is such an array. Then it takes no machine register until it is used.
    pub(super) fn settled(&self, operand: Operand) -> Operand {
        let array = operand.register().and_then(|register| self.global_array(register));
        array.map_or(operand, |array| Operand::Constant(array.header))
    }

    /// Leaves `block` to the interpreter if the unit has been recalled, and the block may call interpreted code.
    pub(super) fn heed_recall(&mut self, block: BasicBlock) {
        let Linkage { is_compiled, recalls: Some(before), .. } = *self.terms.linkage else { return };
        let mut code = self.outline.code(block);
        if code.any(|(_, it)| matches!(*it, Instruction::Call { callee, .. } if !is_compiled(callee))) {
            let (recalls, exit) = (self.load_word(Symbol::Recalls, 0), self.exit(block, false));
            let is_wanted = self.builder.ins().icmp_imm_s(IntCC::Equal, recalls, before);
            self.require(is_wanted, exit);
        }
    }

    /// Starts a function by checking the depth limit, and that the stack has room.
    fn check_level(&mut self, level: Value) {
        let [near, crowded] = [(); 2].map(|()| self.cold_block());
        let checked = self.builder.create_block();
        let position = self.builder.ins().ireduce(I32, level);
        let is_up_to = |this: &mut Self, offset| {
            let ceiling = this.symbol(Symbol::Ceiling);
            let last = this.builder.ins().load(I32, VALID, ceiling, offset);
            this.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, position, last)
        };
        let is_safe = is_up_to(self, 0);
        self.builder.ins().brif(is_safe, checked, &[], near, &[]);
        self.switch_to(near);
        let too_deep = self.load_word(Symbol::Ceiling, 2);
        let is_shallow = self.builder.ins().icmp(IntCC::UnsignedLessThan, level, too_deep);
        self.require(is_shallow, crowded);
        let has_room = is_up_to(self, 8);
        self.builder.ins().brif(has_room, checked, &[], crowded, &[]);
        self.switch_to(crowded);
        self.call_helper_aside(Symbol::MakeRoom, level);
        self.builder.ins().jump(checked, &[]);
        self.switch_to(checked);
    }

    pub(super) fn call(&mut self, callee: FunctionIndex, all: &[Operand]) -> Value {
        let Linkage { globals, arrays, .. } = *self.terms.linkage;
        let all: Vec<_> = all.iter().map(|&operand| self.settled(operand)).collect();
        // Any other function has its globals from the table, so they are there already.
        if self.unit.function == self.terms.main {
            let passed =
                (0..all.len()).filter_map(|position| globals.global(callee, Register::new(position)));
            let new = passed.filter(|global| !arrays.contains_key(global));
            let words: Vec<_> = new.map(|global| (global.index(), self.read(global))).collect();
            self.store_words(Symbol::Globals, &words);
        }
        let arguments: Vec<_> =
            globals.passed(callee, all.len()).map(|parameter| all[parameter.index()]).collect();
        self.pass_in_words(arguments.iter().copied().enumerate().skip(REGISTER_ARGUMENTS));
        let arguments = &arguments[..arguments.len().min(REGISTER_ARGUMENTS)];
        let frame = Level { depth: 1, position: frame_slots(self.outline.function.registers.len()) as u32 };
        let level = self.builder.ins().stack_load(I64, I64, self.level, 0);
        let level = self.builder.ins().iadd_imm_s(level, frame.word());
        self.arrays.pass_call(self.terms.calls_may_free);
        if callee == self.unit.function && self.unit.only.is_none() {
            return self.call_code(None, level, arguments);
        }
        let code = self.load_word(Symbol::Functions, callee.index());
        if (self.terms.linkage.is_compiled)(callee) {
            return self.call_code(Some(code), level, arguments);
        }
        let (compiled, missing, done) =
            (self.builder.create_block(), self.cold_block(), self.builder.create_block());
        self.builder.ins().brif(code, compiled, &[], missing, &[]);
        self.switch_to(compiled);
        let result = self.call_code(Some(code), level, arguments);
        self.builder.ins().jump(done, &[result.into()]);
        self.switch_to(missing);
        self.pass_in_words(all.into_iter().enumerate());
        let callee = self.constant(callee.as_u32().into());
        let result = self.call_helper(Symbol::Interpret, &[level, callee]);
        self.builder.ins().jump(done, &[result.into()]);
        let result = self.builder.append_block_param(done, I64);
        self.switch_to(done);
        result
    }

    /// Calls the function at the address `code`, or else this one.
    fn call_code(&mut self, code: Option<Value>, level: Value, arguments: &[Operand]) -> Value {
        self.store_steps();
        let values: Vec<_> =
            [level].into_iter().chain(arguments.iter().map(|&it| self.operand(it))).collect();
        let signature = function_signature(self.builder.func.signature.call_conv, arguments.len());
        let call = if let Some(code) = code {
            let signature = self.builder.import_signature(signature);
            self.builder.ins().call_indirect(signature, code, &values)
        } else {
            let itself = self.import(Symbol::Itself, signature);
            self.builder.ins().call(itself, &values)
        };
        self.load_steps();
        self.builder.inst_results(call)[0]
    }

    /// Returns from the function.
    pub(super) fn leave(&mut self, result: Option<Operand>) {
        let mut result = self.operand(result.unwrap_or(Operand::Constant(0)));
        if self.unit.only.is_some() {
            self.store_words(Symbol::Words, &[(0, result)]);
            result = self.constant((self.terms.first_exit + self.exits.len()) as i64);
            self.exits.push(Exit::Return);
        }
        self.store_steps();
        self.builder.ins().return_(&[result]);
    }

    /// A block that has the interpreter go on at `block`.
    pub(super) fn exit(&mut self, block: BasicBlock, is_failed_guard: bool) -> Block {
        let start = self.cold_block();
        self.exit_blocks.push((start, self.exits.len()));
        self.exits.push(Exit::Resume { block, registers: Vec::new(), is_failed_guard });
        start
    }

    pub(super) fn write_exits(&mut self) {
        // While a loop runs, the interpreter's frame keeps what the loop does not change.
        let changed = match self.unit.only {
            _ if self.exit_blocks.is_empty() => return,
            Some(_) => self.outline.written(self.blocks),
            None => self.outline.mentioned(self.blocks),
        };
        for (start, position) in std::mem::take(&mut self.exit_blocks) {
            let Exit::Resume { block, ref mut registers, .. } = self.exits[position] else { continue };
            registers.extend(changed.iter().filter(|&&register| self.outline.is_live(register, block)));
            let registers = registers.clone();
            let words: Vec<_> =
                registers.iter().map(|&it| (it.index(), self.settled(Operand::Register(it)))).collect();
            self.switch_to(start);
            self.go_to(self.outline.flow.first(block));
            self.pass_in_words(words.into_iter());
            let mut result = self.constant((self.terms.first_exit + position) as i64);
            if self.unit.only.is_none() {
                let level = self.builder.ins().stack_load(I64, I64, self.level, 0);
                result = self.call_helper(Symbol::Abandon, &[level, result]);
            }
            self.store_steps();
            self.builder.ins().return_(&[result]);
        }
    }
}
