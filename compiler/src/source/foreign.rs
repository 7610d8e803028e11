//! Text that was meant for another tool, and a message that says what it is.

use super::{
    Diagnostic, Diagnostics, Span,
    characters::{continues_name, starts_name},
};

/// What a build tool puts in brackets before each line that it passes on.
const LOG_LEVELS: &[&str] =
    &["info", "warn", "warning", "error", "success", "debug", "java", "exec", "trace", "stdout", "stderr"];

/// How a line starts in no SIMP or PA, and the language in which it does.
const OPENINGS: &[(&str, &str)] = &[
    ("public class ", "Java"),
    ("public static ", "Java"),
    ("public final class ", "Java"),
    ("import java", "Java"),
    ("static void main(", "Java"),
    ("void main(", "C"),
    ("#include <iostream>", "C++"),
    ("using namespace ", "C++"),
    ("#include <", "C"),
    ("#include<", "C"),
    ("#include \"", "C"),
    ("int main(", "C"),
    ("int main (", "C"),
    ("define i", "LLVM IR"),
    ("; ModuleID", "LLVM IR"),
];

/// If `text` was rejected because it is a log or in another language, that is the one error to show.
pub(crate) fn blame_file(text: &str, diagnostics: &mut Diagnostics) {
    if !diagnostics.has_errors() {
        return;
    }
    let (mut start, mut is_in_comment) = (0, false);
    for line in text.split_inclusive('\n') {
        let code = line.trim_start();
        let span = |length: usize| {
            Span::new(start + line.len() - code.len()..start + line.len() - code.len() + length)
        };
        if !is_in_comment && let Some(error) = log_prefix(code, span).or_else(|| other_language(code, span)) {
            *diagnostics = Diagnostics::default();
            return diagnostics.report(error);
        }
        is_in_comment = line
            .rfind("/*")
            .max(line.rfind("*/"))
            .map_or(is_in_comment, |last| line[last..].starts_with('/'));
        start += line.len();
    }
}

fn log_prefix(code: &str, span: impl Fn(usize) -> Span) -> Option<Diagnostic> {
    let (level, _) = code.strip_prefix('[')?.split_once(']')?;
    LOG_LEVELS.iter().any(|known| known.eq_ignore_ascii_case(level.trim())).then(|| {
        Diagnostic::error(format!("`[{level}]` is a build tool's prefix, and no part of the program"))
            .at(span(level.len() + 2), "")
            .help("remove it from each line, or have your compiler write to a file instead of the log")
    })
}

fn other_language(code: &str, span: impl Fn(usize) -> Span) -> Option<Diagnostic> {
    let (_, language) = OPENINGS.iter().find(|(opening, _)| code.starts_with(opening))?;
    let error = Diagnostic::error(format!("this looks like {language}, which simpc does not read"));
    Some(
        error
            .at(span(code.trim_end().len()), "")
            .note("simpc reads SIMP, pseudo-assembly (`.pa`) and SSA (`.ssa`)"),
    )
}

/// The error for a name such as `%t1` or `x.0`, if the sign at the byte `start` of `text` is part of one.
pub(crate) fn name_at(text: &str, start: usize) -> Option<Diagnostic> {
    let (before, rest) = text.split_at(start);
    let sign = rest.chars().next().filter(|sign| "%$@.".contains(*sign))?;
    let tail = &rest[1..rest.len() - rest[1..].trim_start_matches(continues_name).len()];
    let head = &before[before.trim_end_matches(continues_name).len()..];
    let is_number = tail.starts_with(|first: char| first.is_ascii_digit());
    let (what, plain) = match sign {
        _ if tail.is_empty() => return None,
        '.' if head.starts_with(starts_name) && is_number => {
            ("a version after a `.`".to_owned(), format!("{head}_{tail}"))
        }
        '.' => return None,
        _ if !head.is_empty() => return None,
        _ => {
            let style = if sign == '$' { "" } else { ", as in LLVM IR" };
            (format!("a leading `{sign}`{style}"), format!("{}{tail}", if is_number { "t" } else { "" }))
        }
    };
    let error =
        Diagnostic::error(format!("`{head}{sign}{tail}` is a name with {what}, which simpc does not read"));
    let span = Span::new(start - head.len()..start + 1 + tail.len());
    Some(error.at(span, "").help(format!("a name has only letters, digits and `_`: write `{plain}`")))
}
