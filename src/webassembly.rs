//! A program as a WebAssembly module.

use crate::{CompileError, Compiler, ExportName, Source, WasmModule};

impl Compiler {
    /// Compiles `source` to a WebAssembly module, which exports its main program as `export`.
    ///
    /// The module displays as `--emit wat` prints it. That text is no [`Form`](crate::Form), so that a
    /// caller of [`Self::emit`], such as the playground, need not carry its large printer.
    pub fn wasm(&self, source: &Source, export: ExportName) -> Result<WasmModule, CompileError> {
        self.through(source, |pipeline| pipeline.wasm(export))
    }
}
