//! Writes the VM's table of handlers.

#[path = "../src/head.rs"]
#[expect(unreachable_pub, reason = "the library exports what this file declares")]
mod head;
mod instruction_set;
mod trees;

use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed=src/head.rs");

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
