//! Measures the `simpc` binary as a whole process, alone and beside its peers.

mod chart;
mod commands;
mod contest;
mod peer;
mod process;
mod report;
mod selection;
mod tools;

use std::{ffi::OsString, process::ExitCode};

use clap::Parser;

use commands::{memory, passes, peers, scale, start_up, tiers, translate};

/// Measures simpc. Tables go to standard output as Markdown, and progress to standard error.
#[derive(Parser)]
enum Command {
    /// Runs the workloads beside other interpreters and native code.
    Peers(peers::Arguments),
    /// Shows what each pass buys, by leaving it out of -O2.
    Passes(passes::Arguments),
    /// Compares `auto` with `vm` and `native`, on programs that make the choice hard.
    Tiers(tiers::Arguments),
    /// Compares the time of a tiny program with Lua's.
    StartUp(start_up::Arguments),
    /// Compares each workload's peak memory with the size of its arrays.
    Memory(memory::Arguments),
    /// Shows how compile time and memory grow with the program, and compares with gcc -O0.
    Scale(scale::Arguments),
    /// Prints the program that a peer is given.
    Translate(translate::Arguments),
    /// Runs a command and reports what it used.
    #[command(hide = true)]
    Measure {
        #[arg(required = true, last = true)]
        command: Vec<OsString>,
    },
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Peers(arguments) => peers::execute(&arguments),
        Command::Passes(arguments) => passes::execute(&arguments),
        Command::Tiers(arguments) => tiers::execute(&arguments),
        Command::StartUp(arguments) => start_up::execute(&arguments),
        Command::Memory(arguments) => memory::execute(&arguments),
        Command::Scale(arguments) => scale::execute(&arguments),
        Command::Translate(arguments) => translate::execute(&arguments),
        Command::Measure { command } => process::report_usage(&command),
    };
    result.inspect_err(|error| eprintln!("{error:#}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
