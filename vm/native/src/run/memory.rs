//! Executable memory. A mapping is filled while it is only writable, and then made only executable.

use std::{collections::BTreeMap, io, sync::OnceLock};

use memmap2::{Mmap, MmapMut};
use simp_compiler::bytecode::{Address, FunctionIndex};
use simp_runtime::NoNativeCode;

use crate::{
    abi::{Place, Symbol},
    backend::{LINE, MachineCode},
};

/// All the machine code of a run, which goes when the run does.
#[derive(Default)]
pub(super) struct CodeMemory {
    mappings: Vec<Mmap>,
    /// Each piece of code, by its address.
    pieces: BTreeMap<usize, Piece>,
}

struct Piece {
    length: usize,
    function: FunctionIndex,
    origins: Vec<(usize, Address)>,
}

/// Whether this process may make executable memory.
pub(crate) fn probe() -> Result<(), NoNativeCode> {
    static ANSWER: OnceLock<Result<(), NoNativeCode>> = OnceLock::new();
    *ANSWER.get_or_init(|| MmapMut::map_anon(1).and_then(MmapMut::make_exec).map(drop).map_err(refusal))
}

/// Whether the system would grant this many more bytes.
pub(super) fn is_available(bytes: usize) -> bool {
    MmapMut::map_anon(bytes).is_ok()
}

fn refusal(error: io::Error) -> NoNativeCode {
    NoNativeCode::Forbidden(error.kind())
}

impl CodeMemory {
    /// Puts `pieces` in one new mapping, and gives their addresses.
    pub(super) fn install(
        &mut self,
        pieces: Vec<(FunctionIndex, MachineCode)>,
        address_of: impl Fn(Symbol) -> usize,
    ) -> Result<Vec<usize>, NoNativeCode> {
        let padded = |code: &MachineCode| (code.lead + code.bytes.len()).next_multiple_of(LINE);
        let mut mapping =
            MmapMut::map_anon(pieces.iter().map(|(_, code)| padded(code)).sum()).map_err(refusal)?;
        let (mut offset, mut placed) = (0, Vec::new());
        for (function, code) in pieces {
            let bytes = &mut mapping[offset + code.lead..][..code.bytes.len()];
            bytes.copy_from_slice(&code.bytes);
            for &(field, symbol) in &code.symbols {
                bytes[field..][..size_of::<usize>()].copy_from_slice(&address_of(symbol).to_le_bytes());
            }
            offset += padded(&code);
            let piece = Piece { length: bytes.len(), function, origins: code.origins };
            placed.push((bytes.as_ptr().expose_provenance(), piece));
        }
        let mapping = mapping.make_exec().map_err(refusal)?;
        flush_instruction_cache(&mapping);
        self.mappings.push(mapping);
        let addresses = placed.iter().map(|&(address, _)| address).collect();
        self.pieces.extend(placed);
        Ok(addresses)
    }

    /// The call that returns to `address`, if that is in machine code.
    pub(super) fn call_before(&self, address: usize) -> Option<Place> {
        let (start, piece) = self.pieces.range(..address).next_back()?;
        let offset = Some(address - start).filter(|&offset| offset <= piece.length)?;
        let (_, address) =
            piece.origins[..piece.origins.partition_point(|&(start, _)| start < offset)].last()?;
        Some(Place { function: piece.function, address: *address })
    }
}

/// Unlike x86-64, aarch64 does not notice by itself that code was written. Where there is no call for
/// that, the kernel does it when it makes a page executable.
fn flush_instruction_cache(code: &[u8]) {
    #[cfg(all(target_arch = "aarch64", target_vendor = "apple"))]
    {
        unsafe extern "C" {
            fn sys_icache_invalidate(start: *const u8, length: usize);
        }
        // SAFETY: the range is mapped.
        unsafe { sys_icache_invalidate(code.as_ptr(), code.len()) };
    }
    #[cfg(all(target_arch = "aarch64", target_env = "gnu"))]
    {
        unsafe extern "C" {
            fn __clear_cache(start: *const u8, end: *const u8);
        }
        // SAFETY: the range is mapped.
        unsafe { __clear_cache(code.as_ptr(), code.as_ptr_range().end) };
    }
    _ = code;
}
