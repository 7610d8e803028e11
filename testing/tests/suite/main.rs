//! Whole programs, written and generated, at every level and on every engine.

mod allocation;
mod bytecode;
mod generated;
mod interpreter;
mod native;
mod programs;
mod wasm;
