//! A run of the small-step machine, recorded for the page to replay.

use std::collections::HashMap;

use serde_json::{Map, Value as Json, json};
use simp_compiler::{Source, ir::Listing};
use simp_runtime::Limits;
use simp_vm::{Machine, PhiReading, Rule, Step, Word};

use super::code::Code;

/// How a program is run for its page. Start from [`Exploration::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// The value of `input`.
    pub input: i64,
    /// What a run may use.
    pub limits: Limits,
    /// How the small-step machine reads φs.
    pub phis: PhiReading,
    /// Its recording is cut after this many steps.
    pub most_steps: u64,
}

impl Default for Exploration {
    fn default() -> Self {
        Self { input: 0, limits: Limits::default(), phis: PhiReading::Parallel, most_steps: 5000 }
    }
}

impl Exploration {
    /// The run of `listing`, whose functions are `codes`. Numbers are strings: scripts have only 53 bits.
    pub(super) fn record(&self, listing: &Listing, codes: &[Code], source: &Source) -> Json {
        let mut rows = HashMap::new();
        for (function, code) in codes.iter().enumerate() {
            for (position, row) in code.rows.iter().enumerate() {
                rows.entry((code.name.as_deref(), row.label.clone(), identity(&row.text)))
                    .or_insert([function, position]);
                // φs under labels of their own end with a step that has no instruction.
                rows.insert((code.name.as_deref(), row.label.clone(), ""), [function, position]);
            }
        }
        let place = |machine: &Machine| {
            rows[&(machine.function(), machine.label_name(), identity(&machine.instruction()))]
        };

        let mut machine =
            simp_vm::load_machine(listing.clone(), self.input, &self.limits).with_phis(self.phis);
        let start = json!({ "place": place(&machine), "environment": bindings(machine.environment()) });
        let mut steps = Vec::new();
        while machine.steps() < self.most_steps
            && let Some(step) = machine.step()
        {
            steps.push(describe(&step, place(&machine), &machine));
        }
        let end = match machine.outcome().map(|outcome| &outcome.result) {
            None => json!({ "cut": true }),
            Some(Ok(result)) => json!({ "result": result.map(|value| value.to_string()) }),
            Some(Err(error)) => json!({ "error": error.diagnostic(source).render(source, false).trim_end() }),
        };
        json!({ "start": start, "steps": Json::from(steps), "end": end })
    }
}

/// What tells the rows of one label apart. The machine lists the operands of a φ in its own order.
fn identity(text: &str) -> &str {
    text.split_once("phi(").map_or(text, |(destination, _)| destination)
}

/// The rule, the previous label, the function and row that it leads to, what it assigns, and
/// anything else that it does.
fn describe(step: &Step, next: [usize; 2], machine: &Machine) -> Json {
    let writes = bindings(step.writes.iter().map(|(name, value)| (name.as_str(), *value)));
    let new_array = step.writes.first().filter(|_| step.rule == Rule::Alloc);
    let effects = [
        ("chosen", step.chosen.as_deref().map(Json::from)),
        ("parallel", step.divergence.as_ref().map(|parted| parted.parallel.to_string().into())),
        ("output", step.output.as_deref().map(Json::from)),
        ("length", new_array.and_then(|&(_, array)| machine.elements(array)).map(|all| all.len().into())),
        ("store", step.store.map(|it| json!([it.array.to_string(), it.index, it.value.to_string()]))),
    ];
    let effects: Map<_, _> =
        effects.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect();
    json!([step.rule.to_string(), step.from_name, next, writes, effects])
}

fn bindings<'a>(bindings: impl Iterator<Item = (&'a str, Word)>) -> Json {
    bindings.map(|(name, value)| (name, value.to_string())).collect()
}
