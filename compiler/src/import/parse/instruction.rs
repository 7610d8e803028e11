//! The grammar of one row: a φ or a statement.

use std::cell::OnceCell;

use hashbrown::HashMap;
use simp_runtime::{BinaryOperator, Style};

use super::{
    cursor::{Cursor, MINUS, Parsed},
    jumps,
    labels::{ENTRY, Labels, Scope},
    lexer::{Kind, RESULT_REGISTER},
    outline::{Outline, Section},
};
use crate::{
    Diagnostic, Span, Symbols,
    ir::{Label, LabelName, ListedPhi, Name, Operand, Operation, Statement, Variable, Variables},
    source::nearest_name,
};

/// The form of each instruction that has a word, shown when one is written wrongly.
const FORMS: [(&str, &str); 12] = [
    ("if", "if s goto l"),
    ("ifn", "ifn s goto l"),
    ("goto", "goto l"),
    ("ret", "ret"),
    ("nop", "nop"),
    ("call", "d <- call f s1 s2 …"),
    ("print", "print s1, bool s2"),
    ("deref", "deref a i s"),
    ("free", "free a"),
    ("alloc", "d <- alloc n"),
    ("ref", "d <- ref a i"),
    ("len", "d <- len a"),
];

/// Parses the rows of one function, and collects its variables.
pub(super) struct RowParser<'a, 'p> {
    outline: &'p Outline<'a>,
    section: &'p Section<'a>,
    scope: Scope,
    pub(super) labels: &'p mut Labels,
    symbols: &'p mut Symbols,
    by_name: HashMap<&'a str, Variable>,
    pub(super) variables: Variables,
    /// Whether to spend time on looking for near names.
    pub(super) suggests: bool,
    /// Whether the function takes `_ret_r` for the result register.
    has_last_spelling: OnceCell<bool>,
}

impl<'a, 'p> RowParser<'a, 'p> {
    pub(super) fn new(
        outline: &'p Outline<'a>,
        section: &'p Section<'a>,
        scope: Scope,
        labels: &'p mut Labels,
        symbols: &'p mut Symbols,
    ) -> Self {
        let (by_name, variables, has_last_spelling) = Default::default();
        Self {
            outline,
            section,
            scope,
            labels,
            symbols,
            by_name,
            variables,
            suggests: true,
            has_last_spelling,
        }
    }

    fn is_result_register(&self, word: &str) -> bool {
        let [usual @ .., last] = RESULT_REGISTER;
        let is_free = || {
            let mut parameters = self.section.heading.iter().flat_map(|heading| &heading.parameters);
            !parameters.any(|&(name, _)| name == last)
                && !self.section.rows.iter().any(|row| row.content.mentions(&usual))
        };
        usual.contains(&word) || word == last && *self.has_last_spelling.get_or_init(is_free)
    }

    /// The variable called `word`, which is added if it is new.
    pub(super) fn variable(&mut self, word: &'a str) -> Variable {
        let is_result = self.is_result_register(word);
        *self.by_name.entry(if is_result { RESULT_REGISTER[0] } else { word }).or_insert_with(|| {
            self.variables.add(if is_result {
                Name::Result
            } else {
                Name::Written(self.symbols.intern(word))
            })
        })
    }

    /// `d <- phi(l:s, …)` or `d <- phi(s, …)`
    pub(super) fn phi(&mut self, mut row: Cursor<'a>) -> Parsed<ListedPhi> {
        let origin = row.remainder().into();
        let destination = self.destination(&mut row)?;
        row.advance();
        row.advance();
        let (mut operands, has_labels) = (Vec::new(), row.is_at_label());
        while operands.is_empty() || row.accept(Kind::Comma) {
            if row.is_at_label() != has_labels && row.starts_operand(0) {
                return Err(Diagnostic::error("only some operands of this φ have labels")
                    .at(row.here(), "")
                    .help("write `label:operand` for each, as in `phi(3:s0, 8:s2)`, or for none"));
            }
            let label = if has_labels { self.predecessor(&mut row)? } else { Label::NONE };
            operands.push((label, self.operand(&mut row)?));
        }
        row.expect(Kind::Close, "`,` or `)`")?;
        row.finish()?;
        Ok(ListedPhi { label: None, destination, operands, origin })
    }

    /// The `l:` of a φ's operand. A wrong one is no error of syntax, so that its graph can be looked at.
    fn predecessor(&mut self, row: &mut Cursor<'a>) -> Parsed<Label> {
        let name = row.label()?.name();
        row.advance();
        let begin = self.section.heading.as_ref().map_or(Label(0), |heading| heading.label);
        let is_way_in = *self.labels.name(begin) == name || name == LabelName::Text(ENTRY.into());
        Ok(self
            .scope
            .find(&name)
            .or(is_way_in.then_some(begin))
            .unwrap_or_else(|| self.labels.add_stray(name)))
    }

    /// The `l` of a jump that stands at `span`.
    fn target(&self, row: &mut Cursor<'a>, span: Span) -> Parsed<Label> {
        let tag = row.label()?;
        match self.scope.find(&tag.name()) {
            Some(label) if self.labels.is_written(label) => Ok(label),
            _ if !self.suggests => {
                Err(Diagnostic::error(format!("there is no label {}", tag.text)).at(span, ""))
            }
            _ => Err(jumps::missing_target(tag, span, self.section, self.outline, &self.scope)),
        }
    }

    pub(super) fn statement(&mut self, mut row: Cursor<'a>) -> Parsed<Statement> {
        let destination = match row.kind(1) {
            Some(Kind::Arrow) => Some(self.destination(&mut row)?),
            _ => None,
        };
        // After `<-`, a word that no operand follows is a variable, whatever it is called. So is one
        // before `-1`, which subtracts unless it is a length.
        let has_operands =
            |word: &str| row.starts_operand(1) && (row.kind(1) != Some(MINUS) || word == "alloc");
        let Some(word) = row.word(0).filter(|word| destination.is_none() || has_operands(word)) else {
            if destination.is_none() {
                return Err(row.expected("an instruction"));
            }
            let operation = self.arithmetic(&mut row)?;
            return row.finish().map(|()| Statement::Instruction { destination, operation });
        };
        let Some((_, form)) = FORMS.into_iter().find(|&(known, _)| known == word) else {
            return Err(self.unknown_instruction(word, row, destination.is_some()));
        };
        let start = row.here().start;
        let statement = self.worded(word, destination, &mut row);
        statement.and_then(|statement| row.finish().map(|()| statement)).map_err(|error| match word {
            _ if !error.notes.is_empty() || error.annotations[0].span.start == start => error,
            "ret" => error.help("put the result in `rret` first: `rret <- s`"),
            _ => error.help(format!("the form is `{form}`")),
        })
    }

    /// A statement that has `word`, one of the [`FORMS`].
    fn worded(
        &mut self,
        word: &str,
        destination: Option<Variable>,
        row: &mut Cursor<'a>,
    ) -> Parsed<Statement> {
        let (span, place) = (row.remainder(), row.advance());
        let operation = match (word, destination) {
            ("ret", None) => return Ok(Statement::Return),
            ("nop", None) => return Ok(Statement::Nop),
            ("goto", None) => return self.target(row, span).map(Statement::Goto),
            ("if" | "ifn", None) => {
                // In `if not goto 3`, `not` is a variable.
                let is_negated = word == "if"
                    && row.word(0) == Some("not")
                    && row.starts_operand(1)
                    && (row.word(1) != Some("goto") || row.word(2) == Some("goto"));
                if is_negated {
                    row.advance();
                }
                let condition = self.operand(row)?;
                if row.word(0) != Some("goto") {
                    let error = row.expected("`goto`");
                    return Err(match row.kind(0) {
                        Some(Kind::Operator(_)) => error.help(format!(
                            "compute the test first: `t <- a < b`, and then `{word} t goto l`"
                        )),
                        _ => error,
                    });
                }
                row.advance();
                let target = self.target(row, span)?;
                return Ok(match word == "if" && !is_negated {
                    true => Statement::If { condition, target },
                    false => Statement::IfNot { condition, target },
                });
            }
            ("call", _) => self.call(row)?,
            ("print", None) => self.print(row)?,
            ("free", None) => Operation::Free { array: self.operand(row)? },
            ("deref", None) => Operation::Store {
                array: self.operand(row)?,
                index: self.operand(row)?,
                value: self.operand(row)?,
            },
            ("alloc", Some(_)) => Operation::Allocate { length: self.operand(row)? },
            ("ref", Some(_)) => Operation::Load { array: self.operand(row)?, index: self.operand(row)? },
            ("len", Some(_)) => Operation::Length { array: self.operand(row)? },
            (_, Some(_)) => {
                return Err(Diagnostic::error(format!("`{word}` has no value to assign")).at(place, ""));
            }
            (_, None) => {
                let error = Diagnostic::error(format!("`{word}` needs a destination")).at(place, "");
                return Err(error.help(format!("write `d <- {word} …`")));
            }
        };
        Ok(Statement::Instruction { destination, operation })
    }

    /// `s` or `s op s`
    fn arithmetic(&mut self, row: &mut Cursor<'a>) -> Parsed<Operation> {
        let left = self.operand(row)?;
        match row.kind(0) {
            Some(Kind::Operator(operator)) if !row.is_at("/*") => {
                row.advance();
                Ok(Operation::Binary { operator, left, right: self.operand(row)? })
            }
            // `a<-1` compares with a negative number here.
            Some(Kind::Arrow) if row.is_at_less_than_minus() => {
                row.advance();
                let right = Operand::Constant(row.constant(true)?);
                Ok(Operation::Binary { operator: BinaryOperator::Less, left, right })
            }
            Some(Kind::Open) => {
                Err(row.expected("an operator").help("a call is written `d <- call f s1 s2 …`"))
            }
            _ => Ok(Operation::Copy { source: left }),
        }
    }

    fn call(&mut self, row: &mut Cursor<'a>) -> Parsed<Operation> {
        let (name, place) = row.name("a function's name")?;
        let mut arguments = Vec::new();
        while !row.is_at_end() {
            arguments.push(self.operand(row)?);
        }
        let &callee = self.outline.by_name.get(name).ok_or_else(|| self.unknown_function(name, place))?;
        if let Some(heading) = &self.outline.sections[callee].heading
            && heading.parameters.len() != arguments.len()
        {
            let (wanted, given) = (heading.parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(Diagnostic::error(format!(
                "`{name}` takes {wanted} argument{plural}, but is given {given}"
            ))
            .at(place, "")
            .at(heading.span, "defined here"));
        }
        Ok(Operation::Call { callee, arguments: arguments.into() })
    }

    fn print(&mut self, row: &mut Cursor<'a>) -> Parsed<Operation> {
        let (mut values, mut styles) = (Vec::new(), Vec::new());
        while !row.is_at_end() {
            if !values.is_empty() {
                row.expect(Kind::Comma, "`,`")?;
            }
            let is_bool = row.word(0) == Some("bool") && row.starts_operand(1);
            if is_bool {
                row.advance();
            }
            styles.push(if is_bool { Style::Bool } else { Style::Int });
            values.push(self.operand(row)?);
        }
        Ok(Operation::Print { values: values.into(), styles: styles.into() })
    }

    /// `d <-`
    fn destination(&mut self, row: &mut Cursor<'a>) -> Parsed<Variable> {
        let (word, _) = row.name("a variable to assign")?;
        row.expect(Kind::Arrow, "`<-`")?;
        Ok(self.variable(word))
    }

    fn operand(&mut self, row: &mut Cursor<'a>) -> Parsed<Operand> {
        if let Some(word) = row.word(0) {
            row.advance();
            return Ok(self.variable(word).into());
        }
        let sign = row.here();
        let negative = row.accept(MINUS);
        if let Some(word) = row.word(0) {
            let error = Diagnostic::error("only a number can have a sign").at(sign, "");
            return Err(error.help(format!("subtract from zero: `d <- 0 - {word}`")));
        }
        row.constant(negative).map(Operand::Constant)
    }

    fn unknown_instruction(&self, word: &str, mut row: Cursor<'a>, has_destination: bool) -> Diagnostic {
        let place = row.advance();
        if let Some(Kind::Operator(operator)) = row.kind(0) {
            let is_step = row.is_at("++") || row.is_at("--");
            if is_step || row.kind(1) == Some(Kind::Stray('=')) {
                let amount = if is_step { "1" } else { "s" };
                return row.expected("`<-`").help(format!("write `{word} <- {word} {operator} {amount}`"));
            }
        }
        if matches!(row.kind(0), Some(Kind::Stray(_) | Kind::Colon | Kind::Operator(_))) {
            return row.expected("`<-`");
        }
        let near = nearest_name(word, FORMS.map(|(known, _)| known).into_iter().chain(["begin", "end"]));
        // Any short word is one edit from some instruction: `rem` from `ret`, `and` from `end`.
        let near = near.filter(|near| word.len().max(near.len()) > 3);
        let advice = match (word, near) {
            ("ifnot" | "iffalse" | "ifFalse" | "ifz", _) => {
                "write `ifn s goto l`, which jumps when `s` is 0".to_owned()
            }
            ("else" | "elif" | "while" | "for" | "break" | "continue", _) => {
                "all control flow is written with `ifn s goto l` and `goto l`".to_owned()
            }
            ("int" | "bool" | "var" | "let", _) => format!("variables are not declared: remove `{word}`"),
            ("jmp" | "jump" | "br", _) => "a jump is written `goto l`".to_owned(),
            ("return", _) => "write `rret <- s`, and then `ret`".to_owned(),
            ("phi" | "φ", _) => "a φ is written `d <- phi(3:s0, 8:s2)`".to_owned(),
            _ if self.outline.by_name.contains_key(word) => format!("call it with `call {word}`"),
            _ if FORMS.iter().any(|(known, _)| known.eq_ignore_ascii_case(word)) => {
                format!("write `{}`, in lower case", word.to_ascii_lowercase())
            }
            ("not", _) => "negate a truth value with `d <- s == 0`".to_owned(),
            (_, Some(near)) if near != word => format!("did you mean `{near}`?"),
            _ if has_destination => return row.expected("an operator"),
            _ => "an assignment is written `d <- s`".to_owned(),
        };
        Diagnostic::error(format!("PA has no instruction `{word}`")).at(place, "").help(advice)
    }

    fn unknown_function(&self, name: &str, place: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no function `{name}`")).at(place, "");
        if let Some((_, form)) = FORMS.into_iter().find(|&(known, _)| known == name) {
            return error.help(format!("`{name}` is an instruction: `{form}`"));
        }
        let headings = self.outline.sections.values().filter_map(|section| section.heading.as_ref());
        match self.suggests.then(|| nearest_name(name, headings.map(|heading| heading.name))).flatten() {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error.help(format!("define it with `begin {name}`")),
        }
    }
}
