//! A file for each command, with its arguments and what it does.

mod build;
mod check;
mod compare;
mod completions;
pub(crate) mod emit;
mod equiv;
mod explore;
mod grade;
mod man;
mod passes;
pub(crate) mod run;
mod trace;

use crate::{failure::Failure, messages::Reporter};

/// The commands.
#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Compile a program and run it
    Run(run::Arguments),
    /// `--emit` is spelt as an option, and is what `simpc` does without a command.
    #[command(skip)]
    Emit(emit::Arguments),
    /// Report the errors and warnings of programs, without running them
    Check(check::Arguments),
    /// Run a program on the small-step machine, printing a line for each step
    Trace(trace::Arguments),
    /// Run a program at each optimization level, and tabulate what each one buys
    Compare(compare::Arguments),
    /// Prove two programs alike, or find an input on which they differ
    Equiv(equiv::Arguments),
    /// Judge the submissions of a class against a reference
    Grade(grade::Arguments),
    /// Compile a program to a bytecode file
    Build(build::Arguments),
    /// Write one offline web page that shows every stage of a program
    Explore(explore::Arguments),
    /// List the optimization passes
    Passes(passes::Arguments),
    /// Print a script that completes simpc's commands and options in a shell
    Completions(completions::Arguments),
    /// Print the manual page
    Man(man::Arguments),
}

impl Command {
    /// Does what the command says. `definition` is that of the whole command line.
    pub(crate) fn execute(
        self,
        reporter: &Reporter,
        definition: fn() -> clap::Command,
    ) -> Result<(), Failure> {
        match self {
            Self::Run(arguments) => run::execute(arguments, reporter),
            Self::Emit(arguments) => emit::execute(arguments, reporter, definition),
            Self::Check(arguments) => check::execute(arguments, reporter),
            Self::Trace(arguments) => trace::execute(arguments, reporter),
            Self::Compare(arguments) => compare::execute(arguments, reporter),
            Self::Equiv(arguments) => equiv::execute(arguments, reporter),
            Self::Grade(arguments) => grade::execute(arguments, reporter),
            Self::Build(arguments) => build::execute(arguments, reporter),
            Self::Explore(arguments) => explore::execute(arguments, reporter),
            Self::Passes(arguments) => passes::execute(arguments),
            Self::Completions(arguments) => completions::execute(arguments, definition()),
            Self::Man(arguments) => man::execute(arguments, definition()),
        }
    }
}
