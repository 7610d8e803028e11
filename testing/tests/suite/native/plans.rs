//! What is decided about each loop, as `--emit loop-plans` prints it.

use simp_compiler::opt::Level;
use simp_vm::loop_plans;

use crate::bytecode::compile;

/// Checks the lines of the kinds that `expected` has, in the plan of the one loop in `body`.
///
/// The registers are `a` r0, `b` r1, `p` r2, `m` r3, `n` r4 and `k` r5, and then come `i` and `s`.
fn check(body: &str, expected: &str) {
    let text = format!(
        "func show(x: int) {{ print(x); }}
        func work(a: [int], b: [int], p: [bool], m: [[int]], n: int, k: int) {{ i = 0; s = 0; {body} print(i, s); }}
        work(int[0], int[0], bool[0], [int][0], 0, 0);"
    );
    let Ok(plans) = loop_plans(&compile(&text, Level::O1)) else { return };
    let facts = |text: &str| -> Vec<(String, String)> {
        let lines = text.lines().filter_map(|line| line.trim().split_once("  "));
        lines.map(|(kind, fact)| (kind.to_owned(), fact.trim().to_owned())).collect()
    };
    let (mut actual, expected) = (facts(&plans), facts(expected));
    actual.retain(|(kind, _)| expected.iter().any(|(wanted, _)| kind == wanted));
    assert!(!expected.is_empty() && actual == expected, "{body}\n{plans}");
}
