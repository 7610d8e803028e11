//! Programs of plain loops over arrays, which machine code runs in vectors.
//!
//! They aim at the edges of that: a count of rounds just around a whole number of vectors, arrays that are
//! each other's aliases, stores that a later round reads, sums that wrap, and one round too many.

mod body;
mod search;

use super::expression::awkward_number;
use crate::{Case, Choices};
use body::Body;
use simp_compiler::pipeline::Language;

/// The rounds of a vector, or of a few vectors, on some processor.
const WIDTHS: [i64; 8] = [64, 32, 64, 16, 128, 8, 4, 1];
/// The rounds of many vectors. Such loops are slow to check, so they have few statements.
const LONG: [i64; 4] = [256, 192, 256, 512];
/// The most rounds of all the calls together, which keeps a run within the steps of the differential check.
const MOST_ROUNDS: i64 = 800;

const PARAMETERS: &str =
    "a: [int], b: [int], c: [int], p: [bool], q: [bool], rows: [[int]], k: int, zero: int";

impl Case {
    /// A random program of plain loops over arrays, at two levels.
    pub fn array_loops(choices: &mut Choices) -> Self {
        let mut case = Self::new(program(choices, 30), Language::Simp, [super::input(choices)]);
        case.options.remove(choices.below(2));
        case
    }
}

/// The text of such a program. Its loops are [`LONG`] `percent_long` times in a hundred.
pub(super) fn program(choices: &mut Choices, percent_long: usize) -> String {
    let sizes = if choices.chance(percent_long) { &LONG[..] } else { &WIDTHS[..] };
    let size = *choices.pick(sizes);
    let (mut loops, mut rounds_left) = (Vec::new(), MOST_ROUNDS);
    for _ in 0..=choices.below(3) {
        let rounds = (size + choices.weighted(&[(3, 0), (3, 1), (3, -1), (1, 2), (1, 3), (1, -2)])).max(0);
        if rounds <= rounds_left {
            let body = Body::random(choices, rounds, rounds_left);
            rounds_left -= body.all_rounds();
            loops.push(body);
        }
    }
    let length = loops.iter().map(Body::span).fold(1, i64::max);

    let (mut text, mut calls) = (String::new(), String::new());
    for (number, body) in loops.iter().enumerate() {
        text += &format!("func loop{number}({PARAMETERS}) {{\n{}}}\n", body.text(choices, length));
        calls += &call(choices, number);
        if body.all_rounds() <= rounds_left && choices.chance(30) {
            rounds_left -= body.all_rounds();
            calls += &call(choices, number);
        }
    }
    text + &arrays(choices, length) + &calls + CHECKSUM
}

/// Makes the arrays, and `zero`, which no optimizer knows to be 0: `input * (input + 1)` is even.
fn arrays(choices: &mut Choices, length: i64) -> String {
    let [a, b] = [(); 2].map(|()| element(choices));
    let (length, shortfall) = (hidden(choices, length), i64::from(choices.chance(4)));
    let rows = ["a", "b", "c"].map(|own| if choices.chance(20) { *choices.pick(&["a", "b"]) } else { own });
    let rows: String = (0..).zip(rows).map(|(row, array)| format!("rows[{row}] = {array};\n")).collect();
    let free = if choices.chance(2) { "free b;\n" } else { "" };
    format!(
        "zero = (input * input + input) % 2 * input;
a = int[{length}];
b = int[{length}];
c = int[{length} - {shortfall}];
p = bool[{length}];
q = bool[{length}];
rows = [int][3];
{rows}x = input;
i = 0;
while i < len(a) {{
x = x * 6364136223846793005 + 1442695040888963407;
a[i] = {a};
b[i] = {b};
p[i] = x > 0;
i = i + 1;
}}
{free}"
    )
}

/// What an array starts with, made from the random number `x`: few values, any value, or those around an edge.
fn element(choices: &mut Choices) -> String {
    match choices.below(6) {
        0 | 1 => format!("x % {}", choices.pick(&[1001, 7, 3, 1_000_000_007, 4_294_967_311_i64])),
        2 => "x % 501 + 500".into(),
        3 => "x".into(),
        4 => format!("x % 3 + {}", awkward_number(choices)),
        _ => format!("i * {} - 40", choices.pick(&[1, -1, 1_i64 << 26, 1 << 46])),
    }
}

fn call(choices: &mut Choices, number: usize) -> String {
    let ints =
        [(8, "a, b, c"), (2, "b, c, a"), (2, "a, a, c"), (2, "a, b, a"), (1, "a, b, b"), (2, "a, a, a")];
    let (ints, bools) = (choices.weighted(&ints), choices.weighted(&[(4, "p, q"), (1, "q, p"), (1, "p, p")]));
    let k = if choices.chance(25) { awkward_number(choices) } else { choices.int(-2..=20) };
    format!("loop{number}({ints}, {bools}, rows, {}, zero);\n", hidden(choices, k))
}

/// `number` as an expression, which the optimizer may or may not be able to fold.
fn hidden(choices: &mut Choices, number: i64) -> String {
    if choices.chance(50) { format!("({number} + zero)") } else { number.to_string() }
}

const CHECKSUM: &str = "i = 0;
while i < len(c) {
x = ((x * 31 + a[i]) * 31 + b[i]) * 31 + c[i];
if p[i] { x = x + 1; }
if q[i] { x = x + 2; }
i = i + 1;
}
return x;
";
