//! From a unit of bytecode to Cranelift's IR. This file has the walk over blocks and edges.
//!
//! Cranelift's own optimizer is off: the bytecode has been through ours, and what is left to do needs
//! to know about arrays. So instructions stay where they are put here.

mod arithmetic;
mod arrays;
mod calls;
mod division;
mod helpers;
mod known;
mod loops;
mod running;
mod traps;

pub(crate) use calls::Linkage;
use cranelift_codegen::{
    ir::{
        self, AbiParam, Block, InstBuilder, InstructionData, Signature, SourceLoc, StackSlot, StackSlotData,
        StackSlotKind, Value, types::I64,
    },
    isa::{CallConv, TargetFrontendConfig, TargetIsa},
};
use cranelift_entity::EntityRef;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use hashbrown::HashMap;
pub(crate) use helpers::keep_registers;
use simp_compiler::bytecode::{
    Address, BasicBlock, Comparison, FunctionIndex, Instruction, Operand, Register,
};

use crate::{
    analysis::{Blocks, Choice, Outline, Ranges, SimpleLoop, Unit},
    kernels::VectorLoops,
};

/// What a translation needs to know of the processor.
#[derive(Clone, Copy)]
pub(crate) struct Target(TargetFrontendConfig);

impl Target {
    pub(crate) fn of(isa: &dyn TargetIsa) -> Self {
        Self(isa.frontend_config())
    }
}

/// What a translation may rely on.
pub(crate) struct Terms<'a> {
    pub(crate) ranges: &'a Ranges,
    /// Whether to keep the frame small, by computing nothing in front of a loop.
    pub(crate) is_frugal: bool,
    pub(crate) main: FunctionIndex,
    /// Whether any function but the main program has a `free`.
    pub(crate) calls_may_free: bool,
    /// Whether to count steps.
    pub(crate) counts: bool,
    pub(crate) linkage: &'a Linkage<'a>,
    /// Whether the loop with this header may have guards.
    pub(crate) may_guard: &'a dyn Fn(BasicBlock) -> bool,
    /// The number by which the run will know the unit's first exit.
    pub(crate) first_exit: usize,
}

/// A unit in Cranelift's IR.
///
/// A whole function takes its level and its arguments, and gives its result. A loop takes its level,
/// finds its `inputs` in the words, and gives the number of the exit that it took.
pub(crate) struct Translation {
    pub(crate) function: ir::Function,
    pub(crate) inputs: Vec<Register>,
    pub(crate) exits: Vec<Exit>,
}

/// A way from machine code back to the interpreter.
pub(crate) enum Exit {
    /// The function returns the first word.
    Return,
    /// The function goes on at `block`, with the values of `registers` from the words.
    Resume { block: BasicBlock, registers: Vec<Register>, is_failed_guard: bool },
}

pub(crate) fn translate(
    Target(target): Target,
    outline: &Outline<'_>,
    unit: Unit,
    terms: &Terms<'_>,
    vector_loops: &mut VectorLoops,
) -> Translation {
    let arguments = if unit.only.is_some() { 0 } else { outline.function.parameters as usize };
    let mut function = ir::Function::new();
    function.signature = calls::function_signature(target.default_call_conv, arguments);
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let blocks = outline.blocks(unit.only);
    let mut declared = helpers::Declared::default();
    declared.steps = terms.counts.then(|| builder.declare_var(I64));
    let mut translator = Translator {
        outline,
        unit,
        blocks,
        terms,
        level: stack_slot(&mut builder, 1),
        address: outline.flow.first(blocks.first),
        builder,
        declared,
        starts: HashMap::new(),
        exits: Vec::new(),
        exit_blocks: Vec::new(),
        arrays: Default::default(),
        divisions: Default::default(),
        running: Default::default(),
    };
    let inputs = translator.receive(entry);
    translator.enter();
    translator.walk(vector_loops);
    translator.write_exits();
    translator.write_trap();
    let Translator { mut builder, exits, .. } = translator;
    builder.seal_all_blocks();
    builder.finalize(target);
    Translation { function, inputs, exits }
}

fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

fn stack_slot(builder: &mut FunctionBuilder<'_>, words: u32) -> StackSlot {
    builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * words, 3))
}

struct Translator<'a> {
    outline: &'a Outline<'a>,
    unit: Unit,
    blocks: Blocks,
    terms: &'a Terms<'a>,
    builder: FunctionBuilder<'a>,
    /// Where the level is kept. Only calls read it, so it is not worth a machine register.
    level: StackSlot,
    /// The instruction that is being translated.
    address: Address,
    declared: helpers::Declared,
    /// Where an edge to each block lands. For a block outside the unit, that is an exit.
    starts: HashMap<BasicBlock, Block>,
    exits: Vec<Exit>,
    /// The exits that are still to be written, with their positions.
    exit_blocks: Vec<(Block, usize)>,
    arrays: known::Known,
    divisions: division::Divisions,
    running: running::RunningLoop,
}

impl Translator<'_> {
    fn enter(&mut self) {
        let (outline, first) = (self.outline, self.blocks.first);
        match outline.simple_loop_at(first).filter(|simple| simple.header != first) {
            // A loop is taken over at its first block, but must be entered through its guards.
            Some(_) => self.block(first),
            None => self.jump(first),
        }
    }

    fn walk(&mut self, vector_loops: &mut VectorLoops) {
        let mut next = self.blocks.first;
        while self.blocks.contains(next) {
            let simple = self.outline.simple_loop_at(next);
            match simple {
                Some(simple) => self.simple_loop(simple, vector_loops),
                None => self.visit(next),
            }
            next = BasicBlock::new(simple.map_or(next, |simple| simple.blocks.last).index() + 1);
        }
    }

    fn simple_loop(&mut self, simple: SimpleLoop, vector_loops: &mut VectorLoops) {
        let entrance = self.start(simple.header);
        self.switch_to(entrance);
        self.go_to(self.outline.flow.first(simple.header));
        let has_copy = !self.terms.is_frugal && self.prepare_loop(simple, vector_loops);
        let header = self.builder.create_block();
        self.builder.ins().jump(header, &[]);
        self.rounds(simple, header, header);
        self.builder.seal_block(header);
        self.running = Default::default();
        if has_copy {
            // What lies beyond the loop is reached from the copy too.
            self.arrays = Default::default();
        }
    }

    /// Translates the blocks of a loop. A round starts in `header`, and goes on to the next by way of `back`.
    fn rounds(&mut self, simple: SimpleLoop, header: Block, back: Block) {
        simple.round().for_each(|block| _ = self.starts.remove(&block));
        self.starts.insert(simple.header, back);
        self.divisions.last = None;
        self.builder.switch_to_block(header);
        self.running.begin_round(&mut self.builder);
        self.block(simple.header);
        simple.round().skip(1).for_each(|block| self.visit(block));
    }

    /// Translates `block`, unless no edge will lead to it. That is so for the arms of a choice.
    fn visit(&mut self, block: BasicBlock) {
        let starts_loop = self.outline.loop_at(block).is_some();
        if starts_loop || self.starts.contains_key(&block) {
            let start = self.start(block);
            self.builder.switch_to_block(start);
            if !starts_loop {
                self.builder.seal_block(start);
            }
            self.block(block);
        }
    }

    fn block(&mut self, block: BasicBlock) {
        self.arrays.begin_block(block);
        self.heed_recall(block);
        for (address, instruction) in self.outline.code(block) {
            self.go_to(address);
            self.pay_steps();
            self.instruction(instruction);
        }
        self.arrays.end_block(self.outline, block);
        let next = BasicBlock::new(block.index() + 1);
        match self.outline.function.code[self.address] {
            Instruction::Jump { target } => self.jump(self.outline.flow.block_at(target)),
            Instruction::Branch { condition, target } => {
                match Choice::at(self.outline, self.blocks, block).filter(|_| !self.terms.counts) {
                    Some(choice) => self.choose(condition, &choice),
                    None => self.branch(condition, block, self.outline.flow.block_at(target), next),
                }
            }
            Instruction::Return { result } => self.leave(result),
            _ => self.jump(next),
        }
    }

    /// Translates all but the transfer of control at the end of a block.
    fn instruction(&mut self, instruction: &Instruction) {
        let value = match *instruction {
            Instruction::Move { source, .. } => self.operand(source),
            Instruction::Binary { destination, operator, left, right } => {
                self.binary(destination, operator, left, right)
            }
            Instruction::Select { ref condition, if_true, if_false, .. } => {
                let (holds, if_true, if_false) =
                    (self.compare(**condition), self.operand(if_true), self.operand(if_false));
                self.builder.ins().select(holds, if_true, if_false)
            }
            Instruction::Allocate { destination, length } => self.allocate(destination, length),
            Instruction::Load { array, index, .. } => self.load(array, index),
            Instruction::Store { array, index, value } => return self.store(array, index, value),
            Instruction::Length { array, .. } => self.checked_length(array),
            Instruction::Free { array } => return self.free(array),
            Instruction::Call { callee, ref arguments, .. } => self.call(callee, arguments),
            Instruction::Print { ref items } => return self.print(items),
            Instruction::Jump { .. } | Instruction::Branch { .. } | Instruction::Return { .. } => return,
        };
        instruction.destination().into_iter().for_each(|destination| self.write(destination, value));
    }

    fn branch(&mut self, condition: Comparison, from: BasicBlock, target: BasicBlock, next: BasicBlock) {
        // Cranelift lays out the first of two successors first.
        let (condition, first, second) =
            if target <= from { (condition, target, next) } else { (condition.negated(), next, target) };
        let (holds, first, second) = (self.compare(condition), self.start(first), self.start(second));
        self.builder.ins().brif(holds, first, &[], second, &[]);
    }

    /// Runs both arms, each from the same values, and selects between their results.
    fn choose(&mut self, condition: Comparison, choice: &Choice) {
        let (branch, holds) = (self.address, self.compare(condition));
        let [if_true, if_false] = choice.arms.map(|arm| {
            let written =
                arm.map_or(Vec::new(), |arm| self.outline.written(Blocks { first: arm, last: arm }));
            let before: Vec<_> = written.iter().map(|&register| self.read(register)).collect();
            for (address, instruction) in arm.into_iter().flat_map(|arm| self.outline.code(arm)) {
                self.go_to(address);
                self.instruction(instruction);
            }
            let results: Vec<_> = choice.chosen.iter().map(|&register| self.read(register)).collect();
            written.into_iter().zip(before).for_each(|(register, value)| self.write(register, value));
            results
        });
        self.go_to(branch);
        for ((&register, if_true), if_false) in choice.chosen.iter().zip(if_true).zip(if_false) {
            let value = self.builder.ins().select(holds, if_true, if_false);
            self.write(register, value);
        }
        self.jump(choice.join);
    }

    fn jump(&mut self, target: BasicBlock) {
        let start = self.start(target);
        self.builder.ins().jump(start, &[]);
    }

    fn start(&mut self, block: BasicBlock) -> Block {
        if let Some(&start) = self.starts.get(&block) {
            return start;
        }
        let start =
            if self.blocks.contains(block) { self.builder.create_block() } else { self.exit(block, false) };
        *self.starts.entry(block).or_insert(start)
    }

    /// Goes on in `block`, to which all edges have been made.
    fn switch_to(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    /// Goes on only if `holds`, and else to `otherwise`.
    fn require(&mut self, holds: Value, otherwise: Block) {
        let next = self.next_block();
        self.builder.ins().brif(holds, next, &[], otherwise, &[]);
        self.switch_to(next);
    }

    /// A block to go on in, which is cold if this one is.
    fn next_block(&mut self) -> Block {
        let is_cold =
            self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.builder.create_block() }
    }

    fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    fn go_to(&mut self, address: Address) {
        self.address = address;
        self.builder.set_srcloc(SourceLoc::new(address.as_u32()));
    }

    fn constant(&mut self, number: i64) -> Value {
        self.builder.ins().iconst(I64, number)
    }

    /// The number that `value` is, if it is a constant.
    fn known(&self, value: Value) -> Option<i64> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(graph.resolve_aliases(value)).inst()?] {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits()),
            _ => None,
        }
    }

    fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.read(register),
            Operand::Constant(number) => self.constant(number),
        }
    }

    fn variable(&mut self, register: Register) -> Variable {
        *self.declared.variables.entry(register).or_insert_with(|| self.builder.declare_var(I64))
    }

    fn read(&mut self, register: Register) -> Value {
        let variable = self.variable(register);
        let value = self.builder.use_var(variable);
        self.builder.func.dfg.resolve_aliases(value)
    }

    fn write(&mut self, register: Register, value: Value) {
        let variable = self.variable(register);
        self.builder.def_var(variable, value);
    }
}
