//! Finds a word inside an instruction again. A listing keeps one span an instruction, and only an
//! error needs more.

use super::lexer::{Kind, RESULT_REGISTER, tokenize};
use crate::{Source, Span, ir::LabelName};

/// Where the instruction or φ at `span` reads the variable called `name`; failing that, `span`.
pub(crate) fn place_of_variable(source: &Source, span: Span, name: &str) -> Span {
    let tokens = tokenize(source.text(), span.range());
    let operands = tokens.iter().position(|token| token.kind == Kind::Arrow).unwrap_or(0);
    let spellings = if name == RESULT_REGISTER[0] { &RESULT_REGISTER[..] } else { &[name] };
    let mut places = tokens.iter().skip(operands + 1).map(|token| token.span);
    places.find(|place| spellings.contains(&&source.text()[place.range()])).unwrap_or(span)
}

/// The last operand of the φ at `span` that has `label`, if that is written.
pub(crate) fn place_of_label(source: &Source, span: Span, label: &LabelName) -> Option<Span> {
    let (tokens, label) = (tokenize(source.text(), span.range()), label.to_string());
    let operand = tokens
        .windows(3)
        .rfind(|operand| operand[1].kind == Kind::Colon && source.text()[operand[0].span.range()] == label);
    operand.map(|operand| operand[0].span.to(operand[2].span))
}
