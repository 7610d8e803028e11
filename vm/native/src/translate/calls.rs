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
use simp_compiler::bytecode::{BasicBlock, FunctionIndex, Operand, Register, Shape};
use simp_dispatch::frame_slots;

use super::{Exit, Translator, helpers::VALID, signature};
use crate::abi::{Level, REGISTER_ARGUMENTS, Symbol};

/// What a unit knows of the functions that it calls.
pub(crate) struct Linkage<'a> {
    /// Whether a function will have machine code by the time that this unit runs.
    pub(crate) is_compiled: &'a dyn Fn(FunctionIndex) -> bool,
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
        for &register in &inputs {
            let value = match outline.function.registers[register] {
                Shape::Number if is_whole && !outline.function.is_parameter(register) => self.constant(0),
                _ if is_whole && !outline.function.is_parameter(register) => self.symbol(Symbol::DeadArray),
                _ if is_whole && register.index() < REGISTER_ARGUMENTS => {
                    self.builder.block_params(entry)[1 + register.index()]
                }
                _ => self.load_word(Symbol::Words, register.index()),
            };
            self.write(register, value);
        }
        inputs
    }

    pub(super) fn heed_recall(&mut self, _: BasicBlock) {}

    /// Starts a function by checking the depth limit, and that the stack has room.
    pub(super) fn check_level(&mut self, level: Value) {
        let (crowded, checked) = (self.cold_block(), self.builder.create_block());
        let ceiling = self.symbol(Symbol::Ceiling);
        let too_deep = self.builder.ins().load(I64, VALID, ceiling, 0);
        let is_shallow = self.builder.ins().icmp(IntCC::UnsignedLessThan, level, too_deep);
        self.require(is_shallow, crowded);
        let position = self.builder.ins().ireduce(I32, level);
        let last_position = self.builder.ins().load(I32, VALID, ceiling, 8);
        let has_room = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, position, last_position);
        self.builder.ins().brif(has_room, checked, &[], crowded, &[]);
        self.switch_to(crowded);
        self.call_helper_aside(Symbol::MakeRoom, level);
        self.builder.ins().jump(checked, &[]);
        self.switch_to(checked);
    }

    pub(super) fn call(&mut self, callee: FunctionIndex, arguments: &[Operand]) -> Value {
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
        self.pass_in_words(arguments.iter().copied().enumerate());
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
            self.switch_to(start);
            self.go_to(self.outline.flow.first(block));
            self.pass_in_words(
                registers.iter().map(|&register| (register.index(), Operand::Register(register))),
            );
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
