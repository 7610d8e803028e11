//! The rules of the small-step semantics, `P ⊢ (L, li, p) → (L', li', p')`.
//!
//! `L` is the environment, `li` the labelled instruction at hand, and `p` the label that ran before it.
//! `L(s)` is the value of an operand, `L ⊕ (d, c)` gives `d` the value `c`, and `P(l)` is the line at `l`.

use std::io::Write;

use simp_compiler::ir::{Label, ListedPhi, Operand, Operation, Statement, Variable};
use simp_runtime::{Stop, Value, print_line};

use super::{
    PhiReading, Rule, Store, Word,
    state::{Code, State},
};

/// What a rule did, beside moving on.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    None,
    Assigned(Variable, Word),
    /// A φ assigned `value`, from `operand`; read in parallel it would have been `parallel`.
    /// An operand such as `undef` has no value.
    Merged {
        variable: Variable,
        operand: Operand,
        value: Option<Word>,
        parallel: Option<Word>,
    },
    Stored(Store),
    /// A call began, and its parameters were assigned.
    Entered,
    Halted(Option<Value>),
}

impl State {
    /// Applies the one rule that fits. If that stops the run, the state stays at the instruction.
    pub(super) fn apply(&mut self, code: &Code, output: &mut dyn Write) -> Result<(Rule, Effect), Stop> {
        let (line, function) = (code.line(&self.frame), &code.listing.functions[self.frame.function]);
        let value = |operand| self.read(code, operand);
        Ok(match line.statement {
            // (L, l: d ← φ(… p:s …); φs i, p) → (L ⊕ (d, L(s)), l: φs i, p)
            _ if self.frame.phi_steps < line.phis.len() => (Rule::Phi2, self.merge(code, &line.phis)),
            // (L, l: [] i, p) → (L, l: i, p)
            _ if self.frame.phi_steps == line.phis.len() && !line.phis.is_empty() => {
                self.frame.phi_steps += 1;
                (Rule::Phi1, if line.statement == Statement::Empty { self.go_on(code) } else { Effect::None })
            }
            // (L, l: d ← s, p) → (L ⊕ (d, L(s)), P(l + 1), l)
            Statement::Instruction { destination, operation: Operation::Copy { source } } => {
                let rule = match source {
                    Operand::Constant(_) => Rule::Const,
                    Operand::Variable(variable) if function.variables.is_result(variable) => Rule::Register,
                    Operand::Variable(_) => Rule::TempVar,
                };
                (rule, self.assign(code, destination, Some(value(source))))
            }
            // (L, l: d ← s₁ op s₂, p) → (L ⊕ (d, L(s₁) op L(s₂)), P(l + 1), l)
            Statement::Instruction {
                destination,
                operation: Operation::Binary { operator, left, right },
            } => {
                let result = operator.apply(value(left).bits(), value(right).bits())?;
                (Rule::Op, self.assign(code, destination, Some(Word::Number(result))))
            }
            // (L, l: goto l', p) → (L, P(l'), l)
            Statement::Goto(target) => (Rule::Goto, self.jump(code, target)),
            // (L, l: ifn s goto l', p) → (L, P(l'), l) if L(s) = 0
            Statement::IfNot { condition, target } if value(condition).bits() == 0 => {
                (Rule::Ifn0, self.jump(code, target))
            }
            // (L, l: ifn s goto l', p) → (L, P(l + 1), l) otherwise
            Statement::IfNot { .. } => (Rule::IfnNot0, self.go_on(code)),
            // The same two rules the other way round, and one that does nothing.
            Statement::If { condition, .. } if value(condition).bits() == 0 => (Rule::If0, self.go_on(code)),
            Statement::If { target, .. } => (Rule::IfNot0, self.jump(code, target)),
            Statement::Nop => (Rule::Nop, self.go_on(code)),
            Statement::Empty | Statement::Edges(_) => {
                unreachable!("φs pass on by themselves, and graphs do not run")
            }
            Statement::Return => (Rule::Ret, self.give_back(code)),
            Statement::Instruction { destination, ref operation } => {
                self.apply_further_rule(code, destination, operation, output)?
            }
        })
    }

    /// The rules that functions, arrays and output add.
    fn apply_further_rule(
        &mut self,
        code: &Code,
        destination: Option<Variable>,
        operation: &Operation,
        output: &mut dyn Write,
    ) -> Result<(Rule, Effect), Stop> {
        let word = |operand| self.read(code, operand);
        let (rule, value) = match *operation {
            Operation::Allocate { length } => (Rule::Alloc, Some(self.arrays.allocate(word(length).bits())?)),
            Operation::Load { array, index } => {
                (Rule::Ref, Some(self.arrays.load(word(array), word(index).bits())?))
            }
            Operation::Length { array } => (Rule::Len, Some(Word::Number(self.arrays.length(word(array))?))),
            Operation::Free { array } => self.arrays.free(word(array)).map(|()| (Rule::Free, None))?,
            Operation::Store { array, index, value } => {
                let store = Store { array: word(array), index: word(index).bits(), value: word(value) };
                self.arrays.store(store.array, store.index, store.value)?;
                self.go_on(code);
                return Ok((Rule::Deref, Effect::Stored(store)));
            }
            Operation::Print { ref values, ref styles } => {
                print_line(
                    output,
                    values.iter().zip(styles).map(|(&value, style)| style.value(word(value).bits())),
                )?;
                (Rule::Print, None)
            }
            Operation::Call { callee, ref arguments } => {
                self.enter(code, callee, &arguments.iter().copied().map(word).collect::<Vec<_>>())?;
                return Ok((Rule::Call, Effect::Entered));
            }
            Operation::Copy { .. } | Operation::Binary { .. } => unreachable!("they have the course's rules"),
        };
        Ok((rule, self.assign(code, destination, value)))
    }

    /// `pPhi2`. The φs of a line are parallel, so the first of them reads the operands of all.
    fn merge(&mut self, code: &Code, phis: &[ListedPhi]) -> Effect {
        let (turn, previous) = (self.frame.phi_steps, self.frame.previous);
        let chosen = |phi: &ListedPhi| {
            let found = phi.operands.binary_search_by_key(&previous, |&(label, _)| label);
            phi.operands[found.expect("a checked φ has an operand for each way in")].1
        };
        if turn == 0 {
            self.incoming = phis.iter().map(|phi| self.try_read(code, chosen(phi))).collect();
        }
        let (variable, operand, parallel) =
            (phis[turn].destination, chosen(&phis[turn]), self.incoming[turn]);
        let value = match self.reading {
            PhiReading::Parallel => parallel,
            PhiReading::Sequential => self.try_read(code, operand),
        };
        self.write(code, variable, value);
        self.frame.phi_steps += 1;
        Effect::Merged { variable, operand, value, parallel }
    }

    /// `pRet`: the value of `rret`, if there is one, goes to the caller, or is the result of the run.
    fn give_back(&mut self, code: &Code) -> Effect {
        let register = code.listing.functions[self.frame.function].result;
        let result = register.and_then(|register| self.lookup(code, register));
        if !self.leave(code) {
            return Effect::Halted(result.map(|word| code.listing.result_style.value(word.bits())));
        }
        let Statement::Instruction { destination, .. } = code.line(&self.frame).statement else {
            unreachable!("a caller waits at its call")
        };
        self.assign(code, destination, result)
    }

    /// `(L ⊕ (d, c), P(l + 1), l)`, if there is a destination.
    fn assign(&mut self, code: &Code, destination: Option<Variable>, value: Option<Word>) -> Effect {
        let Some((variable, value)) = destination.zip(value) else { return self.go_on(code) };
        self.write(code, variable, Some(value));
        self.go_on(code);
        Effect::Assigned(variable, value)
    }

    /// `(L, P(l + 1), l)`
    fn go_on(&mut self, code: &Code) -> Effect {
        self.go_to(code, self.frame.position + 1);
        Effect::None
    }

    /// `(L, P(target), l)`
    fn jump(&mut self, code: &Code, target: Label) -> Effect {
        let position = code.listing.functions[self.frame.function].position(target);
        self.go_to(code, position.expect("every jump of a listing has its target"));
        Effect::None
    }
}
