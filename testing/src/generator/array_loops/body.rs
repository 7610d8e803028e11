//! One loop over arrays: its statements first, and then bounds that just fit their accesses.

use super::{hidden, search::Search};
use crate::{
    Choices,
    generator::expression::{COMPARISONS, awkward_number},
};

/// How far apart the accesses of an update in place are.
const DISTANCES: [i64; 17] = [1, 0, 2, 3, 4, 5, 7, 8, 9, 31, 32, 33, 63, 64, 65, 255, 256];
/// The most rounds of a loop that may have many statements, or leave gaps.
const FEW_ROUNDS: i64 = 150;

/// A loop whose counter is `i`. It may lie in a loop over two rows, whose counter is `row`.
pub(super) struct Body {
    pub(super) rounds: i64,
    /// What each round adds to the counter.
    pub(super) step: i64,
    has_rows: bool,
    /// The least and the greatest that an access adds to the counter.
    reach: (i64, i64),
    /// Each variable that outlives the loop, and what it starts as.
    results: Vec<(String, String)>,
    pub(super) statements: String,
    search: Option<Search>,
}

impl Body {
    /// A loop of `rounds`, which is repeated for each row only if `most_rounds` allows.
    pub(super) fn random(choices: &mut Choices, rounds: i64, most_rounds: i64) -> Self {
        let step = choices.weighted(&[(16, 1), (3, -1), (usize::from(rounds <= FEW_ROUNDS), 2)]);
        let has_rows = 2 * rounds <= most_rounds && choices.chance(20);
        let (results, statements) = (Vec::new(), String::new());
        let mut body = Self { rounds, step, has_rows, reach: (0, 0), results, statements, search: None };
        let mut count = choices.weighted(&[(6, 1), (3, 2), (usize::from(rounds <= FEW_ROUNDS), 4)]);
        if choices.chance(25) {
            body.search = Some(Search::random(choices));
            body.reach.1 = 1;
            count = choices.weighted(&[(2, 0), (1, 1)]);
        }
        for _ in 0..count {
            let statement = body.statement(choices);
            body.statements += &(statement + "\n");
        }
        body
    }

    /// The rounds of one call.
    pub(super) fn all_rounds(&self) -> i64 {
        self.rounds * (1 + i64::from(self.has_rows))
    }

    /// The length of the shortest arrays that hold all its accesses.
    pub(super) fn span(&self) -> i64 {
        (self.rounds - 1).max(0) * self.step.abs() + 1 + self.reach.1 - self.reach.0
    }

    /// The statements that run it on arrays of `length`. It touches one of their ends, or passes that by one.
    pub(super) fn text(&self, choices: &mut Choices, length: i64) -> String {
        let slack = length - self.span();
        let least = choices.weighted(&[(12, 0), (12, slack), (1, -1), (2, slack + 1)]) - self.reach.0;
        let first = if self.step > 0 { least } else { least + self.rounds - 1 };
        let end = first + self.rounds * self.step;
        let (operator, bound) = match (choices.below(6), self.step > 0) {
            (0..=3, true) => ("<", end),
            (0..=3, false) => (">", end),
            (4, true) => ("<=", end - 1),
            (4, false) => (">=", end + 1),
            _ => ("!=", end),
        };
        let test = format!("i {operator} {}", hidden(choices, bound));
        let (before, round) = match &self.search {
            Some(search) => search.text(choices, self, first, &test),
            None => (String::new(), format!("while {test} {{\n{}", self.statements)),
        };
        let start = hidden(choices, first);
        let mut text = format!("i = {start};\n{round}i = i + {};\n}}\n", self.step);
        if self.has_rows {
            text = format!("i = 0;\nrow = 0;\nwhile row < 2 + zero {{\n{text}row = row + 1;\n}}\n");
        }
        let starts: String =
            self.results.iter().map(|(name, start)| format!("{name} = {start};\n")).collect();
        let results: String = self.results.iter().map(|(name, _)| format!(", {name}")).collect();
        format!("{before}{starts}{text}print(i{results});\n")
    }

    fn statement(&mut self, choices: &mut Choices) -> String {
        let (place, value) = (self.element(choices), self.int(choices, 2));
        match choices.below(27) {
            0..=3 => format!("{place} = {value};"),
            4 => format!("{place} = {};", self.element(choices)),
            5 => format!("{place} = {place} {} {value};", choices.pick(&["+", "-", "*"])),
            6..=8 => self.update_in_place(choices),
            9 => format!("if {} {{ {place} = {value}; }}", self.bool(choices, 1)),
            10 => {
                let (condition, other) = (self.bool(choices, 1), self.int(choices, 1));
                format!("if {condition} {{ {place} = {value}; }} else {{ {place} = {other}; }}")
            }
            11 => {
                let (comparison, limit) = (choices.pick(&COMPARISONS), self.int(choices, 0));
                format!("v = {value}; if v {comparison} {limit} {{ v = {limit}; }} {place} = v;")
            }
            12 => format!("v = {place}; {place} = {0}; {0} = v;", self.element(choices)),
            13 | 14 => format!("{} = {};", self.flag(choices), self.bool(choices, 1)),
            15..=17 => {
                // The last two only look like sums: their order matters.
                let operation = choices.weighted(&[(8, "+"), (2, "-"), (1, "* 3 +"), (1, "/ 2 +")]);
                let sum = self.result(choices);
                let show = if choices.chance(10) { format!(" {place} = {sum};") } else { String::new() };
                format!("{sum} = {sum} {operation} {value};{show}")
            }
            18 | 19 => {
                let (count, condition) = (self.result(choices), self.bool(choices, 1));
                format!("if {condition} {{ {count} = {count} + {}; }}", choices.pick(&["1", &value]))
            }
            20..=22 => {
                let (best, comparison) = (self.result(choices), choices.pick(&COMPARISONS[..4]));
                let value = if choices.chance(60) { place } else { value };
                let note = if choices.chance(20) { self.result(choices) + " = i; " } else { String::new() };
                format!("if {value} {comparison} {best} {{ {best} = {value}; {note}}}")
            }
            23 => {
                let (best, comparison) = (self.result_from("0"), choices.pick(&COMPARISONS[..4]));
                format!("if a[i] {comparison} a[{best}] {{ {best} = i; }}")
            }
            24 => {
                let (flag, condition) = (self.result_from("false"), self.bool(choices, 1));
                format!("if {condition} {{ {flag} = {}; }}", choices.weighted(&[(3, "true"), (1, "p[i]")]))
            }
            25 => format!("{0} = {0} * ({value} * 2 + 1);", self.result_from("1")),
            // What the last round computed, which the next may read.
            _ => format!("{place} = {0}; {0} = {value};", self.result(choices)),
        }
    }

    /// A store near a load of the same array, or of one that may be its alias.
    fn update_in_place(&mut self, choices: &mut Choices) -> String {
        let distance = choices.pick(&DISTANCES[..if self.rounds <= FEW_ROUNDS { 15 } else { 17 }]);
        let offset = distance * choices.pick(&[-1, 1]);
        let index = self.index_at(choices, offset);
        let (source, value) = (choices.pick(&["a", "a", "b"]), self.int(choices, 1));
        match choices.below(4) {
            0 => format!("a[i] = {source}[{index}];"),
            1 => format!("a[{index}] = {source}[i] + {value};"),
            2 => format!("p[i] = !{}[{index}];", choices.pick(&["p", "q"])),
            _ => format!("a[i] = a[i] + {source}[{index}] - {value};"),
        }
    }

    fn result(&mut self, choices: &mut Choices) -> String {
        let start = *choices.pick(&["0", "k", "9223372036854775807", "-9223372036854775807"]);
        self.result_from(start)
    }

    fn result_from(&mut self, start: &str) -> String {
        let name = format!("r{}", self.results.len());
        self.results.push((name.clone(), start.into()));
        name
    }

    fn reaches(&mut self, offset: i64) {
        self.reach = (self.reach.0.min(offset), self.reach.1.max(offset));
    }

    fn index_at(&mut self, choices: &mut Choices, offset: i64) -> String {
        self.reaches(offset);
        format!("i + {}", hidden(choices, offset))
    }

    fn index(&mut self, choices: &mut Choices) -> String {
        match choices.below(40) {
            0..=27 => "i".into(),
            28..=35 => {
                let offset = *choices.pick(&[-1, 1, -2, 2]);
                self.index_at(choices, offset)
            }
            36 | 37 if self.has_rows => {
                let width = *choices.pick(&DISTANCES[..12]);
                self.reaches(width);
                format!("row * {} + i", hidden(choices, width))
            }
            // One element, which some round may store to.
            36 | 37 => "len(a) / 2".into(),
            38 => "len(a) - 1 - i".into(),
            _ => "i / 2".into(),
        }
    }

    fn element(&mut self, choices: &mut Choices) -> String {
        let array = match choices.chance(if self.has_rows { 60 } else { 4 }) {
            true if self.has_rows => choices.pick(&["rows[row]", "rows[row + 1]"]),
            true => choices.pick(&["rows[zero]", "rows[2]"]),
            false => choices.pick(&["a", "b", "c", "a"]),
        };
        format!("{array}[{}]", self.index(choices))
    }

    fn flag(&mut self, choices: &mut Choices) -> String {
        format!("{}[{}]", choices.pick(&["p", "q"]), self.index(choices))
    }

    fn int(&mut self, choices: &mut Choices, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1).filter(|_| !choices.chance(25)) else {
            return match choices.below(12) {
                0..=6 => self.element(choices),
                7 => "i".into(),
                8 => "k".into(),
                9 => awkward_number(choices).to_string(),
                _ => choices.int(-3..=9).to_string(),
            };
        };
        let left = self.int(choices, depth);
        if !choices.chance(30) {
            return format!("({left} {} {})", choices.pick(&["+", "-", "*", "+"]), self.int(choices, depth));
        }
        let divisor = match choices.below(16) {
            0..=9 => choices.pick(&[4, 2, 3, 7, 10, 256, 1000, 1_000_000_007, -1, -4, -7, 1]).to_string(),
            10..=12 => Some(awkward_number(choices)).filter(|&it| it != 0).unwrap_or(5).to_string(),
            // These two may be 0.
            13 | 14 => "k".into(),
            _ => self.element(choices),
        };
        format!("({left} {} {divisor})", choices.pick(&["/", "%"]))
    }

    fn bool(&mut self, choices: &mut Choices, depth: usize) -> String {
        match choices.below(if depth == 0 { 8 } else { 12 }) {
            0..=4 => {
                format!(
                    "{} {} {}",
                    self.element(choices),
                    choices.pick(&COMPARISONS),
                    self.int(choices, depth)
                )
            }
            5 => format!("{} % {} == 0", self.element(choices), choices.pick(&[2, 3])),
            6 => self.flag(choices),
            7 => format!("!{}", self.flag(choices)),
            8 => format!("{} {} {}", self.flag(choices), choices.pick(&["==", "!="]), self.flag(choices)),
            // The test keeps an access in bounds that would not be in every round.
            9 => format!("i + 3 < len(a) && a[i + 3] > {}", self.int(choices, 0)),
            _ => format!(
                "({}) {} ({})",
                self.bool(choices, 0),
                choices.pick(&["&&", "||"]),
                self.bool(choices, 0)
            ),
        }
    }
}
