//! What simpc is compared with, and how each is given a program.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
};

use anyhow::Result;
use clap::ValueEnum;
use simp_benches::{Dialect, Engine, Loops, Target, Workload, translate};

use crate::{process::Invocation, tools};

/// Another way to run a program.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Peer {
    /// Lua 5.4.
    Lua,
    /// LuaJIT's interpreter.
    LuajitJoff,
    /// The wasmi interpreter of WebAssembly.
    Wasmi,
    /// LuaJIT with its JIT compiler.
    Luajit,
    /// gcc -O2, not counting the time to compile.
    Gcc,
    /// gcc -O3 -march=native, likewise.
    GccO3,
    /// clang -O3 -march=native, likewise.
    Clang,
    /// wasmtime, counting the time to compile.
    Wasmtime,
    /// wasmtime on the module that `simpc build --target wasm` writes.
    SimpcWasm,
    /// simpc's interpreter alone.
    Vm,
    /// simpc with every function compiled first.
    Native,
    /// simpc -O0.
    O0,
    /// simpc -O1.
    O1,
    /// Lua 5.4, with counting loops rewritten as `for` loops.
    LuaFor,
    /// LuaJIT's interpreter, with counting loops rewritten as `for` loops.
    LuajitJoffFor,
}

impl Peer {
    /// The language that it is given, unless that is SIMP.
    pub(crate) fn target(self) -> Option<Target> {
        Some(match self {
            Self::Lua => Target::Lua(Dialect::Lua54, Loops::While),
            Self::LuaFor => Target::Lua(Dialect::Lua54, Loops::For),
            Self::LuajitJoff | Self::Luajit => Target::Lua(Dialect::LuaJit, Loops::While),
            Self::LuajitJoffFor => Target::Lua(Dialect::LuaJit, Loops::For),
            Self::Wasmi => Target::Wasm(Engine::Wasmi),
            Self::Wasmtime => Target::Wasm(Engine::Wasmtime),
            Self::Gcc | Self::GccO3 | Self::Clang => Target::C,
            Self::SimpcWasm | Self::Vm | Self::Native | Self::O0 | Self::O1 => return None,
        })
    }

    /// Finds or builds its executable. An error means that it is missing.
    pub(crate) fn find(self, simpc: &Path) -> Result<Installed> {
        let (executable, version_flag) = match self {
            Self::Lua | Self::LuaFor => ("lua5.4".into(), "-v"),
            Self::LuajitJoff | Self::LuajitJoffFor | Self::Luajit => ("luajit".into(), "-v"),
            Self::Gcc | Self::GccO3 => ("gcc".into(), "--version"),
            Self::Clang => ("clang".into(), "--version"),
            Self::Wasmi => (tools::wasmi_runner()?, "--version"),
            Self::Wasmtime | Self::SimpcWasm => ("wasmtime".into(), "--version"),
            Self::Vm | Self::Native | Self::O0 | Self::O1 => (simpc.into(), "--version"),
        };
        let banner = Invocation::new(&executable).with(version_flag).measure()?.stdout;
        let version = banner.lines().flat_map(|line| line.split("Copyright")).next().unwrap_or_default();
        let version = version.trim_end_matches([' ', '-']).into();
        Ok(Installed { peer: self, executable, version, simpc: simpc.into() })
    }

    /// As [`Self::find`], but a missing peer is named and skipped.
    pub(crate) fn find_or_skip(self, simpc: &Path) -> Option<Installed> {
        self.find(simpc).inspect_err(|error| println!("Skipped {self}, which is missing: {error}\n")).ok()
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Lua => "Lua 5.4",
            Self::LuajitJoff => "luajit -joff",
            Self::Wasmi => "wasmi",
            Self::Luajit => "LuaJIT",
            Self::Gcc => "gcc -O2",
            Self::GccO3 => "gcc -O3",
            Self::Clang => "clang -O3",
            Self::Wasmtime => "wasmtime",
            Self::SimpcWasm => "simpc's module, wasmtime",
            Self::Vm => "--engine vm",
            Self::Native => "--engine native",
            Self::O0 => "simpc -O0",
            Self::O1 => "simpc -O1",
            Self::LuaFor => "Lua 5.4, for",
            Self::LuajitJoffFor => "luajit -joff, for",
        })
    }
}

/// A peer that is there.
pub(crate) struct Installed {
    pub(crate) peer: Peer,
    pub(crate) executable: PathBuf,
    pub(crate) version: String,
    simpc: PathBuf,
}

impl Installed {
    /// Translates and compiles into `scratch`, and gives the command, which still lacks the input.
    pub(crate) fn prepare(&self, workload: &Workload, scratch: &Path) -> Result<Invocation> {
        let command = Invocation::new(&self.executable);
        let (_, file) = tempfile::NamedTempFile::new_in(scratch)?.keep()?;
        if let Some(target) = self.peer.target() {
            let text = translate(&workload.source, target)?;
            fs::write(&file, if let Target::Wasm(_) = target { wat::parse_str(text)? } else { text.into() })?;
        } else if self.peer == Peer::SimpcWasm {
            let build = Invocation::new(&self.simpc).with("build").with("--target=wasm").with(&workload.path);
            build.with("-o").with(&file).measure()?;
        }
        Ok(match self.peer {
            Peer::Vm => run_simpc(&self.simpc, "--engine=vm", workload),
            Peer::Native => run_simpc(&self.simpc, "--engine=native", workload),
            Peer::O0 => run_simpc(&self.simpc, "-O0", workload),
            Peer::O1 => run_simpc(&self.simpc, "-O1", workload),
            // Every run compiles afresh, and on one thread, which takes the least CPU time.
            Peer::Wasmtime | Peer::SimpcWasm => {
                command.with("run").with("-Ccache=n,parallel-compilation=n").with("--invoke=main").with(file)
            }
            Peer::Gcc | Peer::GccO3 | Peer::Clang => {
                let executable = file.with_extension("exe");
                let compile = match self.peer {
                    Peer::Gcc => command.with("-O2"),
                    _ => command.with("-O3").with("-march=native"),
                };
                compile.with("-xc").with(&file).with("-o").with(&executable).measure()?;
                Invocation::new(executable)
            }
            Peer::LuajitJoff | Peer::LuajitJoffFor => command.with("-joff").with(file),
            _ => command.with(file),
        })
    }
}

/// The command that compiles and runs a workload with `option`. It still lacks the input.
pub(crate) fn run_simpc(simpc: &Path, option: &str, workload: &Workload) -> Invocation {
    Invocation::new(simpc).with("run").with(option).with(&workload.path)
}
