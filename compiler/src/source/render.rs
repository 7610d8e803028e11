//! Diagnostics as text, drawn by codespan-reporting.
//!
//! It is given not the file but an excerpt: the lines that are pointed at, with the long ones cut
//! down. So a diagnostic is small and quick to draw however large the file or its lines are.

use std::ops::Range;

use codespan_reporting::{
    diagnostic::{self as codespan, Label, LabelStyle},
    files::{self, Files},
    term::{self, Chars, Config, termcolor::Buffer},
};

use super::{Annotation, Diagnostic, Severity, Source, printable};

/// A line of up to this many bytes is shown whole.
const WHOLE_LINE: usize = 160;
/// Of a longer line, this many bytes are shown on each side of where an annotation starts or ends.
const CONTEXT: usize = 32;

impl Diagnostic {
    /// The message with the source lines that it points at, in ANSI colours if `colour`.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let (excerpt, ranges) = Excerpt::new(source, &self.annotations);
        let labels =
            self.annotations.iter().zip(ranges).enumerate().map(|(position, (annotation, range))| {
                let style = if position == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
                Label::new(style, (), range).with_message(printable_lines(&annotation.message))
            });
        let severity = match self.severity {
            Severity::Error => codespan::Severity::Error,
            Severity::Warning => codespan::Severity::Warning,
        };
        let diagnostic = codespan::Diagnostic::new(severity)
            .with_message(printable_lines(&self.message))
            .with_labels(labels.collect())
            .with_notes(self.notes.iter().map(|note| printable_lines(note)).collect());
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        term::emit_to_write_style(&mut buffer, &config, &excerpt, &diagnostic)
            .expect("every label lies within the excerpt");
        String::from_utf8_lossy(buffer.as_slice()).into_owned()
    }
}

fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// Some lines of a source, which pose as a file.
struct Excerpt<'a> {
    source: &'a Source,
    text: String,
    /// For each line of `text`, where it starts and its number in the source.
    lines: Vec<(usize, usize)>,
    /// The column in the source of the first annotation, the only one whose column is shown.
    column: usize,
}

impl<'a> Excerpt<'a> {
    /// The excerpt for `annotations`, and where each lies in it. One of several lines marks its first.
    fn new(source: &'a Source, annotations: &[Annotation]) -> (Self, Vec<Range<usize>>) {
        let column = annotations.first().map_or(1, |first| source.location(first.span.start).column);
        let mut excerpt = Self { source, text: String::new(), lines: Vec::new(), column };
        let mut places: Vec<(usize, [usize; 2])> = Vec::new();
        for Annotation { span, .. } in annotations {
            let line = source.location(span.start).line;
            let clamp = |offset: u32| source.text().floor_char_boundary(offset as usize);
            let (start, end) = (clamp(span.start), clamp(span.end));
            places.push((line, [start, end.clamp(start, source.line_range(line).end)]));
        }

        let mut lines: Vec<usize> = places.iter().map(|&(line, _)| line).collect();
        lines.sort_unstable();
        lines.dedup();
        for line in lines {
            // A gap of one line is shown in full, and any wider gap as a break.
            let next = excerpt.lines.last().map_or(line, |&(_, last)| last + 1);
            (next..line).take(2).for_each(|between| excerpt.push_line(between, &mut []));
            let on_line = places.iter_mut().filter(|(other, _)| *other == line);
            excerpt.push_line(line, &mut on_line.flat_map(|(_, ends)| ends).collect::<Vec<_>>());
        }
        (excerpt, places.into_iter().map(|(_, [start, end])| start..end).collect())
    }

    /// Copies what matters of a line, and turns `marks` from offsets in the source into offsets in the copy.
    fn push_line(&mut self, line: usize, marks: &mut [&mut usize]) {
        self.lines.push((self.text.len(), line));
        let Range { start: mut copied, end } = self.source.line_range(line);
        let context = if end - copied <= WHOLE_LINE { WHOLE_LINE } else { CONTEXT };
        let mut after_mark = marks.is_empty();
        marks.sort_unstable();
        for mark in marks {
            self.push_text(copied..**mark, if after_mark { context } else { 0 }, context);
            (copied, after_mark) = (**mark, true);
            **mark = self.text.len();
        }
        self.push_text(copied..end, context, 0);
        self.text.push('\n');
    }

    /// Copies `range`, or only its first `head` and last `tail` bytes if it is longer than that.
    fn push_text(&mut self, range: Range<usize>, head: usize, tail: usize) {
        let text = &self.source.text()[range];
        let pieces = if text.len() <= head + tail {
            [text, "", ""]
        } else {
            [
                &text[..text.floor_char_boundary(head)],
                "...",
                &text[text.ceil_char_boundary(text.len() - tail)..],
            ]
        };
        self.text.extend(pieces.map(printable));
    }
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<String, files::Error> {
        Ok(printable(self.source.name()))
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), offset: usize) -> Result<usize, files::Error> {
        Ok(self.lines.partition_point(|&(start, _)| start <= offset) - 1)
    }

    fn line_range(&'a self, (): (), index: usize) -> Result<Range<usize>, files::Error> {
        let start_of = |index: usize| self.lines.get(index).map_or(self.text.len(), |&(start, _)| start);
        Ok(start_of(index)..start_of(index + 1))
    }

    fn line_number(&'a self, (): (), index: usize) -> Result<usize, files::Error> {
        Ok(self.lines.get(index).map_or(0, |&(_, number)| number))
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.column)
    }
}
