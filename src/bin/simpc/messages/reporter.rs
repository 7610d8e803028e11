//! Notes, diagnostics, traps and limits, in the form and colours that were asked for.

use std::{
    env,
    io::{self, IsTerminal, Write},
};

use anstream::AutoStream;
use clap::{ColorChoice, ValueEnum};
use serde_json::{Value as Json, json};
use simpc::{Diagnostic, Divergence, Limit, RunError, Source, Stop, flag_of, printable};

use super::json;
use crate::failure::Failure;

/// How messages look.
#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Messages")]
pub(crate) struct MessageOptions {
    /// When messages are coloured; `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", alias = "colour")]
    pub(crate) color: ColorChoice,
    /// The form of diagnostics, traps and limits
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub(crate) message_format: MessageFormat,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum MessageFormat {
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
}

impl Reporter {
    pub(crate) fn new(options: MessageOptions) -> Self {
        Self { options }
    }

    /// Shows a message, in whichever of its two forms is wanted.
    pub(crate) fn report(&self, text: impl FnOnce() -> String, json: impl FnOnce() -> Json) {
        let message = match self.options.message_format {
            MessageFormat::Human => text(),
            MessageFormat::Json => format!("{}\n", json()),
        };
        let _ = if self.is_coloured(&io::stderr()) {
            // A Windows console understands colour codes only once it has been told to.
            AutoStream::always(io::stderr()).write_all(message.as_bytes())
        } else {
            io::stderr().write_all(message.as_bytes())
        };
    }

    /// Whether messages are wanted as JSON.
    pub(crate) fn is_json(&self) -> bool {
        self.options.message_format == MessageFormat::Json
    }

    /// Shows a remark.
    pub(crate) fn note(&self, message: &str) {
        self.headline("note", "1;32", message);
    }

    /// Shows a warning that is about no program.
    pub(crate) fn warning(&self, message: &str) {
        self.headline("warning", "1;33", message);
    }

    /// Shows one error or warning.
    pub(crate) fn diagnostic(&self, source: &Source, diagnostic: &Diagnostic) {
        self.report(
            || diagnostic.render(source, self.is_coloured(&io::stderr())),
            || json::diagnostic(source, diagnostic),
        );
    }

    /// Warns that `--phi sequential` has made a difference.
    pub(crate) fn divergence(&self, source: &Source, divergence: &Divergence) {
        let warning = Diagnostic::warning(divergence.to_string()).at(divergence.span, "");
        let reason = "this φ reads a variable that another at the same label has just assigned";
        self.diagnostic(source, &warning.note(reason));
    }

    /// Shows a trap, or a limit with the flag that sets it.
    pub(crate) fn stopped(&self, source: &Source, error: &RunError) -> Failure {
        let (diagnostic, failure) = match error.stop {
            // A size that no longer fits in 64 bits is past `--max-memory` too.
            Stop::Limit(Limit::System(bytes)) if bytes < u64::MAX => {
                let cause = "this limit is the machine's, or that of a sandbox such as `ulimit -v`; no option of simpc raises it";
                (error.diagnostic(source).note(cause), Failure::LimitReached)
            }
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

    fn headline(&self, kind: &str, ansi_style: &str, message: &str) {
        let text = || {
            let message = printable(message);
            if self.is_coloured(&io::stderr()) {
                format!("\x1b[{ansi_style}m{kind}\x1b[0m: {message}\n")
            } else {
                format!("{kind}: {message}\n")
            }
        };
        self.report(text, || json!({ "kind": kind, "message": message }));
    }

    /// Whether what goes to `stream` gets colours.
    pub(crate) fn is_coloured(&self, stream: &impl IsTerminal) -> bool {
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
