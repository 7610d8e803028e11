//! Which of the task's variables each name of the submission is a version of.
//!
//! An instruction assigns a version of what its partner assigns, and a φ a version of what its
//! operands are. Names are only a tie-break, for a φ whose operands disagree and which is thus wrong.

use cranelift_entity::{EntitySet, SecondaryMap};
use hashbrown::HashMap;

use super::{
    align::Pair,
    flow::{Block, Flow, Point, WAY_IN},
};
use simp_compiler::{
    import::stem,
    ir::{Line, ListedPhi, Operand, Variable},
};

/// A variable of the submission. A plain [`Variable`] is one of the task.
pub(super) type Version = Variable;

/// Where a version is assigned.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Definition {
    #[default]
    Nowhere,
    Parameter,
    Phi(Block),
    /// By the instruction at this position.
    Instruction(usize),
    /// In several places, which the rules of SSA allow only for `rret`.
    Repeated,
}

/// A pair of functions, with what is known of their variables.
pub(super) struct Versions<'a> {
    pub(super) pair: &'a Pair<'a>,
    pub(super) flow: Flow,
    pub(super) definitions: SecondaryMap<Version, Definition>,
    pub(super) variables: SecondaryMap<Version, Option<Variable>>,
    /// The positions of the submission's lines at which the task assigns each variable, in order.
    pub(super) assignments: SecondaryMap<Variable, Vec<usize>>,
    /// The versions that an instruction reads, at once or through φs.
    pub(super) live: EntitySet<Version>,
    /// The variables that some block reads before it assigns them.
    pub(super) globals: EntitySet<Variable>,
    /// The first φ for each variable in each block.
    pub(super) merged: HashMap<(Variable, Block), Version>,
}

impl<'a> Versions<'a> {
    pub(super) fn new(pair: &'a Pair<'a>) -> Self {
        let (definitions, variables, assignments, live, globals, merged) = Default::default();
        let flow = Flow::new(pair.subject);
        let mut versions = Self { pair, flow, definitions, variables, assignments, live, globals, merged };
        let wanted = versions.follow_instructions();
        versions.follow_phis(&wanted);
        versions
    }

    /// The φs that can run, each with its block.
    pub(super) fn phis(&self) -> impl Iterator<Item = (Block, &'a ListedPhi)> {
        let lines = self.pair.subject.reachable_lines();
        lines.flat_map(move |(position, line)| {
            line.phis.iter().map(move |phi| (self.flow.block(position), phi))
        })
    }

    /// The operands of `phi`, which stands in `block`, each with the block that it comes from. Those for
    /// edges that cannot be taken are left out.
    pub(super) fn operands(
        &self,
        block: Block,
        phi: &'a ListedPhi,
    ) -> impl Iterator<Item = (Block, Operand)> {
        let (subject, position) = (self.pair.subject, self.flow.lines[block].start);
        let taken = phi.operands.iter().filter(move |&&(from, _)| subject.can_come_from(from, position));
        taken.map(|&(from, operand)| {
            (subject.function.position(from).map_or(WAY_IN, |line| self.flow.block(line)), operand)
        })
    }

    /// The position of the last assignment to `variable` in the block of `point`, before it.
    pub(super) fn last_assignment(&self, variable: Variable, point: Point) -> Option<usize> {
        let all = &self.assignments[variable];
        let last = all[..all.partition_point(|&position| position < point.end)].last();
        last.copied().filter(|&position| self.flow.block(position) == point.block)
    }

    /// The blocks that assign `variable`.
    pub(super) fn assigning_blocks(&self, variable: Variable) -> Vec<Block> {
        let way_in = self.pair.original.signature.parameters.contains(&variable).then_some(WAY_IN);
        way_in.into_iter().chain(self.assignments[variable].iter().map(|&at| self.flow.block(at))).collect()
    }

    /// The blocks that some path enters with `variable` unassigned.
    pub(super) fn entered_unassigned(&self, variable: Variable) -> EntitySet<Block> {
        let mut assigning = EntitySet::new();
        assigning.extend(self.assigning_blocks(variable));
        let (mut entered, mut pending) = (EntitySet::new(), vec![WAY_IN]);
        while let Some(block) = pending.pop() {
            if entered.insert(block) && !assigning.contains(block) {
                pending.extend(&self.flow.successors[block]);
            }
        }
        entered
    }

    fn define(&mut self, version: Version, definition: Definition) {
        let is_first = self.definitions[version] == Definition::Nowhere;
        self.definitions[version] = if is_first { definition } else { Definition::Repeated };
    }

    /// Returns, for each version that an instruction reads, the variable that the task reads there.
    fn follow_instructions(&mut self) -> HashMap<Version, Variable> {
        let (Pair { subject, original, partners, .. }, mut wanted) = (self.pair, HashMap::new());
        for (&version, &variable) in
            subject.function.signature.parameters.iter().zip(&original.signature.parameters)
        {
            self.define(version, Definition::Parameter);
            self.variables[version] = Some(variable);
        }
        for (position, line) in subject.reachable_lines() {
            let block = self.flow.block(position);
            line.phis.iter().for_each(|phi| self.define(phi.destination, Definition::Phi(block)));
            let Some(partner) = partners[position] else { continue };
            for (version, variable) in reads(line, partner) {
                wanted.entry(version).or_insert(variable);
                if self.last_assignment(variable, Point { block, end: position }).is_none() {
                    self.globals.insert(variable);
                }
            }
            if let Some((version, variable)) =
                line.statement.destination().zip(partner.statement.destination())
            {
                self.define(version, Definition::Instruction(position));
                self.variables[version] = Some(variable);
                self.assignments[variable].push(position);
            }
        }
        wanted
    }

    fn follow_phis(&mut self, wanted: &HashMap<Version, Variable>) {
        let (mut sources, mut readers) = <(SecondaryMap<_, Vec<_>>, SecondaryMap<_, Vec<_>>)>::default();
        for (block, phi) in self.phis() {
            for source in self.operands(block, phi).filter_map(|(_, operand)| operand.variable()) {
                sources[phi.destination].push(source);
                readers[source].push(phi.destination);
            }
        }
        let mut pending: Vec<Version> = wanted.keys().copied().collect();
        while let Some(version) = pending.pop() {
            if self.live.insert(version) {
                pending.extend(&sources[version]);
            }
        }

        // The likeliest operands go first, so that the blame falls on the one that is wrong.
        let subject = self.pair.subject;
        let is_namesake = |phi, source| stem(subject.name(phi)) == stem(subject.name(source));
        self.spread(&readers, |phi, source, variable| {
            is_namesake(phi, source) && wanted.get(&phi) == Some(&variable)
        });
        self.spread(&readers, |phi, source, _| is_namesake(phi, source));
        self.spread(&readers, |_, _, _| true);
        for (&version, &variable) in wanted {
            if matches!(self.definitions[version], Definition::Phi(_)) {
                self.variables[version].get_or_insert(variable);
            }
        }

        let merges = self
            .phis()
            .filter_map(|(block, phi)| Some(((self.variables[phi.destination]?, block), phi.destination)));
        self.merged = merges.collect::<Vec<_>>().into_iter().rev().collect();
    }

    /// Passes each version's variable on to the φs that read it and have none, where it `fits`.
    fn spread(
        &mut self,
        readers: &SecondaryMap<Version, Vec<Version>>,
        fits: impl Fn(Version, Version, Variable) -> bool,
    ) {
        let mut pending: Vec<_> =
            self.variables.iter().filter_map(|(version, known)| Some((version, (*known)?))).collect();
        while let Some((source, variable)) = pending.pop() {
            for &phi in &readers[source] {
                if self.variables[phi].is_none() && fits(phi, source, variable) {
                    self.variables[phi] = Some(variable);
                    pending.push((phi, variable));
                }
            }
        }
    }
}

/// Each version that `line` reads, with the variable that its `partner` reads in the same place.
pub(super) fn reads(line: &Line, partner: &Line) -> impl Iterator<Item = (Version, Variable)> {
    let operands = line.statement.operands().zip(partner.statement.operands());
    operands.filter_map(|(mine, theirs)| mine.variable().zip(theirs.variable()))
}
