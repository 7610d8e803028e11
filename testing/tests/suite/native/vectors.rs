//! Vector loops do what the interpreter does, with every instruction set that this processor has.

use simp_compiler::{bytecode::Verified, opt::Level};
use simp_runtime::{Limit, Limits, Stop, Trap};
use simp_testing::{Behaviour, Case, Choices};
use simp_vm::{Counting, InstructionSet, Tiers, execute, loop_plans, native_code};

use crate::bytecode::compile;

/// What the interpreter does, once vectors have done the same, with steps counted and without.
fn agreed(module: &Verified, input: i64, limits: Limits) -> Behaviour {
    let run =
        |tiers, counting| Behaviour::of(|output| execute(module, tiers, input, &limits, counting, output));
    let [_, counted] = [Counting::Off, Counting::On].map(|counting| {
        let expected = run(Tiers::Interpreter, counting);
        for tiers in InstructionSet::available().into_iter().map(Tiers::Vectors).chain([Tiers::Native]) {
            let actual = run(tiers, counting);
            let differing = expected.output.lines().zip(actual.output.lines()).find(|(a, b)| a != b);
            let context = format!("{tiers:?}, {counting:?}, {differing:?}\n{}", module.source.text());
            assert!(actual.output == expected.output, "{context}");
            assert_eq!(actual.outcome, expected.outcome, "{context}");
        }
        expected
    });
    counted
}

/// Runs each loop for `i` from 0 to lengths around each size of a vector. `b` is now another array, and now `a` itself.
/// `d` is a distance around each size of a vector, and `s` and `t` are for results.
fn check(loops: &[&str]) {
    for (position, body) in loops.iter().enumerate() {
        let text = format!(
            "func work(a: [int], b: [int], p: [bool], q: [bool], m: [[int]], n: int, d: int) {{
                i = 0; s = 7; t = 0; {body}
                print(n, d, i, s, t);
            }}
            func digest(a: [int], p: [bool]) int {{
                h = 0; i = 0; while i < len(a) {{ h = h * 31 + a[i]; if p[i] {{ h = h + 1; }} i = i + 1; }} return h;
            }}
            k = 0; x = 1;
            while k < 24 {{
                n = 8; j = k % 5; while j > 0 {{ n = n * 2; j = j - 1; }}
                if k % 8 == 7 {{ n = 512; }}
                n = n + k % 4 - 1 + k / 20 * 70;
                d = 8; j = k / 3 % 4; while j > 0 {{ d = d * 2; j = j - 1; }}
                d = (d + k % 3 - 1) * ((k + 3) % 7 + 6) / 12 * (k % 7 + 5) / 5;
                if k % 2 == 0 {{ d = 8 * (1 + 3 * (k % 4 / 2) + 4 * (k % 8 / 6)) + k % 3 - 1; }}
                a = int[n + 200]; b = int[n + 200]; p = bool[n + 200]; q = bool[n + 200]; m = [int][3];
                j = 0;
                while j < len(a) {{
                    x = x * 6364136223846793005 + 1442695040888963407;
                    a[j] = x; if k % 4 != 0 {{ a[j] = x / 4294967296 % 1000 + k % 2 * 1000; }}
                    b[j] = x / 65536 % 300; p[j] = x / 1024 % 3 == 0; q[j] = x / 4096 % 50 != 0;
                    j = j + 1;
                }}
                if k % 3 != 0 {{ free b; b = a; }}
                if k % 5 == 0 {{ q = p; }}
                m[0] = a; m[1] = b; m[2] = a;
                work(a, b, p, q, m, n, d);
                print(digest(a, p), digest(b, q));
                k = k + 1;
            }}"
        );
        // A debug build has time for one level.
        let level = if position % 3 == 0 { Level::O0 } else { Level::O2 };
        for level in if cfg!(debug_assertions) { vec![level] } else { vec![Level::O0, Level::O2] } {
            assert_eq!(agreed(&compile(&text, level), 0, Limits::default()).stop(), None, "{body}");
        }
        let alone = format!(
            "func work(a: [int], b: [int], p: [bool], q: [bool], m: [[int]], n: int, d: int) {{ i = 0; s = 7; t = 0; {body} print(i, s, t); }} work(int[0], int[0], bool[0], bool[0], [int][0], 0, 0);"
        );
        if let Ok(plans) = loop_plans(&compile(&alone, Level::O0)) {
            assert!(plans.contains("\n  vectors "), "{body}\n{plans}");
        }
    }
}

#[test]
fn maps_and_stencils() {
    check(&[
        "while i < n { a[i] = 3 * a[i] - b[i] * b[i] + i * d; i = i + 1; }",
        "while i < n { a[i] = (b[i] + 2 * b[i + 1] + b[i + 2]) / 4 + b[i] % 8 + b[i] % 977 - b[i] / 10; i = i + 1; }",
        "while i <= n { if a[i] < 0 { a[i] = 0; } else if a[i] > 255 { a[i] = 255 - a[i]; } i = i + 1; }",
        "while i != n { if a[i] % 2 == 0 || b[i] >= 9 && b[i] != 11 { a[i] = a[i] / d; s = s + a[i] % d; } i = i + 1; }",
        "while i < n { a[i] = 1000 - i; b[i + d] = a[i] + len(b); i = i + 1; }",
        "k = d % 3; while i < n { m[0][i] = m[1][i + 1] + m[k][i]; t = t + len(m[1]); i = i + 1; }",
    ]);
}

#[test]
fn reductions() {
    check(&[
        "while i < n { s = s + a[i] * b[i] - i; if a[i] > b[i + 1] { t = t + 1; } i = i + 1; }",
        "while i < n { if a[i] < s { s = a[i]; } if a[i] > 5 && a[i] >= t { t = a[i]; } i = i + 1; }",
        "while i < n { s = s * (2 * a[i] + 1); if i % 3 == 0 { t = t - i; } else { t = t + 2; } i = i + 1; }",
    ]);
}

#[test]
fn registers_that_seldom_change() {
    check(&[
        "while i < n { if a[i] > s { s = a[i]; t = i; } i = i + 1; }",
        "while i < n { if a[i] < a[t] { t = i; } i = i + 1; }",
        "while i < n && t == 0 { if a[i] % 97 == 3 { t = 1; } s = s + a[i]; i = i + 1; }",
        "while i < n { if a[i] % 20 == 0 { s = s * 3 + 1; } b[i] = s; i = i + 1; }",
    ]);
}

#[test]
fn searches_that_leave_early() {
    check(&[
        "while i < n && a[i] % 101 != 5 { i = i + 1; }",
        "a[n] = 4242; while a[i] != 4242 { s = s + a[i]; i = i + 1; }",
        "while i < n { b[i] = b[i] + 1; if a[i] % 89 == 1 { break; } s = s + 1; i = i + 1; }",
        "a[n / 2 + d] = 1; while i < n && a[i] == b[i] { i = i + 1; }",
        "t = n + d; while i < n && t >= 2 * d { s = s + a[i] * b[t]; i = i + 1; t = t - 1; }",
    ]);
}

#[test]
fn updates_in_place() {
    check(&[
        "while i < n { a[i + d] = a[i + d] + b[i]; i = i + 1; }",
        "k = d % 2; while i < n { a[i] = 5; s = s + b[i + k]; i = i + 1; }",
        "i = n; while i >= 0 { if b[i] + 3 > a[i + d] { a[i + d] = b[i] + 3; } i = i - 1; }",
        "i = n; while i > 0 { a[i] = b[i + d] + i; i = i - 1; }",
        "while i < n { a[i] = b[n + d - i]; i = i + 1; }",
        "t = n; while i < t - i { k = a[i]; a[i] = a[t - i]; a[t - i] = k; i = i + 1; }",
        "while i < n { a[i] = a[i] + b[d]; i = i + 1; }",
        "while i < n { a[i] = i; s = s + b[d]; i = i + 1; }",
    ]);
}

#[test]
fn bools() {
    check(&[
        "while i < n { if p[i] && !q[i] { s = s + 1; } i = i + 1; }",
        "while i < n { p[i] = p[i] || q[i + d]; i = i + 1; }",
        "while i < n { q[i + d] = p[i] != p[i + 2]; if q[i + d] { t = t + 2; } i = i + 1; }",
        "while i < n { k = 0; if p[i] { k = k + 1; } if p[i + 1] { k = k + 1; } if p[i + 2] { k = k + 1; } q[i] = k == 2 || k < 1; i = i + 1; }",
        "while i < n { p[n - i] = a[i] > b[i]; i = i + 1; }",
        "while i < n && (q[i] || q[i + 1]) { i = i + 1; }",
    ]);
}

#[test]
fn bytes_are_packed_only_while_they_are_bools() {
    let text = "a = int[1000]; b = int[1000]; i = 0; while i < 1000 { a[i] = 0; if i % 3 == 0 { a[i] = 1; } i = i + 1; }
        a[input] = 200; s = 0; i = 0;
        while i < 998 { k = a[i] + a[i + 1] + 2 * a[i + 2]; if k >= 2 { b[i] = 9; s = s + 3; } s = s + a[i]; i = i + 1; }
        i = 0; while i < 1000 { s = s * 3 + b[i]; i = i + 1; } return s;";
    let module = compile(text, Level::O2);
    assert!(loop_plans(&module).ok().is_none_or(|plans| plans.contains("packed")));
    for input in [0, 7, 8, 255, 256, 600, 999] {
        assert_eq!(agreed(&module, input, Limits::default()).stop(), None);
    }
}

#[test]
fn a_trap_comes_at_the_same_access() {
    let trap = |body: &str, input| {
        let text =
            format!("a = int[300]; b = int[200]; m = [int][2]; m[0] = a; s = 0; i = 0; {body} return s;");
        let [first, second] =
            [Level::O0, Level::O2].map(|it| agreed(&compile(&text, it), input, Limits::default()).stop());
        assert_eq!(first, second);
        first
    };
    let beyond = |index, length| Some(Stop::Trap(Trap::IndexOutOfBounds { index, length }));
    assert_eq!(trap("while i < input { a[i] = b[i] + 1; i = i + 1; }", 300), beyond(200, 200));
    assert_eq!(trap("while a[i] != 1 { i = i + 1; }", 0), beyond(300, 300));
    assert_eq!(trap("while a[input - i] != 1 { i = i + 1; }", 250), beyond(-1, 300));
    assert_eq!(trap("while i < 300 && a[i] == 0 { s = s + m[input][i]; i = i + 1; }", 2), beyond(2, 2));
    assert_eq!(
        trap("while i < 300 && a[i] == 0 { s = s + m[input][i]; i = i + 1; }", 1),
        Some(Trap::DeadArray.into())
    );
    assert_eq!(
        trap("free b; while i < 300 { if i == 150 { s = len(b); } i = i + 1; }", 0),
        Some(Trap::DeadArray.into())
    );
    let division = Some(Trap::DivisionByZero { dividend: 170 }.into());
    assert_eq!(
        trap("while i < 300 { if i == 170 { unused = i / input; } s = s + a[i]; i = i + 1; }", 0),
        division
    );
}

#[test]
fn the_step_limit_falls_in_the_same_round() {
    let text = "a = int[1000]; s = 0;
        while true { i = 0; while i < 1000 { if i % 3 == 0 { a[i] = a[i] + i; s = s + 1; } i = i + 1; } print(s); }";
    let module = compile(text, Level::O2);
    for steps in (5000..40_000).step_by(4999) {
        let limits = Limits::default().with_max_steps(steps);
        for limits in [limits, limits.with_max_time(std::time::Duration::MAX)] {
            assert_eq!(agreed(&module, 0, limits).stop(), Some(Limit::Steps(steps).into()));
        }
    }
}

#[test]
fn generated_loops_over_arrays() {
    let mut planned = 0;
    let programs = crate::programs_for(8, 20, 600);
    for seed in 0..programs {
        let case = Case::array_loops(&mut Choices::from_seed(seed));
        let module = compile(&case.text, if seed % 3 == 0 { Level::O0 } else { Level::O2 });
        agreed(
            &module,
            case.inputs[0],
            Limits::default().with_max_steps(case.steps).with_max_memory(4 << 20),
        );
        planned += u64::from(loop_plans(&module).is_ok_and(|plans| plans.contains("\n  vectors ")));
    }
    assert!(planned > programs / 2 || native_code().is_err(), "only {planned} have a vector loop");
}
