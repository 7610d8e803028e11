//! Machine code does what the interpreter does.

mod plans;
mod vectors;

use std::{
    io::{self, Write},
    panic::catch_unwind,
};

use simp_compiler::{bytecode::Verified, opt::Level};
use simp_runtime::{BinaryOperator, Limit, Limits, Stop, Trap, Value};
use simp_testing::{Behaviour, Case, Choices, Tally, check_tiers, forged_module};
use simp_vm::{Counting, Tiers, execute};

use crate::bytecode::compile;

const PROGRAMS: u64 = crate::programs_for(25, 60, 1500);
const EVERY_WAY: [Tiers; 5] =
    [Tiers::Both, Tiers::Native, Tiers::Random(1), Tiers::Random(2), Tiers::Random(3)];

/// What the interpreter does with `module`, once every other way has done the same.
fn agreed(module: &Verified, input: i64, limits: Limits) -> Behaviour {
    let run = |tiers| Behaviour::of(|output| execute(module, tiers, input, &limits, Counting::Off, output));
    let expected = run(Tiers::Interpreter);
    for tiers in EVERY_WAY {
        let actual = run(tiers);
        assert_eq!((&actual.output, &actual.outcome), (&expected.output, &expected.outcome), "{tiers:?}");
    }
    expected
}

#[test]
fn loops_that_step_just_past_an_end_trap_there() {
    let mut tally = Tally::default();
    for seed in 0..PROGRAMS {
        let case = Case::sweeping(&mut Choices::from_seed(seed));
        tally.check(&case).unwrap_or_else(|fault| panic!("{fault}\n{}", case.text));
    }
    assert!(tally.finished > PROGRAMS / 5 && tally.trapped > PROGRAMS / 5, "{tally}");
}

#[test]
fn forged_bytecode_runs_as_it_is_interpreted() {
    for seed in 0..3 * PROGRAMS {
        let choices = &mut Choices::from_seed(seed);
        let module = forged_module(choices);
        check_tiers(&module, choices.int(0..=5), choices).unwrap_or_else(|fault| panic!("{fault}\n{module}"));
    }
}

#[test]
fn arithmetic_is_the_one_arithmetic_on_every_edge() {
    let near = |number: i64| [number.wrapping_sub(1), number, number.wrapping_add(1)];
    let edges = [0, 3, 6, -8, 1 << 31, 1 << 32, 1_000_000_006, 1 << 62, i64::MIN].map(near).concat();
    let literal =
        |number: i64| if number < 0 { format!("(-1 - {})", -(number + 1)) } else { number.to_string() };
    let mut text = format!("edges = int[{}];\n", edges.len());
    text.extend((0..).zip(&edges).map(|(index, &edge)| format!("edges[{index}] = {};\n", literal(edge))));
    text += "i = 0; while i < len(edges) { x = edges[i]; i = i + 1;\n";
    for right in edges.iter().filter(|&&right| right != 0).map(|&right| literal(right)) {
        text += &format!("print(x / {right}, x % {right}, x * {right}, x - {right});\n");
    }
    text += "j = 0; while j < len(edges) { y = edges[j]; j = j + 1; if y != 0 { print(x / y, x % y, x * y, x - y); } }\n";
    text += "print(x % 8 == 0, x % 8 == 7, x % 8 == 8, x % 8 == -1, x % 2 != 1); }";

    let mut expected = String::new();
    for &left in &edges {
        for &right in edges.iter().chain(&edges).filter(|&&right| right != 0) {
            use BinaryOperator::*;
            let results =
                [Divide, Remainder, Multiply, Subtract].map(|it| it.apply(left, right).unwrap().to_string());
            expected += &(results.join(" ") + "\n");
        }
        let tests = [left % 8 == 0, left % 8 == 7, false, left % 8 == -1, left % 2 != 1];
        expected += &(tests.map(|holds| holds.to_string()).join(" ") + "\n");
    }
    assert_eq!(agreed(&compile(&text, Level::O1), 0, Limits::default()).output, expected);
}

const RECURSION: &str = "
    func even(n: int, a: int, b: int, c: int, d: int, e: int, f: int) int { if n == 0 { return a + f; } return 1 + odd(n - 1); }
    func odd(n: int) int { if n == 0 { return 0; } return 1 + even(n - 1, 1, 2, 3, 4, 5, 6); }
    return odd(input);";

#[test]
fn a_million_calls_nest_and_one_more_is_the_limit() {
    let module = compile(RECURSION, Level::O0);
    assert_eq!(agreed(&module, 999_999, Limits::default()).outcome.result, Ok(Some(Value::Int(1_000_006))));
    assert_eq!(agreed(&module, 1_000_000, Limits::default()).stop(), Some(Limit::Depth(1_000_000).into()));
}

#[test]
fn a_function_whose_loop_holds_many_addresses_still_nests_as_deep() {
    let sum: String = (1..=60).map(|factor| format!("total = total + a[i * {factor}];")).collect();
    let text = format!(
        "func down(a: [int], n: int) int {{
            if n == 0 {{ return 0; }}
            total = 0; i = 0; rounds = n / 60000; while i < rounds {{ {sum} i = i + 1; }}
            return total + down(a, n - 1) + 1;
        }}
        return down(int[1], input);"
    );
    let (module, limits) = (compile(&text, Level::O0), Limits::default().with_max_depth(60_001));
    let outcome = execute(&module, Tiers::Native, 60_000, &limits, Counting::Off, &mut io::sink());
    assert_eq!(outcome.result, Ok(Some(Value::Int(60_000))));
}

#[test]
fn a_function_that_prints_or_passes_many_numbers_still_nests_as_deep() {
    let list = |item: fn(i64) -> String| (0..60).map(item).collect::<Vec<_>>().join(", ");
    let (numbers, parameters) = (list(|n| (n + (1 << 40)).to_string()), list(|n| format!("p{n}: int")));
    for statement in [format!("print({numbers});"), format!("wide({numbers});")] {
        let text = format!(
            "func wide({parameters}) {{ print(p0, p59); }}
            func down(n: int) int {{ if n == 0 {{ {statement} return 0; }} return down(n - 1) + 1; }}
            return down(input);"
        );
        let run = agreed(&compile(&text, Level::O0), 60_000, Limits::default().with_max_depth(60_002));
        assert_eq!(run.outcome.result, Ok(Some(Value::Int(60_000))));
    }
}

#[test]
fn frames_that_hold_freed_arrays_reach_the_memory_limit_at_the_same_call() {
    let text = "func down(n: int) int { a = int[n % 9]; if n == 0 { return 0; } free a; return down(n - 1) / 2 + n; }
        i = 0; while true { print(down(i * 300)); i = i + 1; }";
    let run = agreed(&compile(text, Level::O0), 0, Limits::default().with_max_memory(200_000));
    assert_eq!(run.stop(), Some(Limit::Memory(200_000).into()));
}

#[test]
fn a_remainder_and_a_quotient_share_a_division_only_while_their_operands_stay() {
    let text = "base = input; n = 987654321; k = 0;
        while k < 40 {
            print(n % base, n / base, n % 7, n / 7);
            low = n % base; n = n + 1; print(low, n / base);
            high = n / base; base = base - 1; print(high, n % base);
            k = k + 1; n = n * -3;
        }";
    let module = compile(text, Level::O1);
    assert_eq!(agreed(&module, 50, Limits::default()).stop(), None);
    assert!(matches!(
        agreed(&module, 20, Limits::default()).stop(),
        Some(Stop::Trap(Trap::RemainderByZero { .. }))
    ));
    assert!(matches!(
        agreed(&module, 0, Limits::default()).stop(),
        Some(Stop::Trap(Trap::RemainderByZero { .. }))
    ));
}

#[test]
fn the_two_arms_of_a_select_share_no_quotient() {
    for (test, first, second) in [("<", "q + 5", "x / 4"), (">=", "q", "x / 4 + 5")] {
        let text = format!(
            "a = int[8]; x = input % 20;
            if x {test} 0 {{ q = x / 4; y = {first}; z = y; y = z; }} else {{ y = {second}; }}
            a[y] = 7; print(y);"
        );
        let module = compile(&text, Level::O0);
        assert_eq!([-9, 9].map(|input| agreed(&module, input, Limits::default()).output), ["3\n", "2\n"]);
    }
}

#[test]
fn the_stack_reaches_the_memory_limit_at_the_same_call() {
    let module = compile(RECURSION, Level::O0);
    for bytes in [100, 1000, 77_777, 1 << 20] {
        assert_eq!(
            agreed(&module, -1, Limits::default().with_max_memory(bytes)).stop(),
            Some(Limit::Memory(bytes).into())
        );
    }
}

#[test]
fn a_freed_array_stays_dead_while_only_machine_code_holds_it() {
    let text = "func churn(n: int) { while n > 0 { other = int[1]; free other; n = n - 1; } kept = int[1]; }
        func hold(n: int) int { a = int[1]; free a; i = 0; while i < n { churn(20); i = i + 1; } return a[0]; }
        return hold(input);";
    for level in [Level::O0, Level::O2] {
        assert_eq!(
            agreed(&compile(text, level), 300, Limits::default()).stop(),
            Some(Stop::Trap(Trap::DeadArray))
        );
    }
}

#[test]
fn a_guard_that_fails_for_nothing_changes_nothing() {
    let text = "func sum(a: [int], n: int, depth: int) int {
            if depth > 0 { return sum(a, n, depth - 1) + 1; }
            i = 0; total = 0;
            while i < n { if total % 7 == 9 { total = total + a[i]; } total = total + i; i = i + 1; }
            return total;
        }
        a = int[4]; print(sum(a, 4, 2)); print(sum(a, input, 2)); return sum(a, input, 0);";
    assert_eq!(agreed(&compile(text, Level::O0), 100, Limits::default()).output, "8\n4952\n4950\n");
}

#[test]
fn the_lengths_of_two_arrays_in_one_register_do_not_cancel() {
    let text = "m = [int][2]; m[0] = int[1]; m[1] = int[input]; c = int[20]; i = 0;
        while i < 4 { c[i] = 7; i = i + 1 + len(m[0]) - len(m[1]); }";
    let trap = Trap::IndexOutOfBounds { index: -998, length: 20 };
    assert_eq!(agreed(&compile(text, Level::O0), 1000, Limits::default()).stop(), Some(trap.into()));
}

#[test]
fn many_threads_run_one_program() {
    let module = compile(RECURSION, Level::O2);
    std::thread::scope(|scope| {
        for input in (0..8).map(|thread| 5000 + 2 * thread) {
            let module = &module;
            scope.spawn(move || {
                assert_eq!(agreed(module, input, Limits::default()).output, format!("{input}\n"))
            });
        }
    });
}

#[test]
fn a_writer_that_fails_or_panics_reaches_the_caller() {
    struct Writer(fn() -> io::Result<usize>);
    impl Write for Writer {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            self.0()
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let text = "func show(n: int) { if n == 50 { print(n); } } i = 0; while true { show(i); i = i + 1; }";
    for tiers in EVERY_WAY {
        let run = |write| {
            execute(
                &compile(text, Level::O0),
                tiers,
                0,
                &Limits::default(),
                Counting::Off,
                &mut Writer(write),
            )
        };
        let full = run(|| Err(io::ErrorKind::StorageFull.into()));
        assert_eq!(full.result.unwrap_err().stop, Stop::Output(io::ErrorKind::StorageFull));
        let panic = catch_unwind(|| run(|| std::panic::resume_unwind(Box::new(7_u8)))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&7_u8));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_memory_is_both_writable_and_executable() {
    struct Inspector;
    impl Write for Inspector {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let maps = std::fs::read_to_string("/proc/self/maps")?;
            assert!(!maps.contains(" rwx"), "{maps}");
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let module = compile("print(1);", Level::O2);
    assert_eq!(
        execute(&module, Tiers::Native, 0, &Limits::default(), Counting::Off, &mut Inspector).result,
        Ok(None)
    );
}
