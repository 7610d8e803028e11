//! The engines `auto` and `native`, and the stages `loop-plans`, `clif` and `asm`.

use std::{fs, path::Path};

use crate::support::{ROOT, SUM, simpc_line};

pub(crate) const HAS_NATIVE_CODE: bool =
    cfg!(all(feature = "native", unix, any(target_arch = "x86_64", target_arch = "aarch64")));

#[test]
fn the_tiers_show_the_same_trap_and_the_same_count() {
    let text = "func at(a: [int], i: int) int { return a[i]; }
        a = int[input]; i = 0; total = 0;
        while true { total = total + at(a, i); if i % 20000 == 0 { print(i); } i = i + 1; }";
    for level in ["-O0", "-O2"] {
        let run = |engine| simpc_line(&format!("run - 50000 --stats {level} {engine}")).stdin(text).exits(3);
        let expected = run("--engine vm");
        expected
            .prints("0\n20000\n40000\n")
            .says("the index is 50000")
            .says("in `at`")
            .says("instructions executed");
        for engine in ["", "--engine auto"].into_iter().chain(HAS_NATIVE_CODE.then_some("--engine native")) {
            assert_eq!(run(engine).prints(&expected.stdout).stderr, expected.stderr, "{level} {engine}");
        }
    }
}

#[test]
fn machine_code_is_shown_and_timed_or_else_there_is_a_reason() {
    let comparison = simpc_line("compare - 9 --format json").stdin(SUM).succeeds().json();
    assert_eq!(comparison["levels"][2]["native_seconds"].is_f64(), HAS_NATIVE_CODE);
    let run = |line| simpc_line(line).stdin("x = 1;\nreturn input / 7 + int[input][x];\n");
    if HAS_NATIVE_CODE {
        let mark = "; line 2: return input / 7 + int[input][x];";
        run("--emit clif -").succeeds().shows(mark).shows("smulhi").shows("%trap");
        run("--emit asm -").succeeds().shows(mark).shows("allocate").shows("ret");
    } else {
        for line in ["--emit loop-plans -", "--emit clif -", "--emit asm -", "run - 5 --engine native"] {
            run(line).exits(2).prints("").says("native");
        }
    }
}

#[test]
fn plans_and_kernels_are_shown() {
    let text = "a = int[input]; a[0] = -1; s = 0; i = 0;\nwhile i < input { s = s + a[i] * a[i] + 3; i = i + 1; }\nreturn s;\n";
    if HAS_NATIVE_CODE {
        let plans = simpc_line("--emit loop-plans -").stdin(text).succeeds();
        plans.shows(", line 2").shows("a sum").shows("\n  vectors ");
        if plans.stdout.contains("rounds in a vector") {
            simpc_line("--emit asm -").stdin(text).succeeds().shows("; vector loop 0, ");
        }
    }
}

/// The listings of the page depend on the build and the processor, so they are no `console` blocks.
#[test]
fn the_page_on_native_code_shows_what_is_printed() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/native-code.md")).unwrap();
    let listings: Vec<_> =
        page.split("```text\n$ ").skip(1).filter_map(|it| it.split("```").next()?.split_once('\n')).collect();
    assert_eq!(listings.len(), 4);
    for (command, shown) in listings.into_iter().filter(|_| HAS_NATIVE_CODE) {
        let (before, arguments) = command.split_once("simpc ").unwrap();
        let printed = simpc_line(arguments).stdin(before.split('\'').nth(1).unwrap_or("")).succeeds().stdout;
        let is_for_this_processor = (cfg!(target_arch = "x86_64") || !arguments.contains("asm"))
            && (printed.contains("zmm") || !shown.contains("zmm"));
        let is_for_any = |line: &&str| !line.contains("AVX-512");
        for piece in shown.split("…\n").filter(|_| is_for_this_processor) {
            let piece = piece
                .lines()
                .filter(|line| is_for_any(line) || printed.contains("AVX-512"))
                .collect::<Vec<_>>()
                .join("\n");
            assert!(printed.contains(&piece), "`{command}` does not print\n{piece}\nbut\n{printed}");
        }
    }
}

#[test]
fn a_version_1_file_runs_on_both_tiers() {
    let run = |engine| {
        simpc_line(&format!("run testing/tests/fixtures/version-1.simpb 2 --engine {engine}")).succeeds()
    };
    run(if HAS_NATIVE_CODE { "native" } else { "auto" }).prints(&run("vm").stdout);
}
