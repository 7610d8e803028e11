//! Runs one program on terms, as far as the facts tell what it does next.

use cranelift_entity::{SecondaryMap, packed_option::PackedOption};
use simp_compiler::ir::{BlockId, FunctionId, Instruction, Operand, Operation, Terminator, Variable};
use simp_runtime::{
    BinaryOperator::{Divide, GreaterOrEqual, Less, NotEqual},
    Style,
};

use super::{Facts, Side};
use crate::{
    lockstep::code::{Body, Code},
    term::{Change, Node, Term, Terms},
};

/// Calls within calls can take as long as a loop.
const MOST_STEPS_IN_A_ROUND: u64 = 2_000_000;

/// A point before an instruction or a terminator. The φs of its block have run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) function: FunctionId,
    /// The number of the block in the order of its function, so that earlier places are less.
    rank: u32,
    pub(crate) block: BlockId,
    pub(crate) index: usize,
}

/// A call that is under way. A caller's place is that of its call.
#[derive(Clone)]
pub(crate) struct Frame {
    pub(crate) place: Place,
    pub(super) values: SecondaryMap<Variable, PackedOption<Term>>,
}

/// One program's part of a state.
#[derive(Clone)]
pub(crate) struct Runner<'a> {
    pub(crate) code: &'a Code<'a>,
    pub(crate) side: Side,
    /// The first is of the function that is being proved, and the others of calls that were stepped into.
    pub(crate) frames: Vec<Frame>,
    pub(crate) heap: Term,
    pub(crate) progress: Progress,
}

/// What a program has done since the last meeting.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub(crate) has_moved: bool,
    /// Whether it has come to a place that can be reached in more than one way.
    pub(crate) has_joined: bool,
    /// Whether it has gone back to an earlier place, as every cycle must somewhere.
    pub(crate) has_gone_back: bool,
    /// Whether that was its very last step.
    is_at_round: bool,
}

/// Why a program cannot go on alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop<'a> {
    /// A branch, or a check before an operation, whose outcome is not known.
    Test(Term, Option<TrapKind>),
    Trap(TrapKind),
    Print(Vec<Term>, &'a [Style]),
    Call(FunctionId, Vec<Term>),
    /// The end of the first frame.
    Return(Option<Term>),
    /// It has just begun another round of a loop, and might go on like this for ever.
    Round,
}

/// A trap, without its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TrapKind {
    Division,
    Remainder,
    Bounds,
    Length,
    Dead,
}

impl<'a> Runner<'a> {
    /// A program that is at `places`, and in which no variable has a value yet.
    pub(crate) fn new(code: &'a Code<'a>, side: Side, places: &[Place], heap: Term) -> Self {
        let frames = places.iter().map(|&place| Frame { place, values: SecondaryMap::new() }).collect();
        Self { code, side, frames, heap, progress: Progress::default() }
    }

    pub(crate) fn place(&self) -> Place {
        self.frames[self.frames.len() - 1].place
    }

    pub(crate) fn places(&self) -> Vec<Place> {
        self.frames.iter().map(|frame| frame.place).collect()
    }

    pub(crate) fn body(&self) -> &'a Body<'a> {
        &self.code.bodies[self.place().function]
    }

    /// The instruction that it is at, unless it is at a terminator.
    pub(crate) fn instruction(&self) -> Option<&'a Instruction> {
        self.body().function.blocks[self.place().block].instructions.get(self.place().index)
    }

    /// The value of `operand` in the frame at `depth`. One that was forgotten may be anything.
    pub(crate) fn read_at(
        &self,
        terms: &mut Terms,
        facts: &mut Facts,
        depth: usize,
        operand: Operand,
    ) -> Term {
        let frame = &self.frames[depth];
        match self.code.bodies[frame.place.function].source_of(operand) {
            Operand::Constant(value) => terms.constant(value),
            Operand::Variable(variable) => {
                frame.values[variable].expand().unwrap_or_else(|| facts.fresh(terms))
            }
        }
    }

    pub(crate) fn write_at(&mut self, facts: &mut Facts, depth: usize, variable: Variable, value: Term) {
        let frame = &mut self.frames[depth];
        frame.values[variable] = value.into();
        if let Some(region) = self.code.regions.of(frame.place.function, variable) {
            facts.place(self.side, value, region);
        }
    }

    pub(crate) fn read(&self, terms: &mut Terms, facts: &mut Facts, operand: Operand) -> Term {
        self.read_at(terms, facts, self.frames.len() - 1, operand)
    }

    /// Goes to its next stop. It passes the rounds of loops for this many `steps`.
    pub(crate) fn run(&mut self, terms: &mut Terms, facts: &mut Facts, steps: u64) -> Stop<'a> {
        let end = terms.work + steps;
        loop {
            if terms.work >= end + if self.progress.is_at_round { 0 } else { MOST_STEPS_IN_A_ROUND } {
                return Stop::Round;
            }
            if let Err(stop) = self.step(terms, facts) {
                return stop;
            }
        }
    }

    /// Runs one instruction or terminator. At a stop it stays where it is.
    pub(crate) fn step(&mut self, terms: &mut Terms, facts: &mut Facts) -> Result<(), Stop<'a>> {
        terms.work += 1;
        self.progress.is_at_round = false;
        if let Some(instruction) = self.instruction() {
            match self.operate(terms, facts, &instruction.operation) {
                Err(Stop::Call(callee, arguments)) if self.is_inlined(callee) => {
                    self.enter(facts, callee, &arguments)
                }
                result => self.finish(facts, result?),
            }
            return Ok(());
        }
        match self.body().function.blocks[self.place().block].terminator {
            Terminator::Jump(target) => self.jump(terms, facts, target),
            Terminator::Branch { if_true, if_false, .. } if if_true == if_false => {
                self.jump(terms, facts, if_true)
            }
            Terminator::Branch { condition, if_true, if_false } => {
                let condition = self.read(terms, facts, condition);
                let test = terms.binary(NotEqual, condition, Term::ZERO);
                let outcome = facts.decide(terms, test).ok_or(Stop::Test(test, None))?;
                self.jump(terms, facts, if outcome { if_true } else { if_false });
            }
            Terminator::Return(result) => {
                let result = result.map(|result| self.read(terms, facts, result));
                if self.frames.len() == 1 {
                    return Err(Stop::Return(result));
                }
                self.progress.has_joined |= self.body().has_several_returns;
                self.frames.pop();
                self.finish(facts, result);
            }
        }
        Ok(())
    }

    /// Goes past the instruction that it is at, which gave `result`.
    pub(crate) fn finish(&mut self, facts: &mut Facts, result: Option<Term>) {
        let depth = self.frames.len() - 1;
        if let Some((variable, value)) = self.instruction().and_then(|done| done.destination).zip(result) {
            self.write_at(facts, depth, variable, value);
        }
        self.frames[depth].place.index += 1;
        self.progress.has_moved = true;
    }

    /// Steps into a call. A tail call of a function to itself takes its caller's frame, as a loop would.
    pub(crate) fn enter(&mut self, facts: &mut Facts, callee: FunctionId, arguments: &[Term]) {
        let Some(from) = self.frames.last().map(|frame| frame.place) else {
            return self.push_frame(facts, callee, arguments);
        };
        if from.function == callee && self.body().is_tail_call(from.block, from.index) {
            self.frames.pop();
            self.progress.has_joined = true;
            (self.progress.has_gone_back, self.progress.is_at_round) = (true, true);
        }
        self.progress.has_moved = true;
        self.push_frame(facts, callee, arguments);
    }

    /// Whether the other program has nothing to match a call of `callee` with, and stepping in is no recursion.
    fn is_inlined(&self, callee: FunctionId) -> bool {
        let is_under_way = || self.frames.iter().any(|frame| frame.place.function == callee);
        self.code.unmatched.contains(callee)
            && !self.code.may_be_renamed
            && self.frames.len() < 64
            && !is_under_way()
    }

    fn push_frame(&mut self, facts: &mut Facts, function: FunctionId, arguments: &[Term]) {
        let body = &self.code.bodies[function];
        let block = body.function.entry();
        let place = Place { function, rank: body.ranks[block], block, index: 0 };
        self.frames.push(Frame { place, values: SecondaryMap::new() });
        for (&parameter, &argument) in body.function.signature.parameters.iter().zip(arguments) {
            self.write_at(facts, self.frames.len() - 1, parameter, argument);
        }
    }

    fn jump(&mut self, terms: &mut Terms, facts: &mut Facts, target: BlockId) {
        let (body, from, depth) = (self.body(), self.place(), self.frames.len() - 1);
        let phis = &body.function.blocks[target].phis;
        terms.work += phis.len() as u64;
        let values: Vec<_> =
            phis.iter().map(|phi| self.read(terms, facts, phi.operands[&from.block])).collect();
        phis.iter().zip(values).for_each(|(phi, value)| self.write_at(facts, depth, phi.destination, value));
        let rank = body.ranks[target];
        self.frames[depth].place = Place { rank, block: target, index: 0, ..from };
        self.progress.has_moved = true;
        self.progress.has_joined |= body.cfg.predecessors(target).len() > 1;
        self.progress.is_at_round = rank <= from.rank;
        self.progress.has_gone_back |= rank <= from.rank;
    }

    /// The result of `operation`. Its checks come in the order in which a run makes them.
    fn operate(
        &mut self,
        terms: &mut Terms,
        facts: &mut Facts,
        operation: &'a Operation,
    ) -> Result<Option<Term>, Stop<'a>> {
        if let Operation::Copy { .. } = operation {
            return Ok(None);
        }
        let operands: Vec<_> = operation.operands().map(|operand| self.read(terms, facts, operand)).collect();
        Ok(match *operation {
            Operation::Copy { .. } => None,
            Operation::Binary { operator, .. } => {
                if operator.is_division() {
                    let test = terms.binary(NotEqual, operands[1], Term::ZERO);
                    check(
                        terms,
                        facts,
                        test,
                        if operator == Divide { TrapKind::Division } else { TrapKind::Remainder },
                    )?;
                }
                Some(terms.binary(operator, operands[0], operands[1]))
            }
            Operation::Allocate { .. } => {
                let test = terms.binary(GreaterOrEqual, operands[0], Term::ZERO);
                check(terms, facts, test, TrapKind::Length)?;
                let array = terms.add(Node::New { heap: self.heap, length: operands[0] });
                self.heap = terms.add(Node::Changed(self.heap, Change::Allocate { array }));
                Some(array)
            }
            Operation::Length { array } => {
                self.check_life(terms, facts, array)?;
                Some(facts.length(terms, operands[0]))
            }
            Operation::Free { array } => {
                self.check_life(terms, facts, array)?;
                self.heap = terms.add(Node::Changed(self.heap, Change::Free { array: operands[0] }));
                None
            }
            Operation::Load { array, .. } => {
                self.check_life(terms, facts, array)?;
                check_bounds(terms, facts, operands[0], operands[1])?;
                Some(facts.load(terms, self.heap, (operands[0], operands[1])))
            }
            Operation::Store { array, .. } => {
                self.check_life(terms, facts, array)?;
                check_bounds(terms, facts, operands[0], operands[1])?;
                self.heap = facts.store(terms, self.heap, (operands[0], operands[1]), operands[2]);
                None
            }
            Operation::Call { callee, .. } => return Err(Stop::Call(callee, operands)),
            Operation::Print { ref styles, .. } => return Err(Stop::Print(operands, styles)),
        })
    }

    fn check_life(&self, terms: &mut Terms, facts: &mut Facts, operand: Operand) -> Result<(), Stop<'a>> {
        let array = self.read(terms, facts, operand);
        let test = facts.is_alive(terms, self.heap, array);
        if self.code.regions.is_always_alive(self.place().function, operand) {
            // The other program may not see this for itself.
            facts.assume(terms, test, true);
        }
        check(terms, facts, test, TrapKind::Dead)
    }
}

fn check_bounds(terms: &mut Terms, facts: &Facts, array: Term, index: Term) -> Result<(), Stop<'static>> {
    let length = facts.length(terms, array);
    [(GreaterOrEqual, Term::ZERO), (Less, length)].into_iter().try_for_each(|(comparison, bound)| {
        let test = terms.binary(comparison, index, bound);
        check(terms, facts, test, TrapKind::Bounds)
    })
}

fn check(terms: &mut Terms, facts: &Facts, test: Term, trap: TrapKind) -> Result<(), Stop<'static>> {
    match facts.decide(terms, test) {
        Some(true) => Ok(()),
        Some(false) => Err(Stop::Trap(trap)),
        None => Err(Stop::Test(test, Some(trap))),
    }
}
