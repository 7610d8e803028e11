//! The remarks of a pass as sentences, each with its place. `wording.rs` has a sentence for each [`Change`].
//!
//! [`Change`]: simp_compiler::opt::Change

mod listed;
mod wording;

use std::collections::{HashMap, HashSet};

use simp_compiler::{
    Source, Span,
    ir::{FunctionId, Listing, Origin, Program},
    opt::{Change, Record},
};

use self::listed::Listed;

/// One thing that a pass did, and why, as the pass itself said it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Remark {
    /// A word for the kind of change, such as `constant` or `left-loop`.
    pub reason: &'static str,
    /// One sentence. Code stands between backticks, with the names that it had before the pass.
    pub message: String,
    /// The function that had the code before the pass. The main program has no name.
    pub function: Option<String>,
    /// The source text that the code was made from.
    pub span: Span,
    /// The calls whose inlining had brought it there, from the innermost outward.
    pub inlined_at: Vec<Span>,
}

/// A φ or an instruction of the code before the pass.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// Its position in the listing of its function.
    pub(crate) position: usize,
    origin: Origin,
}

/// A remark, with what the explorer needs to point at its code.
pub(crate) struct Placed {
    pub(crate) remark: Remark,
    /// A remark on a whole function has none.
    pub(crate) row: Option<usize>,
    /// The function whose call it inlines.
    pub(crate) callee: Option<FunctionId>,
}

/// The remarks of the pass that turned `record.before` into `after`, in the order of that code.
pub fn explain(record: Record<'_>, after: &Program, source: &Source) -> Vec<Remark> {
    let line = |row: Row| format!("line {}", source.line(row.origin.span.start));
    place(record, after, &line).into_iter().map(|placed| placed.remark).collect()
}

/// As [`explain`], with sentences that refer to a row as `mention` does.
pub(crate) fn place(record: Record<'_>, after: &Program, mention: &dyn Fn(Row) -> String) -> Vec<Placed> {
    let (listing, labels) = Listing::with_block_labels(record.before);
    let listing_after = Listing::of(after);
    let functions_after: HashMap<_, _> =
        listing_after.functions.values().map(|function| (function.signature.name, function)).collect();

    let mut remarks: Vec<_> = record.remarks.iter().collect();
    remarks.sort_by_key(|remark| remark.function);
    let mut all = Vec::new();
    for of_function in remarks.chunk_by(|one, next| one.function == next.function) {
        let id = of_function[0].function;
        let (function, start) = (&record.before.functions[id], all.len());
        let after = functions_after.get(&function.signature.name).copied();
        let code = Listed::new(&listing, id, function, &labels[id], after);
        // A block may be bypassed by several edges, and a call inlined in several copies of its caller.
        let mut said = HashSet::new();
        for remark in of_function {
            let Some((reason, row, message)) = wording::word(&remark.change, &code, mention) else {
                continue;
            };
            let mut spans =
                listing.spans(row.map_or_else(|| code.heading(), |row| row.origin)).map(|it| it.1);
            let row = row.map(|row| row.position);
            if !said.insert((row, message.clone())) {
                continue;
            }
            let callee = if let Change::Inlined { callee, .. } = remark.change { Some(callee) } else { None };
            let (function, span) =
                (listing.function_name(id).map(String::from), spans.next().unwrap_or_default());
            let remark = Remark { reason, message, function, span, inlined_at: spans.collect() };
            all.push(Placed { remark, row, callee });
        }
        all[start..].sort_by_key(|placed| placed.row.unwrap_or(usize::MAX));
    }
    all
}
