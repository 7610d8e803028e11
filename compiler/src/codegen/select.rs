//! Instruction selection: one instruction for each of the IR's, except that a comparison is fused
//! into the branch that tests it, and a small diamond becomes a `select`.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, packed_option::PackedOption};
use simp_runtime::BinaryOperator;

use super::{
    diamond::{Counts, Diamond},
    jumps,
};
use crate::{
    analysis::Shapes,
    bytecode::{self, Address, Comparison, FunctionIndex, Instruction, Operand, Register},
    ir::{self, Block, BlockId, FunctionId, Operation, Program, Terminator, Variable},
};

/// Translates one function. Each variable gets its own register, and the table tells which it was.
pub(crate) fn select_function(
    program: &Program,
    id: FunctionId,
    shapes: &Shapes,
) -> (bytecode::Function, PrimaryMap<Register, Variable>) {
    let function = &program.functions[id];
    let has_result =
        function.laid_out().any(|(_, block)| matches!(block.terminator, Terminator::Return(Some(_))));
    // A branch takes two instructions.
    let size = function.laid_out().map(|(_, block)| block.instructions.len() + 2).sum();
    let mut selector = Selector {
        function,
        id,
        shapes,
        counts: Counts::of(function),
        registers: function.variables.table(),
        variables: PrimaryMap::new(),
        output: bytecode::Function {
            name: function.signature.name.map(|name| program.symbols[name].to_owned()),
            parameters: function.signature.parameters.len() as u32,
            // A function that never returns suits a caller that expects a result.
            result: (has_result || never_returns(function)).then(|| shapes.of_result(id)),
            registers: PrimaryMap::new(),
            code: PrimaryMap::with_capacity(size),
            origins: PrimaryMap::with_capacity(size),
        },
    };
    for &parameter in &function.signature.parameters {
        selector.register(parameter);
    }
    let mut starts = function.block_table::<PackedOption<Address>>();
    for (id, block) in function.laid_out() {
        starts[id] = selector.output.code.next_key().into();
        selector.block(block);
    }
    for target in selector.output.code.values_mut().filter_map(Instruction::target_mut) {
        *target = starts[BlockId::new(target.index())].unwrap();
    }
    jumps::tidy(&mut selector.output);
    (selector.output, selector.variables)
}

fn never_returns(function: &ir::Function) -> bool {
    !function.laid_out().any(|(_, block)| matches!(block.terminator, Terminator::Return(_)))
}

pub(super) fn origin(origin: ir::Origin) -> bytecode::Origin {
    bytecode::Origin { span: origin.span, inlined: origin.inlined.map(|call| call.as_u32()) }
}

/// Until every block has its address, a jump holds the number of its target block.
fn unresolved(block: BlockId) -> Address {
    Address::new(block.index())
}

struct Selector<'a> {
    function: &'a ir::Function,
    id: FunctionId,
    shapes: &'a Shapes,
    counts: Counts,
    registers: SecondaryMap<Variable, PackedOption<Register>>,
    variables: PrimaryMap<Register, Variable>,
    output: bytecode::Function,
}

impl Selector<'_> {
    fn block(&mut self, block: &Block) {
        let origin = block.terminator_origin;
        let last = match block.terminator {
            Terminator::Jump(target) => {
                self.instructions(&block.instructions);
                Instruction::Jump { target: unresolved(target) }
            }
            Terminator::Return(result) => {
                self.instructions(&block.instructions);
                Instruction::Return { result: result.map(|result| self.operand(result)) }
            }
            Terminator::Branch { condition, if_true, if_false } => {
                let condition = self.body_and_condition(block, condition);
                let diamond = Diamond::find(self.function, &self.counts, if_true, if_false);
                match diamond
                    .filter(|diamond| self.shapes.of(self.id, diamond.destination).element().is_none())
                {
                    Some(diamond) => self.diamond(&diamond, condition, origin),
                    None => {
                        // As in `ifn`, the false side needs no jump; the layout makes it the hot side.
                        self.push(
                            Instruction::Branch {
                                condition: condition.negated(),
                                target: unresolved(if_false),
                            },
                            origin,
                        );
                        Instruction::Jump { target: unresolved(if_true) }
                    }
                }
            }
        };
        self.push(last, origin);
    }

    /// Translates the body of a block that branches on `condition`, and gives the comparison to branch on.
    fn body_and_condition(&mut self, block: &Block, condition: ir::Operand) -> Comparison {
        if let Some((last, rest)) = block.instructions.split_last()
            && let Operation::Binary { operator, left, right } = last.operation
            && operator.is_comparison()
            && last
                .destination
                .is_some_and(|tested| condition == tested.into() && self.counts.uses[tested] == 1)
        {
            self.instructions(rest);
            return Comparison { operator, left: self.operand(left), right: self.operand(right) };
        }
        self.instructions(&block.instructions);
        Comparison {
            operator: BinaryOperator::NotEqual,
            left: self.operand(condition),
            right: Operand::Constant(0),
        }
    }

    /// Computes both arms and selects one. The arms' own blocks become unreachable.
    fn diamond(&mut self, diamond: &Diamond<'_>, condition: Comparison, origin: ir::Origin) -> Instruction {
        let [if_true, if_false] = diamond.arms.each_ref().map(|arm| {
            self.instructions(arm.work);
            self.number(arm.value)
        });
        let destination = self.register(diamond.destination);
        self.push(
            Instruction::Select { destination, condition: Box::new(condition), if_true, if_false },
            origin,
        );
        Instruction::Jump { target: unresolved(diamond.join) }
    }

    fn instructions(&mut self, instructions: &[ir::Instruction]) {
        for instruction in instructions {
            let selected = self.instruction(instruction);
            self.push(selected, instruction.origin);
        }
    }

    fn instruction(&mut self, instruction: &ir::Instruction) -> Instruction {
        let destination = instruction.destination.map(|variable| self.register(variable));
        let required = || destination.expect("an operation that gives a value has a destination");
        match instruction.operation {
            Operation::Copy { source } => {
                let is_number = self.output.registers[required()].element().is_none();
                let source = if is_number { self.number(source) } else { self.operand(source) };
                Instruction::Move { destination: required(), source }
            }
            Operation::Binary { operator, left, right } => Instruction::Binary {
                destination: required(),
                operator,
                left: self.operand(left),
                right: self.operand(right),
            },
            Operation::Allocate { length } => {
                Instruction::Allocate { destination: required(), length: self.operand(length) }
            }
            Operation::Load { array, index } => Instruction::Load {
                destination: required(),
                array: self.array(array),
                index: self.operand(index),
            },
            Operation::Store { array, index, value } => Instruction::Store {
                array: self.array(array),
                index: self.operand(index),
                value: self.operand(value),
            },
            Operation::Length { array } => {
                Instruction::Length { destination: required(), array: self.array(array) }
            }
            Operation::Free { array } => Instruction::Free { array: self.array(array) },
            Operation::Call { callee, ref arguments } => Instruction::Call {
                destination,
                callee: FunctionIndex::new(callee.index()),
                arguments: arguments.iter().map(|&argument| self.operand(argument)).collect(),
            },
            Operation::Print { ref values, ref styles } => Instruction::Print {
                items: values
                    .iter()
                    .zip(styles)
                    .map(|(&value, &style)| (self.operand(value), style))
                    .collect(),
            },
        }
    }

    fn push(&mut self, instruction: Instruction, from: ir::Origin) {
        self.output.code.push(instruction);
        self.output.origins.push(origin(from));
    }

    fn operand(&mut self, operand: ir::Operand) -> Operand {
        match operand {
            ir::Operand::Variable(variable) => Operand::Register(self.register(variable)),
            ir::Operand::Constant(constant) => Operand::Constant(constant),
        }
    }

    /// The source of a copy to a number. It is an array only if nothing reads the copy.
    fn number(&mut self, operand: ir::Operand) -> Operand {
        let is_array =
            operand.variable().is_some_and(|variable| self.shapes.of(self.id, variable).element().is_some());
        if is_array { Operand::Constant(0) } else { self.operand(operand) }
    }

    fn array(&mut self, operand: ir::Operand) -> Register {
        self.register(operand.variable().expect("shape inference rejects a constant used as an array"))
    }

    fn register(&mut self, variable: Variable) -> Register {
        self.registers[variable].expand().unwrap_or_else(|| {
            let register = self.output.registers.push(self.shapes.of(self.id, variable));
            self.registers[variable] = register.into();
            self.variables.push(variable);
            register
        })
    }
}
