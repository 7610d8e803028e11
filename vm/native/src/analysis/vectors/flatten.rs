//! If-conversion: a round with branches becomes expressions without any.
//!
//! Each block is run on expressions. Where ways meet, a value is selected by the conditions of the branches
//! that lead there, like the γ-functions of gated SSA (Ottenstein, Ballance and MacCabe 1990).

use simp_compiler::bytecode::{Address, BasicBlock, Comparison, Instruction, Operand, Register};

use super::{
    graph::{Expression, Graph, Node, Operator, Slot},
    inputs::{Input, Inputs},
    streams::Stream,
};
use crate::analysis::{
    loops::Round,
    outline::Outline,
    polynomial::{Array, Atom, Polynomial},
    reason::Reason,
};

/// A round without branches.
pub(super) struct Flat {
    pub(super) graph: Graph,
    pub(super) leaves: Node,
    pub(super) stores: Vec<(usize, Node)>,
    /// The registers that the next round may read, induction variables aside. Each has the slot of the
    /// value that it starts with, and the value that it ends with.
    pub(super) carried: Vec<(Register, Slot, Node)>,
    /// The slot of the steps, and those of a round, if they are counted.
    pub(super) steps: Option<(Slot, Node)>,
    pub(super) measured: Vec<Slot>,
    pub(super) divisors: Vec<Slot>,
}

/// The value of each written register, then that of each stream's element, and last the steps so far.
type Values = Vec<Node>;

struct Flattener<'a> {
    outline: &'a Outline<'a>,
    round: &'a Round,
    streams: &'a [Stream],
    inputs: &'a mut Inputs,
    graph: Graph,
    /// For each block so far: the values at its end, and the mask of its branch.
    ends: Vec<(Values, Option<Node>)>,
    measured: Vec<Slot>,
    divisors: Vec<Slot>,
}

pub(super) fn flatten(
    outline: &Outline<'_>,
    round: &Round,
    streams: &[Stream],
    inputs: &mut Inputs,
    counts: bool,
) -> Result<Flat, Reason> {
    let (graph, ends, measured, divisors) = Default::default();
    let mut it = Flattener { outline, round, streams, inputs, graph, ends, measured, divisors };
    let mut start =
        round.written.iter().map(|&register| it.at_start(register)).collect::<Result<Values, _>>()?;
    start.extend((0..streams.len()).map(|stream| it.graph.node(Expression::Load(stream))));
    start.push(it.graph.constant(0));
    for (position, &block) in round.blocks.iter().enumerate() {
        let values = if position == 0 { start.clone() } else { it.arriving_at(block) };
        it.block(block, values)?;
    }
    let (end, leaves) = (it.arriving_at(round.blocks[0]), it.leaves());
    let Flattener { graph, inputs, measured, divisors, .. } = it;
    let carried =
        round.written.iter().zip(start.iter().zip(&end)).filter_map(|(&register, (&start, &end))| {
            let Expression::Input(slot) = graph.nodes[start] else { return None };
            (!round.is_induction(register)).then_some((register, slot, end))
        });
    let stores =
        (0..streams.len()).filter(|&it| streams[it].is_stored).map(|it| (it, end[round.written.len() + it]));
    let steps = if counts { Some((inputs.slot(Input::Steps)?, end[end.len() - 1])) } else { None };
    Ok(Flat {
        leaves,
        stores: stores.collect(),
        carried: carried.collect(),
        steps,
        graph,
        measured,
        divisors,
    })
}

impl Flattener<'_> {
    fn input(&mut self, input: Input) -> Result<Node, Reason> {
        Ok(self.graph.node(Expression::Input(self.inputs.slot(input)?)))
    }

    fn at_start(&mut self, register: Register) -> Result<Node, Reason> {
        if !self.outline.is_live(register, self.round.blocks[0]) {
            return Ok(self.graph.constant(0));
        }
        let first = self.input(Input::register(register))?;
        let Some((_, step)) = self.round.inductions.iter().find(|&&(it, _)| it == register) else {
            return Ok(first);
        };
        let step = match step.as_constant() {
            Some(step) => self.graph.constant(step),
            None => self.input(Input::Number(step.clone()))?,
        };
        let number = self.graph.node(Expression::RoundNumber);
        let moved = self.graph.binary(Operator::Multiply, number, step);
        Ok(self.graph.binary(Operator::Add, moved, first))
    }

    fn operand(&mut self, values: &Values, operand: Operand) -> Result<Node, Reason> {
        match operand {
            Operand::Constant(number) => Ok(self.graph.constant(number)),
            Operand::Register(register) => match self.round.written.binary_search(&register) {
                Ok(position) => Ok(values[position]),
                Err(_) => self.input(Input::register(register)),
            },
        }
    }

    fn operation(
        &mut self,
        values: &Values,
        Comparison { operator, left, right }: Comparison,
    ) -> Result<Node, Reason> {
        let (left, right) = (self.operand(values, left)?, self.operand(values, right)?);
        Ok(self.graph.operation(operator, left, right))
    }

    fn block(&mut self, block: BasicBlock, mut values: Values) -> Result<(), Reason> {
        for (address, instruction) in self.outline.code(block) {
            let result = self.instruction(&mut values, address, instruction)?;
            if let Some((destination, result)) = instruction.destination().zip(result) {
                values[self.round.written.binary_search(&destination).expect("the round writes it")] = result;
            }
        }
        let (last, steps) = (values.len() - 1, self.graph.constant(self.outline.code(block).count() as i64));
        values[last] = self.graph.binary(Operator::Add, values[last], steps);
        let mask = match self.outline.function.code[self.outline.flow.last(block)] {
            Instruction::Branch { condition, .. } => Some(self.operation(&values, condition)?),
            _ => None,
        };
        self.ends.push((values, mask));
        Ok(())
    }

    fn instruction(
        &mut self,
        values: &mut Values,
        address: Address,
        instruction: &Instruction,
    ) -> Result<Option<Node>, Reason> {
        let stream = || {
            self.streams.iter().position(|it| it.accesses.contains(&address)).expect("each access has one")
        };
        Ok(Some(match *instruction {
            Instruction::Move { source, .. } => self.operand(values, source)?,
            Instruction::Binary { operator, left, right, .. } => {
                if operator.is_division() {
                    let divisor = self.operand(values, right)?;
                    match self.graph.nodes[divisor] {
                        Expression::Constant(2..) => {}
                        Expression::Input(slot) if self.divisors.contains(&slot) => {}
                        Expression::Input(slot) => self.divisors.push(slot),
                        _ => return Err(Reason::Divisor(address)),
                    }
                }
                let result = self.operation(values, Comparison { operator, left, right })?;
                if operator.is_comparison() { self.graph.with(Operator::And, result, 1) } else { result }
            }
            Instruction::Select { ref condition, if_true, if_false, .. } => {
                let (if_true, if_false) = (self.operand(values, if_true)?, self.operand(values, if_false)?);
                let mask = self.operation(values, **condition)?;
                self.graph.select(mask, if_true, if_false)
            }
            Instruction::Load { .. } => {
                let (stream, value) = (stream(), values[self.round.written.len() + stream()]);
                // A byte keeps only so much of what the round has stored to it.
                let is_cut =
                    self.streams[stream].holds_bytes && self.graph.nodes[value] != Expression::Load(stream);
                if is_cut { self.graph.with(Operator::And, value, 0xff) } else { value }
            }
            Instruction::Store { value, .. } => {
                let position = self.round.written.len() + stream();
                values[position] = self.operand(values, value)?;
                return Ok(None);
            }
            Instruction::Length { array, .. } => {
                let array = self.array(values, array).ok_or(Reason::Scattered(address))?;
                self.measured.push(self.inputs.slot(Input::Array(array))?);
                self.input(Input::Number(Polynomial::atom(Atom::Length(array))))?
            }
            _ => return Ok(None),
        }))
    }

    /// The array in `register`, if it is the same in every round.
    fn array(&self, values: &Values, register: Register) -> Option<Array> {
        let Ok(position) = self.round.written.binary_search(&register) else {
            return Some(Array::Register(register));
        };
        let Expression::Load(stream) = self.graph.nodes[values[position]] else { return None };
        self.round.accesses.iter().find(|it| it.address == self.streams[stream].accesses[0])?.row
    }

    /// The values with which `block` starts. For the header, those are the next round's.
    fn arriving_at(&mut self, block: BasicBlock) -> Values {
        let leads_here =
            |&from: &usize| self.outline.successors(self.round.blocks[from]).any(|next| next == block);
        let sources: Vec<_> = (0..self.ends.len()).filter(leads_here).collect();
        let mut values = self.ends[sources[0]].0.clone();
        for (position, value) in values.iter_mut().enumerate() {
            let is_live = self.round.written.get(position).is_none_or(|&it| self.outline.is_live(it, block));
            if is_live && sources.iter().any(|&from| self.ends[from].0[position] != *value) {
                let arriving: Vec<_> = self.ends.iter().map(|(values, _)| values[position]).collect();
                *value = self.gate(Graph::select, |from, to| (to == block).then_some(arriving[from]));
            }
        }
        values
    }

    /// The mask of the rounds that take a break. The tests are left out, since no round that fails one is run.
    fn leaves(&mut self) -> Node {
        let (outline, round, [stays, leaves]) =
            (self.outline, self.round, [0, -1].map(|it| self.graph.constant(it)));
        self.gate(Graph::blend, |from, to| {
            let is_break = round.breaks.iter().any(|it| it.address == outline.flow.last(round.blocks[from]));
            (to == round.blocks[0])
                .then_some(stays)
                .or((is_break && !round.blocks.contains(&to)).then_some(leaves))
        })
    }

    /// The `value` of the first edge on a round's way that has one. A round that meets none may get anything.
    fn gate(
        &mut self,
        select: fn(&mut Graph, Node, Node, Node) -> Node,
        value: impl Fn(usize, BasicBlock) -> Option<Node>,
    ) -> Node {
        let blocks = &self.round.blocks[..self.ends.len()];
        let mut onward = vec![None; blocks.len()];
        for (from, &block) in blocks.iter().enumerate().rev() {
            let by_way_of =
                |to| value(from, to).or_else(|| onward[blocks.iter().position(|&it| it == to)?]);
            let ways: Vec<_> = self.outline.successors(block).filter_map(by_way_of).collect();
            onward[from] = match (&ways[..], self.ends[from].1) {
                (&[falling, jumping], Some(mask)) => Some(select(&mut self.graph, mask, jumping, falling)),
                _ => ways.first().copied(),
            };
        }
        onward[0].expect("the header leads to every block of the round, and back")
    }
}
