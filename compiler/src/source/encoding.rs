//! From a file as it was saved to the plain text that was meant.

use std::char::REPLACEMENT_CHARACTER;

/// The text in `bytes`, unless they are binary.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [b'%', b'P', b'D', b'F', b'-', ..] => return None,
        _ if is_plain(bytes) => return String::from_utf8(bytes.to_vec()).ok(),
        _ if bytes.contains(&0) => {
            unmarked_utf16(bytes).or_else(|| String::from_utf8(bytes.to_vec()).ok())?
        }
        _ => utf8_or_legacy(bytes),
    };
    (!is_binary(&text)).then_some(text)
}

/// What to do about a file that [`decode`] refused.
pub(super) fn advice_on_binary(bytes: &[u8]) -> &'static str {
    match bytes {
        [b'%', b'P', b'D', b'F', ..] => "it is a PDF document: copy the program into a plain text file",
        [b'P', b'K', 3, 4, ..] => {
            "it is a zip archive or an office document: unpack it, or save the program as plain text"
        }
        _ => "give a program saved as plain text; bytecode is read from a file whose name ends in `.simpb`",
    }
}

/// Gives `text` plain line endings and spaces, and drops what cannot be seen.
pub(super) fn normalize(text: String) -> String {
    if is_plain(text.as_bytes()) {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\r' if characters.peek() == Some(&'\n') => {}
            // A vertical tab is how slides and word processors break a line inside a paragraph.
            '\r' | '\n' | '\u{B}' | '\u{2028}' | '\u{2029}' => plain.push('\n'),
            '\t' => plain.push('\t'),
            _ if character.is_whitespace() => plain.push(' '),
            _ if is_invisible(character) => {}
            _ => plain.push(character),
        }
    }
    plain
}

/// Whether there is nothing to decode or normalize. With no early exit, this is done many bytes at a time.
fn is_plain(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |plain, &byte| {
        plain & ((byte.wrapping_sub(b' ') < 95) | (byte == b'\t') | (byte == b'\n'))
    })
}

/// The end-of-file mark of DOS, the soft hyphen, zero-width spaces and joiners, marks of writing
/// direction, and the byte-order mark.
fn is_invisible(character: char) -> bool {
    matches!(character, '\u{1A}' | '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}')
        || matches!(character, '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}

/// Text has next to none of the control characters that no editor writes.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, 0..=8 | 0x0E..=0x19 | 0x1C..=0x1F)).count();
    controls > 2 + text.len() / 50
}

/// A file does not say which legacy code page it is in, so none is guessed: such bytes become U+FFFD,
/// which is harmless in a comment and an error elsewhere. The exceptions are the space, quotes and
/// dashes on which all the Windows code pages for alphabets agree.
fn utf8_or_legacy(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| match byte {
            0x91 => '‘',
            0x92 => '’',
            0x93 => '“',
            0x94 => '”',
            0x96 => '–',
            0x97 => '—',
            0xA0 => ' ',
            _ => REPLACEMENT_CHARACTER,
        }));
    }
    text
}

/// Every program has a fair share of ASCII, whose other byte in UTF-16 is zero and tells the byte order.
fn unmarked_utf16(bytes: &[u8]) -> Option<String> {
    let (units, _) = bytes.as_chunks::<2>();
    let [first, second] = [0, 1].map(|half| units.iter().filter(|unit| unit[half] == 0).count());
    let unit = if first < second { u16::from_le_bytes } else { u16::from_be_bytes };
    (first.max(second) > units.len() / 8).then(|| utf16(bytes, unit)).filter(|text| !text.contains('\0'))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit));
    collect(characters.map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest)
}

/// Marks what could not be decoded, and a unit that was cut short unless it is an appended newline.
fn collect(characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> String {
    let cut_short = (!rest.trim_ascii().is_empty()).then_some(None);
    characters.chain(cut_short).map(|character| character.unwrap_or(REPLACEMENT_CHARACTER)).collect()
}
