//! Random loops over tables, with the invariant rows, flags and handed-on values that the loop passes
//! look for and that programs drawn from the whole language seldom have. `KERNELS=5000` tries that many.

use std::{collections::BTreeSet, convert::Infallible, env};

use simp_compiler::{
    opt::{self, Level, PASSES},
    pipeline::Language,
};
use simp_testing::{Case, Choices, Verdict};

use super::{optimized, options};

fn value(choices: &mut Choices, depth: usize) -> String {
    let row = *choices.pick(&["i", "i", "k", "0", "i - k", "input"]);
    let column = *choices.pick(&["j", "j", "k", "j + 1", "j + k - 1", "i"]);
    match choices.below(if depth == 0 { 5 } else { 8 }) {
        0 | 1 => format!("d[{row}][{column}]"),
        2 | 3 => choices.pick(&["x", "y", "i", "j", "k", "2", "-1", "len(a)", "7 / k", "i * k"]).to_string(),
        4 => format!("a[{column}]"),
        _ => format!(
            "({} {} {})",
            value(choices, depth - 1),
            choices.pick(&["+", "+", "-", "*"]),
            value(choices, depth - 1)
        ),
    }
}

fn condition(choices: &mut Choices, depth: usize) -> String {
    match choices.below(if depth == 0 { 4 } else { 7 }) {
        0 => format!("j % 2 == {}", choices.below(2)),
        1 => choices.pick(&["flag", "!flag", "j < i", "x > y"]).to_string(),
        2 | 3 => {
            format!("{} {} {}", value(choices, 0), choices.pick(&["<", ">=", "==", "!="]), value(choices, 0))
        }
        _ => format!(
            "({} {} {})",
            condition(choices, depth - 1),
            choices.pick(&["&&", "||"]),
            condition(choices, depth - 1)
        ),
    }
}

fn statement(choices: &mut Choices, depth: usize) -> String {
    match choices.below(if depth == 0 { 9 } else { 15 }) {
        0..=2 => format!("d[{}][j] = {};", choices.pick(&["i", "k", "0"]), value(choices, 1)),
        3 => format!("x = {};", value(choices, 2)),
        4 => format!("t = y + {}; x = y; y = t;", choices.pick(&["x", "x", "a[j]"])),
        5 => format!("print({});", value(choices, 1)),
        6 => format!("flag = {};", condition(choices, 1)),
        7 => choices
            .pick(&["a[j] = x;", "a[k] = y;", "d[k] = a;", "if x == 3 { free a; }", "if x < y { break; }"])
            .to_string(),
        8 => format!("if k > {} {{ y = x / (k + {}); }}", choices.int(-2..=1), choices.int(0..=2)),
        _ => format!(
            "if {} {{ {} }} else {{ {} }}",
            condition(choices, 1),
            statement(choices, depth - 1),
            statement(choices, depth - 1)
        ),
    }
}

fn kernel(choices: &mut Choices) -> String {
    let mut text = String::from(
        "a = int[6]; d = [int][3]; d[0] = int[6]; d[1] = int[6]; d[2] = int[6];
         d[1][2] = input; a[1] = 3; k = input % 3; x = 1; y = input; flag = false; i = 1;
         while i < 3 + input / 4 {\n",
    );
    for _ in 0..=choices.below(2) {
        let body: String = (0..=choices.below(2)).map(|_| statement(choices, 2)).collect();
        let test = choices.pick(&[
            "j < 4",
            "j < 4 + k / 3",
            "j < 4 + k / 3",
            "j <= i",
            "j < input",
            "!flag && j < 4",
        ]);
        text += &format!("j = 0; while {test} {{ {body} j = j + 1; }}\n");
    }
    text + "i = i + 1; } print(x, y, flag, d[0][1], d[1][2], d[2][0]);"
}

#[test]
fn random_kernels_behave_the_same_and_give_every_loop_pass_work() {
    let count = env::var("KERNELS").map_or(60, |count| count.parse().unwrap());
    let mut busy = BTreeSet::new();
    for seed in 0..count {
        let choices = &mut Choices::from_seed(seed);
        let text = kernel(choices);
        let mut shuffled = options("copy-prop");
        shuffled.passes.extend((0..8).map(|_| choices.pick(PASSES)));
        let case = Case {
            options: vec![options("-O2"), shuffled],
            ..Case::new(&text, Language::Simp, [0, 1, 2, 4, -1])
        };
        assert!(
            matches!(case.check().unwrap_or_else(|fault| panic!("{text}\n{fault}")), Verdict::Agreed(_)),
            "{text}"
        );

        let Ok(()) = opt::run(&mut optimized("-O0", &text), &Level::O2.passes(), |report, _| {
            busy.extend(report.changed.then_some(report.name));
            Ok::<_, Infallible>(())
        });
    }
    for pass in ["full-unroll", "rotate", "thread-jumps", "licm", "version", "peel"] {
        assert!(busy.contains(pass), "{pass} never changed anything");
    }
}
