//! The routines that a module carries with it, since it has no library to call: traps, arrays and printing.

mod heap;
mod interface;
mod print;

use wasm_encoder::ValType::{I32, I64};

pub(super) use heap::{ELEMENTS, LENGTH};
pub(super) use interface::{Definition, Global, LINE, Lifetime, Linker, Routine, TrapKind, at};
pub(super) use print::LONGEST_ITEM;

/// The code of `routine`, in a module whose heap starts at `heap_start`.
pub(super) fn define(routine: Routine, heap_start: u32, linker: &mut Linker) -> Definition {
    match routine {
        Routine::Reset => reset(heap_start),
        Routine::Trap(kind) => trap(kind),
        Routine::BadAccess(lifetime) => heap::bad_access(lifetime, linker),
        Routine::SizeOf => heap::size_of(linker),
        Routine::Extend => heap::extend(linker),
        Routine::Allocate(Lifetime::Permanent) => heap::allocate_permanent(linker),
        Routine::Allocate(Lifetime::Freeable) => heap::allocate_freeable(linker),
        Routine::Free => heap::free(linker),
        Routine::AppendInt => print::append_int(),
        Routine::AppendBool => print::append_bool(),
        Routine::WriteLine => print::write_line(linker),
    }
}

fn reset(heap_start: u32) -> Definition {
    let (mut routine, [], []) = Definition::routine("reset", [], None, []);
    let mut code = routine.code();
    code.i32_const(0).global_set(Global::TrapKind as u32).i32_const(0).global_set(Global::TrapLine as u32);
    code.i64_const(0).global_set(Global::TrapValue as u32).i64_const(0).global_set(Global::TrapLength as u32);
    heap::clear(&mut code, heap_start);
    routine
}

/// Each kind has a function, so that a host's backtrace names it.
fn trap(kind: TrapKind) -> Definition {
    let name = match kind {
        TrapKind::DivisionByZero => "division_by_zero",
        TrapKind::RemainderByZero => "remainder_by_zero",
        TrapKind::IndexOutOfBounds => "index_out_of_bounds",
        TrapKind::NegativeLength => "negative_length",
        TrapKind::DeadArray => "dead_array",
        TrapKind::OutOfMemory => "out_of_memory",
        TrapKind::OutputFailed => "output_failed",
    };
    let (mut routine, [value, line], []) =
        Definition::routine(name, [("value", I64), ("line", I32)], None, []);
    let mut code = routine.code();
    code.i32_const(kind as i32).global_set(Global::TrapKind as u32);
    code.local_get(line).global_set(Global::TrapLine as u32);
    code.local_get(value).global_set(Global::TrapValue as u32);
    code.unreachable();
    routine
}
