//! Kernels for AVX2 and AVX-512: about one instruction for each node.
//!
//! A kernel uses only registers that the C convention lets it change, and no stack. Nothing is ever spilled.
//! If the registers run out, fewer numbers are kept in them, and failing that there is no kernel.

mod encode;
mod memory;

use cranelift_entity::SecondaryMap;
use encode::{Assembler, Condition, Form, K1, NONE, Opcode, Operand, Register, avx2, avx512, *};
use memory::{END, LANE, NEGATED_LANE};

use super::{
    body::{Access, Body, Pass},
    sets::InstructionSet,
    words,
};
use crate::{
    analysis::{Expression::*, Node, Operator},
    backend::{LINE, MachineCode},
};

/// The vector register that holds nothing for longer than two instructions.
const SCRATCH: Register = 0;

struct Writer<'a> {
    body: &'a Body,
    assembler: Assembler,
    /// `Bits256` or `Bits512`.
    form: Form,
    lanes: usize,
    /// The constants that the code reads.
    table: Vec<i64>,
    /// How many more times each node will be needed.
    uses: SecondaryMap<Node, usize>,
    registers: SecondaryMap<Node, Option<Register>>,
    free: Vec<Register>,
    carried: Vec<Register>,
}

/// The code of a kernel, and its table.
pub(super) fn write(body: &Body, set: InstructionSet) -> Option<(MachineCode, Vec<i64>)> {
    let (form, registers) =
        if set == InstructionSet::Avx512 { (Form::Bits512, 32) } else { (Form::Bits256, 16) };
    let numbers = body.numbers();
    (0..=numbers.len().min(registers.into())).rev().find_map(|kept| {
        let (assembler, table, carried) = Default::default();
        let (uses, free, registers) =
            (SecondaryMap::new(), (SCRATCH + 1..registers).rev().collect(), SecondaryMap::new());
        Writer { body, assembler, form, lanes: set.lanes(), table, uses, registers, free, carried }
            .kernel(&numbers[..kept])
    })
}

impl Writer<'_> {
    /// The numbers that are `kept` have a register throughout.
    fn kernel(mut self, kept: &[Node]) -> Option<(MachineCode, Vec<i64>)> {
        let body = self.body;
        self.load_addresses();
        for &first in &body.carried {
            self.uses = body.graph.uses([first]);
            let register = self.value(first)?;
            self.registers[first] = None;
            self.carried.push(register);
        }
        kept.iter().try_for_each(|&number| self.value(number).map(drop))?;
        let tops: Vec<_> = body.passes.iter().map(|pass| self.pass(pass, kept)).collect::<Option<_>>()?;
        for (reduction, &lanes) in self.carried[..body.reductions].iter().enumerate() {
            let total = memory::word(words::of_reduction(reduction));
            self.assembler.vector(self.form, VMOVDQU_STORE, lanes, NONE, total);
        }
        self.assembler.mov(RAX, Operand::Register(LANE));
        self.assembler.leave();
        let (bytes, lead) = (self.assembler.0, tops[0].next_multiple_of(LINE) - tops[0]);
        Some((
            MachineCode { bytes, symbols: Vec::new(), origins: Vec::new(), frame_bytes: 8, lead },
            self.table,
        ))
    }

    /// Writes a loop, and gives the offset of its top.
    fn pass(&mut self, pass: &Pass, kept: &[Node]) -> Option<usize> {
        let (before, lanes) = ((self.registers.clone(), self.free.clone()), pass.lanes as i8);
        self.uses = self.body.graph.uses(pass.results());
        kept.iter().for_each(|&number| self.uses[number] = usize::MAX);
        self.assembler.add(END, -lanes);
        self.assembler.compare(LANE, END);
        let mut exits = vec![self.assembler.jump(Condition::Greater)];

        let top = self.assembler.0.len();
        for &stop in &pass.stops {
            exits.push(self.jump_if_any(stop)?);
        }
        let next: Vec<_> = pass.next.iter().map(|&next| self.value(next)).collect::<Option<_>>()?;
        let stored: Vec<_> =
            pass.stores.iter().map(|&(_, value)| self.value(value)).collect::<Option<_>>()?;
        pass.stores.iter().zip(stored).for_each(|(&(access, _), value)| self.store(access, value));
        for (position, next) in next.into_iter().enumerate() {
            self.instruction(VMOVDQU_LOAD, self.carried[position], NONE, next);
        }
        if self.goes_down() {
            self.assembler.add(NEGATED_LANE, -lanes);
        }
        self.assembler.add(LANE, lanes);
        self.assembler.compare(LANE, END);
        let again = self.assembler.jump(Condition::LessOrEqual);
        self.assembler.aim(again, top);

        exits.into_iter().for_each(|exit| self.assembler.aim(exit, again));
        self.assembler.add(END, lanes);
        (self.registers, self.free) = before;
        Some(top)
    }

    fn has_masks(&self) -> bool {
        self.form == Form::Bits512
    }

    fn instruction(
        &mut self,
        opcode: Opcode,
        first: Register,
        second: Register,
        last: Register,
    ) -> &mut Assembler {
        self.assembler.vector(self.form, opcode, first, second, Operand::Register(last))
    }

    fn jump_if_any(&mut self, node: Node) -> Option<usize> {
        if self.has_masks() {
            self.mask(node)?;
            self.assembler.test_mask();
        } else {
            let [bits] = self.consume([node])?;
            self.instruction(avx2::VPTEST, bits, NONE, bits);
        }
        Some(self.assembler.jump(Condition::NotZero))
    }

    /// The register of `node`, which is computed unless it has one.
    fn value(&mut self, node: Node) -> Option<Register> {
        let register = match self.body.graph.nodes[node] {
            _ if self.registers[node].is_some() => return self.registers[node],
            Carried(position) => return Some(self.carried[position]),
            Binary(operator, left, right) if self.has_masks() => {
                self.masking_binary(operator, left, right)?
            }
            Binary(operator, left, right) => self.binary(operator, left, right)?,
            Select(mask, if_set, if_clear) if self.has_masks() => {
                self.under_mask(mask, [if_clear, if_set], Form::Masked)?
            }
            Select(mask, if_set, if_clear) => {
                let ([mask, if_set, if_clear], result) =
                    (self.consume([mask, if_set, if_clear])?, self.free.pop()?);
                self.instruction(avx2::VBLENDVPD, result, if_clear, if_set).immediate(mask << 4);
                result
            }
            leaf => {
                let result = self.free.pop()?;
                self.fetch(result, leaf);
                result
            }
        };
        Some(*self.registers[node].insert(register))
    }

    /// The registers of `nodes`, for one instruction. Those that are needed no more are free for its result.
    fn consume<const N: usize>(&mut self, nodes: [Node; N]) -> Option<[Register; N]> {
        let registers = self.values(nodes)?;
        nodes.into_iter().for_each(|node| self.release(node));
        Some(registers)
    }

    /// Leaves come last, so that they do not wait in registers.
    fn values<const N: usize>(&mut self, nodes: [Node; N]) -> Option<[Register; N]> {
        let mut registers = [NONE; N];
        for wants_leaves in [false, true] {
            for (register, node) in registers.iter_mut().zip(nodes) {
                if self.body.graph.nodes[node].operands().next().is_none() == wants_leaves {
                    *register = self.value(node)?;
                }
            }
        }
        Some(registers)
    }

    fn release(&mut self, node: Node) {
        self.uses[node] -= 1;
        self.free.extend(self.registers[node].take_if(|_| self.uses[node] == 0));
    }

    fn binary(&mut self, operator: Operator, left: Node, right: Node) -> Option<Register> {
        let opcode = match (operator, self.has_masks()) {
            (Operator::Add, _) => VPADDQ,
            (Operator::Subtract, _) => VPSUBQ,
            (Operator::MultiplyHalves, _) => VPMULUDQ,
            (Operator::And, _) => VPAND,
            (Operator::Or, _) => VPOR,
            (Operator::Xor, _) => VPXOR,
            (Operator::ShiftLeft, _) => VPSLLVQ,
            (Operator::ShiftRight, _) => VPSRLVQ,
            (Operator::Multiply, true) => avx512::VPMULLQ,
            (Operator::Least, true) => avx512::VPMINSQ,
            (Operator::Greatest, true) => avx512::VPMAXSQ,
            (Operator::Equal, false) => avx2::VPCMPEQQ,
            (Operator::Less, false) => avx2::VPCMPGTQ,
            _ => unreachable!("it was lowered"),
        };
        let is_swapped =
            operator == Operator::Less || operator.identity().is_some() && self.lone_load(left).is_some();
        let (left, right) = if is_swapped { (right, left) } else { (left, right) };
        let (left, right) = self.sources(left, right)?;
        let result = self.free.pop()?;
        self.assembler.vector(self.form, opcode, result, left, right);
        Some(result)
    }

    /// [`Self::consume`], except that the last source of an instruction may stay in memory.
    fn sources(&mut self, left: Node, right: Node) -> Option<(Register, Operand)> {
        if let Some(access) = self.lone_load(right) {
            return Some((self.consume([left])?[0], self.elements(access, 0)));
        }
        let [left, right] = self.consume([left, right])?;
        Some((left, Operand::Register(right)))
    }

    /// The access of `node`, if it loads words as they lie, and nothing else needs it.
    fn lone_load(&self, node: Node) -> Option<Access> {
        let Load(position) = self.body.graph.nodes[node] else { return None };
        let access = self.body.accesses[position];
        let is_lone = self.uses[node] == 1 && self.registers[node].is_none();
        (is_lone && access.stride.abs() == 8 && !access.is_reversed).then_some(access)
    }

    /// AVX-512 compares into a mask register, which the next instruction can use as it is.
    fn masking_binary(&mut self, operator: Operator, left: Node, right: Node) -> Option<Register> {
        match (operator, predicate(operator)) {
            (_, Some(predicate)) => {
                self.compare(predicate, left, right)?;
                let result = self.free.pop()?;
                self.instruction(avx512::VPMOVM2Q, result, NONE, K1);
                Some(result)
            }
            (Operator::And, _) if self.lone_comparison(left).is_some() => {
                self.under_mask(left, [right], Form::Zeroing)
            }
            (Operator::And, _) if self.lone_comparison(right).is_some() => {
                self.under_mask(right, [left], Form::Zeroing)
            }
            _ => self.binary(operator, left, right),
        }
    }

    /// The last of `sources` where `mask` is set. Elsewhere it is the first, or 0 if the `form` says so.
    fn under_mask<const N: usize>(&mut self, mask: Node, sources: [Node; N], form: Form) -> Option<Register> {
        let registers = self.values(sources)?;
        self.mask(mask)?;
        sources.into_iter().for_each(|node| self.release(node));
        let result = self.free.pop()?;
        self.assembler.vector(
            form,
            avx512::VPBLENDMQ,
            result,
            registers[0],
            Operand::Register(registers[N - 1]),
        );
        Some(result)
    }

    /// Sets [`K1`] in the lanes in which `node` is not 0.
    fn mask(&mut self, node: Node) -> Option<()> {
        if let Some((predicate, left, right)) = self.lone_comparison(node) {
            return self.compare(predicate, left, right);
        }
        let [bits] = self.consume([node])?;
        self.instruction(avx512::VPTESTMQ, K1, bits, bits);
        Some(())
    }

    /// The parts of `node`, if it is a comparison that nothing else needs.
    fn lone_comparison(&self, node: Node) -> Option<(u8, Node, Node)> {
        let Binary(operator, left, right) = self.body.graph.nodes[node] else { return None };
        (self.uses[node] == 1 && self.registers[node].is_none()).then_some((
            predicate(operator)?,
            left,
            right,
        ))
    }

    fn compare(&mut self, predicate: u8, left: Node, right: Node) -> Option<()> {
        let [left, right] = self.consume([left, right])?;
        self.instruction(avx512::VPCMPQ, K1, left, right).immediate(predicate);
        Some(())
    }
}

/// What `vpcmpq` calls a comparison.
fn predicate(operator: Operator) -> Option<u8> {
    match operator {
        Operator::Equal => Some(0),
        Operator::Less => Some(1),
        Operator::LessOrEqual => Some(2),
        Operator::NotEqual => Some(4),
        _ => None,
    }
}
