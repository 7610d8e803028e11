//! Runs simpc's WebAssembly modules on wasmi, as a host that knows only what `docs/webassembly.md` says.

use simp_runtime::{Limit, Stop, Trap};
use wasmi::{
    Caller, CompilationMode, Config, Engine, Extern, Instance, Linker, Module, Store, StoreLimits,
    StoreLimitsBuilder, TrapCode, Val,
};
use wasmparser::{Validator, WasmFeatures};

const MOST_CALLS: usize = 100_000;

/// An instance of a module that has been validated.
pub struct WasmHost {
    store: Store<State>,
    instance: Instance,
}

struct State {
    output: Vec<u8>,
    limits: StoreLimits,
}

/// All that a host can see of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WasmRun {
    /// What it printed, without its result.
    pub output: String,
    /// Its result, or why it stopped and on which line. The values of limits are 0.
    pub result: Result<Option<i64>, (Stop, usize)>,
}

impl WasmHost {
    /// Validates and instantiates a module, whose memory may grow to `most_bytes`.
    pub fn new(bytes: &[u8], most_bytes: usize) -> Result<Self, String> {
        let features = WasmFeatures::WASM1 | WasmFeatures::BULK_MEMORY;
        Validator::new_with_features(features)
            .validate_all(bytes)
            .map_err(|error| format!("an invalid module: {error}"))?;
        Self::instantiate(bytes, most_bytes).map_err(|error| format!("wasmi refuses the module: {error}"))
    }

    fn instantiate(bytes: &[u8], most_bytes: usize) -> Result<Self, wasmi::Error> {
        let mut config = Config::default();
        config.consume_fuel(true).ignore_custom_sections(true).compilation_mode(CompilationMode::Eager);
        config.set_max_recursion_depth(MOST_CALLS).set_max_stack_height(1 << 28);
        let engine = Engine::new(&config);
        let limits = StoreLimitsBuilder::new().memory_size(most_bytes).build();
        let mut store = Store::new(&engine, State { output: Vec::new(), limits });
        store.limiter(|state| &mut state.limits);
        let mut linker = Linker::new(&engine);
        linker.func_wrap("wasi_snapshot_preview1", "fd_write", fd_write)?;
        let instance = linker.instantiate_and_start(&mut store, &Module::new(&engine, bytes)?)?;
        Ok(Self { store, instance })
    }

    /// Calls `main`, for about `steps` instructions at most.
    ///
    /// # Panics
    /// If the module traps and does not say why.
    pub fn run(&mut self, input: i64, steps: u64) -> WasmRun {
        self.store.set_fuel(steps).expect("fuel is on");
        let main = self.instance.get_func(&self.store, "main").expect("`main` is exported");
        let mut results = vec![Val::I64(0); main.ty(&self.store).results().len()];
        let ending = main.call(&mut self.store, &[Val::I64(input)], &mut results);
        let output =
            String::from_utf8(std::mem::take(&mut self.store.data_mut().output)).expect("it prints UTF-8");
        let result = match ending {
            Ok(()) => Ok(results.first().and_then(Val::i64)),
            Err(error) => Err((self.stop(&error), self.global("trap_line") as usize)),
        };
        WasmRun { output, result }
    }

    /// The size to which the memory has grown.
    pub fn memory_bytes(&self) -> usize {
        self.instance.get_memory(&self.store, "memory").expect("`memory` is exported").data_size(&self.store)
    }

    fn stop(&self, error: &wasmi::Error) -> Stop {
        let (value, length) = (self.global("trap_value"), self.global("trap_length"));
        match (error.as_trap_code(), self.global("trap_kind")) {
            (Some(TrapCode::OutOfFuel), _) => Limit::Steps(0).into(),
            (Some(TrapCode::StackOverflow), 0) => Limit::Depth(0).into(),
            (Some(TrapCode::UnreachableCodeReached), kind @ 1..=6) => match kind {
                1 => Trap::DivisionByZero { dividend: value }.into(),
                2 => Trap::RemainderByZero { dividend: value }.into(),
                3 => Trap::IndexOutOfBounds { index: value, length }.into(),
                4 => Trap::NegativeLength { length: value }.into(),
                5 => Trap::DeadArray.into(),
                _ => Limit::Memory(0).into(),
            },
            (_, kind) => panic!("the module stopped with `{error}`, and a `trap_kind` of {kind}"),
        }
    }

    fn global(&self, name: &str) -> i64 {
        let value = self.instance.get_global(&self.store, name).expect("it is exported").get(&self.store);
        value.i64().or(value.i32().map(i64::from)).expect("it is an integer")
    }
}

/// Writes only the start of a long line, as a pipe may.
fn fd_write(mut caller: Caller<'_, State>, file: u32, request: u32, count: u32, written: u32) -> u32 {
    assert_eq!((file, count), (1, 1));
    let memory = caller.get_export("memory").and_then(Extern::into_memory).expect("`memory` is exported");
    let (memory, state) = memory.data_and_store_mut(&mut caller);
    let word = |at: u32| u32::from_le_bytes(*memory[at as usize..].first_chunk().expect("it is in memory"));
    let (start, length) = (word(request), word(request + 4).min(32));
    state.output.extend(&memory[start as usize..][..length as usize]);
    memory[written as usize..][..4].copy_from_slice(&length.to_le_bytes());
    0
}
