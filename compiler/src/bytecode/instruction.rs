//! The one list of opcodes.

use cranelift_entity::entity_impl;
use serde::{Deserialize, Serialize};
use simp_runtime::{BinaryOperator, Style};

/// A function of one module.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FunctionIndex(u32);
entity_impl!(FunctionIndex, "f");

/// A register of one function. A function has as many as it needs.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Register(u32);
entity_impl!(Register, "r");

/// The position of an instruction in its function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Address(u32);
entity_impl!(Address, "@");

/// A register or a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operand {
    /// The value in a register.
    Register(Register),
    /// A number.
    Constant(i64),
}

impl Operand {
    /// The register, unless it is a constant.
    pub fn register(self) -> Option<Register> {
        if let Self::Register(register) = self { Some(register) } else { None }
    }
}

/// `left operator right`, where the operator compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    /// One of `< <= > >= == !=`.
    pub operator: BinaryOperator,
    /// The left operand.
    pub left: Operand,
    /// The right operand.
    pub right: Operand,
}

impl Comparison {
    /// The comparison that holds exactly when this one does not.
    #[must_use]
    pub fn negated(self) -> Self {
        Self { operator: self.operator.negated().expect("the operator of a comparison compares"), ..self }
    }
}

/// One instruction. It reads all its operands before it writes its destination.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "each variant's line of meaning names its fields")]
pub enum Instruction {
    /// `destination = source`
    Move { destination: Register, source: Operand },
    /// `destination = left operator right`
    Binary { destination: Register, operator: BinaryOperator, left: Operand, right: Operand },
    /// `destination = if condition { if_true } else { if_false }`
    Select { destination: Register, condition: Box<Comparison>, if_true: Operand, if_false: Operand },
    /// `goto target`
    Jump { target: Address },
    /// `if condition { goto target }`
    Branch { condition: Comparison, target: Address },
    /// `destination = ` a new array of `length` elements, of the register's shape
    Allocate { destination: Register, length: Operand },
    /// `destination = array[index]`
    Load { destination: Register, array: Register, index: Operand },
    /// `array[index] = value`
    Store { array: Register, index: Operand, value: Operand },
    /// `destination = len(array)`
    Length { destination: Register, array: Register },
    /// `free array`
    Free { array: Register },
    /// `[destination =] callee(arguments…)`
    Call { destination: Option<Register>, callee: FunctionIndex, arguments: Box<[Operand]> },
    /// `print(items…)`
    Print { items: Box<[(Operand, Style)]> },
    /// `return [result]`
    Return { result: Option<Operand> },
}

/// Visits what is read, from left to right, through a shared or a mutable borrow. Arrays are bare
/// registers, and so have a visitor of their own.
macro_rules! visit_operands {
    ($instruction:expr, $on_array:expr, $on_operand:expr, $($borrow:tt)+) => {
        match $instruction {
            Instruction::Move { source: only, .. } | Instruction::Allocate { length: only, .. } => $on_operand(only),
            Instruction::Binary { left, right, .. }
            | Instruction::Branch { condition: Comparison { left, right, .. }, .. } => [left, right].into_iter().for_each($on_operand),
            Instruction::Select { condition, if_true, if_false, .. } => {
                [$($borrow)+ condition.left, $($borrow)+ condition.right, if_true, if_false].into_iter().for_each($on_operand);
            }
            Instruction::Jump { .. } => {}
            Instruction::Load { array, index, .. } => {
                $on_array(array);
                $on_operand(index);
            }
            Instruction::Store { array, index, value } => {
                $on_array(array);
                [index, value].into_iter().for_each($on_operand);
            }
            Instruction::Length { array, .. } | Instruction::Free { array } => $on_array(array),
            Instruction::Call { arguments, .. } => arguments.into_iter().for_each($on_operand),
            Instruction::Print { items } => items.into_iter().map(|(item, _)| item).for_each($on_operand),
            Instruction::Return { result } => result.into_iter().for_each($on_operand),
        }
    };
}

/// The destination, through a shared or a mutable borrow.
macro_rules! destination {
    ($instruction:expr) => {
        match $instruction {
            Instruction::Move { destination, .. }
            | Instruction::Binary { destination, .. }
            | Instruction::Select { destination, .. }
            | Instruction::Allocate { destination, .. }
            | Instruction::Load { destination, .. }
            | Instruction::Length { destination, .. }
            | Instruction::Call { destination: Some(destination), .. } => Some(destination),
            _ => None,
        }
    };
}

impl Instruction {
    /// Visits the registers and constants that are read, from left to right.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        visit_operands!(self, |&array| visit(Operand::Register(array)), |&operand| visit(operand), &);
    }

    /// Visits the registers that are read, from left to right.
    pub fn for_each_source(&self, mut visit: impl FnMut(Register)) {
        self.for_each_operand(|operand| operand.register().into_iter().for_each(&mut visit));
    }

    /// The register that is written.
    pub fn destination(&self) -> Option<Register> {
        destination!(self).copied()
    }

    /// Replaces every register, read or written.
    pub(crate) fn rename(&mut self, new_name: impl Fn(Register) -> Register) {
        let visit = |register: &mut Register| *register = new_name(*register);
        let visit_operand = |operand: &mut Operand| {
            *operand = operand.register().map_or(*operand, |register| Operand::Register(new_name(register)));
        };
        visit_operands!(&mut *self, visit, visit_operand, &mut);
        destination!(self).map(visit);
    }

    /// Where it can jump to.
    pub fn target(&self) -> Option<Address> {
        match *self {
            Self::Jump { target } | Self::Branch { target, .. } => Some(target),
            _ => None,
        }
    }

    /// Where it can jump to, for rewriting.
    pub(crate) fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Self::Jump { target } | Self::Branch { target, .. } => Some(target),
            _ => None,
        }
    }

    /// Whether control can go on to the next instruction.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Self::Jump { .. } | Self::Return { .. })
    }
}
