//! Loops that leave early. Random elements would stop them at once, so the arrays are prepared first.

use super::{WIDTHS, body::Body};
use crate::Choices;

/// What a loop looks for.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// What holds until it is found.
    goes_on: &'static str,
    /// A statement that makes that hold at `i`.
    clear: &'static str,
    /// A statement that makes it fail at `i`.
    plant: &'static str,
}

const SEARCHES: [Search; 7] = [
    Search { goes_on: "a[i] != k + 77777", clear: "", plant: "a[i] = k + 77777;" },
    Search { goes_on: "a[i] == b[i]", clear: "b[i] = a[i];", plant: "b[i] = b[i] + 4294967296;" },
    Search { goes_on: "a[i] < 1000", clear: "a[i] = a[i] % 1000;", plant: "a[i] = 1000;" },
    Search { goes_on: "a[i] <= a[i + 1]", clear: "a[i] = i / 3 - 9;", plant: "a[i] = 9223372036854775807;" },
    Search { goes_on: "a[i] % 3 != 1 || b[i] < k", clear: "a[i] = i * 3;", plant: "a[i] = 7; b[i] = k;" },
    Search { goes_on: "!q[i]", clear: "", plant: "q[i] = true;" },
    Search { goes_on: "p[i] == q[i]", clear: "q[i] = p[i];", plant: "q[i] = !q[i];" },
];

impl Search {
    pub(super) fn random(choices: &mut Choices) -> Self {
        *choices.pick(&SEARCHES)
    }

    /// The statements that prepare the arrays, and the loop up to its step. It counts from `first` while `test` holds.
    pub(super) fn text(
        &self,
        choices: &mut Choices,
        body: &Body,
        first: i64,
        test: &str,
    ) -> (String, String) {
        let Self { goes_on, clear, plant } = self;
        let mut before = String::new();
        if !clear.is_empty() {
            before = format!("i = 0;\nwhile i < len(c) {{\n{clear}\ni = i + 1;\n}}\n");
        }
        // Of two finds, the first must win.
        for _ in 0..choices.weighted(&[(5, 1), (2, 0), (2, 2)]) {
            let round = match choices.below(4) {
                0 => body.rounds - 1,
                1 => choices.int(0..=body.rounds),
                _ => choices.pick(&WIDTHS) + choices.int(-1..=1),
            };
            before += &format!("i = {};\n{plant}\n", first + round.min(body.rounds - 1).max(0) * body.step);
        }
        let heading = match choices.below(10) {
            0..=3 => format!("while {test} && ({goes_on}) {{\n"),
            4..=6 => format!("while {test} {{\nif !({goes_on}) {{ break; }}\n"),
            7 => format!("while {test} {{\nif !({goes_on}) {{ print(i); return; }}\n"),
            // Only a find keeps these two within bounds.
            8 => format!("while i < len(a) + 9 && ({goes_on}) {{\n"),
            _ => format!("while {goes_on} {{\n"),
        };
        let statements = &body.statements;
        if choices.chance(20) {
            return (before, format!("while {test} {{\n{statements}if !({goes_on}) {{ break; }}\n"));
        }
        (before, heading + statements)
    }
}
