//! Every stage of one compilation.

use std::collections::HashSet;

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
    pools::Pools,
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
    ssa: Listing,
    /// The pipeline tells these to its observer.
    pub passes: Vec<PassRun>,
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
        let (pa, built) =
            if language == Language::Ssa { (None, first) } else { (Some(first), Listing::of(&ssa)) };
        let optimized = pipeline.optimize(ssa)?;
        Ok(Self {
            pa,
            ssa: built,
            passes: Vec::new(),
            opt: Listing::of(&optimized),
            relocated: ssa::relocate(optimized.clone()).listing(),
            bytecode: pipeline.generate(optimized)?,
        })
    }

    /// An object for each stage. A pass that changed nothing has no `functions`.
    pub(super) fn describe(&self, source: &Source, exploration: &Exploration, pools: &mut Pools) -> Json {
        let relabelled = ssa::relabel(self.relocated.clone());
        let mut stages = Vec::new();
        let mut add = |name: &str, summary: &str, form, listing: Option<&Listing>| {
            let mut stage =
                json!({ "name": name, "summary": summary, "isPass": Pass::named(name).is_some() });
            if let Some(listing) = listing {
                let codes: Vec<_> =
                    listing.functions.keys().map(|id| Code::of_listing(listing, id, form)).collect();
                stage["functions"] = codes.iter().map(|code| blocks::describe(code, pools)).collect();
                if matches!(name, "pa" | "ssa" | "opt" | "relabelled") {
                    stage["run"] = exploration.record(listing, &codes, source);
                }
            }
            stages.push(stage);
        };
        if let Some(pa) = &self.pa {
            add("pa", "pseudo-assembly, one operation to a label", Form::Pa, Some(pa));
        }
        add("ssa", "each variable is assigned once, and φs merge its versions", Form::Ssa, Some(&self.ssa));
        for PassRun(pass, listing) in &self.passes {
            add(pass.name, pass.summary, Form::Ssa, listing.as_ref());
        }
        add("opt", "SSA after all the passes", Form::Ssa, Some(&self.opt));
        let form = Form::OutOf(&self.opt);
        add(
            "relocated",
            "each φ has become copies on the edges that lead to it",
            form,
            Some(&self.relocated),
        );
        add("relabelled", "plain PA again, with a label for each line", form, Some(&relabelled));

        let lines = || self.opt.functions.values().flat_map(|function| &function.lines);
        let joins: HashSet<_> =
            lines().flat_map(|line: &Line| &line.phis).map(|phi| phi.origin.span).collect();
        let module = &*self.bytecode;
        let functions: Json = module
            .functions
            .keys()
            .map(|id| blocks::describe(&bytecode::code(module, id, &joins), pools))
            .collect();
        let summary = "what the VM loads, with copies coalesced and registers allocated";
        stages
            .push(json!({ "name": "bytecode", "summary": summary, "isPass": false, "functions": functions }));
        stages.into()
    }
}
