//! Runs passes over a program, and keeps what they share up to date.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{
    table::{Pass, Scope},
    tidy::tidy,
    tools::{Analyses, Budget, Changed},
};
use crate::{
    analysis::{Effects, Memory},
    ir::{Function, FunctionId, Program},
};

/// What one run of a pass did.
#[derive(Clone, Copy, Debug)]
pub struct Report {
    /// The name of the pass.
    pub name: &'static str,
    /// Whether it changed the program.
    pub changed: bool,
}

/// Runs `passes` in order on `program`, which is in SSA form, and calls `observe` after each.
/// Stops at the first error of `observe`.
pub fn run<E>(
    program: &mut Program,
    passes: &[&'static Pass],
    mut observe: impl FnMut(Report, &Program) -> Result<(), E>,
) -> Result<(), E> {
    if passes.is_empty() {
        return Ok(());
    }
    let analyses = program.functions.values_mut().map(prepare).collect();
    let budget = &Budget::of(program);
    let mut driver = Driver { program, analyses, budget, idle: SecondaryMap::new(), effects: None };
    for &pass in passes {
        let changed = driver.run(pass);
        observe(Report { name: pass.name, changed }, driver.program)?;
    }
    Ok(())
}

/// Drops what only a listing of the unoptimized code needs, and the blocks that cannot be reached.
fn prepare(function: &mut Function) -> Analyses {
    function.release_result();
    function.blocks.values_mut().for_each(|block| block.keeps_goto = false);
    Analyses::of_graph(function.reachable_graph())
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
    fn run(&mut self, pass: &'static Pass) -> bool {
        let budget = self.budget;
        match pass.scope {
            Scope::Function(run) => self.run_on_each(pass, |function, analyses, _| run(function, analyses)),
            Scope::Recursion(run) => self.run_on_each(pass, run),
            Scope::Copying(run) => {
                self.run_on_each(pass, |function, analyses, _| run(function, analyses, budget))
            }
            Scope::Memory(run) => self.run_with_memory(pass, run),
            Scope::CopyingWithMemory(run) => self
                .run_with_memory(pass, |function, analyses, memory| run(function, analyses, memory, budget)),
            Scope::Program(run) => {
                let changed = run(self.program, &self.analyses, budget);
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
        run: impl Fn(&mut Function, &Analyses, Memory) -> Changed,
    ) -> bool {
        let variables = self.program.functions.values().map(|function| function.variables.count()).sum();
        let still_true = self.effects.take().filter(|&(_, known)| known == variables);
        let effects = still_true.map_or_else(|| Effects::new(self.program), |(effects, _)| effects);
        let changed =
            self.run_on_each(pass, |function, analyses, id| run(function, analyses, effects.within(id)));
        self.effects = Some((effects, variables));
        changed
    }

    fn run_on_each(
        &mut self,
        pass: &'static Pass,
        run: impl Fn(&mut Function, &Analyses, FunctionId) -> Changed,
    ) -> bool {
        let mut changed = false;
        for (id, function) in &mut self.program.functions {
            let idle = &mut self.idle[id];
            if function.is_over_budget || idle.iter().any(|&other| std::ptr::eq(other, pass)) {
                continue;
            }
            let change = run(function, &self.analyses[id], id);
            if change == Changed::Nothing {
                idle.push(pass);
            } else {
                idle.clear();
                changed = true;
            }
            if change == Changed::Untidy {
                tidy(function, &Analyses::default(), self.budget);
            }
            if change >= Changed::Graph {
                self.analyses[id] = Analyses::default();
            }
        }
        changed
    }
}
