//! The machine's state: for each call under way, an environment, an instruction and a previous label.

use std::sync::OnceLock;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use simp_compiler::ir::{FunctionId, Label, Line, ListedFunction, Listing, Names, Operand, Origin, Variable};
use simp_runtime::{Limit, Limits};

use super::{PhiReading, Word, arrays::Arrays};

/// The program, which no step changes.
#[derive(Debug)]
pub(super) struct Code {
    pub(super) listing: Listing,
    pub(super) scopes: PrimaryMap<FunctionId, Scope>,
}

/// The variables that a function assigns. Those that passes have removed take no room in a frame.
#[derive(Debug)]
pub(super) struct Scope {
    /// Made when first asked for: a plain run prints no name.
    names: OnceLock<Names>,
    /// The parameters, and then the others in the order of their first assignments.
    pub(super) variables: Vec<Variable>,
    slots: SecondaryMap<Variable, Option<usize>>,
}

impl Code {
    pub(super) fn new(mut listing: Listing) -> Self {
        let lines = listing.functions.values_mut().flat_map(|function| &mut function.lines);
        // A join can have very many operands, so they are searched by halving.
        lines.flat_map(|line| &mut line.phis).for_each(|phi| phi.operands.sort_unstable());
        let scopes = listing.functions.values().map(Scope::new).collect();
        Self { listing, scopes }
    }

    pub(super) fn names(&self, function: FunctionId) -> &Names {
        let Listing { functions, symbols, .. } = &self.listing;
        self.scopes[function].names.get_or_init(|| Names::new(&functions[function].variables, symbols))
    }

    pub(super) fn line(&self, frame: &Frame) -> &Line {
        &self.listing.functions[frame.function].lines[frame.position]
    }

    /// The label of the φ or the instruction that `frame` is at.
    pub(super) fn label(&self, frame: &Frame) -> Label {
        self.line(frame).label_at(frame.phi_steps)
    }

    /// The label that `frame` came from.
    pub(super) fn previous_label(&self, frame: &Frame) -> Label {
        let function = &self.listing.functions[frame.function];
        function.position(frame.previous).map_or(frame.previous, |line| function.lines[line].last_label())
    }

    /// The origin of the φ or the instruction that `frame` is at.
    pub(super) fn origin(&self, frame: &Frame) -> Origin {
        let line = self.line(frame);
        line.phis.get(frame.phi_steps).map_or(line.origin, |phi| phi.origin)
    }
}

impl Scope {
    fn new(function: &ListedFunction) -> Self {
        let (mut variables, mut slots) = (Vec::new(), SecondaryMap::<_, Option<usize>>::new());
        let assigned = function.lines.iter().flat_map(Line::definitions).map(|(variable, _)| variable);
        for variable in function.signature.parameters.iter().copied().chain(assigned) {
            slots[variable].get_or_insert_with(|| {
                variables.push(variable);
                variables.len() - 1
            });
        }
        Self { names: OnceLock::new(), variables, slots }
    }

    fn frame_bytes(&self) -> u64 {
        (size_of::<Frame>() + self.variables.len() * size_of::<Option<Word>>()) as u64
    }
}

/// One call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) function: FunctionId,
    /// The index of the line that it is at.
    pub(super) position: usize,
    /// How many steps the φs of that line have had.
    pub(super) phi_steps: usize,
    pub(super) previous: Label,
    /// Where its environment starts in [`State::environments`].
    base: usize,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    /// The call that is running.
    pub(super) frame: Frame,
    /// Those that wait for it, each at its `call`, with the main program first.
    pub(super) callers: Vec<Frame>,
    environments: Vec<Option<Word>>,
    /// What the φs of the current line read before the first of them wrote.
    pub(super) incoming: Vec<Option<Word>>,
    pub(super) arrays: Arrays,
    pub(super) reading: PhiReading,
    pub(super) limits: Limits,
}

impl State {
    pub(super) fn new(code: &Code, input: i64, limits: &Limits) -> Self {
        let main = code.listing.main();
        let mut state = Self {
            frame: Frame { function: main, position: 0, phi_steps: 0, previous: Label::default(), base: 0 },
            callers: Vec::new(),
            environments: Vec::new(),
            incoming: Vec::new(),
            arrays: Arrays::new(limits),
            reading: PhiReading::default(),
            limits: *limits,
        };
        state.open_environment(code, &[Word::Number(input)]);
        state
    }

    /// The value of `variable` in the running call, if it has one yet.
    pub(super) fn lookup(&self, code: &Code, variable: Variable) -> Option<Word> {
        self.environments[self.frame.base + code.scopes[self.frame.function].slots[variable]?]
    }

    /// The value of `operand`. Only a φ can find that it has none.
    pub(super) fn try_read(&self, code: &Code, operand: Operand) -> Option<Word> {
        match operand {
            Operand::Constant(number) => Some(Word::Number(number)),
            Operand::Variable(variable) => self.lookup(code, variable),
        }
    }

    pub(super) fn read(&self, code: &Code, operand: Operand) -> Word {
        self.try_read(code, operand).expect("checked code assigns a variable before it uses it")
    }

    pub(super) fn write(&mut self, code: &Code, variable: Variable, value: Option<Word>) {
        let slot = code.scopes[self.frame.function].slots[variable].expect("every destination has a slot");
        self.environments[self.frame.base + slot] = value;
    }

    /// Goes to the line at `position`, and remembers the label that was left.
    pub(super) fn go_to(&mut self, code: &Code, position: usize) {
        self.frame = Frame { position, phi_steps: 0, previous: code.line(&self.frame).label, ..self.frame };
    }

    pub(super) fn enter(&mut self, code: &Code, callee: FunctionId, arguments: &[Word]) -> Result<(), Limit> {
        if self.callers.len() as u64 >= self.limits.max_depth {
            return Err(Limit::Depth(self.limits.max_depth));
        }
        let (scope, memory) = (&code.scopes[callee], self.arrays.memory());
        memory.push_frame(scope.frame_bytes())?;
        let reserved = self.environments.try_reserve(scope.variables.len()).and(self.callers.try_reserve(1));
        reserved.map_err(|_| memory.exceeded())?;
        self.callers.push(self.frame);
        let (previous, base) = (code.listing.functions[callee].begin, self.environments.len());
        self.frame = Frame { function: callee, position: 0, phi_steps: 0, previous, base };
        self.open_environment(code, arguments);
        Ok(())
    }

    /// Goes back to the caller's `call`, and says whether there was one.
    pub(super) fn leave(&mut self, code: &Code) -> bool {
        let Some(caller) = self.callers.pop() else { return false };
        self.arrays.memory().pop_frame(code.scopes[self.frame.function].frame_bytes());
        self.environments.truncate(self.frame.base);
        self.frame = caller;
        true
    }

    fn open_environment(&mut self, code: &Code, arguments: &[Word]) {
        self.environments.extend(arguments.iter().copied().map(Some));
        self.environments.resize(self.frame.base + code.scopes[self.frame.function].variables.len(), None);
    }
}
