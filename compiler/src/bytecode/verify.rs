//! The verifier, on which the memory safety of the VM rests.
//!
//! It shows that every register, jump target, callee and origin exists, that control never runs off
//! the end of a function, and that every value keeps its shape, so that no number is ever taken for
//! an array. It need not show that registers are written before they are read: the VM starts any
//! that may be as 0, or as a dead array.
//!
//! The rules see a module through [`Signatures`] and iterators, so that they can check one that is
//! still in its file too.

use std::ops::Deref;

use super::{Address, Comparison, FunctionIndex, Instruction, Module, Operand, Origin, Register, Shape};
use cranelift_entity::EntityRef;

/// A module that has passed the verifier. There is no other way to make one, and none to change it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verified(Module);

impl Deref for Verified {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.0
    }
}

/// The first rule that a module breaks, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {rule}")]
pub struct VerifyError {
    place: String,
    rule: Broken,
}

/// The text of a broken rule.
pub(super) type Broken = &'static str;

fn require(holds: bool, otherwise: Broken) -> Result<(), Broken> {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// What the rules need to know of any function while they check another.
pub(super) trait Signatures {
    fn function_count(&self) -> usize;
    /// How many parameters `function` has, and the shape of its result.
    fn signature(&self, function: FunctionIndex) -> (usize, Option<Shape>);
    /// The shape of a register of `function`, if there is such a register.
    fn shape(&self, function: FunctionIndex, register: Register) -> Option<Shape>;
}

impl Signatures for Module {
    fn function_count(&self) -> usize {
        self.functions.len()
    }

    fn signature(&self, function: FunctionIndex) -> (usize, Option<Shape>) {
        (self.functions[function].parameters as usize, self.functions[function].result)
    }

    fn shape(&self, function: FunctionIndex, register: Register) -> Option<Shape> {
        self.functions[function].registers.get(register).copied()
    }
}

impl Module {
    /// Checks everything that the VM relies on.
    pub fn verify(self) -> Result<Verified, VerifyError> {
        let inlined_calls = self.inlined_calls.iter().map(|inlined| inlined.call);
        let mut verifier = Verifier::start(&self, self.source.text(), inlined_calls)?;
        for (index, function) in &self.functions {
            let (code, origins) = (function.code.values(), function.origins.values().copied());
            let ends = code.clone().next_back().is_some_and(|last| !last.falls_through());
            verifier.function(index, code, origins, ends, Verifier::instruction)?;
        }
        Ok(Verified(self))
    }
}

pub(super) struct Verifier<'a, S> {
    module: &'a S,
    text: &'a str,
    /// How many inlined calls an origin may refer to.
    inlined_calls: usize,
    /// The function that is being checked.
    function: FunctionIndex,
    /// How many instructions that has.
    length: usize,
}

impl<'a, S: Signatures> Verifier<'a, S> {
    /// Checks what belongs to no one function. `inlined_calls` gives the origin of each.
    pub(super) fn start(
        module: &'a S,
        text: &'a str,
        inlined_calls: impl Iterator<Item = Origin>,
    ) -> Result<Self, VerifyError> {
        let mut verifier =
            Self { module, text, inlined_calls: 0, function: FunctionIndex::new(0), length: 0 };
        verifier
            .tables(inlined_calls)
            .map_err(|rule| VerifyError { place: "the module".to_owned(), rule })?;
        Ok(verifier)
    }

    fn tables(&mut self, inlined_calls: impl Iterator<Item = Origin>) -> Result<(), Broken> {
        let main = self.module.function_count().checked_sub(1).ok_or("there is no main program")?;
        let main = FunctionIndex::new(main);
        let (parameters, result) = self.module.signature(main);
        let takes_input = parameters == 1 && self.module.shape(main, Register::new(0)) == Some(Shape::Number);
        require(takes_input, "the main program must take one number")?;
        require(result.is_none_or(|shape| shape == Shape::Number), "the main program returns an array")?;
        // A call may refer only to earlier ones, so that no chain of them is endless.
        for call in inlined_calls {
            self.origin(call)?;
            self.inlined_calls += 1;
        }
        Ok(())
    }

    fn origin(&self, origin: Origin) -> Result<(), Broken> {
        require(self.text.get(origin.span.range()).is_some(), "a span is not within the source")?;
        require(
            origin.inlined.is_none_or(|index| (index as usize) < self.inlined_calls),
            "there is no such inlined call",
        )
    }

    /// Checks a function, and each of its instructions with `check`. `ends` is whether the last one never falls through.
    pub(super) fn function<I>(
        &mut self,
        index: FunctionIndex,
        code: impl ExactSizeIterator<Item = I>,
        origins: impl ExactSizeIterator<Item = Origin>,
        ends: bool,
        check: impl Fn(&Self, I) -> Result<(), Broken>,
    ) -> Result<(), VerifyError> {
        (self.function, self.length) = (index, code.len());
        let last_parameter = self.module.signature(index).0.checked_sub(1).map(Register::new);
        let parameters_exist = last_parameter.is_none_or(|last| self.shape(last).is_ok());
        require(parameters_exist, "there are more parameters than registers")
            .and(require(code.len() == origins.len(), "each instruction must have one origin"))
            .and(require(ends, "control runs off the end"))
            .map_err(|rule| VerifyError { place: format!("function {index}"), rule })?;
        for (position, (instruction, origin)) in code.zip(origins).enumerate() {
            let place = || format!("function {index} at {}", Address::new(position));
            let verified = check(self, instruction).and(self.origin(origin));
            verified.map_err(|rule| VerifyError { place: place(), rule })?;
        }
        Ok(())
    }

    pub(super) fn instruction(&self, instruction: &Instruction) -> Result<(), Broken> {
        let targets_exist = instruction.target().is_none_or(|target| target.index() < self.length);
        require(targets_exist, "a jump leaves the function")?;
        instruction.destination().map(|destination| self.shape(destination)).transpose()?;
        let writes = |shape| self.writes(instruction.destination(), shape);
        match *instruction {
            Instruction::Move { destination, source } => self.has(source, self.shape(destination)?),
            Instruction::Binary { left, right, .. } => {
                self.numbers([left, right]).and(writes(Some(Shape::Number)))
            }
            Instruction::Select { ref condition, if_true, if_false, .. } => self
                .comparison(condition)
                .and(self.numbers([if_true, if_false]))
                .and(writes(Some(Shape::Number))),
            Instruction::Jump { .. } => Ok(()),
            Instruction::Branch { ref condition, .. } => self.comparison(condition),
            Instruction::Allocate { destination, length } => {
                self.element(destination).and(self.numbers([length]))
            }
            Instruction::Load { array, index, .. } => {
                self.numbers([index]).and(writes(Some(self.element(array)?)))
            }
            Instruction::Store { array, index, value } => {
                self.numbers([index]).and(self.has(value, self.element(array)?))
            }
            Instruction::Length { array, .. } | Instruction::Free { array } => {
                self.element(array).and(writes(Some(Shape::Number)))
            }
            Instruction::Call { destination, callee, ref arguments } => {
                self.call(destination, callee, arguments.iter().copied())
            }
            Instruction::Print { ref items } => self.numbers(items.iter().map(|&(operand, _)| operand)),
            Instruction::Return { result } => match (result, self.module.signature(self.function).1) {
                (Some(result), Some(shape)) => self.has(result, shape),
                (None, None) => Ok(()),
                _ => Err("a return disagrees with its function on whether there is a result"),
            },
        }
    }

    pub(super) fn call(
        &self,
        destination: Option<Register>,
        callee: FunctionIndex,
        arguments: impl ExactSizeIterator<Item = Operand>,
    ) -> Result<(), Broken> {
        require(callee.index() < self.module.function_count() - 1, "there is no such function")?;
        let (parameters, result) = self.module.signature(callee);
        require(arguments.len() == parameters, "the number of arguments is wrong")?;
        let shapes =
            (0..parameters).map_while(|parameter| self.module.shape(callee, Register::new(parameter)));
        arguments.zip(shapes).try_for_each(|(argument, shape)| self.has(argument, shape))?;
        self.writes(destination, result)
    }

    fn writes(&self, destination: Option<Register>, shape: Option<Shape>) -> Result<(), Broken> {
        let written = destination.map(|destination| self.shape(destination)).transpose()?;
        require(written.is_none() || written == shape, "the destination has the wrong shape")
    }

    fn comparison(&self, comparison: &Comparison) -> Result<(), Broken> {
        require(comparison.operator.is_comparison(), "a condition does not compare")?;
        self.numbers([comparison.left, comparison.right])
    }

    pub(super) fn numbers(&self, operands: impl IntoIterator<Item = Operand>) -> Result<(), Broken> {
        operands.into_iter().try_for_each(|operand| self.has(operand, Shape::Number))
    }

    fn has(&self, operand: Operand, expected: Shape) -> Result<(), Broken> {
        let shape = match operand {
            Operand::Register(register) => self.shape(register)?,
            Operand::Constant(_) => Shape::Number,
        };
        require(shape == expected, "an operand has the wrong shape")
    }

    fn element(&self, array: Register) -> Result<Shape, Broken> {
        self.shape(array)?.element().ok_or("a number is used as an array")
    }

    fn shape(&self, register: Register) -> Result<Shape, Broken> {
        self.module.shape(self.function, register).ok_or("there is no such register")
    }
}
