//! The words for type errors. Each shows both sides of the clash.

use super::{
    context::{Demand, Inference},
    unification::Term,
};
use crate::{
    Diagnostic, Severity, Span,
    source::nearest_name,
    syntax::ast::{Callee, ExpressionId, ExpressionKind, Identifier, Infix, LocalId, Type},
};

impl Inference<'_> {
    pub(super) fn report_mismatch(&mut self, expression: ExpressionId, expected: Term, demand: Demand) {
        self.error(|this| {
            let (expected, found) =
                (this.substitution.apply(expected), this.substitution.apply(this.terms[expression]));
            let span = this.program[expression].span;
            let clash = |message: String| {
                Diagnostic::error(format!("mismatched types: {message}"))
                    .at(span, format!("expected `{expected}`, found `{found}`"))
            };
            let error = match demand {
                _ if expected.has_unknown_of(found) => {
                    clash("an array cannot be an element of its own type".into())
                }
                Demand::Condition if found == Type::INT.into() => {
                    clash("a condition must be a `bool`".into())
                        .help("to test an `int`, compare it: `... != 0`")
                }
                Demand::Condition => clash("a condition must be a `bool`".into()),
                Demand::Operand(operator) => clash(format!("`{operator}` works on `{expected}` values")),
                Demand::Count(what) => clash(format!("{what} must be an `int`")),
                Demand::Array(action) => {
                    Diagnostic::error(format!("mismatched types: only an array can be {action}"))
                        .at(span, format!("expected an array, found `{found}`"))
                }
                Demand::Argument(parameter) => clash("the argument does not fit the parameter".into())
                    .at(parameter, "the parameter is declared here"),
                Demand::Result(reason) => clash(format!("{} returns `{expected}`", this.owner()))
                    .at(reason, format!("the result is `{expected}` because of this")),
                Demand::Element(array) => {
                    this.with_origin(clash(format!("the elements of this array are `{expected}`")), array)
                }
                Demand::Assignment(target, _) => {
                    let name = &this.program[this.function.locals[target].symbol];
                    let error = clash(format!("`{name}` cannot be both `{expected}` and `{found}`"));
                    this.with_local_origin(error, target)
                        .note("a variable has one type throughout its function")
                }
                Demand::Comparison(left) => {
                    let error = clash(format!("`{expected}` cannot be compared with `{found}`"))
                        .at(this.program[left].span, format!("this is `{expected}`"));
                    match this.program[left].kind {
                        ExpressionKind::Infix { operator: Infix::Strict(inner), .. }
                            if inner.is_comparison() =>
                        {
                            error.help("comparisons do not chain: write `a < b && b < c`")
                        }
                        _ => this.with_origin(error, left),
                    }
                }
            };
            this.with_origin(error, expression)
        });
    }

    /// An array where only an int or a bool will do.
    pub(super) fn report_array(&mut self, expression: ExpressionId, action: &str) {
        self.error(|this| {
            let found = this.substitution.apply(this.terms[expression]);
            let error = Diagnostic::error(format!("an array cannot be {action}"))
                .at(this.program[expression].span, format!("expected `int` or `bool`, found `{found}`"));
            this.with_origin(error, expression)
                .help("use its elements, as in `a[i]`, or its length, `len(a)`")
        });
    }

    /// A `return` with a value where there is no `result`, or the reverse.
    pub(super) fn report_return(&mut self, span: Span, result: Option<Term>, reason: Span) {
        self.error(|this| match result.map(|result| this.substitution.apply(result)) {
            Some(result) => {
                Diagnostic::error(format!("`return` needs a value: {} returns `{result}`", this.owner()))
                    .at(span, "no value is given")
                    .at(reason, format!("the result is `{result}` because of this"))
            }
            None => {
                let error =
                    Diagnostic::error(format!("`return` has a value, but {} has no result", this.owner()))
                        .at(span, "a value is returned here");
                match this.function.name {
                    Some(_) => error.at(reason, "no result is declared here").help(
                        "write the type of the result after the parameters, as in `func f(n: int) int`",
                    ),
                    None => error.at(reason, "and none here"),
                }
            }
        });
    }

    pub(super) fn report_no_result(&mut self, call: ExpressionId, name: Identifier) {
        self.error(|this| {
            let error = Diagnostic::error(format!("`{}` has no result", &this.program[name.symbol]))
                .at(this.program[call].span, "a value is needed here");
            this.with_definition(error, name)
        });
    }

    pub(super) fn report_argument_count(
        &mut self,
        call: ExpressionId,
        name: Identifier,
        takes: usize,
        given: usize,
    ) {
        self.error(|this| {
            let plural = if takes == 1 { "" } else { "s" };
            let error =
                Diagnostic::error(format!("`{}` takes {takes} argument{plural}", &this.program[name.symbol]))
                    .at(this.program[call].span, format!("this call has {given}"));
            this.with_definition(error, name)
        });
    }

    pub(super) fn report_unknown_function(&mut self, name: Identifier) {
        self.error(|Self { program, function, .. }| {
            let text = &program[name.symbol];
            let error =
                Diagnostic::error(format!("there is no function `{text}`")).at(name.span, "not defined");
            let defined = program.functions.keys().filter_map(|id| program.function_name(id));
            let meant = nearest_name(text, defined.chain(["print", "len"])).or(match text {
                "println" | "printf" | "puts" | "write" | "writeln" | "echo" => Some("print"),
                "length" | "size" | "sizeof" => Some("len"),
                _ => None,
            });
            match meant {
                _ if text == "input" && function.name.is_none() => {
                    error.help("`input` is a variable, given on the command line: leave out the parentheses")
                }
                _ if function.locals.values().any(|local| local.symbol == name.symbol) => {
                    error.help(format!("`{text}` is a variable; an array is indexed with `{text}[...]`"))
                }
                Some(meant) => error.help(format!("did you mean `{meant}`?")),
                None => error.note("only `print` and `len` are built in"),
            }
        });
    }

    /// Adds the place that gave `expression` its type, if that is elsewhere.
    fn with_origin(&mut self, error: Diagnostic, mut expression: ExpressionId) -> Diagnostic {
        while let ExpressionKind::Index { array, .. } = self.program[expression].kind {
            expression = array;
        }
        match self.program[expression].kind {
            ExpressionKind::Local(local) => self.with_local_origin(error, local),
            ExpressionKind::Call { name, .. } => self.with_definition(error, name),
            _ => error,
        }
    }

    fn with_local_origin(&mut self, error: Diagnostic, local: LocalId) -> Diagnostic {
        let name = &self.program[self.function.locals[local].symbol];
        let known = self.substitution.apply(self.locals[local]);
        match self.substitution.reason(self.locals[local]) {
            Some(place) if place == Span::default() => error.note("`input` is always an `int`"),
            Some(place) => error.at(place, format!("`{name}` is `{known}` because of this")),
            None => error,
        }
    }

    fn with_definition(&self, error: Diagnostic, name: Identifier) -> Diagnostic {
        let Some(Callee::Function(callee)) = self.program.callee(name) else { return error };
        error.at(
            self.program.functions[callee].heading,
            format!("`{}` is defined here", &self.program[name.symbol]),
        )
    }

    fn owner(&self) -> String {
        self.function
            .name
            .map_or("the main program".into(), |name| format!("`{}`", &self.program[name.symbol]))
    }

    fn error(&mut self, describe: impl FnOnce(&mut Self) -> Diagnostic) {
        let mut diagnostics = std::mem::take(self.diagnostics);
        diagnostics.report_with(Severity::Error, || describe(self));
        *self.diagnostics = diagnostics;
    }
}
