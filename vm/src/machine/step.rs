//! What the machine tells of each step, in terms that need no knowledge of the IR.

use std::fmt;

use simp_compiler::{Span, ir::LabelName};
use simp_runtime::Value;

/// A rule of the small-step semantics. It is displayed under its name in the course: `pPhi2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// `d <- 42`
    Const,
    /// `d <- x`
    TempVar,
    /// `d <- rret`
    Register,
    /// `d <- s op s`
    Op,
    /// `goto l`
    Goto,
    /// `ifn s goto l` when `s` is 0, so that it jumps.
    Ifn0,
    /// `ifn s goto l` when `s` is not 0.
    IfnNot0,
    /// No φ is left at this label; its instruction comes next.
    Phi1,
    /// One φ takes the operand that has the previous label.
    Phi2,
    /// `[d <-] call f s…`
    Call,
    /// `ret`. That of the main program is the last step of a run.
    Ret,
    /// `d <- alloc n`
    Alloc,
    /// `d <- ref a i`
    Ref,
    /// `deref a i s`
    Deref,
    /// `d <- len a`
    Len,
    /// `free a`
    Free,
    /// `print s…`
    Print,
    /// `if s goto l` when `s` is 0.
    If0,
    /// `if s goto l` when `s` is not 0, so that it jumps.
    IfNot0,
    /// `nop`
    Nop,
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("p{self:?}"))
    }
}

/// How the φs at one label read their operands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PhiReading {
    /// Each reads the values from before the first. This is what SSA means.
    #[default]
    Parallel,
    /// Each sees what those before it wrote, as the course's rule `pPhi2` has it.
    Sequential,
}

/// What a variable or an element of an array holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Word {
    /// A number; `false` is 0 and `true` is 1.
    Number(i64),
    /// The n-th array that the run made, counting from 1, displayed as `array#n`.
    Array(i64),
}

impl Word {
    /// The word as the heap stores it.
    pub(super) fn bits(self) -> i64 {
        let (Self::Number(bits) | Self::Array(bits)) = self;
        bits
    }
}

impl fmt::Display for Word {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(formatter, "{number}"),
            Self::Array(ordinal) => write!(formatter, "array#{ordinal}"),
        }
    }
}

/// One application of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The rule.
    pub rule: Rule,
    /// The label at which it applied. One such as `again` or `2.1` gives its place in the file, from 1.
    pub label: u32,
    /// That label as it is written.
    pub label_name: LabelName,
    /// The previous label, which is the edge that a φ chooses. At a function's first instruction it
    /// is the label of its `begin`, or 0 in the main program.
    pub from: u32,
    /// That label as it is written.
    pub from_name: LabelName,
    /// The function in which it applied; the main program has no name.
    pub function: Option<String>,
    /// How many calls were under way.
    pub depth: usize,
    /// The text of the φ or the instruction, without its label.
    pub instruction: String,
    /// The source text that the φ or the instruction was made from.
    pub span: Span,
    /// The variables that were assigned. They belong to the environment after the step: a call
    /// writes the parameters, and a return writes the call's destination.
    pub writes: Vec<(String, Word)>,
    /// The element that a `deref` wrote.
    pub store: Option<Store>,
    /// The operand that a φ chose, as it is written.
    pub chosen: Option<String>,
    /// The line that a `print` printed, without its newline.
    pub output: Option<String>,
    /// The main program's result, at its `ret`.
    pub result: Option<Value>,
    /// Set if this φ, read sequentially, did not get the value that the parallel reading gives.
    pub divergence: Option<Divergence>,
}

/// `array[index] = value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Store {
    /// The array.
    pub array: Word,
    /// The index.
    pub index: i64,
    /// What was written.
    pub value: Word,
}

/// A φ at which the two [`PhiReading`]s part. It is displayed as a sentence that says so.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Divergence {
    /// The number of the step, counting from 1.
    pub step: u64,
    /// The label of the φ, as in [`Step::label`].
    pub label: u32,
    /// That label as it is written.
    pub label_name: LabelName,
    /// The source text that the φ was made from.
    pub span: Span,
    /// The variable that the φ assigns.
    pub variable: String,
    /// What it gets when the φs are read one after the other.
    pub sequential: Word,
    /// What it gets when they are read in parallel.
    pub parallel: Word,
}

impl fmt::Display for Divergence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { step, label_name: label, variable, sequential, parallel, .. } = self;
        write!(
            formatter,
            "the two readings of φ part at step {step}, label {label}: \
             `{variable}` gets {sequential} read sequentially, but {parallel} read in parallel"
        )
    }
}
