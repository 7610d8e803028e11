//! A compiled program: running, saving and loading it.

use std::{fmt, io::Write};

use simp_compiler::bytecode::{self, Verified};
use simp_vm::{Counting, Tiers};

use crate::{Diagnostic, Language, Limits, LoadError, NoNativeCode, Outcome, RunError, Source, Value};

simp_views::choices! {
    /// What runs a program's bytecode. Only the time shows the difference.
    #[derive(Default)]
    pub enum Engine {
        /// The VM's interpreter first, and machine code for what turns out hot
        #[default]
        Auto = "auto",
        /// The VM's interpreter alone
        Vm = "vm",
        /// Machine code for the whole program
        Native = "native",
    }
}

simp_views::choices! {
    /// A form that bytecode takes on its way to the processor.
    pub enum NativeForm {
        /// What Cranelift is given, in its own IR
        Clif = "clif",
        /// The machine code for this processor
        Asm = "asm",
        /// The guards and the vectors of each loop, or why it has none
        LoopPlans = "loop-plans",
    }
}

/// Verified bytecode, with the source that traps point into.
///
/// Runs share nothing, so a program can run many times, and on many threads at once.
#[derive(Clone)]
pub struct Program {
    pub(crate) bytecode: Verified,
    /// The language of its source. Bytecode does not record it.
    pub(crate) language: Option<Language>,
    pub(crate) reads_input: bool,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Program {
    /// The bytes that every `.simpb` file starts with.
    pub const MAGIC: &[u8] = &bytecode::MAGIC;

    /// Loads what [`Self::to_bytes`] or `simpc build` wrote. Any bytes are safe to load and to run.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        let bytecode = bytecode::decode(bytes).map_err(LoadError::new)?;
        Ok(Self { reads_input: bytecode.reads_input(), bytecode, language: None, warnings: Vec::new() })
    }

    /// The content of a `.simpb` file. The same source and settings give the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        bytecode::encode(&self.bytecode)
    }

    /// This program on `engine`. [`Self::run`] uses [`Engine::Auto`].
    ///
    /// Only [`Engine::Native`] can fail, where there can be no machine code. Each run makes its own, and frees it.
    pub fn on(&self, engine: Engine) -> Result<Runner<'_>, NoNativeCode> {
        let tiers = match engine {
            Engine::Auto => Tiers::Both,
            Engine::Vm => Tiers::Interpreter,
            Engine::Native => simp_vm::native_code().map(|()| Tiers::Native)?,
        };
        Ok(Runner { program: self, tiers })
    }

    /// Runs the program with `input`, and gives the result of its main program if it has one.
    ///
    /// What `print` prints goes to `output`, unbuffered, and is all there after a trap or limit too.
    /// The result is not printed. [`Limits::default`] has no step limit, so set one for a program that
    /// may never end.
    pub fn run(
        &self,
        input: i64,
        limits: &Limits,
        output: &mut dyn Write,
    ) -> Result<Option<Value>, RunError> {
        Runner { program: self, tiers: Tiers::Both }.run(input, limits, output)
    }

    /// As [`Self::run`], and counts the bytecode instructions that are executed, which takes longer.
    pub fn run_counted(&self, input: i64, limits: &Limits, output: &mut dyn Write) -> Outcome {
        Runner { program: self, tiers: Tiers::Both }.run_counted(input, limits, output)
    }

    /// Whether the program reads `input`.
    pub fn reads_input(&self) -> bool {
        self.reads_input
    }

    /// Its bytecode as text, as `--emit bytecode` prints it.
    pub fn disassembly(&self) -> impl fmt::Display {
        &*self.bytecode
    }

    /// Its text in `form`, as `--emit clif`, `--emit asm` and `--emit loop-plans` print it.
    pub fn emit(&self, form: NativeForm) -> Result<String, NoNativeCode> {
        match form {
            NativeForm::Clif => simp_vm::clif(&self.bytecode),
            NativeForm::Asm => simp_vm::assembly(&self.bytecode),
            NativeForm::LoopPlans => simp_vm::loop_plans(&self.bytecode),
        }
    }

    /// The text that it was compiled from, for [`Diagnostic::render`] and [`RunError::diagnostic`].
    pub fn source(&self) -> &Source {
        &self.bytecode.source
    }

    /// The warnings of its compilation, in source order. A loaded program has none.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// A program, and the [`Engine`] that is to run it.
#[derive(Clone, Copy, Debug)]
pub struct Runner<'a> {
    program: &'a Program,
    tiers: Tiers,
}

impl Runner<'_> {
    /// As [`Program::run`].
    pub fn run(
        &self,
        input: i64,
        limits: &Limits,
        output: &mut dyn Write,
    ) -> Result<Option<Value>, RunError> {
        simp_vm::execute(&self.program.bytecode, self.tiers, input, limits, Counting::Off, output).result
    }

    /// As [`Program::run_counted`].
    pub fn run_counted(&self, input: i64, limits: &Limits, output: &mut dyn Write) -> Outcome {
        simp_vm::execute(&self.program.bytecode, self.tiers, input, limits, Counting::On, output)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Program").field("name", &self.source().name()).finish_non_exhaustive()
    }
}
