//! The grade of one submission, and the forms in which grades are written.

use serde_json::{Value as Json, json};

use super::cost::{Cost, Yardstick};
use crate::{
    Cell, Choice, Diagnostic, Difference, Equivalence, Format, Severity, Source, Table, Verdict, printable,
    wording::counted,
};

/// The judgement on one submission.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grade {
    /// The name of the submission.
    pub file: String,
    /// The judgement.
    pub verdict: Verdict,
    /// Whether it is proved to behave as the reference does on every input, whatever its form.
    pub proved: bool,
    /// How many inputs showed nothing, as in [`Equivalence::skipped`](crate::Equivalence::skipped).
    pub skipped: usize,
    /// The reason, in one line.
    pub message: String,
    /// The input on which it differs or hits a limit.
    pub input: Option<i64>,
    /// What it and the reference do there, if they differ. The reference comes first.
    pub difference: Option<Difference>,
    /// The line of [`Self::diagnostic`].
    pub line: Option<usize>,
    /// Its first error, or why it could not be proved.
    pub diagnostic: Option<Diagnostic>,
    /// Its size and work.
    pub cost: Cost,
    /// Those of the reference.
    pub reference_cost: Cost,
}

/// The keys of JSON, which are also the columns of CSV.
const FIELDS: [&str; 13] = [
    "file",
    "verdict",
    "input",
    "message",
    "line",
    "expected",
    "actual",
    "size",
    "executed",
    "reference_size",
    "reference_executed",
    "proved",
    "skipped",
];

impl Grade {
    /// The grade of a file that cannot be read, for `reason`.
    pub fn unreadable(file: &str, reason: &str) -> Self {
        Self::new(file, Verdict::Unreadable, reason.to_owned())
    }

    /// The grade of a file that is no program, with its first `error`.
    pub fn rejected(source: &Source, error: Diagnostic) -> Self {
        Self::new(source.name(), Verdict::Rejected, String::new()).explained_by(source, error)
    }

    pub(super) fn new(file: &str, verdict: Verdict, message: String) -> Self {
        let (input, difference, line, diagnostic, cost, reference_cost) = Default::default();
        Self {
            file: file.to_owned(),
            verdict,
            proved: verdict == Verdict::Proved,
            skipped: 0,
            message,
            input,
            difference,
            line,
            diagnostic,
            cost,
            reference_cost,
        }
    }

    /// The grade that the comparison with the reference gives.
    pub(super) fn of(file: &str, found: &Equivalence) -> Self {
        let proof = if found.proved { "proved for every input; " } else { "" };
        let grade = Self::new(file, found.verdict(), format!("{proof}{}", found.summary()));
        let Equivalence { proved, skipped, .. } = *found;
        Self { proved, skipped, input: found.input(), difference: found.difference.clone(), ..grade }
    }

    /// This grade, with the fault that was found in the text, or the place where a proof got stuck.
    pub(super) fn explained_by(mut self, source: &Source, fault: Diagnostic) -> Self {
        self.line = fault.annotations.first().map(|first| source.location(first.span.start).line);
        self.message += match self.verdict {
            Verdict::Rejected => "",
            Verdict::Agrees if self.proved => "; but it is no SSA form of the task; ",
            Verdict::Agrees => "; not proved; ",
            _ => "; ",
        };
        self.message.extend(
            self.line.filter(|_| fault.severity == Severity::Error).map(|line| format!("line {line}: ")),
        );
        self.message += &fault.message.replace('\n', " ");
        Self { diagnostic: Some(fault), ..self }
    }

    /// Its line of `simpc grade --format json`.
    pub fn json(&self) -> String {
        format!("{}\n", FIELDS.into_iter().zip(self.fields()).collect::<Json>())
    }

    /// What `simpc grade --format csv` prints: a row for each of `grades`, with the fields of its JSON.
    pub fn csv(grades: &[Self]) -> String {
        let mut table = Table::new(FIELDS);
        table.rows = grades.iter().map(|grade| grade.fields().map(cell).into()).collect();
        table.written_as(Format::Csv).expect("every table can be CSV")
    }

    fn fields(&self) -> [Json; FIELDS.len()] {
        let outcome = |program: usize| json!(self.difference.as_ref().map(|it| &it.outcomes[program]));
        [
            json!(self.file),
            json!(self.verdict.name()),
            json!(self.input),
            json!(self.message),
            json!(self.line),
            outcome(0),
            outcome(1),
            json!(self.cost.size),
            json!(self.cost.executed),
            json!(self.reference_cost.size),
            json!(self.reference_cost.executed),
            json!(self.proved),
            json!(self.skipped),
        ]
    }
}

pub(super) fn table(reference: &str, yardstick: &Yardstick, grades: &[Grade]) -> Table {
    let row = |file: &str, verdict: &str, cost: Cost, message: &str| {
        [json!(file), json!(verdict), json!(cost.size), json!(cost.executed), json!(message)].map(cell).into()
    };
    let mut table = Table::new(["file", "verdict", "size", "executed", "message"]);
    table.rows.push(row(reference, "reference", yardstick.reference_cost, ""));
    table.rows.extend(grades.iter().map(|it| row(&it.file, it.verdict.name(), it.cost, &it.message)));

    let tally = Verdict::ALL.iter().filter_map(|&(verdict, name, _)| {
        let count = grades.iter().filter(|grade| grade.verdict == verdict).count();
        (count > 0).then(|| format!("{count} {name}"))
    });
    table.remarks.push(format!(
        "{}: {}.",
        counted(grades.len(), "submission"),
        tally.collect::<Vec<_>>().join(", ")
    ));
    if let Some(last) = yardstick.inputs.last() {
        let inputs = match yardstick.inputs.len() {
            1 => format!("on input {last}"),
            count => format!("summed over {count} inputs, from {} to {last}", yardstick.inputs[0]),
        };
        table.remarks.push(format!(
            "Size counts the instructions and φs, as written. Executed counts their steps, {inputs}."
        ));
    }
    table
}

fn cell(field: Json) -> Cell {
    /// A message may quote a line of output, which can be of any length.
    const MOST_CHARACTERS: usize = 1000;
    match field.as_str() {
        Some(text) => Cell::Text(printable(&text.chars().take(MOST_CHARACTERS).collect::<String>())),
        None if field.is_boolean() => Cell::Text(field.to_string()),
        None => field.as_i64().map_or(Cell::Empty, Cell::Number),
    }
}
