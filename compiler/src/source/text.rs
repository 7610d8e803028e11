//! The text of a program, in any of the three languages.

use std::{ops::Range, sync::OnceLock};

use super::{Diagnostic, encoding};

/// A named text whose lines end in `\n`. Spans count its bytes.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// Found when first needed, since most runs never show a line.
    line_starts: OnceLock<Vec<usize>>,
}

/// A place as an editor shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// The line, counted from 1.
    pub line: usize,
    /// The character in that line, counted from 1.
    pub column: usize,
}

impl Source {
    /// The size of the largest file that is read.
    pub const MAX_BYTES: usize = 64 << 20;

    /// A source called `name`, which diagnostics show as its file name.
    ///
    /// The text is made to say what it appears to say: every line ending becomes `\n`, every kind of
    /// space a plain one, and characters of no width are dropped.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: encoding::normalize(text.into()), line_starts: OnceLock::new() }
    }

    /// Reads the bytes of a file, in whichever encoding it was saved.
    ///
    /// The error, for a file that is too large or is not text, names the file and has no place.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let name = name.into();
        Self::check_size(&name, bytes.len())?;
        match encoding::decode(bytes) {
            Some(text) => Ok(Self::new(name, text)),
            None => Err(Diagnostic::error(format!("`{name}` is a binary file, not the text of a program"))
                .help(encoding::advice_on_binary(bytes))),
        }
    }

    /// Refuses a file of more than [`Self::MAX_BYTES`].
    pub fn check_size(name: &str, bytes: usize) -> Result<(), Diagnostic> {
        if bytes <= Self::MAX_BYTES {
            return Ok(());
        }
        let limit = Self::MAX_BYTES >> 20;
        Err(Diagnostic::error(format!("`{name}` is too large: the limit on file size is {limit} MiB")))
    }

    /// The name that diagnostics show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and column of a byte, such as the start of a span. Past the end is at the end.
    pub fn location(&self, offset: u32) -> Location {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.line(offset as u32);
        Location { line, column: self.text[self.line_starts()[line - 1]..offset].chars().count() + 1 }
    }

    /// The line alone, which takes no longer to find if it is a long one.
    pub fn line(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset as usize)
    }

    /// The bytes of a line, counted from 1, without its `\n`.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        starts[line - 1]..starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(end, _)| end + 1)).collect()
        })
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.text) == (&other.name, &other.text)
    }
}

impl Eq for Source {}
