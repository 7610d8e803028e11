//! Bytecode as text, for `--emit bytecode`.

use std::fmt::{self, Display, Formatter};

use simp_runtime::{BinaryOperator, Style};

use super::{Comparison, Function, Instruction, Module, Operand, Shape, Verified, Width};
use crate::printable;

/// In the order of [`BinaryOperator`], which files fix.
const MNEMONICS: [&str; BinaryOperator::ALL.len()] =
    ["add", "sub", "mul", "div", "rem", "lt", "le", "gt", "ge", "eq", "ne"];

impl Display for Verified {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        Module::fmt(self, formatter)
    }
}

impl Display for Module {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        for (position, function) in self.functions.values().enumerate() {
            if position > 0 {
                writeln!(formatter)?;
            }
            writeln!(formatter, "{}", function.heading())?;
            for (address, instruction) in &function.code {
                writeln!(formatter, "{:>5}  {}", address.as_u32(), self.show(instruction))?;
            }
        }
        Ok(())
    }
}

impl Function {
    /// Its name, parameters and registers, as the disassembly shows them above its code.
    pub fn heading(&self) -> impl Display {
        fmt::from_fn(|formatter| write_heading(formatter, self))
    }
}

fn write_heading(formatter: &mut Formatter<'_>, function: &Function) -> fmt::Result {
    let name = function.name.as_ref().map_or("main".to_owned(), |name| format!("func {}", printable(name)));
    let count = function.registers.len();
    let plural = if count == 1 { "" } else { "s" };
    write!(formatter, "{name}({}): {count} register{plural}", list(function.parameter_registers()))?;
    for (register, shape) in function.registers.iter().filter(|&(_, &shape)| shape != Shape::Number) {
        write!(formatter, ", {register} is {shape}")?;
    }
    Ok(())
}

impl Module {
    /// The mnemonic and the operands of one of its instructions.
    pub fn show(&self, instruction: &Instruction) -> String {
        let (mnemonic, operands) = self.describe(instruction);
        format!("{mnemonic:<8}{operands}").trim_end().to_owned()
    }

    fn describe(&self, instruction: &Instruction) -> (&'static str, String) {
        match instruction {
            Instruction::Move { destination, source } => ("move", format!("{destination}, {source}")),
            Instruction::Binary { destination, operator, left, right } => {
                (MNEMONICS[*operator as usize], format!("{destination}, {left}, {right}"))
            }
            Instruction::Select { destination, condition, if_true, if_false } => {
                ("select", format!("{destination}, {condition}, {if_true}, {if_false}"))
            }
            Instruction::Jump { target } => ("jump", target.to_string()),
            Instruction::Branch { condition, target } => ("branch", format!("{condition}, {target}")),
            Instruction::Allocate { destination, length } => ("alloc", format!("{destination}, {length}")),
            Instruction::Load { destination, array, index } => {
                ("load", format!("{destination}, {array}[{index}]"))
            }
            Instruction::Store { array, index, value } => ("store", format!("{array}[{index}], {value}")),
            Instruction::Length { destination, array } => ("len", format!("{destination}, {array}")),
            Instruction::Free { array } => ("free", array.to_string()),
            Instruction::Call { destination, callee, arguments } => {
                let destination = destination.map(|register| format!("{register}, ")).unwrap_or_default();
                let name =
                    self.functions.get(*callee).and_then(|callee| callee.name.as_deref()).unwrap_or("?");
                ("call", format!("{destination}{}({})", printable(name), list(arguments)))
            }
            Instruction::Print { items } => {
                let marked = |&(operand, style)| {
                    format!("{}{operand}", if style == Style::Bool { "bool " } else { "" })
                };
                ("print", list(items.iter().map(marked)))
            }
            Instruction::Return { result } => ("return", list(result)),
        }
    }
}

fn list(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Operand {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Register(register) => register.fmt(formatter),
            Self::Constant(constant) => constant.fmt(formatter),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {} {}", self.left, self.operator, self.right)
    }
}

impl Display for Shape {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Self::Array { nesting, width } = *self else { return formatter.write_str("word") };
        let element = if width == Width::Byte { "byte" } else { "word" };
        match nesting as usize + 1 {
            levels @ ..=4 => write!(formatter, "{}{element}{}", "[".repeat(levels), "]".repeat(levels)),
            levels => write!(formatter, "[{element}] {levels} deep"),
        }
    }
}
