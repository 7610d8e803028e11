//! The `simpc` command: a client of the library, with a file in [`commands`] for each thing that it does.
//!
//! A module imports only from those above it.

#![deny(unsafe_code)]

mod failure;

mod messages;

mod files;

mod arguments;

mod commands;

mod command_line;

use std::{env, process::ExitCode};

use clap::CommandFactory;

use self::{command_line::CommandLine, messages::Reporter};

fn main() -> ExitCode {
    let words: Vec<_> = env::args_os().collect();
    let (reporter, result) = match CommandLine::read(&words) {
        Ok((command, messages)) => {
            let reporter = Reporter::new(messages);
            (reporter, command.execute(&reporter, CommandLine::command))
        }
        Err(error) => {
            let reporter = Reporter::new(command_line::message_options_among(&words));
            (reporter, command_line::instead_of_command(&error, &reporter))
        }
    };
    result.map_or_else(|failure| reporter.failure(failure).exit_code().into(), |()| ExitCode::SUCCESS)
}
