//! `build --target wasm` and `--emit wat`. `tests/hosts/` runs the modules in Node and wasmtime.

use simp_testing::WasmHost;
use simpc::{Compiler, ExportName, Source};

use crate::support::{SUM, Scratch};

#[test]
fn every_language_builds_at_every_level() {
    let scratch = Scratch::with(&[("sum.simp", SUM)]);
    scratch.simpc("--emit pa sum.simp -o sum.pa").succeeds();
    scratch.simpc("--emit ssa sum.simp -o sum.ssa").succeeds();
    for file in ["sum.simp", "sum.pa", "sum.ssa"] {
        for level in ["-O0", "-O1", "-O2"] {
            let line = format!("build {file} {level} --target wasm -o sum.wasm");
            scratch.simpc(&line).succeeds().prints("").says_nothing();
            let mut host = WasmHost::new(&scratch.read("sum.wasm"), 1 << 20).unwrap();
            assert_eq!(host.run(100, 10_000).result, Ok(Some(4950)), "{line}");
        }
    }
}

#[test]
fn the_commands_give_what_the_library_does() {
    let scratch = Scratch::with(&[("sum.simp", SUM)]);
    let name: ExportName = "total".parse().unwrap();
    let module = Compiler::new().wasm(&Source::new("sum.simp", SUM), name).unwrap();
    scratch
        .simpc("--emit wat sum.simp --export total")
        .succeeds()
        .prints(&module.to_string())
        .shows("(export \"total\" (func $main))");
    scratch.simpc("build sum.simp --target wasm --export total -o sum.wasm").succeeds();
    assert_eq!(scratch.read("sum.wasm"), module.into_bytes());
}

#[test]
fn an_output_named_wasm_gets_bytecode_and_a_warning_unless_a_target_is_given() {
    let scratch = Scratch::with(&[("sum.simp", SUM)]);
    scratch.simpc("build sum.simp -o sum.WASM").succeeds().says("warning: ").says("`--target wasm`");
    scratch.simpc("run sum.WASM 100").succeeds().prints("4950\n");
    scratch.simpc("build sum.simp --target bytecode -o meant.wasm").succeeds().says_nothing();
    assert_eq!(scratch.read("meant.wasm"), scratch.read("sum.WASM"));
}

#[test]
fn mistakes_are_explained_and_write_nothing() {
    let scratch = Scratch::with(&[("sum.simp", SUM), ("bad.simp", "return x;")]);
    scratch.simpc("build sum.simp -o sum.simpb").succeeds();
    scratch.simpc("build sum.simp --target wasm -o sum.wasm").succeeds();
    for (line, code, message) in [
        ("build bad.simp --target wasm -o out.wasm", 1, "bad.simp:1:8"),
        ("build sum.simpb --target wasm -o out.wasm", 2, "`sum.simpb` is bytecode"),
        ("--emit wat sum.simpb -o out.wat", 2, "`sum.simpb` is bytecode"),
        ("build sum.simp --target wasm -o out.pa", 2, "names a source file"),
        ("build sum.simp --target wasm -o out.simpb", 2, "is `.wasm`"),
        ("build sum.simp --target wasm -o out.wat", 2, "`simpc --emit wat`"),
        ("build sum.simp --export total -o out.wasm", 2, "`--export` goes with `--target wasm`"),
        ("--emit ssa sum.simp --export total", 2, "`--export` goes with `--emit wat`"),
        ("--emit dom sum.simp --export total", 2, "`--export` goes with `--emit wat`"),
        ("build sum.simp --target wasm --export memory -o out.wasm", 2, "its own `memory`"),
        ("build sum.simp --target wasm --export _start -o out.wasm", 2, "choose another name"),
        ("build sum.simp --target wasm --export= -o out.wasm", 2, "a name has from 1"),
        ("run sum.wasm 100", 1, "wasmtime run --invoke main sum.wasm"),
    ] {
        scratch.simpc(line).exits(code).prints("").says(message);
    }
    for ending in ["wasm", "wat", "pa", "simpb"] {
        assert!(!scratch.path(format!("out.{ending}")).exists());
    }
}
