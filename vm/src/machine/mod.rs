//! The pPhi small-step machine, which runs the listing of PA or SSA one named rule at a time.

mod arrays;
mod rules;
mod state;
mod step;

use std::{io::Write, iter, sync::Arc};

use simp_compiler::ir::{LabelName, Listing, Origin, Printer};
use simp_runtime::{Clock, Limit, Limits, Stop};

pub use step::{Divergence, PhiReading, Rule, Step, Store, Word};

use self::{
    rules::Effect,
    state::{Code, Frame, State},
};
use crate::{Outcome, RunError};

/// A machine about to run `listing`, which must have passed the checks of its language.
///
/// This is no method of [`Machine`], so that the machine's own interface mentions no IR.
pub fn load_machine(listing: Listing, input: i64, limits: &Limits) -> Machine {
    let code = Code::new(listing);
    let state = State::new(&code, input, limits);
    Machine {
        code: Arc::new(code),
        state,
        clock: Clock::start(limits),
        steps: 0,
        divergence: None,
        outcome: None,
    }
}

/// The small-step machine, part of the way through a run.
///
/// Its state is an environment, an instruction and the previous label; a step applies one [`Rule`].
/// A clone shares the program and goes on by itself, so it serves as a snapshot.
#[derive(Clone, Debug)]
pub struct Machine {
    code: Arc<Code>,
    state: State,
    clock: Clock,
    steps: u64,
    divergence: Option<Divergence>,
    outcome: Option<Outcome>,
}

impl Machine {
    /// This machine, reading φs in the given way. A new one reads them in parallel.
    #[must_use]
    pub fn with_phis(mut self, reading: PhiReading) -> Self {
        self.state.reading = reading;
        self
    }

    /// Applies one rule, and describes it. There is none once the main program has returned, or if
    /// the instruction traps or would pass a limit; [`Self::outcome`] then says which.
    pub fn step(&mut self) -> Option<Step> {
        let (frame, depth, instruction) = (self.state.frame, self.depth(), self.instruction());
        let mut printed = Vec::new();
        // The caller may have taken any time over the last step.
        self.clock.check_soon();
        let (rule, effect) = self.advance(&mut printed)?;
        let (labels, label, from) =
            (&self.code.listing.labels, self.code.label(&frame), self.code.previous_label(&frame));
        let mut step = Step {
            rule,
            label: labels.number(label),
            label_name: labels.name(label),
            from: labels.number(from),
            from_name: labels.name(from),
            function: self.code.listing.function_name(frame.function).map(String::from),
            depth,
            instruction,
            span: self.code.origin(&frame).span,
            writes: Vec::new(),
            store: None,
            chosen: None,
            output: printed.strip_suffix(b"\n").map(|line| String::from_utf8_lossy(line).into_owned()),
            result: None,
            divergence: self.parting(&frame, effect),
        };
        let printer = self.printer();
        match effect {
            Effect::None => {}
            Effect::Assigned(variable, value) => step.writes.push((printer.names()[variable].into(), value)),
            Effect::Merged { variable, operand, value, .. } => {
                step.writes.extend(value.map(|value| (printer.names()[variable].into(), value)));
                step.chosen = Some(printer.operand(operand).to_string());
            }
            Effect::Stored(store) => step.store = Some(store),
            Effect::Entered => {
                step.writes.extend(self.environment().map(|(name, value)| (name.into(), value)))
            }
            Effect::Halted(result) => step.result = result,
        }
        Some(step)
    }

    /// Takes all the steps that are left, and writes what they print to `output`.
    pub fn run(&mut self, output: &mut dyn Write) -> Outcome {
        loop {
            if let Some(outcome) = &self.outcome {
                return outcome.clone();
            }
            self.advance(output);
        }
    }

    /// How the run ended, if it has. The rest of the state stays as it was then.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.as_ref()
    }

    /// The first φ so far at which the sequential reading parted from the parallel one.
    pub fn divergence(&self) -> Option<&Divergence> {
        self.divergence.as_ref()
    }

    /// How many rules have been applied.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The label that the machine is at; see [`Step::label`].
    pub fn label(&self) -> u32 {
        self.code.listing.labels.number(self.code.label(&self.state.frame))
    }

    /// That label as it is written.
    pub fn label_name(&self) -> LabelName {
        self.code.listing.labels.name(self.code.label(&self.state.frame))
    }

    /// The label that it came from; see [`Step::from`].
    pub fn previous_label(&self) -> u32 {
        self.code.listing.labels.number(self.code.previous_label(&self.state.frame))
    }

    /// The text of the φ or the instruction that it is at.
    pub fn instruction(&self) -> String {
        let (line, printer) = (self.code.line(&self.state.frame), self.printer());
        match line.phis.get(self.state.frame.phi_steps) {
            Some(phi) => printer.phi(phi).to_string(),
            None => printer.statement(&line.statement).to_string(),
        }
    }

    /// The function that is running; the main program has no name.
    pub fn function(&self) -> Option<&str> {
        self.code.listing.function_name(self.state.frame.function)
    }

    /// How many calls are under way.
    pub fn depth(&self) -> usize {
        self.state.callers.len()
    }

    /// The variables of the running function that have values: its parameters, and then the others
    /// in the order in which the text first assigns them.
    pub fn environment(&self) -> impl Iterator<Item = (&str, Word)> {
        let function = self.state.frame.function;
        let names = self.code.names(function);
        (self.code.scopes[function].variables.iter())
            .filter_map(|&variable| Some((&names[variable], self.state.lookup(&self.code, variable)?)))
    }

    /// The value of the running function's variable `name`, if it has one.
    pub fn variable(&self, name: &str) -> Option<Word> {
        self.environment().find_map(|(other, value)| (other == name).then_some(value))
    }

    /// The elements of `array`, unless it is dead or a number.
    pub fn elements(&self, array: Word) -> Option<impl ExactSizeIterator<Item = Word>> {
        self.state.arrays.elements(array).ok()
    }

    fn advance(&mut self, output: &mut dyn Write) -> Option<(Rule, Effect)> {
        if self.outcome.is_some() {
            return None;
        }
        let frame = self.state.frame;
        let applied = match self.state.limits.max_steps {
            Some(limit) if self.steps >= limit => Err(Limit::Steps(limit).into()),
            _ => self.clock.spend(1).map_err(Stop::from).and_then(|()| self.state.apply(&self.code, output)),
        };
        match applied {
            Ok((rule, effect)) => {
                if matches!(rule, Rule::Alloc | Rule::Print) {
                    self.clock.check_soon();
                }
                self.steps += 1;
                if self.divergence.is_none() {
                    self.divergence = self.parting(&frame, effect);
                }
                if let Effect::Halted(result) = effect {
                    self.outcome = Some(Outcome { result: Ok(result), steps: Some(self.steps) });
                }
            }
            Err(stop) => {
                self.outcome = Some(Outcome { result: Err(self.error(stop)), steps: Some(self.steps) })
            }
        }
        applied.ok()
    }

    /// Whether the step just taken from `frame` told the two readings of φ apart.
    fn parting(&self, frame: &Frame, effect: Effect) -> Option<Divergence> {
        let Effect::Merged { variable, value: Some(value), parallel: Some(parallel), .. } = effect else {
            return None;
        };
        let (labels, label) = (&self.code.listing.labels, self.code.label(frame));
        (value != parallel).then(|| Divergence {
            step: self.steps,
            label: labels.number(label),
            label_name: labels.name(label),
            span: self.code.origin(frame).span,
            variable: self.code.names(frame.function)[variable].into(),
            sequential: value,
            parallel,
        })
    }

    /// `stop` with the call stack, on which the calls that were inlined stand again.
    fn error(&self, stop: Stop) -> RunError {
        let listing = &self.code.listing;
        let frames = iter::once(&self.state.frame).chain(self.state.callers.iter().rev());
        let sites = frames.flat_map(|frame| {
            let inlined = |origin: &Origin| origin.inlined.map(|id| listing.inlined_calls[id]);
            let origins =
                iter::successors(Some(self.code.origin(frame)), move |origin| Some(inlined(origin)?.call));
            origins.map(move |origin| match inlined(&origin) {
                Some(call) => (Some(&listing.symbols[call.callee]), origin.span),
                None => (listing.function_name(frame.function), origin.span),
            })
        });
        RunError::new(stop, sites)
    }

    fn printer(&self) -> Printer<'_> {
        Printer::with_names(&self.code.listing, self.code.names(self.state.frame.function))
    }
}
