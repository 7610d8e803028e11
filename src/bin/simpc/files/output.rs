//! Where results go: standard output, or the file of `-o`, which is never seen half written.

use std::{
    fmt,
    fs::File,
    io::{self, BufWriter, IsTerminal, StdoutLock, Write},
    path::{Path, PathBuf},
};

use same_file::Handle;
use simpc::{Format, RunError, Source, Stop};

use super::{
    destination::Destination,
    input::{FileKind, SourceFile},
    replacement::Replacement,
};
use crate::{failure::Failure, messages::Reporter};

/// The option that says where results go.
#[derive(Debug, Default, clap::Args)]
pub(crate) struct OutputOption {
    /// Write the results to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl OutputOption {
    /// What the ending of the output's name says that it holds.
    pub(crate) fn kind(&self) -> Option<FileKind> {
        FileKind::from_ending(self.output.as_ref()?)
    }

    /// The format that the ending of the output's name stands for.
    pub(crate) fn format(&self) -> Option<Format> {
        Format::of_ending(self.output.as_ref()?.extension()?.to_str()?)
    }

    /// Whether the output's name has this ending, in either case.
    pub(crate) fn has_ending(&self, ending: &str) -> bool {
        self.output.as_deref().and_then(Path::extension).is_some_and(|own| own.eq_ignore_ascii_case(ending))
    }

    /// Opens the output. It is refused if it is one of `sources`, under whatever name.
    pub(crate) fn open(&self, sources: &[&SourceFile]) -> Result<Output, Failure> {
        let Some(path) = self.output.as_ref().filter(|path| path.as_os_str() != "-") else {
            return Ok(Output::new("the output".to_owned(), Sink::stdout()));
        };
        let name = format!("`{}`", path.display());
        let sink = Sink::open(path, sources).map_err(|error| Failure::writing(&name, &error))?;
        Ok(Output::new(name, sink))
    }

    /// Refuses an output that is one of `sources`, which are too many to hold open.
    pub(crate) fn refuse_to_replace<'a>(
        &self,
        sources: impl IntoIterator<Item = &'a Path>,
    ) -> Result<(), Failure> {
        let Some(output) = self.output.as_ref().filter(|path| path.is_file()) else { return Ok(()) };
        let is_output =
            |source: &Path| source.is_file() && same_file::is_same_file(source, output).unwrap_or(false);
        if sources.into_iter().any(is_output) {
            return Err(Failure::File(format!(
                "cannot write `{}`: it is one of the programs",
                output.display()
            )));
        }
        Ok(())
    }

    /// Writes `results`, and nothing else.
    pub(crate) fn write(&self, sources: &[&SourceFile], results: impl fmt::Display) -> Result<(), Failure> {
        let mut output = self.open(sources)?;
        output.show(results)?;
        output.finish()
    }
}

/// Buffered results. A terminal gets each line at once; a file gets nothing until [`Self::finish`].
pub(crate) struct Output {
    name: String,
    buffer: BufWriter<Sink>,
}

impl Output {
    fn new(name: String, sink: Sink) -> Self {
        // Standard output has a line buffer of its own, which is all that a terminal wants.
        let capacity = if sink.is_terminal() { 0 } else { 64 << 10 };
        Self { name, buffer: BufWriter::with_capacity(capacity, sink) }
    }

    /// Whether a person is watching.
    pub(crate) fn is_terminal(&self) -> bool {
        self.buffer.get_ref().is_terminal()
    }

    /// Writes `results`.
    pub(crate) fn show(&mut self, results: impl fmt::Display) -> Result<(), Failure> {
        write!(self.buffer, "{results}").map_err(|error| self.failure(&error))
    }

    /// What it means for the command that writing gave `error`.
    pub(crate) fn failure(&self, error: &io::Error) -> Failure {
        Failure::writing(&self.name, error)
    }

    /// Flushes the results and puts their file in place. Without this, an old file stays as it was.
    pub(crate) fn finish(self) -> Result<(), Failure> {
        let sink = self.buffer.into_inner().map_err(io::IntoInnerError::into_error);
        sink.and_then(Sink::finish).map_err(|error| Failure::writing(&self.name, &error))
    }

    /// Ends a run that wrote here. What it printed is delivered first, then the trap or limit of `error`.
    pub(crate) fn conclude(
        self,
        source: &Source,
        error: Option<&RunError>,
        reporter: &Reporter,
    ) -> Result<(), Failure> {
        let Some(error) = error else { return self.finish() };
        if let Stop::Output(kind) = error.stop {
            return Err(self.failure(&kind.into()));
        }
        let delivery = self.finish();
        Err(reporter.stopped(source, error).after(delivery))
    }

    /// Finishes results that tell of `verdict`.
    pub(crate) fn finish_with(self, verdict: Failure) -> Result<(), Failure> {
        Err(verdict.after(self.finish()))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.buffer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}

enum Sink {
    Stdout(StdoutLock<'static>),
    /// Something that must not be replaced, such as `/dev/null`, a named pipe or an open descriptor.
    Device(File),
    Replacement(Replacement),
}

impl Sink {
    fn stdout() -> Self {
        Self::Stdout(io::stdout().lock())
    }

    fn open(path: &Path, sources: &[&SourceFile]) -> io::Result<Self> {
        let (existing, name) = match Destination::of(path)? {
            Destination::Descriptor(file) => (file, None),
            Destination::Path(path) => match File::options().write(true).open(&path) {
                Ok(file) => (file, Some(path)),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    return Replacement::of(path, None).map(Self::Replacement);
                }
                Err(error) => return Err(error),
            },
        };
        if !existing.metadata()?.is_file() {
            return Ok(Self::Device(existing));
        }
        let identity = Handle::from_file(existing.try_clone()?)?;
        if sources.iter().any(|source| source.is(&identity)) {
            return Err(io::Error::other("it is the program's own source"));
        }
        let is = |stream: io::Result<Handle>| stream.is_ok_and(|stream| stream == identity);
        match name {
            None => Ok(Self::Device(existing)),
            // `-o log >> log` must add to the log, not replace it.
            Some(_) if is(Handle::stdout()) => Ok(Self::stdout()),
            Some(path) if is(Handle::stderr()) => File::options().append(true).open(path).map(Self::Device),
            Some(path) => Replacement::of(path, Some(existing)).map(Self::Replacement),
        }
    }

    fn is_terminal(&self) -> bool {
        match self {
            Self::Stdout(stdout) => stdout.is_terminal(),
            Self::Device(device) => device.is_terminal(),
            Self::Replacement(_) => false,
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(stdout) => stdout,
            Self::Device(device) => device,
            Self::Replacement(replacement) => &mut replacement.draft,
        }
    }

    fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if let Self::Replacement(replacement) = self { replacement.put_in_place() } else { Ok(()) }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
