//! Printing. Each line is written as soon as it is complete, since a host that runs out of stack or
//! of patience stops a module without warning, and a buffer would be lost.

use wasm_encoder::{
    BlockType::Empty,
    ValType::{I32, I64},
};

use super::interface::{Definition, LINE, Linker, Routine, TrapKind, WRITE_REQUEST, at};

/// The most bytes that one value takes, with its space.
pub(crate) const LONGEST_ITEM: u32 = "-9223372036854775808 ".len() as u32;

const STANDARD_OUTPUT: i32 = 1;
/// The errors of WASI that mean "try again": `again` and `intr`.
const PASSING_ERRORS: [i32; 2] = [6, 27];

pub(super) fn append_int() -> Definition {
    let (mut routine, [end, value], [rest]) =
        Definition::routine("append_int", [("end", I32), ("value", I64)], Some(I32), [("rest", I64)]);
    let mut code = routine.code();
    // From here on the value has no sign, which makes the negation of the least one right too.
    code.local_get(value).i64_const(0).i64_lt_s().if_(Empty);
    code.local_get(end).i32_const(b'-'.into()).i32_store8(at(0, 1));
    code.local_get(end).i32_const(1).i32_add().local_set(end);
    code.i64_const(0).local_get(value).i64_sub().local_set(value).end();
    // Makes room for the digits, and then fills it from the right.
    code.local_get(value).local_set(rest).loop_(Empty);
    code.local_get(end).i32_const(1).i32_add().local_set(end);
    code.local_get(rest).i64_const(10).i64_div_u().local_tee(rest).i64_const(0).i64_ne().br_if(0).end();
    code.local_get(end).i32_const(b' '.into()).i32_store8(at(0, 1));
    code.local_get(end).i32_const(1).i32_add().loop_(Empty);
    code.local_get(end).i32_const(1).i32_sub().local_tee(end);
    code.local_get(value).i64_const(10).i64_rem_u().i64_const(b'0'.into()).i64_add().i64_store8(at(0, 1));
    code.local_get(value).i64_const(10).i64_div_u().local_tee(value).i64_const(0).i64_ne().br_if(0).end();
    routine
}

pub(super) fn append_bool() -> Definition {
    let (mut routine, [end, value], []) =
        Definition::routine("append_bool", [("end", I32), ("value", I64)], Some(I32), []);
    let mut code = routine.code();
    code.local_get(end)
        .i64_const(i64::from_le_bytes(*b"false   "))
        .i64_const(i64::from_le_bytes(*b"true    "));
    code.local_get(value).i64_eqz().select().i64_store(at(0, 1));
    code.local_get(end).i32_const("true ".len() as i32).i32_add().local_get(value).i64_eqz().i32_add();
    routine
}

pub(super) fn write_line(linker: &mut Linker) -> Definition {
    let (mut routine, [end, line], [start, error]) = Definition::routine(
        "write_line",
        [("end", I32), ("line", I32)],
        None,
        [("start", I32), ("error", I32)],
    );
    let [address, length, written] = [0, 4, 8].map(|field| (WRITE_REQUEST + field) as i32);
    let mut code = routine.code();
    // The newline takes the place of the last space.
    code.local_get(end).i32_const(1).i32_sub().i32_const(b'\n'.into()).i32_store8(at(0, 1));
    code.i32_const(LINE as i32).local_set(start).loop_(Empty);
    code.i32_const(address).local_get(start).i32_store(at(0, 4));
    // A host that does not say how much it wrote is taken to have written all.
    for field in [length, written] {
        code.i32_const(field).local_get(end).local_get(start).i32_sub().i32_store(at(0, 4));
    }
    code.i32_const(STANDARD_OUTPUT).i32_const(address).i32_const(1).i32_const(written).call(Linker::FD_WRITE);
    code.local_tee(error).if_(Empty);
    for passing in PASSING_ERRORS {
        code.local_get(error).i32_const(passing).i32_eq().br_if(1);
    }
    code.local_get(error).i64_extend_i32_u().local_get(line);
    code.call(linker.routine(Routine::Trap(TrapKind::OutputFailed))).end();
    code.local_get(start).i32_const(written).i32_load(at(0, 4)).i32_add().local_tee(start);
    code.local_get(end).i32_lt_u().br_if(0).end();
    routine
}
