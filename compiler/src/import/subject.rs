//! A function that is being checked, with what every check needs to know of it.

use cranelift_entity::PrimaryMap;

use super::parse::{Dialect, place_of_label, place_of_variable};
use crate::{
    Source, Span,
    ir::{FunctionId, Label, LabelName, Line, ListedFunction, Listing, Name, Operand, Variable},
};

/// One function of a text of PA or SSA.
pub struct Subject<'a> {
    /// Its code.
    pub function: &'a ListedFunction,
    /// The program that it is a part of.
    pub listing: &'a Listing,
    /// The text of that program.
    pub source: &'a Source,
    pub(super) dialect: Dialect,
    /// For each line, whether it can run.
    pub reachable: Vec<bool>,
}

/// The functions of one text.
pub type Subjects<'a> = PrimaryMap<FunctionId, Subject<'a>>;

impl<'a> Subject<'a> {
    /// Each function of `listing`, which was parsed from `source`.
    pub fn all(listing: &'a Listing, dialect: Dialect, source: &'a Source) -> Subjects<'a> {
        let functions = listing.functions.values();
        functions
            .map(|function| Self { function, listing, source, dialect, reachable: function.reachable() })
            .collect()
    }

    /// The name of `variable` as it was written.
    pub fn name(&self, variable: Variable) -> &'a str {
        match self.function.variables.name(variable) {
            Name::Written(symbol) => &self.listing.symbols[symbol],
            Name::Result | Name::Temporary(_) => "rret",
        }
    }

    /// The name of `label` as it was written.
    pub fn label(&self, label: Label) -> LabelName {
        self.listing.labels.name(label)
    }

    /// Where the instruction at `span` reads `operand`, or the φ there does so on the way `from` a label.
    pub fn place(&self, span: Span, operand: Operand, from: Option<Label>) -> Span {
        let labelled = from.and_then(|from| place_of_label(self.source, span, &self.label(from)));
        labelled
            .or(operand.variable().map(|read| place_of_variable(self.source, span, self.name(read))))
            .unwrap_or(span)
    }

    /// Whether a run can go straight from the label `from` to the line at `position`.
    pub fn can_come_from(&self, from: Label, position: usize) -> bool {
        match self.function.position(from) {
            Some(before) => {
                self.reachable[before] && self.function.successors(before).any(|to| to == position)
            }
            None => position == 0 && from == self.function.begin,
        }
    }

    /// The lines that can run, with their positions.
    pub fn reachable_lines(&self) -> impl Iterator<Item = (usize, &'a Line)> {
        self.function.lines.iter().enumerate().filter(|&(position, _)| self.reachable[position])
    }
}
