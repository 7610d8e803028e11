//! Proves that a text is a right SSA form of a task, for all inputs and without running either.
//!
//! 1. `align` pairs each instruction with the task's. The two differ only in their names.
//! 2. `versions` finds which of the task's variables each name is a version of.
//! 3. `reach` checks each use: on every path to it, its version was the last to be assigned.
//!
//! Then the two run in step, and each use reads the value that the task reads. `explain` puts a fault
//! into words, and `kind` tells which flavour a right form has.
//!
//! Those three steps use neither `ssa` nor `analysis` of the compiler. That each name is assigned once is
//! left to `import::to_ssa`, which does use them.

pub(crate) mod align;
mod explain;
mod flow;
mod kind;
mod reach;
mod versions;

use hashbrown::HashSet;

pub use self::kind::{ExtraPhi, Proof};
use self::{kind::Census, versions::Versions};
use simp_compiler::{
    Diagnostic, Diagnostics, Severity, Source,
    import::{Dialect, Subject, is_tangled, parse, to_ssa},
    ir::Listing,
    lower::{self, Munch},
    pipeline::{Language, Pipeline, Rejected, Stage},
    ssa::Flavour,
};

/// The PA of which SSA forms are to be proved.
#[derive(Clone, Debug)]
pub struct Task {
    /// Its code, which has passed every check.
    pub listing: Listing,
    /// The name of its file.
    pub name: String,
    /// If it was lowered from SIMP, what each set of rules of maximal munch gives.
    pub lowerings: Vec<(Munch, Listing)>,
}

impl Task {
    /// The PA of the program in `pipeline`, whose file is called `name`.
    pub fn new(pipeline: &mut Pipeline<'_>, name: &str) -> Result<Self, Rejected> {
        let name = name.to_owned();
        if pipeline.language() != Language::Simp {
            return Ok(Self { listing: pipeline.listing(Stage::Pa)?, name, lowerings: Vec::new() });
        }
        let typed = pipeline.typed()?;
        let lowerings = [Munch::Direct, Munch::V2, Munch::V1]
            .map(|munch| (munch, lower::lower(&typed.ast, &typed.types, munch)));
        Ok(Self { listing: pipeline.lower(&typed), name, lowerings: lowerings.into() })
    }
}

/// Why a text is not proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofErrorKind {
    /// It does not parse, or breaks the rules of SSA.
    Rejected,
    /// Its instructions are not those of the task. It may still behave the same.
    Misaligned,
    /// It has the task's instructions, and some use reads another version than the one that reaches it.
    WrongVersion,
}

/// Proves that `source` is an SSA form of `task`, or reports why it is not.
pub fn prove(source: &Source, task: &Task, diagnostics: &mut Diagnostics) -> Result<Proof, ProofErrorKind> {
    let listing = parse(source, Dialect::Ssa, diagnostics).ok_or(ProofErrorKind::Rejected)?;
    let subjects = Subject::all(&listing, Dialect::Ssa, source);
    let pairs = align::functions(&subjects, task);
    // A text that is not the task's must not cost more than its size.
    let is_unchecked = pairs.is_err() && is_tangled(&listing);
    let is_valid =
        is_unchecked || to_ssa(&listing, Dialect::Ssa, Flavour::default(), source, diagnostics).is_some();
    let refuted = |kind| if is_valid { kind } else { ProofErrorKind::Rejected };

    // Broken SSA is compared too, so that one slip does not hide another.
    let pairs = pairs.map_err(|error| {
        diagnostics.report(error);
        refuted(ProofErrorKind::Misaligned)
    })?;
    let (mut census, mut errors) = (Census::default(), Vec::new());
    for pair in &pairs {
        let versions = Versions::new(pair);
        errors.extend(explain::errors(&versions, reach::faults(&versions)));
        if errors.is_empty() && is_valid {
            census.add(&versions);
        }
    }
    if errors.is_empty() && is_valid {
        return Ok(census.proof());
    }
    report_instead(errors, diagnostics);
    Err(refuted(ProofErrorKind::WrongVersion))
}

/// Where the rules of SSA and the task both find fault with a use, the task can say more.
fn report_instead(errors: Vec<Diagnostic>, diagnostics: &mut Diagnostics) {
    let explained: HashSet<_> = errors.iter().map(|error| error.annotations[0].span).collect();
    let is_explained =
        |earlier: &Diagnostic| earlier.annotations.iter().any(|place| explained.contains(&place.span));
    // A φ that looks needless may only have a wrong operand, so warnings would mislead.
    diagnostics.retain(|earlier| earlier.severity == Severity::Error && !is_explained(earlier));
    errors.into_iter().for_each(|error| diagnostics.report(error));
}
