//! From the units of one module to Cranelift's IR, with what the run has learnt so far.

mod globals;

use std::cell::OnceCell;

use cranelift_entity::PrimaryMap;
pub(crate) use globals::{Array, Globals};
use hashbrown::HashMap;
use simp_compiler::bytecode::{BasicBlock, FunctionIndex, Instruction, Operand, Register, Verified};
use simp_runtime::NoNativeCode;

use crate::{
    analysis::{Outline, Ranges, Unit},
    backend::Backend,
    kernels::VectorLoops,
    translate::{Linkage, Target, Terms, Translation, translate},
};

/// Registers beyond this many cost Cranelift time and memory in every block that they live through…
const FEW_REGISTERS: usize = 16;
/// …as much as one instruction does for this many blocks.
const BLOCKS_AN_INSTRUCTION: usize = 32;
/// The greatest [weight](Outlines::weight) that is compiled.
const HEAVIEST: usize = 1 << 18;
/// After the guards of this many loops have failed, a function gets none. That bounds how often it is compiled.
const MOST_FAILURES: usize = 4;

/// The outlines of a module's functions, each made when it is first needed.
pub(crate) struct Outlines<'a> {
    module: &'a Verified,
    made: PrimaryMap<FunctionIndex, OnceCell<Box<Outline<'a>>>>,
    ranges: PrimaryMap<FunctionIndex, OnceCell<Box<Ranges>>>,
    /// Whether any function but the main program has a `free`.
    calls_may_free: OnceCell<bool>,
    globals: OnceCell<Globals>,
}

impl<'a> Outlines<'a> {
    pub(crate) fn new(module: &'a Verified) -> Self {
        Self {
            module,
            made: module.functions.keys().map(|_| OnceCell::new()).collect(),
            ranges: module.functions.keys().map(|_| OnceCell::new()).collect(),
            calls_may_free: OnceCell::new(),
            globals: OnceCell::new(),
        }
    }

    pub(crate) fn of(&self, function: FunctionIndex) -> &Outline<'a> {
        self.made[function].get_or_init(|| Outline::of(&self.module.functions[function]).into())
    }

    pub(crate) fn calls_may_free(&self) -> bool {
        let callees = self.module.functions.values().take(self.module.functions.len() - 1);
        let mut code = callees.flat_map(|callee| callee.code.values());
        *self.calls_may_free.get_or_init(|| code.any(|it| matches!(it, Instruction::Free { .. })))
    }

    pub(crate) fn globals(&self) -> &Globals {
        self.globals.get_or_init(|| Globals::of(self.module, self.of(self.module.main())))
    }

    fn ranges(&self, function: FunctionIndex) -> &Ranges {
        self.ranges[function].get_or_init(|| Ranges::of(self.of(function), self.calls_may_free()).into())
    }

    pub(crate) fn can_translate(&self, unit: Unit) -> bool {
        self.weight(unit) <= HEAVIEST
    }

    /// The time that compiling `unit` takes, as a number of additions.
    pub(crate) fn effort(&self, unit: Unit) -> usize {
        let outline = self.of(unit.function);
        self.weight(unit) + 2 * outline.instructions(outline.blocks(unit.only)).map(blocks_of).sum::<usize>()
    }

    /// The memory that compiling `unit` takes, as a number of ordinary instructions.
    pub(crate) fn weight(&self, unit: Unit) -> usize {
        let outline = self.of(unit.function);
        let blocks = outline.blocks(unit.only);
        // An exit stores each register. There is one for each edge that leaves, and for each loop's guards.
        let exits = |block| {
            let leaving = outline.successors(block).filter(|&successor| !blocks.contains(successor));
            leaving.count() + usize::from(outline.loop_at(block).is_some())
        };
        let lived_through = outline.instructions(blocks).map(blocks_of).sum::<usize>()
            + BLOCKS_AN_INSTRUCTION * blocks.iter().map(exits).sum::<usize>();
        let many_registers = outline.mentioned(blocks).len().saturating_sub(FEW_REGISTERS);
        outline.size(blocks) + many_registers.saturating_mul(lived_through) / BLOCKS_AN_INSTRUCTION
    }
}

/// About how many of Cranelift's blocks an instruction adds.
fn blocks_of(instruction: &Instruction) -> usize {
    match instruction {
        Instruction::Binary { operator, right: Operand::Register(_), .. } if operator.is_division() => 5,
        Instruction::Move { .. } | Instruction::Select { .. } | Instruction::Binary { .. } => 0,
        _ => 1,
    }
}

pub(crate) struct Compiler {
    main: FunctionIndex,
    counts: bool,
    backend: Option<Box<Backend>>,
    /// The headers of the loops whose guards have failed.
    distrusted: HashMap<FunctionIndex, Vec<BasicBlock>>,
    /// What [`Linkage::recalls`] is to be.
    pub(crate) recalls: Option<i64>,
    /// The arrays of the globals that the run has seen.
    pub(crate) arrays: HashMap<Register, Array>,
    pub(crate) vectors: VectorLoops,
}

impl Compiler {
    /// This costs nothing until something is compiled.
    pub(crate) fn new(main: FunctionIndex, counts: bool) -> Self {
        Self {
            main,
            counts,
            backend: None,
            distrusted: HashMap::new(),
            recalls: None,
            arrays: HashMap::new(),
            vectors: VectorLoops::default(),
        }
    }

    pub(crate) fn backend(&mut self) -> Result<&mut Backend, NoNativeCode> {
        let backend = self.backend.take().map_or_else(|| Backend::new().map(Box::new), Ok)?;
        Ok(self.backend.insert(backend))
    }

    pub(crate) fn distrust(&mut self, function: FunctionIndex, header: BasicBlock) {
        self.distrusted.entry(function).or_default().push(header);
    }

    pub(crate) fn translate(
        &mut self,
        outlines: &Outlines<'_>,
        unit: Unit,
        first_exit: usize,
        is_frugal: bool,
        is_compiled: &dyn Fn(FunctionIndex) -> bool,
    ) -> Result<Translation, NoNativeCode> {
        if !outlines.can_translate(unit) {
            return Err(NoNativeCode::TooLarge);
        }
        let failed = self.distrusted.get(&unit.function).cloned().unwrap_or_default();
        let may_guard = &|header| failed.len() < MOST_FAILURES && !failed.contains(&header);
        let ranges = outlines.ranges(unit.function);
        let arrays = self.arrays.clone();
        let terms = Terms {
            ranges,
            main: self.main,
            calls_may_free: outlines.calls_may_free(),
            counts: self.counts,
            first_exit,
            is_frugal,
            linkage: &Linkage {
                is_compiled,
                recalls: self.recalls,
                globals: outlines.globals(),
                arrays: &arrays,
            },
            may_guard,
        };
        let target = Target::of(self.backend()?.isa());
        Ok(translate(target, outlines.of(unit.function), unit, &terms, &mut self.vectors))
    }
}
