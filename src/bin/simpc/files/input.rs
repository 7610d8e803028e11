//! Reading the file of a program.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use clap::ValueEnum;
use same_file::Handle;
use simpc::{Compiler, Diagnostic, Language, Program, Source, WasmModule, Work};

use crate::{
    failure::{Failure, describe},
    messages::Reporter,
};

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
    /// A bare graph: `A -> B, C`
    Cfg,
    /// What `simpc build` writes
    #[value(alias = "simpb")]
    Bytecode,
}

impl FileKind {
    /// The kind that the ending of `path` names, in either case.
    pub(crate) fn from_ending(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }

    /// The same, or else the kind of the ending before the last, as in `bob.ssa.txt`.
    pub(crate) fn from_either_ending(path: &Path) -> Option<Self> {
        Self::from_ending(path)
            .or_else(|| Self::from_ending(path.file_stem()?.as_ref()).filter(|&kind| kind != Self::Bytecode))
    }

    fn language(self) -> Option<Language> {
        match self {
            Self::Simp => Some(Language::Simp),
            Self::Pa => Some(Language::Pa),
            Self::Ssa => Some(Language::Ssa),
            Self::Cfg => Some(Language::Graph),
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
    /// It lasts as long as the process, whose exit is quicker than freeing it.
    Bytecode(&'static Program),
}

/// Why a file gave no program.
pub(crate) enum Unusable {
    /// The system's reason for not reading it.
    Unreadable(String),
    /// It is neither text nor sound bytecode, or is too large.
    Rejected(Diagnostic),
}

impl SourceFile {
    /// Reads the file at `path`, or standard input if that is `-`. `lang` overrides its ending.
    pub(crate) fn read(path: &Path, lang: Option<FileKind>, reporter: &Reporter) -> Result<Self, Failure> {
        Self::try_read(path, lang).map_err(|fault| match (Self::name_of(path), fault) {
            (name, Unusable::Unreadable(reason)) => Failure::File(format!("cannot read `{name}`: {reason}")),
            (name, Unusable::Rejected(error)) => {
                reporter.diagnostic(&Source::new(name, ""), &error);
                Failure::Rejected
            }
        })
    }

    /// As [`Self::read`], showing nothing.
    pub(super) fn try_read(path: &Path, lang: Option<FileKind>) -> Result<Self, Unusable> {
        let declared = lang.or(FileKind::from_ending(path));
        let read = || -> io::Result<_> {
            if path.as_os_str() == "-" {
                return Ok((read_bounded(io::stdin(), 0, declared)?, Handle::stdin().ok()));
            }
            let file = File::open(path)?;
            Ok((read_bounded(&file, file.metadata()?.len(), declared)?, Handle::from_file(file).ok()))
        };
        let ((kind, bytes), identity) = read().map_err(|error| Unusable::Unreadable(describe(&error)))?;
        let name = Self::name_of(path);
        let content = Content::decode(&name, kind, bytes).map_err(Unusable::Rejected)?;
        Ok(Self { name, content, identity })
    }

    /// This file in the language that its text has, since students save answers under any name. SSA stays SSA, so
    /// that a second assignment is an error. The flag tells whether the language was recognized.
    pub(crate) fn recognized(mut self) -> (Self, bool) {
        let Content::Text(source, language) = &mut self.content else { return (self, true) };
        let found = Compiler::recognize(source);
        *language =
            found.filter(|&found| (*language, found) != (Language::Ssa, Language::Pa)).unwrap_or(*language);
        (self, found.is_some())
    }

    /// What messages call the file at `path`.
    pub(crate) fn name_of(path: &Path) -> String {
        if path.as_os_str() == "-" { "<stdin>".to_owned() } else { path.display().to_string() }
    }

    /// What a grader takes.
    pub(crate) fn work(&self) -> Work<'_> {
        match &self.content {
            Content::Text(source, language) => Work::Text(source, *language),
            Content::Bytecode(program) => Work::Bytecode(program),
        }
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Its text, or the text that its bytecode was built from.
    pub(crate) fn source(&self) -> &Source {
        match &self.content {
            Content::Text(source, _) => source,
            Content::Bytecode(program) => program.source(),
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
            let of_programs = languages.iter().filter(|language| Language::ALL.contains(language));
            let mut needed = of_programs.map(Language::to_string).collect::<Vec<_>>().join(", ");
            if let Some(comma) = needed.rfind(',') {
                needed.replace_range(comma..=comma, " or");
            }
            let found = self.language().map_or("bytecode".to_owned(), |language| language.to_string());
            Failure::usage(format!("{purpose} needs a program in {needed}, but `{}` is {found}", self.name))
        })
    }

    /// Its bytecode: as it was read, or as `compiler` compiles it now.
    pub(crate) fn program(&self, compiler: Compiler) -> Result<&'static Program, Failure> {
        Ok(match &self.content {
            Content::Text(source, language) => {
                Box::leak(Box::new(compiler.with_language(*language).compile(source)?))
            }
            Content::Bytecode(program) => program,
        })
    }
}

impl Content {
    fn decode(name: &str, kind: FileKind, bytes: Result<Vec<u8>, TooLarge>) -> Result<Self, Diagnostic> {
        let bytes = bytes.map_err(|TooLarge { limit }| {
            let limit = limit >> 20;
            Diagnostic::error(format!("`{name}` is too large: the limit on file size is {limit} MiB"))
        })?;
        if bytes.starts_with(WasmModule::MAGIC) {
            return Err(Diagnostic::error(format!(
                "`{name}` is a WebAssembly module, which simpc cannot read"
            ))
            .help(format!("a host runs it, as in `wasmtime run --invoke main {name} INPUT`")));
        }
        match kind.language() {
            Some(language) => Ok(Self::Text(Source::decode(name, &bytes)?, language)),
            None => match Program::from_bytes(&bytes) {
                Ok(program) => Ok(Self::Bytecode(Box::leak(Box::new(program)))),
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
    reader.by_ref().take(Program::MAGIC.len() as u64).read_to_end(&mut bytes)?;
    let has_magic = bytes == Program::MAGIC;
    let kind = declared.unwrap_or(if has_magic { FileKind::Bytecode } else { FileKind::Simp });
    // A short read was the end, and reading on would make a terminal wait for a second one.
    if bytes.len() < Program::MAGIC.len() || kind == FileKind::Bytecode && !has_magic {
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
