//! Arrays in linear memory.
//!
//! A permanent array is cut from the top of the heap, and has no header. A freeable one has a block
//! whose size is a power of two, after a header. Freed blocks wait in a list for each size. They are
//! never split or joined, so a header stays a header, and no element can pass for one.
//!
//! A freeable array is alive while its header holds that very array: its address and its generation.
//! `free` moves the header on to the next generation, which kills every alias at once.

use wasm_encoder::{
    BlockType::Empty,
    InstructionSink,
    ValType::{I32, I64},
};

use super::interface::{
    Definition, FREE_LISTS, Global, Lifetime, Linker, NULL_HEADER, Routine, TrapKind, at,
};

// The fields of a header, after the array itself.
/// The length. In a free block it is the next block of the list.
pub(crate) const LENGTH: u32 = 8;
/// The address of the list to which the block goes back.
const LIST: u32 = 12;
pub(crate) const ELEMENTS: u32 = 16;

/// The size of the largest array: the largest power of two that leaves room for a header.
const MOST_BYTES: i64 = 1 << 31;
const PAGE_BITS: i64 = 16;

/// Makes the heap empty, and all of it zeros again.
pub(super) fn clear(code: &mut InstructionSink<'_>, heap_start: u32) {
    code.i32_const(FREE_LISTS as i32).i32_const(0);
    code.global_get(Global::HeapTop as u32)
        .i32_wrap_i64()
        .i32_const(FREE_LISTS as i32)
        .i32_sub()
        .memory_fill(0);
    code.i64_const(heap_start.into()).global_set(Global::HeapTop as u32);
    code.i32_const(NULL_HEADER as i32).i64_const(-1).i64_store(at(0, 8));
}

pub(super) fn size_of(linker: &mut Linker) -> Definition {
    let (mut routine, [length, shift, line], []) =
        Definition::routine("size_of", [("length", I64), ("shift", I64), ("line", I32)], Some(I64), []);
    let mut code = routine.code();
    code.local_get(length).i64_const(0).i64_lt_s().if_(Empty);
    code.local_get(length)
        .local_get(line)
        .call(linker.routine(Routine::Trap(TrapKind::NegativeLength)))
        .end();
    code.local_get(length).i64_const(MOST_BYTES).local_get(shift).i64_shr_u().i64_gt_s().if_(Empty);
    code.i64_const(0).local_get(line).call(linker.routine(Routine::Trap(TrapKind::OutOfMemory))).end();
    code.local_get(length).local_get(shift).i64_shl();
    routine
}

pub(super) fn extend(linker: &mut Linker) -> Definition {
    let (mut routine, [bytes, line], [top, missing]) = Definition::routine(
        "extend",
        [("bytes", I64), ("line", I32)],
        Some(I64),
        [("top", I64), ("missing", I32)],
    );
    let mut code = routine.code();
    code.global_get(Global::HeapTop as u32).local_get(bytes).i64_add().local_tee(top);
    code.i64_const(PAGE_BITS).i64_shr_u().i32_wrap_i64().i32_const(1).i32_add().memory_size(0).i32_sub();
    code.local_tee(missing).i32_const(0).i32_gt_s().if_(Empty);
    // Growing is slow, so it asks for a quarter more, and for the bare need only if that is refused.
    code.local_get(missing).memory_size(0).i32_const(2).i32_shr_u().i32_add();
    code.memory_grow(0).i32_const(-1).i32_ne().br_if(0);
    code.local_get(missing).memory_grow(0).i32_const(-1).i32_ne().br_if(0);
    code.i64_const(0).local_get(line).call(linker.routine(Routine::Trap(TrapKind::OutOfMemory))).end();
    code.global_get(Global::HeapTop as u32).local_get(top).global_set(Global::HeapTop as u32);
    routine
}

pub(super) fn allocate_permanent(linker: &mut Linker) -> Definition {
    let (mut routine, [length, shift, line], []) =
        Definition::routine("allocate", [("length", I64), ("shift", I64), ("line", I32)], Some(I64), []);
    let mut code = routine.code();
    code.local_get(length).local_get(shift).local_get(line).call(linker.routine(Routine::SizeOf));
    // Up to a whole word. An empty array takes one too, so that leaking those ends as it does in the VM.
    code.i64_const(7).i64_or().i64_const(1).i64_add().local_get(line).call(linker.routine(Routine::Extend));
    code.local_get(length).i64_const(32).i64_shl().i64_or();
    routine
}

pub(super) fn allocate_freeable(linker: &mut Linker) -> Definition {
    let (mut routine, [length, shift, line], [bytes, power, list, block]) = Definition::routine(
        "allocate_freeable",
        [("length", I64), ("shift", I64), ("line", I32)],
        Some(I64),
        [("bytes", I32), ("power", I32), ("list", I32), ("block", I32)],
    );
    let mut code = routine.code();
    code.local_get(length).local_get(shift).local_get(line).call(linker.routine(Routine::SizeOf));
    code.i32_wrap_i64().local_set(bytes);
    // The least power of two that has room, and is at least 8.
    code.i32_const(32).local_get(bytes).local_get(bytes).i32_const(0).i32_ne().i32_sub();
    code.i32_const(7).i32_or().i32_clz().i32_sub().local_tee(power);
    code.i32_const(4).i32_mul().i32_const(FREE_LISTS as i32).i32_add().local_tee(list);
    code.i32_load(at(0, 4)).local_tee(block).if_(Empty);
    {
        code.local_get(list).local_get(block).i32_load(at(LENGTH, 4)).i32_store(at(0, 4));
        code.local_get(block)
            .i32_const(ELEMENTS as i32)
            .i32_add()
            .i32_const(0)
            .local_get(bytes)
            .memory_fill(0);
    }
    code.else_();
    {
        code.i64_const(1).local_get(power).i64_extend_i32_u().i64_shl().i64_const(ELEMENTS.into()).i64_add();
        code.local_get(line).call(linker.routine(Routine::Extend)).i32_wrap_i64().local_tee(block);
        code.local_get(block).i64_extend_i32_u().i64_store(at(0, 8));
        code.local_get(block).local_get(list).i32_store(at(LIST, 4));
    }
    code.end();
    code.local_get(block).local_get(length).i64_store32(at(LENGTH, 4));
    code.local_get(block).i64_load(at(0, 8));
    routine
}

pub(super) fn free(linker: &mut Linker) -> Definition {
    let (mut routine, [array, line], [block, list]) =
        Definition::routine("free", [("array", I64), ("line", I32)], None, [("block", I32), ("list", I32)]);
    let mut code = routine.code();
    trap_if_dead(&mut code, Lifetime::Freeable, [array, line], linker);
    code.local_get(array).i32_wrap_i64().local_tee(block);
    code.local_get(array).i64_const(1 << 32).i64_add().local_tee(array).i64_store(at(0, 8));
    // A block that has run out of generations retires, so that no dead array comes back to life.
    code.local_get(array).i64_const(32).i64_shr_u().i64_eqz().if_(Empty);
    code.local_get(block).i64_const(0).i64_store(at(0, 8)).return_().end();
    code.local_get(block).local_get(block).i32_load(at(LIST, 4)).local_tee(list);
    code.i32_load(at(0, 4)).i32_store(at(LENGTH, 4));
    code.local_get(list).local_get(block).i32_store(at(0, 4));
    routine
}

pub(super) fn bad_access(lifetime: Lifetime, linker: &mut Linker) -> Definition {
    let name = if lifetime == Lifetime::Permanent { "bad_access" } else { "bad_access_to_freeable" };
    let (mut routine, [array, index, line], []) =
        Definition::routine(name, [("array", I64), ("index", I64), ("line", I32)], None, []);
    let mut code = routine.code();
    trap_if_dead(&mut code, lifetime, [array, line], linker);
    match lifetime {
        Lifetime::Permanent => code.local_get(array).i64_const(32).i64_shr_u(),
        Lifetime::Freeable => code.local_get(array).i32_wrap_i64().i64_load32_u(at(LENGTH, 4)),
    };
    code.global_set(Global::TrapLength as u32);
    code.local_get(index).local_get(line).call(linker.routine(Routine::Trap(TrapKind::IndexOutOfBounds)));
    routine
}

fn trap_if_dead(
    code: &mut InstructionSink<'_>,
    lifetime: Lifetime,
    [array, line]: [u32; 2],
    linker: &mut Linker,
) {
    match lifetime {
        Lifetime::Permanent => code.local_get(array).i64_eqz(),
        Lifetime::Freeable => {
            code.local_get(array).i32_wrap_i64().i64_load(at(0, 8)).local_get(array).i64_ne()
        }
    };
    code.if_(Empty)
        .i64_const(0)
        .local_get(line)
        .call(linker.routine(Routine::Trap(TrapKind::DeadArray)))
        .end();
}
