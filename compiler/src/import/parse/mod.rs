//! Reads the text of PA or SSA into a [`Listing`], with its labels as written.
//!
//! The text is cut into rows of tokens, the rows are sorted into functions, and each function's rows
//! become its lines. A faulty row is reported and skipped, so one run finds several errors.

mod body;
mod cursor;
mod instruction;
mod lexer;
mod outline;
mod place;

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use simp_runtime::Style;

pub use body::Dialect;
pub(super) use place::{place_of_label, place_of_variable};

use crate::{Diagnostics, Source, Symbols, ir::Listing};

/// Parses `source`, and checks its labels and calls. [`super::to_ssa`] checks its variables.
pub fn parse(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Listing> {
    let tokens = lexer::tokenize(source.text(), 0..source.text().len());
    let outline = outline::Outline::new(source.text(), &tokens, diagnostics);
    let mut symbols = Symbols::default();
    let functions: PrimaryMap<_, _> = (outline.sections.values())
        .map(|section| body::parse(section, &outline, dialect, &mut symbols, diagnostics))
        .collect();
    (!diagnostics.has_errors()).then(|| Listing {
        functions,
        symbols: Arc::new(symbols),
        inlined_calls: PrimaryMap::new(),
        result_style: Style::Int,
    })
}
