//! What the WebAssembly back end must get right beyond agreeing on generated programs.

use std::fmt::Write;

use simp_compiler::{
    Diagnostics, Source,
    opt::Level,
    pipeline::{Language, Options, Pipeline},
    wasm::{ExportName, Module},
};
use simp_runtime::{BinaryOperator, Limit, Stop, Trap};
use simp_testing::{Case, Choices, Shape, WasmHost, WasmRun};

use crate::generated::assert_agrees;

const STEPS: u64 = 1 << 40;

fn try_compile(text: &str, level: Level) -> Result<Module, String> {
    let (source, mut diagnostics) = (Source::new("test", text), Diagnostics::default());
    let module = Pipeline::new(&source, language_of(text), &Options::at(level), &mut diagnostics)
        .wasm(ExportName::default());
    module.map_err(|_| diagnostics.sorted()[0].render(&source, false))
}

fn language_of(text: &str) -> Language {
    if text.contains(" <- ") { Language::Pa } else { Language::Simp }
}

fn compile(text: &str, level: Level) -> Module {
    try_compile(text, level).unwrap_or_else(|error| panic!("{error}"))
}

fn host(text: &str, level: Level) -> WasmHost {
    WasmHost::new(&compile(text, level).into_bytes(), 64 << 20).unwrap()
}

fn agrees(text: &str, inputs: &[i64]) {
    assert_agrees(&Case { steps: 10_000_000, ..Case::new(text, language_of(text), inputs) });
}

fn edge_values() -> Vec<i64> {
    let powers = [0, 1, 2, 8, 31, 32, 33, 62, 63].map(|power| 1_i64 << power);
    let near = powers.into_iter().flat_map(|power| [power.wrapping_sub(1), power, power.wrapping_add(1)]);
    let mut values: Vec<_> = near.chain([10]).flat_map(|value| [value, value.wrapping_neg()]).collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// With either operand or neither a constant, since each is translated in its own way.
#[test]
fn arithmetic_is_the_runtimes_on_every_edge_value() {
    let edges = edge_values();
    for operator in BinaryOperator::ALL {
        for (&constant, level) in edges.iter().zip([Level::O0, Level::O1].into_iter().cycle()) {
            let on_right = format!("1: rret <- input {operator} {constant}\n2: ret");
            let on_left = format!("1: rret <- {constant} {operator} input\n2: ret");
            let hidden = format!(
                "1: a <- alloc 1\n2: deref a 0 {constant}\n3: b <- ref a 0\n4: rret <- input {operator} b\n5: ret"
            );
            for (text, line, swapped) in [(on_right, 1, false), (on_left, 1, true), (hidden, 4, false)] {
                let mut host = host(&text, level);
                for &input in &edges {
                    let (left, right) = if swapped { (constant, input) } else { (input, constant) };
                    let expected = operator.apply(left, right).map(Some).map_err(|trap| (trap.into(), line));
                    assert_eq!(host.run(input, STEPS).result, expected, "{left} {operator} {right}\n{text}");
                }
            }
        }
    }
}

#[test]
fn every_edge_value_is_printed() {
    let mut host = host("print(input, input < 0); print(); print(true, input);", Level::O2);
    for value in edge_values() {
        let output = format!("{value} {}\n\ntrue {value}\n", value < 0);
        assert_eq!(host.run(value, STEPS), WasmRun { output, result: Ok(None) });
    }
}

#[test]
fn a_line_can_be_longer_than_a_page() {
    agrees(&format!("a = int[1]; print({}input); return a[0];", "input, ".repeat(4000)), &[i64::MIN]);
}

#[test]
fn indices_and_lengths_are_checked_in_all_64_bits() {
    for (element, free) in [("int", ""), ("bool", ""), ("[int]", ""), ("int", "free a;"), ("bool", "free a;")]
    {
        let value = if element == "int" { "a[0] = 1000;" } else { "" };
        agrees(&format!("a = {element}[3]; {value}\nb = a[input];\na[input] = b; {free}"), &edge_values());
        let mut host = host(&format!("\na = {element}[input]; n = len(a); {free} return n;"), Level::O0);
        for length in edge_values() {
            let expected = match length {
                ..0 => Err((Trap::NegativeLength { length }.into(), 2)),
                0..1000 => Ok(Some(length)),
                _ => Err((Limit::Memory(0).into(), 2)),
            };
            assert_eq!(host.run(length, STEPS).result, expected, "{element}[{length}]");
        }
    }
}

#[test]
fn dead_arrays_stay_dead_when_their_memory_is_used_again() {
    for usage in
        ["print(alias[0]);", "alias[0] = 1;", "print(len(alias));", "free alias;", "print(rows[0][0]);"]
    {
        let text = format!(
            "func kill(a: [int], n: int) {{ if n > 0 {{ kill(a, n - 1); print(n); }} else {{ free a; }} }}
             a = int[4]; a[0] = 1000; alias = a; rows = [int][2]; rows[0] = a; print(alias[0]);
             kill(a, 3);
             while input > 0 {{ a = int[4]; print(a[0]); a[0] = 1000; input = input - 1; if input > 0 {{ free a; }} }}
             {usage}"
        );
        agrees(&text, &[0, 1, 2, 300]);
    }
    for free in ["", "free rows[0];"] {
        agrees(&format!("rows = [int][2]; rows[0] = int[0];\nprint(len(rows[input]));\n{free}"), &[0, 1]);
        agrees(&format!("rows = [int][2]; rows[0] = int[0];\nprint(rows[input][0]);\n{free}"), &[0, 1]);
    }
}

/// A loop reads a bound once, unless something in it can change that bound.
#[test]
fn a_loop_sees_its_array_freed_or_replaced() {
    for event in ["nop;", "free a;", "free alias;", "kill(alias, 2);", "a = short;", "a = rows[1];"] {
        for place in 0..3 {
            let [before, outer, inner] = [0, 1, 2].map(|at| if at == place { event } else { "nop;" });
            let text = format!(
                "func kill(a: [int], n: int) {{ if n > 0 {{ kill(a, n - 1); print(n); }} else {{ free a; }} }}
                 a = int[6]; alias = a; short = int[2]; rows = [int][2]; rows[0] = a; rows[1] = short; i = 0;
                 if input == 3 {{ {before} }}
                 while i < input {{
                     j = 0;
                     while j <= i {{ a[j] = a[j] + i; print(a[j]); if j == 2 {{ {inner} }} j = j + 1; }}
                     if i == 1 {{ {outer} }}
                     i = i + 1;
                 }}
                 free a;"
            );
            agrees(&text, &[0, 3, 7]);
        }
    }
}

#[test]
fn memory_is_bounded_in_a_loop_that_frees() {
    for length in ["100", "i", "i * 7919 % 5000", "5000 - i"] {
        let text = format!(
            "held = [int][4]; i = 0; stale = 0;
             while i < 5000 {{
                 if i >= 4 {{ free held[i % 4]; }}
                 n = {length} + 1; a = int[n]; stale = stale + a[0] + a[n / 2] + a[n - 1];
                 a[0] = -1; a[n / 2] = -1; a[n - 1] = -1; held[i % 4] = a; i = i + 1;
             }}
             return stale;"
        );
        let mut host = host(&text, Level::O2);
        assert_eq!(host.run(0, STEPS).result, Ok(Some(0)));
        assert!(host.memory_bytes() <= 1 << 20, "{length}: {} bytes", host.memory_bytes());
    }
}

#[test]
fn output_is_complete_when_the_host_stops_a_run() {
    let mut deep =
        host("func f(n: int) int { return f(n + 1) * 3 + f(n); } print(input); return f(0);", Level::O2);
    assert_eq!(
        deep.run(7, STEPS),
        WasmRun { output: "7\n".into(), result: Err((Limit::Depth(0).into(), 0)) }
    );
    let endless = host("print(input); while true { nop; }", Level::O2).run(7, 10_000);
    assert!(endless.output == "7\n" && matches!(endless.result, Err((Stop::Limit(Limit::Steps(_)), _))));
}

#[test]
fn the_type_of_main_is_the_same_at_every_level() {
    for level in [Level::O0, Level::O2] {
        let has_result = |text| compile(text, level).to_string().contains("(result i64)");
        assert!(has_result("x = 1; while x == 1 { nop; } return x;") && has_result("return input < 1;"));
        assert!(!has_result("while true { nop; }") && !has_result(""));
    }
}

#[test]
fn functions_and_variables_keep_their_names() {
    let text = "func main(größe: int) int { return größe; } copy = input; total = main(copy); return total;";
    let wat = compile(text, Level::O0).to_string();
    for name in [
        "(func $main ",
        "(func $simp.main ",
        "(param $input i64)",
        "$copy i64",
        "$total i64",
        "gr\\u{f6}\\u{df}e",
    ] {
        assert!(wat.contains(name), "{name} is not in\n{wat}");
    }
    assert!(!wat.contains("import"));
}

#[test]
fn a_plain_loop_closes_with_one_branch() {
    let wat =
        compile("s = 0; while input > 0 { s = s * 3 + input; input = input - 1; } return s;", Level::O2);
    let wat = wat.to_string();
    assert!(wat.contains("loop") && wat.contains("br_if 0") && !wat.contains("br 0"), "{wat}");
}

/// Each of `nodes` blocks goes to two others at random, so cycles with many entrances lie within one another.
fn tangle(nodes: usize, choices: &mut Choices) -> String {
    let mut text = String::from("1: x <- input\n2: n <- 0\n");
    let label = |node| 10 * (node + 1);
    for node in 0..nodes {
        let (at, end) = (label(node), label(nodes));
        let [first, second] = [label(choices.below(nodes)), label((node + 1) % nodes)];
        let lines = [
            "x <- x * 31".to_owned(),
            format!("x <- x + {node}"),
            "n <- n + 1".to_owned(),
            "t <- n < 200".to_owned(),
            format!("ifn t goto {end}"),
            "t <- x % 3".to_owned(),
            format!("ifn t goto {first}"),
            format!("goto {second}"),
        ];
        (at..).zip(lines).for_each(|(label, line)| _ = writeln!(text, "{label}: {line}"));
    }
    text + &format!("{}: rret <- x\n{}: ret\n", label(nodes), label(nodes) + 1)
}

#[test]
fn irreducible_graphs_agree_and_stay_small() {
    let mut choices = Choices::from_seed(0);
    for nodes in (2..30).chain([300]) {
        agrees(&tangle(nodes, &mut choices), &[0, 1, 2]);
    }
    let [small, large] =
        [200, 2000].map(|nodes| compile(&tangle(nodes, &mut choices), Level::O0).into_bytes().len());
    assert!(large < 15 * small, "{small} bytes grew to {large}");
}

#[test]
fn large_programs_need_little_stack() {
    let compile_all = || Shape::ALL.map(|shape| compile(&shape.program(6000), Level::O0).into_bytes());
    let modules =
        std::thread::Builder::new().stack_size(256 << 10).spawn(compile_all).unwrap().join().unwrap();
    for module in modules {
        assert!(WasmHost::new(&module, 1 << 20).unwrap().run(1, STEPS).result.is_ok());
    }
}

#[test]
fn variables_past_the_last_local_live_in_memory_for_each_call() {
    let each = |write: fn(usize) -> String| (0..1200).map(write).collect::<String>();
    let (assignments, sum) = (each(|n| format!("v{n} = n * {n};")), each(|n| format!("s = s * 3 + v{n};")));
    let text = format!(
        "func f(n: int) int {{ if n == 0 {{ return 1; }} {assignments} a = int[2]; s = f(n - 1); a[1] = s; {sum} s = s + a[1]; free a; return s; }}
         return f(input) + f(input);"
    );
    assert!(compile(&text, Level::O0).to_string().contains("$simp.frame"));
    agrees(&text, &[3]);
}

#[test]
fn a_function_that_no_engine_would_load_is_an_error() {
    let with_parameters = |count| {
        let parameters: Vec<_> = (0..count).map(|n| format!("p{n}: int")).collect();
        format!(
            "\nfunc f({}) int {{ return p999; }} return f({}input);",
            parameters.join(", "),
            "0, ".repeat(count - 1)
        )
    };
    assert_eq!(host(&with_parameters(1000), Level::O0).run(5, STEPS).result, Ok(Some(5)));
    let error = try_compile(&with_parameters(1001), Level::O0).unwrap_err();
    assert!(error.contains("too large for WebAssembly") && error.contains("test:2:"), "{error}");
}
