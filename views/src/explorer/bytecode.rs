//! A function of bytecode as rows, with an outline in PA on which the same analyses can run.

use std::collections::HashSet;

use simp_compiler::{
    Span,
    bytecode::{Address, FunctionIndex, Instruction, Module, Register},
    ir::{
        FunctionId, Label, LabelName, Line, ListedFunction, Name, Operand, Operation, Origin, Signature,
        Statement, Variable, Variables,
    },
};

use super::{
    code::{Code, Kind, Notation, Row},
    limits::MOST_CALLS,
};

/// The code of function `id`. A move that comes from one of `joins` is taken to stand for a φ.
pub(super) fn code(module: &Module, id: FunctionIndex, joins: &HashSet<Span>) -> Code {
    let function = &module.functions[id];
    let (mut rows, mut lines) = (Vec::new(), Vec::new());
    for (address, instruction) in &function.code {
        let origin: Vec<_> = module
            .call_sites(id, address)
            .take(1 + MOST_CALLS)
            .map(|(name, span)| (name.unwrap_or_default().to_owned(), span))
            .collect();
        let is_phi_copy = matches!(instruction, Instruction::Move { .. }) && joins.contains(&origin[0].1);
        let mut row = Row {
            label: LabelName::Number(address.as_u32()),
            flow_label: label(address),
            kind: if is_phi_copy { Kind::PhiCopy } else { Kind::Instruction },
            text: module.show(instruction),
            assigns: instruction.destination().map(variable),
            stem: None,
            operands: Vec::new(),
            origin,
        };
        instruction.for_each_source(|register| row.operands.push(variable(register).into()));
        lines.extend(outline(address, &row, instruction));
        rows.push(row);
    }

    let mut variables = Variables::default();
    function.registers.keys().for_each(|register| _ = variables.add(Name::Temporary(register.as_u32())));
    let parameters = function.parameter_registers().map(variable).collect();
    let signature = Signature { name: None, parameters, span: Span::default() };
    Code {
        name: function.name.clone(),
        heading: Some(function.heading().to_string()),
        rows,
        flow: ListedFunction { signature, variables, result: None, begin: Label::default(), lines },
        names: function.registers.keys().map(|register| register.to_string()).collect(),
        values: Vec::new(),
        notation: Notation::Bytecode,
    }
}

/// A call that reads and assigns what `row` does, and then its jump if it has one.
fn outline(address: Address, row: &Row, instruction: &Instruction) -> impl Iterator<Item = Line> + use<> {
    let arguments = row.operands.as_slice().into();
    let operation = Operation::Call { callee: FunctionId::from_u32(0), arguments };
    let jump = match *instruction {
        Instruction::Jump { target } => Some(Statement::Goto(label(target))),
        Instruction::Branch { target, .. } => {
            Some(Statement::IfNot { condition: Operand::Constant(0), target: label(target) })
        }
        Instruction::Return { .. } => Some(Statement::Return),
        _ => None,
    };
    let statements = [Statement::Instruction { destination: row.assigns, operation }].into_iter().chain(jump);
    statements.zip(2 * address.as_u32() + 1..).map(|(statement, label)| Line {
        label: Label::new(label),
        phis: Vec::new(),
        statement,
        origin: Origin::default(),
    })
}

/// Each address has two labels, and label 0 is the way in.
fn label(address: Address) -> Label {
    Label::new(2 * address.as_u32() + 1)
}

fn variable(register: Register) -> Variable {
    Variable::from_u32(register.as_u32())
}
