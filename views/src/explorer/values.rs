//! The identity of each value of SSA form, by which the page follows it through the stages.
//!
//! Names cannot do that: once a function is inlined, its `i0` and its caller's are versions of one name.

use std::collections::HashMap;

use serde_json::{Value as Json, json};
use simp_compiler::{
    Symbol,
    ir::{FunctionId, Listing, Parent},
};

/// A position in [`Values`].
pub(super) type ValueId = usize;

/// The variables of all functions at all stages.
#[derive(Default)]
pub(super) struct Values {
    /// For each, the position of the first stage that has it, and the value that a pass made it from.
    all: Vec<(usize, Option<ValueId>)>,
    /// For each function, those of its variables in order.
    of_functions: HashMap<Option<Symbol>, Vec<ValueId>>,
}

impl Values {
    /// Those of the variables of a function of `listing`, which is the code at `stage`. Stages come in order.
    pub(super) fn of(&mut self, listing: &Listing, function: FunctionId, stage: usize) -> Vec<ValueId> {
        let (name, variables) =
            (listing.functions[function].signature.name, &listing.functions[function].variables);
        let mut own = self.of_functions.get(&name).cloned().unwrap_or_default();
        // A listing adds `rret` last, under an id that the next pass gives to another variable.
        let is_added = |last| variables.is_result(last) && variables.version(last).is_none();
        let count = variables.count() - usize::from(variables.keys().next_back().is_some_and(is_added));
        for variable in variables.keys().take(count).skip(own.len()) {
            let parent = variables.parent(variable).and_then(|Parent { callee, variable }| {
                let family = if callee.is_some() { self.of_functions.get(&callee)? } else { &own };
                // A callee is copied as it was before the pass.
                let &parent = family.get(variable.as_u32() as usize)?;
                (callee.is_none() || self.all[parent].0 < stage).then_some(parent)
            });
            own.push(self.all.len());
            self.all.push((stage, parent));
        }
        self.of_functions.insert(name, own.clone());
        own
    }

    /// The stage and the parent of each, in one flat list.
    pub(super) fn into_json(self) -> Json {
        self.all.into_iter().flat_map(|(stage, parent)| [json!(stage), json!(parent)]).collect()
    }
}
