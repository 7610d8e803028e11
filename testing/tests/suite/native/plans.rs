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
        a = int[1]; a[0] = -1; m = [int][1]; m[0] = a; work(a, a, bool[0], m, 0, 0);"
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

#[test]
fn guards_cover_what_moves_by_a_fixed_stride() {
    check(
        "while i < n { a[i + 1] = a[i] + b[k * i]; i = i + 1; }",
        "induction   r6, step 1
         test        r6 < r4
         load        @3 r0[r6], stride 1
         load        @5 r1[r5 * r6], stride r5
         store       @7 r0[r6 + 1], stride 1
         guard       r0[r6] to r0[r6 + 1], for @3 @7
         guard       r1[r5 * r6], for @5
         carried     r0[r6]",
    );
    check(
        "while i < n { a[i] = k; i = i + 1; }",
        "fill        r0[r6] = r5
         no vectors  a fill is quicker",
    );
    check(
        "while i < n && k > 0 { s = s + a[i] * b[k]; i = i + 1; k = k - 2; }",
        "induction   r5, step -2
         induction   r6, step 1
         test        r6 < r4
         test        r5 > 0
         guard       r0[r6], for @4
         guard       r1[r5], for @5",
    );
    check(
        "while i < n { if a[i] > k { break; } b[i] = a[i]; i = i + 1; }",
        "break       @3
         guard       r0[r6], for @2 @4
         guard       r1[r6], for @5",
    );
    check(
        "while i < n { show(a[i]); i = i + 1; }",
        "guard       r0[r6], for @2
         no vectors  @3 calls, prints or allocates",
    );
}

#[test]
fn a_row_is_an_array_while_the_loop_keeps_to_it() {
    check(
        "while i < n { m[k][i] = m[k + 1][i] + m[k + 1][i + 1]; i = i + 1; }",
        "guard       r3[r5] to r3[r5 + 1], for @2 @4 @7
         guard       r3[r5 + 1][r6] to r3[r5 + 1][r6 + 1], for @5 @9
         guard       r3[r5][r6], for @11
         dependence  r3[r5 + 1][r6] on r3[r5][r6], tested at run time
         dependence  r3[r5 + 1][r6 + 1] on r3[r5][r6], tested at run time",
    );
    check(
        "while i < n { m[k][i] = 1; m[i] = a; i = i + 1; }",
        "store       @3 an unknown element
         store       @4 r3[r6], stride 1
         guard       r3[r5], for @2
         guard       r3[r6], for @4",
    );
}

#[test]
fn an_access_that_may_be_beyond_an_end_keeps_its_check() {
    check(
        "while i < n { if i > 0 { s = s + a[i - 1]; } b[i] = s / k; i = i + 1; }",
        "hoisted     the header of r0
         hoisted     the reciprocal of r5
         guard       r1[r6], for @8",
    );
    check(
        "while i < n { s = s + a[i]; i = i + k; }",
        "no guard    no test tells in advance how many rounds it has",
    );
    check(
        "while i < n && a[i] == b[i] { i = i + 1; }",
        "no guard    the test for equality at @4 will most likely end it soon",
    );
    check(
        "while i < n { s = s + a[i]; free b; i = i + 1; }",
        "no guard    @5 may free an array
         no vectors  @5 may free an array",
    );
    check(
        "while i < n && i * i != k { s = s + a[i]; i = i + 1; }",
        "no guard    the test at @4 may end it, and cannot be counted",
    );
}

#[test]
fn vectors_carry_reductions_and_held_registers() {
    check(
        "while i < n { s = s + a[i]; if a[i] < k { k = a[i]; } i = i + 1; } print(k);",
        "reduction   r5, the least
         reduction   r7, a sum",
    );
    check("while i < n { if a[i] < a[s] { s = i; } i = i + 1; }", "held        r7");
    check(
        "while i < n { a[i + 40] = a[i] + a[i + 41] + b[i]; i = i + 1; }",
        "dependence  r0[r6] on r0[r6 + 40], tested at run time
         dependence  r1[r6] on r0[r6 + 40], tested at run time",
    );
    check(
        "while i < n { if p[i] { s = s + 1; } i = i + 1; }",
        "reduction   r7, a sum
         packed      eight rounds in a word",
    );
}

#[test]
fn a_loop_without_vectors_says_why() {
    check(
        "while i < n { a[i + 1] = a[i] + b[k * i]; i = i + 1; }",
        "no vectors  the index at @5 does not move by 1 or -1",
    );
    check(
        "while i < n { s = s * 31 + a[i]; i = i + 1; }",
        "no vectors  each round needs r7 from the round before",
    );
    check(
        "while i < n { s = s + a[b[i]]; i = i + 1; }",
        "no vectors  the array or the index at @4 changes with no known stride",
    );
    check(
        "while i < n { s = s + a[i] / b[i]; i = i + 1; }",
        "no vectors  the divisor at @5 is not known to stay the same, and above 1",
    );
    check("while i < n { while k < n { k = k + 1; } i = i + 1; }", "no plan     it has a loop inside it");
    check(
        "while i < n { a[i + 3] = a[i] + 1; i = i + 1; }",
        "no vectors  @3 touches what @5 has just stored",
    );
}
