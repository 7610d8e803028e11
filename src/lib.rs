//! An optimizing compiler and register VM for SIMP, the language of compiler courses.
//!
//! This library is the one stable Rust interface of `simpc`. Start from a [`Compiler`]: it has a
//! method for each thing that the `simpc` command does with a text.
//!
//! ```
//! use simpc::{Compiler, Limits, Source, Value};
//!
//! let source = Source::new("square.simp", "print(input); return input * input;");
//! let program = Compiler::new().compile(&source)?;
//!
//! let mut printed = Vec::new();
//! let result = program.run(7, &Limits::default().with_max_steps(1_000), &mut printed)?;
//! assert_eq!(printed, b"7\n");
//! assert_eq!(result, Some(Value::Int(49)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Nothing here reads a file, writes to the standard streams or ends the process.

#![forbid(unsafe_code)]

mod clock;
mod comparison;
mod compiler;
mod equivalence;
mod error;
mod event;
mod explorer;
mod form;
mod grading;
mod listing;
mod passes;
mod program;
mod proof;
mod source_tree;
mod webassembly;
mod wording;

pub use comparison::{Agreement, Comparison, Levels, Measurement};
pub use compiler::Compiler;
pub use equivalence::{Difference, Equivalence, Timeout, Trial, Verdict};
pub use error::{CompileError, LoadError};
pub use event::{Event, Remark, StepProofs, Timings};
pub use explorer::{Explorer, Page};
pub use form::Form;
pub use grading::{AnswerKind, Cost, Grade, Grader, KindError, Work};
pub use listing::{Listing, Trace, TraceFormat};
pub use passes::{Optimization, Pass};
pub use program::{Engine, NativeForm, Program, Runner};
pub use proof::{ProofError, Task};
pub use simp_compiler::{
    Annotation, Diagnostic, Location, Severity, Source, Span,
    ir::{LabelName, Nodes},
    lower::Munch,
    pipeline::{Language, Stage},
    printable,
    ssa::Flavour,
    wasm::{BadExportName, ExportName, Module as WasmModule},
};
pub use simp_proof::ssa::{ExtraPhi, Proof, ProofErrorKind};
pub use simp_runtime::{Limit, Limits, NoNativeCode, Stop, Trap, Value};
pub use simp_views::{
    Cell, Choice, Format, Table,
    analyses::{Analysis, Report, Request, ShowError},
    explorer::{Exploration, Focus},
};
pub use simp_vm::{CallSite, Divergence, Machine, Outcome, PhiReading, Rule, RunError, Step, Store, Word};
pub use source_tree::SourceTree;
pub use wording::flag_of;

/// The examples of the manual are tests too.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;
