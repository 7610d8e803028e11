//! One function, from register code with jumps to stack code in nested blocks.

use simp_runtime::Style;
use wasm_encoder::BlockType;

use super::{
    runtime::{LINE, Routine},
    steady::steady_arrays,
    structure::{Control, structure},
    writer::Writer,
};
use crate::{
    Source,
    bytecode::{Flow, Function, Instruction, Operand},
};

impl Writer<'_> {
    /// Translates the code of `function`, whose graph is reducible.
    pub(super) fn body(&mut self, function: &Function, source: &Source) {
        let flow = Flow::of(function);
        let lines = structure(function, &flow);
        // For each open construct, how many bounds were held when it began.
        let mut held_before = Vec::new();
        for (position, &control) in lines.iter().enumerate() {
            match control.nesting() {
                1 => held_before.push(self.held_bounds.len()),
                -1 => self.held_bounds.truncate(held_before.pop().expect("an `end` has its construct")),
                _ => {}
            }
            if let Control::If(condition) | Control::BranchIf(condition, _) = control {
                self.condition(condition);
            }
            match control {
                Control::Code(block) => flow.addresses(block).for_each(|address| {
                    self.line = source.line(function.origins[address].span.start) as u32;
                    self.instruction(&function.code[address]);
                }),
                Control::Block => _ = self.code().block(BlockType::Empty),
                Control::Loop => {
                    let arrays = steady_arrays(&lines[position..], function, &flow, &self.locals);
                    arrays.into_iter().for_each(|array| self.hold_bound(array));
                    self.code().loop_(BlockType::Empty);
                }
                Control::If(_) => _ = self.code().if_(BlockType::Empty),
                Control::End => _ = self.code().end(),
                Control::Branch(label) => _ = self.code().br(label),
                Control::BranchIf(_, label) => _ = self.code().br_if(label),
            }
        }
        // The validator takes it that control can come out of any loop.
        if lines.last() == Some(&Control::End) {
            self.code().unreachable();
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        match *instruction {
            Instruction::Jump { .. } | Instruction::Branch { .. } => {}
            Instruction::Move { source, .. } => _ = self.push(source),
            Instruction::Binary { operator, left, right, .. } => self.binary(operator, left, right),
            Instruction::Select { ref condition, if_true, if_false, .. } => {
                self.push(if_true);
                self.push(if_false);
                self.condition(**condition);
                self.code().select();
            }
            Instruction::Allocate { destination, length } => self.allocate(destination, length),
            Instruction::Load { array, index, .. } => self.load(array, index),
            Instruction::Store { array, index, value } => self.store(array, index, value),
            Instruction::Length { array, .. } => self.length(array),
            Instruction::Free { array } => {
                self.get(array);
                self.call_with_line(Routine::Free);
            }
            Instruction::Call { callee, ref arguments, destination } => {
                arguments.iter().for_each(|&argument| _ = self.push(argument));
                let index = self.linker.function(callee.as_u32());
                self.code().call(index);
                if destination.is_none() && self.linker.has_result(callee.as_u32()) {
                    self.code().drop();
                }
            }
            Instruction::Print { ref items } => self.print(items),
            Instruction::Return { result } => {
                result.into_iter().for_each(|result| _ = self.push(result));
                self.leave();
            }
        }
        if let Some(destination) = instruction.destination() {
            self.set(destination);
        }
    }

    fn print(&mut self, items: &[(Operand, Style)]) {
        // A line of no values is given a space to turn into its newline.
        self.code().i32_const(LINE as i32 + i32::from(items.is_empty()));
        for &(value, style) in items {
            self.push(value);
            self.call(if style == Style::Bool { Routine::AppendBool } else { Routine::AppendInt });
        }
        self.call_with_line(Routine::WriteLine);
    }
}
