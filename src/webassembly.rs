//! A program as a WebAssembly module.

use crate::{CompileError, Compiler, ExportName, Source, WasmModule};

impl Compiler {
    /// Compiles `source` to a WebAssembly module, which exports its main program as `export`.
    pub fn wasm(&self, source: &Source, export: ExportName) -> Result<WasmModule, CompileError> {
        self.through(source, |pipeline| pipeline.wasm(export))
    }
}
