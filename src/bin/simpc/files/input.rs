//! Reading the file of a program, and taking it through the pipeline with its messages shown.

use std::{
    fs::File,
    io::{self, Read},
    mem::ManuallyDrop,
    path::Path,
};

use clap::ValueEnum;
use same_file::Handle;
use simp_compiler::{
    Diagnostic, Diagnostics, Source,
    bytecode::{self, Verified},
    pipeline::{Language, Pipeline, Rejected, Step},
};

use super::{CompileOptions, Failure, Reporter, progress::Progress};

/// The size of the largest bytecode file that is read. It holds its source as well as its code.
const MAX_BYTECODE_BYTES: usize = 8 * Source::MAX_BYTES;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum FileKind {
    /// The source language
    Simp,
    /// Pseudo-assembly
    Pa,
    /// Pseudo-assembly with φs
    Ssa,
    /// What `simpc build` writes
    #[value(alias = "simpb")]
    Bytecode,
}

impl FileKind {
    /// The kind that the ending of `path` names, in either case.
    pub(crate) fn from_ending(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }

    fn language(self) -> Option<Language> {
        match self {
            Self::Simp => Some(Language::Simp),
            Self::Pa => Some(Language::Pa),
            Self::Ssa => Some(Language::Ssa),
            Self::Bytecode => None,
        }
    }
}

/// A program as it was read.
pub(crate) struct SourceFile {
    name: String,
    content: Content,
    /// Which file it is, whatever it is called, so that no output replaces it.
    identity: Option<Handle>,
}

enum Content {
    Text(Source, Language),
    Bytecode(&'static Verified),
}

/// A program that is ready for the VM.
pub(crate) struct Executable {
    /// It lasts as long as the process, whose exit is quicker than freeing it.
    pub(crate) bytecode: &'static Verified,
    /// Whether the program as written reads `input`.
    pub(crate) reads_input: bool,
}

impl SourceFile {
    /// Reads the file at `path`, or standard input if that is `-`. `lang` overrides its ending.
    pub(crate) fn read(path: &Path, lang: Option<FileKind>, reporter: &Reporter) -> Result<Self, Failure> {
        let is_stdin = path.as_os_str() == "-";
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let declared = lang.or(FileKind::from_ending(path));
        let read = || -> io::Result<_> {
            if is_stdin {
                return Ok((read_bounded(io::stdin(), 0, declared)?, Handle::stdin().ok()));
            }
            let file = File::open(path)?;
            Ok((read_bounded(&file, file.metadata()?.len(), declared)?, Handle::from_file(file).ok()))
        };
        let ((kind, bytes), identity) =
            read().map_err(|error| Failure::reading(&format!("`{name}`"), &error))?;
        let content = Content::decode(&name, kind, bytes).map_err(|diagnostic| {
            reporter.diagnostic(&Source::new(&name, ""), &diagnostic);
            Failure::Rejected
        })?;
        Ok(Self { name, content, identity })
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Its text, or the text that its bytecode was built from.
    pub(crate) fn source(&self) -> &Source {
        match &self.content {
            Content::Text(source, _) => source,
            Content::Bytecode(bytecode) => &bytecode.source,
        }
    }

    /// Its language, unless it is bytecode.
    pub(crate) fn language(&self) -> Option<Language> {
        match self.content {
            Content::Text(_, language) => Some(language),
            Content::Bytecode(_) => None,
        }
    }

    /// Whether it was read from `file`.
    pub(super) fn is(&self, file: &Handle) -> bool {
        self.identity.as_ref() == Some(file)
    }

    /// Refuses `purpose`, such as "`--emit ast`", unless the file is in one of `languages`.
    pub(crate) fn require(&self, purpose: &str, languages: &[Language]) -> Result<Language, Failure> {
        self.language().filter(|language| languages.contains(language)).ok_or_else(|| {
            let mut needed = languages.iter().map(Language::to_string).collect::<Vec<_>>().join(", ");
            if let Some(comma) = needed.rfind(',') {
                needed.replace_range(comma..=comma, " or");
            }
            let found = self.language().map_or("bytecode".to_owned(), |language| language.to_string());
            Failure::usage(format!("{purpose} needs a program in {needed}, but `{}` is {found}", self.name))
        })
    }

    /// Takes its text as far through the pipeline as `stages` goes, and shows the diagnostics and
    /// whatever `options` ask for. Bytecode has no stages, and is refused for `purpose`.
    ///
    /// The result is never freed: the exit of the process is quicker.
    pub(crate) fn compile<T>(
        &self,
        purpose: &str,
        options: &CompileOptions,
        reporter: &Reporter,
        stages: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
    ) -> Result<ManuallyDrop<T>, Failure> {
        self.compile_observed(purpose, options, reporter, &mut |_| {}, stages)
    }

    /// As [`Self::compile`], with `observer` told of each stage and pass.
    pub(crate) fn compile_observed<T>(
        &self,
        purpose: &str,
        options: &CompileOptions,
        reporter: &Reporter,
        observer: &mut dyn FnMut(&Step<'_>),
        stages: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
    ) -> Result<ManuallyDrop<T>, Failure> {
        let language = self.require(purpose, &[Language::Simp, Language::Pa, Language::Ssa])?;
        let (mut diagnostics, mut progress) = (Diagnostics::default(), Progress::new(options, reporter));
        let result = stages(
            &mut Pipeline::new(self.source(), language, &options.for_pipeline(), &mut diagnostics).observed(
                &mut |step| {
                    progress.record(&step);
                    observer(&step);
                },
            ),
        );
        reporter.diagnostics(self.source(), &diagnostics);
        progress.finish();
        result.map(ManuallyDrop::new).map_err(|Rejected| Failure::Rejected)
    }

    /// Its bytecode: as it was read, or compiled now.
    pub(crate) fn executable(
        &self,
        options: &CompileOptions,
        reporter: &Reporter,
    ) -> Result<Executable, Failure> {
        if let Content::Bytecode(bytecode) = self.content {
            return Ok(Executable { bytecode, reads_input: bytecode.reads_input() });
        }
        let executable = self.compile("compiling", options, reporter, |pipeline| {
            let ssa = pipeline.ssa()?;
            let reads_input = ssa.reads_input();
            let optimized = pipeline.optimize(ssa)?;
            Ok(Executable { bytecode: Box::leak(Box::new(pipeline.generate(optimized)?)), reads_input })
        });
        executable.map(ManuallyDrop::into_inner)
    }
}

impl Content {
    fn decode(name: &str, kind: FileKind, bytes: Result<Vec<u8>, TooLarge>) -> Result<Self, Diagnostic> {
        let bytes = bytes.map_err(|TooLarge { limit }| {
            let limit = limit >> 20;
            Diagnostic::error(format!("`{name}` is too large: the limit on file size is {limit} MiB"))
        })?;
        match kind.language() {
            Some(language) => Ok(Self::Text(Source::decode(name, &bytes)?, language)),
            None => match bytecode::decode(&bytes) {
                Ok(bytecode) => Ok(Self::Bytecode(Box::leak(Box::new(bytecode)))),
                Err(error) => Err(Diagnostic::error(format!("cannot load `{name}`: {error}"))
                    .help("`simpc build` makes it again from its source")),
            },
        }
    }
}

struct TooLarge {
    limit: usize,
}

/// Reads no more than the limit on file size, so that an endless file is refused too.
///
/// A file of no `declared` kind is bytecode if it starts like bytecode, and otherwise SIMP.
fn read_bounded(
    mut reader: impl Read,
    expected_length: u64,
    declared: Option<FileKind>,
) -> io::Result<(FileKind, Result<Vec<u8>, TooLarge>)> {
    let mut bytes = Vec::new();
    reader.by_ref().take(bytecode::MAGIC.len() as u64).read_to_end(&mut bytes)?;
    let has_magic = bytes == bytecode::MAGIC;
    let kind = declared.unwrap_or(if has_magic { FileKind::Bytecode } else { FileKind::Simp });
    // A short read was the end, and reading on would make a terminal wait for a second one.
    if bytes.len() < bytecode::MAGIC.len() || kind == FileKind::Bytecode && !has_magic {
        return Ok((kind, Ok(bytes)));
    }
    let limit = if kind == FileKind::Bytecode { MAX_BYTECODE_BYTES } else { Source::MAX_BYTES };
    if expected_length > limit as u64 {
        return Ok((kind, Err(TooLarge { limit })));
    }
    bytes.reserve(expected_length as usize);
    reader.take(limit as u64).read_to_end(&mut bytes)?;
    Ok((kind, if bytes.len() > limit { Err(TooLarge { limit }) } else { Ok(bytes) }))
}
