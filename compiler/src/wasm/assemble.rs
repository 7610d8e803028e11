//! The sections of a module, around its functions.

use hashbrown::HashMap;
use wasm_encoder::{
    CodeSection, ConstExpr, EntityType, ExportKind, ExportSection, Function, FunctionSection, GlobalSection,
    GlobalType, ImportSection, IndirectNameMap, MemorySection, MemoryType, Module, NameMap, NameSection,
    TypeSection, ValType,
};

use super::runtime::{Definition, Global, Linker};

const MEMORY: &str = "memory";
const PAGE_BYTES: u32 = 1 << 16;

/// The names under which every module exports something other than its main program.
pub(super) fn other_exports() -> impl Iterator<Item = &'static str> {
    exported_globals().map(|(_, name, _)| name).chain([MEMORY])
}

fn exported_globals() -> impl Iterator<Item = (Global, &'static str, ValType)> {
    Global::ALL.into_iter().filter(|&(global, ..)| global != Global::HeapTop)
}

/// All that goes into a module.
pub(super) struct Parts<'a> {
    pub(super) prints: bool,
    pub(super) definitions: &'a [Definition],
    /// The name and the index by which the main program is exported.
    pub(super) main: (&'a str, u32),
    pub(super) heap_start: u32,
}

impl Parts<'_> {
    pub(super) fn assemble(&self) -> Vec<u8> {
        let mut module = Module::new();
        self.declare_functions(&mut module);
        self.declare_state(&mut module);
        let mut code = CodeSection::new();
        for Definition { locals, parameters, code: body, .. } in self.definitions {
            let mut function =
                Function::new_with_locals_types(locals[*parameters..].iter().map(|&(_, ty)| ty));
            function.raw(body.iter().copied()).instructions().end();
            code.function(&function);
        }
        module.section(&code).section(&self.names());
        module.finish()
    }

    fn declare_functions(&self, module: &mut Module) {
        let (mut types, mut known) = (TypeSection::new(), HashMap::new());
        let mut type_of = |parameters: Vec<ValType>, result: Option<ValType>| {
            *known.entry((parameters, result)).or_insert_with_key(|(parameters, result)| {
                types.ty().function(parameters.iter().copied(), *result);
                types.len() - 1
            })
        };
        let fd_write = self.prints.then(|| type_of(vec![ValType::I32; 4], Some(ValType::I32)));
        let mut functions = FunctionSection::new();
        for Definition { locals, parameters, result, .. } in self.definitions {
            functions.function(type_of(locals[..*parameters].iter().map(|&(_, ty)| ty).collect(), *result));
        }
        module.section(&types);
        if let Some(ty) = fd_write {
            module.section(ImportSection::new().import(
                "wasi_snapshot_preview1",
                "fd_write",
                EntityType::Function(ty),
            ));
        }
        module.section(&functions);
    }

    fn declare_state(&self, module: &mut Module) {
        let minimum = (self.heap_start / PAGE_BYTES + 1).into();
        let memory =
            MemoryType { minimum, maximum: None, memory64: false, shared: false, page_size_log2: None };
        let mut globals = GlobalSection::new();
        for (global, _, val_type) in Global::ALL {
            let start = match (global, val_type) {
                (Global::HeapTop, _) => ConstExpr::i64_const(self.heap_start.into()),
                (_, ValType::I64) => ConstExpr::i64_const(0),
                _ => ConstExpr::i32_const(0),
            };
            globals.global(GlobalType { val_type, mutable: true, shared: false }, &start);
        }
        let mut exports = ExportSection::new();
        exports.export(self.main.0, ExportKind::Func, self.main.1).export(MEMORY, ExportKind::Memory, 0);
        for (global, name, _) in exported_globals() {
            exports.export(name, ExportKind::Global, global as u32);
        }
        module.section(MemorySection::new().memory(memory)).section(&globals).section(&exports);
    }

    fn names(&self) -> NameSection {
        let (mut functions, mut locals) = (NameMap::new(), IndirectNameMap::new());
        if self.prints {
            functions.append(Linker::FD_WRITE, "wasi.fd_write");
        }
        for (index, definition) in (self.prints.into()..).zip(self.definitions) {
            functions.append(index, abridged(&definition.name));
            locals.append(index, &name_map(definition.locals.iter().map(|(name, _)| name.as_str())));
        }
        let mut section = NameSection::new();
        section.functions(&functions);
        section.locals(&locals);
        section.globals(&name_map(Global::ALL.into_iter().map(|(_, name, _)| name)));
        section
    }
}

fn name_map<'a>(names: impl Iterator<Item = &'a str>) -> NameMap {
    let mut map = NameMap::new();
    (0..).zip(names).for_each(|(index, name)| map.append(index, abridged(name)));
    map
}

/// The most bytes that engines read of a name.
pub(super) const LONGEST_NAME: usize = 100_000;

fn abridged(name: &str) -> &str {
    &name[..name.floor_char_boundary(LONGEST_NAME)]
}
