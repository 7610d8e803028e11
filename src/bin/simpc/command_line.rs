//! The command line as a whole. Each command defines its own arguments, in its own file.

use std::{
    ffi::OsString,
    io::{self, Write},
};

use anstream::AutoStream;
use clap::{
    CommandFactory, Parser, ValueEnum,
    error::{ContextKind, ErrorKind},
};
use serde_json::json;

use crate::{
    commands::{Command, emit, run},
    failure::Failure,
    messages::{MessageOptions, Reporter},
};

const EXAMPLES: &str = "\
Examples:
  simpc run sum.simp 100               compile, and run with `input` set to 100
  simpc --emit ssa sum.simp            print the program in SSA form
  simpc --emit liveness sum.simp       print an analysis as a table
  simpc trace sum.simp 2               follow the small-step machine, rule by rule
  simpc compare sum.simp 100           see what optimization buys
  simpc equiv sum.simp homework.pa     prove them alike, or find an input that parts them
  simpc grade task.pa class/           give each submission in a folder its verdict

Exit codes:
  0  success
  1  the program or bytecode file was rejected, two programs differ, or a submission fails
  2  wrong usage, or a file cannot be read or written
  3  the program trapped
  4  a run hit a limit";

/// An optimizing SSA compiler and fast register VM for SIMP, the language of compiler courses
#[derive(Debug, Parser)]
#[command(
    name = "simpc",
    bin_name = "simpc",
    version,
    override_usage = "simpc <COMMAND> [OPTIONS]\n       simpc --emit <STAGE> [OPTIONS] <FILE>",
    after_help = EXAMPLES,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    args_override_self = true
)]
pub(crate) struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    emit: emit::Arguments,
    #[command(flatten)]
    messages: MessageOptions,
}

/// `simpc run` by itself. Defining every other command takes longer than running a short program.
#[derive(Debug, Parser)]
#[command(args_override_self = true)]
struct RunLine {
    #[command(flatten)]
    run: run::Arguments,
    #[command(flatten)]
    messages: MessageOptions,
}

impl CommandLine {
    /// Parses `words`, the first of which is the name of the binary.
    pub(crate) fn read(words: &[OsString]) -> Result<(Command, MessageOptions), clap::Error> {
        let mut words = words.to_vec();
        words.iter_mut().take_while(|word| *word != "--").for_each(plain_number);
        // Options belong to their command, so that its help is exact, but may be typed before it.
        let position = position_of_late_command(&words).unwrap_or(1);
        if words.get(position).is_some_and(|word| word == "help") {
            // clap's `help` takes no option, and none would change what it says.
            words.drain(1..position);
            let topic = words.iter().skip(2).take_while(|word| !word.as_encoded_bytes().starts_with(b"-"));
            words.truncate(2 + topic.count());
        } else if position > 1 {
            words[1..=position].rotate_right(1);
        }
        if words.get(1).is_some_and(|word| word == "run")
            && let Ok(line) = RunLine::try_parse_from(&words[1..])
        {
            return Ok((Command::Run(line.run), line.messages));
        }
        let line = Self::try_parse_from(words).map_err(explain_late_emit)?;
        Ok((line.command.unwrap_or(Command::Emit(line.emit)), line.messages))
    }
}

/// Shows what clap answered: help, the version, or what is wrong with the command line.
pub(crate) fn instead_of_command(answer: &clap::Error, reporter: &Reporter) -> Result<(), Failure> {
    let styled = answer.render();
    let text = |colour| if colour { styled.ansi().to_string() } else { styled.to_string() };
    if matches!(answer.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) {
        let help = text(reporter.is_coloured(&io::stdout()));
        let written = AutoStream::always(io::stdout()).write_all(help.as_bytes());
        return written.map_err(|error| Failure::writing("the output", &error));
    }
    reporter.report(
        || text(reporter.is_coloured(&io::stderr())),
        || {
            let text = text(false);
            let first_paragraph = text.split("\n\n").next().unwrap_or_default();
            json!({ "kind": "error", "message": first_paragraph.trim_start_matches("error: ").trim_end() })
        },
    );
    Err(Failure::Shown)
}

/// Writes `-1_000` as `-1000`, or clap would take it for options.
fn plain_number(word: &mut OsString) {
    let is_negative = |text: &&str| {
        text.strip_prefix('-').is_some_and(|rest| rest.starts_with(|it: char| it.is_ascii_digit()))
    };
    if let Some(number) = word.to_str().filter(is_negative) {
        *word = number.replace('_', "").into();
    }
}

/// clap would advise passing `--emit` to the command as a value.
fn explain_late_emit(error: clap::Error) -> clap::Error {
    let is_emit = error.get(ContextKind::InvalidArg).is_some_and(|argument| argument.to_string() == "--emit");
    if error.kind() != ErrorKind::UnknownArgument || !is_emit {
        return error;
    }
    clap::Error::raw(error.kind(), "`--emit` goes with no command: write `simpc --emit STAGE FILE`\n")
}

/// Where the command's name stands, if options come before it.
fn position_of_late_command(words: &[OsString]) -> Option<usize> {
    let is_option = |word: &str| word.starts_with('-') && word != "-" && word != "--";
    if !is_option(words.get(1)?.to_str()?) {
        return None;
    }
    let definition = CommandLine::command();
    let commands = definition.get_subcommands().chain([&definition]);
    let valued =
        commands.flat_map(clap::Command::get_arguments).filter(|arg| arg.get_action().takes_values());
    let spellings = |arg: &clap::Arg| {
        [arg.get_long().map(|long| format!("--{long}")), arg.get_short().map(|short| format!("-{short}"))]
    };
    let valued: Vec<String> = valued.flat_map(spellings).flatten().collect();
    let mut position = 1;
    loop {
        let word = words.get(position)?.to_string_lossy();
        // After `--emit`, a word such as `run` is the name of a file.
        if word.starts_with("--emit") {
            return None;
        }
        if !is_option(&word) {
            return (word == "help" || definition.find_subcommand(&*word).is_some()).then_some(position);
        }
        position += if valued.iter().any(|option| *option == word) { 2 } else { 1 };
    }
}

/// The options about messages in a command line that does not parse, so that the error obeys them too.
pub(crate) fn message_options_among(words: &[OsString]) -> MessageOptions {
    MessageOptions {
        color: last_value(words, "--color").unwrap_or_default(),
        message_format: last_value(words, "--message-format").unwrap_or_default(),
    }
}

fn last_value<T: ValueEnum>(words: &[OsString], option: &str) -> Option<T> {
    let pieces: Vec<_> =
        words.iter().filter_map(|word| word.to_str()).flat_map(|word| word.splitn(2, '=')).collect();
    T::from_str(pieces.windows(2).rfind(|pair| pair[0] == option)?[1], false).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definitions_are_consistent() {
        CommandLine::command().debug_assert();
    }
}
