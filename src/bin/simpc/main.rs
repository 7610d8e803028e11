//! The `simpc` command. [`commands`] has a file for each thing that it does, and [`cli`] what they share.

#![forbid(unsafe_code)]

mod analyses;
mod cli;
mod commands;
mod derivation;
mod explorer;
mod markup;
mod picture;

use std::{env, process::ExitCode};

use cli::{CommandLine, Reporter};

fn main() -> ExitCode {
    let words: Vec<_> = env::args_os().collect();
    let (reporter, result) = match CommandLine::read(&words) {
        Ok((command, messages)) => {
            let reporter = Reporter::new(&messages);
            (reporter, command.execute(&reporter))
        }
        Err(error) => {
            let reporter = Reporter::new(&cli::message_options_among(&words));
            (reporter, reporter.instead_of_command(&error))
        }
    };
    result.map_or_else(|failure| reporter.failure(failure).exit_code().into(), |()| ExitCode::SUCCESS)
}
