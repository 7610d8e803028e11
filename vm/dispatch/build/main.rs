//! Chooses how the VM dispatches, and writes its table of handlers.

#[path = "../src/head.rs"]
#[expect(unreachable_pub, reason = "the library exports what this file declares")]
mod head;
mod instruction_set;
mod trees;

use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed=src/head.rs");
    println!("cargo::rerun-if-env-changed=SIMPC_TRAMPOLINE");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    if tail_calls_are_safe() {
        println!("cargo::rustc-cfg=tail_calls");
    }

    let handlers = instruction_set::instructions().by_key();
    let (mut keys, mut functions) = (String::new(), String::new());
    for (key, tree) in &handlers {
        writeln!(keys, "    {},", key.0)?;
        writeln!(functions, "    handler::<{}>,", tree.name)?;
    }
    let count = handlers.len();
    let table = format!(
        "static KEYS: [u64; {count}] = [\n{keys}];\nstatic HANDLERS: [Handler; {count}] = [\n{functions}];\n"
    );
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("handlers.rs"), table)?)
}

/// Rust does not promise tail calls, and a handler that made an ordinary call would overflow the
/// stack. They are relied on only in the builds that CI tests: optimized, uninstrumented, and with
/// the System V convention of x86-64, which passes all of a handler's arguments in registers.
fn tail_calls_are_safe() -> bool {
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let is_set = |name: &str| env::var_os(name).is_some();
    let flags = setting("CARGO_ENCODED_RUSTFLAGS").replace('_', "-");
    let altered = [
        "opt-level",
        "debug-assertions",
        "llvm-args",
        "instrument",
        "sanit",
        "profile-generate",
        "passes",
        "-Z",
    ];
    setting("CARGO_CFG_TARGET_ARCH") == "x86_64"
        && setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64"
        && is_set("CARGO_CFG_UNIX")
        && setting("CARGO_CFG_TARGET_OS") != "cygwin"
        && matches!(&*setting("OPT_LEVEL"), "2" | "3")
        && !["CARGO_CFG_DEBUG_ASSERTIONS", "CARGO_CFG_MIRI", "SIMPC_TRAMPOLINE"].into_iter().any(is_set)
        && !altered.into_iter().any(|flag| flags.contains(flag))
}
