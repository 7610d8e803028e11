//! From basic blocks to a listing: labels are handed out, and `goto`s added where a block does not
//! fall through to its successor.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{
    Block, BlockId, BlockLabels, Function, FunctionId, Label, Line, ListedFunction, ListedPhi, Listing, Name,
    Operand, Operation, Program, Statement, Terminator, Variable, use_counts,
};

impl Listing {
    /// Lists `program`, with labels that run from 1 without gaps.
    pub fn of(program: &Program) -> Self {
        Self::with_block_labels(program).0
    }

    /// Lists `program`, and tells where each block starts. A block's lines end where the next
    /// block's start; only an empty entry block has none.
    pub fn with_block_labels(program: &Program) -> (Self, PrimaryMap<FunctionId, BlockLabels>) {
        let mut next_label = 1;
        let (mut functions, mut labels) = (PrimaryMap::new(), PrimaryMap::new());
        for function in program.functions.values() {
            let (listed, block_labels) = Linearizer::new(function, next_label).list();
            next_label = listed.lines.last().map_or(next_label, |line| line.label.0 + 1);
            functions.push(listed);
            labels.push(block_labels);
        }
        let (symbols, inlined_calls) = (program.symbols.clone(), program.inlined_calls.clone());
        let result_style = program.result_style;
        (
            Self {
                functions,
                labels: Default::default(),
                faults: Vec::new(),
                symbols,
                inlined_calls,
                result_style,
            },
            labels,
        )
    }
}

struct Linearizer<'a> {
    function: &'a Function,
    listed: ListedFunction,
    next_label: u32,
    use_counts: SecondaryMap<Variable, u32>,
    first_labels: BlockLabels,
    /// For each block, the lines from which it is left: an `ifn` can be followed by a `goto`.
    exits: SecondaryMap<BlockId, Vec<(BlockId, Label)>>,
    /// The lines that jump, with their targets, which may have no label yet.
    jumps: Vec<(usize, BlockId)>,
}

impl<'a> Linearizer<'a> {
    fn new(function: &'a Function, first_label: u32) -> Self {
        let mut variables = function.variables.clone();
        let returns_result =
            function.laid_out().any(|(_, block)| matches!(block.terminator, Terminator::Return(Some(_))));
        let existing = variables.keys().find(|&variable| variables.is_result(variable));
        let result = existing.or_else(|| returns_result.then(|| variables.add(Name::Result)));
        let has_begin_line = function.signature.name.is_some();
        let begin = Label(if has_begin_line { first_label } else { 0 });
        Self {
            function,
            listed: ListedFunction {
                signature: function.signature.clone(),
                variables,
                result,
                begin,
                lines: Vec::new(),
            },
            next_label: first_label + u32::from(has_begin_line),
            use_counts: use_counts(function),
            first_labels: BlockLabels::with_default(begin),
            exits: SecondaryMap::new(),
            jumps: Vec::new(),
        }
    }

    fn list(mut self) -> (ListedFunction, BlockLabels) {
        let mut starts = Vec::new();
        for (position, (id, block)) in self.function.laid_out().enumerate() {
            let (start, label) = (self.listed.lines.len(), Label(self.next_label));
            self.list_block(id, block, self.function.layout.get(position + 1).copied());
            if self.listed.lines.len() > start {
                self.first_labels[id] = label;
                starts.push((id, start));
            }
        }
        for &(position, target) in &self.jumps {
            if let Some(label) = self.listed.lines[position].statement.target_mut() {
                *label = self.first_labels[target];
            }
        }
        for (id, start) in starts {
            self.listed.lines[start].phis = self.list_phis(id);
        }
        (self.listed, self.first_labels)
    }

    fn list_block(&mut self, id: BlockId, block: &Block, next: Option<BlockId>) {
        for instruction in &block.instructions {
            let mut operation = instruction.operation.clone();
            operation.operands_mut().for_each(|operand| *operand = self.shown_operand(*operand));
            let destination = instruction.destination.map(|variable| self.shown(variable));
            self.push(Statement::Instruction { destination, operation }, instruction.origin);
        }
        match block.terminator {
            Terminator::Jump(target) => {
                // Any block but the entry needs a line, for jumps and φs to name.
                let needs_line = block.instructions.is_empty() && id != self.function.entry();
                if block.keeps_goto || needs_line || next != Some(target) {
                    self.push_jump(id, Statement::Goto(Label::default()), target);
                } else {
                    self.record_exit(id, target);
                }
            }
            Terminator::Branch { condition, if_true, if_false } => {
                let condition = self.shown_operand(condition);
                self.push_jump(id, Statement::IfNot { condition, target: Label::default() }, if_false);
                if next != Some(if_true) {
                    self.push_jump(id, Statement::Goto(Label::default()), if_true);
                } else if if_true != if_false {
                    self.record_exit(id, if_true);
                }
            }
            Terminator::Return(result) => {
                if let Some(result) = result {
                    self.move_to_result_register(block, result);
                }
                self.push(Statement::Return, block.terminator_origin);
            }
        }
    }

    /// Makes sure that `rret` holds `source` at the end of `block`.
    fn move_to_result_register(&mut self, block: &Block, source: Operand) {
        let result = self.listed.result;
        if self.shown_operand(source).variable().is_some_and(|variable| Some(variable) == result) {
            return;
        }
        let last_assigned = block.instructions.last().and_then(|instruction| instruction.destination);
        if source
            .variable()
            .is_some_and(|variable| Some(variable) == last_assigned && self.use_counts[variable] == 1)
            && let Some(Line { statement: Statement::Instruction { destination, .. }, .. }) =
                self.listed.lines.last_mut()
        {
            *destination = result;
        } else {
            let operation = Operation::Copy { source };
            self.push(Statement::Instruction { destination: result, operation }, block.terminator_origin);
        }
    }

    fn list_phis(&self, id: BlockId) -> Vec<ListedPhi> {
        let visible = self.function.blocks[id]
            .phis
            .iter()
            .filter(|phi| !self.function.variables.is_result(phi.destination));
        let listed = visible.map(|phi| {
            let mut operands = Vec::with_capacity(phi.operands.count());
            for (&predecessor, &operand) in phi.operands.iter() {
                let exits = self.exits[predecessor].iter().filter(|&&(target, _)| target == id);
                operands.extend(exits.map(|&(_, label)| (label, self.shown_operand(operand))));
            }
            operands.sort_unstable();
            ListedPhi { label: None, destination: phi.destination, operands, origin: phi.origin }
        });
        listed.collect()
    }

    fn push(&mut self, statement: Statement, origin: super::Origin) {
        self.listed.lines.push(Line { label: Label(self.next_label), phis: Vec::new(), statement, origin });
        self.next_label += 1;
    }

    fn push_jump(&mut self, id: BlockId, statement: Statement, target: BlockId) {
        self.jumps.push((self.listed.lines.len(), target));
        self.push(statement, self.function.blocks[id].terminator_origin);
        self.record_exit(id, target);
    }

    fn record_exit(&mut self, id: BlockId, target: BlockId) {
        let label = self.listed.lines.last().map_or(self.listed.begin, |line| line.label);
        self.exits[id].push((target, label));
    }

    /// Every version of `rret` is listed as the same variable.
    fn shown(&self, variable: Variable) -> Variable {
        self.listed.result.filter(|_| self.function.variables.is_result(variable)).unwrap_or(variable)
    }

    fn shown_operand(&self, operand: Operand) -> Operand {
        operand.variable().map_or(operand, |variable| self.shown(variable).into())
    }
}
