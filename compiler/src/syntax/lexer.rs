//! From text to tokens, always taking the longest that fits.

use simp_runtime::BinaryOperator::*;

use super::{
    ast::Infix,
    token::{KEYWORDS, Token, TokenKind},
};
use crate::{
    Diagnostics, Severity, Span,
    source::characters::{continues_name, is_quote, plain_spelling, starts_name, stray_character},
};

/// The tokens of `text`, the last of which is [`TokenKind::End`].
///
/// A character whose meaning is evident, such as a typographic minus, is reported and then read as meant.
pub(super) fn tokenize(text: &str, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let mut tokens = Vec::<Token>::with_capacity(text.len() / 3);
    let mut start = 0;
    while let Some(&first) = text.as_bytes().get(start) {
        if matches!(first, b' ' | b'\t' | b'\n') {
            start += 1;
            continue;
        }
        let rest = &text[start..];
        let (kind, length) = match rest.as_bytes() {
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word(rest),
            [b'0'..=b'9', ..] => number(rest),
            [b'/', b'/', ..] => (None, line_length(rest)),
            [b'/', b'*', ..] => match rest[2..].find("*/") {
                Some(inside) => (None, inside + 4),
                None => (Some(TokenKind::Invalid), rest.len()),
            },
            _ if let Some((kind, length)) = sign(rest) => (Some(kind), length),
            _ => unusual(rest, start, diagnostics),
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, span: Span::new(start..start + length) });
        }
        start += length;
    }
    // Whatever is missing at the end is missing after the last token, not after the last comment.
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: TokenKind::End, span: Span { start: end, end } });
    tokens
}

/// The token at the start of some text, unless it is a space or a comment, and its length in bytes.
type Lexeme = (Option<TokenKind>, usize);

#[inline(always)]
fn sign(text: &str) -> Option<(TokenKind, usize)> {
    Some(match text.as_bytes() {
        [b'<', b'=', ..] => (TokenKind::strict(LessOrEqual), 2),
        [b'>', b'=', ..] => (TokenKind::strict(GreaterOrEqual), 2),
        [b'=', b'=', ..] => (TokenKind::strict(Equal), 2),
        [b'!', b'=', ..] => (TokenKind::strict(NotEqual), 2),
        [b'&', b'&', ..] => (TokenKind::Operator(Infix::And), 2),
        [b'|', b'|', ..] => (TokenKind::Operator(Infix::Or), 2),
        [b'<', ..] => (TokenKind::strict(Less), 1),
        [b'>', ..] => (TokenKind::strict(Greater), 1),
        [b'+', ..] => (TokenKind::strict(Add), 1),
        [b'-', ..] => (TokenKind::strict(Subtract), 1),
        [b'*', ..] => (TokenKind::strict(Multiply), 1),
        [b'/', ..] => (TokenKind::strict(Divide), 1),
        [b'%', ..] => (TokenKind::strict(Remainder), 1),
        [b'!', ..] => (TokenKind::Not, 1),
        [b'=', ..] => (TokenKind::Assign, 1),
        [b'(', ..] => (TokenKind::OpenParenthesis, 1),
        [b')', ..] => (TokenKind::CloseParenthesis, 1),
        [b'[', ..] => (TokenKind::OpenBracket, 1),
        [b']', ..] => (TokenKind::CloseBracket, 1),
        [b'{', ..] => (TokenKind::OpenBrace, 1),
        [b'}', ..] => (TokenKind::CloseBrace, 1),
        [b',', ..] => (TokenKind::Comma, 1),
        [b':', ..] => (TokenKind::Colon, 1),
        [b';', ..] => (TokenKind::Semicolon, 1),
        _ => return None,
    })
}

#[inline(always)]
fn word(text: &str) -> Lexeme {
    let word = &text[..name_length(text)];
    let keyword = KEYWORDS.iter().find(|&&(keyword, _)| keyword == word);
    (Some(keyword.map_or(TokenKind::Name, |&(_, kind)| kind)), word.len())
}

/// Takes `1.5` and `0xFF` whole, so that the error can name them.
fn number(text: &str) -> Lexeme {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let rest = &text[digits..];
    let length = text.len() - rest.trim_start_matches(|next| next == '.' || continues_name(next)).len();
    (Some(if length == digits { TokenKind::Number } else { TokenKind::Invalid }), length)
}

/// Whatever starts with a character outside ASCII, or with one that SIMP has no use for.
#[cold]
fn unusual(text: &str, start: usize, diagnostics: &mut Diagnostics) -> Lexeme {
    let character = text.chars().next().unwrap_or_default();
    let length = character.len_utf8();
    let meant = match plain_spelling(character).and_then(|(_, plain)| sign(plain)) {
        Some((kind, _)) => (Some(kind), length),
        None if starts_name(character) => return word(text),
        None if is_quote(character) => return (Some(TokenKind::Invalid), quotation_length(text)),
        None if character == '#' || text.starts_with("```") => (None, line_length(text)),
        None => return (Some(TokenKind::Invalid), length),
    };
    diagnostics.report_with(Severity::Error, || stray_character(character, Span::new(start..start + length)));
    meant
}

/// Up to the closing quote, or else to the end of the line.
fn quotation_length(text: &str) -> usize {
    let ends = text.char_indices().skip(1).find(|&(_, character)| character == '\n' || is_quote(character));
    ends.map_or(text.len(), |(position, end)| position + if end == '\n' { 0 } else { end.len_utf8() })
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn name_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.len() - text[ascii..].trim_start_matches(continues_name).len(),
        _ => ascii,
    }
}
