//! The tokens of PA. Its words are not reserved here: where a word stands decides what it means.

use std::ops::Range;

use simp_runtime::BinaryOperator;

use crate::{
    Span,
    source::characters::{continues_name, starts_name},
};

/// The spellings of the result register. The last is an ordinary name in a function that has another.
pub(super) const RESULT_REGISTER: [&str; 4] = ["rret", "r_ret", "_r_ret", "_ret_r"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A digit and whatever clings to it, so that the label `2.1` is one token, and `2x` one faulty number.
    Number,
    Arrow,
    Operator(BinaryOperator),
    Colon,
    Comma,
    Open,
    Close,
    Newline,
    /// A character that PA has no use for.
    Stray(char),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

/// The tokens of `text[range]`, without spaces and comments.
pub(super) fn tokenize(text: &str, range: Range<usize>) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = range.start;
    while let Some(first) = text[start..range.end].chars().next() {
        let (kind, length) = scan(&text[start..range.end], first);
        tokens.extend(kind.map(|kind| Token { kind, span: Span::new(start..start + length) }));
        start += length;
    }
    tokens
}

/// The kind and the length of what `rest` starts with.
fn scan(rest: &str, first: char) -> (Option<Kind>, usize) {
    let run = |belongs: fn(char) -> bool| {
        let tail = &rest[first.len_utf8()..];
        first.len_utf8() + tail.find(|next| !belongs(next)).unwrap_or(tail.len())
    };
    let single = |kind| (Some(kind), first.len_utf8());
    match first {
        '\n' => single(Kind::Newline),
        ':' => single(Kind::Colon),
        ',' => single(Kind::Comma),
        '(' => single(Kind::Open),
        ')' => single(Kind::Close),
        '←' => single(Kind::Arrow),
        '⊥' => single(Kind::Word),
        '<' if rest.starts_with("<-") => (Some(Kind::Arrow), 2),
        '/' if rest.starts_with("//") => (None, run(|next| next != '\n')),
        '0'..='9' => (Some(Kind::Number), run(|next| continues_name(next) || next == '.')),
        ' ' | '\t' => (None, 1),
        _ if starts_name(first) => (Some(Kind::Word), run(continues_name)),
        _ => (BinaryOperator::ALL.into_iter())
            .filter(|operator| rest.starts_with(operator.symbol()))
            .max_by_key(|operator| operator.symbol().len())
            .map_or(single(Kind::Stray(first)), |operator| {
                (Some(Kind::Operator(operator)), operator.symbol().len())
            }),
    }
}
