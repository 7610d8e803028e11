//! What `--emit` prints: a form of the program, or an analysis of it.

use std::fmt::Display;

use simp_compiler::{check, ssa, syntax};
use simp_views::analyses::Code;

use crate::{Choice, CompileError, Compiler, Language, Report, Request, Source, Stage};

simp_views::choices! {
    /// A form that a program takes on its way through the compiler.
    pub enum Form {
        /// The tokens of SIMP
        Tokens = "tokens",
        /// The source tree
        Ast = "ast",
        /// The type of every variable and function
        Types = "types",
        /// Pseudo-assembly, made by maximal munch
        Pa = "pa",
        /// SSA as it is built, before any pass
        Ssa = "ssa",
        /// SIMP with `join` clauses for its φs
        StructuredSsa = "structured-ssa",
        /// SSA after the passes
        Opt = "opt",
        /// φs turned into copies, with labels repeated
        Relocated = "relocated",
        /// Plain PA again
        Relabelled = "relabelled",
        /// What the VM runs
        Bytecode = "bytecode",
    }
}

impl Form {
    /// The languages whose programs have it.
    pub fn languages(self) -> &'static [Language] {
        match self {
            Self::Tokens | Self::Ast | Self::Types | Self::StructuredSsa => &[Language::Simp],
            Self::Pa => &[Language::Simp, Language::Pa],
            _ => Language::ALL,
        }
    }
}

impl Compiler {
    /// The text of `source` in `form`.
    pub fn emit(&self, source: &Source, form: Form) -> Result<impl Display + use<>, CompileError> {
        self.require(source, form.name(), form.languages())?;
        self.through(source, |pipeline| -> Result<Box<dyn Display + Send + Sync>, _> {
            Ok(match form {
                Form::Tokens => Box::new(pipeline.tokens()?),
                Form::Ast => Box::new(syntax::show_tree(&pipeline.ast()?)),
                Form::Types => Box::new(pipeline.typed().map(|it| check::show_types(&it.ast, &it.types))?),
                Form::Pa => Box::new(pipeline.listing(Stage::Pa)?),
                Form::Ssa => Box::new(pipeline.listing(Stage::Ssa)?),
                Form::StructuredSsa => Box::new(ssa::structured(&pipeline.typed()?.ast)),
                Form::Opt => Box::new(pipeline.opt()?),
                Form::Relocated => Box::new(pipeline.relocated()?),
                Form::Relabelled => Box::new(pipeline.relabelled()?),
                Form::Bytecode => Box::new(pipeline.bytecode()?.to_string()),
            })
        })
    }

    /// The analysis of `source` that `request` asks for, as data and as text.
    pub fn analyse(&self, source: &Source, request: &Request) -> Result<Report, CompileError> {
        self.require(source, request.analysis.name(), request.analysis.languages())?;
        Ok(self.through(source, |pipeline| Code::compile(request, pipeline))?.report(request.clone()))
    }
}
