//! From tokens to a source tree, by recursive descent: a method for each rule of the grammar.
//!
//! A rule that cannot go on returns a [`Fault`]. The statement around it is then explained and
//! skipped (`recovery`), so that one run finds many errors. The rules know nothing of other
//! languages: `foreign` recognizes their habits afterwards, from the tokens.

mod expression;
mod foreign;
mod function;
mod recovery;
mod statement;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap, packed_option::PackedOption};

pub(super) use self::foreign::invalid_token;
use super::{
    ast::{Block, Callee, Function, Identifier, LocalId, Parameter, Program, Type},
    lexer::tokenize,
    nesting::{MAX_NESTING, with_stack},
    token::{Token, TokenKind},
};
use crate::{Diagnostic, Diagnostics, Severity, Source, Span, Symbol, Symbols};

/// Parses a SIMP program. After an error the tree is fit for [`crate::check::check`] and nothing else.
pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let refusal = Source::check_size(source.name(), source.text().len()).err();
    let text = if refusal.is_some() { "" } else { source.text() };
    refusal.into_iter().for_each(|error| diagnostics.report(error));
    let tokens = tokenize(text, diagnostics);
    let (program, reported) = Parser::new(text, &tokens, std::mem::take(diagnostics)).program();
    *diagnostics = reported;
    crate::source::foreign::blame_file(text, diagnostics);
    program
}

/// Why a rule could not go on at the current token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    /// It needed something else, as described.
    Expected(&'static str),
    /// It needed the partner of the opening bracket at this position.
    Unclosed(usize),
    /// The expression before it is not a statement.
    NotAStatement,
    /// The error has been reported, and the rest of the file is not worth reading.
    Fatal,
}

type Parsed<T> = Result<T, Fault>;

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    position: usize,
    diagnostics: Diagnostics,
    program: Program,
    symbols: Symbols,
    /// The variables of the function at hand, or else of the main program.
    scope: Scope,
    /// The main program's while a function is parsed, and otherwise an empty one to reuse.
    other_scope: Scope,
    depth: usize,
    in_loop: bool,
    in_condition: bool,
}

#[derive(Default)]
struct Scope {
    locals: PrimaryMap<LocalId, Identifier>,
    by_name: SecondaryMap<Symbol, PackedOption<LocalId>>,
}

impl Scope {
    /// The variable called `name`. Nothing is declared, so its first mention makes it.
    fn local(&mut self, name: Identifier) -> LocalId {
        let local = self.by_name[name.symbol].expand().unwrap_or_else(|| self.locals.push(name));
        self.by_name[name.symbol] = local.into();
        local
    }

    /// Empties the scope, in time that depends on its own variables alone.
    fn take_locals(&mut self) -> PrimaryMap<LocalId, Identifier> {
        self.locals.values().for_each(|name| self.by_name[name.symbol] = None.into());
        std::mem::take(&mut self.locals)
    }
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, tokens: &'a [Token], diagnostics: Diagnostics) -> Self {
        Self {
            text,
            tokens,
            position: 0,
            diagnostics,
            program: Program {
                expressions: PrimaryMap::with_capacity(tokens.len() / 2),
                ..Program::default()
            },
            symbols: Symbols::default(),
            scope: Scope::default(),
            other_scope: Scope::default(),
            depth: 0,
            in_loop: false,
            in_condition: false,
        }
    }

    /// `program := (func | stmt)*`
    fn program(mut self) -> (Program, Diagnostics) {
        self.program.callees[self.symbols.intern("print")] = Some(Callee::Print);
        self.program.callees[self.symbols.intern("len")] = Some(Callee::Length);
        let span = Span::default();
        let input = self.scope.local(Identifier { symbol: self.symbols.intern("input"), span });

        let (mut statements, mut end) = (Vec::new(), span);
        while !self.at(TokenKind::End) {
            let parsed = if self.at(TokenKind::Func) {
                self.recovering(Self::function).map(drop)
            } else {
                let statement = self.recovering(Self::statement);
                end = self.previous().span;
                statement.map(|statement| statements.extend(statement))
            };
            if parsed.is_err() {
                break;
            }
        }

        let heading = statements.first().map_or(span, |first| Span { end: first.span.start, ..first.span });
        let body = self.program.blocks.push(Block { statements, end });
        let parameters = vec![Parameter { local: input, declared: Type::INT, span }];
        let locals = self.scope.locals;
        self.program.functions.push(Function { name: None, parameters, result: None, locals, body, heading });
        self.program.symbols = Arc::new(self.symbols);
        (self.program, self.diagnostics)
    }

    /// Runs `rule` one level of nesting further in.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.reach_depth(self.depth + 1)?;
        self.depth += 1;
        let parsed = with_stack(self.depth, || rule(self));
        self.depth -= 1;
        parsed
    }

    fn reach_depth(&mut self, depth: usize) -> Parsed<()> {
        self.program.nesting = self.program.nesting.max(depth);
        if depth <= MAX_NESTING {
            return Ok(());
        }
        self.error(|parser| {
            Diagnostic::error(format!("the program is nested too deeply: the limit is {MAX_NESTING} levels"))
                .at(parser.peek().span, "this is one level too many")
                .help("move the inner part into a variable or a function")
        });
        Err(Fault::Fatal)
    }

    /// `open rule close`, where the current token is the opening bracket.
    fn bracketed<T>(&mut self, close: TokenKind, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nested(|parser| {
            let open = parser.position;
            parser.advance();
            let inside = rule(parser)?;
            if parser.eat(close) { Ok(inside) } else { Err(Fault::Unclosed(open)) }
        })
    }

    /// `"(" [item ("," item)*] ")"`
    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.bracketed(TokenKind::CloseParenthesis, |parser| {
            let mut items = Vec::new();
            while if items.is_empty() {
                !parser.at(TokenKind::CloseParenthesis)
            } else {
                parser.eat(TokenKind::Comma)
            } {
                items.push(item(parser)?);
            }
            Ok(items)
        })
    }

    fn identifier(&mut self, description: &'static str) -> Parsed<Identifier> {
        self.require(TokenKind::Name, description)?;
        let span = self.advance().span;
        Ok(Identifier { symbol: self.symbols.intern(self.spelling(span)), span })
    }

    fn peek(&self) -> Token {
        self.tokens[self.position]
    }

    /// The token at `position`; past the end, the end.
    fn token(&self, position: usize) -> Token {
        self.tokens[position.min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    fn at(&self, kind: TokenKind) -> bool {
        self.peek().kind == kind
    }

    fn next_is(&self, kind: TokenKind) -> bool {
        self.token(self.position + 1).kind == kind
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.position += usize::from(token.kind != TokenKind::End);
        token
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        self.position += usize::from(found);
        found
    }

    fn require(&self, kind: TokenKind, description: &'static str) -> Parsed<()> {
        if self.at(kind) { Ok(()) } else { Err(Fault::Expected(description)) }
    }

    /// From the start of `first` to the end of the last token taken.
    fn since(&self, first: Token) -> Span {
        Span { start: first.span.start, end: self.previous().span.end }
    }

    fn spelling(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// Whether the current token is the first of its line.
    fn at_line_start(&self) -> bool {
        let gap = self.previous().span.end as usize..self.peek().span.start as usize;
        self.text.get(gap).is_none_or(|gap| gap.contains('\n'))
    }

    fn error(&mut self, describe: impl FnOnce(&Self) -> Diagnostic) {
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.report_with(Severity::Error, || describe(self));
        self.diagnostics = diagnostics;
    }
}
