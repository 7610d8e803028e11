//! Runs a program on one input, and beside each value that depends on the input keeps its term.

use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;
use simp_compiler::ir::{BlockId, FunctionId, Operand, Operation, Program, Terminator, Variable};
use simp_runtime::{
    BinaryOperator::{self, *},
    Heap, Limits,
};

use crate::term::{Node, Term, Terms};

/// How often the tests of one instruction are recorded: the first few rounds of a loop.
const ROUNDS: usize = 6;
/// The bytes of arrays that a traced run may have, and the steps that it may spend on terms.
const MOST_MEMORY: u64 = 64 << 20;
const MOST_WORK: u64 = 100_000;

/// An instruction or a terminator, and which of its tests is meant.
pub(super) type Site = (FunctionId, BlockId, usize, u8);

/// A test on the input, and how it went.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Decision {
    /// A term that was 1 in this run. With 0 it would have gone the other way.
    pub(super) held: Term,
    pub(super) site: Site,
    pub(super) outcome: bool,
}

/// What a run did, as far as it was followed.
#[derive(Default)]
pub(super) struct Trace {
    pub(super) decisions: Vec<Decision>,
    /// How many times each site tested the input.
    pub(super) counts: HashMap<Site, usize>,
    /// What it printed, and then its result.
    pub(super) outputs: Vec<Term>,
    /// For each block, how many of its instructions were begun. The terminator is the last.
    pub(super) reached: SecondaryMap<FunctionId, SecondaryMap<BlockId, usize>>,
    pub(super) steps: u64,
    /// Whether it was followed to its result or its trap.
    pub(super) is_whole: bool,
}

#[derive(Clone, Copy, Default)]
struct Value {
    number: i64,
    /// None if it does not depend on the input.
    term: Option<Term>,
}

struct Frame {
    function: FunctionId,
    block: BlockId,
    index: usize,
    values: Vec<Value>,
}

struct Tracer<'a> {
    program: &'a Program,
    terms: &'a mut Terms,
    frame: Frame,
    callers: Vec<Frame>,
    heap: Heap,
    /// The terms of elements by array and index, and of lengths by array alone.
    shadows: HashMap<(i64, Option<i64>), Term>,
    is_symbolic: bool,
    trace: Trace,
}

/// The run is over. It is whole unless it ran out of memory.
struct End {
    is_whole: bool,
}

const TRAP: End = End { is_whole: true };

impl Trace {
    /// Follows `program` on `input` for at most so many `steps`. Unless `is_symbolic`, no term is made.
    pub(super) fn new(
        program: &Program,
        terms: &mut Terms,
        input: i64,
        is_symbolic: bool,
        steps: u64,
    ) -> Self {
        let input = Value { number: input, term: is_symbolic.then(|| terms.add(Node::Symbol(0))) };
        let (frame, most_work) = (Frame::new(program, program.main(), &[input]), terms.work + MOST_WORK);
        let heap = Heap::new(&Limits::default().with_max_memory(MOST_MEMORY));
        let (callers, shadows, trace) = Default::default();
        let mut tracer = Tracer { program, terms, frame, callers, heap, shadows, is_symbolic, trace };
        while tracer.trace.steps < steps && tracer.terms.work < most_work {
            if let Err(End { is_whole }) = tracer.step() {
                return Self { is_whole, ..tracer.trace };
            }
        }
        tracer.trace
    }
}

impl Frame {
    fn new(program: &Program, id: FunctionId, arguments: &[Value]) -> Self {
        let function = &program.functions[id];
        let values = vec![Value::default(); function.variables.count()];
        let mut frame = Self { function: id, block: function.entry(), index: 0, values };
        function
            .signature
            .parameters
            .iter()
            .zip(arguments)
            .for_each(|(&it, &value)| frame.write(Some(it), value));
        frame
    }

    fn read(&self, operand: Operand) -> Value {
        match operand {
            Operand::Variable(variable) => self.values[variable.as_u32() as usize],
            Operand::Constant(number) => Value { number, term: None },
        }
    }

    fn write(&mut self, variable: Option<Variable>, value: Value) {
        variable.into_iter().for_each(|variable| self.values[variable.as_u32() as usize] = value);
    }
}

impl Tracer<'_> {
    fn step(&mut self) -> Result<(), End> {
        let (Frame { function, block: id, index, .. }, functions) = (&self.frame, &self.program.functions);
        let (blocks, from) = (&functions[*function].blocks, *id);
        let reached = &mut self.trace.reached[*function][from];
        (*reached, self.trace.steps) = ((*reached).max(index + 1), self.trace.steps + 1);
        if let Some(instruction) = blocks[from].instructions.get(*index) {
            if let Some(result) = self.operate(&instruction.operation)? {
                self.frame.write(instruction.destination, result);
                self.frame.index += 1;
            }
            return Ok(());
        }
        let target = match blocks[from].terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { condition, if_true, if_false } => {
                if self.test(0, NotEqual, self.frame.read(condition), Value::default()) {
                    if_true
                } else {
                    if_false
                }
            }
            Terminator::Return(result) => {
                let result = result.map(|result| self.frame.read(result));
                let Some(caller) = self.callers.pop() else {
                    result.into_iter().for_each(|result| self.output(result));
                    return Err(End { is_whole: true });
                };
                let call = &functions[caller.function].blocks[caller.block].instructions[caller.index];
                self.frame = Frame { index: caller.index + 1, ..caller };
                self.frame.write(call.destination, result.unwrap_or_default());
                return Ok(());
            }
        };
        let phis = &blocks[target].phis;
        let values: Vec<_> = phis.iter().map(|phi| self.frame.read(phi.operands[&from])).collect();
        phis.iter().zip(values).for_each(|(phi, value)| self.frame.write(Some(phi.destination), value));
        (self.frame.block, self.frame.index) = (target, 0);
        self.trace.steps += phis.len() as u64;
        Ok(())
    }

    /// The result of `operation`, unless it is a call and has only begun.
    fn operate(&mut self, operation: &Operation) -> Result<Option<Value>, End> {
        let mut operands = operation.operands().map(|operand| self.frame.read(operand));
        let [first, second, third] = [(); 3].map(|()| operands.next().unwrap_or_default());
        drop(operands);
        Ok(Some(match *operation {
            Operation::Copy { .. } => first,
            Operation::Binary { operator, .. } => {
                if operator.is_division() {
                    self.test(0, NotEqual, second, Value::default());
                }
                self.binary(operator, first, second).ok_or(TRAP)?
            }
            Operation::Allocate { .. } => {
                let is_whole = self.test(0, Less, first, Value::default());
                let array = self.heap.allocate(first.number).map_err(|_| End { is_whole })?;
                self.shadows.extend(first.term.map(|length| ((array, None), length)));
                self.trace.steps += first.number as u64 / 8;
                Value { number: array, term: None }
            }
            Operation::Length { .. } => self.length(first)?,
            Operation::Free { .. } => self.heap.free(first.number).map(|()| first).map_err(|_| TRAP)?,
            Operation::Load { .. } => {
                let cell = self.cell(first, second)?;
                let number = self.heap.load(first.number, second.number).map_err(|_| TRAP)?;
                Value { number, term: self.shadows.get(&cell).copied() }
            }
            Operation::Store { .. } => {
                let cell = self.cell(first, second)?;
                self.heap.store(first.number, second.number, third.number).map_err(|_| TRAP)?;
                _ = match third.term {
                    Some(term) => self.shadows.insert(cell, term),
                    None => self.shadows.remove(&cell),
                };
                third
            }
            Operation::Print { ref values, .. } => {
                values.iter().for_each(|&value| self.output(self.frame.read(value)));
                first
            }
            Operation::Call { callee, ref arguments } => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.frame.read(argument)).collect();
                let frame = Frame::new(self.program, callee, &arguments);
                self.trace.steps += frame.values.len() as u64 / 2;
                self.callers.push(std::mem::replace(&mut self.frame, frame));
                return Ok(None);
            }
        }))
    }

    fn length(&self, array: Value) -> Result<Value, End> {
        let number = self.heap.length(array.number).map_err(|_| TRAP)?;
        Ok(Value { number, term: self.shadows.get(&(array.number, None)).copied() })
    }

    /// An index is taken to be what it is in this run. Deciding that otherwise leads to another element.
    fn cell(&mut self, array: Value, index: Value) -> Result<(i64, Option<i64>), End> {
        let length = self.length(array)?;
        if self.test(0, GreaterOrEqual, index, Value::default()) && self.test(1, Less, index, length) {
            self.test(2, Equal, index, Value { term: None, ..index });
        }
        Ok((array.number, Some(index.number)))
    }

    fn binary(&mut self, operator: BinaryOperator, left: Value, right: Value) -> Option<Value> {
        let number = operator.apply(left.number, right.number).ok()?;
        let term = left.term.or(right.term).map(|_| {
            let [left, right] = [left, right].map(|value| self.term(value));
            self.terms.binary(operator, left, right)
        });
        Some(Value { number, term: term.filter(|&term| self.terms.as_constant(term).is_none()) })
    }

    fn test(&mut self, which: u8, comparison: BinaryOperator, left: Value, right: Value) -> bool {
        let Value { number, term } = self.binary(comparison, left, right).unwrap_or_default();
        let (site, outcome) = ((self.frame.function, self.frame.block, self.frame.index, which), number != 0);
        if let Some(test) = term {
            let count = self.trace.counts.entry(site).or_default();
            *count += 1;
            if *count <= ROUNDS {
                let held = if outcome { test } else { self.terms.not(test) };
                self.trace.decisions.push(Decision { held, site, outcome });
            }
        }
        outcome
    }

    fn output(&mut self, value: Value) {
        if self.is_symbolic {
            let term = self.term(value);
            self.trace.outputs.push(term);
        }
    }

    fn term(&mut self, value: Value) -> Term {
        value.term.unwrap_or_else(|| self.terms.constant(value.number))
    }
}
