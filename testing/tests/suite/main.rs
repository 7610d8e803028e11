//! Whole programs, written and generated, at every level and on every engine.

mod allocation;
mod bytecode;
mod generated;
mod interpreter;
mod native;
mod programs;
mod proofs;
mod wasm;

/// How many random programs a test has time for. `.ci/check-builds` sets `SIMP_EMULATED` for its runs under qemu.
const fn programs_for(emulated: u64, debug: u64, release: u64) -> u64 {
    match option_env!("SIMP_EMULATED") {
        Some(_) => emulated,
        None if cfg!(debug_assertions) => debug,
        None => release,
    }
}
