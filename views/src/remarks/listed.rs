//! Where the ids of a remark stand in the listing that a reader sees, and what they are called there.

use std::collections::{HashMap, HashSet};

use simp_compiler::ir::{
    BlockId, BlockLabels, Function, FunctionId, ListedFunction, Listing, Names, Operand, Operation, Origin,
    Printer, Variable,
};

use super::Row;

/// One function as it is listed before a pass.
pub(super) struct Listed<'a> {
    listing: &'a Listing,
    pub(super) id: FunctionId,
    function: &'a Function,
    /// With those of the variables that the pass added.
    names: Names,
    rows: Vec<Row>,
    /// The first and the last row of each block. An empty entry has those of the block after it.
    blocks: HashMap<BlockId, (usize, usize)>,
    assignments: HashMap<Variable, (usize, Option<&'a Operation>)>,
    /// A result that is returned at once is listed as `rret`. These are, before the pass…
    returned: HashSet<Variable>,
    /// …and these have names of their own after it.
    named_after: HashSet<Variable>,
}

impl<'a> Listed<'a> {
    pub(super) fn new(
        listing: &'a Listing,
        id: FunctionId,
        function: &'a Function,
        labels: &BlockLabels,
        after: Option<&ListedFunction>,
    ) -> Self {
        let listed = &listing.functions[id];
        let (mut rows, mut first_rows) = (Vec::new(), HashMap::new());
        for line in &listed.lines {
            first_rows.insert(line.label, rows.len());
            for origin in line.phis.iter().map(|phi| phi.origin).chain([line.origin]) {
                rows.push(Row { position: rows.len(), origin });
            }
        }

        let (mut blocks, mut assignments, mut end) = (HashMap::new(), HashMap::new(), rows.len());
        for (id, block) in function.laid_out().rev() {
            let start = first_rows.get(&labels[id]).copied().unwrap_or(0);
            blocks.insert(id, (start, end.saturating_sub(1)));
            end = start;
            let phis = block.phis.iter().map(|phi| (Some(phi.destination), None));
            let instructions =
                block.instructions.iter().map(|each| (each.destination, Some(&each.operation)));
            for (row, (variable, operation)) in (start..).zip(phis.chain(instructions)) {
                assignments.extend(variable.map(|variable| (variable, (row, operation))));
            }
        }

        let named_before = named(listed);
        let returned =
            assignments.keys().copied().filter(|variable| !named_before.contains(variable)).collect();
        let (names, named_after) =
            (Names::new(&after.unwrap_or(listed).variables, &listing.symbols), after.map(named));
        Self {
            listing,
            id,
            function,
            names,
            rows,
            blocks,
            assignments,
            returned,
            named_after: named_after.unwrap_or_default(),
        }
    }

    /// The place of the function as a whole.
    pub(super) fn heading(&self) -> Origin {
        let signature = &self.function.signature;
        if signature.name.is_some() { signature.span.into() } else { self.rows[0].origin }
    }

    pub(super) fn assignment(&self, variable: Variable) -> Option<Row> {
        self.assignments.get(&variable).map(|&(row, _)| self.rows[row])
    }

    pub(super) fn start(&self, block: BlockId) -> Option<Row> {
        self.blocks.get(&block).map(|&(first, _)| self.rows[first])
    }

    /// The instruction at `position` in `block`, or past the last, its terminator.
    pub(super) fn instruction(&self, block: BlockId, position: usize) -> Option<Row> {
        let &(first, last) = self.blocks.get(&block)?;
        Some(self.rows[last.min(first + self.function.blocks[block].phis.len() + position)])
    }

    pub(super) fn last_instruction(&self, block: BlockId) -> Option<Row> {
        self.instruction(block, self.function.blocks.get(block)?.instructions.len().checked_sub(1)?)
    }

    pub(super) fn terminator(&self, block: BlockId) -> Option<Row> {
        self.instruction(block, self.function.blocks.get(block)?.instructions.len())
    }

    /// Whether `variable` is assigned by the `rret <- x` before a `ret`, which is listed even once it has gone.
    pub(super) fn is_copy_to_result(&self, variable: Variable) -> bool {
        self.returned.contains(&variable)
            && matches!(self.assignments[&variable].1, Some(Operation::Copy { .. }))
    }

    /// Whether `operand`, which the pass has kept, is listed as `rret` afterwards.
    pub(super) fn becomes_result(&self, operand: Operand) -> bool {
        operand.variable().is_some_and(|variable| !self.named_after.contains(&variable))
    }

    /// A variable between backticks, or a number.
    pub(super) fn name(&self, operand: impl Into<Operand>) -> String {
        match operand.into() {
            Operand::Variable(variable) if self.returned.contains(&variable) => "`rret`".to_owned(),
            Operand::Variable(variable) => format!("`{}`", &self.names[variable]),
            Operand::Constant(constant) => constant.to_string(),
        }
    }

    pub(super) fn operation(&self, operation: &Operation) -> String {
        format!("`{}`", Printer::with_names(self.listing, &self.names).operation(operation))
    }

    pub(super) fn function_name(&self, function: FunctionId) -> String {
        self.listing.function_name(function).map_or("the main program".to_owned(), |name| format!("`{name}`"))
    }
}

/// The parameters, and the variables whose assignments are listed under their own names.
fn named(function: &ListedFunction) -> HashSet<Variable> {
    let assigned = function.lines.iter().flat_map(|line| line.definitions()).map(|(variable, _)| variable);
    let variables = assigned.chain(function.signature.parameters.iter().copied());
    variables.filter(|&variable| Some(variable) != function.result).collect()
}
