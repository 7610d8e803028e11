//! The SIMP compiler: text in, bytecode out. The modules stand in the order of the pipeline.
//!
//! It is a part of `simpc`, whose library is the stable interface.

#![forbid(unsafe_code)]

pub mod pipeline;

mod source;

pub mod syntax;

pub mod check;

pub mod lower;

pub mod ir;

pub mod analysis;

pub mod ssa;

pub mod import;

pub mod opt;

pub mod codegen;

pub mod bytecode;

pub mod wasm;

pub use source::{
    Annotation, Diagnostic, Diagnostics, Location, Severity, Source, Span, Symbol, Symbols, printable,
};
