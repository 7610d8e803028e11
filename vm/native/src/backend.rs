//! Cranelift, set up for this machine.

use std::ops::Range;

use cranelift_codegen::{
    CompiledCode, Context, FinalizedRelocTarget,
    binemit::Reloc,
    ir,
    isa::{OwnedTargetIsa, TargetIsa},
    settings::{self, Configurable},
};
use simp_compiler::bytecode::Address;
use simp_runtime::NoNativeCode;

use crate::abi::Symbol;

/// The bytes of code that a processor fetches at once.
pub(crate) const LINE: usize = 64;

/// Machine code that is not yet in place.
pub(crate) struct MachineCode {
    pub(crate) bytes: Vec<u8>,
    /// The offsets at which the address of a symbol is to be written, in order.
    pub(crate) symbols: Vec<(usize, Symbol)>,
    /// The offset at which the code of each instruction starts, in order.
    pub(crate) origins: Vec<(usize, Address)>,
    /// The bytes of stack that a call of it takes, at most.
    pub(crate) frame_bytes: usize,
    /// How far into a line of the cache it should start.
    pub(crate) lead: usize,
}

impl MachineCode {
    pub(crate) fn symbol_within(&self, offsets: Range<usize>) -> Option<Symbol> {
        let next = self.symbols.get(self.symbols.partition_point(|&(offset, _)| offset < offsets.start));
        next.filter(|(offset, _)| offsets.contains(offset)).map(|&(_, symbol)| symbol)
    }
}

pub(crate) struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
}

impl Backend {
    pub(crate) fn new() -> Result<Self, NoNativeCode> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        // Frame pointers link the frames, for a trap's call stack.
        let chosen = [
            ("enable_verifier", verifies),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("machine_code_cfg_info", "true"),
        ];
        for (name, value) in chosen {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let mut host = cranelift_native::builder().map_err(|_| NoNativeCode::NoBackEnd)?;
        // A signed return address could not be looked up. Only aarch64 has the setting.
        _ = host.set("sign_return_address", "false");
        let isa = host.finish(settings::Flags::new(flags)).map_err(|_| NoNativeCode::NoBackEnd)?;
        Ok(Self { isa, context: Context::new() })
    }

    pub(crate) fn isa(&self) -> &dyn TargetIsa {
        &*self.isa
    }

    pub(crate) fn compile(&mut self, function: ir::Function) -> Result<MachineCode, NoNativeCode> {
        self.context.clear();
        self.context.func = function;
        let compiled = self.context.compile(&*self.isa, &mut Default::default()).map_err(|error| {
            debug_assert!(!matches!(error.inner, cranelift_codegen::CodegenError::Verifier(_)), "{error:?}");
            NoNativeCode::TooLarge
        })?;
        let buffer = &compiled.buffer;
        let (mut bytes, mut symbols) = (buffer.data().to_vec(), Vec::new());
        for relocation in buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(name) = &relocation.target else { unreachable!() };
            let offset = relocation.offset as usize;
            // A call of the unit itself goes to its first byte.
            let distance =
                i32::try_from(relocation.addend - offset as i64).map_err(|_| NoNativeCode::TooLarge)?;
            let field: &mut [u8; 4] =
                bytes[offset..].first_chunk_mut().expect("a relocation lies within the code");
            match (relocation.kind, Symbol::named(name)) {
                (Reloc::Abs8, Some(symbol)) => symbols.push((offset, symbol)),
                (Reloc::X86CallPCRel4, Some(Symbol::Itself)) => *field = distance.to_le_bytes(),
                (Reloc::Arm64Call, Some(Symbol::Itself)) if distance >= -(1 << 27) => {
                    let words = (distance >> 2).cast_unsigned() & ((1 << 26) - 1);
                    *field = (u32::from_le_bytes(*field) | words).to_le_bytes();
                }
                _ => return Err(NoNativeCode::TooLarge),
            }
        }
        let located = buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        let origins =
            located.map(|range| (range.start as usize, Address::from_u32(range.loc.bits()))).collect();
        // The return address and the frame pointer come on top.
        let frame_bytes = buffer.frame_layout().map_or(0, |frame| frame.frame_to_fp_offset as usize) + 16;
        Ok(MachineCode { bytes, symbols, origins, frame_bytes, lead: best_lead(compiled) })
    }
}

/// Cranelift aligns no loops, and a short one that lies across two lines can take twice as long. So all the
/// code is shifted to where its loops, and above all the shortest, lie in the fewest lines.
fn best_lead(code: &CompiledCode) -> usize {
    let back_edges = code.bb_edges.iter().filter(|(from, to)| to <= from).map(|&(from, to)| {
        let next = code.bb_starts.get(code.bb_starts.partition_point(|&start| start <= from));
        to as usize..next.map_or(code.buffer.total_size(), |&next| next) as usize
    });
    let loops: Vec<_> = back_edges.filter(|bytes| (1..=4 * LINE).contains(&bytes.len())).collect();
    let cost = |lead: &usize| -> usize {
        let lines = |bytes: &Range<usize>| (lead + bytes.end).div_ceil(LINE) - (lead + bytes.start) / LINE;
        loops.iter().map(|bytes| lines(bytes) * 16 * LINE / bytes.len()).sum()
    };
    (0..LINE).step_by(size_of::<u64>()).min_by_key(cost).unwrap_or(0)
}
