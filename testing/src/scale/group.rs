//! A few random statements, repeated many times, as a tool that writes programs would repeat them.
//!
//! In the text of a group, `#` stands for the number of the repeat, `@` for the one before and `$` for
//! the one after. The repeats share `s`, `t`, `ok` and two arrays, and each has a `v#` and an `f#` of its own.

use std::fmt;

use crate::Choices;

const HELPERS: &str = "\
func less(x: int, y: int) bool { return x < y; }
func least(x: int, y: int) int { if x < y { return x; } return y; }
func f0(x: int) int { return x; }
";
const START: &str = "\
s = input; t = 0; v0 = input; ok = input != 0; a = int[4]; rows = [int][2]; rows[0] = a; rows[1] = int[4];
";

/// What stands before and after all the repeats. The first is the main program itself.
const SETTINGS: [(&str, &str); 4] = [
    ("", "return s + t;"),
    ("round = 0; while round < 2 { round = round + 1;", "} return s + t;"),
    ("if input < 9 {", "} return s + t;"),
    ("while true {", "break; } return s + t;"),
];
const FUNCTIONS: [&str; 3] =
    ["return x + #;", "if x == # { return $; } return f@(x);", "return least(x, #) * 3;"];
const VALUES: [&str; 12] = [
    "s",
    "s",
    "$",
    "#",
    "t",
    "input",
    "v@",
    "s + 1",
    "a[1]",
    "rows[input % 2][3]",
    "t / (input + 3)",
    "f#(s)",
];
const CONDITIONS: [&str; 9] =
    ["ok", "ok", "!ok", "s == #", "s == #", "input != #", "t < v#", "less(s, #)", "a[2] > t"];

/// Random statements to repeat.
#[derive(Clone, Debug)]
pub struct Group {
    statements: String,
    function: &'static str,
    setting: (&'static str, &'static str),
    /// Whether every `v#` is read after the last repeat, and so stays alive through the others.
    keeps_values: bool,
    /// Whether every `v#` is also assigned before the first repeat, and so needs a φ wherever repeats are skipped.
    declares_values: bool,
}

impl Group {
    /// Draws a group.
    pub fn random(choices: &mut Choices) -> Self {
        let setting = *choices.pick(&SETTINGS);
        let first = format!("v# = {}; ", value(choices));
        let statements = first + &block(choices, 2, setting.0.contains("while"));
        Self {
            statements,
            function: choices.pick::<&str>(&FUNCTIONS),
            setting,
            keeps_values: choices.chance(40),
            declares_values: choices.chance(30),
        }
    }

    /// The text of a program that repeats the group so many times. It grows in proportion.
    pub fn program(&self, repeats: usize) -> String {
        let repeated = |text: &str| -> String {
            let numbered = |n: usize| {
                let [before, this, after] = [n - 1, n, n + 1].map(|number| number.to_string());
                text.replace('@', &before).replace('#', &this).replace('$', &after)
            };
            (1..=repeats).map(numbered).collect()
        };
        let if_used = |name, text| if self.statements.contains(name) { text } else { String::new() };
        let functions = if_used("f#(", repeated(&format!("func f#(x: int) int {{ {} }}\n", self.function)));
        let wide = if_used("wide(", format!("func wide(x: int) {{ print(x{}); }}\n", repeated(", #")));
        let body = repeated(&format!("{}\n", self.statements));
        let kept = if self.keeps_values { repeated("t = t + v#;\n") } else { String::new() };
        let declared = if self.declares_values { repeated("v# = input;\n") } else { String::new() };
        let (before, after) = self.setting;
        format!("{HELPERS}{functions}{wide}{START}{declared}{before}\n{body}{kept}{after}\n")
    }
}

/// The statements, with what stands around their repeats.
impl fmt::Display for Group {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let kept = if self.keeps_values { " ⟨t = t + v#;⟩" } else { "" };
        let declared = if self.declares_values { "⟨v# = input;⟩ " } else { "" };
        write!(formatter, "{declared}{} ⟨{}⟩{kept} {}", self.setting.0, self.statements, self.setting.1)
    }
}

fn block(choices: &mut Choices, depth: usize, in_loop: bool) -> String {
    // One statement is the most common, since a chain of tests is broken by anything in between.
    let count = *choices.pick(&[1, 1, 1, 2, 2, 3]);
    (0..count).map(|_| statement(choices, depth, in_loop)).collect::<Vec<_>>().join(" ")
}

fn statement(choices: &mut Choices, depth: usize, in_loop: bool) -> String {
    let inner = |choices: &mut Choices| block(choices, depth - 1, in_loop);
    match choices.below(if depth == 0 { 8 } else { 16 }) {
        0 | 1 => format!("s = {};", value(choices)),
        2 => format!("{} = {};", choices.pick(&["t", "v#", "a[1]", "rows[1][2]"]), value(choices)),
        3 | 4 => format!("ok = {};", condition(choices)),
        5 => format!("print({});", value(choices)),
        6 => choices.pick(&["held = s; s = t; t = held;", "if input == # { wide(s); }", "nop;"]).to_string(),
        7 => {
            let jumps = if in_loop { &["return s;", "break;", "continue;"][..] } else { &["return s;"] };
            format!("if {} {{ {} }}", condition(choices), choices.pick(jumps))
        }
        8..=10 => format!("if {} {{ {} }}", condition(choices), inner(choices)),
        11..=13 => {
            format!("if {} {{ {} }} else {{ {} }}", condition(choices), inner(choices), inner(choices))
        }
        _ => {
            let i = format!("i{depth}_#");
            let test = match choices.below(3) {
                0 => format!("{i} < {}", choices.pick(&["input", "input", "3"])),
                1 => format!("{i} < 3 && ({})", condition(choices)),
                _ => format!("{i} < 1 || {i} < 3 && ({})", condition(choices)),
            };
            format!("{i} = 0; while {test} {{ {i} = {i} + 1; {} }}", block(choices, depth - 1, true))
        }
    }
}

fn value(choices: &mut Choices) -> String {
    let (first, second) = (choices.pick(&VALUES), choices.pick(&VALUES));
    match choices.below(6) {
        0 => format!("{first} {} {second}", choices.pick(&["+", "-", "*"])),
        1 => format!("least({first}, {second})"),
        _ => first.to_string(),
    }
}

fn condition(choices: &mut Choices) -> String {
    let (first, second) = (choices.pick(&CONDITIONS), choices.pick(&CONDITIONS));
    if choices.chance(40) {
        format!("{first} {} {second}", choices.pick(&["&&", "||"]))
    } else {
        first.to_string()
    }
}
