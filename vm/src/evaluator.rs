//! The evaluator of source trees: the meaning of SIMP with no compiler in between, and so the oracle
//! of the other engines.
//!
//! What remains to be done is a stack of tasks, and not the host's stack, so that neither deep
//! recursion nor a long sum can overflow it.

use std::{collections::TryReserveError, io::Write};

use cranelift_entity::EntityRef;
use simp_compiler::{
    Span,
    check::Types,
    syntax::ast::{
        Arm, BlockId, Callee, ExpressionId, ExpressionKind, FunctionId, Infix, LocalId, Program, Statement,
        StatementKind,
    },
};
use simp_runtime::{Clock, Heap, Limit, Limits, Stop, print_line};

use crate::{Outcome, RunError};

/// Runs a program that was checked without error. A step is a statement, or a further test of a loop.
pub fn evaluate(
    program: &Program,
    types: &Types,
    input: i64,
    limits: &Limits,
    output: &mut dyn Write,
) -> Outcome {
    let (tasks, frames, span, steps) = Default::default();
    let (values, heap, clock) = (vec![input], Heap::new(limits), Clock::start(limits));
    let mut evaluator =
        Evaluator { program, types, limits, output, heap, clock, tasks, values, frames, span, steps };
    evaluator.enter(program.main(), 0);
    let result = match evaluator.run() {
        Ok(word) => Ok(types.result(program.main()).map(|result| result.style().value(word))),
        Err(stop) => Err(evaluator.locate(stop)),
    };
    Outcome { result, steps: Some(evaluator.steps) }
}

#[derive(Clone, Copy)]
enum Task<'a> {
    /// Run these statements.
    Run(&'a [Statement]),
    /// Carry out this statement, whose operands are on the value stack.
    Finish(&'a Statement),
    /// Take the first of these arms if its condition, which is on the value stack, is true.
    Choose(&'a [Arm], Option<BlockId>),
    /// Run this loop again. It is also the mark that `break` and `continue` look for.
    Repeat(&'a Statement),
    /// Push the value of this expression.
    Evaluate(ExpressionId),
    /// Carry out the operation of this expression, whose operands are on the value stack.
    Apply(ExpressionId),
    /// Leave a function that has come to its end.
    Leave,
}

/// A function that is under way.
struct Frame {
    function: FunctionId,
    /// The call that started it.
    call: Span,
    /// Where its variables start on the value stack. Its operands lie above them.
    first_value: usize,
    first_task: usize,
    /// The memory that it was charged.
    bytes: u64,
}

struct Evaluator<'a> {
    program: &'a Program,
    types: &'a Types,
    limits: &'a Limits,
    output: &'a mut dyn Write,
    heap: Heap,
    clock: Clock,
    tasks: Vec<Task<'a>>,
    values: Vec<i64>,
    frames: Vec<Frame>,
    /// What is being done, for an error to point at.
    span: Span,
    steps: u64,
}

impl<'a> Evaluator<'a> {
    /// Runs to the end, and gives the main program's result, or 0 if it has none.
    fn run(&mut self) -> Result<i64, Stop> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Run([]) => {}
                Task::Run([statement, rest @ ..]) => {
                    self.tasks.push(Task::Run(rest));
                    self.start(statement)?;
                }
                Task::Repeat(statement) => self.start(statement)?,
                Task::Finish(statement) => self.finish(statement)?,
                Task::Choose(arms, otherwise) if self.pop() == 0 => self.test(&arms[1..], otherwise),
                Task::Choose(arms, _) => self.schedule_block(arms[0].body),
                Task::Evaluate(expression) => self.evaluate(expression),
                Task::Apply(expression) => self.apply(expression)?,
                Task::Leave => self.leave(0),
            }
        }
        Ok(self.pop())
    }

    fn start(&mut self, statement: &'a Statement) -> Result<(), Stop> {
        self.span = statement.span;
        if self.limits.max_steps == Some(self.steps) {
            return Err(Limit::Steps(self.steps).into());
        }
        self.clock.spend(1)?;
        self.steps += 1;
        match statement.kind {
            StatementKind::If { ref arms, otherwise } => self.test(arms, otherwise),
            StatementKind::While { condition, .. } => self.schedule([condition], Task::Finish(statement)),
            _ => self.schedule(statement.kind.operands(), Task::Finish(statement)),
        }
        Ok(())
    }

    fn test(&mut self, arms: &'a [Arm], otherwise: Option<BlockId>) {
        match (arms.first(), otherwise) {
            (Some(arm), _) => self.schedule([arm.condition], Task::Choose(arms, otherwise)),
            (None, Some(otherwise)) => self.schedule_block(otherwise),
            (None, None) => {}
        }
    }

    fn finish(&mut self, statement: &'a Statement) -> Result<(), Stop> {
        self.span = statement.span;
        match statement.kind {
            StatementKind::Assign { target, .. } => *self.local(target) = self.pop(),
            StatementKind::Store { element, .. } => {
                let (value, index, array) = (self.pop(), self.pop(), self.pop());
                self.span = element;
                self.heap.store(array, index, value)?;
            }
            StatementKind::Call(_) => _ = self.pop(),
            StatementKind::Free(_) => {
                let array = self.pop();
                self.heap.free(array)?;
            }
            StatementKind::While { body, .. } => {
                if self.pop() != 0 {
                    self.tasks.push(Task::Repeat(statement));
                    self.schedule_block(body);
                }
            }
            StatementKind::Break | StatementKind::Continue => {
                while self.tasks.pop_if(|task| !matches!(task, Task::Repeat(_))).is_some() {}
                self.tasks.pop_if(|_| matches!(statement.kind, StatementKind::Break));
            }
            StatementKind::Return(value) => {
                let result = value.map_or(0, |_| self.pop());
                self.leave(result);
            }
            StatementKind::If { .. } | StatementKind::Nop => {}
        }
        Ok(())
    }

    fn evaluate(&mut self, expression: ExpressionId) {
        let then = Task::Apply(expression);
        match self.program[expression].kind {
            ExpressionKind::Int(number) => self.values.push(number),
            ExpressionKind::Bool(truth) => self.values.push(truth.into()),
            ExpressionKind::Local(local) => {
                let value = *self.local(local);
                self.values.push(value);
            }
            ExpressionKind::Negate(first)
            | ExpressionKind::Not(first)
            | ExpressionKind::NewArray { length: first, .. }
            | ExpressionKind::Infix { operator: Infix::And | Infix::Or, left: first, .. } => {
                self.schedule([first], then);
            }
            ExpressionKind::Infix { left: first, right: second, .. }
            | ExpressionKind::Index { array: first, index: second } => self.schedule([first, second], then),
            ExpressionKind::Call { ref arguments, .. } => self.schedule(arguments.iter().copied(), then),
        }
    }

    fn apply(&mut self, expression: ExpressionId) -> Result<(), Stop> {
        self.span = self.program[expression].span;
        self.clock.spend(1)?;
        if let ExpressionKind::Call { name, ref arguments } = self.program[expression].kind {
            return self.call(self.program.callee(name).expect("a checked call has a callee"), arguments);
        }
        let last = self.pop();
        let value = match self.program[expression].kind {
            ExpressionKind::Negate(_) => last.wrapping_neg(),
            ExpressionKind::Not(_) => (last == 0).into(),
            ExpressionKind::Infix { operator: Infix::Strict(operator), .. } => {
                operator.apply(self.pop(), last)?
            }
            ExpressionKind::Infix { operator, right, .. } if (last != 0) == (operator == Infix::And) => {
                self.tasks.push(Task::Evaluate(right));
                return Ok(());
            }
            ExpressionKind::Index { .. } => {
                let array = self.pop();
                self.heap.load(array, last)?
            }
            ExpressionKind::NewArray { .. } => {
                self.clock.spend(last.max(0) as u64)?;
                self.heap.allocate(last)?
            }
            // The left operand of `&&` or `||` has decided.
            _ => last,
        };
        self.values.push(value);
        Ok(())
    }

    /// Every call leaves a value, even one with no result.
    fn call(&mut self, callee: Callee, arguments: &[ExpressionId]) -> Result<(), Stop> {
        match callee {
            Callee::Length => {
                let array = self.pop();
                self.values.push(self.heap.length(array)?);
            }
            Callee::Print => {
                let words = self.values.drain(self.values.len() - arguments.len()..);
                let styles = arguments.iter().map(|&argument| self.types.of(argument).style());
                print_line(self.output, styles.zip(words).map(|(style, word)| style.value(word)))?;
                self.clock.check()?;
                self.values.push(0);
            }
            Callee::Function(function) => {
                if self.frames.len() as u64 > self.limits.max_depth {
                    return Err(Limit::Depth(self.limits.max_depth).into());
                }
                let bytes = self.cost_of_calling(function);
                self.heap.memory().push_frame(bytes)?;
                self.make_room(function).map_err(|_| self.heap.memory().exceeded())?;
                self.enter(function, bytes);
            }
        }
        Ok(())
    }

    /// The bytes of the callee's variables, and of all that the caller has left waiting.
    fn cost_of_calling(&self, callee: FunctionId) -> u64 {
        let caller = self.frame();
        let operands =
            self.values.len() - caller.first_value - self.program.functions[caller.function].locals.len();
        let values = operands + self.program.functions[callee].locals.len();
        let tasks = self.tasks.len() - caller.first_task;
        (size_of::<Frame>() + values * size_of::<i64>() + tasks * size_of::<Task<'_>>()) as u64
    }

    /// Asks the host for all that `callee` can push before its own next call, since a refused push aborts.
    fn make_room(&mut self, callee: FunctionId) -> Result<(), TryReserveError> {
        let waiting = 2 * self.program.size() + 4;
        self.frames.try_reserve(1)?;
        self.tasks.try_reserve(waiting)?;
        self.values.try_reserve(self.program.functions[callee].locals.len() + waiting)
    }

    /// Starts `id`, whose arguments are on the value stack and become its first variables.
    fn enter(&mut self, id: FunctionId, bytes: u64) {
        let function = &self.program.functions[id];
        let first_value = self.values.len() - function.parameters.len();
        self.values.resize(first_value + function.locals.len(), 0);
        self.frames.push(Frame {
            function: id,
            call: self.span,
            first_value,
            first_task: self.tasks.len(),
            bytes,
        });
        self.tasks.push(Task::Leave);
        self.schedule_block(function.body);
    }

    fn leave(&mut self, result: i64) {
        let frame = self.frames.pop().expect("a function is under way");
        self.heap.memory().pop_frame(frame.bytes);
        self.tasks.truncate(frame.first_task);
        self.values.truncate(frame.first_value);
        self.values.push(result);
    }

    /// Arranges for `operands` to be evaluated from left to right, and `then` to be done with them.
    fn schedule(&mut self, operands: impl IntoIterator<Item = ExpressionId>, then: Task<'a>) {
        self.tasks.push(then);
        let first = self.tasks.len();
        self.tasks.extend(operands.into_iter().map(Task::Evaluate));
        self.tasks[first..].reverse();
    }

    fn schedule_block(&mut self, block: BlockId) {
        self.tasks.push(Task::Run(&self.program[block].statements));
    }

    fn pop(&mut self) -> i64 {
        self.values.pop().expect("operands are evaluated before they are used")
    }

    fn frame(&self) -> &Frame {
        self.frames.last().expect("a function is under way")
    }

    fn local(&mut self, local: LocalId) -> &mut i64 {
        let position = self.frame().first_value + local.index();
        &mut self.values[position]
    }

    fn locate(&self, stop: Stop) -> RunError {
        let spans = std::iter::once(self.span).chain(self.frames.iter().rev().map(|frame| frame.call));
        let names = self.frames.iter().rev().map(|frame| self.program.function_name(frame.function));
        RunError::new(stop, names.zip(spans))
    }
}
