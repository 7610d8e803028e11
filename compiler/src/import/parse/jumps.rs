//! The errors for a jump to a label that its function does not have.

use super::{
    cursor::Tag,
    labels::Scope,
    outline::{Outline, Section},
};
use crate::{Diagnostic, Span, source::nearest_name};

/// The error for the jump at `span`, in the function `own`, to `target`.
pub(super) fn missing_target(
    target: Tag<'_>,
    span: Span,
    own: &Section<'_>,
    outline: &Outline<'_>,
    scope: &Scope,
) -> Diagnostic {
    if let Some(error) =
        outline.sections.values().find_map(|section| jump_outside(target, span, own, section))
    {
        return error;
    }
    let error = Diagnostic::error(format!("there is no label {}", target.text)).at(span, "");
    if !target.is_number() {
        let mut words: Vec<_> = scope.words().collect();
        words.sort_unstable();
        return match nearest_name(target.text, words) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error,
        };
    }
    let numbers = || own.rows.iter().filter_map(|row| row.number);
    let below = numbers().rfind(|number| number.parts().lt(target.parts()));
    match (below, numbers().find(|number| number.parts().gt(target.parts()))) {
        (Some(below), Some(above)) => {
            error.note(format!("the nearest labels are {} and {}", below.text, above.text))
        }
        (Some(last), None) => error.note(format!("the last label is {}", last.text)),
        (None, Some(first)) => error.note(format!("the first label is {}", first.text)),
        (None, None) => error.help(format!("write `{}:` in front of the line to jump to", target.text)),
    }
}

/// The error for a jump to a label that `section` has, though on no line of the function `own`.
fn jump_outside(target: Tag<'_>, span: Span, own: &Section<'_>, section: &Section<'_>) -> Option<Diagnostic> {
    let (name, label) = (target.name(), target.text);
    if let Some(heading) =
        section.heading.as_ref().filter(|heading| heading.tag.is_some_and(|tag| tag.name() == name))
    {
        let error = Diagnostic::error(format!("label {label} is a `begin`, which nothing can jump to"));
        let advice = "enter a function with `call`, or loop by jumping to its first instruction";
        return Some(error.at(span, "").at(heading.span, "").help(advice));
    }
    let place = section
        .rows
        .iter()
        .flat_map(|row| [row.number, row.word])
        .flatten()
        .find(|tag| tag.name() == name)?;
    let owner = match &section.heading {
        Some(heading) => format!("the function `{}`", heading.name),
        None => "the main program".to_owned(),
    };
    let error = Diagnostic::error(format!("label {label} belongs to {owner}"))
        .at(span, "a jump cannot leave its function")
        .at(place.span, "");
    Some(match own.lacks_end {
        true => {
            error.help("a function without `end` stops at its first `ret`; add `end` after its last line")
        }
        false => error,
    })
}
