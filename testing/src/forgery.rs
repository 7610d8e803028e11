//! Bytecode that no compiler would write, but that passes the verifier.
//!
//! It jumps anywhere, has unreachable code, and reads registers that were never written.

use simp_compiler::{
    Source,
    bytecode::{
        Address, Comparison, Function, FunctionIndex, Instruction, Module, Operand, Origin, Register, Shape,
        Verified, Width,
    },
};
use simp_runtime::{BinaryOperator, Style};

use crate::Choices;

const WORDS: Shape = Shape::Array { nesting: 0, width: Width::Word };
const BYTES: Shape = Shape::Array { nesting: 0, width: Width::Byte };
const ROWS: Shape = Shape::Array { nesting: 1, width: Width::Word };
/// The registers of every function.
const SHAPES: [Shape; 9] =
    [Shape::Number, WORDS, Shape::Number, Shape::Number, Shape::Number, BYTES, Shape::Number, WORDS, ROWS];
const CONSTANTS: [i64; 14] = [0, 0, 1, 1, 1, 2, 3, 4, 7, -1, 300, 1 << 32, i64::MAX, i64::MIN];

/// A random module of that kind.
pub fn forged_module(choices: &mut Choices) -> Verified {
    let parameters: Vec<_> = (0..choices.below(3)).map(|_| choices.below(SHAPES.len() + 1)).collect();
    let mut forger = Forger { choices, parameters: &parameters };
    let functions = (0..=parameters.len()).map(|position| forger.function(position)).collect();
    let source = Source::new("forged", " ".repeat(100));
    let module = Module { source, result_style: Style::Int, inlined_calls: Vec::new(), functions };
    module.verify().expect("the shapes are kept apart")
}

struct Forger<'a, 'bytes> {
    choices: &'a mut Choices<'bytes>,
    /// How many parameters each function has that is not the main program.
    parameters: &'a [usize],
}

impl Forger<'_, '_> {
    fn function(&mut self, position: usize) -> Function {
        let parameters = self.parameters.get(position).map(|&count| count as u32);
        // Most arrays are made first, or few runs would get far.
        let arrays = (0..).zip(SHAPES).filter(|&(_, shape)| shape != Shape::Number);
        let mut code = Vec::new();
        for (register, _) in arrays.filter(|&(register, _)| register >= parameters.unwrap_or(1)) {
            let (destination, length) =
                (Register::from_u32(register), Operand::Constant(self.choices.int(0..=9)));
            code.extend((!self.choices.chance(10)).then_some(Instruction::Allocate { destination, length }));
        }
        let length = code.len() + 2 + self.choices.below(24);
        while code.len() + 1 < length {
            code.push(self.instruction(code.len(), length));
        }
        code.push(Instruction::Return { result: Some(self.number()) });
        let origin = |at| Origin { span: simp_compiler::Span::new(at..at + 1), inlined: None };
        Function {
            name: parameters.map(|_| format!("f{position}")),
            parameters: parameters.unwrap_or(1),
            result: Some(Shape::Number),
            registers: SHAPES.into_iter().collect(),
            origins: (0..length).map(origin).collect(),
            code: code.into_iter().collect(),
        }
    }

    fn instruction(&mut self, position: usize, length: usize) -> Instruction {
        let near = (position + self.choices.below(9)).saturating_sub(5).min(length - 1);
        let target =
            Address::from_u32(if self.choices.chance(20) { self.choices.below(length) } else { near } as u32);
        let shape = *self.choices.pick(&[WORDS, WORDS, WORDS, BYTES, ROWS]);
        let (array, element) = (self.register(shape), if shape == ROWS { WORDS } else { Shape::Number });
        let destination = self.register(Shape::Number);
        match self.choices.below(24) {
            0..=3 => {
                let (left, right) =
                    (Operand::Register(destination), Operand::Constant(self.choices.int(-1..=2)));
                Instruction::Binary { destination, operator: BinaryOperator::Add, left, right }
            }
            4..=6 => {
                let operator = *self.choices.pick(&BinaryOperator::ALL);
                Instruction::Binary { destination, operator, left: self.number(), right: self.number() }
            }
            7..=10 => Instruction::Branch { condition: self.comparison(), target },
            11 => Instruction::Jump { target },
            12..=13 => Instruction::Load { destination: self.register(element), array, index: self.number() },
            14..=15 => Instruction::Store { array, index: self.number(), value: self.operand(element) },
            16 => Instruction::Length { destination, array },
            17 if self.choices.chance(40) => Instruction::Free { array },
            17 => Instruction::Allocate {
                destination: array,
                length: Operand::Constant(self.choices.int(0..=5)),
            },
            18 => Instruction::Move { destination: array, source: self.operand(shape) },
            19 => Instruction::Move { destination, source: self.number() },
            20 => {
                let condition = self.comparison().into();
                Instruction::Select {
                    destination,
                    condition,
                    if_true: self.number(),
                    if_false: self.number(),
                }
            }
            21..=22 if !self.parameters.is_empty() => {
                let callee = self.choices.below(self.parameters.len());
                let arguments =
                    SHAPES[..self.parameters[callee]].iter().map(|&shape| self.operand(shape)).collect();
                Instruction::Call {
                    destination: Some(destination),
                    callee: FunctionIndex::from_u32(callee as u32),
                    arguments,
                }
            }
            _ => Instruction::Print {
                items: [(self.number(), Style::Int), (self.number(), Style::Bool)].into(),
            },
        }
    }

    fn comparison(&mut self) -> Comparison {
        let operator = *self.choices.pick(&BinaryOperator::ALL[BinaryOperator::Less as usize..]);
        Comparison { operator, left: self.number(), right: self.number() }
    }

    fn number(&mut self) -> Operand {
        self.operand(Shape::Number)
    }

    fn operand(&mut self, shape: Shape) -> Operand {
        if shape == Shape::Number && self.choices.chance(30) {
            return Operand::Constant(*self.choices.pick(&CONSTANTS));
        }
        Operand::Register(self.register(shape))
    }

    fn register(&mut self, shape: Shape) -> Register {
        let fitting: Vec<_> = (0..).zip(SHAPES).filter(|&(_, other)| other == shape).collect();
        Register::from_u32(self.choices.pick(&fitting).0)
    }
}
