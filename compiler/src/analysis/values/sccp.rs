//! Sparse conditional constant propagation, after Wegman and Zadeck (1991).
//!
//! The analysis is optimistic about values and edges together: an edge is dead until a branch that
//! can run may take it, and a φ ignores what comes along dead edges. A variable starts at ⊥ and only
//! rises, at most twice, so each use is looked at a bounded number of times.
//!
//! ```text
//!         ⊤           Varying
//!   … -1  0  1 …      Constant
//!         ⊥           Unreached
//! ```
//!
//! The paper draws this lattice the other way up, so its meet is our join.

use cranelift_entity::{SecondaryMap, packed_option::PackedOption};

use crate::{
    analysis::Groups,
    ir::{BlockId, Function, Instruction, Operand, Operation, Terminator, Variable},
};

/// What is known of a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Constancy {
    /// ⊥: no assignment to it has been seen to run.
    #[default]
    Unreached,
    /// It always has this value.
    Constant(i64),
    /// ⊤: it may have several values.
    Varying,
}

impl Constancy {
    /// The lowest value that covers both: what is known of a value that is either of the two.
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unreached, known) | (known, Self::Unreached) => known,
            _ if self == other => self,
            _ => Self::Varying,
        }
    }

    /// What is known of the result of `operation`, given what is known of each variable.
    pub fn of_operation(operation: &Operation, of_variable: impl Fn(Variable) -> Self) -> Self {
        match *operation {
            Operation::Copy { source } => Self::of_operand(source, of_variable),
            Operation::Binary { operator, left, right } => {
                match (Self::of_operand(left, &of_variable), Self::of_operand(right, &of_variable)) {
                    // A fold that would trap is declined, and the trap is left to the run.
                    (Self::Constant(left), Self::Constant(right)) => {
                        operator.apply(left, right).map_or(Self::Varying, Self::Constant)
                    }
                    (Self::Varying, _) | (_, Self::Varying) => Self::Varying,
                    _ => Self::Unreached,
                }
            }
            _ => Self::Varying,
        }
    }

    /// What is known of `operand`, given what is known of each variable.
    pub fn of_operand(operand: Operand, of_variable: impl Fn(Variable) -> Self) -> Self {
        match operand {
            Operand::Variable(variable) => of_variable(variable),
            Operand::Constant(constant) => Self::Constant(constant),
        }
    }

    /// The value, if it is a constant.
    pub fn constant(self) -> Option<i64> {
        match self {
            Self::Constant(constant) => Some(constant),
            Self::Unreached | Self::Varying => None,
        }
    }
}

/// The constants, and the blocks and edges that can run, of a function in SSA form.
#[derive(Clone, Debug)]
pub struct Sccp {
    values: SecondaryMap<Variable, Constancy>,
    executable: SecondaryMap<BlockId, bool>,
    /// For each block, the successors to which it can go.
    taken: SecondaryMap<BlockId, [PackedOption<BlockId>; 2]>,
}

impl Sccp {
    /// Analyses `function`.
    pub fn new(function: &Function) -> Self {
        let facts = Self {
            values: function.variables.table(),
            executable: function.block_table(),
            taken: function.block_table(),
        };
        let mut solver = Solver { function, facts, edges: Vec::new(), risen: Vec::new() };
        solver.solve();
        solver.facts
    }

    /// What is known of `variable`.
    pub fn value(&self, variable: Variable) -> Constancy {
        self.values[variable]
    }

    /// Whether `block` may run.
    pub fn is_executable(&self, block: BlockId) -> bool {
        self.executable[block]
    }

    /// Whether control may go from one block to the other.
    pub fn is_edge_executable(&self, from: BlockId, to: BlockId) -> bool {
        self.taken[from].contains(&to.into())
    }

    fn operand(&self, operand: Operand) -> Constancy {
        Constancy::of_operand(operand, |variable| self.values[variable])
    }
}

/// A place that reads a variable, and can learn from it.
#[derive(Clone, Copy)]
enum Use {
    Phi { destination: Variable, from: BlockId, to: BlockId },
    Instruction(BlockId, u32),
    Branch(BlockId),
}

struct Solver<'a> {
    function: &'a Function,
    facts: Sccp,
    /// The flow worklist: edges that have just become executable.
    edges: Vec<(BlockId, BlockId)>,
    /// The SSA worklist: variables that have just risen.
    risen: Vec<Variable>,
}

impl Solver<'_> {
    fn solve(&mut self) {
        let uses = uses(self.function);
        for &parameter in &self.function.signature.parameters {
            self.facts.values[parameter] = Constancy::Varying;
        }
        self.visit_block(self.function.entry());
        loop {
            if let Some(variable) = self.risen.pop() {
                uses[variable].iter().for_each(|&place| self.visit_use(place, variable));
            } else if let Some((from, to)) = self.edges.pop() {
                self.visit_edge(from, to);
            } else {
                return;
            }
        }
    }

    fn visit_edge(&mut self, from: BlockId, to: BlockId) {
        for phi in &self.function.blocks[to].phis {
            self.raise(phi.destination, self.facts.operand(phi.operands[&from]));
        }
        if !self.facts.executable[to] {
            self.visit_block(to);
        }
    }

    fn visit_block(&mut self, block: BlockId) {
        self.facts.executable[block] = true;
        self.function.blocks[block].instructions.iter().for_each(|each| self.visit_instruction(each));
        self.visit_terminator(block);
    }

    fn visit_use(&mut self, place: Use, variable: Variable) {
        match place {
            // Joining one operand at a time keeps a φ with very many of them linear.
            Use::Phi { destination, from, to } if self.facts.is_edge_executable(from, to) => {
                self.raise(destination, self.facts.values[variable]);
            }
            Use::Instruction(block, position) if self.facts.executable[block] => {
                self.visit_instruction(&self.function.blocks[block].instructions[position as usize]);
            }
            Use::Branch(block) if self.facts.executable[block] => self.visit_terminator(block),
            _ => {}
        }
    }

    fn visit_instruction(&mut self, instruction: &Instruction) {
        if let Some(destination) = instruction.destination {
            let value =
                Constancy::of_operation(&instruction.operation, |variable| self.facts.value(variable));
            self.raise(destination, value);
        }
    }

    fn visit_terminator(&mut self, block: BlockId) {
        match self.function.blocks[block].terminator {
            Terminator::Jump(target) => self.take_edge(block, target),
            Terminator::Branch { condition, if_true, if_false } => match self.facts.operand(condition) {
                Constancy::Unreached => {}
                Constancy::Constant(0) => self.take_edge(block, if_false),
                Constancy::Constant(_) => self.take_edge(block, if_true),
                Constancy::Varying => {
                    self.take_edge(block, if_false);
                    self.take_edge(block, if_true);
                }
            },
            Terminator::Return(_) => {}
        }
    }

    fn take_edge(&mut self, from: BlockId, to: BlockId) {
        if !self.facts.is_edge_executable(from, to) {
            self.facts.taken[from] = [to.into(), self.facts.taken[from][0]];
            self.edges.push((from, to));
        }
    }

    /// Joins `value` into what is known of `variable`.
    fn raise(&mut self, variable: Variable, value: Constancy) {
        let joined = self.facts.values[variable].join(value);
        if joined != self.facts.values[variable] {
            self.facts.values[variable] = joined;
            self.risen.push(variable);
        }
    }
}

/// The SSA edges: from each variable to the places that read it.
fn uses(function: &Function) -> Groups<Variable, Use> {
    let mut uses = Vec::with_capacity(2 * function.variables.count());
    let mut note =
        |operand: Operand, place| uses.extend(operand.variable().map(|variable| (variable, place)));
    for (id, block) in function.laid_out() {
        for phi in &block.phis {
            for (&from, &operand) in phi.operands.iter() {
                note(operand, Use::Phi { destination: phi.destination, from, to: id });
            }
        }
        for (position, instruction) in (0..).zip(&block.instructions) {
            if matches!(instruction.operation, Operation::Copy { .. } | Operation::Binary { .. }) {
                instruction.operation.for_each_operand(|each| note(each, Use::Instruction(id, position)));
            }
        }
        if let Terminator::Branch { condition, .. } = block.terminator {
            note(condition, Use::Branch(id));
        }
    }
    Groups::new(function.variables.count(), uses.iter().copied())
}
