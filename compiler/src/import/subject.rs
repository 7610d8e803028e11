//! A function that is being checked, with what every check needs to know of it.

use cranelift_entity::PrimaryMap;

use super::parse::Dialect;
use crate::{
    Source,
    ir::{FunctionId, Line, ListedFunction, Listing, Name, Variable},
};

pub(super) struct Subject<'a> {
    pub(super) function: &'a ListedFunction,
    pub(super) listing: &'a Listing,
    pub(super) source: &'a Source,
    pub(super) dialect: Dialect,
    /// For each line, whether it can run.
    pub(super) reachable: Vec<bool>,
}

pub(super) type Subjects<'a> = PrimaryMap<FunctionId, Subject<'a>>;

impl<'a> Subject<'a> {
    pub(super) fn all(listing: &'a Listing, dialect: Dialect, source: &'a Source) -> Subjects<'a> {
        let functions = listing.functions.values();
        functions
            .map(|function| Self { function, listing, source, dialect, reachable: function.reachable() })
            .collect()
    }

    /// The name of `variable` as it was written.
    pub(super) fn name(&self, variable: Variable) -> &'a str {
        match self.function.variables.name(variable) {
            Name::Written(symbol) => &self.listing.symbols[symbol],
            Name::Result | Name::Temporary(_) => "rret",
        }
    }

    /// The lines that can run, with their positions.
    pub(super) fn reachable_lines(&self) -> impl Iterator<Item = (usize, &'a Line)> {
        self.function.lines.iter().enumerate().filter(|&(position, _)| self.reachable[position])
    }
}
