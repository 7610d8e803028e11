//! The ways in which a command fails, and their exit codes.

use std::io;

use simpc::CompileError;

/// Why a command did not succeed.
#[derive(Debug)]
pub(crate) enum Failure {
    /// A program or bytecode file was rejected, and the diagnostics have been shown.
    Rejected,
    /// Programs that should agree do not, and the difference has been shown.
    Disagreement,
    /// The command line asks for something that cannot be done.
    Usage(String),
    /// A file cannot be read or written.
    File(String),
    /// Wrong usage or a failure with a file, which has been shown.
    Shown,
    /// The program trapped, and the trap has been shown.
    Trapped,
    /// A run hit a limit, and the limit has been shown.
    LimitReached,
    /// Whoever read the results has stopped reading, as `head` does. That is no fault.
    ClosedPipe,
}

impl Failure {
    /// Wrong usage, explained by `message`.
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// The failure to write the file called `name`.
    pub(crate) fn writing(name: &str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::File(format!("cannot write {name}: {}", describe(error))),
        }
    }

    /// This failure, once the results have met their fate. It outranks a closed pipe, but not a full disk.
    pub(crate) fn after(self, delivery: Result<(), Self>) -> Self {
        match delivery {
            Ok(()) | Err(Self::ClosedPipe) => self,
            Err(results_lost) => results_lost,
        }
    }

    /// The exit code of the process.
    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::Rejected | Self::Disagreement => 1,
            Self::Usage(_) | Self::File(_) | Self::Shown => 2,
            Self::Trapped => 3,
            Self::LimitReached => 4,
        }
    }
}

/// The compiler's observer has shown the diagnostics.
impl From<CompileError> for Failure {
    fn from(_: CompileError) -> Self {
        Self::Rejected
    }
}

/// The system's words for `error`, without its number.
pub(crate) fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or directory".to_owned(),
        io::ErrorKind::IsADirectory => "it is a directory, not a file".to_owned(),
        io::ErrorKind::StorageFull => "no space left on the device".to_owned(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_owned(),
    }
}
