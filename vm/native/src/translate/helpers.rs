//! Calls from machine code to the run: symbols, helpers, traps and steps.

use cranelift_codegen::{
    ir::{
        self, Block, ExtFuncData, FuncRef, GlobalValue, GlobalValueData, InstBuilder, MemFlagsData,
        Signature, StackSlot, TrapCode, Value, condcodes::IntCC, types::I64,
    },
    isa::{CallConv, TargetIsa},
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use hashbrown::HashMap;
use simp_compiler::bytecode::{BasicBlock, Instruction, Operand};
use simp_runtime::Style;

use super::{Translator, arrays::Field, signature, stack_slot};
use crate::abi::{Place, Symbol};

/// For memory that is known to be there.
pub(super) const VALID: MemFlagsData = MemFlagsData::trusted();
/// How many arguments a helper takes.
const HELPER_ARGUMENTS: usize = 5;

/// What the unit has declared so far.
#[derive(Default)]
pub(super) struct Imports {
    data: HashMap<Symbol, GlobalValue>,
    functions: HashMap<Symbol, FuncRef>,
    /// The one block that calls [`Symbol::Trap`]. It takes the place, and finds two values in the slot.
    trap: Option<(Block, StackSlot)>,
}

/// Steps are paid for in advance, up to the next of these, just as in the interpreter.
pub(super) fn ends_stretch(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Call { .. } | Instruction::Print { .. })
}

/// The code of [`Symbol::KeepRegisters`]. Through it, a rare call costs the code around it no register.
pub(crate) fn keep_registers(isa: &dyn TargetIsa) -> ir::Function {
    let (mut function, mut scratch) = (ir::Function::new(), FunctionBuilderContext::new());
    function.signature = signature(CallConv::PreserveAll, 1, 0);
    let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
    let entry = builder.create_block();
    let value = builder.append_block_param(entry, I64);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let [run, request] = [Symbol::Run, Symbol::Request].map(|symbol| {
        let declared = builder.create_global_value(global(symbol));
        builder.ins().symbol_value(I64, declared)
    });
    let own_frame = builder.ins().get_frame_pointer(I64);
    let [frame, helper, place] = [(own_frame, 0), (request, 0), (request, 8)]
        .map(|(at, offset)| builder.ins().load(I64, VALID, at, offset));
    let kind = builder.import_signature(signature(isa.default_call_conv(), HELPER_ARGUMENTS, 1));
    builder.ins().call_indirect(kind, helper, &[run, frame, place, value, value]);
    builder.ins().return_(&[]);
    builder.finalize(isa.frontend_config());
    function
}

impl Translator<'_> {
    pub(super) fn symbol(&mut self, symbol: Symbol) -> Value {
        let declared = *self
            .imports
            .data
            .entry(symbol)
            .or_insert_with(|| self.builder.create_global_value(global(symbol)));
        self.builder.ins().symbol_value(I64, declared)
    }

    pub(super) fn import(&mut self, symbol: Symbol, signature: Signature) -> FuncRef {
        *self.imports.functions.entry(symbol).or_insert_with(|| {
            let (signature, colocated) = (self.builder.import_signature(signature), symbol == Symbol::Itself);
            self.builder.import_function(ExtFuncData {
                name: symbol.external(),
                signature,
                colocated,
                patchable: false,
            })
        })
    }

    pub(super) fn load_word(&mut self, table: Symbol, position: usize) -> Value {
        let table = self.symbol(table);
        self.builder.ins().load(I64, VALID, table, offset(position))
    }

    pub(super) fn store_words(&mut self, table: Symbol, words: &[(usize, Value)]) {
        if !words.is_empty() {
            let table = self.symbol(table);
            for &(position, word) in words {
                self.builder.ins().store(VALID, word, table, offset(position));
            }
        }
    }

    /// Stores each operand as soon as it has a value, so that a long list needs no room in the frame.
    pub(super) fn pass_in_words(&mut self, operands: impl Iterator<Item = (usize, Operand)>) {
        let mut words = None;
        for (position, operand) in operands {
            let (words, value) =
                (*words.get_or_insert_with(|| self.symbol(Symbol::Words)), self.operand(operand));
            self.builder.ins().store(VALID, value, words, offset(position));
        }
    }

    fn place(&mut self) -> Value {
        self.constant(Place { function: self.unit.function, address: self.address }.word())
    }

    fn call_helper_from(&mut self, place: Value, helper: Symbol, values: &[Value]) -> Value {
        let helper =
            self.import(helper, signature(self.builder.func.signature.call_conv, HELPER_ARGUMENTS, 1));
        let mut arguments = vec![self.symbol(Symbol::Run), self.builder.ins().get_frame_pointer(I64), place];
        arguments.extend(values);
        while arguments.len() < HELPER_ARGUMENTS {
            arguments.push(self.constant(0));
        }
        self.store_steps();
        let call = self.builder.ins().call(helper, &arguments);
        self.load_steps();
        self.builder.inst_results(call)[0]
    }

    pub(super) fn call_helper(&mut self, helper: Symbol, values: &[Value]) -> Value {
        let place = self.place();
        self.call_helper_from(place, helper, values)
    }

    /// Calls a helper that has no result, slowly, but without disturbing the registers.
    pub(super) fn call_helper_aside(&mut self, helper: Symbol, value: Value) {
        let stub = self.import(Symbol::KeepRegisters, signature(CallConv::PreserveAll, 1, 0));
        let request = [(0, self.symbol(helper)), (1, self.place())];
        self.store_words(Symbol::Request, &request);
        self.store_steps();
        self.builder.ins().call(stub, &[value]);
        self.load_steps();
    }

    /// Goes on if `holds`. Otherwise the instruction traps on `operand`, which is a dividend or an index of `array`.
    pub(super) fn check(&mut self, holds: Value, operand: Value, array: Option<Value>) {
        let (failed, passed) = (self.cold_block(), self.next_block());
        self.builder.ins().brif(holds, passed, &[], failed, &[]);
        self.switch_to(failed);
        let (trap, slot) =
            self.imports.trap.unwrap_or_else(|| (self.cold_block(), stack_slot(&mut self.builder, 2)));
        self.imports.trap = Some((trap, slot));
        // As arguments of the jump, the indices of all accesses would be drawn into one machine register.
        let array = array.unwrap_or_else(|| self.symbol(Symbol::DeadArray));
        self.builder.ins().stack_store(I64, operand, slot, 0);
        self.builder.ins().stack_store(I64, array, slot, 8);
        let place = self.place();
        self.store_steps();
        self.builder.ins().jump(trap, &[place.into()]);
        self.switch_to(passed);
    }

    pub(super) fn write_trap(&mut self) {
        let Some((trap, slot)) = self.imports.trap else { return };
        let place = self.builder.append_block_param(trap, I64);
        self.switch_to(trap);
        self.builder.set_srcloc(Default::default());
        self.steps = None;
        let [operand, array] = [0, 8].map(|offset| self.builder.ins().stack_load(I64, I64, slot, offset));
        let [length, base] = [Field::Length, Field::Base].map(|field| self.load_field(array, field));
        let dead = self.constant(-1);
        let length = self.builder.ins().select(base, length, dead);
        self.call_helper_from(place, Symbol::Trap, &[operand, length]);
        // The helper does not return.
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }

    pub(super) fn print(&mut self, items: &[(Operand, Style)]) {
        self.pass_in_words(items.iter().map(|&(item, _)| item).enumerate());
        let nothing = self.constant(0);
        // Keeping the registers pays only if the code around runs more often than the `print`.
        let (outline, block) = (self.outline, self.outline.flow.block_at(self.address));
        if outline.loop_at(block).is_some() || outline.successors(block).any(|next| next <= block) {
            self.call_helper(Symbol::Print, &[nothing]);
        } else {
            self.call_helper_aside(Symbol::Print, nothing);
        }
    }

    pub(super) fn load_steps(&mut self) {
        if let Some(steps) = self.steps {
            let left = self.load_word(Symbol::Steps, 0);
            self.builder.def_var(steps, left);
        }
    }

    pub(super) fn store_steps(&mut self) {
        if let Some(steps) = self.steps {
            let left = self.builder.use_var(steps);
            self.store_words(Symbol::Steps, &[(0, left)]);
        }
    }

    /// Pays for the stretch of `block` that starts at this instruction.
    pub(super) fn pay_steps(&mut self, block: BasicBlock) {
        let Some(steps) = self.steps else { return };
        let rest = self.address.as_u32()..self.outline.flow.last(block).as_u32();
        let code = &self.outline.function.code.as_values_slice()[rest.start as usize..rest.end as usize];
        let count = 1 + code.iter().take_while(|instruction| !ends_stretch(instruction)).count() as i64;

        let (enough, short, paid) =
            (self.builder.create_block(), self.cold_block(), self.builder.create_block());
        let left = self.builder.use_var(steps);
        let is_enough = self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, left, count);
        self.builder.ins().brif(is_enough, enough, &[], short, &[]);
        self.switch_to(short);
        let needed = self.constant(count);
        self.call_helper_aside(Symbol::ChargeSteps, needed);
        self.builder.ins().jump(paid, &[]);
        self.switch_to(enough);
        let left = self.builder.ins().iadd_imm_s(left, -count);
        self.builder.def_var(steps, left);
        self.builder.ins().jump(paid, &[]);
        self.switch_to(paid);
    }
}

fn global(symbol: Symbol) -> GlobalValueData {
    GlobalValueData::Symbol { name: symbol.external(), offset: 0.into(), colocated: false, tls: false }
}

fn offset(position: usize) -> i32 {
    i32::try_from(position * size_of::<i64>()).expect("a program with a table this large is not compiled")
}
