//! What the tests, benchmarks and fuzz targets of simpc share. It is not published.

#![forbid(unsafe_code)]

mod campaign;
mod choices;
mod corpus;
mod differential;
mod expectation;
mod flow_graph;
mod forgery;
mod generator;
mod proofs;
mod scale;
mod shrink;
mod sweeps;
mod wasm_host;

pub use campaign::Tally;
pub use choices::Choices;
pub use corpus::write_corpus;
pub use differential::{Behaviour, Case, Fault, Verdict, check_tiers};
pub use expectation::{Expectation, MalformedComment, Run, program_files, programs_directory};
pub use flow_graph::random_flow_graph;
pub use forgery::forged_module;
pub use generator::{input, simp_program};
pub use proofs::{Mutants, Shares, mutated};
pub use scale::{Group, Shape};
pub use shrink::shrink;
pub use wasm_host::{WasmHost, WasmRun};
