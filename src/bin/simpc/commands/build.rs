//! `simpc build`: a program as a bytecode file, or as a WebAssembly module.

use std::io::Write;

use simpc::Language;

use crate::{
    arguments::{CompileOptions, ExportOption, ProgramArgument},
    failure::Failure,
    files::{FileKind, OutputOption},
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc build sum.simp -o sum.simpb
  simpc run sum.simpb 100

  simpc build sum.simp --target wasm -o sum.wasm
  wasmtime run --invoke main sum.wasm 100";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("output", |output| output.required(true).help("The file to write")))]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArgument,
    #[command(flatten)]
    output: OutputOption,
    /// What to build [default: bytecode]
    #[arg(long)]
    target: Option<Target>,
    #[command(flatten)]
    export: ExportOption,
    #[command(flatten)]
    compile: CompileOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// Bytecode, for `simpc run`
    Bytecode,
    /// A WebAssembly module, for a browser, Node or wasmtime
    Wasm,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let Arguments { program, output: destination, target, export, compile } = arguments;
    let is_wasm = target == Some(Target::Wasm);
    let export = export.name(is_wasm, "`--target wasm`")?;
    let file = program.read(&compile, reporter)?;
    let (bytes, what, ending, stage) = if is_wasm {
        let compiler = compile.compiler(&file, "`--target wasm`", Language::ALL, reporter)?;
        (compiler.wasm(file.source(), export)?.into_bytes(), "a WebAssembly module", "wasm", "wat")
    } else {
        (compile.program(&file, reporter)?.to_bytes(), "bytecode", "simpb", "bytecode")
    };

    let mut output = destination.open(&[&file])?;
    if let Some(kind) = destination.kind().filter(|&kind| is_wasm || kind != FileKind::Bytecode) {
        let named = if kind == FileKind::Bytecode { "bytecode" } else { "source" };
        return Err(Failure::usage(format!(
            "`-o` names a {named} file; the ending of {what} is `.{ending}`"
        )));
    }
    if output.is_terminal() || is_wasm && destination.has_ending("wat") {
        return Err(Failure::usage(format!("{what} is not text; `simpc --emit {stage}` shows it as text")));
    }
    if target.is_none() && destination.has_ending("wasm") {
        reporter
            .warning("the output is named `.wasm` but gets bytecode; for WebAssembly, add `--target wasm`");
    }
    output.write_all(&bytes).map_err(|error| output.failure(&error))?;
    output.finish()
}
