//! Programs whose optimized size would explode under a careless algorithm. Sizes stand in for times.

use simp_compiler::{
    ir::{Block, Program},
    pipeline::Language,
};
use simp_testing::{Case, Choices, Group, Shape, Verdict};

use super::{optimized, options};
use crate::{flow_graphs::compile, support::simpc_line};

const COUNT: usize = 1500;

/// How many blocks, instructions, φ operands and operands past an instruction's third there are.
fn size(program: &Program) -> usize {
    let blocks = program.functions.values().flat_map(|function| function.laid_out());
    let size = |block: &Block| {
        let of_instructions =
            block.instructions.iter().map(|each| each.operation.operands().count().max(3) - 2);
        1 + of_instructions.chain(block.phis.iter().map(|phi| phi.operands.count())).sum::<usize>()
    };
    blocks.map(|(_, block)| size(block)).sum()
}

/// The size, and all the blocks and variables that were made on the way, which the tables still hold.
fn work(program: &Program) -> usize {
    let made = program.functions.values().map(|function| function.blocks.len() + function.variables.count());
    size(program) + made.sum::<usize>()
}

/// However much a pass would like to copy, its work is bounded by the budget, and the code stays right.
fn assert_within_budget(passes: &str, text: &str) {
    let (before, after) = (work(&optimized("-O0", text)), work(&optimized(passes, text)));
    assert!(after < 24_000 + 5 * before, "{before} grew to {after}:\n{text:.400}");
}

fn assert_agrees(passes: &str, text: &str) {
    let case = Case { options: vec![options(passes)], ..Case::new(text, Language::Simp, [0, 3, 200]) };
    assert!(matches!(case.check().unwrap_or_else(|fault| panic!("{fault}")), Verdict::Agreed(_)));
}

fn repeated(piece: impl Fn(usize) -> String) -> String {
    (1..=COUNT).map(piece).collect()
}

/// The same program as a function, which may run often for all that its passes know.
fn in_a_function(text: &str) -> String {
    format!("func whole(given: int) int {{ {} }} return whole(input);", text.replace("input", "given"))
}

#[test]
fn a_deep_nest_gets_phis_only_for_its_own_counters() {
    let opening: String = (0..1000).map(|n| format!("i{n} = 0; while i{n} < input {{ ")).collect();
    let closing: String = (0..1000).rev().map(|n| format!("i{n} = i{n} + 1; }} ")).collect();
    for level in ["-O0", "-O2"] {
        assert!(size(&optimized(level, &format!("{opening} print(i0 * input); {closing}"))) < 20 * 1000);
    }
}

#[test]
fn calls_that_double_at_each_level_are_inlined_within_a_budget() {
    let functions = repeated(|n| format!("func f{n}(x: int) int {{ return f{0}(x) * f{0}(x + 1); }}", n - 1));
    let text =
        format!("func f0(x: int) int {{ return x; }} {functions} while true {{ print(f{COUNT}(input)); }}");
    assert!(size(&optimized("-O2", &text)) < 10 * COUNT);
}

#[test]
fn a_long_conjunction_becomes_one_branch_for_each_term() {
    let terms = repeated(|n| format!(" && input % {} != 1", n + 2));
    let program =
        optimized("-O2", &in_a_function(&format!("ok = input != 0{terms}; if ok {{ print(1); }} return 0;")));
    assert!(size(&program) < 3 * COUNT + 20 && !program.to_string().contains("phi"));
}

#[test]
fn chains_of_tests_are_threaded_and_stay_small() {
    for shape in [Shape::States, Shape::Conjunction, Shape::Checks] {
        let text = in_a_function(&shape.program(2 * COUNT));
        let (before, after) = (optimized("-O0", &text), optimized("-O2", &text));
        assert!(size(&after) < size(&before) && work(&after) < 3 * work(&before), "{shape}");
    }
    let conjunction = in_a_function(&Shape::Conjunction.program(COUNT));
    assert!(optimized("-O2", &conjunction).to_string().matches("phi").count() <= 1);
}

#[test]
fn a_long_chain_that_runs_once_is_not_copied() {
    let text = Shape::Conjunction.program(COUNT);
    assert_eq!(optimized("thread-jumps", &text).to_string().matches("phi").count(), COUNT + 1);
}

/// Each way to the join changes another variable, so SSA form has an operand for each pair of the two.
#[test]
fn a_function_whose_phis_would_be_quadratic_runs_without_them() {
    let (declared, sum) = (repeated(|n| format!("v{n} = input + {n};")), repeated(|n| format!(" + v{n}")));
    for ways in [
        repeated(|n| format!("if input == {n} {{ v{n} = 0; }} else ")) + "{ nop; }",
        format!(
            "while true {{ {} break; }}",
            repeated(|n| format!("if input == {n} {{ v{n} = 0; break; }} v{n} = input + {n};"))
        ),
    ] {
        let text = format!(
            "func twice(x: int, n: int) int {{ if n == 0 {{ return 2 * x; }} return twice(x, n - 1); }}
            {declared} {ways} return twice(0{sum}, 100);"
        );
        let program =
            compile(Language::Simp, &text, &options("-O2"), |pipeline| pipeline.ssa_within_budget());
        assert!(size(&program) < 20 * COUNT);
        // The other function is still optimized, or its calls would nest.
        let expected = 2 * ((1..=COUNT).map(|n| 7 + n).sum::<usize>() - 14);
        simpc_line("run - 7 --verify --max-depth 5")
            .stdin(&*text)
            .succeeds()
            .prints(&format!("{expected}\n"));
    }
}

#[test]
fn a_callee_is_weighed_by_its_operands() {
    let text =
        format!("func show() {{ print(0{}); }} {}", repeated(|n| format!(", {n}")), "show();".repeat(COUNT));
    assert!(size(&optimized("-O2", &text)) < 3 * COUNT);
}

/// Threading makes a ladder of this, and each value would need a φ on every later rung.
#[test]
fn copies_whose_repair_is_too_dear_are_undone() {
    let tests: String =
        (0..300).map(|n| format!("v{n} = s * {n}; if s == {n} {{ s = {}; }}\n", n + 1)).collect();
    let sum: String = (0..300).map(|n| format!(" + v{n}")).collect();
    let text = format!("s = input; {tests} return s{sum};");
    let threaded = "copy-prop,dce,thread-jumps";
    assert_eq!(
        optimized(threaded, &text).to_string(),
        optimized("copy-prop,dce,simplify-cfg", &text).to_string()
    );
    for passes in [threaded, "-O2"] {
        assert_within_budget(passes, &text);
        assert_agrees(passes, &text);
    }
}

#[test]
fn a_pass_that_is_listed_again_and_again_runs_out() {
    let text = "a = int[4]; i = 0; x = 1; y = input;
        while i < input || x == 5 { z = x + y; x = y; y = z % 7; if i > 1 { print(a[input % 4]); } i = i + 1; }";
    let passes =
        format!("copy-prop{}", ",full-unroll,rotate,licm,version,peel,unroll,thread-jumps".repeat(25));
    assert_within_budget(&passes, text);
    assert_agrees(&passes, text);
}

#[test]
fn a_chain_of_empty_blocks_does_not_repeat_many_phis_at_each_link() {
    let variables = |piece: fn(usize) -> String| (0..400).map(piece).collect::<String>();
    let text = format!(
        "{} while v0 < 9 {{ {} {} }} print(0{});",
        variables(|n| format!("v{n} = input;")),
        variables(|n| format!("v{n} = v{n} + {n} + 1;")),
        variables(|_| "if false { return; }".into()),
        variables(|n| format!(", v{n}"))
    );
    assert_agrees("-O1", &text);
    assert_eq!(optimized("-O1", &text).functions.values().next().unwrap().layout.len(), 4);
}

#[test]
fn random_groups_stay_within_the_budget() {
    for seed in 0..12 {
        assert_within_budget("-O2", &Group::random(&mut Choices::from_seed(seed)).program(250));
    }
}

#[test]
fn a_large_program_has_only_its_hot_calls_inlined() {
    let calls = repeated(|n| format!("print(cold({n}), cold(input), input);"));
    let text = format!(
        "func cold(x: int) int {{ return x + 1; }} func hot(x: int) int {{ return x * 3; }}
         {calls} while true {{ print(hot(input), hot(1)); }}"
    );
    let listing = optimized("-O2", &text).to_string();
    assert!(listing.matches("call cold").count() == 2 * COUNT && !listing.contains("hot"));
}
