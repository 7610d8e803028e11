//! Calls from machine code to the run: symbols, helpers and steps.

use cranelift_codegen::{
    ir::{
        self, Block, ExtFuncData, FuncRef, GlobalValue, GlobalValueData, InstBuilder, MemFlagsData,
        Signature, StackSlot, Value, condcodes::IntCC, types::I64,
    },
    isa::{CallConv, TargetIsa},
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use hashbrown::HashMap;
use simp_compiler::bytecode::{Operand, Register};
use simp_runtime::Style;

use super::{Translator, signature};
use crate::abi::{Place, Symbol};

/// For memory that is known to be there.
pub(super) const VALID: MemFlagsData = MemFlagsData::trusted();
/// How many arguments a helper takes.
const HELPER_ARGUMENTS: usize = 5;

/// What the unit has declared so far.
#[derive(Default)]
pub(super) struct Declared {
    pub(super) variables: HashMap<Register, Variable>,
    /// If steps are counted: a copy of [`Symbol::Steps`], which is written back before anything else can look.
    pub(super) steps: Option<Variable>,
    /// The one block that calls [`Symbol::Trap`]. It takes the place, and finds two values in the slot.
    pub(super) trap: Option<(Block, StackSlot)>,
    data: HashMap<Symbol, GlobalValue>,
    functions: HashMap<Symbol, FuncRef>,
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
            .declared
            .data
            .entry(symbol)
            .or_insert_with(|| self.builder.create_global_value(global(symbol)));
        self.builder.ins().symbol_value(I64, declared)
    }

    pub(super) fn import(&mut self, symbol: Symbol, signature: Signature) -> FuncRef {
        *self.declared.functions.entry(symbol).or_insert_with(|| {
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

    pub(super) fn place(&mut self) -> Value {
        self.constant(Place { function: self.unit.function, address: self.address }.word())
    }

    pub(super) fn call_helper_from(&mut self, place: Value, helper: Symbol, values: &[Value]) -> Value {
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
        if let Some(steps) = self.declared.steps {
            let left = self.load_word(Symbol::Steps, 0);
            self.builder.def_var(steps, left);
        }
    }

    pub(super) fn store_steps(&mut self) {
        if let Some(steps) = self.declared.steps {
            let left = self.builder.use_var(steps);
            self.store_words(Symbol::Steps, &[(0, left)]);
        }
    }

    /// Pays the steps that are due at this instruction.
    pub(super) fn pay_steps(&mut self) {
        let Some(steps) = self.declared.steps else { return };
        let Some(count) = self.outline.flow.steps_due(self.outline.function, self.address).map(i64::from)
        else {
            return;
        };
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
