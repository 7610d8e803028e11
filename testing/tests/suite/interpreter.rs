//! What the VM's loader, heap and tiers could get wrong, against the source-tree evaluator. The code under
//! test stands in functions and loops, since the loader leaves alone what runs only once.

use std::{io, thread};

use simp_compiler::{
    Diagnostics, Source,
    opt::Level,
    pipeline::{Language, Options, Pipeline},
};
use simp_runtime::{Limits, Value};
use simp_testing::{Behaviour, Case};
use simp_vm::{Counting, Tiers, execute, interpret};

use crate::generated::assert_agrees;

fn agrees(text: &str, inputs: &[i64]) {
    assert_agrees(&Case::new(text, Language::Simp, inputs));
}

/// In a debug build no handler ends in a jump, so there this tests the trampoline. Each program goes on for
/// long in one way alone, so that no other check of the stack can make up for a missing one.
#[test]
fn the_host_stack_grows_with_no_loop_call_or_long_block() {
    let programs = [
        "i = 0; while i < input { i = i + 1; } return i;".to_owned(),
        "a = int[input + 1]; a[input] = 1; i = 0; while a[i] == 0 { i = i + 1; } return i;".to_owned(),
        "func down(n: int) int { if n > 0 { return down(n - 1) + 1; } return 0; } return down(input);"
            .to_owned(),
        format!("i = input; {} return i;", "i = i * i / input; ".repeat(2000)),
        format!("a = int[1]; {} return input;", "if input > a[0] { a[0] = a[0] + 1; } ".repeat(2000)),
    ];
    for (text, level) in programs.iter().flat_map(|text| [(text, Level::O0), (text, Level::O2)]) {
        let (source, options) = (Source::new("test.simp", text.clone()), Options::at(level));
        let module =
            Pipeline::new(&source, Language::Simp, &options, &mut Diagnostics::default()).bytecode().unwrap();
        let run = move || {
            [Counting::Off, Counting::On]
                .map(|counting| interpret(&module, 20_000, &Limits::default(), counting, &mut io::sink()))
        };
        for outcome in thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap() {
            assert_eq!(outcome.result, Ok(Some(Value::Int(20_000))));
        }
    }
}

#[test]
fn division_by_constants_is_exact_at_extreme_dividends() {
    let around = |middle: i64| [middle.wrapping_sub(1), middle, middle.wrapping_add(1)];
    let powers = (1..64).flat_map(|exponent| around(1 << exponent));
    let mut divisors: Vec<i64> = (-12..=12).chain(powers).chain([641, 1_000_000_007, i64::MAX / 3]).collect();
    divisors.retain(|&divisor| divisor != 0);
    for divisor in divisors.chunks(16) {
        let mut text = String::new();
        for (number, &divisor) in divisor.iter().enumerate() {
            text += &format!(
                "func by{number}(x: int) {{ print(x / {divisor}, x % {divisor}, x % {divisor} == 0); }}\n"
            );
            let last_multiple = i64::MAX.wrapping_div(divisor).wrapping_mul(divisor);
            for dividend in [0, divisor, last_multiple, -last_multiple, i64::MIN].into_iter().flat_map(around)
            {
                text += &format!("by{number}(input + {dividend});\n");
            }
        }
        agrees(&text, &[0]);
    }
}

#[test]
fn a_fused_instruction_may_write_one_of_its_sources() {
    let text = "a = int[8]; i = 0; while i < 8 { a[i] = (i * 5 + 3) % 8; i = i + 1; }
        x = input; n = 0;
        while n < 9 { x = a[x]; x = (x * x + x) % 8; x = x + a[x]; x = x % 8; a[x] = a[x]; print(x); n = n + 1; }
        i = 1; while i < 100 { i = i + i; } return i;";
    agrees(text, &[0, 3, 8]);
}

#[test]
fn an_operation_may_have_one_variable_or_a_constant_on_both_sides() {
    let text =
        "i = input; while i < 3 { m = i; if i < i { m = 7; } if 1 < 2 { print(i - i, i <= i, 2 > 3, m); }
        print(7 / 2, i / i, i % i); if i == 2 { print(1 / 0); } i = i + 1; }";
    agrees(text, &[-2, 1]);
}

#[test]
fn a_bound_that_was_read_before_the_increment_keeps_its_old_value() {
    agrees(
        "i = input; n = 0; while true { old = i; n = n + 1; i = i + 1; if i <= old || n > 3 { break; } } return n;",
        &[0, i64::MAX - 1],
    );
}

#[test]
fn nothing_is_fused_across_a_jump_target() {
    let text =
        "1: i <- 0\n2: t <- 7\n3: ifn input goto 6\n4: t <- i * 3\n5: i <- i + 1\n6: u <- t + i\n7: print u
        8: c <- i < 4\n9: ifn c goto 11\n10: goto 4\n11: ret";
    assert_agrees(&Case::new(text, Language::Pa, [0, 1]));
}

#[test]
fn the_right_part_of_a_fused_instruction_takes_the_blame() {
    let text =
        "func f(a: [int], b: [int], i: int, j: int) int { a[i] = b[j]; return b[i] + a[j] * (7 / (i - 1)); }
        b = int[2]; b[0] = 1000; return f(int[3], b, input / 10, input % 10);";
    agrees(text, &[0, 2, 10, 20, 22, 30, 32]);
}

#[test]
fn a_load_is_not_fused_past_another_operation_that_traps() {
    let text = "func f(a: [int], i: int) int { return a[i] + 7 / (i - 5); }
        func g(a: [int], i: int) bool { return a[i] * a[i + 1] < a[i + 2]; }
        a = int[3]; a[0] = 1000; b = int[1]; b[0] = 1000; print(f(a, input), g(b, input));";
    agrees(text, &[0, 1, 5]);
}

#[test]
fn arguments_arrive_wherever_the_callee_keeps_them() {
    let text = "func f(n: int, a: [int], p: int, q: int, r: int, s: int, t: int) int {
            if n == 0 { print(a[0], p, q, r, s, t); return p; }
            a[0] = a[0] + q;
            return f(n - 1, a, t, 9, p + 1, q, r) - f(n - 1, a, s, r, q, p, -4) + n;
        }
        return f(input, int[1], 1, 2, 3, 4, 5);";
    agrees(text, &[0, 1, 4]);
}

#[test]
fn a_freed_array_stays_dead_while_thousands_of_headers_are_reused() {
    let text = "func churn(n: int) int { while n > 0 { b = int[2]; b[1] = n; free b; n = n - 1; } return n; }
        func deep(n: int, a: [int]) int { if n == 0 { return churn(2500); } return deep(n - 1, a) + len(a); }
        a = int[2]; rows = [int][1]; rows[0] = int[2]; free rows[0];
        if input != 0 { free a; }
        churn(2500); live = int[2]; other = int[2];
        if input == 1 { return a[0]; }
        if input == 2 { return rows[0][0]; }
        return deep(50, a);";
    agrees(text, &[0, 1, 2, 3]);
}

#[test]
fn a_new_array_is_clean_whatever_its_memory_held() {
    let text = "i = 0; while i < 600 { n = i % 70; a = int[n]; b = bool[n * 8]; rows = [int][n];
            if n > 0 { print(a[0], a[n - 1], b[0], b[n * 8 - 1]); if i == input { return len(rows[0]); } }
            j = 0; while j < n { a[j] = -1; b[j * 8] = true; b[j * 8 + 7] = true; rows[j] = a; j = j + 1; }
            free b; free rows; if i % 3 > 0 { free a; } i = i + 1; } return 0;";
    agrees(text, &[-1, 571]);
}

#[test]
fn arrays_of_small_numbers_keep_every_value() {
    let text = "func set(a: [int], x: int) { a[0] = x; }
        small = int[2]; wide = int[2]; passed = int[2]; rows = [int][2]; rows[0] = int[1]; rows[1] = int[1];
        small[0] = 255; wide[0] = 256; wide[1] = -1; set(passed, input); rows[0][0] = 1; rows[1][0] = input;
        print(small[0], small[1], wide[0], wide[1], passed[0], rows[0][0], rows[1][0]);";
    agrees(text, &[1, 1000, -1]);
}

/// The result of the `select` is only copied, and late. An array waits in a temporary meanwhile.
#[test]
fn a_selection_stays_with_its_condition() {
    let file = include_bytes!("../fixtures/late-selection.simpb");
    let module = simp_compiler::bytecode::decode(file).unwrap();
    let (limits, source) = (simp_runtime::Limits::default(), module.source.text());
    let expected =
        simp_testing::Case::new(source, simp_compiler::pipeline::Language::Simp, [5]).check().unwrap();
    let simp_testing::Verdict::Agreed(expected) = expected else { panic!("its source is rejected") };
    let actual = simp_testing::Behaviour::of(|output| {
        simp_vm::interpret(&module, 5, &limits, simp_vm::Counting::Off, output)
    });
    assert_eq!((&actual.output, &actual.outcome.result), (&expected[0].output, &expected[0].outcome.result));
}

/// Runs `text` with the tiers taking turns in many ways. Each must end as the interpreter does, after as many steps.
fn tiers_agree(text: &str, input: i64) {
    let module = crate::bytecode::compile(text, Level::O1);
    let run = |tiers, counting| {
        let run =
            Behaviour::of(|output| execute(&module, tiers, input, &Limits::default(), counting, output));
        (run.output, run.outcome)
    };
    for counting in [Counting::Off, Counting::On] {
        let expected = run(Tiers::Interpreter, counting);
        for tiers in [Tiers::Both, Tiers::Native]
            .into_iter()
            .chain((0..crate::programs_for(3, 8, 60)).map(Tiers::Random))
        {
            assert_eq!(run(tiers, counting), expected, "{tiers:?}\n{text}");
        }
    }
}

/// The giant is first called when the code around the call is hot, and in the end it traps.
#[test]
fn machine_code_that_is_recalled_hands_over_all_that_it_has() {
    let cold = "if x % 7 == 3 { x = x * 3 + 1; } ".repeat(100);
    let text = format!(
        "func giant(x: int, last: int) int {{ if x < last {{ return x + 1; }} {cold} return x / (last - last); }}
        func between(a: [int], n: int, i: int, last: int) int {{
            if n > 0 {{ return between(a, n - 1, i, last) + between(a, 0, i, last) / 2; }}
            if i > last / 4 {{ a[1] = a[1] + giant(i, last); }}
            return a[1] % 1000;
        }}
        a = int[2]; i = 0;
        while true {{ a[0] = a[0] + between(a, i % 3, i, input); if i % 97 == 0 {{ print(a[0]); }} i = i + 1; }}"
    );
    tiers_agree(&text, if cfg!(debug_assertions) { 400 } else { 40_000 });
}

#[test]
fn an_array_that_is_always_passed_is_still_the_one_that_was_passed() {
    let functions =
        "func walk(n: int, a: [int], k: int, b: [bool], c: [int], d: int, e: int, f: int, g: int) int {
            if n == 0 { return last(a, c, k) + d - e * f + g; }
            b[n % 2] = !b[0]; c[n] = c[n] + a[1];
            return walk(n - 1, a, k, b, c, e, f, g, d + 1) + 1;
        }
        func last(a: [int], c: [int], k: int) int { a[1] = a[1] + len(c); return a[k] + c[2]; }
        a = int[3]; b = bool[2]; c = int[4]; i = 0;";
    for (before, within) in [
        ("", ""),
        ("c = a;", ""),
        ("", "if i == 30 { c = int[9]; }"),
        ("", "if i == 30 { print(last(c, a, 3)); }"),
        ("", "if i == 30 { free c; other = int[100]; }"),
        ("rows = [int][1]; rows[0] = c;", "if i == 30 { free rows[0]; }"),
        ("", "scratch = int[i]; free scratch;"),
    ] {
        let call = "print(walk(i % 3, a, i / 20, b, c, i, 2, 3, 4));";
        tiers_agree(&format!("{functions} {before} while true {{ {within} {call} i = i + 1; }}"), 0);
    }
}
