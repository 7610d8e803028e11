//! Statement-for-statement translations of SIMP, which give every peer the same algorithm.
//!
//! They are for programs that do not trap, keep their values under 2^53 and divide no negative
//! numbers. They add no check that the target language would not make by itself.

mod c;
mod counted;
mod lua;
mod wasm;

use anyhow::{Result, bail};
use simp_compiler::{
    Diagnostics, Source,
    check::{Types, check},
    syntax::{
        ast::{ExpressionId, FunctionId, LocalId, Program, Type},
        parse,
    },
};

pub use lua::{Dialect, Loops};
pub use wasm::Engine;

/// A language to translate to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Lua. The script's argument is the input.
    Lua(Dialect, Loops),
    /// GNU C. The executable's first argument is the input; with a second, it reports on standard
    /// error the most array elements that were alive at once.
    C,
    /// WebAssembly text, whose `main` takes the input and prints the result.
    Wasm(Engine),
}

/// The text of `source` in another language.
pub fn translate(source: &Source, target: Target) -> Result<String> {
    let mut diagnostics = Diagnostics::default();
    let program = parse(source, &mut diagnostics);
    let types = check(&program, &mut diagnostics);
    if diagnostics.has_errors() {
        bail!("{}", diagnostics.sorted().iter().map(|it| it.render(source, false)).collect::<String>());
    }
    let writer =
        Writer { program: &program, types: &types, function: program.main(), text: String::new(), depth: 0 };
    Ok(match target {
        Target::Lua(dialect, loops) => lua::translate(writer, dialect, loops),
        Target::C => c::translate(writer),
        Target::Wasm(engine) => wasm::translate(writer, engine),
    })
}

/// The program that is being translated, and the text so far.
struct Writer<'a> {
    program: &'a Program,
    types: &'a Types,
    /// The function that is being translated.
    function: FunctionId,
    text: String,
    depth: usize,
}

impl Writer<'_> {
    /// Deeper lines are indented no further, lest a deep nest be mostly spaces.
    const MOST_INDENTATION: usize = 12;

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(Self::MOST_INDENTATION)));
        self.text.extend([line.as_ref(), "\n"]);
    }

    /// A name that is ASCII and no keyword. The number keeps it apart from every other.
    fn name(name: &str, kind: char, number: u32) -> String {
        format!("{}_{kind}{number}", name.replace(|it: char| !it.is_ascii_alphanumeric(), "_"))
    }

    fn local(&self, local: LocalId) -> String {
        let name = self.program.functions[self.function].locals[local];
        Self::name(&self.program[name.symbol], 'v', local.as_u32())
    }

    fn function_name(&self, function: FunctionId) -> String {
        Self::name(self.program.function_name(function).unwrap_or("main"), 'f', function.as_u32())
    }

    /// The parameters of the function, and its other variables.
    fn locals(&self) -> (Vec<LocalId>, Vec<LocalId>) {
        let function = &self.program.functions[self.function];
        let mut parameters: Vec<_> = function.locals.keys().collect();
        let variables = parameters.split_off(function.parameters.len());
        (parameters, variables)
    }

    fn local_type(&self, local: LocalId) -> Type {
        self.types.local(self.function, local)
    }

    fn type_of(&self, expression: ExpressionId) -> Type {
        self.types.of(expression)
    }
}
