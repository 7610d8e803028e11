//! `signs`: the sign of each variable at the top and at the bottom of each node.

use std::{collections::BTreeMap, rc::Rc};

use serde_json::Map;
use simp_compiler::{
    analysis::dataflow::{Sign, Signs, State},
    ir::{BlockId, Operand},
};

use super::{
    dataflow::remark_on_rounds,
    request::ShowError,
    sheet::{Column, Sheet},
    view::View,
};

/// What a reader must know, whatever the format.
pub(super) const CAVEAT: &str = "Like the textbooks, this ignores overflow: in a run, the sum of two large positive numbers can be negative.";

pub(super) fn sheet<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let signs = Rc::new(Signs::new(&view.graph, view.rounds()).map_err(|error| view.too_large(error))?);
    let function = &view.graph.function;
    let mentioned = function
        .laid_out()
        .flat_map(|(_, block)| block.operands().filter_map(Operand::variable).chain(block.definitions()))
        .chain(function.signature.parameters.iter().copied());
    let by_name: BTreeMap<_, _> =
        mentioned.map(|variable| (&view.printer.names()[variable], variable)).collect();
    let by_name = Rc::new(by_name);

    // A table leaves out the variables that are ⊥, and JSON has them all.
    let column = |heading: String, round: Option<usize>, end: fn(&Signs, BlockId) -> &State| {
        let cell = |hidden: Option<Sign>| {
            let (signs, by_name) = (signs.clone(), by_name.clone());
            move |row: usize| {
                let node = view.graph.nodes()[row];
                let state = round.map_or(end(&signs, node), |round| &signs.rounds()[round][node]);
                let shown = by_name.iter().filter(|&(_, &variable)| Some(state[variable]) != hidden);
                let shown: Map<_, _> = shown
                    .map(|(&name, &variable)| (name.into(), state[variable].to_string().into()))
                    .collect();
                if shown.is_empty() && hidden.is_some() { "⊥".into() } else { shown.into() }
            }
        };
        Column::new(heading, cell(Some(Sign::Bottom))).stored_as(cell(None))
    };
    let rounds =
        (0..signs.rounds().len()).map(|round| column(format!("I{round}"), Some(round), Signs::before));
    Ok((view.sheet())
        .with(column("SignIn".into(), None, Signs::before).keyed("in"))
        .with(column("SignOut".into(), None, Signs::after).keyed("out"))
        .with_rounds(rounds)
        .with_remark(Some("⊤: may have several signs. A variable that is not listed is ⊥: it has no value."))
        .with_remark(Some(CAVEAT))
        .with_remark(remark_on_rounds("SignIn", signs.rounds().len())))
}
