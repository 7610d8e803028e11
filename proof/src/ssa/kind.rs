//! Which flavour of SSA a right form is, judged by where its φs stand.
//!
//! A φ whose variable is unassigned on some path to it may be there or not: the textbook's algorithm
//! places it, and simpc drops it.

use std::{cell::LazyCell, fmt};

use cranelift_entity::EntitySet;

use super::{
    flow::{Block, WAY_IN},
    versions::Versions,
};
use simp_compiler::{
    Diagnostic, Span,
    ir::{LabelName, Variable},
    ssa::Flavour,
};

/// How many φs beyond minimal SSA the text of a proof names.
const LISTED: usize = 12;

/// What is known of a right SSA form. It is displayed as its kind: "minimal and pruned SSA".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The flavours that it is. They coincide on a simple program, and a form can lie between them.
    /// It counts as maximal only if that is more than minimal.
    pub flavours: Vec<Flavour>,
    /// The φs that minimal SSA does not have, in the order of the text.
    pub extra_phis: Vec<ExtraPhi>,
    /// The warnings on the text, in source order.
    pub warnings: Vec<Diagnostic>,
}

/// A φ that does no harm, and that minimal SSA does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExtraPhi {
    /// The version that it assigns.
    pub name: String,
    /// Its label.
    pub label: LabelName,
    /// Its text.
    pub span: Span,
}

/// What the functions so far rule out.
#[derive(Default)]
pub(super) struct Census {
    extra_phis: Vec<ExtraPhi>,
    not_minimal: bool,
    not_semi_pruned: bool,
    not_pruned: bool,
    not_maximal: bool,
}

impl Census {
    pub(super) fn add(&mut self, versions: &Versions<'_>) {
        let (subject, variables) = (versions.pair.subject, &versions.pair.original.variables);
        let mut on_frontiers = EntitySet::new();
        for variable in variables.keys().filter(|&variable| !variables.is_result(variable)) {
            let assigning = versions.assigning_blocks(variable);
            // One assignment never comes to its own frontiers on every path.
            let is_assigned_twice = assigning.len() > 1;
            let sites = versions.flow.iterated_frontier(assigning);
            on_frontiers
                .extend(sites.iter().filter_map(|&site| versions.merged.get(&(variable, site)).copied()));
            if is_assigned_twice && lacks_phi(versions, variable, sites.into_iter()) {
                self.not_minimal = true;
                self.not_semi_pruned |= versions.globals.contains(variable);
            }
        }
        for (block, phi) in versions.phis() {
            let variable = versions.variables[phi.destination];
            self.not_pruned |= !versions.live.contains(phi.destination);
            self.not_semi_pruned |= variable.is_none_or(|variable| !versions.globals.contains(variable));
            if !on_frontiers.contains(phi.destination) {
                let line = &subject.function.lines[versions.flow.lines[block].start];
                let (name, label) =
                    (subject.name(phi.destination).to_owned(), phi.label.unwrap_or(line.label));
                self.extra_phis.push(ExtraPhi { name, label: subject.label(label), span: phi.origin.span });
            }
        }
        let later_blocks =
            || versions.flow.lines.keys().filter(|&block| versions.flow.predecessors[block] != [WAY_IN]);
        self.not_maximal = self.not_maximal
            || later_blocks().nth(1).is_some()
                && variables.keys().any(|variable| {
                    !variables.is_result(variable) && lacks_phi(versions, variable, later_blocks())
                });
    }

    pub(super) fn proof(mut self) -> Proof {
        let has_extra = !self.extra_phis.is_empty();
        let ruled_out = [
            (Flavour::Maximal, self.not_maximal || !has_extra),
            (Flavour::Minimal, self.not_minimal || has_extra),
            (Flavour::SemiPruned, self.not_semi_pruned || has_extra),
            (Flavour::Pruned, self.not_pruned || has_extra),
        ];
        self.extra_phis.sort_by_key(|phi| phi.span);
        let flavours = ruled_out.into_iter().filter_map(|(flavour, is_out)| (!is_out).then_some(flavour));
        Proof { flavours: flavours.collect(), extra_phis: self.extra_phis, warnings: Vec::new() }
    }
}

/// Whether one of `blocks` has no φ for `variable`, though every path to it assigns that.
fn lacks_phi(versions: &Versions<'_>, variable: Variable, mut blocks: impl Iterator<Item = Block>) -> bool {
    let unassigned = LazyCell::new(|| versions.entered_unassigned(variable));
    blocks.any(|block| !versions.merged.contains_key(&(variable, block)) && !unassigned.contains(block))
}

impl fmt::Display for Proof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.flavours.iter().map(|flavour| match flavour {
            Flavour::Minimal => "minimal",
            Flavour::SemiPruned => "semi-pruned",
            Flavour::Pruned => "pruned",
            _ => "maximal",
        });
        match names.collect::<Vec<_>>()[..] {
            [] if self.extra_phis.is_empty() => write!(formatter, "SSA between minimal and pruned"),
            [] => write!(formatter, "SSA"),
            [only] => write!(formatter, "{only} SSA"),
            [ref others @ .., last] => write!(formatter, "{} and {last} SSA", others.join(", ")),
        }?;
        let count = self.extra_phis.len();
        if count > 0 {
            let listed =
                self.extra_phis.iter().take(LISTED).map(|phi| format!("`{}` at {}", phi.name, phi.label));
            let (plural, listed) = (if count == 1 { "" } else { "s" }, listed.collect::<Vec<_>>().join(", "));
            write!(formatter, " with {count} φ{plural} beyond minimal: {listed}")?;
        }
        if count > LISTED {
            write!(formatter, " and {} more", count - LISTED)?;
        }
        Ok(())
    }
}
