//! Functions and programs as graphs of blocks.

use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use simp_runtime::Style;

use super::{
    Block, BlockId, FunctionId, InlinedCall, InlinedCallId, Instruction, Name, Variable, Variables, table,
};
use crate::{Span, Symbol, Symbols};

/// What is known of a function from outside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// Its name. The main program has none.
    pub name: Option<Symbol>,
    /// Its parameters. The main program has one, `input`.
    pub parameters: Vec<Variable>,
    /// Its heading in the source.
    pub span: Span,
}

/// A function, or the main program.
///
/// The first block of the layout is the entry. Nothing jumps to it, so it has no φs; it is empty
/// when the first instruction is a jump target. Either every return has a result, or none has.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name and parameters.
    pub signature: Signature,
    /// Its variables, with those that are no longer mentioned.
    pub variables: Variables,
    /// Its blocks, with those that have left the layout.
    pub blocks: PrimaryMap<BlockId, Block>,
    /// The blocks that make up the function, in the order in which they are listed.
    pub layout: Vec<BlockId>,
    /// Whether it stays PA in a program that is in SSA form, since its φs would be too many. No pass touches it.
    pub is_over_budget: bool,
}

impl Function {
    /// The block that runs first.
    pub fn entry(&self) -> BlockId {
        self.layout[0]
    }

    /// The blocks of the layout, in order.
    pub fn laid_out(&self) -> impl DoubleEndedIterator<Item = (BlockId, &Block)> {
        self.layout.iter().map(|&id| (id, &self.blocks[id]))
    }

    /// A side table with a default entry for every block.
    pub(crate) fn block_table<V: Clone + Default>(&self) -> SecondaryMap<BlockId, V> {
        table(self.blocks.len())
    }

    /// The instructions of the layout, in order.
    pub(crate) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.laid_out().flat_map(|(_, block)| &block.instructions)
    }

    /// The sum of the [sizes](Block::size) of its blocks.
    pub(crate) fn size(&self) -> usize {
        self.laid_out().map(|(_, block)| block.size()).sum()
    }

    /// Turns the versions of `rret` into ordinary variables, which may then be live at the same time.
    /// See [`Name::Result`].
    pub fn release_result(&mut self) {
        for variable in self.variables.keys() {
            if self.variables.is_result(variable) {
                self.variables.rename(variable, Name::Temporary(0));
            }
        }
    }
}

/// How many operands of `function` read each variable.
pub(crate) fn use_counts(function: &Function) -> SecondaryMap<Variable, u32> {
    let mut counts = function.variables.table();
    for (_, block) in function.laid_out() {
        block.for_each_operand(|operand| operand.variable().into_iter().for_each(|used| counts[used] += 1));
    }
    counts
}

/// A whole program, in PA or in SSA form.
#[derive(Clone, Debug)]
pub struct Program {
    /// The functions, with the main program last.
    pub functions: PrimaryMap<FunctionId, Function>,
    /// The names of its functions and variables.
    pub symbols: Arc<Symbols>,
    /// The calls that origins refer to.
    pub inlined_calls: PrimaryMap<InlinedCallId, InlinedCall>,
    /// How the main program's result is printed. The text of PA cannot say it, and means a number.
    pub result_style: Style,
}

impl Program {
    /// The main program.
    pub fn main(&self) -> FunctionId {
        FunctionId::new(self.functions.len() - 1)
    }

    /// Whether the main program, which is in SSA form, reads the value that `input` is given.
    pub fn reads_input(&self) -> bool {
        let main = &self.functions[self.main()];
        let mut operands = main.laid_out().flat_map(|(_, block)| block.operands());
        operands.any(|operand| operand == main.signature.parameters[0].into())
    }
}
