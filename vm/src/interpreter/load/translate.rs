//! Turns the bytecode instructions of a block into plain trees, each of which has a handler.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use simp_compiler::bytecode::{
    Address, BasicBlock, Comparison, FunctionIndex, Instruction, Operand, Register, Shape, Width,
};
use simp_dispatch::{COPIES_IN_A_GROUP, Contents, Head, Reciprocal};
use simp_runtime::{BinaryOperator, Limits, Style};

use super::{
    frame::Slot,
    pins::{PINNED, PinSet, Pins, rank},
    plan::Plan,
    tree::{CallDetail, Detail, Label, Temporary, Tree},
};

/// Whether to count the bytecode instructions that are executed. Counting adds instructions of its
/// own when the code is loaded, so a run that does not count pays nothing for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counting {
    /// Count only if a limit needs it.
    Off,
    /// Count, and report the total in [`Outcome::steps`](crate::Outcome::steps).
    On,
}

impl Counting {
    /// This, unless `limits` can be kept only by counting.
    pub(crate) fn under(self, limits: &Limits) -> Self {
        if limits.needs_counting() { Self::On } else { self }
    }
}

/// How many times each temporary of a block is read.
pub(super) type Uses = PrimaryMap<Temporary, u32>;

pub(super) struct Translator<'a> {
    plans: &'a PrimaryMap<FunctionIndex, Plan<'a>>,
    plan: &'a Plan<'a>,
    counting: Counting,
    pins: PinSet,
    /// The temporary that each register that is no variable holds now.
    current: SecondaryMap<Register, Option<Temporary>>,
    uses: Uses,
    trees: Vec<Tree>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(
        plans: &'a PrimaryMap<FunctionIndex, Plan<'a>>,
        plan: &'a Plan<'a>,
        counting: Counting,
    ) -> Self {
        Self {
            plans,
            plan,
            counting,
            pins: Pins::NONE,
            current: SecondaryMap::new(),
            uses: Uses::new(),
            trees: Vec::new(),
        }
    }

    /// The uses of the temporaries of the last block.
    pub(super) fn uses(&self) -> &Uses {
        &self.uses
    }

    pub(super) fn block(&mut self, block: BasicBlock) -> Vec<Tree> {
        let Plan { function, flow, pins, .. } = self.plan;
        self.pins = pins.of(block);
        self.uses.clear();
        for address in flow.addresses(block) {
            if self.counting == Counting::On
                && let Some(steps) = flow.steps_due(function, address)
            {
                self.trees.push(Tree::leaf(Head::Count, Detail::Word(steps.into())).checked_at(address));
            }
            self.instruction(address);
        }
        std::mem::take(&mut self.trees)
    }

    fn instruction(&mut self, address: Address) {
        let Plan { function, flow, .. } = self.plan;
        let jump = |target: Address| Tree::jump(Label::Block(flow.block_at(target)));
        let holds_bytes =
            |array: Register| function.registers[array] == Shape::Array { nesting: 0, width: Width::Byte };
        let tree = match function.code[address] {
            Instruction::Move { destination, source } => {
                let value = self.operand(source);
                self.assign(value, destination)
            }
            Instruction::Binary { destination, operator, left, right } => {
                let value = self.binary(operator, left, right, address);
                self.assign(value, destination)
            }
            Instruction::Select { destination, ref condition, if_true, if_false } => {
                let value = self.select(**condition, if_true, if_false);
                self.assign(value, destination)
            }
            Instruction::Jump { target } => jump(target),
            Instruction::Branch { condition, target } => {
                Tree::new(Head::Branch, [self.comparison(condition), jump(target)])
            }
            Instruction::Allocate { destination, length } => {
                let contents = match function.registers[destination].element() {
                    Some(Shape::Number) if holds_bytes(destination) => Contents::Bytes,
                    Some(Shape::Number) => Contents::Words,
                    _ => Contents::Arrays,
                };
                let array =
                    Tree::new(Head::Allocate, [self.operand(length)]).with(Detail::Word(contents as i64));
                self.assign(array.checked_at(address), destination)
            }
            Instruction::Load { destination, array, index } => {
                let head = if holds_bytes(array) { Head::Byte } else { Head::Word };
                let element = Tree::new(head, [self.read(array), self.operand(index)]);
                self.assign(element.checked_at(address), destination)
            }
            Instruction::Store { array, index, value } => {
                let head = if holds_bytes(array) { Head::StoreByte } else { Head::StoreWord };
                Tree::new(head, [self.read(array), self.operand(index), self.operand(value)])
                    .checked_at(address)
            }
            Instruction::Length { destination, array } => {
                let length = Tree::new(Head::Length, [self.read(array)]);
                self.assign(length.checked_at(address), destination)
            }
            Instruction::Free { array } => Tree::new(Head::Free, [self.read(array)]).checked_at(address),
            Instruction::Call { destination, callee, ref arguments } => {
                self.call(destination, callee, arguments).checked_at(address)
            }
            Instruction::Print { ref items } => {
                for &(value, style) in items {
                    let item = Tree::new(Head::PrintItem, [self.operand(value)]);
                    self.trees.push(item.with(Detail::Word((style == Style::Bool).into())));
                }
                Tree::leaf(Head::EndLine, Detail::None).checked_at(address)
            }
            Instruction::Return { result } => {
                Tree::new(Head::Return, [self.operand(result.unwrap_or(Operand::Constant(0)))])
            }
        };
        self.trees.push(tree);
    }

    fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand, address: Address) -> Tree {
        if let (Operand::Constant(left), Operand::Constant(right)) = (left, right)
            && let Ok(value) = operator.apply(left, right)
        {
            return Tree::constant(value);
        }
        match (operator, right) {
            // A sum fuses into more than a difference does.
            (BinaryOperator::Subtract, Operand::Constant(constant)) => {
                Tree::new(Head::Add, [self.operand(left), Tree::constant(constant.wrapping_neg())])
            }
            (_, Operand::Constant(divisor @ 2..)) if operator.is_division() => {
                division_by_constant(operator, self.operand(left), divisor)
            }
            _ => {
                let tree = self.operation(head_of(operator), left, right);
                if operator.is_division() { tree.checked_at(address) } else { tree }
            }
        }
    }

    fn comparison(&mut self, Comparison { operator, left, right }: Comparison) -> Tree {
        self.operation(head_of(operator), left, right)
    }

    /// The likes of `i < i` and `1 < 2` are too rare for handlers of their own, so one side is copied.
    fn operation(&mut self, head: Head, left: Operand, right: Operand) -> Tree {
        let (mut left, right) = (self.operand(left), self.operand(right));
        if left.head == right.head && left.head != Head::Frame && !matches!(head, Head::Add | Head::Multiply)
        {
            left = self.through_scratch(left);
        }
        Tree::new(head, [left, right])
    }

    fn select(&mut self, condition: Comparison, if_true: Operand, if_false: Operand) -> Tree {
        use BinaryOperator::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let (compared, same_order) = ((condition.left, condition.right), (if_true, if_false));
        let extreme = match (condition.operator, compared == same_order, compared == (if_false, if_true)) {
            (Less | LessOrEqual, true, _) | (Greater | GreaterOrEqual, _, true) => Some(Head::Minimum),
            (Greater | GreaterOrEqual, true, _) | (Less | LessOrEqual, _, true) => Some(Head::Maximum),
            _ => None,
        };
        match (extreme, if_true, if_false) {
            (Some(head), ..) => self.operation(head, if_true, if_false),
            (_, Operand::Constant(1), Operand::Constant(0)) => self.comparison(condition),
            (_, Operand::Constant(0), Operand::Constant(1)) => self.comparison(condition.negated()),
            _ => {
                let comparison = self.comparison(condition);
                let holds = Tree::leaf(Head::Accumulator, Detail::Place(self.plan.layout.scratch(), None));
                self.trees.push(Tree::new(Head::Assign, [comparison, holds.clone()]));
                Tree::new(Head::Select, [holds, self.operand(if_true), self.operand(if_false)])
            }
        }
    }

    fn call(&mut self, destination: Option<Register>, callee: FunctionIndex, arguments: &[Operand]) -> Tree {
        let (layout, callee_plan) = (&self.plan.layout, &self.plans[callee]);
        // A pin that takes no argument is passed on as it is, which costs nothing.
        let mut pinned = PINNED.map(|head| Tree::leaf(head, Detail::None));
        let mut copies = Vec::new();
        for (parameter, &argument) in callee_plan.function.parameter_registers().zip(arguments) {
            match (rank(callee_plan.pins.on_entry(), parameter), argument) {
                (Some(rank), _) => pinned[rank] = self.operand(argument),
                (None, Operand::Register(register)) => {
                    // This use is in no tree, which keeps a temporary from being fused or moved.
                    self.read(register);
                    copies.push((self.slot_during_call(register), Slot::of(parameter)));
                }
                (None, Operand::Constant(constant)) => {
                    let slot = Tree::leaf(
                        Head::Frame,
                        Detail::Place(Slot::of(parameter).beyond(layout.end()), None),
                    );
                    self.trees.push(Tree::new(Head::Assign, [Tree::constant(constant), slot]));
                }
            }
        }
        copies.resize(
            copies.len().next_multiple_of(COPIES_IN_A_GROUP),
            (layout.sink(), callee_plan.layout.sink()),
        );
        let result = destination.map_or(layout.sink(), |destination| self.slot_during_call(destination));
        let defines = destination.and_then(|destination| self.write(destination).temporary());
        let detail = CallDetail { callee, frame_end: layout.end(), copies, result, defines };
        Tree::new(Head::Call, pinned).with(Detail::Call(detail.into()))
    }

    fn slot_during_call(&self, register: Register) -> Slot {
        rank(self.pins, register).map_or(Slot::of(register), Slot::saved_pin)
    }

    fn assign(&mut self, value: Tree, destination: Register) -> Tree {
        // Comparisons are seldom kept, so they have no handlers that write a pin.
        let compares = (Head::Less..=Head::NotEqual).contains(&value.head);
        let value = if compares && rank(self.pins, destination).is_some() {
            self.through_scratch(value)
        } else {
            value
        };
        Tree::new(Head::Assign, [value, self.write(destination)])
    }

    /// Computes `value` into a new temporary, for one use by the next tree.
    fn through_scratch(&mut self, value: Tree) -> Tree {
        let scratch =
            Tree::leaf(Head::Frame, Detail::Place(self.plan.layout.scratch(), Some(self.uses.push(1))));
        self.trees.push(Tree::new(Head::Assign, [value, scratch.clone()]));
        scratch
    }

    fn operand(&mut self, operand: Operand) -> Tree {
        match operand {
            Operand::Register(register) => self.read(register),
            Operand::Constant(constant) => Tree::constant(constant),
        }
    }

    fn read(&mut self, register: Register) -> Tree {
        self.current[register].into_iter().for_each(|temporary| self.uses[temporary] += 1);
        self.place(register)
    }

    fn write(&mut self, register: Register) -> Tree {
        if !self.plan.layout.is_variable(register) {
            self.current[register] = Some(self.uses.push(0));
        }
        self.place(register)
    }

    fn place(&self, register: Register) -> Tree {
        Tree::place(register, self.pins, self.current[register])
    }
}

fn division_by_constant(operator: BinaryOperator, dividend: Tree, divisor: i64) -> Tree {
    let Reciprocal { multiplier, shift } = Reciprocal::of(divisor as u64);
    let (multiplier, shift) = (multiplier as i64, shift as i64);
    let (head, detail) = match (operator, divisor.count_ones() == 1) {
        (BinaryOperator::Divide, true) => (Head::DivideByPowerOfTwo, Detail::Word(divisor.ilog2().into())),
        (BinaryOperator::Divide, false) => {
            (Head::DivideByConstant, Detail::Words([multiplier, shift].into()))
        }
        (_, true) => (Head::RemainderByPowerOfTwo, Detail::Word(divisor - 1)),
        (_, false) => (Head::RemainderByConstant, Detail::Words([multiplier, shift, divisor].into())),
    };
    Tree::new(head, [dividend]).with(detail)
}

/// The heads of the operators are in the operators' own order.
fn head_of(operator: BinaryOperator) -> Head {
    use Head::*;
    [Add, Subtract, Multiply, Divide, Remainder, Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual]
        [operator as usize]
}
