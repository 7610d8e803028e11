//! `simpc completions`: a shell's completion script, made from the definitions of the command line.

use clap_complete::Shell;

use crate::{failure::Failure, files::OutputOption};

const EXAMPLES: &str = "\
Examples:
  source <(simpc completions bash)
  simpc completions zsh -o ~/.zfunc/_simpc
  simpc completions fish -o ~/.config/fish/completions/simpc.fish";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The shell that will read the script
    shell: Shell,
    #[command(flatten)]
    output: OutputOption,
}

pub(crate) fn execute(arguments: Arguments, mut definition: clap::Command) -> Result<(), Failure> {
    // The generator panics if it cannot write, so it gets memory to write to.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut definition, "simpc", &mut script);
    arguments.output.write(&[], String::from_utf8_lossy(&script))
}
