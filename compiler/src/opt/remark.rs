//! What a pass says that it did. It says so as it acts, in ids and enums: `views/src/remarks/` has the words.
//!
//! Each id means what it did in the code that the pass was given.

use crate::ir::{BlockId, FunctionId, Operand, Operation, Program, Variable};

/// What one run of a pass was given, and what it says that it did.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// The program before the pass.
    pub before: &'a Program,
    /// Its remarks, of which there is at least one.
    pub remarks: &'a [Remark],
}

/// One thing that a pass did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// The function whose variables and blocks it names.
    pub function: FunctionId,
    /// What was done, and why.
    pub change: Change,
}

/// What was done, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant names its fields")]
pub enum Change {
    /// The assignment of `variable` goes, and `value` is read in its place.
    Replaced { variable: Variable, value: Operand, reason: Equality },
    /// The assignment of `variable` goes, since nothing visible depends on it.
    Unused { variable: Variable },
    /// The division that assigns `variable` goes: it is not read, and its divisor is never 0.
    HarmlessDivision { variable: Variable },
    /// The call that assigned `variable` stays, and assigns nothing.
    UnusedResult { variable: Variable },
    /// `variable` is now assigned by another `operation`.
    Rewritten { variable: Variable, operation: Operation, reason: Rewrite },
    /// The assignment of `variable` moves out of the loop with this `header`.
    LeftLoop { variable: Variable, header: BlockId },
    /// The assignment of `variable` moves down its block, to just before a reader.
    MovedToReader { variable: Variable },
    /// The assignment of `variable` goes, and each reader gets a copy of it.
    CopiedToReaders { variable: Variable },

    /// The branch of `block` now tests the constant `outcome`.
    TestDecided { block: BlockId, outcome: bool, by: Evidence },
    /// The branch of `block`, whose test always has this `outcome`, becomes a jump.
    BranchFolded { block: BlockId, outcome: bool },
    /// The branch of `block`, whose two ways lead to one place, becomes a jump.
    BranchNeedless { block: BlockId },
    /// `block` goes, since it can never run.
    NeverRuns { block: BlockId },
    /// An edge to `block`, which only jumps on, goes straight to where it jumps.
    Bypassed { block: BlockId },
    /// `block` goes, since the pass has taken away every way to it.
    CutOff { block: BlockId },
    /// `block` is appended to its one predecessor.
    Merged { block: BlockId },
    /// Some ways into `block` get their own copy of it.
    Threaded { block: BlockId, gain: Threading },
    /// `block` now stands `after` another in the layout.
    Placed { block: BlockId, after: BlockId },

    /// The loop with this `header` gets a new block in front of it.
    Preheader { header: BlockId },
    /// The test of the loop with this `header` is copied to its bottom.
    Rotated { header: BlockId },
    /// The first round of the loop with this `header` is copied in front of it.
    Peeled { header: BlockId },
    /// The loop with this `header` gets two rounds in its body.
    Unrolled { header: BlockId },
    /// The loop with this `header` gets a copy for each of its `rounds`.
    FullyUnrolled { header: BlockId, rounds: usize },
    /// The loop with this `header` gets a second version, and so many `loads` are tested in front.
    Versioned { header: BlockId, loads: usize },

    /// The call that ends `block` becomes a jump to the top.
    TailCall { block: BlockId },
    /// The call of `callee` at this `position` of `block` is inlined `into` a function: the one that has the
    /// call, or one into which that is inlined in turn.
    Inlined { block: BlockId, position: usize, callee: FunctionId, into: FunctionId, motive: Motive },
    /// The function goes, since the main program no longer leads to a call of it.
    Dropped,

    /// The pass took back its copies, since their φs would cost more than the budget allows.
    TakenBack,
    /// The pass then folded constants, as `sccp` does. That worked on code which no listing shows.
    Folded,
    /// The pass then cleared away copies and jumps, likewise.
    Tidied,
}

/// Why a variable always has the value that replaces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equality {
    /// SCCP finds that it is this constant.
    Constant,
    /// It is assigned by a copy.
    Copy,
    /// It is assigned by a φ that only one value reaches.
    OneValue,
    /// It is assigned by a φ with the operands of another.
    SamePhi,
    /// An identity of arithmetic says so.
    Identity,
    /// Its expression is computed above.
    Repeated,
    /// It loads an element that was loaded or stored above.
    KnownElement,
    /// It is the length of an array that was measured or allocated above.
    KnownLength,
    /// It has only one possible value.
    Decided(Evidence),
    /// It is the remainder of something smaller than the divisor.
    SmallDividend,
    /// Both sides of a branch compute it, and the one computation now stands in front.
    BothSides,
}

/// What shows that there is only one outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The branches that lead here.
    Branches,
    /// The least and the greatest that each value can be.
    Ranges,
}

/// Why an operation becomes another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    /// By an identity of arithmetic.
    Identity,
    /// So that the invariant terms of a sum meet.
    Regrouped,
    /// So that a branch can jump the other way.
    Negated,
}

/// What the copy of a block gains from the ways that lead to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threading {
    /// Its test has this outcome, so it needs no branch.
    Decided(bool),
    /// It branches on a comparison that has just been made.
    Compared,
    /// It passes what is known on to the test that follows.
    PassedOn,
}

/// Why a call is worth inlining.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motive {
    /// No other call names the callee.
    OnlyCall,
    /// The callee is hardly larger than the call.
    Tiny,
    /// The callee is small, and the call is under a loop or recursion.
    RunsOften,
    /// The callee is small, and calls itself here.
    Recursion,
    /// Only the base cases are inlined, and the call stays behind them.
    BaseCases,
}
