//! What each pass was given, what it left, and what it said.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};
use simp_compiler::{
    ir::{FunctionId, Program},
    opt::{Change, Pass, Record, Remark},
    pipeline::Step,
};

use super::limits::{self, Size};
use crate::remarks::{self, Placed, Row};

/// The most remarks on one pass and one function.
const MOST_REMARKS: usize = 200;

/// The passes of one compilation, which must be recorded.
#[derive(Default)]
pub struct PassRuns {
    /// What the first pass that changed anything was given.
    pub(super) prepared: Option<Program>,
    pub(super) runs: Vec<PassRun>,
    /// For each function, those that have been inlined in it so far.
    pub(super) guests: Guests,
    /// That of all the code that the passes left.
    size: Size,
}

/// The main program has the empty name.
pub(super) type Guests = BTreeMap<String, BTreeSet<String>>;

pub(super) struct PassRun {
    pub(super) pass: &'static Pass,
    /// There is none if it changed nothing.
    pub(super) after: Option<Program>,
    pub(super) remarks: Vec<Remark>,
    /// [`PassRuns::guests`] after it, if it changed them.
    pub(super) guests: Option<Guests>,
}

impl PassRuns {
    /// Takes note of `step`, if it is a pass.
    pub fn observe(&mut self, step: &Step<'_>) {
        let Some(pass) = Pass::named(step.name) else { return };
        let mut run = PassRun { pass, after: None, remarks: Vec::new(), guests: None };
        if let Some((record, after)) = step.record.zip(step.changed) {
            run.guests = self.follow_inlining(record, after).then(|| self.guests.clone());
            self.size += Size::of(after);
            if !self.are_left_out() {
                self.prepared.get_or_insert_with(|| record.before.clone());
                (run.after, run.remarks) = (Some(after.clone()), record.remarks.to_vec());
            }
        }
        self.runs.push(run);
        if self.are_left_out() {
            (self.prepared, self.runs) = (None, Vec::new());
        }
    }

    /// Whether their code is more than a page can hold.
    pub(super) fn are_left_out(&self) -> bool {
        !self.size.is_within(limits::OF_ALL_PASSES)
    }

    /// Tells whether the pass inlined a call.
    fn follow_inlining(&mut self, Record { before, remarks }: Record<'_>, after: &Program) -> bool {
        let mut added = Vec::new();
        for remark in remarks {
            if let Change::Inlined { callee, into, .. } = remark.change {
                added.push((name(before, into), name(before, callee)));
            }
        }
        added.sort_unstable();
        added.dedup();
        if added.is_empty() {
            return false;
        }
        let earlier = self.guests.clone();
        for (host, callee) in added {
            let guests = self.guests.entry(host.to_owned()).or_default();
            guests.extend(earlier.get(callee).into_iter().flatten().cloned().chain([callee.to_owned()]));
        }
        let kept: BTreeSet<_> = after.functions.keys().map(|id| name(after, id)).collect();
        self.guests.retain(|host, _| kept.contains(host.as_str()));
        true
    }
}

/// The name of each function with the remarks on it: a row, a sentence in which `@7` is row 7, and a callee.
pub(super) fn describe_remarks(record: Record<'_>, after: &Program) -> Json {
    let entry = |it: &Placed| json!([it.row, it.remark.message, it.callee.map(|id| name(record.before, id))]);
    let of_function = |all: &[Placed]| {
        let more = all.len().saturating_sub(MOST_REMARKS);
        let rest =
            (more > 0).then(|| json!([null, format!("And {more} more, which the page leaves out."), null]));
        let entries: Json = all.iter().take(MOST_REMARKS).map(entry).chain(rest).collect();
        json!([all[0].remark.function.as_deref().unwrap_or_default(), entries])
    };
    let all = remarks::place(record, after, &|row: Row| format!("@{}", row.position));
    all.chunk_by(|one, next| one.remark.function == next.remark.function).map(of_function).collect()
}

/// What the page can say of the step from `before` to `after`.
pub(super) fn proof(before: &Program, after: &Program) -> &'static str {
    match Size::of(before).is_within(limits::OF_PROVED_STEP) {
        false => "untried",
        true if simp_proof::is_proved(before, after) => "proved",
        true => "unproved",
    }
}

fn name(program: &Program, function: FunctionId) -> &str {
    program.functions[function].signature.name.map_or("", |name| &program.symbols[name])
}
