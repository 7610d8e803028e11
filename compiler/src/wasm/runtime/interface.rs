//! What a program's code and the routines agree on: the map of memory, the globals, and how to call.

use wasm_encoder::{InstructionSink, MemArg, MemArgTarget, ValType};

// The map of memory, in bytes. The heap follows the line, which has room for the longest.
/// The header of the array 0, which is dead.
pub(crate) const NULL_HEADER: u32 = 0;
/// The address and the length of what `fd_write` is to write, and then how much it wrote.
pub(crate) const WRITE_REQUEST: u32 = 16;
/// For each power of two, the first free block of that size.
pub(crate) const FREE_LISTS: u32 = 32;
/// The line that is being printed.
pub(crate) const LINE: u32 = FREE_LISTS + 4 * 32;

/// An access that adds `offset` to its address, and moves `bytes` bytes.
pub(crate) fn at(offset: u32, bytes: u32) -> MemArg {
    MemArg { offset: offset.into(), align: bytes.ilog2(), target: MemArgTarget::Memory(0), ordering: None }
}

/// The globals. All but the last are exported.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Global {
    TrapKind,
    TrapLine,
    TrapValue,
    TrapLength,
    /// Where the memory starts that no array has had yet.
    HeapTop,
}

impl Global {
    pub(crate) const ALL: [(Self, &str, ValType); 5] = [
        (Self::TrapKind, "trap_kind", ValType::I32),
        (Self::TrapLine, "trap_line", ValType::I32),
        (Self::TrapValue, "trap_value", ValType::I64),
        (Self::TrapLength, "trap_length", ValType::I64),
        (Self::HeapTop, "simp.heap_top", ValType::I64),
    ];
}

/// Why a module trapped, as its global `trap_kind` says. That is 0 if the host stopped it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TrapKind {
    DivisionByZero = 1,
    RemainderByZero,
    IndexOutOfBounds,
    NegativeLength,
    DeadArray,
    OutOfMemory,
    OutputFailed,
}

/// How an array is represented. Either way it is an `i64`, with an address in its lower half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Lifetime {
    /// No `free` can reach it. The upper half is its length, and the address is that of its elements.
    #[default]
    Permanent,
    /// The upper half is a generation, and the address is that of a header. See [`super::heap`].
    Freeable,
}

/// A function that modules have if they need it. Those that can trap take the line last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Routine {
    /// `()`: forgets the trap and the arrays of an earlier run.
    Reset,
    /// `(value, line)`: traps.
    Trap(TrapKind),
    /// `(array, index, line)`: traps, as a dead array or as an index out of bounds.
    BadAccess(Lifetime),
    /// `(length, log₂ of an element's size, line) → bytes`
    SizeOf,
    /// `(bytes, line) → address` of memory that was never used.
    Extend,
    /// `(length, log₂ of an element's size, line) → array`
    Allocate(Lifetime),
    /// `(array, line)`
    Free,
    /// `(end of the line, value) → new end`, after the value and a space.
    AppendInt,
    /// As [`Self::AppendInt`].
    AppendBool,
    /// `(end of the line, line)`: writes it.
    WriteLine,
}

/// Gives out the indices of functions: the import comes first, then the program's, then the routines.
pub(crate) struct Linker {
    imports: u32,
    /// Whether each of the program's functions has a result.
    results: Vec<bool>,
    routines: Vec<Routine>,
}

impl Linker {
    /// The index of `fd_write`, in a module that prints.
    pub(crate) const FD_WRITE: u32 = 0;

    pub(crate) fn new(prints: bool, results: Vec<bool>) -> Self {
        Self { imports: prints.into(), results, routines: Vec::new() }
    }

    /// The index of the program's function at `position`.
    pub(crate) fn function(&self, position: u32) -> u32 {
        self.imports + position
    }

    pub(crate) fn has_result(&self, position: u32) -> bool {
        self.results[position as usize]
    }

    /// The index of `routine`, which is needed from now on.
    pub(crate) fn routine(&mut self, routine: Routine) -> u32 {
        let position = self.routines.iter().position(|&known| known == routine).unwrap_or_else(|| {
            self.routines.push(routine);
            self.routines.len() - 1
        });
        self.function((self.results.len() + position) as u32)
    }

    /// The routines that are needed so far, in the order of their indices.
    pub(crate) fn needed(&self) -> &[Routine] {
        &self.routines
    }
}

/// A function of the module, before it is encoded.
pub(crate) struct Definition {
    pub(crate) name: String,
    /// The name and type of each local, the parameters first.
    pub(crate) locals: Vec<(String, ValType)>,
    pub(crate) parameters: usize,
    pub(crate) result: Option<ValType>,
    /// Its instructions, without the last `end`.
    pub(crate) code: Vec<u8>,
}

impl Definition {
    /// A routine with no code yet, and the indices of its parameters and of its other locals.
    pub(crate) fn routine<const P: usize, const L: usize>(
        name: &str,
        parameters: [(&str, ValType); P],
        result: Option<ValType>,
        others: [(&str, ValType); L],
    ) -> (Self, [u32; P], [u32; L]) {
        let locals = parameters.iter().chain(&others).map(|&(name, ty)| (name.to_owned(), ty)).collect();
        let routine = Self { name: format!("simp.{name}"), locals, parameters: P, result, code: Vec::new() };
        (routine, std::array::from_fn(|at| at as u32), std::array::from_fn(|at| (P + at) as u32))
    }

    /// Where its next instructions go.
    pub(crate) fn code(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.code)
    }
}
