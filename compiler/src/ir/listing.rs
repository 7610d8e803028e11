//! Code as the course writes it: one labelled line after another.

use std::sync::Arc;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap};
use simp_runtime::Style;

use super::{
    FunctionId, InlinedCall, InlinedCallId, Label, LabelNames, Operand, Operation, Origin, Signature,
    Variable, Variables,
};
use crate::{Diagnostic, Span, Symbols};

/// What stands at a label, after its φs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    /// An instruction that goes on to the next line.
    Instruction {
        /// The variable that is assigned, if any.
        destination: Option<Variable>,
        /// What is done.
        operation: Operation,
    },
    /// `ifn condition goto target`
    IfNot {
        /// The value that is tested against 0.
        condition: Operand,
        /// Where control goes when it is 0.
        target: Label,
    },
    /// `if condition goto target`, which only people write.
    If {
        /// The value that is tested against 0.
        condition: Operand,
        /// Where control goes when it is not 0.
        target: Label,
    },
    /// `goto target`
    Goto(Label),
    /// `ret`
    Return,
    /// `nop`
    Nop,
    /// Nothing: φs were written under labels of their own, and the instruction has the next.
    Empty,
    /// A node of a bare graph, which has successors and no code.
    Edges(Box<[Label]>),
}

impl Statement {
    /// The label that it can jump to.
    pub fn target(&self) -> Option<Label> {
        match *self {
            Self::IfNot { target, .. } | Self::If { target, .. } | Self::Goto(target) => Some(target),
            _ => None,
        }
    }

    /// The label that it can jump to, for rewriting.
    pub fn target_mut(&mut self) -> Option<&mut Label> {
        match self {
            Self::IfNot { target, .. } | Self::If { target, .. } | Self::Goto(target) => Some(target),
            _ => None,
        }
    }

    /// What it reads, from left to right. That `ret` reads `rret` is not written, and not counted.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let (operation, condition) = match *self {
            Self::Instruction { ref operation, .. } => (Some(operation), None),
            Self::IfNot { condition, .. } | Self::If { condition, .. } => (None, Some(condition)),
            _ => (None, None),
        };
        operation.into_iter().flat_map(Operation::operands).chain(condition)
    }

    /// What it reads, for rewriting.
    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        let (operation, condition) = match self {
            Self::Instruction { operation, .. } => (Some(operation), None),
            Self::IfNot { condition, .. } | Self::If { condition, .. } => (None, Some(condition)),
            _ => (None, None),
        };
        operation.into_iter().flat_map(Operation::operands_mut).chain(condition)
    }

    /// The variable that it assigns.
    pub fn destination(&self) -> Option<Variable> {
        if let Self::Instruction { destination, .. } = *self { destination } else { None }
    }

    /// The successors, if it is a node of a bare graph.
    pub fn edges(&self) -> Option<&[Label]> {
        if let Self::Edges(successors) = self { Some(successors) } else { None }
    }

    /// Whether control can go on to the next line.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Self::Goto(_) | Self::Return | Self::Edges(_))
    }
}

/// `destination <- phi(label:operand, …)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedPhi {
    /// Its own label, if it was written with one after the first φ of its line.
    pub label: Option<Label>,
    /// The variable that is assigned.
    pub destination: Variable,
    /// For each instruction that can run just before, its label and the operand to take.
    pub operands: Vec<(Label, Operand)>,
    /// Where the φ came from.
    pub origin: Origin,
}

/// A labelled instruction with its φs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// Its label.
    pub label: Label,
    /// The φs that run before the statement.
    pub phis: Vec<ListedPhi>,
    /// What is done.
    pub statement: Statement,
    /// Where the statement came from.
    pub origin: Origin,
}

impl Line {
    /// The variables that are assigned, by the φs and then by the statement, each with its origin.
    pub fn definitions(&self) -> impl Iterator<Item = (Variable, Origin)> {
        let by_phis = self.phis.iter().map(|phi| (phi.destination, phi.origin));
        by_phis.chain(self.statement.destination().map(|variable| (variable, self.origin)))
    }

    /// The label of the φ at `index`. Past them, it is that of the last φ or of the line.
    pub fn label_at(&self, index: usize) -> Label {
        self.phis.get(index).or(self.phis.last()).and_then(|phi| phi.label).unwrap_or(self.label)
    }

    /// The last of its labels, of which it has several if its φs have their own.
    pub fn last_label(&self) -> Label {
        self.label_at(self.phis.len())
    }
}

/// One function of a listing.
///
/// Labels never descend; they repeat only where φs were relocated, and a jump then goes to the
/// first line of its label. Every target exists, and the last line does not fall through.
#[derive(Clone, Debug)]
pub struct ListedFunction {
    /// Its name and parameters.
    pub signature: Signature,
    /// Its variables.
    pub variables: Variables,
    /// The one variable that stands for `rret`, if the function has a result. Every `ret` reads it.
    pub result: Option<Variable>,
    /// The label of its `begin` line, or 0 for the main program: to a φ, the way in.
    pub begin: Label,
    /// Its body, which is never empty.
    pub lines: Vec<Line>,
}

impl ListedFunction {
    /// The index of the first line with this label.
    pub fn position(&self, label: Label) -> Option<usize> {
        let position = self.lines.partition_point(|line| line.label < label);
        (self.lines.get(position)?.label == label).then_some(position)
    }

    /// The indices of the lines that can run just after the one at `position`, each once.
    pub fn successors(&self, position: usize) -> impl Iterator<Item = usize> {
        let statement = &self.lines[position].statement;
        let next = statement.falls_through().then_some(position + 1);
        let target = statement.target().and_then(|label| self.position(label));
        let edges = statement.edges().unwrap_or_default().iter().filter_map(|&label| self.position(label));
        next.into_iter().chain(target.filter(|&target| Some(target) != next)).chain(edges)
    }

    /// For each line, the indices of the lines that can run just before it, in order.
    pub(crate) fn predecessors(&self) -> Vec<Vec<usize>> {
        let mut predecessors = vec![Vec::new(); self.lines.len()];
        for position in 0..self.lines.len() {
            self.successors(position).for_each(|successor| predecessors[successor].push(position));
        }
        predecessors
    }

    /// The variables that are no parameters and that no line assigns, such as a φ's `undef`.
    pub fn never_assigned(&self) -> impl Iterator<Item = Variable> {
        let mut assigned = EntitySet::new();
        assigned.extend(self.signature.parameters.iter().copied());
        assigned.extend(self.lines.iter().flat_map(Line::definitions).map(|(variable, _)| variable));
        self.variables.keys().filter(move |&variable| !assigned.contains(variable))
    }

    /// For each line, whether some path from the first leads to it.
    pub fn reachable(&self) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.lines.len()], vec![0]);
        while let Some(position) = pending.pop() {
            if !std::mem::replace(&mut reached[position], true) {
                pending.extend(self.successors(position));
            }
        }
        reached
    }
}

/// A whole program in its printed form. [`std::fmt::Display`] gives the text.
#[derive(Clone, Debug)]
pub struct Listing {
    /// The functions, with the main program last.
    pub functions: PrimaryMap<FunctionId, ListedFunction>,
    /// The names of its labels.
    pub labels: LabelNames,
    /// The errors of a text that is only being looked at. A listing with any must not be run.
    pub faults: Vec<Diagnostic>,
    /// The names of its functions and variables.
    pub symbols: Arc<Symbols>,
    /// The calls that origins refer to.
    pub inlined_calls: PrimaryMap<InlinedCallId, InlinedCall>,
    /// How the main program's result is printed.
    pub result_style: Style,
}

impl Listing {
    /// The main program.
    pub fn main(&self) -> FunctionId {
        FunctionId::new(self.functions.len() - 1)
    }

    /// Whether one of its faults lies in the φ or the instruction with this `origin`.
    pub fn is_faulty(&self, Origin { span, .. }: Origin) -> bool {
        let mut places = self.faults.iter().filter_map(|fault| fault.annotations.first());
        places.any(|place| span.start <= place.span.start && place.span.end <= span.end)
    }

    /// Whether some lines share a label, as relocated copies do.
    pub fn repeats_labels(&self) -> bool {
        self.functions
            .values()
            .any(|function| function.lines.array_windows().any(|[one, next]| one.label == next.label))
    }

    /// The source text of `origin`, and then that of each inlined call around it. Each but the last comes with
    /// the name of the inlined function in which it stands.
    pub fn spans(&self, origin: Origin) -> impl Iterator<Item = (Option<&str>, Span)> {
        let call = |origin: &Origin| origin.inlined.map(|call| self.inlined_calls[call]);
        let origins = std::iter::successors(Some(origin), move |inner| Some(call(inner)?.call));
        origins.map(move |origin| (call(&origin).map(|call| &self.symbols[call.callee]), origin.span))
    }

    /// The name of a function; the main program has none.
    pub fn function_name(&self, function: FunctionId) -> Option<&str> {
        self.functions[function].signature.name.map(|name| &self.symbols[name])
    }
}
