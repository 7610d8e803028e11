//! End-to-end tests of the `simpc` binary and library: one test binary, with a module for each topic.

mod alike;
mod analyses;
mod bytecode_files;
mod command_line;
mod compare;
mod course;
mod docs;
mod emit;
mod equiv;
mod examples;
mod explore;
mod files;
mod flow_graphs;
mod grade;
mod homework;
mod language;
mod library;
mod limits;
mod messages;
mod native;
mod optimizer;
mod oracles;
mod pictures;
mod proofs;
mod run;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod sandbox;
#[cfg(unix)]
mod streams;
mod support;
mod tables;
mod trace;
mod verdicts;
mod webassembly;
mod written;
