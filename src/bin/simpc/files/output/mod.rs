//! Where results go: standard output, or the file of `-o`, which is never seen half written.

#[cfg(unix)]
#[expect(unsafe_code, reason = "a signal handler is installed here")]
mod rescue;

use std::{
    fmt,
    fs::File,
    io::{self, BufWriter, IsTerminal, LineWriter, Write},
    path::{Path, PathBuf},
};

#[cfg(not(unix))]
use std::any::Any as Descriptor;
#[cfg(unix)]
use std::os::fd::AsFd as Descriptor;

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
            return Ok(Output { name: "the output".to_owned(), sink: Sink::stdout() });
        };
        let name = format!("`{}`", path.display());
        let sink = Sink::open(path, sources).map_err(|error| Failure::writing(&name, &error))?;
        Ok(Output { name, sink })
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
/// A pipe gets every whole line, even if a signal ends the process.
pub(crate) struct Output {
    name: String,
    sink: Sink,
}

impl Output {
    /// Whether a person is watching.
    pub(crate) fn is_terminal(&self) -> bool {
        matches!(self.sink, Sink::Terminal(_))
    }

    /// Writes `results`.
    pub(crate) fn show(&mut self, results: impl fmt::Display) -> Result<(), Failure> {
        write!(self, "{results}").map_err(|error| self.failure(&error))
    }

    /// What it means for the command that writing gave `error`.
    pub(crate) fn failure(&self, error: &io::Error) -> Failure {
        Failure::writing(&self.name, error)
    }

    /// Flushes the results and puts their file in place. Without this, an old file stays as it was.
    pub(crate) fn finish(self) -> Result<(), Failure> {
        self.sink.finish().map_err(|error| Failure::writing(&self.name, &error))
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
        self.sink.writer().write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sink.writer().write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.writer().flush()
    }
}

/// The bytes that are gathered for one write.
const CAPACITY: usize = 64 << 10;

enum Sink {
    Terminal(Box<dyn Write>),
    /// Something that must not be replaced, such as `/dev/null`, a pipe or an open descriptor.
    Stream(Box<dyn Write>),
    Replacement(BufWriter<File>, Replacement),
}

impl Sink {
    fn stdout() -> Self {
        Self::stream(io::stdout().lock())
    }

    fn stream(stream: impl Write + IsTerminal + Descriptor + 'static) -> Self {
        if stream.is_terminal() {
            return Self::Terminal(Box::new(LineWriter::new(stream)));
        }
        #[cfg(unix)]
        let stream = match rescue::Rescue::new(stream) {
            Ok(rescue) => return Self::Stream(Box::new(rescue)),
            Err(stream) => stream,
        };
        Self::Stream(Box::new(BufWriter::with_capacity(CAPACITY, stream)))
    }

    fn replacement(path: PathBuf, old: Option<File>) -> io::Result<Self> {
        let replacement = Replacement::of(path, old)?;
        Ok(Self::Replacement(BufWriter::with_capacity(CAPACITY, replacement.draft.try_clone()?), replacement))
    }

    fn open(path: &Path, sources: &[&SourceFile]) -> io::Result<Self> {
        let (existing, name) = match Destination::of(path)? {
            Destination::Descriptor(file) => (file, None),
            Destination::Path(path) => match File::options().write(true).open(&path) {
                Ok(file) => (file, Some(path)),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    return Self::replacement(path, None);
                }
                Err(error) => return Err(error),
            },
        };
        if !existing.metadata()?.is_file() {
            return Ok(Self::stream(existing));
        }
        let identity = Handle::from_file(existing.try_clone()?)?;
        if sources.iter().any(|source| source.is(&identity)) {
            return Err(io::Error::other("it is the program's own source"));
        }
        let is = |stream: io::Result<Handle>| stream.is_ok_and(|stream| stream == identity);
        match name {
            None => Ok(Self::stream(existing)),
            // `-o log >> log` must add to the log, not replace it.
            Some(_) if is(Handle::stdout()) => Ok(Self::stdout()),
            Some(path) if is(Handle::stderr()) => File::options().append(true).open(path).map(Self::stream),
            Some(path) => Self::replacement(path, Some(existing)),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Terminal(writer) | Self::Stream(writer) => &mut **writer,
            Self::Replacement(draft, _) => draft,
        }
    }

    fn finish(mut self) -> io::Result<()> {
        self.writer().flush()?;
        if let Self::Replacement(_, replacement) = self { replacement.put_in_place() } else { Ok(()) }
    }
}
