//! A function before or after a pass, with what the analyses know of each of its rows.

use std::collections::HashMap;

use simp_compiler::{
    analysis::{Cfg, Dominators, FlowGraph, LoopId, Loops, Sccp},
    ir::{BlockId, Nodes, Operand, Operation, Statement},
};

use crate::explorer::{
    blocks::{rows_of, sccp},
    code::{Code, Kind},
};

/// An operand, in terms that mean the same before and after a pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Read<'a> {
    Variable(&'a str),
    Constant(i64),
}

/// Its methods take and give positions in [`Code::rows`].
pub(super) struct Version<'a> {
    pub(super) code: &'a Code,
    blocks: Vec<BlockId>,
    first_rows: HashMap<BlockId, usize>,
    definitions: HashMap<&'a str, usize>,
    cfg: Cfg,
    sccp: Sccp,
    loops: Loops,
}

impl<'a> Version<'a> {
    /// There is none unless `code` is in SSA form.
    pub(super) fn new(code: &'a Code) -> Option<Self> {
        let graph = FlowGraph::new(&code.flow, Nodes::Blocks);
        let (mut blocks, mut first_rows) = (Vec::new(), HashMap::new());
        for &block in graph.nodes() {
            first_rows.insert(block, blocks.len());
            blocks.extend(rows_of(code, &graph, block).map(|_| block));
        }
        let mut reachable = graph.function.clone();
        let cfg = reachable.reachable_graph();
        let loops = Loops::new(&cfg, &Dominators::new(&reachable, &cfg));
        let sccp = sccp(code, &graph)?;
        let mut version =
            Self { code, blocks, first_rows, definitions: HashMap::new(), cfg: graph.cfg, sccp, loops };
        version.definitions = version.rows().filter_map(|row| Some((version.assigned(row)?, row))).collect();
        Some(version)
    }

    pub(super) fn rows(&self) -> std::ops::Range<usize> {
        0..self.code.rows.len()
    }

    /// The variable that `row` alone assigns, which `rret` is not.
    pub(super) fn assigned(&self, row: usize) -> Option<&'a str> {
        let variable = self.code.rows[row].assigns.filter(|&it| !self.code.flow.variables.is_result(it))?;
        Some(self.code.name_of(variable))
    }

    pub(super) fn definition(&self, name: &str) -> Option<usize> {
        self.definitions.get(name).copied()
    }

    /// A φ has none.
    pub(super) fn statement(&self, row: usize) -> Option<&'a Statement> {
        let (row, flow) = (&self.code.rows[row], &self.code.flow);
        let line = &flow.lines[flow.position(row.flow_label)?];
        (row.kind != Kind::Phi).then_some(&line.statement)
    }

    pub(super) fn operation(&self, row: usize) -> Option<&'a Operation> {
        match self.statement(row)? {
            Statement::Instruction { operation, .. } => Some(operation),
            _ => None,
        }
    }

    pub(super) fn reads(&self, row: usize) -> Vec<Read<'a>> {
        let read = |&operand| match operand {
            Operand::Variable(variable) => Read::Variable(self.code.name_of(variable)),
            Operand::Constant(value) => Read::Constant(value),
        };
        self.code.rows[row].operands.iter().map(read).collect()
    }

    /// What SCCP finds that `operand` always is.
    pub(super) fn constant(&self, operand: Operand) -> Option<i64> {
        operand.variable().map_or(operand.constant(), |variable| self.sccp.value(variable).constant())
    }

    pub(super) fn is_reachable(&self, row: usize) -> bool {
        self.cfg.is_reachable(self.blocks[row])
    }

    pub(super) fn may_run(&self, row: usize) -> bool {
        self.sccp.is_executable(self.blocks[row])
    }

    /// The first row of the block that has `row`.
    pub(super) fn leader(&self, row: usize) -> usize {
        self.first_rows[&self.blocks[row]]
    }

    /// The first row of each loop around `row`, from the innermost outward.
    pub(super) fn loops_around(&self, row: usize) -> Vec<usize> {
        let outer = |&id: &LoopId| self.loops.parent(id);
        let loops = std::iter::successors(self.loops.innermost(self.blocks[row]), outer);
        loops.map(|id| self.first_rows[&self.loops.header(id)]).collect()
    }
}
