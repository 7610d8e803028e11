//! Sorts the rows of a text into functions, so that a call can name one that comes later.

use cranelift_entity::PrimaryMap;
use hashbrown::HashMap;

use super::{
    cursor::{Parsed, Tag},
    rows::Row,
};
use crate::{
    Diagnostic, Diagnostics, Span,
    ir::{FunctionId, Label},
};

/// `label: begin name parameters…`
pub(super) struct Heading<'a> {
    pub(super) label: Label,
    pub(super) tag: Option<Tag<'a>>,
    pub(super) name: &'a str,
    pub(super) parameters: Vec<(&'a str, Span)>,
    pub(super) span: Span,
}

/// The rows of a function, or of the main program, which has no heading.
pub(super) struct Section<'a> {
    pub(super) heading: Option<Heading<'a>>,
    pub(super) rows: Vec<Row<'a>>,
    /// Whether the body was taken to stop at its first `ret`.
    pub(super) lacks_end: bool,
}

pub(super) struct Outline<'a> {
    /// The functions in order, and then the main program: every row outside them.
    pub(super) sections: PrimaryMap<FunctionId, Section<'a>>,
    pub(super) by_name: HashMap<&'a str, FunctionId>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(text: &str, rows: &[Row<'a>], diagnostics: &mut Diagnostics) -> Self {
        let mut outline = Self { sections: PrimaryMap::new(), by_name: HashMap::new() };
        let mut main = Vec::new();
        for chunk in rows.chunk_by(|_, next| !next.starts_with("begin")) {
            let outside = match chunk {
                [begin, rest @ ..] if begin.starts_with("begin") => {
                    outline.add_function(begin, rest, diagnostics)
                }
                _ => chunk,
            };
            for row in outside {
                if row.starts_with("end") {
                    let error = Diagnostic::error("this `end` has no `begin`").at(row.content.here(), "");
                    diagnostics.report(error.note("the main program has neither; it stops at `ret`"));
                } else {
                    main.push(*row);
                }
            }
        }
        if main.is_empty() && !diagnostics.has_errors() {
            let end = text.trim_end().len();
            diagnostics.report(
                Diagnostic::error("there is no main program")
                    .at(Span::new(end..end), "expected an instruction outside every function")
                    .help("the least main program is a `ret`"),
            );
        }
        outline.sections.push(Section { heading: None, rows: main, lacks_end: false });
        outline
    }

    /// Adds the function that `begin` opens, and gives the rows that are left after it.
    fn add_function<'r>(
        &mut self,
        begin: &Row<'a>,
        rows: &'r [Row<'a>],
        diagnostics: &mut Diagnostics,
    ) -> &'r [Row<'a>] {
        let first = |word| rows.iter().position(|row| row.starts_with(word));
        let end = first("end");
        let (body, outside) = match end {
            Some(end) => (&rows[..end], &rows[end + 1..]),
            None => rows.split_at(first("ret").map_or(rows.len(), |position| position + 1)),
        };
        if let Some(Err(error)) = end.map(|end| check_end(rows[end])) {
            diagnostics.report(error);
        }
        let heading = parse_heading(*begin, diagnostics);
        if let Some(earlier) =
            self.by_name.get(heading.name).and_then(|&id| self.sections[id].heading.as_ref())
        {
            diagnostics.report(
                Diagnostic::error(format!("the function `{}` is defined twice", heading.name))
                    .at(heading.span, "defined again here")
                    .at(earlier.span, "first defined here"),
            );
        } else if !heading.name.is_empty() {
            self.by_name.insert(heading.name, self.sections.next_key());
        }
        self.sections.push(Section { heading: Some(heading), rows: body.to_vec(), lacks_end: end.is_none() });
        outside
    }
}

/// Reads as much of a heading as is right, so that its body and its calls can still be checked.
fn parse_heading<'a>(row: Row<'a>, diagnostics: &mut Diagnostics) -> Heading<'a> {
    let Row { label, mut content, .. } = row;
    let span = content.remainder();
    content.advance();
    let mut names = Vec::new();
    while names.is_empty() || !content.is_at_end() {
        match content.name(if names.is_empty() { "the function's name" } else { "a parameter" }) {
            Ok(name) => names.push(name),
            Err(error) => {
                diagnostics.report(error.help("a function starts like `1: begin add a b`"));
                break;
            }
        }
    }
    let mut names = names.into_iter();
    let name = names.next().map_or("", |(name, _)| name);
    Heading { label, tag: row.tag(), name, parameters: names.collect(), span }
}

fn check_end(row @ Row { mut content, .. }: Row<'_>) -> Parsed<()> {
    if let Some(tag) = row.tag() {
        return Err(Diagnostic::error("`end` takes no label")
            .at(tag.span, "")
            .note("`end` is not an instruction"));
    }
    content.advance();
    content.finish()
}
