//! SIMP to GNU C. Nothing is checked: this is the ceiling that native code sets.

use simp_compiler::syntax::ast::{
    BlockId, Callee, ExpressionId, ExpressionKind, Infix, LocalId, Scalar, StatementKind, Type,
};

use super::Writer;

pub(super) fn translate(out: Writer) -> String {
    let program = out.program;
    let mut c = C { out };
    c.out.line(include_str!("prelude.h"));
    for id in program.functions.keys() {
        c.out.function = id;
        c.out.line(format!("{};", c.heading()));
    }
    for (id, function) in &program.functions {
        c.out.function = id;
        c.out.line(format!("\n{} {{", c.heading()));
        for variable in c.out.locals().1 {
            c.out.line(format!("  {};", c.declaration(variable)));
        }
        c.block(function.body);
        c.out.line("}");
    }
    let call = format!("{}(atoll(arguments[1]))", c.out.function_name(program.main()));
    let run = c.out.types.result(program.main()).map_or(call.clone(), |ty| print(&[ty], &[call]));
    c.out.line(format!("\nint main(int count, char **arguments) {{\n  {run};"));
    c.out.line("  if (count > 2) dprintf(2, \"%lld\\n\", most_elements);\n}");
    c.out.text
}

fn type_name(ty: Type) -> String {
    format!("{}{}", if ty.scalar == Scalar::Int { "Int" } else { "Bool" }, "*".repeat(ty.dimensions as usize))
}

fn print(types: &[Type], values: &[String]) -> String {
    let (formats, values): (Vec<_>, String) = (types.iter().zip(values))
        .map(|(&ty, value)| match ty {
            Type::BOOL => ("%s", format!(", {value} ? \"true\" : \"false\"")),
            _ => ("%lld", format!(", {value}")),
        })
        .unzip();
    format!("printf(\"{}\\n\"{values})", formats.join(" "))
}

struct C<'a> {
    out: Writer<'a>,
}

impl C<'_> {
    fn heading(&self) -> String {
        let result = self.out.types.result(self.out.function).map_or("void".into(), type_name);
        let parameters: Vec<_> =
            self.out.locals().0.into_iter().map(|local| self.declaration(local)).collect();
        format!("static {result} {}({})", self.out.function_name(self.out.function), parameters.join(", "))
    }

    fn declaration(&self, local: LocalId) -> String {
        format!("{} {}", type_name(self.out.local_type(local)), self.out.local(local))
    }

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
                let name = self.out.local(target);
                match self.addend(target, value) {
                    Some(addend) => format!("{name} += {addend};"),
                    None => format!("{name} = {};", self.value(value)),
                }
            }
            StatementKind::Store { array, index, value, .. } => {
                self.in_order(&[array, index, value], |it| format!("{}[{}] = {}", it[0], it[1], it[2])) + ";"
            }
            StatementKind::Call(call) => self.value(call) + ";",
            StatementKind::If { ref arms, otherwise } => {
                for (number, arm) in arms.iter().enumerate() {
                    let keyword = if number == 0 { "if" } else { "} else if" };
                    self.out.line(format!("{keyword} ({}) {{", self.value(arm.condition)));
                    self.block(arm.body);
                }
                if let Some(otherwise) = otherwise {
                    self.out.line("} else {");
                    self.block(otherwise);
                }
                "}".into()
            }
            StatementKind::While { condition, body } => {
                self.out.line(format!("while ({}) {{", self.value(condition)));
                self.block(body);
                "}".into()
            }
            StatementKind::Break => "break;".into(),
            StatementKind::Continue => "continue;".into(),
            StatementKind::Return(value) => {
                format!("return {};", value.map_or(String::new(), |it| self.value(it)))
            }
            StatementKind::Free(array) => format!("free_array({});", self.value(array)),
            StatementKind::Nop => ";".into(),
        };
        self.out.line(line);
    }

    /// What `value` adds to `target`, if it is `target + x - y` or the like. A person would write `+=`, and
    /// only then does clang see a sum that it can vectorize.
    fn addend(&self, target: LocalId, value: ExpressionId) -> Option<String> {
        let program = self.out.program;
        let ExpressionKind::Infix { .. } = program[value].kind else { return None };
        let (first, links) = program.chain(value);
        let is_sum = matches!(program[first].kind, ExpressionKind::Local(local) if local == target)
            && links.iter().all(|link| matches!(link.operator.symbol(), "+" | "-"));
        let terms: Vec<_> = links.iter().map(|link| link.right).collect();
        let join = |values: &[String]| {
            links.iter().zip(values).map(|(link, it)| format!("{} {it} ", link.operator.symbol())).collect()
        };
        is_sum.then(|| self.in_order(&terms, join))
    }

    fn value(&self, expression: ExpressionId) -> String {
        let program = self.out.program;
        match program[expression].kind {
            ExpressionKind::Int(value) if value < 0 => format!("((Int){}ULL)", value.cast_unsigned()),
            ExpressionKind::Int(value) => format!("{value}LL"),
            ExpressionKind::Bool(value) => u8::from(value).to_string(),
            ExpressionKind::Local(local) => self.out.local(local),
            ExpressionKind::Negate(operand) => format!("(-{})", self.value(operand)),
            ExpressionKind::Not(operand) => format!("(!{})", self.value(operand)),
            ExpressionKind::Infix { operator, .. } => {
                let (first, links) = program.chain(expression);
                let operands: Vec<_> =
                    [first].into_iter().chain(links.iter().map(|link| link.right)).collect();
                let join = |values: &[String]| {
                    let rest = links
                        .iter()
                        .zip(&values[1..])
                        .flat_map(|(it, value)| [" ", it.operator.symbol(), " ", value]);
                    format!("({}{})", values[0], rest.collect::<String>())
                };
                match operator {
                    Infix::Strict(_) => self.in_order(&operands, join),
                    Infix::And | Infix::Or => join(&self.values(&operands)),
                }
            }
            ExpressionKind::Index { array, index } => {
                self.in_order(&[array, index], |it| format!("{}[{}]", it[0], it[1]))
            }
            ExpressionKind::NewArray { element, length } => {
                format!("(({0}*)new_array({1}, sizeof({0})))", type_name(element), self.value(length))
            }
            ExpressionKind::Call { name, ref arguments } => self.in_order(arguments, |values| match program
                .callee(name)
                .expect("the program is checked")
            {
                Callee::Function(callee) => {
                    format!("{}({})", self.out.function_name(callee), values.join(", "))
                }
                Callee::Length => format!("LENGTH({})", values[0]),
                Callee::Print => {
                    print(&arguments.iter().map(|&it| self.out.type_of(it)).collect::<Vec<_>>(), values)
                }
            }),
        }
    }

    fn values(&self, expressions: &[ExpressionId]) -> Vec<String> {
        expressions.iter().map(|&expression| self.value(expression)).collect()
    }

    /// C leaves the order of operands open, so where a call could tell, they go through temporaries.
    fn in_order(&self, operands: &[ExpressionId], combine: impl FnOnce(&[String]) -> String) -> String {
        let program = self.out.program;
        let mut parts = operands.iter().flat_map(|&operand| program.parts(operand));
        if operands.len() < 2 || !parts.any(|part| matches!(program[part].kind, ExpressionKind::Call { .. }))
        {
            return combine(&self.values(operands));
        }
        let names: Vec<_> = operands.iter().map(|operand| format!("t{}", operand.as_u32())).collect();
        let temporaries =
            names.iter().zip(self.values(operands)).map(|(name, it)| format!("__auto_type {name} = {it}; "));
        format!("({{ {}{}; }})", temporaries.collect::<String>(), combine(&names))
    }
}
