//! Which row before a pass is which row after it. A value keeps its name, and every row its origin.

use std::{
    collections::{HashMap, VecDeque},
    mem::{Discriminant, discriminant},
};

use simp_compiler::{Span, ir::Statement};

use super::version::{Read, Version};

pub(super) struct Pairing<'a> {
    /// For each row before the pass, what it is afterwards.
    pub(super) survivors: Vec<Option<usize>>,
    /// For each row before the pass, whether there is more than one of it afterwards.
    pub(super) is_copied: Vec<bool>,
    /// What is read where a variable was read before.
    pub(super) replacements: HashMap<&'a str, Read<'a>>,
}

/// What a row has in common with its copies.
type Likeness<'a> = (&'a [Span], Option<&'a str>, Option<Discriminant<Statement>>);

fn likeness<'a>(version: &Version<'a>, row: usize) -> Likeness<'a> {
    let listed = &version.code.rows[row];
    (&listed.origin, listed.stem.as_deref(), version.statement(row).map(discriminant))
}

impl<'a> Pairing<'a> {
    pub(super) fn new(before: &Version<'a>, after: &Version<'a>) -> Self {
        let mut unnamed: HashMap<_, VecDeque<_>> = HashMap::new();
        for row in after.rows() {
            if after.assigned(row).and_then(|name| before.definition(name)).is_none() {
                unnamed.entry(likeness(after, row)).or_default().push_back(row);
            }
        }
        let survivor = |row| {
            let by_name = before.assigned(row).and_then(|name| after.definition(name));
            by_name.or_else(|| unnamed.get_mut(&likeness(before, row))?.pop_front())
        };
        let survivors: Vec<_> = before.rows().map(survivor).collect();
        let is_left_over = |row| unnamed.get(&likeness(before, row)).is_some_and(|rows| !rows.is_empty());

        let mut replacements = HashMap::new();
        for (old, new) in survivors.iter().enumerate().filter_map(|(old, new)| Some((old, (*new)?))) {
            for (name, read) in replaced(&before.reads(old), &after.reads(new)) {
                replacements.entry(name).or_insert(read);
            }
        }
        Self { is_copied: before.rows().map(is_left_over).collect(), survivors, replacements }
    }
}

/// Each variable that only `old` reads, with what `new` reads in its place.
fn replaced<'a>(old: &[Read<'a>], new: &[Read<'a>]) -> Vec<(&'a str, Read<'a>)> {
    /// The comparison takes quadratic time.
    const MOST_OPERANDS: usize = 32;
    if old.len() != new.len() || old.len() > MOST_OPERANDS {
        return Vec::new();
    }
    let mut new = new.to_vec();
    // A pass may have swapped the operands.
    if old.len() == 2 && old[0] != new[0] && old[1] != new[1] && (old[0] == new[1] || old[1] == new[0]) {
        new.reverse();
    }
    let pair = |(old, &read): (&Read<'a>, _)| match *old {
        Read::Variable(name) if !new.contains(old) => Some((name, read)),
        _ => None,
    };
    old.iter().zip(&new).filter_map(pair).collect()
}
