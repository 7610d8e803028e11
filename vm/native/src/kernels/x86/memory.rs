//! All the ways in which a kernel for AVX2 or AVX-512 touches memory.

use std::collections::BTreeSet;

use super::{SCRATCH, Writer, encode::*};
use crate::{
    analysis::{Expression, Slot},
    kernels::body::Access,
};

/// The arguments of a kernel. The third is moved on, to be the number of the vector's first lane.
const WORDS: Register = RDI;
const TABLE: Register = RSI;
pub(super) const LANE: Register = RDX;
pub(super) const END: Register = RCX;
pub(super) const NEGATED_LANE: Register = R8;
/// These keep the addresses of the first streams that move. Any other is loaded when it is needed.
const BASES: [Register; 3] = [9, 10, 11];

pub(super) fn word(slot: Slot) -> Operand {
    Operand::Memory { base: WORDS, index: None, displacement: 8 * slot as i32 }
}

impl Writer<'_> {
    fn bases(&self) -> impl Iterator<Item = (Slot, Register)> + use<> {
        let moving = self.body.accesses.iter().filter(|access| access.stride != 0);
        BTreeSet::from_iter(moving.map(|access| access.address)).into_iter().zip(BASES)
    }

    /// Whether [`NEGATED_LANE`] is needed.
    pub(super) fn goes_down(&self) -> bool {
        self.body.accesses.iter().any(|access| access.stride < 0)
    }

    pub(super) fn load_addresses(&mut self) {
        self.bases().for_each(|(slot, base)| self.assembler.mov(base, word(slot)));
        if self.goes_down() {
            self.assembler.mov(NEGATED_LANE, Operand::Register(LANE));
            self.assembler.negate(NEGATED_LANE);
        }
    }

    /// Gets an expression that has no operands into `result`.
    pub(super) fn fetch(&mut self, result: Register, leaf: Expression) {
        let broadcast = if self.has_masks() { avx512::VPBROADCASTQ } else { avx2::VPBROADCASTQ };
        let (opcode, source) = match leaf {
            Expression::Constant(number) => (broadcast, self.constants(&[number])),
            Expression::Input(slot) => (broadcast, word(slot)),
            Expression::LaneNumbers { is_reversed } => {
                let last = self.lanes as i64 - 1;
                let numbers: Vec<_> =
                    (0..=last).map(|lane| if is_reversed { last - lane } else { lane }).collect();
                (VMOVDQU_LOAD, self.constants(&numbers))
            }
            Expression::Load(stream) => {
                let access = self.body.accesses[stream];
                (if access.stride.abs() == 1 { VPMOVZXBQ } else { VMOVDQU_LOAD }, self.elements(access, 0))
            }
            _ => unreachable!("it has operands, or was lowered"),
        };
        self.assembler.vector(self.form, opcode, result, NONE, source);
        if matches!(leaf, Expression::Load(stream) if self.body.accesses[stream].is_reversed) {
            self.reverse(result, result);
        }
    }

    pub(super) fn store(&mut self, access: Access, mut value: Register) {
        if access.is_reversed {
            self.reverse(SCRATCH, value);
            value = SCRATCH;
        }
        if access.stride.abs() == 8 || self.has_masks() {
            let (opcode, elements) = (
                if access.stride.abs() == 8 { VMOVDQU_STORE } else { avx512::VPMOVQB },
                self.elements(access, 0),
            );
            self.assembler.vector(self.form, opcode, value, NONE, elements);
            return;
        }
        // AVX2 stores a byte at a time, from the lower half of a register.
        for lane in 0..4 {
            if lane == 2 {
                self.instruction(avx2::VEXTRACTI128, value, NONE, SCRATCH).immediate(1);
                value = SCRATCH;
            }
            let element = self.elements(access, lane.into());
            self.assembler.vector(Form::Bits128, avx2::VPEXTRB, value, NONE, element).immediate(lane % 2 * 8);
        }
    }

    fn reverse(&mut self, result: Register, source: Register) {
        if self.has_masks() {
            self.fetch(SCRATCH, Expression::LaneNumbers { is_reversed: true });
            self.instruction(avx512::VPERMQ, result, SCRATCH, source);
        } else {
            self.instruction(avx2::VPERMQ, result, NONE, source).immediate(0b00_01_10_11);
        }
    }

    /// This many `bytes` into the elements of the running vector.
    pub(super) fn elements(
        &mut self,
        Access { address, stride, displacement, .. }: Access,
        bytes: i32,
    ) -> Operand {
        let base = self.bases().find(|&(slot, _)| slot == address).map_or(RAX, |(_, base)| base);
        if base == RAX {
            self.assembler.mov(RAX, word(address));
        }
        let index = Some((if stride < 0 { NEGATED_LANE } else { LANE }, stride.abs()));
        Operand::Memory { base, index, displacement: displacement + bytes }
    }

    fn constants(&mut self, numbers: &[i64]) -> Operand {
        let displacement = 8 * self.table.len() as i32;
        self.table.extend(numbers);
        Operand::Memory { base: TABLE, index: None, displacement }
    }
}
