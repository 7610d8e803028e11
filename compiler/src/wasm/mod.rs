//! From φ-free code to a WebAssembly module.
//!
//! Each function is made reducible, and its instructions are selected as for the VM. Then its
//! registers become locals, and its jumps become nested blocks. `runtime/` has what is too long to
//! repeat at each use.

mod arithmetic;
mod arrays;
mod assemble;
mod function;
mod interface;
mod locals;
mod reducible;
mod runtime;
mod selection;
mod steady;
mod structure;
mod writer;

use std::fmt;

use wasm_encoder::{InstructionSink, ValType};

use assemble::Parts;
pub use interface::{BadExportName, ExportName, Interface};
use locals::{Locals, MOST_LOCALS};
use runtime::{Definition, LINE, LONGEST_ITEM, Linker, Routine};
use selection::Selected;
use writer::Writer;

use crate::{Diagnostic, Source, Span, Symbols, bytecode::Instruction, ir::Program};

/// The limits that engines have agreed on, in the JavaScript interface of WebAssembly.
const MOST_FUNCTIONS: usize = 1_000_000;
const MOST_BYTES_OF_FUNCTION: usize = 7_654_321;

/// A WebAssembly module. It is displayed in the text format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module(Vec<u8>);

impl Module {
    /// The bytes that every `.wasm` file starts with.
    pub const MAGIC: &[u8] = b"\0asm";

    /// The content of a `.wasm` file.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}

impl fmt::Display for Module {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut output = wasmprinter::PrintFmtWrite(formatter);
        wasmprinter::Config::new().print(&self.0, &mut output).map_err(|_| fmt::Error)
    }
}

/// Generates the module of `program`, which has no φs. It fails only if no engine would load the result.
pub fn generate(mut program: Program, source: &Source, interface: &Interface) -> Result<Module, Diagnostic> {
    program.functions.values_mut().for_each(reducible::make_reducible);
    let mut functions = selection::select(&program);
    let main = functions.len() - 1;
    functions[main].function.result.take_if(|_| !interface.has_result);

    let instructions = functions.iter().flat_map(|selected| selected.function.code.values());
    let longest_line = instructions.filter_map(|instruction| match instruction {
        Instruction::Print { items } => Some(items.len() as u32 * LONGEST_ITEM + 1),
        _ => None,
    });
    let longest_line = longest_line.max();
    let (prints, heap_start) =
        (longest_line.is_some(), (LINE + longest_line.unwrap_or(0)).next_multiple_of(8));

    let mut linker =
        Linker::new(prints, functions.iter().map(|selected| selected.function.result.is_some()).collect());
    let last_heading = functions[main.saturating_sub(1)].heading;
    let mut definitions: Vec<_> = functions
        .into_iter()
        .map(|selected| define(selected, source, &program.symbols, &mut linker))
        .collect::<Result<_, _>>()?;
    if definitions[..main].iter().any(|definition| definition.name == "main") {
        definitions[main].name = "simp.main".to_owned();
    }
    // A module without routines has no state.
    if !linker.needed().is_empty() {
        let mut reset = Vec::new();
        InstructionSink::new(&mut reset).call(linker.routine(Routine::Reset));
        definitions[main].code.splice(..0, reset);
    }
    while let Some(&routine) = linker.needed().get(definitions.len() - (main + 1)) {
        definitions.push(runtime::define(routine, heap_start, &mut linker));
    }
    if definitions.len() >= MOST_FUNCTIONS {
        return Err(too_large(last_heading, "program", MOST_FUNCTIONS, "functions"));
    }
    let main = (interface.export.as_str(), linker.function(main as u32));
    Ok(Module(Parts { prints, definitions: &definitions, main, heap_start }.assemble()))
}

fn define(
    selected: Selected,
    source: &Source,
    symbols: &Symbols,
    linker: &mut Linker,
) -> Result<Definition, Diagnostic> {
    let Selected { mut function, heading, names, facts } = selected;
    let (what, parameters) =
        (if function.name.is_some() { "function" } else { "main program" }, function.parameters as usize);
    if parameters > MOST_LOCALS {
        return Err(too_large(heading, what, MOST_LOCALS, "parameters"));
    }
    let locals = Locals::new(&function, names, symbols);
    locals.drop_idle_moves(&mut function);
    let mut writer = Writer::new(locals, &facts, linker, source.line(heading.start) as u32);
    writer.body(&function, source);
    let (names, code) = writer.finish();
    // The declaration of its locals, a call of `Routine::Reset` and its `end` are still to come.
    if code.len() + 16 > MOST_BYTES_OF_FUNCTION {
        return Err(
            too_large(heading, what, MOST_BYTES_OF_FUNCTION, "bytes of code").help("split it into functions")
        );
    }
    Ok(Definition {
        name: function.name.as_deref().unwrap_or("main").to_owned(),
        locals: names.into_iter().map(|name| (name, ValType::I64)).collect(),
        parameters,
        result: function.result.map(|_| ValType::I64),
        code,
    })
}

fn too_large(place: Span, what: &str, limit: usize, unit: &str) -> Diagnostic {
    Diagnostic::error(format!("the {what} is too large for WebAssembly"))
        .at(place, format!("engines allow {limit} {unit}"))
        .note("bytecode has no such limit")
}
