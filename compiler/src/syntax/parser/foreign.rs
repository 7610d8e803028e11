//! Habits from other languages, recognized after a statement has failed to parse. None of their words
//! is reserved: `for = 1;` is a good assignment, and never comes here.

use super::{Fault, Parser};
use crate::{
    Diagnostic, Span,
    source::{characters::stray_character, foreign, nearest_name},
    syntax::token::{KEYWORDS, TokenKind},
};

const FUNCTION_FORM: &str = "a function is written `func name(n: int) int { ... }`";
const ARRAY_FORM: &str = "make an array with `a = int[3];`, then set its elements with `a[0] = 1;`";
const TYPES: &str = "the types are `int`, `bool` and arrays such as `[int]`; `unit` is only a result";

/// The error for the text at `span`, which is no token.
pub(crate) fn invalid_token(text: &str, span: Span) -> Diagnostic {
    let token = &text[span.range()];
    let error = |message: String, advice: &str| Diagnostic::error(message).at(span, "").help(advice);
    let first = token.chars().next().unwrap_or_default();
    match first {
        '/' => Diagnostic::error("this comment is never closed")
            .at(Span { end: span.start + 2, ..span }, "it starts here")
            .help("end it with `*/`"),
        '0'..='9' => {
            let suffix = token.trim_start_matches(|character: char| character.is_ascii_digit());
            if token.parse::<f64>().is_ok() {
                let advice = "use whole numbers, scaled up if need be: 150 hundredths for 1.5";
                error(format!("`{token}` is a floating-point number, and SIMP has only integers"), advice)
            } else if suffix.starts_with(['_', '.']) || token.starts_with('0') {
                error(format!("`{token}` is not a decimal integer"), "write it with the digits 0 to 9 alone")
            } else {
                let advice =
                    "a name cannot start with a digit, a number has no suffix, and a product needs its `*`";
                error(format!("`{token}` is neither a number nor a name"), advice)
            }
        }
        '&' | '|' => {
            error(format!("SIMP has no `{first}` operator"), &format!("on bools, write `{first}{first}`"))
        }
        '^' => {
            error("SIMP has no `^` operator".into(), "for a power, multiply in a loop; on bools, write `!=`")
        }
        '?' => error("SIMP has no `? :` operator".into(), "assign in both branches of an `if`"),
        '.' => {
            let error = Diagnostic::error("SIMP has no fields, methods or fractions").at(span, "");
            let asks_length =
                ["len", "size"].iter().any(|field| text[span.end as usize..].starts_with(field));
            if asks_length { error.help("the length of an array is `len(a)`") } else { error }
        }
        '←' => error("`←` assigns in pseudo-assembly, not in SIMP".into(), "write `=`"),
        _ => stray_character(first, span),
    }
}

impl Parser<'_> {
    /// The error for a habit that explains `fault` in the statement that begins at the token `start`.
    pub(super) fn foreign_habit(&self, start: usize, fault: Fault) -> Option<Diagnostic> {
        (self.position > start)
            .then(|| self.division_as_comment())
            .flatten()
            .or_else(|| {
                foreign::name_at(self.text, self.peek().span.start as usize)
                    .filter(|_| !self.at(TokenKind::End))
            })
            .or_else(|| self.foreign_opening(start))
            .or_else(|| self.foreign_update(start))
            .or_else(|| self.foreign_operator())
            .or_else(|| self.foreign_punctuation(start, fault))
    }

    /// `x = n // 2;`, where the rest of the statement has gone into a comment.
    pub(super) fn division_as_comment(&self) -> Option<Diagnostic> {
        let operand = self.previous();
        let rest = self.text[operand.span.end as usize..].lines().next()?;
        let comment = rest.trim_start().strip_prefix("//")?;
        let code = comment.split("//").next()?.trim_end();
        let ends_operand = matches!(
            operand.kind,
            TokenKind::Name | TokenKind::Number | TokenKind::CloseParenthesis | TokenKind::CloseBracket
        );
        (ends_operand && code.ends_with([';', '{', '}'])).then(|| {
            let start = operand.span.end as usize + rest.len() - comment.len() - 2;
            Diagnostic::error("`//` starts a comment, so this statement is not finished")
                .at(Span::new(start..start + 2), "the rest of the line is ignored")
                .help("to divide, write `/`, which already gives a whole number")
        })
    }

    fn word(&self, position: usize) -> &str {
        self.spelling(self.token(position).span)
    }

    /// The token at `position` together with the next, if nothing lies between them.
    fn pair(&self, position: usize) -> Option<(&str, Span)> {
        let (first, second) = (self.token(position).span, self.token(position + 1).span);
        (first.end == second.start).then(|| (self.spelling(first.to(second)), first.to(second)))
    }

    /// Statements that are known by their first words: `elif`, `for`, `int x`, `whlie`.
    fn foreign_opening(&self, start: usize) -> Option<Diagnostic> {
        let (first, second) = (self.token(start), self.token(start + 1));
        let (word, name) = (self.word(start), self.word(start + 1));
        let error =
            |message: String, advice: &str| Some(Diagnostic::error(message).at(first.span, "").help(advice));
        if second.kind == TokenKind::Assign {
            let message = format!("`{word}` is a reserved word, and cannot name a variable");
            return error(message, "choose another name").filter(|_| first.kind.is_keyword());
        }
        // An array or a function may bear any of these names, and then the fault lies further on.
        let is_in_use = second.kind == TokenKind::OpenBracket
            || second.kind == TokenKind::OpenParenthesis
                && !matches!(word, "for" | "foreach" | "elif")
                && !self.at(TokenKind::OpenBrace);
        match word {
            _ if is_in_use && first.kind == TokenKind::Name => None,
            "elif" | "elsif" | "elseif" => error(format!("SIMP has no `{word}`"), "write `else if`"),
            "for" | "foreach" => error(
                format!("SIMP has no `{word}` loop"),
                "count with `while`: `i = 0; while i < n { ...; i = i + 1; }`",
            ),
            "do" | "loop" | "repeat" => error(
                format!("SIMP has no `{word}` loop"),
                "write `while true { ... }`, and leave it with `break;`",
            ),
            "switch" | "match" => {
                error(format!("SIMP has no `{word}`"), "write a chain of `if` and `else if`")
            }
            "def" | "fn" | "fun" | "function" | "void" => {
                error(format!("a function starts with `func`, not `{word}`"), FUNCTION_FORM)
            }
            "pass" | "skip" => error(format!("SIMP has no `{word}`"), "the empty statement is `nop;`"),
            "print" if second.kind != TokenKind::OpenParenthesis => {
                error("`print` is a function, and needs parentheses".into(), "write `print(x);`")
            }
            "int" | "bool" | "long" | "boolean" | "float" | "double" | "let" | "var" | "val" | "const"
            | "auto"
                if second.kind == TokenKind::Name =>
            {
                let message = "variables are not declared in SIMP".into();
                match self.token(start + 2).kind {
                    TokenKind::OpenParenthesis => {
                        error("a function starts with `func`".into(), FUNCTION_FORM)
                    }
                    TokenKind::OpenBracket => error(message, ARRAY_FORM),
                    _ => error(
                        message,
                        &format!(
                            "remove `{word}`: `{name} = ...;` makes the variable, and its type is inferred"
                        ),
                    ),
                }
            }
            _ if self.has_label(start) => error(
                "this looks like pseudo-assembly, but is being read as SIMP".into(),
                "name the file `.pa` or `.ssa`, or say which it is with `--lang`",
            ),
            _ if first.kind == TokenKind::Name && word.len() > 1 && self.has_keyword_shape(start) => {
                let keywords =
                    KEYWORDS.iter().filter(|(_, kind)| kind.opens_statement() || *kind == TokenKind::Else);
                let keyword = nearest_name(word, keywords.map(|&(keyword, _)| keyword))?;
                error(format!("`{word}` is not a keyword"), &format!("did you mean `{keyword}`?"))
            }
            _ => None,
        }
    }

    /// Whether the statement at `start` opens as a line of pseudo-assembly does.
    pub(super) fn has_label(&self, start: usize) -> bool {
        self.token(start).kind == TokenKind::Number && self.token(start + 1).kind == TokenKind::Colon
    }

    /// Whether the name at `start` is followed by what follows keywords, and never variables or calls.
    fn has_keyword_shape(&self, start: usize) -> bool {
        let stopped_at_once = self.position == start + 1;
        self.at(TokenKind::OpenBrace)
            || stopped_at_once && !matches!(self.peek().kind, TokenKind::Colon | TokenKind::Invalid)
    }

    /// `i++`, `--i` and `x += 1`.
    fn foreign_update(&self, start: usize) -> Option<Diagnostic> {
        let near_fault = self.position.saturating_sub(2).max(start)..=self.position;
        let (spelling, span) = near_fault
            .chain([start])
            .filter_map(|position| self.pair(position))
            .find(|(spelling, _)| matches!(*spelling, "++" | "--" | "+=" | "-=" | "*=" | "/=" | "%="))?;
        let (before, after) = (&self.text[..span.start as usize], &self.text[span.end as usize..]);
        let statement_so_far =
            before.get(self.tokens[start].span.start as usize..).unwrap_or_default().trim_end();
        let target = match self.tokens[start].kind {
            TokenKind::Name if !statement_so_far.contains(['=', '(', '\n']) => statement_so_far,
            TokenKind::Operator(_) if self.token(start + 2).kind == TokenKind::Name => self.word(start + 2),
            _ => "x",
        };
        let operand = match after.split_once(';').map(|(operand, _)| operand.trim()) {
            _ if !spelling.ends_with('=') => "1".to_owned(),
            Some(operand) if operand.chars().all(char::is_alphanumeric) => operand.to_owned(),
            Some(operand) if !operand.contains('\n') => format!("({operand})"),
            _ => "...".to_owned(),
        };
        let advice = format!("write `{target} = {target} {} {operand};`", &spelling[..1]);
        Some(Diagnostic::error(format!("SIMP has no `{spelling}` operator")).at(span, "").help(advice))
    }

    /// An operator of another language at, or just before, the current token.
    pub(super) fn foreign_operator(&self) -> Option<Diagnostic> {
        [self.position, self.position.saturating_sub(1)].into_iter().find_map(|position| {
            let alone = (self.word(position), self.token(position).span);
            self.pair(position).into_iter().chain([alone]).find_map(|(spelling, span)| {
                let advice = match spelling {
                    "not" if !self.at(TokenKind::Assign) => "write `!`",
                    "and" if position == self.position => "write `&&`",
                    "or" if position == self.position => "write `||`",
                    "mod" if position == self.position => "write `%`",
                    "new" if matches!(self.peek().kind, TokenKind::Int | TokenKind::Bool) => ARRAY_FORM,
                    ":=" => "write `=`",
                    "===" => "write `==`",
                    "!==" | "<>" => "write `!=`",
                    "=<" => "write `<=`",
                    "=>" => "write `>=`",
                    "**" => "for a power, multiply in a loop",
                    "<<" | ">>" => "multiply or divide by a power of two",
                    "->" => FUNCTION_FORM,
                    _ => return None,
                };
                Some(
                    Diagnostic::error(format!("SIMP has no `{spelling}` operator")).at(span, "").help(advice),
                )
            })
        })
    }

    /// Advice to add to a plain "expected, found".
    fn foreign_punctuation(&self, start: usize, fault: Fault) -> Option<Diagnostic> {
        let (found, previous) = (self.peek().kind, self.previous().kind);
        let in_heading = self.tokens[start].kind == TokenKind::Func && self.position > start;
        let description = match fault {
            _ if found == TokenKind::Invalid => return None,
            _ if in_heading && found == TokenKind::OpenBracket && self.next_is(TokenKind::CloseBracket) => {
                let error = Diagnostic::error("the brackets of an array type go around its element type");
                let brackets = self.peek().span.to(self.token(self.position + 1).span);
                return Some(error.at(brackets, "").help("write `[int]` or `[bool]`"));
            }
            Fault::Expected(description) => description,
            Fault::NotAStatement => return self.foreign_assignment(start),
            Fault::Unclosed(_) if found == TokenKind::Assign => {
                return Some(self.expected(start, "an operator").help("write `==` to compare two values"));
            }
            Fault::Unclosed(open) if found == TokenKind::Comma && self.word(open) == "[" => {
                return Some(self.expected(start, "`]`").help("index one dimension at a time: `a[i][j]`"));
            }
            _ => return None,
        };
        let advice = match (previous, found) {
            _ if in_heading && found == TokenKind::Name && description == "a type" => TYPES,
            _ if in_heading => FUNCTION_FORM,
            (TokenKind::OpenBracket, _) if description == "a type" => ARRAY_FORM,
            (TokenKind::Assign, TokenKind::OpenBrace) => ARRAY_FORM,
            (TokenKind::OpenBracket, TokenKind::CloseBracket) => ARRAY_FORM,
            (TokenKind::Else, _) if found != TokenKind::Colon => {
                "follow `else` with a block in braces, or with `if`"
            }
            _ if description == "`{`" => {
                "the body of an `if` or a `while` goes between `{` and `}`, however short"
            }
            (_, TokenKind::Assign) => "write `==` to compare; an assignment is a statement, and has no value",
            _ => return None,
        };
        Some(self.expected(start, description).help(advice))
    }

    /// `x == 1;`, `x <- 1;` and `x: int = 1;`.
    fn foreign_assignment(&self, start: usize) -> Option<Diagnostic> {
        let second = self.token(start + 1).span;
        let (message, span, advice) = match (self.word(start + 1), self.pair(start + 1)) {
            ("==", _) => ("`==` compares, and the result is not used", second, "write `=` to assign"),
            (_, Some(("<-", span))) => ("`<-` assigns in pseudo-assembly, not in SIMP", span, "write `=`"),
            (":", _) => ("variables are not declared in SIMP", second, "leave out the type: it is inferred"),
            _ => return None,
        };
        Some(Diagnostic::error(message).at(span, "").help(advice))
    }
}
