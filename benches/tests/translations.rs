//! The translations give the answers that the programs expect. A peer that is not installed is
//! skipped, except in CI.

use std::{env, fs, process::Command};

use simp_benches::{Dialect, Engine, Loops, Target, Workload, translate};
use simp_compiler::Source;
use simp_testing::programs_directory;

/// What the workloads leave out: order of evaluation, jumps, bools as values, and counters read after their loops.
const CORNERS: &str = "// run: 4 => 1 | 2 | 3 | -1 true false | 4 4 | 7 | 0 | 1 | 2 | true
func say(n: int) int { print(n); return n; }
func nothing() { return; }
print(say(1) - say(2), say(3) > 0 && false < true, !(input == 4 || say(9) > 0));
nothing();
i = 0; end = 0;
while i < input { i = i + 1; }
while true { end = end + 1; if end % 2 == 1 { continue; } else if end > 3 { break; } }
print(i, end);
rows = [bool][2]; rows[1] = bool[7]; rows[1][6] = true;
print(len(rows[1]));
j = 0;
while j < end { print(j); end = 3; j = j + 1; }
last = rows[1][6];
free rows;
return last;
";

fn workloads(scratch: &tempfile::TempDir) -> Vec<Workload> {
    let corners = scratch.path().join("corners.simp");
    fs::write(&corners, CORNERS).unwrap();
    let mut workloads = vec![Workload::read(&corners).unwrap()];
    for directory in ["workloads", "held-out"] {
        workloads.extend(Workload::read_all(&programs_directory().join(directory)).unwrap());
    }
    workloads
}

/// `script` runs the translation `$1` on the input `$2`.
fn check(target: Target, tool: &str, script: &str) {
    if Command::new(tool).arg("-v").output().is_err() {
        assert!(env::var_os("CI").is_none(), "{tool} is not installed, and CI skips nothing");
        return eprintln!("skipped: {tool} is not installed");
    }
    let scratch = tempfile::tempdir().unwrap();
    for workload in workloads(&scratch) {
        let file = scratch.path().join(&workload.name);
        fs::write(&file, translate(&workload.source, target).unwrap()).unwrap();
        let run = workload.small_size();
        let output = Command::new("sh")
            .args(["-c", script, tool])
            .arg(file)
            .arg(run.input.to_string())
            .output()
            .unwrap();
        let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert_eq!(stdout, run.output, "{} as {target:?}: {stderr}", workload.name);
    }
}

#[test]
fn lua() {
    for loops in [Loops::While, Loops::For] {
        check(Target::Lua(Dialect::Lua54, loops), "lua5.4", r#"$0 "$1" $2"#);
        check(Target::Lua(Dialect::LuaJit, loops), "luajit", r#"$0 "$1" $2"#);
    }
}

#[test]
fn c() {
    // The twins must still be right when the compiler believes their types.
    check(Target::C, "gcc", r#"$0 -O2 -xc "$1" -o "$1.exe" && "$1.exe" $2"#);
}

#[test]
fn webassembly_on_wasmtime() {
    check(Target::Wasm(Engine::Wasmtime), "wasmtime", r#"$0 run -C cache=n --invoke main "$1" $2"#);
}

#[test]
fn webassembly_assembles() {
    for workload in workloads(&tempfile::tempdir().unwrap()) {
        let binary = wat::parse_str(translate(&workload.source, Target::Wasm(Engine::Wasmi)).unwrap());
        assert!(binary.is_ok(), "{}: {binary:?}", workload.name);
    }
}

#[test]
fn only_loops_that_just_count_become_for_loops() {
    let for_loops = |text: &str| {
        let lua = translate(&Source::new("test", text), Target::Lua(Dialect::Lua54, Loops::For)).unwrap();
        lua.matches("for i_").count()
    };
    assert_eq!(for_loops("i = 0; while i < input { print(i); i = i + 1; }"), 1);
    assert_eq!(for_loops("i = 9; while i >= input { print(i); i = i - 2; } i = 1; return i;"), 1);
    assert_eq!(for_loops("i = 0; while i < input { i = i + 1; } return i;"), 0);
    assert_eq!(for_loops("i = 0; while i < input { input = 3; i = i + 1; }"), 0);
    assert_eq!(for_loops("i = 0; while true { while i < input { print(i); i = i + 1; } }"), 0);
}
