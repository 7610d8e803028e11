//! What the lexers of SIMP and of PA agree on: names, and what to say of a character that neither knows.

use super::{Diagnostic, Span};

/// Whether a name can start with `character`: a letter of any script, or `_`.
pub(crate) fn starts_name(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

/// Whether a name can go on with `character`: also digits, and the marks that combine with letters.
pub(crate) fn continues_name(character: char) -> bool {
    // Unicode allows the middle dot in names, but in a program it is a multiplication sign.
    character != '·' && unicode_ident::is_xid_continue(character)
}

/// The name and the plain spelling of a character that typesetting puts in place of an operator.
pub(crate) fn plain_spelling(character: char) -> Option<(&'static str, &'static str)> {
    const PUNCTUATION: &str = "!%()*+,-/:;<=>[]{}";
    Some(match character {
        '−' => ("typographic minus sign", "-"),
        '\u{2010}'..='\u{2015}' | '﹣' => ("typographic dash, not a minus sign", "-"),
        '×' | '∗' | '·' | '⋅' => ("typographic multiplication sign", "*"),
        '÷' | '∕' | '⁄' => ("typographic division sign", "/"),
        '≤' | '⩽' => ("mathematical symbol", "<="),
        '≥' | '⩾' => ("mathematical symbol", ">="),
        '≠' => ("mathematical symbol", "!="),
        '∧' => ("mathematical symbol", "&&"),
        '∨' => ("mathematical symbol", "||"),
        '¬' => ("mathematical symbol", "!"),
        '\u{37E}' => ("Greek question mark", ";"),
        '！'..='～' => {
            let position = PUNCTUATION.find(char::from_u32(u32::from(character) - 0xFEE0)?)?;
            ("full-width character", &PUNCTUATION[position..=position])
        }
        _ => return None,
    })
}

/// `text` with `�` for each control character, which a stranger's file could use to command a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\t', "\u{FFFD}")
}

/// Whether `character` is a quotation mark, plain or typographic.
pub(crate) fn is_quote(character: char) -> bool {
    matches!(character, '"' | '\'' | '‘'..='‟' | '«' | '»')
}

/// The error for a `character`, at `span`, that starts no token: what it is, and what to write instead.
pub(crate) fn stray_character(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    if let Some((name, plain)) = plain_spelling(character) {
        return Diagnostic::error(format!("`{character}` ({code}) is a {name}"))
            .at(span, format!("write `{plain}` here"))
            .help(format!(
                "slides and word processors put it in place of the ASCII `{plain}`; type that again"
            ));
    }
    match character {
        char::REPLACEMENT_CHARACTER => Diagnostic::error("this text is not valid UTF-8")
            .at(span, "a character in an unknown encoding")
            .help("save the file as UTF-8; a legacy code page is accepted only in comments"),
        _ if is_quote(character) => {
            let kind = if character.is_ascii() { "quotes" } else { "typographic quotes" };
            Diagnostic::error(format!("unexpected {kind}: there are no strings or characters"))
                .at(span, "")
                .help("remove the quotes, or make the text a comment with `//`; `print` takes ints and bools")
        }
        '#' => Diagnostic::error("`#` does not start a comment").at(span, "").help("write `//` instead"),
        '`' => Diagnostic::error("unexpected backquote")
            .at(span, "")
            .help("if the program was copied from Markdown, remove the ``` lines around it"),
        '\u{1B}' => Diagnostic::error("unexpected terminal colour code")
            .at(span, "")
            .help("the text was captured from a program that colours its output; turn that off"),
        _ if character.is_control() => {
            Diagnostic::error(format!("unexpected control character {code}")).at(span, "").help("delete it")
        }
        _ if character.is_ascii() => {
            Diagnostic::error(format!("unexpected character `{character}`")).at(span, "")
        }
        _ => Diagnostic::error(format!("unexpected character `{character}` ({code})")).at(span, ""),
    }
}
