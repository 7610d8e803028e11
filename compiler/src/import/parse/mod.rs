//! Reads the text of PA or SSA into a [`Listing`], with its labels as written.
//!
//! The text is cut into `rows` of tokens, which get their `labels` and are sorted into functions by the
//! `outline`. Each function's rows become its `body`. A faulty row is reported and skipped, so one run
//! finds several errors.

mod body;
mod cursor;
mod graph;
mod instruction;
mod jumps;
mod labels;
mod lexer;
mod outline;
mod phi_forms;
mod place;
mod rows;

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use simp_runtime::Style;

pub use body::Dialect;
pub use graph::parse_graph;
pub(super) use place::{place_of_label, place_of_variable};

use crate::{Diagnostics, Source, Symbols, ir::Listing, source::foreign};

/// Parses `source`, and checks its labels and calls. [`super::to_ssa`] checks its variables.
pub fn parse(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Listing> {
    let tokens = lexer::tokenize(source.text(), 0..source.text().len());
    let mut rows = rows::rows(source.text(), &tokens, diagnostics);
    let mut labels = labels::Labels::new(&mut rows, diagnostics);
    let outline = outline::Outline::new(source.text(), &rows, diagnostics);
    let mut symbols = Symbols::default();
    let functions: PrimaryMap<_, _> = (outline.sections.values())
        .map(|section| body::parse(section, &outline, dialect, &mut labels, &mut symbols, diagnostics))
        .collect();
    foreign::blame_file(source.text(), diagnostics);
    (!diagnostics.has_errors()).then(|| Listing {
        functions,
        labels: labels.names.into_iter().collect(),
        faults: Vec::new(),
        symbols: Arc::new(symbols),
        inlined_calls: PrimaryMap::new(),
        result_style: Style::Int,
    })
}
