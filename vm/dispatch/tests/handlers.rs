//! Tries every handler. One that does not end in a jump is still safe to run, but slow.

#[path = "../build/instruction_set.rs"]
mod instruction_set;
#[path = "../build/trees.rs"]
mod trees;
mod head {
    pub(crate) use simp_dispatch::{Head, Key};
}

/// An unoptimized build makes no tail calls, so there this shows that the probe notices a call.
#[test]
fn handlers_end_in_jumps_exactly_when_they_are_optimized() {
    let is_probed = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
    let expected = is_probed && !cfg!(debug_assertions) && option_env!("SIMPC_TRAMPOLINE").is_none();
    let mut instructions = instruction_set::instructions().by_key();
    instructions.retain(|_, tree| tree.name != "Halt");
    instructions.retain(|_, tree| simp_dispatch::ends_in_jump(&tree.heads) != expected);
    let names: Vec<&str> = instructions.values().map(|tree| &*tree.name).collect();
    assert!(names.is_empty(), "{} handlers, such as {:#?}", names.len(), &names[..names.len().min(20)]);
}
