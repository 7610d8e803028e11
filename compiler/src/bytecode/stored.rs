//! A module that is still in its file, so that it can be verified in little memory.
//!
//! Two bytes of a file can become an instruction of forty. Here a list stays where it is, and its items are
//! decoded one at a time. The grammar is in `docs/bytecode.md`; anything that breaks it gives `None`.

use cranelift_entity::EntityRef;
use serde::Deserialize;
use simp_runtime::Style;

use super::{
    FunctionIndex, Instruction, Operand, Origin, Register, Shape, VerifyError,
    verify::{Signatures, Verifier},
};
use crate::Source;

/// The numbers of the two instructions that hold a list.
const CALL: u32 = 10;
const PRINT: u32 = 11;

pub(super) struct StoredModule<'a> {
    body: &'a [u8],
    source: Source,
    inlined_calls: List<'a, (&'a str, Origin)>,
    functions: List<'a, StoredFunction<'a>>,
    headings: Vec<Heading>,
    /// For each register of each function, where its shape is in the body.
    shapes: Vec<u32>,
}

/// What a function's callers depend on.
struct Heading {
    parameters: u32,
    result: Option<Shape>,
    /// The end of its part of [`StoredModule::shapes`].
    shapes_end: u32,
}

struct StoredFunction<'a> {
    parameters: u32,
    result: Option<Shape>,
    registers: List<'a, Shape>,
    code: List<'a, StoredInstruction<'a>>,
    origins: List<'a, Origin>,
    /// Whether its last instruction never falls through.
    ends: bool,
}

enum StoredInstruction<'a> {
    Call(Option<Register>, FunctionIndex, List<'a, Operand>),
    Print(List<'a, (Operand, Style)>),
    Other(Instruction),
}

impl<'a> StoredModule<'a> {
    pub(super) fn read(body: &'a [u8]) -> Option<Self> {
        // A source has at most 64 MiB, so no true body comes near this size.
        u32::try_from(body.len()).ok()?;
        let bytes = &mut &*body;
        let (name, text, _): (&str, &str, Style) = item(bytes)?;
        let inlined_calls = List::read(bytes, item, drop)?;
        let (mut headings, mut shapes) = (Vec::new(), Vec::new());
        let functions =
            List::read(bytes, function, |StoredFunction { parameters, result, registers, .. }| {
                let mut rest = registers.bytes;
                for _ in 0..registers.length {
                    shapes.push((body.len() - rest.len()) as u32);
                    item::<Shape>(&mut rest);
                }
                headings.push(Heading { parameters, result, shapes_end: shapes.len() as u32 });
            })?;
        let source = bytes.is_empty().then(|| Source::new(name, text))?;
        Some(Self { body, source, inlined_calls, functions, headings, shapes })
    }

    pub(super) fn verify(self) -> Result<(), VerifyError> {
        let inlined_calls = self.inlined_calls.items().map(|(_, call)| call);
        let mut verifier = Verifier::start(&self, self.source.text(), inlined_calls)?;
        for (index, StoredFunction { code, origins, ends, .. }) in self.functions.items().enumerate() {
            let check = |verifier: &Verifier<'_, Self>, instruction| match instruction {
                StoredInstruction::Call(destination, callee, arguments) => {
                    verifier.call(destination, callee, arguments.items())
                }
                StoredInstruction::Print(items) => {
                    verifier.numbers(items.items().map(|(operand, _)| operand))
                }
                StoredInstruction::Other(instruction) => verifier.instruction(&instruction),
            };
            verifier.function(FunctionIndex::new(index), code.items(), origins.items(), ends, check)?;
        }
        Ok(())
    }
}

impl Signatures for StoredModule<'_> {
    fn function_count(&self) -> usize {
        self.headings.len()
    }

    fn signature(&self, function: FunctionIndex) -> (usize, Option<Shape>) {
        let Heading { parameters, result, .. } = self.headings[function.index()];
        (parameters as usize, result)
    }

    fn shape(&self, function: FunctionIndex, register: Register) -> Option<Shape> {
        let start = self.headings[..function.index()].last().map_or(0, |earlier| earlier.shapes_end);
        let shapes = &self.shapes[start as usize..self.headings[function.index()].shapes_end as usize];
        item(&mut &self.body[*shapes.get(register.index())? as usize..])
    }
}

/// Each of these functions takes one thing from the front of `bytes`.
fn item<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Option<T> {
    let (item, rest) = postcard::take_from_bytes(bytes).ok()?;
    *bytes = rest;
    Some(item)
}

fn function<'a>(bytes: &mut &'a [u8]) -> Option<StoredFunction<'a>> {
    let (_name, parameters, result): (Option<&str>, _, _) = item(bytes)?;
    let registers = List::read(bytes, item, drop)?;
    let mut ends = false;
    let code = List::read(bytes, instruction, |latest| {
        ends = matches!(latest, StoredInstruction::Other(latest) if !latest.falls_through());
    })?;
    Some(StoredFunction {
        parameters,
        result,
        registers,
        code,
        origins: List::read(bytes, item, drop)?,
        ends,
    })
}

fn instruction<'a>(bytes: &mut &'a [u8]) -> Option<StoredInstruction<'a>> {
    let whole = *bytes;
    Some(match item(bytes)? {
        CALL => StoredInstruction::Call(item(bytes)?, item(bytes)?, List::read(bytes, item, drop)?),
        PRINT => StoredInstruction::Print(List::read(bytes, item, drop)?),
        _ => {
            *bytes = whole;
            StoredInstruction::Other(item(bytes)?)
        }
    })
}

/// A list whose items are known to decode.
struct List<'a, T> {
    length: usize,
    /// From its first item to the end of the body.
    bytes: &'a [u8],
    read_item: fn(&mut &'a [u8]) -> Option<T>,
}

impl<'a, T> List<'a, T> {
    /// Takes a list from the front of `bytes`, and shows each item to `visit`.
    fn read(
        bytes: &mut &'a [u8],
        read_item: fn(&mut &'a [u8]) -> Option<T>,
        mut visit: impl FnMut(T),
    ) -> Option<Self> {
        let list = Self { length: item(bytes)?, bytes, read_item };
        (0..list.length).try_for_each(|_| read_item(bytes).map(&mut visit))?;
        Some(list)
    }

    fn items(&self) -> impl ExactSizeIterator<Item = T> + use<'a, T> {
        let Self { length, mut bytes, read_item } = *self;
        (0..length).map(move |_| read_item(&mut bytes).expect("the item was read before"))
    }
}
