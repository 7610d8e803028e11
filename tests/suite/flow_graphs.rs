//! Properties of random PA, whose flow graphs may be irreducible. The oracle is the small-step
//! machine on the text as it was written. `FLOW_GRAPHS=1000` makes the largest test try that many.

use std::{collections::BTreeSet, fs};

use simp_compiler::{
    Diagnostics, Source,
    analysis::{
        Constancy, Dominators, FlowGraph, FlowInsensitive, Sccp,
        dataflow::{self, Problem, Rounds, Set},
    },
    ir::{Line, ListedFunction, Listing, Nodes, Operation, Statement, Variable},
    lower::Munch,
    opt::Level,
    pipeline::{Language, Options, Pipeline, Rejected, Stage},
    ssa::{Flavour, relabel},
};
use simp_runtime::{Limits, Value};
use simp_testing::{Choices, programs_directory, random_flow_graph};
use simp_vm::{Counting, Outcome, PhiReading, load_machine};

const INPUTS: [i64; 3] = [0, 7, 15];
const FLAVOURS: [Flavour; 4] = [Flavour::Minimal, Flavour::Pruned, Flavour::SemiPruned, Flavour::Maximal];
const MUNCHES: [Munch; 3] = [Munch::Direct, Munch::V1, Munch::V2];

fn programs(count: u64) -> impl Iterator<Item = String> {
    (0..count).map(|seed| random_flow_graph(&mut Choices::from_seed(seed)))
}

pub(crate) fn unoptimized() -> Options {
    Options::at(Level::O0)
}

pub(crate) fn compile<T>(
    language: Language,
    text: &str,
    options: &Options,
    stages: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
) -> T {
    let (source, mut diagnostics) = (Source::new("random", text), Diagnostics::default());
    let stage = stages(&mut Pipeline::new(&source, language, options, &mut diagnostics));
    stage.unwrap_or_else(|Rejected| panic!("{text}\n{}", diagnostics.sorted()[0].render(&source, false)))
}

fn as_written(language: Language, text: &str) -> Listing {
    compile(language, text, &unoptimized(), |pipeline| pipeline.listing(Stage::Pa))
}

/// What was printed, and how the run ended.
type Run = (Vec<u8>, Result<Option<Value>, simp_vm::RunError>);

fn runs(mut engine: impl FnMut(i64, &mut Vec<u8>) -> Outcome) -> [Run; 3] {
    INPUTS.map(|input| {
        let mut output = Vec::new();
        let result = engine(input, &mut output).result;
        (output, result)
    })
}

fn on_machine(listing: &Listing, reading: PhiReading) -> [Run; 3] {
    runs(|input, output| {
        load_machine(listing.clone(), input, &Limits::default()).with_phis(reading).run(output)
    })
}

/// What a printed listing keeps of a run: it has other places, and its result is a number.
fn as_printed(runs: &[Run; 3]) -> impl PartialEq + std::fmt::Debug {
    runs.each_ref().map(|(output, result)| {
        (&output[..], result.as_ref().map(|value| value.map(Value::as_number)).map_err(|error| error.stop))
    })
}

/// Checks that `listing` runs as `expected`, and that its text does too: as written, and in SSA form again.
fn check_stage(listing: &Listing, language: Language, expected: &[Run; 3]) {
    let printed = listing.to_string();
    let (parsed, rebuilt) = compile(language, &printed, &unoptimized(), |pipeline| {
        let parsed = pipeline.pa()?;
        Ok((parsed.clone(), Listing::of(&pipeline.construct(parsed)?)))
    });
    assert_eq!(parsed.to_string(), printed);
    for version in [listing, &parsed, &rebuilt] {
        assert_eq!(as_printed(&on_machine(version, PhiReading::Parallel)), as_printed(expected), "{printed}");
    }
}

/// Takes a program through every level, with the flavours and lowerings in turn from the `number`-th on.
fn check_every_stage(language: Language, text: &str, number: usize) -> [Run; 3] {
    println!("{text}");
    let expected = on_machine(&as_written(language, text), PhiReading::Parallel);
    for (turn, level) in (number..).zip([Level::O0, Level::O1, Level::O2]) {
        let (flavour, munch) = (FLAVOURS[turn % FLAVOURS.len()], MUNCHES[turn % MUNCHES.len()]);
        println!("{level:?}, {flavour:?}, {munch:?}");
        let (pa, opt, relocated, bytecode) =
            compile(language, text, &Options { flavour, munch, ..Options::at(level) }, |pipeline| {
                let (pa, opt) = (pipeline.pa()?, pipeline.opt()?);
                Ok((pa, Listing::of(&opt), pipeline.relocate(opt.clone()).listing(), pipeline.generate(opt)?))
            });
        let on_vm = runs(|input, output| {
            simp_vm::interpret(&bytecode, input, &Limits::default(), Counting::Off, output)
        });
        assert_eq!(as_printed(&on_vm), as_printed(&expected));
        assert_eq!(
            on_vm,
            on_machine(&opt, PhiReading::Parallel),
            "traps have the same places and call stacks"
        );
        check_stage(&pa, Language::Pa, &expected);
        check_stage(&opt, Language::Ssa, &expected);
        check_stage(&relocated, Language::Pa, &expected);
        check_stage(&relabel(relocated), Language::Pa, &expected);
    }
    expected
}

#[test]
fn every_engine_level_and_flavour_agrees_and_every_stage_parses_back() {
    let count = std::env::var("FLOW_GRAPHS").map_or(40, |count| count.parse().unwrap());
    let checked =
        programs(count).enumerate().map(|(number, text)| check_every_stage(Language::Pa, &text, number));
    let traps = checked.filter(|runs| runs[1].1.is_err()).count() as u64;
    assert!((1..count / 2).contains(&traps), "{traps} of the programs trap");
}

#[test]
fn every_stage_of_simp_parses_back_whatever_its_names() {
    const AWKWARD: &str = "
        func ret(end: int, φ: int) int { return end - φ; }
        func main() { print(); }
        func spin() int { while true { nop; } }
        rret = input; r_ret = 1; t = 2; t1 = 3; x0 = 4; x = 5; len = 6; phi = [bool][1]; goto = -1;
        while x < rret { x = x + t * t1 - x0; len = ret(len, goto); }
        if input < 0 { x = spin(); }
        main();
        print(x, len, r_ret, len(phi) < t);
        return x > 5;";
    let cases = [
        "names",
        "swap",
        "lost_copy",
        "rotate",
        "mutual",
        "grid",
        "empty_bodies",
        "loop_first",
        "unreachable",
    ];
    let cases = cases
        .map(|name| fs::read_to_string(programs_directory().join(format!("cases/{name}.simp"))).unwrap());
    for (number, text) in cases.iter().map(String::as_str).chain([AWKWARD]).enumerate() {
        let _ = check_every_stage(Language::Simp, text, number);
    }
}

#[test]
fn fresh_minimal_ssa_has_no_needless_phi_and_one_meaning_under_both_readings() {
    for text in programs(100) {
        let ssa = compile(Language::Pa, &text, &unoptimized(), |pipeline| pipeline.listing(Stage::Ssa));
        assert_eq!(on_machine(&ssa, PhiReading::Sequential), on_machine(&ssa, PhiReading::Parallel), "{ssa}");
        let (source, mut diagnostics) = (Source::new("random", ssa.to_string()), Diagnostics::default());
        Pipeline::new(&source, Language::Ssa, &unoptimized(), &mut diagnostics).check().unwrap();
        assert!(diagnostics.sorted().is_empty(), "{ssa}\n{:?}", diagnostics.sorted());
    }
}

/// Whether some path from the line at `start` comes to a line of which `verdict` says yes, before one of
/// which it says no. This is the definition of each problem, with no equations.
fn some_path(
    function: &ListedFunction,
    start: usize,
    verdict: impl Fn(usize, &Line) -> Option<bool>,
) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(position) = pending.pop() {
        match verdict(position, &function.lines[position]) {
            Some(true) => return true,
            None if seen.insert(position) => pending.extend(function.successors(position)),
            _ => {}
        }
    }
    false
}

fn assigns(line: &Line, variable: Variable) -> bool {
    line.definitions().any(|(assigned, _)| assigned == variable)
}

fn operation(line: &Line) -> Option<&Operation> {
    if let Statement::Instruction { operation, .. } = &line.statement { Some(operation) } else { None }
}

fn kills(line: &Line, expression: &Operation) -> bool {
    use Operation::{Call, Free, Length, Load, Store};
    expression.uses().any(|used| assigns(line, used))
        || matches!(
            (expression, operation(line)),
            (Load { .. }, Some(Store { .. }))
                | (Load { .. } | Length { .. }, Some(Free { .. } | Call { .. }))
        )
}

/// Checks, at the top of each block that can run, that exactly those `candidates` are found of which `holds` says so.
fn check_tops<Fact: Clone + PartialEq + std::fmt::Debug>(
    graph: &FlowGraph<'_>,
    problem: &Problem<'_, Fact>,
    candidates: &[Fact],
    holds: impl Fn(&Fact, usize) -> bool,
) {
    let solutions = [Rounds::Forgotten, Rounds::Kept].map(|rounds| problem.solve(rounds).unwrap());
    for &node in graph.nodes().iter().filter(|&&node| graph.cfg.is_reachable(node)) {
        let top = graph.listed.position(graph.label(node)).unwrap();
        let [found, again] =
            solutions.each_ref().map(|solution| solution.set(Set::In, node).collect::<Vec<_>>());
        assert!(found == again && found.iter().all(|fact| candidates.contains(fact)));
        for fact in candidates {
            assert_eq!(found.contains(&fact), holds(fact, top), "{fact:?} at {:?}", graph.label(node));
        }
    }
}

#[test]
fn each_data_flow_problem_equals_its_definition_over_paths() {
    for text in programs(25) {
        println!("{text}");
        for function in as_written(Language::Pa, &text).functions.values() {
            let graph = FlowGraph::new(function, Nodes::Blocks);
            let reachable = function.reachable();
            let lines = || function.lines.iter().enumerate();
            // Whether a path leads from just after the line at `from` to `top`, past no line that `stops` it.
            let flows = |from: usize, top: usize, stops: &dyn Fn(&Line) -> bool| {
                let verdict = |at, line: &Line| (at == top || stops(line)).then_some(at == top);
                reachable[from] && function.successors(from).any(|next| some_path(function, next, verdict))
            };

            let variables: Vec<_> =
                function.variables.keys().filter(|&each| !function.variables.is_result(each)).collect();
            check_tops(&graph, &dataflow::liveness(&graph), &variables, |&variable, top| {
                some_path(function, top, |_, line| {
                    let reads = line.statement.operands().any(|operand| operand == variable.into());
                    (reads || assigns(line, variable)).then_some(reads)
                })
            });

            let definitions =
                lines().flat_map(|(_, line)| line.definitions().map(|(variable, _)| (line.label, variable)));
            check_tops(
                &graph,
                &dataflow::reaching(&graph),
                &definitions.collect::<Vec<_>>(),
                |&(label, variable), top| {
                    flows(function.position(label).unwrap(), top, &|line| assigns(line, variable))
                },
            );

            let mut expressions: Vec<_> = function.lines.iter().filter_map(operation).collect();
            expressions.retain(|each| {
                matches!(each, Operation::Binary { .. } | Operation::Load { .. } | Operation::Length { .. })
            });
            check_tops(&graph, &dataflow::available(&graph), &expressions, |&expression, top| {
                let computes = |line: &Line| operation(line) == Some(expression);
                let from_entry =
                    some_path(function, 0, |at, line| (at == top || computes(line)).then_some(at == top));
                !from_entry && !lines().any(|(at, line)| kills(line, expression) && flows(at, top, &computes))
            });
            check_tops(&graph, &dataflow::anticipable(&graph), &expressions, |&expression, top| {
                !some_path(function, top, |_, line| match operation(line) == Some(expression) {
                    true => Some(false),
                    false => (kills(line, expression) || line.statement == Statement::Return).then_some(true),
                })
            });

            let tree = Dominators::new(&graph.function, &graph.cfg);
            check_tops(&graph, &dataflow::dominance(&graph), graph.nodes(), |&above, top| {
                let below =
                    graph.nodes().iter().find(|&&node| graph.label(node) == function.lines[top].label);
                tree.strictly_dominates(above, *below.unwrap())
            });
        }
    }
}

#[test]
fn sccp_finds_every_constant_that_the_unconditional_analysis_does() {
    for text in programs(100) {
        for function in
            compile(Language::Pa, &text, &unoptimized(), |pipeline| pipeline.ssa()).functions.values()
        {
            let (weaker, stronger) = (FlowInsensitive::new(function), Sccp::new(function));
            for variable in function.variables.keys() {
                assert_eq!(
                    weaker.value(variable).join(stronger.value(variable)),
                    weaker.value(variable),
                    "{text}"
                );
                assert_ne!(weaker.value(variable), Constancy::Unreached, "{text}");
            }
        }
    }
}
