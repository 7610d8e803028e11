//! Cuts the tokens into rows, each of them one φ, one instruction, a `begin` or an `end`.
//!
//! That is mostly a line of the text. But a label can stand on a line of its own, and the φs of a label
//! can share a line: `4: [s1 <- phi(…), c1 <- phi(…)] t0 <- c1 < x0`.

use super::{
    cursor::{Cursor, Parsed, Tag},
    lexer::{Kind, Token},
};
use crate::{Diagnostics, ir::Label};

/// A φ or an instruction, not yet parsed.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    /// The labels in front of it: `4:`, `again:` or both.
    pub(super) number: Option<Tag<'a>>,
    pub(super) word: Option<Tag<'a>>,
    /// What it is known by, once `labels` has given it out.
    pub(super) label: Label,
    pub(super) content: Cursor<'a>,
}

impl<'a> Row<'a> {
    /// The label under which it is shown, if one is written.
    pub(super) fn tag(&self) -> Option<Tag<'a>> {
        self.number.or(self.word)
    }

    pub(super) fn starts_with(&self, keyword: &str) -> bool {
        self.content.keyword() == Some(keyword)
    }
}

pub(super) fn rows<'a>(text: &'a str, tokens: &'a [Token], diagnostics: &mut Diagnostics) -> Vec<Row<'a>> {
    let (mut rows, mut is_in_brackets) = (Vec::new(), false);
    for line in tokens.split(|token| token.kind == Kind::Newline) {
        let mut content = Cursor::new(text, line);
        if let Err(error) = take_labels(&mut content, &mut rows, diagnostics) {
            diagnostics.report(error);
            continue;
        }
        if content.is_at_phi_list() {
            content.advance();
            is_in_brackets = true;
        }
        loop {
            if is_in_brackets && content.accept(Kind::Stray(']')) {
                is_in_brackets = false;
            }
            if content.is_at_end() {
                break;
            }
            let piece = content.take_row(is_in_brackets);
            is_in_brackets &= piece.is_at_phi();
            match rows.last_mut() {
                Some(labelled) if labelled.content.is_at_end() => labelled.content = piece,
                _ => rows.push(Row { number: None, word: None, label: Label::default(), content: piece }),
            }
        }
    }
    rows
}

/// Takes the labels that a line starts with. Each opens a row, unless it is a second name for the last.
fn take_labels<'a>(
    line: &mut Cursor<'a>,
    rows: &mut Vec<Row<'a>>,
    diagnostics: &mut Diagnostics,
) -> Parsed<()> {
    let mut is_first = true;
    while line.is_at_label() || is_first && line.kind(0) == Some(Kind::Number) {
        is_first = false;
        let tag = line.label()?;
        if let Err(error) = line.expect(Kind::Colon, "`:` after the label") {
            // If only the colon is missing, jumps should still find the label.
            if line.word(0).is_none() {
                return Err(error);
            }
            diagnostics.report(error);
        }
        let slot = |row: &Row<'a>| if tag.is_number() { row.number } else { row.word };
        if !rows.last().is_some_and(|last| last.content.is_at_end() && slot(last).is_none()) {
            rows.push(Row { number: None, word: None, label: Label::default(), content: line.nothing() });
        }
        let row = rows.last_mut().expect("a row is open");
        *if tag.is_number() { &mut row.number } else { &mut row.word } = Some(tag);
    }
    Ok(())
}
