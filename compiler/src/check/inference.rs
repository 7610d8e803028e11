//! Type inference. Each variable starts as an unknown; each construct makes demands on the types of
//! its parts, and unification meets them in source order.

use cranelift_entity::PrimaryMap;

use super::{
    Types,
    context::{Demand, Inference},
    unification::{Substitution, Term},
};
use crate::{
    Diagnostics, Span,
    syntax::ast::{
        BlockId, Callee, ExpressionId, ExpressionKind, Function, Identifier, Infix, Program, Statement,
        StatementKind, Type,
    },
};

pub(super) fn infer(program: &Program, diagnostics: &mut Diagnostics) -> Types {
    let terms = program.expressions.keys().map(|_| Type::INT.into()).collect();
    let mut inference = Inference {
        program,
        function: &program.functions[program.main()],
        diagnostics,
        substitution: Substitution::default(),
        terms,
        locals: PrimaryMap::new(),
        result: None,
        scalars: Vec::new(),
    };
    let mut types = Types::default();
    for function in program.functions.values() {
        inference.function(function);
        let mut solve = |term| inference.substitution.solve(term);
        types.locals.push(inference.locals.values().copied().map(&mut solve).collect());
        types.results.push(inference.result.and_then(|(result, _)| result).map(solve));
    }
    types.expressions = inference.terms.values().map(|&term| inference.substitution.solve(term)).collect();
    types
}

impl<'a> Inference<'a> {
    fn function(&mut self, function: &'a Function) {
        self.function = function;
        self.locals = function.locals.keys().map(|_| self.substitution.fresh()).collect();
        for parameter in &function.parameters {
            self.substitution.unify(self.locals[parameter.local], parameter.declared.into(), parameter.span);
        }
        self.result = match function.result {
            Some((declared, span)) => Some((Some(declared.into()), span)),
            None => function.name.map(|_| (None, function.heading)),
        };
        self.block(function.body);
        for (expression, action) in std::mem::take(&mut self.scalars) {
            if self.substitution.apply(self.terms[expression]).dimensions > 0 {
                self.report_array(expression, action);
            }
        }
    }

    fn block(&mut self, block: BlockId) {
        self.program.with_stack(|| {
            for statement in &self.program[block].statements {
                match statement.kind {
                    StatementKind::If { ref arms, otherwise } => {
                        arms.iter().for_each(|arm| self.guarded(arm.condition, arm.body));
                        otherwise.into_iter().for_each(|otherwise| self.block(otherwise));
                    }
                    StatementKind::While { condition, body } => self.guarded(condition, body),
                    StatementKind::Call(call) => self.expression(call, false),
                    _ => self.simple_statement(statement),
                }
            }
        })
    }

    fn guarded(&mut self, condition: ExpressionId, body: BlockId) {
        self.expression(condition, true);
        self.demand(condition, Type::BOOL, Demand::Condition);
        self.block(body);
    }

    fn simple_statement(&mut self, statement: &Statement) {
        statement.kind.operands().for_each(|operand| self.expression(operand, true));
        match statement.kind {
            StatementKind::Assign { target, value } => {
                self.demand(value, self.locals[target], Demand::Assignment(target, statement.span));
            }
            StatementKind::Store { array, index, value, .. } => {
                let element = self.index(array, index);
                self.demand(value, element, Demand::Element(array));
            }
            StatementKind::Free(array) => _ = self.element_of(array, "freed"),
            StatementKind::Return(value) => self.return_statement(value, statement.span),
            _ => {}
        }
    }

    fn return_statement(&mut self, value: Option<ExpressionId>, span: Span) {
        if self.result.is_none() {
            self.result = Some((value.map(|value| self.terms[value]), span));
            self.scalars.extend(value.map(|value| (value, "the result of the main program")));
        }
        match (self.result, value) {
            (Some((Some(result), reason)), Some(value)) => {
                _ = self.demand(value, result, Demand::Result(reason))
            }
            (Some((None, _)), None) | (None, _) => {}
            (Some((result, reason)), _) => self.report_return(span, result, reason),
        }
    }

    /// Finds the type of each part of `root`, operands first.
    fn expression(&mut self, root: ExpressionId, needs_value: bool) {
        for part in self.program.parts(root) {
            self.terms[part] = match self.program[part].kind {
                ExpressionKind::Int(_) => Type::INT.into(),
                ExpressionKind::Bool(_) => Type::BOOL.into(),
                ExpressionKind::Local(local) => self.locals[local],
                ExpressionKind::Negate(operand) => self.operands([operand], Type::INT, "-"),
                ExpressionKind::Not(operand) => self.operands([operand], Type::BOOL, "!"),
                ExpressionKind::Infix { operator, left, right } => self.infix(operator, left, right),
                ExpressionKind::Index { array, index } => self.index(array, index),
                ExpressionKind::NewArray { element, length } => {
                    self.demand(length, Type::INT, Demand::Count("the length of an array"));
                    Term::from(element).inside(1)
                }
                ExpressionKind::Call { name, ref arguments } => {
                    self.call(part, name, arguments).unwrap_or_else(|| {
                        if needs_value || part != root {
                            self.report_no_result(part, name);
                        }
                        self.substitution.fresh()
                    })
                }
            };
        }
    }

    fn infix(&mut self, operator: Infix, left: ExpressionId, right: ExpressionId) -> Term {
        match operator {
            Infix::And | Infix::Or => self.operands([left, right], Type::BOOL, operator.symbol()),
            Infix::Strict(strict) if strict.is_comparison() => {
                if self.demand(right, self.terms[left], Demand::Comparison(left)) {
                    self.scalars.push((left, "compared"));
                }
                Type::BOOL.into()
            }
            Infix::Strict(_) => self.operands([left, right], Type::INT, operator.symbol()),
        }
    }

    /// The rule for an operator whose operands and result all have one type.
    fn operands<const N: usize>(
        &mut self,
        operands: [ExpressionId; N],
        all: Type,
        symbol: &'static str,
    ) -> Term {
        for operand in operands {
            self.demand(operand, all, Demand::Operand(symbol));
        }
        all.into()
    }

    fn index(&mut self, array: ExpressionId, index: ExpressionId) -> Term {
        self.demand(index, Type::INT, Demand::Count("an index"));
        self.element_of(array, "indexed")
    }

    fn element_of(&mut self, array: ExpressionId, action: &'static str) -> Term {
        let element = self.substitution.fresh();
        self.demand(array, element.inside(1), Demand::Array(action));
        element
    }

    /// The result of a call, if it has one.
    fn call(&mut self, call: ExpressionId, name: Identifier, arguments: &[ExpressionId]) -> Option<Term> {
        match self.program.callee(name) {
            Some(Callee::Print) => {
                self.scalars.extend(arguments.iter().map(|&argument| (argument, "printed")));
                None
            }
            Some(Callee::Length) => {
                match *arguments {
                    [array] => _ = self.element_of(array, "measured with `len`"),
                    _ => self.report_argument_count(call, name, 1, arguments.len()),
                }
                Some(Type::INT.into())
            }
            Some(Callee::Function(callee)) => {
                let Function { parameters, result, .. } = &self.program.functions[callee];
                if parameters.len() == arguments.len() {
                    for (parameter, &argument) in parameters.iter().zip(arguments) {
                        self.demand(argument, parameter.declared, Demand::Argument(parameter.span));
                    }
                } else {
                    self.report_argument_count(call, name, parameters.len(), arguments.len());
                }
                result.map(|(declared, _)| declared.into())
            }
            None => {
                self.report_unknown_function(name);
                Some(self.substitution.fresh())
            }
        }
    }

    /// Makes `expression` have the type `expected`, or reports that it cannot, and tells which.
    fn demand(&mut self, expression: ExpressionId, expected: impl Into<Term>, demand: Demand) -> bool {
        let expected = expected.into();
        if self.substitution.apply(self.terms[expression]) == expected {
            return true;
        }
        let place = match demand {
            Demand::Assignment(_, statement) => statement,
            _ => self.program[expression].span,
        };
        let unified = self.substitution.unify(expected, self.terms[expression], place);
        if !unified {
            self.report_mismatch(expression, expected, demand);
        }
        unified
    }
}
