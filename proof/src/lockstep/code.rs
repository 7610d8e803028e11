//! What the prover looks up about a program in SSA form.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use hashbrown::HashSet;
use simp_compiler::{
    analysis::{Cfg, Dominators, Loops},
    ir::{BlockId, Function, FunctionId, Operand, Operation, Program, Terminator, Variable},
    ssa,
};

use super::regions::Regions;

/// A program, ready to be run on terms.
pub(super) struct Code<'a> {
    pub(super) program: &'a Program,
    pub(super) bodies: PrimaryMap<FunctionId, Body<'a>>,
    pub(super) regions: Regions,
    /// The functions whose names the other program does not have.
    pub(super) unmatched: EntitySet<FunctionId>,
    /// Whether the other program has such functions too, which may be the same under new names.
    pub(super) may_be_renamed: bool,
}

/// One of its functions.
pub(super) struct Body<'a> {
    pub(super) function: &'a Function,
    pub(super) cfg: Cfg,
    pub(super) dominators: Dominators,
    pub(super) has_several_returns: bool,
    /// Any numbering of the blocks is sound. In this one, only the edges that close cycles go back.
    pub(super) ranks: SecondaryMap<BlockId, u32>,
    definitions: SecondaryMap<Variable, Option<(BlockId, Option<&'a Operation>)>>,
    /// For a copy, the first operand in its chain that is none.
    sources: SecondaryMap<Variable, Option<Operand>>,
    /// The variables that are read in a block or after it, and assigned before it.
    pub(super) live: SecondaryMap<BlockId, Vec<Variable>>,
}

impl<'a> Code<'a> {
    /// There is none unless `program` is in SSA form, all of it can be reached, and its arrays are no numbers.
    pub(super) fn new(program: &'a Program, other: &Program) -> Option<Self> {
        if program.functions.values().any(|function| function.is_over_budget) {
            return None;
        }
        ssa::verify(program).ok()?;
        let bodies = program.functions.values().map(Body::new).collect::<Option<_>>()?;
        let names: HashSet<_> = other.functions.keys().map(|id| name(other, id)).collect();
        let unmatched: Vec<_> =
            program.functions.keys().filter(|&id| !names.contains(&name(program, id))).collect();
        let may_be_renamed = names.len() + unmatched.len() > program.functions.len();
        let mut code = Self {
            program,
            bodies,
            regions: Regions::new(program)?,
            unmatched: EntitySet::new(),
            may_be_renamed,
        };
        code.unmatched.extend(unmatched);
        Some(code)
    }

    /// The name of a function. The main program has none.
    pub(super) fn name(&self, function: FunctionId) -> Option<&'a str> {
        name(self.program, function)
    }
}

fn name(program: &Program, function: FunctionId) -> Option<&str> {
    program.functions[function].signature.name.map(|name| &program.symbols[name])
}

impl<'a> Body<'a> {
    fn new(function: &'a Function) -> Option<Self> {
        let cfg = Cfg::new(function);
        if !function.layout.iter().all(|&block| cfg.is_reachable(block)) {
            return None;
        }
        let dominators = Dominators::new(function, &cfg);
        let (ranks, definitions, sources, live) = Default::default();
        let has_several_returns =
            function.layout.iter().filter(|&&it| cfg.successors(it).is_empty()).count() > 1;
        let mut body =
            Self { function, cfg, dominators, has_several_returns, ranks, definitions, sources, live };
        for (rank, &id) in (0..).zip(Loops::new(&body.cfg, &body.dominators).order()) {
            body.ranks[id] = rank;
            function.blocks[id]
                .phis
                .iter()
                .for_each(|phi| body.definitions[phi.destination] = Some((id, None)));
            for instruction in &function.blocks[id].instructions {
                let Some(variable) = instruction.destination else { continue };
                body.definitions[variable] = Some((id, Some(&instruction.operation)));
                if let Operation::Copy { source } = instruction.operation {
                    body.sources[variable] = Some(body.source_of(source));
                }
            }
        }
        body.find_live_variables();
        Some(body)
    }

    /// What `operand` is a copy of, or else `operand` itself. In SSA form the two have the same value.
    pub(super) fn source_of(&self, operand: Operand) -> Operand {
        operand.variable().and_then(|variable| self.sources[variable]).unwrap_or(operand)
    }

    /// The operation that computes `operand`, unless that is a constant, a parameter or a φ.
    pub(super) fn definition(&self, operand: Operand) -> Option<&'a Operation> {
        self.definitions[self.source_of(operand).variable()?]?.1
    }

    /// The block that assigns `variable`.
    pub(super) fn home(&self, variable: Variable) -> BlockId {
        self.definitions[variable].map_or(self.function.entry(), |(block, _)| block)
    }

    /// Whether nothing but copies and a few jumps lie between a call and the return of its result.
    pub(super) fn is_tail_call(&self, mut block: BlockId, index: usize) -> bool {
        let instructions = &self.function.blocks[block].instructions;
        let (mut results, mut rest) =
            (Vec::from_iter(instructions[index].destination), &instructions[index + 1..]);
        let is_among =
            |results: &[Variable], operand| results.iter().any(|&it| self.source_of(operand) == it.into());
        for _ in 0..16 {
            if !rest.iter().all(|instruction| matches!(instruction.operation, Operation::Copy { .. })) {
                return false;
            }
            let next = match self.function.blocks[block].terminator {
                Terminator::Return(result) => return result.is_none_or(|result| is_among(&results, result)),
                Terminator::Jump(next) if self.ranks[next] > self.ranks[block] => next,
                _ => return false,
            };
            let phis = self.function.blocks[next].phis.iter();
            let passed_on: Vec<_> = phis.filter(|phi| is_among(&results, phi.operands[&block])).collect();
            results.extend(passed_on.iter().map(|phi| phi.destination));
            (block, rest) = (next, &self.function.blocks[next].instructions);
        }
        false
    }

    /// Walks back from each use to its assignment. A variable that is wrongly dead only costs a proof.
    fn find_live_variables(&mut self) {
        /// So many members of live sets are recorded.
        const MOST: usize = 1 << 21;
        let mut uses = Vec::new();
        for (id, block) in self.function.laid_out() {
            let by_phis =
                block.phis.iter().flat_map(|phi| phi.operands.iter().map(|(&from, &read)| (read, from)));
            let by_others =
                block.instructions.iter().flat_map(|instruction| instruction.operation.operands());
            let all = by_phis.chain(by_others.chain(block.terminator.operand()).map(|read| (read, id)));
            uses.extend(all.filter_map(|(read, at)| Some((self.source_of(read).variable()?, at))));
        }
        uses.sort_unstable();
        let mut count = 0;
        while let Some((variable, block)) = uses.pop().filter(|_| count < MOST) {
            if block != self.home(variable) && self.live[block].last() != Some(&variable) {
                self.live[block].push(variable);
                uses.extend(self.cfg.predecessors(block).iter().map(|&from| (variable, from)));
                count += 1;
            }
        }
    }
}
