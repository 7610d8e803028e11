//! Every stage of one compilation.

use std::{
    collections::{HashMap, HashSet},
    mem,
};

use serde_json::{Value as Json, json};
use simp_compiler::{
    Source,
    bytecode::Verified,
    ir::{Line, Listing, Program},
    opt::Pass,
    pipeline::{Language, Pipeline, Rejected, Step},
    ssa,
};

use super::{
    blocks, bytecode,
    code::{Code, Form},
    focus::Focus,
    pools::Pools,
    remarks,
    replay::Exploration,
};

/// A pass that has run, and the code that it left if it changed any.
pub struct PassRun(&'static Pass, Option<Listing>);

impl PassRun {
    /// What `step` did, if it is a pass.
    pub fn of(step: &Step<'_>) -> Option<Self> {
        Some(Self(Pass::named(step.name)?, step.changed.map(Listing::of)))
    }
}

/// The code at each stage.
pub struct Stages {
    /// A program that was written in SSA form has none.
    pa: Option<Listing>,
    /// PA with errors has none.
    ssa: Option<Listing>,
    /// The pipeline tells these to its observer.
    pub passes: Vec<PassRun>,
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
        Ok(Self { pa, ssa: Some(ssa), passes: Vec::new(), later })
    }

    /// The one stage of the PA or SSA `written`, which has faults.
    pub fn broken(written: Listing, language: Language) -> Self {
        let (pa, ssa) = if language == Language::Ssa { (None, Some(written)) } else { (Some(written), None) };
        Self { pa, ssa, passes: Vec::new(), later: None }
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
        let relabelled = self.later.as_ref().map(|later| ssa::relabel(later.relocated.clone()));
        let (mut stages, mut codes) = (Vec::<Json>::new(), Vec::new());
        let mut add = |name: &str, summary: &str, form, listing: Option<&Listing>| {
            let turn = stages.iter().filter(|stage| stage["name"] == name).count() + 1;
            let id = if turn > 1 { format!("{name}.{turn}") } else { name.to_owned() };
            let (is_pass, in_detail) = (Pass::named(name).is_some(), focus.has_stage(&id));
            let mut stage = json!({ "id": id, "name": name, "summary": summary, "isPass": is_pass });
            if let Some(listing) = listing {
                let new = listing.functions.keys().map(|id| Code::of_listing(listing, id, form)).collect();
                let old = mem::replace(&mut codes, new);
                if is_pass && in_detail {
                    stage["remarks"] = remarks_on(name, &old, &codes);
                }
                if self.later.is_some() && matches!(name, "pa" | "ssa" | "opt" | "relabelled") {
                    stage["run"] =
                        focus.has_run(name).then(|| exploration.record(listing, &codes, source)).into();
                }
            }
            if listing.is_some() || (in_detail && *focus != Focus::Everything) {
                stage["functions"] =
                    codes.iter().map(|code| blocks::describe(code, in_detail, pools)).collect();
            }
            stages.push(stage);
        };
        if let Some(pa) = &self.pa {
            add("pa", "pseudo-assembly, one operation to a label", Form::Pa, Some(pa));
        }
        if let Some(ssa) = &self.ssa {
            // What relies on the rules of SSA is not shown of code that breaks them.
            let form = if ssa.faults.is_empty() { Form::Ssa } else { Form::Pa };
            add("ssa", "each variable is assigned once, and φs merge its versions", form, Some(ssa));
        }
        let Some(later) = &self.later else { return stages.into() };
        for PassRun(pass, listing) in &self.passes {
            add(pass.name, pass.summary, Form::Ssa, listing.as_ref());
        }
        add("opt", "SSA after all the passes", Form::Ssa, Some(&later.opt));
        let form = Form::OutOf(&later.opt);
        add(
            "relocated",
            "each φ has become copies on the edges that lead to it",
            form,
            Some(&later.relocated),
        );
        add("relabelled", "plain PA again, with a label for each line", form, relabelled.as_ref());

        let lines = || later.opt.functions.values().flat_map(|function| &function.lines);
        let joins: HashSet<_> =
            lines().flat_map(|line: &Line| &line.phis).map(|phi| phi.origin.span).collect();
        let module = &*later.bytecode;
        let functions: Json = module
            .functions
            .keys()
            .map(|id| {
                blocks::describe(&bytecode::code(module, id, &joins), focus.has_stage("bytecode"), pools)
            })
            .collect();
        let name = "bytecode";
        let summary = "what the VM loads, with copies coalesced and registers allocated";
        stages.push(
            json!({ "id": name, "name": name, "summary": summary, "isPass": false, "functions": functions }),
        );
        stages.into()
    }
}

/// The name of each function that a pass kept, with the remarks on what it did there.
fn remarks_on(pass: &str, before: &[Code], after: &[Code]) -> Json {
    let before: HashMap<_, _> = before.iter().map(|code| (&code.name, code)).collect();
    let on = |code: &Code| {
        let remarks = remarks::describe(pass, before.get(&code.name)?, code);
        Some(json!([code.name.as_deref().unwrap_or_default(), remarks]))
    };
    after.iter().filter_map(on).collect()
}
