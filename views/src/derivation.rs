//! A step of the small-step machine as a line of text, and as JSON.

use std::fmt::Write;

use serde_json::{Value as Json, json};
use simp_compiler::ir::{Listing, Printer};
use simp_vm::{Machine, Rule, Step, Word};
use unicode_width::UnicodeWidthStr;

/// The widths of the columns of a trace. They come from the program, so that steps can be streamed.
pub struct Layout {
    label: usize,
    instruction: usize,
    /// The width of the function and the depth, if the program has functions.
    call: Option<usize>,
}

impl Layout {
    /// A longer instruction sticks out of its column, so that it cannot widen every line.
    const WIDEST_INSTRUCTION: usize = 40;
    /// What stands before an instruction whose φs are done, as in the course's rule `pPhi1`.
    const NO_PHIS: &str = "[] ";

    /// The layout for the steps of `listing`.
    pub fn new(listing: &Listing) -> Self {
        let mut layout = Self { label: 0, instruction: 0, call: None };
        for (id, function) in &listing.functions {
            let printer = Printer::new(listing, id);
            for line in &function.lines {
                let marker = if line.phis.is_empty() { 0 } else { Self::NO_PHIS.len() };
                let statement = marker + printer.statement(&line.statement).to_string().width();
                let widest = line
                    .phis
                    .iter()
                    .map(|phi| printer.phi(phi).to_string().width())
                    .fold(statement, usize::max);
                layout.instruction = layout.instruction.max(widest.min(Self::WIDEST_INSTRUCTION));
                layout.label = layout.label.max(printer.label(line.last_label()).to_string().width());
            }
            let call = listing
                .function_name(id)
                .map(|name| (name.width() + "[99]".len()).min(Self::WIDEST_INSTRUCTION));
            layout.call = layout.call.max(call);
        }
        layout
    }

    /// The state that `step` started from, its rule, and what changed. `machine` has just taken it.
    pub fn line(&self, step: &Step, machine: &Machine, with_environment: bool) -> String {
        let mut line = String::new();
        if let Some(width) = self.call {
            let call =
                step.function.as_ref().map_or("main".to_owned(), |name| format!("{name}[{}]", step.depth));
            line = padded(&call, width) + "  ";
        }
        let marker = if step.rule == Rule::Phi1 { Self::NO_PHIS } else { "" };
        let instruction = padded(&format!("{marker}{}", step.instruction), self.instruction);
        let (Step { label_name: label, from_name: from, rule, .. }, width) = (step, self.label);
        let mut changes = changes(step, machine);
        if with_environment {
            changes = format!("{}  {{{}}}", padded(&changes, 20), bindings(machine.environment()));
        }
        let _ = write!(line, "{label:>width$}: {instruction}  from {from:<width$}  --> {rule:<9}  {changes}");
        line.truncate(line.trim_end().len());
        line
    }
}

fn changes(step: &Step, machine: &Machine) -> String {
    let writes = bindings(step.writes.iter().map(|(name, value)| (name.as_str(), *value)));
    match step {
        Step { rule: Rule::Call, .. } => {
            format!("enters {}({writes})", machine.function().unwrap_or_default())
        }
        Step { divergence: Some(parted), .. } => format!("{writes}, but {} in parallel", parted.parallel),
        Step { rule: Rule::Phi2, writes, .. } if writes.is_empty() => "no value".to_owned(),
        Step { store: Some(store), .. } => format!("{}[{}] = {}", store.array, store.index, store.value),
        Step { output: Some(output), .. } => format!("prints \"{output}\""),
        Step { result: Some(result), .. } => format!("result {result}"),
        _ => writes,
    }
}

fn bindings<'a>(bindings: impl Iterator<Item = (&'a str, Word)>) -> String {
    bindings.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

fn padded(text: &str, width: usize) -> String {
    text.to_owned() + &" ".repeat(width.saturating_sub(text.width()))
}

/// `label`, `from`, `rule` and `writes`, and then whatever else applies to `step`.
pub fn json(step: &Step, machine: &Machine, with_environment: bool) -> Json {
    let writes: Json = step.writes.iter().map(|(name, value)| (name.as_str(), word(*value))).collect();
    let mut object = json!({ "label": step.label_name, "from": step.from_name, "rule": step.rule.to_string(), "writes": writes });
    let store = step
        .store
        .map(|store| json!({ "array": word(store.array), "index": store.index, "value": word(store.value) }));
    let optional = [
        ("function", step.function.as_deref().map(Json::from)),
        ("depth", (step.depth > 0).then(|| step.depth.into())),
        ("store", store),
        ("output", step.output.as_deref().map(Json::from)),
        ("result", step.result.map(|result| result.as_number().into())),
        ("parallel", step.divergence.as_ref().map(|parted| word(parted.parallel))),
        (
            "environment",
            with_environment
                .then(|| machine.environment().map(|(name, value)| (name, word(value))).collect()),
        ),
    ];
    for (key, value) in optional.into_iter().filter_map(|(key, value)| Some((key, value?))) {
        object[key] = value;
    }
    object
}

fn word(word: Word) -> Json {
    match word {
        Word::Number(number) => number.into(),
        array => array.to_string().into(),
    }
}
