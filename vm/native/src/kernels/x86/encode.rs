//! The bytes of the few x86-64 instructions that kernels use. The tests read each back with a disassembler.

/// A vector register, or where an instruction says so a mask register or a general one.
pub(super) type Register = u8;

pub(super) const RAX: Register = 0;
pub(super) const RCX: Register = 1;
pub(super) const RDX: Register = 2;
pub(super) const RSI: Register = 6;
pub(super) const RDI: Register = 7;
pub(super) const R8: Register = 8;
/// The one mask register that is used.
pub(super) const K1: Register = 1;
/// In place of an operand that an instruction does not have.
pub(super) const NONE: Register = 0;

/// The last operand of an instruction.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    /// `base + index * scale + displacement`, where the scale is 1 or 8.
    Memory {
        base: Register,
        index: Option<(Register, i32)>,
        displacement: i32,
    },
}

/// Of a vector instruction: its prefix (1 for 66, 2 for F3), its map (1 for 0F, 2 for 0F38, 3 for 0F3A), its
/// byte, and its W bit.
#[derive(Clone, Copy)]
pub(crate) struct Opcode(u8, u8, u8, u8);

pub(super) const VMOVDQU_LOAD: Opcode = Opcode(2, 1, 0x6f, 1);
pub(super) const VMOVDQU_STORE: Opcode = Opcode(2, 1, 0x7f, 1);
pub(super) const VPMOVZXBQ: Opcode = Opcode(1, 2, 0x32, 0);
pub(super) const VPADDQ: Opcode = Opcode(1, 1, 0xd4, 1);
pub(super) const VPSUBQ: Opcode = Opcode(1, 1, 0xfb, 1);
pub(super) const VPMULUDQ: Opcode = Opcode(1, 1, 0xf4, 1);
pub(super) const VPAND: Opcode = Opcode(1, 1, 0xdb, 1);
pub(super) const VPOR: Opcode = Opcode(1, 1, 0xeb, 1);
pub(super) const VPXOR: Opcode = Opcode(1, 1, 0xef, 1);
pub(super) const VPSLLVQ: Opcode = Opcode(1, 2, 0x47, 1);
pub(super) const VPSRLVQ: Opcode = Opcode(1, 2, 0x45, 1);

/// What only AVX2 has in this form.
pub(super) mod avx2 {
    use super::Opcode;

    pub(crate) const VPBROADCASTQ: Opcode = Opcode(1, 2, 0x59, 0);
    pub(crate) const VPCMPEQQ: Opcode = Opcode(1, 2, 0x29, 0);
    pub(crate) const VPCMPGTQ: Opcode = Opcode(1, 2, 0x37, 0);
    pub(crate) const VBLENDVPD: Opcode = Opcode(1, 3, 0x4b, 0);
    pub(crate) const VPTEST: Opcode = Opcode(1, 2, 0x17, 0);
    pub(crate) const VPERMQ: Opcode = Opcode(1, 3, 0x00, 1);
    pub(crate) const VEXTRACTI128: Opcode = Opcode(1, 3, 0x39, 0);
    pub(crate) const VPEXTRB: Opcode = Opcode(1, 3, 0x14, 0);
}

/// What only AVX-512 has in this form.
pub(super) mod avx512 {
    use super::Opcode;

    pub(crate) const VPBROADCASTQ: Opcode = Opcode(1, 2, 0x59, 1);
    pub(crate) const VPMULLQ: Opcode = Opcode(1, 2, 0x40, 1);
    pub(crate) const VPMINSQ: Opcode = Opcode(1, 2, 0x39, 1);
    pub(crate) const VPMAXSQ: Opcode = Opcode(1, 2, 0x3d, 1);
    pub(crate) const VPCMPQ: Opcode = Opcode(1, 3, 0x1f, 1);
    pub(crate) const VPTESTMQ: Opcode = Opcode(1, 2, 0x27, 1);
    pub(crate) const VPMOVM2Q: Opcode = Opcode(2, 2, 0x38, 1);
    pub(crate) const VPBLENDMQ: Opcode = Opcode(1, 2, 0x64, 1);
    pub(crate) const VPERMQ: Opcode = Opcode(1, 2, 0x36, 1);
    pub(crate) const VPMOVQB: Opcode = Opcode(2, 2, 0x32, 0);
}

/// The size of an instruction's vectors, and for 512 bits what [`K1`] does to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Bits128,
    Bits256,
    Bits512,
    Masked,
    /// Lanes that the mask leaves out become 0.
    Zeroing,
}

/// When a jump is taken.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    NotZero = 5,
    LessOrEqual = 14,
    Greater = 15,
}

#[derive(Default)]
pub(super) struct Assembler(pub(super) Vec<u8>);

impl Assembler {
    /// A VEX or EVEX instruction. `first` is mostly the result, and `second` and `last` are the sources.
    pub(super) fn vector(
        &mut self,
        form: Form,
        opcode: Opcode,
        first: Register,
        second: Register,
        last: Operand,
    ) -> &mut Self {
        let Opcode(prefix, map, byte, w) = opcode;
        let (x, b) = last.high_bits();
        // The prefixes have the high bits of registers inverted.
        let rxb = !(bit(first, 3) << 7 | x << 6 | b << 5) & 0xe0;
        // In this map only EVEX reads the W bit. Processors ignore it in VEX, but valgrind refuses it.
        let w = if map == 1 && matches!(form, Form::Bits128 | Form::Bits256) { 0 } else { w };
        let middle = w << 7 | (!second & 15) << 3 | prefix;
        match form {
            Form::Bits128 => self.0.extend([0xc4, rxb | map, middle]),
            Form::Bits256 => self.0.extend([0xc4, rxb | map, middle | 4]),
            _ => {
                let masking =
                    u8::from(form == Form::Zeroing) << 7 | if form == Form::Bits512 { 0 } else { K1 };
                self.0.extend([
                    0x62,
                    rxb | bit(!first, 4) << 4 | map,
                    middle | 4,
                    masking | 0x40 | bit(!second, 4) << 3,
                ]);
            }
        }
        self.0.push(byte);
        self.operands(first, last)
    }

    /// The byte that ends some instructions.
    pub(super) fn immediate(&mut self, byte: u8) {
        self.0.push(byte);
    }

    /// Sets the zero flag if [`K1`] is empty.
    pub(super) fn test_mask(&mut self) {
        self.vector(Form::Bits128, Opcode(0, 1, 0x98, 0), K1, NONE, Operand::Register(K1));
    }

    pub(super) fn mov(&mut self, to: Register, from: Operand) {
        self.general(0x8b, to, from);
    }

    pub(super) fn add(&mut self, to: Register, number: i8) {
        self.general(0x83, 0, Operand::Register(to)).immediate(number as u8);
    }

    pub(super) fn negate(&mut self, register: Register) {
        self.general(0xf7, 3, Operand::Register(register));
    }

    pub(super) fn compare(&mut self, left: Register, right: Register) {
        self.general(0x3b, left, Operand::Register(right));
    }

    /// A jump whose target is still to be [set](Self::aim). Gives the offset after it.
    pub(super) fn jump(&mut self, condition: Condition) -> usize {
        self.0.extend([0x0f, 0x80 | condition as u8, 0, 0, 0, 0]);
        self.0.len()
    }

    pub(super) fn aim(&mut self, jump: usize, target: usize) {
        self.0[jump - 4..jump].copy_from_slice(&(target as i32 - jump as i32).to_le_bytes());
    }

    /// Returns, after a `vzeroupper`, without which the caller's SSE instructions would be slow.
    pub(super) fn leave(&mut self) {
        self.0.extend([0xc5, 0xf8, 0x77, 0xc3]);
    }

    /// An instruction on general registers of 64 bits.
    fn general(&mut self, opcode: u8, first: Register, last: Operand) -> &mut Self {
        let (x, b) = last.high_bits();
        self.0.extend([0x48 | bit(first, 3) << 2 | x << 1 | b, opcode]);
        self.operands(first, last)
    }

    /// Memory always gets a SIB byte and four bytes of displacement. The shorter forms have special cases.
    fn operands(&mut self, first: Register, last: Operand) -> &mut Self {
        match last {
            Operand::Register(register) => self.0.push(0xc0 | (first & 7) << 3 | register & 7),
            Operand::Memory { base, index, displacement } => {
                let (index, scale) = index.unwrap_or((4, 1));
                self.0.extend([
                    0x84 | (first & 7) << 3,
                    (scale.ilog2() as u8) << 6 | (index & 7) << 3 | base & 7,
                ]);
                self.0.extend(displacement.to_le_bytes());
            }
        }
        self
    }
}

impl Operand {
    /// The X and B bits of a prefix.
    fn high_bits(self) -> (u8, u8) {
        match self {
            Self::Register(register) => (bit(register, 4), bit(register, 3)),
            Self::Memory { base, index, .. } => (index.map_or(0, |(index, _)| bit(index, 3)), bit(base, 3)),
        }
    }
}

fn bit(register: Register, position: u8) -> u8 {
    register >> position & 1
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use iced_x86::{Decoder, DecoderOptions};

    use super::{Form::*, *};

    fn text(write: impl FnOnce(&mut Assembler)) -> String {
        let mut assembler = Assembler::default();
        write(&mut assembler);
        let lines: Vec<_> =
            Decoder::new(64, &assembler.0, DecoderOptions::NONE).iter().map(|it| it.to_string()).collect();
        lines.join("; ")
    }

    #[test]
    fn every_register_can_be_in_every_place() {
        for (form, name, count) in [(Bits256, "ymm", 16), (Bits512, "zmm", 32)] {
            for a in 0..count {
                let (b, c) = ((a * 7 + 3) % count, (a * 5 + 9) % count);
                let written = text(|it| _ = it.vector(form, VPSUBQ, a, b, Operand::Register(c)));
                assert_eq!(written, format!("vpsubq {name}{a},{name}{b},{name}{c}"));
            }
        }
    }

    #[test]
    fn memory_masks_and_jumps_read_back() {
        let memory = |base, index| Operand::Memory { base, index, displacement: -56 };
        let written = text(|it| {
            it.vector(Zeroing, VMOVDQU_LOAD, 17, NONE, memory(11, Some((R8, 8))));
            it.vector(Masked, avx512::VPBLENDMQ, 1, 2, Operand::Register(30));
            it.vector(Bits128, avx2::VPEXTRB, 9, NONE, memory(RAX, Some((RDX, 1)))).immediate(8);
            it.test_mask();
            it.mov(9, memory(RDI, None));
            it.add(R8, -4);
            it.negate(R8);
            it.compare(RDX, RCX);
            let jump = it.jump(Condition::LessOrEqual);
            it.aim(jump, 0);
            it.leave();
        });
        let expected = "vmovdqu64 zmm17{k1}{z},[r11+r8*8-38h]; vpblendmq zmm1{k1},zmm2,zmm30; \
            vpextrb [rax+rdx-38h],xmm9,8; kortestw k1,k1; mov r9,[rdi-38h]; add r8,0FFFFFFFFFFFFFFFCh; \
            neg r8; cmp rdx,rcx; jle 0; vzeroupper; ret";
        assert_eq!(written, expected);
    }
}
