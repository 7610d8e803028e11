//! `simpc explore`: the file and the data in it. `tests/browser` tests what the page does with them.

use serde_json::{Value as Json, json};
use simp_testing::{Choices, Shape};
use simpc::{Compiler, Exploration, Focus, Source};

use crate::support::{SUM, Scratch, simpc, simpc_line};

/// The data of a page.
struct Page(Json);

impl Page {
    fn of(options: &str, text: &str) -> Self {
        Self::parse(&simpc_line(&format!("explore - {options}")).stdin(text).succeeds().stdout)
    }

    fn parse(html: &str) -> Self {
        let (_, rest) = html.split_once(r#"type="application/json">"#).unwrap();
        Self(serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap())
    }

    fn stages(&self) -> impl Iterator<Item = &Json> {
        items(&self.0["stages"])
    }

    fn stage(&self, name: &str) -> &Json {
        self.stages().find(|stage| stage["name"] == name).unwrap()
    }

    fn pooled(&self, pool: &str, position: &Json) -> &Json {
        &self.0[pool][position.as_u64().unwrap() as usize]
    }

    fn functions(&self, stage: &str) -> impl Iterator<Item = &Json> {
        items(&self.stage(stage)["functions"]).map(|entry| self.pooled("functions", &entry[1]))
    }

    fn main(&self, stage: &str) -> &Json {
        self.functions(stage).last().unwrap()
    }

    fn text(&self, row: &Json) -> &str {
        self.pooled("instructions", &row[1])[0].as_str().unwrap()
    }
}

fn items(array: &Json) -> impl Iterator<Item = &Json> {
    array.as_array().unwrap().iter()
}

const AVERAGE: &str = include_str!("../../programs/examples/average.simp");

#[test]
fn each_stage_is_what_emit_prints() {
    let page = Page::of("4", AVERAGE);
    for stage in ["pa", "ssa", "opt", "relocated", "relabelled", "bytecode"] {
        let printed = simpc(["--emit", stage, "-"]).stdin(AVERAGE).succeeds().stdout;
        let is_instruction = |line: &&str| {
            !["", "end"].contains(line) && !line.contains("begin") && !line.contains("register")
        };
        let unlabelled = |line| {
            str::trim_start_matches(line, |first: char| first.is_ascii_digit() || ": ".contains(first))
        };
        let expected: Vec<_> = printed.lines().filter(is_instruction).map(unlabelled).collect();
        let rows = page.functions(stage).flat_map(|function| items(&function["rows"]));
        assert_eq!(rows.map(|row| page.text(row)).collect::<Vec<_>>(), expected, "{stage}");
    }
}

#[test]
fn every_pass_is_listed_and_only_one_that_changed_something_has_code() {
    let page = Page::of("--passes dce,dce,sccp", "x = input + 1; y = 2; return y * 3;");
    let passes = page.stages().filter(|stage| stage["isPass"] == true);
    let passes: Json = passes.map(|pass| json!([pass["name"], pass["functions"].is_array()])).collect();
    assert_eq!(passes, json!([["dce", true], ["dce", false], ["sccp", true]]));
}

#[test]
fn blocks_have_their_successors_dominator_frontier_and_live_variables() {
    let page = Page::of("3", SUM);
    let facts = items(&page.main("ssa")["blocks"]).map(|block| {
        json!([
            block[1],
            block[2],
            block[3],
            page.pooled("sets", &block[5][0]),
            page.pooled("sets", &block[5][1])
        ])
    });
    let expected = json!([
        [[1], null, [], "input", "c0 s0 x0"],
        [[2, 3], 0, [1], "x0", "c1 s1 x0"],
        [[1], 1, [1], "c1 s1 x0", "c2 s2 x0"],
        [[], 1, [], "s1", ""],
    ]);
    assert_eq!(facts.collect::<Json>(), expected);
}

#[test]
fn the_constants_and_dead_edges_are_those_of_sccp() {
    let page = Page::of("3", include_str!("../../programs/cases/optimistic.simp"));
    let main = page.main("ssa");
    let constants = main["constants"].as_object().unwrap().iter().map(|(row, value)| {
        json!([page.text(&main["rows"][row.parse::<usize>().unwrap()]).split(' ').next(), value])
    });
    assert_eq!(constants.collect::<Json>(), json!([["x1", "1"], ["t1_0", "0"], ["x3", "1"]]));
    assert_eq!(main["deadEdges"], json!([[2, 3], [3, 4]]));
    assert_eq!(page.main("pa")["deadEdges"], json!([]));
}

#[test]
fn a_branch_of_bytecode_jumps_on_its_true_edge() {
    let page = Page::of("1 -O0", "if input == 7 { print(1); } print(2);");
    let edges = items(&page.pooled("pictures", &page.main("bytecode")["pictures"][0])["edges"]);
    let edges: Json = edges.map(|edge| json!([edge[0], edge[1], edge[2]])).collect();
    assert_eq!(edges, json!([[0, 1, "false"], [0, 2, "true"], [1, 2, ""]]));
}

#[test]
fn origins_count_as_scripts_do() {
    let text = "// φ 🦀\nx = input * 77;\nreturn x;";
    let page = Page::of("1", text);
    let origin = page.pooled("origins", &page.main("pa")["rows"][0][2]);
    let [start, end] = [0, 1].map(|bound| origin[bound].as_u64().unwrap() as usize);
    assert_eq!(
        String::from_utf16(&text.encode_utf16().collect::<Vec<_>>()[start..end]).unwrap(),
        "input * 77"
    );
}

#[test]
fn the_recording_is_the_trace_of_the_real_machine() {
    let page = Page::of("2", AVERAGE);
    for stage in ["pa", "ssa", "opt", "relabelled"] {
        let trace = simpc_line(&format!("trace - 2 --format json --stage {stage}")).stdin(AVERAGE).succeeds();
        let (run, functions) = (&page.stage(stage)["run"], page.functions(stage).collect::<Vec<_>>());
        let places = [&run["start"]["place"]].into_iter().chain(items(&run["steps"]).map(|step| &step[2]));
        let recorded = items(&run["steps"]).zip(places).map(|(step, place)| {
            let [function, row] = [0, 1].map(|part| place[part].as_u64().unwrap() as usize);
            json!([step[0], functions[function]["rows"][row][0], step[1], step[3]])
        });
        let traced = trace.json_lines().into_iter().map(|step| {
            let writes = step["writes"].as_object().unwrap().iter();
            let writes: Json =
                writes.map(|(name, value)| (name, value.to_string().replace('"', ""))).collect();
            json!([step["rule"], step["label"], step["from"], writes])
        });
        assert_eq!(recorded.collect::<Json>(), traced.collect::<Json>(), "{stage}");
        assert_eq!(run["end"], json!({ "result": "2" }));
    }
}

#[test]
fn the_counts_are_those_of_compare() {
    let compared = simpc_line("compare - 9 --format json").stdin(SUM).succeeds().json();
    let columns = |levels: &Json, keys: [&str; 5]| -> Json {
        items(levels).map(|level| json!(keys.map(|key| &level[key]))).collect()
    };
    assert_eq!(
        columns(
            &Page::of("9", SUM).0["counts"]["levels"],
            ["name", "ssaSize", "phis", "bytecodeSize", "executed"]
        ),
        columns(&compared["levels"], ["level", "size", "phis", "bytecode_size", "instructions_executed"]),
    );
}

#[test]
fn a_program_that_traps_or_never_ends_gets_its_page() {
    let trapped = simpc_line("explore - 0").stdin(AVERAGE).succeeds();
    trapped.says("division by zero");
    let error = Page::parse(&trapped.stdout).stage("ssa")["run"]["end"]["error"].to_string();
    assert!(error.contains("division by zero") && error.contains("in `average`"), "{error}");

    let endless = Page::of("--trace-steps 20 --max-steps 1000", "while true { print(1); }");
    let run = &endless.stage("opt")["run"];
    assert_eq!((items(&run["steps"]).count(), &run["end"]), (20, &json!({ "cut": true })));
    assert_eq!(endless.0["counts"]["levels"][0]["isCut"], true);
}

#[test]
fn ssa_is_shown_as_it_was_written() {
    let text = "10: ifn input goto 30\n20: a <- 5\n30: b <- phi(20:a, 10:7)\n    rret <- b\n40: ret\n";
    let page = Page::of("0 --lang ssa", text);
    assert_eq!(page.stages().next().unwrap()["name"], "ssa");
    assert_eq!(
        items(&page.main("ssa")["rows"]).map(|row| row[0].clone()).collect::<Json>(),
        json!([10, 20, 30, 30, 40])
    );
    assert_eq!(page.stage("ssa")["run"]["end"]["result"], "7");
}

#[test]
fn any_stage_of_a_tangled_program_can_be_explored_in_its_turn() {
    for seed in 0..4 {
        let text = simp_testing::random_flow_graph(&mut Choices::from_seed(seed));
        let end = |language: &str, text: &str| {
            Page::of(&format!("1 --lang {language}"), text).stage("relabelled")["run"]["end"]["result"]
                .clone()
        };
        let expected = end("pa", &text);
        for (stage, language) in [("opt", "ssa"), ("relocated", "pa")] {
            let printed = simpc(["--emit", stage, "--lang", "pa", "-"]).stdin(&text).succeeds().stdout;
            assert_eq!(end(language, &printed), expected, "{printed}");
        }
    }
}

#[test]
fn neither_the_text_nor_the_name_of_a_file_becomes_markup() {
    let text = "// </script><!--<script>alert(1)</script> {{scripts}}\nreturn 1;\n";
    let name = "a&b'{{data}}.simp";
    let html = Scratch::with(&[(name, text)]).simpc(&format!("explore {name}")).succeeds().stdout;
    assert_eq!((html.matches("<script").count(), html.matches("</script").count()), (2, 2));
    assert!(!html.contains("<!--") && html.contains("<title>a&amp;b&#39;{{data}}.simp "));
    assert_eq!(Page::parse(&html).0["source"], text);
}

#[test]
fn the_same_command_gives_the_same_page() {
    let [one, other] = [(); 2].map(|()| simpc_line("explore - 4").stdin(AVERAGE).succeeds().stdout);
    assert!(one == other);
}

#[test]
fn a_program_that_is_rejected_or_too_large_leaves_no_file() {
    let large = format!("// {}\n", "x".repeat(2 << 20));
    let scratch = Scratch::with(&[("wrong.simp", "return x;"), ("large.simp", &large)]);
    scratch.simpc("explore wrong.simp -o page.html").exits(1).says("wrong.simp:1:8");
    scratch.simpc("explore large.simp -o page.html").exits(1).says("too large for a page");
    scratch.simpc("explore large.simp --trace-steps 1M -o page.html").exits(2).says("at most 100000 steps");
    assert!(!scratch.path("page.html").exists());
}

#[test]
fn a_large_function_has_its_blocks_but_no_pictures() {
    let page = Page::of("1 -O0 --trace-steps 1", &Shape::Ifs.program(800));
    let main = page.main("ssa");
    assert!(items(&main["blocks"]).count() > 300);
    assert!(
        items(&main["pictures"])
            .all(|picture| page.pooled("pictures", picture).to_string().contains("not drawn"))
    );
}

#[test]
fn a_remark_points_at_rows_of_the_code_before_its_pass() {
    let text = "func f(n: int) int { return n * n + n * n; } print(1); print(f(input));";
    let page = Page::of("1 --passes gvn,inline", text);
    let repeats = "`t1_0` repeats what @0 computes, so `t0` is read in its place.";
    assert_eq!(page.stage("gvn")["remarks"], json!([["f", [[1, repeats, null]]]]));
    let inlined = "The call at @1 is replaced by the body of `f`, which is needed nowhere else.";
    assert_eq!(page.stage("inline")["remarks"][1][1][0], json!([1, inlined, "f"]));
    assert_eq!(page.stage("inline")["guests"], json!({ "": ["f"] }));
}

#[test]
fn code_that_is_only_listed_differently_is_no_work_of_a_pass() {
    let page = Page::of("1 -O1", "return input > 0 && input < 9;");
    let has_phi = |stage| items(&page.main(stage)["rows"]).any(|row| page.text(row).contains("phi("));
    assert_eq!([has_phi("ssa"), has_phi("prepared")], [false, true]);
    assert_eq!(page.stage("sccp")["functions"], Json::Null);
    assert!(Page::of("1", SUM).stages().all(|stage| stage["name"] != "prepared"));
}

#[test]
fn each_step_says_whether_it_is_proved() {
    let page = Page::of("1 --passes dce,dce", "x = input + 1; return 2;");
    let proofs: Json =
        page.stages().filter(|stage| stage["name"] == "dce").map(|it| it["proof"].clone()).collect();
    assert_eq!(proofs, json!(["proved", null]));
    let long = format!("x = 1; {}", "print(x); ".repeat(2000));
    assert_eq!(Page::of("1 --passes sccp --trace-steps 1", &long).stage("sccp")["proof"], "untried");
}

#[test]
fn a_page_that_follows_an_editor_gets_only_the_proofs_that_it_asks_for() {
    let source = Source::new("edited", "k = 2 + 2; x = input; return x * k;");
    let explorer = Compiler::new().explore(&source).unwrap();
    let stages = ["copy-prop", "sccp", "sccp proof"].map(String::from).into();
    let data = explorer.data(&Exploration::default(), &Focus::On { stages, run: None });
    let page = Page(serde_json::from_str(&data).unwrap());
    assert_eq!(["copy-prop", "sccp"].map(|pass| page.stage(pass)["proof"].as_str()), [None, Some("proved")]);
}

/// A loop with `count` ways out and as many variables, whose φs have `count` times that many operands.
fn breaks(count: usize) -> String {
    let starts: String = (0..count).map(|k| format!("v{k} = 0;\n")).collect();
    let steps: String =
        (0..count).map(|k| format!("v{k} = v{k} + input + 1; if v{k} > 900 {{ break; }}\n")).collect();
    let names: Vec<_> = (0..count).map(|k| format!("v{k}")).collect();
    format!("{starts}while true {{\n{steps}}}\nprint({});\n", names.join(", "))
}

#[test]
fn the_operands_of_phis_count_against_the_limits() {
    let refuses = |options: &str, text: &str| {
        simpc_line(&format!("explore - 1 {options}")).stdin(text).exits(1).says("too large for a page");
    };
    // The φs of the second would take a gigabyte, so they must not be built.
    for count in [300, 5000] {
        let text = breaks(count);
        refuses("", &text);
        refuses("--ssa maximal", &text);
        refuses("", &format!("func f(input: int) {{ f(input); {text} }} f(1);"));
    }
    refuses("", &breaks(50).replace('v', &"v".repeat(1000)));
    let pa = simpc(["--emit", "pa", "-"]).stdin(breaks(2000)).succeeds().stdout;
    refuses("--lang pa", &pa);
    refuses("--lang pa", &pa.replacen("v0 <- 0", "v0 <- unassigned", 1));
    refuses("--lang ssa", &simpc(["--emit", "ssa", "-"]).stdin(breaks(300)).succeeds().stdout);
}

#[test]
fn passes_whose_code_is_too_much_are_left_out() {
    let page = Page::of("1 --trace-steps 1", &breaks(210));
    assert_eq!(page.0["arePassesLeftOut"], true);
    let names: Json = page.stages().map(|stage| stage["name"].clone()).collect();
    assert_eq!(names, json!(["pa", "ssa", "opt", "relocated", "relabelled", "bytecode"]));
}
