//! Every stage of one compilation.

use std::{collections::HashSet, mem};

use serde_json::{Value as Json, json};
use simp_compiler::{
    Source,
    bytecode::Verified,
    ir::{Listing, Program},
    opt::{Pass, Record},
    pipeline::{Language, Pipeline, Rejected},
    ssa,
};

use super::{
    blocks, bytecode,
    code::{Code, Form},
    focus::Focus,
    passes::{PassRuns, describe_remarks, proof},
    pools::Pools,
    replay::Exploration,
};

const PREPARED: &str = "the same code as the passes see it: rret is a variable like any other, and labels and gotos are made afresh";

/// The code at each stage.
pub struct Stages {
    /// A program that was written in SSA form has none.
    pa: Option<Listing>,
    /// PA with errors has none.
    ssa: Option<Listing>,
    /// The pipeline tells these to its observer.
    pub passes: PassRuns,
    /// A program with errors has none.
    later: Option<LaterStages>,
}

struct LaterStages {
    opt: Listing,
    relocated: Listing,
    bytecode: Verified,
}

impl Stages {
    /// Takes `ssa`, which was made from `first` in `language`, through the rest of `pipeline`.
    pub fn compile(
        pipeline: &mut Pipeline<'_>,
        language: Language,
        first: Listing,
        ssa: Program,
    ) -> Result<Self, Rejected> {
        let built = pipeline.list_ssa(&first, &ssa);
        let optimized = pipeline.optimize(ssa)?;
        let (opt, relocated) = (Listing::of(&optimized), ssa::relocate(optimized.clone()).listing());
        let later = Some(LaterStages { opt, relocated, bytecode: pipeline.generate(optimized)? });
        let (pa, ssa) = if language == Language::Ssa { (None, first) } else { (Some(first), built) };
        Ok(Self { pa, ssa: Some(ssa), passes: PassRuns::default(), later })
    }

    /// The one stage of the PA or SSA `written`, which has faults.
    pub fn broken(written: Listing, language: Language) -> Self {
        let (pa, ssa) = if language == Language::Ssa { (None, Some(written)) } else { (Some(written), None) };
        Self { pa, ssa, passes: PassRuns::default(), later: None }
    }

    /// An object for each error of the text.
    pub(super) fn faults(&self, source: &Source, pools: &Pools) -> Json {
        let faults = self.pa.iter().chain(&self.ssa).flat_map(|listing| &listing.faults).map(|fault| {
            let span = fault.annotations.first().map(|first| first.span).unwrap_or_default();
            let (start, end) = (pools.offset(span.start), pools.offset(span.end));
            json!({ "message": fault.message, "rendered": fault.render(source, false), "start": start, "end": end })
        });
        faults.collect()
    }

    /// An object for each stage. A pass that changed nothing has no `functions`.
    pub(super) fn describe(
        &self,
        source: &Source,
        exploration: &Exploration,
        focus: &Focus,
        pools: &mut Pools,
    ) -> Json {
        let mut list = List { focus, pools, stages: Vec::new(), codes: Vec::new() };
        let add_with_run = |list: &mut List<'_>, name, summary, form, listing| {
            list.codes = list.codes_of(listing, form, name != "pa");
            let run = (self.later.is_some() && focus.has_run(name))
                .then(|| exploration.record(listing, &list.codes, source));
            let stage = list.add(name, summary, true);
            if self.later.is_some() {
                stage["run"] = run.into();
            }
        };
        if let Some(pa) = &self.pa {
            add_with_run(&mut list, "pa", "pseudo-assembly, one operation to a label", Form::Pa, pa);
        }
        if let Some(ssa) = &self.ssa {
            // What relies on the rules of SSA is not shown of code that breaks them.
            let form = if ssa.faults.is_empty() { Form::Ssa } else { Form::Pa };
            add_with_run(
                &mut list,
                "ssa",
                "each variable is assigned once, and φs merge its versions",
                form,
                ssa,
            );
        }
        let Some(later) = &self.later else { return list.stages.into() };
        list.add_passes(&self.passes);
        add_with_run(&mut list, "opt", "SSA after all the passes", Form::Ssa, &later.opt);
        if self.passes.are_left_out() {
            list.stages.last_mut().expect("it was just added")["guests"] = json!(self.passes.guests);
        }

        let (form, relabelled) = (Form::OutOf(&later.opt), ssa::relabel(later.relocated.clone()));
        list.codes = list.codes_of(&later.relocated, form, true);
        list.add("relocated", "each φ has become copies on the edges that lead to it", true);
        add_with_run(
            &mut list,
            "relabelled",
            "plain PA again, with a label for each line",
            form,
            &relabelled,
        );

        let lines = later.opt.functions.values().flat_map(|function| &function.lines);
        let joins: HashSet<_> = lines.flat_map(|line| &line.phis).map(|phi| phi.origin.span).collect();
        let module = &*later.bytecode;
        list.codes = module.functions.keys().map(|id| bytecode::code(module, id, &joins)).collect();
        list.add("bytecode", "what the VM loads, with copies coalesced and registers allocated", true);
        list.stages.into()
    }
}

/// The stages that have been described so far.
struct List<'a> {
    focus: &'a Focus,
    pools: &'a mut Pools,
    stages: Vec<Json>,
    /// The functions of the stage that is being added, or else of the last.
    codes: Vec<Code>,
}

impl List<'_> {
    /// The functions of the next stage. From SSA form on, it `has_values` that can be followed.
    fn codes_of(&mut self, listing: &Listing, form: Form<'_>, has_values: bool) -> Vec<Code> {
        let code = |id| {
            let values =
                if has_values { self.pools.values.of(listing, id, self.stages.len()) } else { Vec::new() };
            Code { values, ..Code::of_listing(listing, id, form) }
        };
        listing.functions.keys().map(code).collect()
    }

    /// Adds a stage with the present code, which `is_new` unless it is that of the last.
    fn add(&mut self, name: &str, summary: &str, is_new: bool) -> &mut Json {
        let turn = self.stages.iter().filter(|stage| stage["name"] == name).count() + 1;
        let id = if turn > 1 { format!("{name}.{turn}") } else { name.to_owned() };
        let in_detail = self.focus.has_stage(&id);
        let mut stage =
            json!({ "id": id, "name": name, "summary": summary, "isPass": Pass::named(name).is_some() });
        if is_new || (in_detail && *self.focus != Focus::Everything) {
            stage["functions"] =
                self.codes.iter().map(|code| blocks::describe(code, in_detail, self.pools)).collect();
        }
        self.stages.push_mut(stage)
    }

    fn add_passes(&mut self, passes: &PassRuns) {
        let mut before = passes.prepared.as_ref();
        // Where the same code is listed differently from here on, no pass is to be blamed.
        if let Some(prepared) = before.map(Listing::of) {
            let codes = self.codes_of(&prepared, Form::Ssa, true);
            let old = mem::replace(&mut self.codes, codes);
            let [old, new] = [&old, &self.codes].map(|codes| codes.iter().flat_map(|code| &code.rows));
            if !old.map(|row| &row.text).eq(new.map(|row| &row.text)) {
                self.add("prepared", PREPARED, true);
            }
        }
        for run in &passes.runs {
            if let Some(after) = &run.after {
                self.codes = self.codes_of(&Listing::of(after), Form::Ssa, true);
            }
            let (focus, stage) = (self.focus, self.add(run.pass.name, run.pass.summary, run.after.is_some()));
            if let Some(guests) = &run.guests {
                stage["guests"] = json!(guests);
            }
            if let Some((before, after)) = before.zip(run.after.as_ref()) {
                let id = stage["id"].as_str().unwrap_or_default().to_owned();
                if focus.has_stage(&id) {
                    stage["remarks"] = describe_remarks(Record { before, remarks: &run.remarks }, after);
                }
                if focus.has_proof(&id) {
                    stage["proof"] = proof(before, after).into();
                }
            }
            before = run.after.as_ref().or(before);
        }
    }
}
