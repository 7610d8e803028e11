//! A position among the tokens of one row, and the errors for what is not found there.

use simp_runtime::BinaryOperator;

use super::lexer::{Kind, Token};
use crate::{
    Diagnostic, Span,
    ir::LabelName,
    source::{characters, foreign},
};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) const MINUS: Kind = Kind::Operator(BinaryOperator::Subtract);

/// `phi`, and the letters that people paste for it.
const PHI: [&str; 6] = ["phi", "Phi", "PHI", "φ", "ϕ", "Φ"];

/// A label as it stands in the text: `4`, `2.1` or `again`.
#[derive(Clone, Copy)]
pub(super) struct Tag<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl Tag<'_> {
    pub(super) fn is_number(self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_digit())
    }

    /// The numbers between its points, by which labels are ordered.
    pub(super) fn parts(self) -> impl Iterator<Item = u32> {
        self.text.split('.').map_while(|part| part.parse().ok())
    }

    pub(super) fn name(self) -> LabelName {
        self.text.parse().map_or_else(|_| LabelName::Text(self.text.into()), LabelName::Number)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    rest: &'a [Token],
    /// The last token that was taken.
    taken: Span,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, row: &'a [Token]) -> Self {
        Self { text, rest: row, taken: Span::default() }
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// The kind of the token that stands `ahead` after the next.
    pub(super) fn kind(&self, ahead: usize) -> Option<Kind> {
        self.rest.get(ahead).map(|token| token.kind)
    }

    /// The text of that token, if it is a word.
    pub(super) fn word(&self, ahead: usize) -> Option<&'a str> {
        let token = self.rest.get(ahead).filter(|token| token.kind == Kind::Word)?;
        Some(&self.text[token.span.range()])
    }

    /// The word that starts an instruction without a destination.
    pub(super) fn keyword(&self) -> Option<&'a str> {
        self.word(0).filter(|_| self.kind(1) != Some(Kind::Arrow))
    }

    /// Whether the row goes on with `d <- phi(`.
    pub(super) fn is_at_phi(&self) -> bool {
        self.word(2).is_some_and(|word| PHI.contains(&word)) && self.kind(3) == Some(Kind::Open)
    }

    /// Whether the row goes on with `[]`, or with `[` and a φ or the end of the line.
    pub(super) fn is_at_phi_list(&self) -> bool {
        let mut inside = *self;
        inside.accept(Kind::Stray('['))
            && (inside.is_at_phi() || inside.kind(0).is_none_or(|next| next == Kind::Stray(']')))
    }

    /// Whether the row goes on with a label and its `:`, which is not that of `:=`.
    pub(super) fn is_at_label(&self) -> bool {
        matches!(self.kind(0), Some(Kind::Word | Kind::Number))
            && self.kind(1) == Some(Kind::Colon)
            && self.kind(2) != Some(Kind::Stray('='))
    }

    /// Whether any token that is left is one of `words`.
    pub(super) fn mentions(&self, words: &[&str]) -> bool {
        self.rest.iter().any(|token| words.contains(&&self.text[token.span.range()]))
    }

    /// Takes all that is left. But of a list of φs it takes one, and the `,` or `;` after it.
    pub(super) fn take_row(&mut self, is_in_list: bool) -> Self {
        let close = self
            .rest
            .iter()
            .position(|token| token.kind == Kind::Close)
            .filter(|_| is_in_list && self.is_at_phi());
        let (row, rest) = self.rest.split_at(close.map_or(self.rest.len(), |close| close + 1));
        let row = Self { rest: row, ..*self };
        self.rest = rest;
        _ = self.accept(Kind::Comma) || self.accept(Kind::Stray(';'));
        row
    }

    /// An empty row, at this place.
    pub(super) fn nothing(&self) -> Self {
        Self { rest: &[], ..*self }
    }

    /// Whether the row goes on with `<-` and a number, which can be `<` and a negative number.
    pub(super) fn is_at_less_than_minus(&self) -> bool {
        &self.text[self.here().range()] == "<-" && self.kind(1) == Some(Kind::Number)
    }

    /// Whether the row goes on with `text`, which may be several tokens.
    pub(super) fn is_at(&self, text: &str) -> bool {
        self.text[self.remainder().range()].starts_with(text)
    }

    /// Whether an operand starts at that token. A minus is a sign if it touches its digits.
    pub(super) fn starts_operand(&self, ahead: usize) -> bool {
        match self.rest.get(ahead..).unwrap_or_default() {
            [sign, digits, ..] if sign.kind == MINUS => {
                digits.kind == Kind::Number && sign.span.end == digits.span.start
            }
            [token, ..] => matches!(token.kind, Kind::Word | Kind::Number),
            [] => false,
        }
    }

    /// The place of the next token, or else the end of the row.
    pub(super) fn here(&self) -> Span {
        self.rest.first().map_or(Span { start: self.taken.end, ..self.taken }, |token| token.span)
    }

    /// The place of all that is left.
    pub(super) fn remainder(&self) -> Span {
        self.rest.last().map_or(self.here(), |last| self.here().to(last.span))
    }

    /// Takes the next token, and gives its place.
    pub(super) fn advance(&mut self) -> Span {
        self.taken = self.here();
        self.rest = self.rest.get(1..).unwrap_or_default();
        self.taken
    }

    /// Takes the next token if it is of this kind.
    pub(super) fn accept(&mut self, kind: Kind) -> bool {
        let found = self.kind(0) == Some(kind);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<()> {
        if self.accept(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<(&'a str, Span)> {
        let word = self.word(0).ok_or_else(|| self.expected(wanted))?;
        Ok((word, self.advance()))
    }

    pub(super) fn label(&mut self) -> Parsed<Tag<'a>> {
        const MOST_PARTS: usize = 8;
        if !matches!(self.kind(0), Some(Kind::Word | Kind::Number)) {
            return Err(self.expected("a label"));
        }
        let span = self.advance();
        let tag = Tag { text: &self.text[span.range()], span };
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        if !tag.is_number() {
            Ok(tag)
        } else if !tag.text.split('.').all(is_digits) || tag.parts().count() > MOST_PARTS {
            Err(Diagnostic::error(format!("`{}` is not a label", tag.text))
                .at(span, "")
                .note("a label is a number, an inserted one such as `2.1`, or a name"))
        } else if tag.parts().count() < tag.text.split('.').count() {
            Err(Diagnostic::error("this label is too large").at(span, format!("the largest is {}", u32::MAX)))
        } else {
            Ok(tag)
        }
    }

    /// A number whose sign, if it is `negative`, has been taken.
    pub(super) fn constant(&mut self, negative: bool) -> Parsed<i64> {
        let magnitude = self.digits("a variable or a number")?.parse::<i128>().ok();
        let number = magnitude.map(|magnitude| if negative { -magnitude } else { magnitude });
        number.and_then(|number| number.try_into().ok()).ok_or_else(|| {
            Diagnostic::error("this number does not fit in 64 bits").at(self.taken, "").note(format!(
                "numbers run from {} to {}",
                i64::MIN,
                i64::MAX
            ))
        })
    }

    fn digits(&mut self, wanted: &str) -> Parsed<&'a str> {
        self.expect(Kind::Number, wanted)?;
        let digits = &self.text[self.taken.range()];
        if digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(digits);
        }
        Err(Diagnostic::error("this is not a whole number")
            .at(self.taken, "")
            .note("PA has only integers, written with the digits 0 to 9"))
    }

    /// Checks that nothing is left of the row.
    pub(super) fn finish(&self) -> Parsed<()> {
        match self.kind(0) {
            None => Ok(()),
            Some(Kind::Operator(_)) if !self.is_at("/*") && self.foreign_name().is_none() => Err(self
                .expected("the end of the line")
                .help("an instruction does one thing: compute the parts into variables first")),
            Some(_) => Err(self.expected("the end of the line")),
        }
    }

    fn foreign_name(&self) -> Option<Diagnostic> {
        foreign::name_at(self.text, self.rest.first()?.span.start as usize)
    }

    /// The error for a next token that is not what is `wanted`.
    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        // A typeset dash splits `<-` in two, and the fault is in the second half.
        if let [first, Token { kind: Kind::Stray(stray), span }, ..] = *self.rest
            && first.kind == Kind::Operator(BinaryOperator::Less)
            && characters::plain_spelling(stray).is_some()
        {
            return characters::stray_character(stray, span);
        }
        if let Some(error) = self.foreign_name() {
            return error;
        }
        if self.is_at("/*") {
            return Diagnostic::error("PA has no `/* … */` comments")
                .at(self.here(), "")
                .help("start each line of the comment with `//`");
        }
        let found = match self.kind(0) {
            None => "the end of the line".to_owned(),
            Some(Kind::Stray(stray)) if !";=[]{}!&|".contains(stray) => {
                return characters::stray_character(stray, self.here());
            }
            Some(_) => format!("`{}`", &self.text[self.here().range()]),
        };
        let error = Diagnostic::error(format!("expected {wanted}, found {found}")).at(self.here(), "");
        match self.kind(0) {
            Some(Kind::Stray(';')) => error.help("write one instruction a line, with no `;`"),
            Some(Kind::Stray('=')) => error.help("assign with `<-`, and compare with `==`"),
            Some(Kind::Stray('['))
                if self.taken.start < self.taken.end && self.taken.end == self.here().start =>
            {
                error.help("read an element with `d <- ref a i`, and write one with `deref a i s`")
            }
            Some(Kind::Stray('{' | '}')) => error.help("PA has no blocks: jump with `ifn` and `goto`"),
            Some(Kind::Stray('!')) => error.help("negate a truth value with `d <- s == 0`"),
            Some(Kind::Stray('&' | '|')) => error.help("PA has no `&&` and no `||`: jump with `ifn`"),
            _ => error,
        }
    }
}
