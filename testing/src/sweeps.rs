//! Programs whose loops sweep an array up to its ends, or just past them.
//!
//! Machine code checks such a loop once, in front. These programs aim at the edges of that proof:
//! counters that wrap, bounds near the ends of `int`, and arrays that are freed or replaced on the way.

use std::fmt::Write;

use crate::Choices;

/// Where a counter can start: at 0, or close to a limit of the arithmetic.
const ORIGINS: [i64; 9] = [0, 0, 0, 0, i64::MAX - 9, i64::MIN + 9, 1 << 31, 1 << 62, -(1 << 62)];

/// Shows what the loop has left in its counter and its arrays.
const CHECKSUM: &str = "total = total + i; k = 0;
    while k < len(a) { total = total * 3 + a[k]; if flags[k] { total = total + 1; } k = k + 1; }";

/// A random SIMP program of that kind. Its input must be small, since it serves to hide constants.
pub(crate) fn sweeping_program(choices: &mut Choices) -> String {
    let mut text = "func release(a: [int], now: bool) { if now { free a; } }\n".to_owned();
    let mut calls = String::new();
    for number in 0..=choices.below(3) {
        let (length, body) = sweep(choices);
        _ = writeln!(text, "func sweep{number}(a: [int], zero: int, depth: int) int {{");
        _ = writeln!(text, "if depth > 0 {{ return 1 + sweep{number}(a, zero, depth - 1); }}");
        _ = writeln!(text, "{body}return total;\n}}");
        let depth = choices.below(3);
        _ = writeln!(calls, "a = int[{length} + zero]; round = 0;");
        _ = writeln!(
            calls,
            "while round < 3 {{ print(sweep{number}(a, zero, {depth} + zero)); round = round + 1; }}"
        );
    }
    format!("{text}zero = input / 1000;\n{calls}")
}

/// The length of the array `a`, and a loop over it that adds up `total`.
fn sweep(choices: &mut Choices) -> (i64, String) {
    let (origin, rounds) = (*choices.pick(&ORIGINS), choices.int(0..=12) * *choices.pick(&[1, 1, 15]));
    let step = *choices.pick(&[1_i64, 1, 1, -1, -1, 2, -2, 3, -7]);
    let factor = *choices.pick(&[1_i64, 1, 1, -1, 2, -3, 0]);
    let spread = choices.int(0..=2);
    // The offset and the length fit the sweep exactly, until one of them is nudged.
    let span = (rounds - 1).max(0) * step * factor;
    let nudge = |choices: &mut Choices| i64::from(choices.chance(10));
    let offset = (-span).max(0) - nudge(choices);
    let length = span.abs() + spread + 1 - nudge(choices);

    let end = origin.wrapping_add(rounds * step);
    let (slack, last) = (choices.int(0..=step.abs() - 1) * step.signum(), end.wrapping_sub(step));
    let (operator, bound) = match (choices.below(5), step > 0) {
        (0, _) => ("!=", end),
        (1 | 2, true) => ("<=", last.wrapping_add(slack)),
        (1 | 2, false) => (">=", last.wrapping_add(slack)),
        (_, true) => ("<", end.wrapping_sub(slack)),
        (_, false) => (">", end.wrapping_sub(slack)),
    };
    // A factor that is too large by 2^63 gives the same index in every other round.
    let factor = if choices.chance(5) { factor.wrapping_add(i64::MIN) } else { factor };
    let [origin, bound, factor, offset] = [origin, bound, factor, offset].map(|it| hidden(it, choices));
    let index = match choices.below(4) {
        0 => "other".to_owned(),
        1 if choices.chance(30) => "other + len(rows[0]) - len(rows[1])".to_owned(),
        _ => format!("(i - {origin}) * {factor} + {offset}"),
    };
    let when = format!("total % 5 == {}", choices.below(12));
    let mut statements = vec![
        format!("total = total * 3 + a[{index}];"),
        format!("a[{index} + {spread}] = total + 1;"),
        choices
            .weighted(&[
                (12, ""),
                (2, "print(total);"),
                (2, "if WHEN { total = total + a[INDEX - 1]; }"),
                (2, "if WHEN { break; }"),
                (1, "if i != len(a) { total = total + a[INDEX + 1]; }"),
                (1, "if WHEN { i = i + 1; }"),
                (1, "if WHEN { free alias; }"),
                (1, "release(alias, WHEN);"),
                (1, "if WHEN { a = int[2]; }"),
                (1, "flags[INDEX] = WHEN;"),
                (1, "total = total + rows[0][INDEX]; if WHEN { rows[0] = int[3]; }"),
                (1, "total = total + rows[zero][INDEX];"),
            ])
            .replace("WHEN", &when)
            .replace("INDEX", &index),
    ];
    statements.rotate_left(choices.below(3));
    // Loops with one store have ways of their own: they may be a fill, or hand a value to the next round.
    let alone = [
        "a[INDEX] = depth - 3;",
        "flags[INDEX] = true;",
        "a[INDEX + SPREAD] = a[INDEX] * 3 + 1;",
        "a[INDEX] = alias[INDEX] + a[INDEX + SPREAD] % (len(a) - 3) + 1;",
        "if WHEN { a[INDEX + SPREAD] = a[INDEX] + 2; } total = total + 1;",
    ];
    if choices.chance(35) {
        statements = vec![
            choices
                .pick(&alone)
                .replace("WHEN", &when)
                .replace("INDEX", &index)
                .replace("SPREAD", &spread.to_string()),
        ];
    }
    let (statements, advance) =
        (statements.join("\n"), format!("i = i + ({step}); other = other + ({step}) * {factor};"));
    let test = format!("i {operator} {bound}");
    let repetition = match choices.below(6) {
        0 => format!("while true {{\n{statements}\n{advance}\nif !({test}) {{ break; }}\n}}"),
        1 => format!(
            "while true {{\ntotal = total + a[0];\nif !({test}) {{ break; }}\n{statements}\n{advance}\n}}"
        ),
        _ => format!("while {test} {{\n{statements}\n{advance}\n}}"),
    };
    let before = if choices.chance(3) { "free alias;" } else { "" };
    let arrays =
        "rows = [int][2]; rows[0] = a; rows[1] = int[len(a) + 1]; alias = rows[zero]; flags = bool[len(a)];";
    (
        length,
        format!("{arrays}\ntotal = 0; i = {origin}; other = {offset}; {before}\n{repetition}\n{CHECKSUM}\n"),
    )
}

/// `number` as an expression, which the optimizer may or may not be able to fold.
fn hidden(number: i64, choices: &mut Choices) -> String {
    let literal = if number < 0 { format!("-1 - {}", -(number + 1)) } else { number.to_string() };
    format!("({literal}{})", if choices.chance(50) { " + zero" } else { "" })
}
