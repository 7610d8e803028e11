//! Runs passes over a program, and keeps what they share up to date.

use std::mem;

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{
    remark::{Equality, Record},
    table::{Pass, Scope},
    tidy::tidy,
    tools::{Analyses, Budget, Changed, Remarks, Substitution},
};
use crate::{
    analysis::{Effects, Memory},
    ir::{Function, FunctionId, Operand, Operation, Program},
};

/// What one run of a pass did.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    /// The name of the pass.
    pub name: &'static str,
    /// Whether it changed the program.
    pub changed: bool,
    /// If it did, and the run is [recorded](run_recorded): what it was given, and its remarks.
    pub record: Option<Record<'a>>,
}

/// Runs `passes` in order on `program`, which is in SSA form, and calls `observe` after each.
/// Stops at the first error of `observe`.
pub fn run<E>(
    program: &mut Program,
    passes: &[&'static Pass],
    observe: impl FnMut(Report, &Program) -> Result<(), E>,
) -> Result<(), E> {
    drive(program, passes, false, observe)
}

/// As [`run`], with a [`Record`] of each pass that changes the program. That costs a copy of it for each.
pub fn run_recorded<E>(
    program: &mut Program,
    passes: &[&'static Pass],
    observe: impl FnMut(Report, &Program) -> Result<(), E>,
) -> Result<(), E> {
    drive(program, passes, true, observe)
}

fn drive<E>(
    program: &mut Program,
    passes: &[&'static Pass],
    is_recorded: bool,
    mut observe: impl FnMut(Report, &Program) -> Result<(), E>,
) -> Result<(), E> {
    if passes.is_empty() {
        return Ok(());
    }
    let analyses = program.functions.values_mut().map(prepare).collect();
    let budget = &Budget::of(program);
    let mut before = is_recorded.then(|| program.clone());
    let mut driver = Driver { program, analyses, budget, idle: SecondaryMap::new(), effects: None };
    for &pass in passes {
        let mut remarks = Remarks::new(is_recorded);
        let changed = driver.run(pass, &mut remarks);
        let given = before.as_mut().filter(|_| changed).map(|it| mem::replace(it, driver.program.clone()));
        let record = given.as_ref().map(|before| Record { before, remarks: remarks.list() });
        observe(Report { name: pass.name, changed, record }, driver.program)?;
    }
    Ok(())
}

/// Drops what only a listing of the unoptimized code needs, and the blocks that cannot be reached.
fn prepare(function: &mut Function) -> Analyses {
    join_constant_results(function);
    function.release_result();
    function.blocks.values_mut().for_each(|block| block.keeps_goto = false);
    Analyses::of_graph(function.reachable_graph())
}

/// A listing hides the φs of `rret`, and needs `rret <- 0` on each way in. From here on the φ says that itself.
fn join_constant_results(function: &mut Function) {
    let mut phis = function.laid_out().flat_map(|(_, block)| &block.phis);
    if !phis.any(|phi| function.variables.is_result(phi.destination)) {
        return;
    }
    drop(phis);
    let mut substitution = Substitution::default();
    for instruction in function.instructions() {
        if let Operation::Copy { source: source @ Operand::Constant(_) } = instruction.operation
            && let Some(version) = instruction.destination.filter(|&it| function.variables.is_result(it))
        {
            substitution.replace(version, source, Equality::Copy);
        }
    }
    substitution.apply(function, &mut Remarks::unheard());
}

struct Driver<'a> {
    program: &'a mut Program,
    analyses: PrimaryMap<FunctionId, Analyses>,
    budget: &'a Budget,
    /// For each function, the passes that found nothing to do in it as it now is.
    idle: SecondaryMap<FunctionId, Vec<&'static Pass>>,
    /// The effects, with how many variables the program had when they were found.
    effects: Option<(Effects, usize)>,
}

impl Driver<'_> {
    fn run(&mut self, pass: &'static Pass, remarks: &mut Remarks) -> bool {
        let budget = self.budget;
        match pass.scope {
            Scope::Function(run) => self.run_on_each(pass, remarks, |function, analyses, _, remarks| {
                run(function, analyses, remarks)
            }),
            Scope::Recursion(run) => self.run_on_each(pass, remarks, run),
            Scope::Copying(run) => self.run_on_each(pass, remarks, |function, analyses, _, remarks| {
                run(function, analyses, budget, remarks)
            }),
            Scope::Memory(run) => self.run_with_memory(pass, remarks, run),
            Scope::CopyingWithMemory(run) => {
                self.run_with_memory(pass, remarks, |function, analyses, memory, remarks| {
                    run(function, analyses, memory, budget, remarks)
                })
            }
            Scope::Program(run) => {
                let changed = run(self.program, &self.analyses, budget, remarks);
                if changed {
                    self.analyses = self.program.functions.keys().map(|_| Analyses::default()).collect();
                    (self.idle, self.effects) = Default::default();
                }
                changed
            }
        }
    }

    fn run_with_memory(
        &mut self,
        pass: &'static Pass,
        remarks: &mut Remarks,
        run: impl Fn(&mut Function, &Analyses, Memory, &mut Remarks) -> Changed,
    ) -> bool {
        let variables = self.program.functions.values().map(|function| function.variables.count()).sum();
        let still_true = self.effects.take().filter(|&(_, known)| known == variables);
        let effects = still_true.map_or_else(|| Effects::new(self.program), |(effects, _)| effects);
        let changed = self.run_on_each(pass, remarks, |function, analyses, id, remarks| {
            run(function, analyses, effects.within(id), remarks)
        });
        self.effects = Some((effects, variables));
        changed
    }

    fn run_on_each(
        &mut self,
        pass: &'static Pass,
        remarks: &mut Remarks,
        run: impl Fn(&mut Function, &Analyses, FunctionId, &mut Remarks) -> Changed,
    ) -> bool {
        let mut changed = false;
        for (id, function) in &mut self.program.functions {
            let idle = &mut self.idle[id];
            if function.is_over_budget || idle.iter().any(|&other| std::ptr::eq(other, pass)) {
                continue;
            }
            let change = run(function, &self.analyses[id], id, remarks.about(id));
            if change == Changed::Nothing {
                idle.push(pass);
            } else {
                idle.clear();
                changed = true;
            }
            if change == Changed::Untidy {
                tidy(function, &Analyses::default(), self.budget, remarks);
            }
            if change >= Changed::Graph {
                self.analyses[id] = Analyses::default();
            }
        }
        changed
    }
}
