//! SIMP to WebAssembly text.
//!
//! Variables are locals, loops are rotated, and conditions are branches, as a compiler would leave
//! them. An index is checked only against the end of memory, as in C compiled to WebAssembly.

use simp_compiler::syntax::ast::{BlockId, Callee, ExpressionId, ExpressionKind, Infix, StatementKind, Type};
use simp_runtime::BinaryOperator;

use super::Writer;

/// The engine that a module is for. Each gets the width of addresses on which it is faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The runner in `benches/wasmi`. Addresses have 64 bits, which spares an instruction at every access.
    Wasmi,
    /// The `wasmtime` command. Addresses have 32 bits, for which guard pages do all the checking.
    Wasmtime,
}

impl Engine {
    fn value_type(self, ty: Type) -> &'static str {
        if ty == Type::BOOL || ty != Type::INT && self == Self::Wasmtime { "i32" } else { "i64" }
    }

    /// The logarithm of an element's size, and the instructions that load and store one.
    fn storage(self, element: Type) -> (u32, &'static str, &'static str) {
        match self.value_type(element) {
            _ if element == Type::BOOL => (0, "i32.load8_u offset=8", "i32.store8 offset=8"),
            "i32" => (2, "i32.load offset=8", "i32.store offset=8"),
            _ => (3, "i64.load offset=8", "i64.store offset=8"),
        }
    }
}

pub(super) fn translate(out: Writer, engine: Engine) -> String {
    let program = out.program;
    let mut wasm = Wasm { out, engine };
    wasm.out.line("(module");
    wasm.out.line(match engine {
        Engine::Wasmi => include_str!("prelude-wasmi.wat"),
        Engine::Wasmtime => include_str!("prelude-wasi.wat"),
    });
    for (id, function) in &program.functions {
        wasm.out.function = id;
        let (result, out) = (wasm.out.types.result(id), &mut wasm.out);
        let (parameters, variables) = out.locals();
        let [parameters, variables] = [("param", parameters), ("local", variables)].map(|(kind, locals)| {
            let declare = |local| {
                format!(" ({kind} ${} {})", out.local(local), engine.value_type(out.local_type(local)))
            };
            locals.into_iter().map(declare).collect::<String>()
        });
        let results = result.map_or("", |ty| engine.value_type(ty));
        out.line(format!("(func ${}{parameters} (result {results}){variables}", out.function_name(id)));
        wasm.block(function.body);
        wasm.out.line(if result.is_some() { "unreachable)" } else { ")" });
    }
    let main = wasm.out.function_name(program.main());
    let print = wasm
        .out
        .types
        .result(program.main())
        .map_or(String::new(), |ty| format!("call $prepend_{ty} call $print_line"));
    wasm.out.line(format!("(func (export \"main\") (param i64) local.get 0 call ${main} {print}))"));
    wasm.out.text
}

fn mnemonic(operator: BinaryOperator) -> &'static str {
    match operator {
        BinaryOperator::Add => "add",
        BinaryOperator::Subtract => "sub",
        BinaryOperator::Multiply => "mul",
        BinaryOperator::Divide => "div_s",
        BinaryOperator::Remainder => "rem_s",
        BinaryOperator::Less => "lt_s",
        BinaryOperator::LessOrEqual => "le_s",
        BinaryOperator::Greater => "gt_s",
        BinaryOperator::GreaterOrEqual => "ge_s",
        BinaryOperator::Equal => "eq",
        BinaryOperator::NotEqual => "ne",
    }
}

struct Wasm<'a> {
    out: Writer<'a>,
    engine: Engine,
}

// A label names the innermost block that has it, so the same few labels serve at every depth.
impl Wasm<'_> {
    fn block(&mut self, block: BlockId) {
        self.out.depth += 1;
        for statement in &self.out.program[block].statements {
            self.statement(&statement.kind);
        }
        self.out.depth -= 1;
    }

    fn statement(&mut self, statement: &StatementKind) {
        let line = match *statement {
            StatementKind::Assign { target, value } => {
                format!("{} local.set ${}", self.value(value), self.out.local(target))
            }
            StatementKind::Store { array, index, value, .. } => {
                let (shift, _, store) = self.engine.storage(self.out.type_of(value));
                format!("{} {} {store}", self.address(array, index, shift), self.value(value))
            }
            StatementKind::Call(call) if !self.has_value(call) => self.value(call),
            StatementKind::Call(value) | StatementKind::Free(value) => self.value(value) + " drop",
            StatementKind::If { ref arms, otherwise } => {
                self.out.line("block $end");
                for (number, arm) in (1..).zip(arms) {
                    self.out.line(format!("block $else {}", self.branch(arm.condition, false, "$else")));
                    self.block(arm.body);
                    self.out.line(if number < arms.len() || otherwise.is_some() {
                        "br $end end"
                    } else {
                        "end"
                    });
                }
                if let Some(otherwise) = otherwise {
                    self.block(otherwise);
                }
                "end".into()
            }
            StatementKind::While { condition, body } => {
                self.out.line(format!("block $break {}", self.branch(condition, false, "$break")));
                self.out.line("loop $top block $continue");
                self.block(body);
                format!("end {} end end", self.branch(condition, true, "$top"))
            }
            StatementKind::Break => "br $break".into(),
            StatementKind::Continue => "br $continue".into(),
            StatementKind::Return(value) => value.map_or(String::new(), |it| self.value(it)) + " return",
            StatementKind::Nop => return,
        };
        self.out.line(line);
    }

    fn has_value(&self, call: ExpressionId) -> bool {
        let ExpressionKind::Call { name, .. } = self.out.program[call].kind else { return true };
        match self.out.program.callee(name) {
            Some(Callee::Function(callee)) => self.out.types.result(callee).is_some(),
            callee => callee == Some(Callee::Length),
        }
    }

    /// Goes to `label` if `condition` is `when`.
    fn branch(&self, condition: ExpressionId, when: bool, label: &str) -> String {
        match self.out.program[condition].kind {
            ExpressionKind::Not(operand) => self.branch(operand, !when, label),
            ExpressionKind::Infix { operator: Infix::Strict(comparison), left, right } if !when => {
                let opposite = comparison.negated().expect("a condition's operator is a comparison");
                format!("{} {} br_if {label}", self.value(left), self.operation(opposite, right))
            }
            ExpressionKind::Infix { operator: operator @ (Infix::And | Infix::Or), left, right } => {
                let last = self.branch(right, when, label);
                if when == (operator == Infix::Or) {
                    return format!("{} {last}", self.branch(left, when, label));
                }
                let skip = format!("$skip{}", condition.as_u32());
                format!("block {skip} {} {last} end", self.branch(left, !when, &skip))
            }
            _ => format!("{} {}br_if {label}", self.value(condition), if when { "" } else { "i32.eqz " }),
        }
    }

    fn value(&self, expression: ExpressionId) -> String {
        let program = self.out.program;
        match program[expression].kind {
            ExpressionKind::Int(value) => format!("i64.const {value}"),
            ExpressionKind::Bool(value) => format!("i32.const {}", u8::from(value)),
            ExpressionKind::Local(local) => format!("local.get ${}", self.out.local(local)),
            ExpressionKind::Negate(operand) => format!("i64.const 0 {} i64.sub", self.value(operand)),
            ExpressionKind::Not(operand) => self.value(operand) + " i32.eqz",
            ExpressionKind::Infix { .. } => {
                let (first, links) = program.chain(expression);
                let rest = links.iter().map(|link| match link.operator {
                    Infix::Strict(operator) => format!(" {}", self.operation(operator, link.right)),
                    Infix::And => format!(" if (result i32) {} else i32.const 0 end", self.value(link.right)),
                    Infix::Or => format!(" if (result i32) i32.const 1 else {} end", self.value(link.right)),
                });
                self.value(first) + &rest.collect::<String>()
            }
            ExpressionKind::Index { array, index } => {
                let (shift, load, _) = self.engine.storage(self.out.type_of(expression));
                format!("{} {load}", self.address(array, index, shift))
            }
            ExpressionKind::NewArray { element, length } => {
                format!(
                    "{} i64.const {} call $new_array",
                    self.value(length),
                    1 << self.engine.storage(element).0
                )
            }
            ExpressionKind::Call { name, ref arguments } => {
                let values: String = arguments.iter().map(|&argument| self.value(argument) + " ").collect();
                match program.callee(name).expect("the program is checked") {
                    Callee::Function(callee) => format!("{values}call ${}", self.out.function_name(callee)),
                    Callee::Length => values + "i64.load",
                    Callee::Print => self.print(arguments),
                }
            }
        }
    }

    /// Applies `operator` to the value on the stack and `right`.
    fn operation(&self, operator: BinaryOperator, right: ExpressionId) -> String {
        format!(
            "{} {}.{}",
            self.value(right),
            self.engine.value_type(self.out.type_of(right)),
            mnemonic(operator)
        )
    }

    fn address(&self, array: ExpressionId, index: ExpressionId, shift: u32) -> String {
        let (ty, wrap) = if self.engine == Engine::Wasmi { ("i64", "") } else { ("i32", "i32.wrap_i64 ") };
        let scale = if shift == 0 { String::new() } else { format!("{ty}.const {shift} {ty}.shl ") };
        format!("{} {} {wrap}{scale}{ty}.add", self.value(array), self.value(index))
    }

    /// The arguments come off the stack last first, so the line is built from its end.
    fn print(&self, arguments: &[ExpressionId]) -> String {
        let values = arguments.iter().map(|&argument| self.value(argument) + " ");
        let prints =
            arguments.iter().rev().map(|&argument| format!("call $prepend_{} ", self.out.type_of(argument)));
        values.chain(prints).collect::<String>() + "call $print_line"
    }
}
