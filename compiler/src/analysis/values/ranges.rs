//! An interval for each variable, sharpened by the branches that lead to each use.
//!
//! A walk down the dominator tree writes one equation for each assignment, and one for each variable
//! that a branch says something about: the σ-functions of Bodík, Gupta and Sarkar's extended SSA
//! (2000). The equations are solved from the empty set up, with widening where they form cycles.

use std::{cmp::Reverse, collections::BinaryHeap};

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};
use simp_runtime::BinaryOperator;

use super::{Definitions, Interval};
use crate::{
    analysis::{Cfg, Dominators, Groups, Scoped, table},
    ir::{Binary, BlockId, Function, Operand, Operation, Terminator, Variable},
};

/// No memory holds an array this long, at eight bytes an element.
const LONGEST_ARRAY: i64 = i64::MAX / 4;

/// A value that changes more often than this is taken to be anything, which keeps the solver linear.
const MOST_CHANGES: u8 = 12;

/// The ranges of one function's values. A value that is never computed has none.
#[derive(Debug)]
pub struct Ranges {
    equations: PrimaryMap<Unknown, Equation>,
    solution: SecondaryMap<Unknown, Option<Interval>>,
    of_variables: SecondaryMap<Variable, PackedOption<Unknown>>,
    conditions: SecondaryMap<BlockId, Option<Term>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Unknown(u32);
entity_impl!(Unknown, "unknown");

#[derive(Clone, Copy, Debug)]
enum Term {
    Unknown(Unknown),
    Constant(i64),
}

#[derive(Clone, Copy, Debug)]
enum Equation {
    /// Something that the function does not compute: from the first number to the second.
    Given(i64, i64),
    Binary(BinaryOperator, Term, Term),
    /// The first term, where it is known to compare so with the second.
    Sigma(BinaryOperator, Term, Term),
    /// The union of what has arrived from its operands.
    Phi {
        arrived: Option<Interval>,
        closes_cycle: bool,
    },
}

impl Ranges {
    /// Analyses `function`, whose blocks are all reachable.
    pub(crate) fn new(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Self {
        Self::observed(function, cfg, dominators, |_, _| {})
    }

    /// The same, with the ranges that each variable had on the way, in order.
    pub fn with_history(
        function: &Function,
        cfg: &Cfg,
        dominators: &Dominators,
    ) -> (Self, SecondaryMap<Variable, Vec<Interval>>) {
        let mut had = SecondaryMap::<Unknown, Vec<Interval>>::new();
        let ranges = Self::observed(function, cfg, dominators, |unknown, range| had[unknown].push(range));
        let history = ranges
            .of_variables
            .iter()
            .filter_map(|(variable, unknown)| Some((variable, had[unknown.expand()?].clone())))
            .collect();
        (ranges, history)
    }

    fn observed(
        function: &Function,
        cfg: &Cfg,
        dominators: &Dominators,
        on_growth: impl FnMut(Unknown, Interval),
    ) -> Self {
        let ranges = Self {
            equations: PrimaryMap::with_capacity(function.variables.count() + function.layout.len()),
            solution: SecondaryMap::new(),
            of_variables: function.variables.table(),
            conditions: function.block_table(),
        };
        let current = Scoped::new(function.variables.count());
        let mut writer = Writer {
            function,
            definitions: Definitions::new(function),
            ranges,
            current,
            phi_operands: Vec::new(),
        };
        for &parameter in &function.signature.parameters {
            writer.define(parameter, Equation::Given(i64::MIN, i64::MAX));
        }
        for &block in dominators.preorder() {
            writer.current.enter(dominators.depth(block));
            writer.write_block(block, dominators.sole_entrance(cfg, block));
        }
        let Writer { mut ranges, phi_operands, .. } = writer;
        let readers = ranges.connect(&phi_operands);
        ranges.solve(&readers, on_growth);
        ranges
    }

    /// The range of `variable`, wherever it is used.
    pub fn of(&self, variable: Variable) -> Option<Interval> {
        self.solution[self.of_variables[variable].expand()?]
    }

    /// The ranges of the two operands, at the binary operation that assigns `variable`.
    pub fn of_operands(&self, variable: Variable) -> Option<(Interval, Interval)> {
        let Equation::Binary(_, left, right) = self.equations[self.of_variables[variable].expand()?] else {
            return None;
        };
        self.term(left).zip(self.term(right))
    }

    /// The range of the condition on which `block` branches.
    pub(crate) fn of_condition(&self, block: BlockId) -> Option<Interval> {
        self.term(self.conditions[block]?)
    }

    #[inline]
    fn term(&self, term: Term) -> Option<Interval> {
        match term {
            Term::Unknown(unknown) => self.solution[unknown],
            Term::Constant(constant) => Some(Interval::new(constant, constant)),
        }
    }

    /// Gives the φs their constants, and lists the equations that read each unknown.
    fn connect(&mut self, phi_operands: &[(Variable, Term)]) -> Groups<Unknown, Unknown> {
        let mut edges = Vec::with_capacity(2 * self.equations.len());
        for (reader, equation) in &self.equations {
            if let Equation::Binary(_, left, right) | Equation::Sigma(_, left, right) = *equation {
                for term in [left, right] {
                    if let Term::Unknown(read) = term {
                        edges.push((read, reader));
                    }
                }
            }
        }
        for &(destination, term) in phi_operands {
            let phi = self.of_variables[destination].unwrap();
            match (term, &mut self.equations[phi]) {
                (Term::Unknown(read), Equation::Phi { closes_cycle, .. }) => {
                    *closes_cycle |= read >= phi;
                    edges.push((read, phi));
                }
                (Term::Constant(constant), equation) => equation.receive(Interval::new(constant, constant)),
                _ => {}
            }
        }
        Groups::new(self.equations.len(), edges.iter().copied())
    }

    /// Takes the equations in order, and settles the earlier ones again before each next one.
    fn solve(&mut self, readers: &Groups<Unknown, Unknown>, mut on_growth: impl FnMut(Unknown, Interval)) {
        self.solution.resize(self.equations.len());
        let mut changes = table::<Unknown, u8>(self.equations.len());
        let mut stale = BinaryHeap::new();
        for latest in self.equations.keys() {
            let mut next = Some(latest);
            while let Some(unknown) = next {
                if let Some(range) = self.grown(unknown) {
                    changes[unknown] += 1;
                    let range = if changes[unknown] > MOST_CHANGES { Interval::FULL } else { range };
                    self.solution[unknown] = Some(range);
                    on_growth(unknown, range);
                    for &reader in &readers[unknown] {
                        self.equations[reader].receive(range);
                        if reader <= latest && self.solution[reader] != Some(Interval::FULL) {
                            stale.push(Reverse(reader));
                        }
                    }
                }
                next = stale.pop().map(|Reverse(unknown)| unknown);
            }
        }
    }

    /// The new range of `unknown`, if its equation now gives more than it had.
    fn grown(&self, unknown: Unknown) -> Option<Interval> {
        if self.solution[unknown] == Some(Interval::FULL) {
            return None;
        }
        let range = match self.equations[unknown] {
            Equation::Given(low, high) => Interval::new(low, high),
            Equation::Binary(operator, left, right) => self.term(left)?.apply(operator, self.term(right)?),
            Equation::Sigma(comparison, value, bound) => {
                self.term(value)?.satisfying(comparison, self.term(bound)?)?
            }
            Equation::Phi { arrived, .. } => arrived?,
        };
        let Some(old) = self.solution[unknown] else { return Some(range) };
        let widens = matches!(self.equations[unknown], Equation::Phi { closes_cycle: true, .. });
        let range = old.union(range);
        (range != old).then(|| if widens { old.widened(range) } else { range })
    }
}

impl Equation {
    fn receive(&mut self, range: Interval) {
        if let Self::Phi { arrived, .. } = self {
            *arrived = Some(arrived.map_or(range, |earlier| earlier.union(range)));
        }
    }
}

/// Writes the equations of a function.
struct Writer<'a> {
    function: &'a Function,
    definitions: Definitions,
    ranges: Ranges,
    /// The sharpest unknown of each variable.
    current: Scoped<Variable, PackedOption<Unknown>>,
    phi_operands: Vec<(Variable, Term)>,
}

impl Writer<'_> {
    fn write_block(&mut self, id: BlockId, entrance: Option<BlockId>) {
        let block = &self.function.blocks[id];
        for phi in &block.phis {
            self.define(phi.destination, Equation::Phi { arrived: None, closes_cycle: false });
        }
        if let Some(from) = entrance
            && let Some(fact) = self.definitions.fact_on_edge(self.function, from, id)
        {
            for variable in [fact.left, fact.right].into_iter().filter_map(Operand::variable) {
                if let Term::Unknown(sharper) = self.sharpened(variable.into(), Some(fact)) {
                    self.current.set(variable, sharper.into());
                }
            }
        }
        for instruction in &block.instructions {
            let Some(destination) = instruction.destination else { continue };
            let equation = match instruction.operation {
                Operation::Copy { source } => {
                    Equation::Binary(BinaryOperator::Add, self.term(source), Term::Constant(0))
                }
                Operation::Binary { operator, left, right } => {
                    Equation::Binary(operator, self.term(left), self.term(right))
                }
                Operation::Length { .. } => Equation::Given(0, LONGEST_ARRAY),
                _ => Equation::Given(i64::MIN, i64::MAX),
            };
            self.define(destination, equation);
        }
        if let Terminator::Branch { condition, .. } = block.terminator {
            self.ranges.conditions[id] = Some(self.term(condition));
        }
        for successor in block.terminator.successors() {
            let phis = &self.function.blocks[successor].phis;
            let fact = phis.first().and_then(|_| self.definitions.fact_on_edge(self.function, id, successor));
            for phi in phis {
                let term = self.sharpened(phi.operands[&id], fact);
                self.phi_operands.push((phi.destination, term));
            }
        }
    }

    fn define(&mut self, variable: Variable, equation: Equation) {
        self.ranges.of_variables[variable] = self.ranges.equations.push(equation).into();
    }

    fn term(&self, operand: Operand) -> Term {
        match operand {
            Operand::Variable(variable) => Term::Unknown(
                self.current[variable].expand().unwrap_or(self.ranges.of_variables[variable].unwrap()),
            ),
            Operand::Constant(constant) => Term::Constant(constant),
        }
    }

    /// The term of `operand` where `fact` holds.
    fn sharpened(&mut self, operand: Operand, fact: Option<Binary>) -> Term {
        let about_operand =
            fact.and_then(|fact| if fact.left == operand { Some(fact) } else { fact.swapped() });
        match about_operand {
            Some(Binary { operator, left: left @ Operand::Variable(_), right }) if left == operand => {
                Term::Unknown(self.ranges.equations.push(Equation::Sigma(
                    operator,
                    self.term(left),
                    self.term(right),
                )))
            }
            _ => self.term(operand),
        }
    }
}
