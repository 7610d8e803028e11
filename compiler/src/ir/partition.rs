//! From a listing to basic blocks, by finding the leaders: the lines at which a block must start.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::{
    Block, BlockId, Function, Instruction, Label, Line, ListedFunction, Listing, Phi, Program, Statement,
    Terminator,
};

/// What a node of the flow graph is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Nodes {
    /// A basic block, as long as it can be.
    #[default]
    Blocks,
    /// A single labelled instruction.
    Instructions,
}

/// For each block, the label of its first line. An empty entry block has the label of the way in.
pub type BlockLabels = SecondaryMap<BlockId, Label>;

impl Program {
    /// Splits every function of `listing` into basic blocks. Unreachable ones are kept.
    pub fn from_listing(listing: Listing) -> Self {
        let Listing { functions, symbols, inlined_calls, result_style, .. } = listing;
        let functions =
            functions.into_iter().map(|(_, listed)| Function::from_listed(listed, Nodes::Blocks).0);
        Self { functions: functions.collect(), symbols, inlined_calls, result_style }
    }
}

impl Function {
    /// Splits `listed` into `nodes`, whose ids follow the order of their labels.
    ///
    /// A φ operand is dropped if its label is neither the way in nor that of a line.
    pub fn from_listed(listed: ListedFunction, nodes: Nodes) -> (Self, BlockLabels) {
        let targets = jump_targets(&listed);
        let mut edges = listed.lines.iter().filter_map(|line| line.statement.edges());
        let empty_entry = targets.contains(&Some(0))
            || !listed.lines[0].phis.is_empty()
            || edges.any(|successors| successors.contains(&listed.lines[0].label));
        let block_of = number_blocks(&listed.lines, &targets, nodes, empty_entry);
        let line_labels: Vec<Label> = listed.lines.iter().map(|line| line.label).collect();
        let predecessor = |label: Label| match line_labels.binary_search(&label) {
            Ok(position) => Some(block_of[position]),
            Err(_) => (label == listed.begin && empty_entry).then(|| BlockId::new(0)),
        };

        let mut blocks =
            PrimaryMap::<BlockId, Block>::with_capacity(block_of[block_of.len() - 1].index() + 1);
        let mut labels = BlockLabels::new();
        if empty_entry {
            labels[blocks.push(Block::new(Terminator::Jump(block_of[0]), listed.lines[0].origin))] =
                listed.begin;
        }
        for (position, line) in listed.lines.into_iter().enumerate() {
            let id = block_of[position];
            let next = BlockId::new(id.index() + 1);
            if id == blocks.next_key() {
                labels[blocks.push(Block::new(Terminator::Jump(next), line.origin))] = line.label;
                let length = block_of[position..].iter().take_while(|&&other| other == id).count();
                blocks[id].instructions.reserve_exact(length);
            }
            let block = &mut blocks[id];
            block.phis.extend(line.phis.into_iter().map(|phi| {
                let operands =
                    phi.operands.iter().filter_map(|&(label, operand)| Some((predecessor(label)?, operand)));
                Phi { destination: phi.destination, operands: operands.collect(), origin: phi.origin }
            }));
            block.terminator_origin = line.origin;
            let target = || block_of[targets[position].expect("every jump of a listing has its target")];
            match line.statement {
                Statement::Instruction { destination, operation } => {
                    block.instructions.push(Instruction { destination, operation, origin: line.origin });
                }
                Statement::IfNot { condition, .. } => {
                    block.terminator = Terminator::Branch { condition, if_true: next, if_false: target() };
                }
                Statement::If { condition, .. } => {
                    block.terminator = Terminator::Branch { condition, if_true: target(), if_false: next };
                }
                Statement::Nop | Statement::Empty => {}
                // No terminator has that many ways out. `FlowGraph` adds them to its graph.
                Statement::Edges(_) => block.terminator = Terminator::Return(None),
                Statement::Goto(_) => {
                    (block.terminator, block.keeps_goto) = (Terminator::Jump(target()), true)
                }
                Statement::Return => block.terminator = Terminator::Return(listed.result.map(Into::into)),
            }
        }
        let layout = blocks.keys().collect();
        (
            Self {
                signature: listed.signature,
                variables: listed.variables,
                blocks,
                layout,
                is_over_budget: false,
            },
            labels,
        )
    }
}

/// For each line, the position of the line that it can jump to.
fn jump_targets(listed: &ListedFunction) -> Vec<Option<usize>> {
    listed.lines.iter().map(|line| listed.position(line.statement.target()?)).collect()
}

/// For each line, its block. Leaders are the first line, jump targets, lines after jumps, and lines with φs.
fn number_blocks(lines: &[Line], targets: &[Option<usize>], nodes: Nodes, empty_entry: bool) -> Vec<BlockId> {
    let mut is_target = vec![false; lines.len()];
    for &target in targets.iter().flatten() {
        is_target[target] = true;
    }
    let mut count = usize::from(empty_entry);
    let numbered = lines.iter().enumerate().map(|(position, line)| {
        let continues = position > 0
            && matches!(
                lines[position - 1].statement,
                Statement::Instruction { .. } | Statement::Nop | Statement::Empty
            );
        if !continues || is_target[position] || !line.phis.is_empty() || nodes == Nodes::Instructions {
            count += 1;
        }
        BlockId::new(count - 1)
    });
    numbered.collect()
}
