//! Everything that goes to standard error: as text for people, or as lines of JSON for programs.

use std::{
    env,
    io::{self, IsTerminal, Write},
};

use clap::{ColorChoice, ValueEnum, error::ErrorKind};
use serde_json::{Value as Json, json};
use simp_compiler::{Diagnostic, Diagnostics, Source};
use simp_runtime::Stop;
use simp_vm::{Divergence, Outcome, RunError};

use super::{Failure, Output, json, options::flag_of, quantity::counted};

/// How messages look.
#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Messages")]
pub(crate) struct MessageOptions {
    /// When messages are coloured; `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", alias = "colour")]
    pub(super) color: ColorChoice,
    /// The form of diagnostics, traps and limits
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub(super) message_format: MessageFormat,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum MessageFormat {
    /// Text with the source lines
    #[default]
    #[value(alias = "text")]
    Human,
    /// A line of JSON for each message
    Json,
}

/// Shows messages. If standard error cannot be written they are lost, and the exit code still tells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reporter {
    options: MessageOptions,
    shows_warnings: bool,
}

impl Reporter {
    pub(crate) fn new(options: &MessageOptions) -> Self {
        Self { options: *options, shows_warnings: true }
    }

    /// A reporter for compiling a program again, whose warnings have been shown once.
    pub(crate) fn without_warnings(self) -> Self {
        Self { shows_warnings: false, ..self }
    }

    /// Shows a message, in whichever of its two forms is wanted.
    pub(crate) fn report(&self, text: impl FnOnce() -> String, json: impl FnOnce() -> Json) {
        let message = match self.options.message_format {
            MessageFormat::Human => text(),
            MessageFormat::Json => format!("{}\n", json()),
        };
        let _ = io::stderr().write_all(message.as_bytes());
    }

    /// Shows a remark.
    pub(crate) fn note(&self, message: &str) {
        self.headline("note", "1;32", message);
    }

    /// Shows one error or warning.
    pub(crate) fn diagnostic(&self, source: &Source, diagnostic: &Diagnostic) {
        self.report(
            || diagnostic.render(source, self.is_coloured(&io::stderr())),
            || json::diagnostic(source, diagnostic),
        );
    }

    /// Shows the errors and warnings of a compilation.
    pub(crate) fn diagnostics(&self, source: &Source, diagnostics: &Diagnostics) {
        if !self.shows_warnings && !diagnostics.has_errors() {
            return;
        }
        for diagnostic in diagnostics.sorted() {
            self.diagnostic(source, diagnostic);
        }
        if diagnostics.omitted() > 0 {
            let omitted = counted(diagnostics.omitted(), "more diagnostic");
            self.note(&format!("{omitted} of `{}` not shown", source.name()));
        }
    }

    /// Warns that `--phi sequential` has made a difference.
    pub(crate) fn divergence(&self, source: &Source, divergence: &Divergence) {
        let warning = Diagnostic::warning(divergence.to_string()).at(divergence.span, "");
        let reason = "this φ reads a variable that another at the same label has just assigned";
        self.diagnostic(source, &warning.note(reason));
    }

    /// Ends a run that wrote to `output`. What it printed is delivered first, then any trap or limit.
    pub(crate) fn conclude(&self, source: &Source, outcome: &Outcome, output: Output) -> Result<(), Failure> {
        let Err(error) = &outcome.result else { return output.finish() };
        if let Stop::Output(kind) = error.stop {
            return Err(output.failure(&kind.into()));
        }
        let delivery = output.finish();
        Err(self.stopped(source, error).after(delivery))
    }

    /// Shows a trap, or a limit with the flag that sets it.
    pub(crate) fn stopped(&self, source: &Source, error: &RunError) -> Failure {
        let (diagnostic, failure) = match error.stop {
            Stop::Limit(limit) => {
                let advice = format!("if the program needs more, raise `{}`", flag_of(limit));
                (error.diagnostic(source).help(advice), Failure::LimitReached)
            }
            _ => (error.diagnostic(source), Failure::Trapped),
        };
        self.report(
            || diagnostic.render(source, self.is_coloured(&io::stderr())),
            || json::run_error(source, &diagnostic, error),
        );
        failure
    }

    /// Shows `failure` unless that has been done, and gives back one that will not be shown again.
    pub(crate) fn failure(&self, failure: Failure) -> Failure {
        let (Failure::Usage(message) | Failure::File(message)) = &failure else { return failure };
        self.headline("error", "1;31", message);
        Failure::Shown
    }

    /// Shows what clap answered: help, the version, or what is wrong with the command line.
    pub(crate) fn instead_of_command(&self, answer: &clap::Error) -> Result<(), Failure> {
        let styled = answer.render();
        let text = |colour| if colour { styled.ansi().to_string() } else { styled.to_string() };
        if matches!(answer.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) {
            return super::OutputOption::default().write(&[], text(self.is_coloured(&io::stdout())));
        }
        self.report(
            || text(self.is_coloured(&io::stderr())),
            || {
                let text = text(false);
                let first_paragraph = text.split("\n\n").next().unwrap_or_default();
                json!({ "kind": "error", "message": first_paragraph.trim_start_matches("error: ").trim_end() })
            },
        );
        Err(Failure::Shown)
    }

    fn headline(&self, kind: &str, ansi_style: &str, message: &str) {
        let text = || {
            if self.is_coloured(&io::stderr()) {
                format!("\x1b[{ansi_style}m{kind}\x1b[0m: {message}\n")
            } else {
                format!("{kind}: {message}\n")
            }
        };
        self.report(text, || json!({ "kind": kind, "message": message }));
    }

    fn is_coloured(&self, stream: &impl IsTerminal) -> bool {
        match self.options.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                stream.is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
            }
        }
    }
}
