//! Which arrays of a program are surely different, and which of them each function may change.
//!
//! Arrays of different alias classes are never the same array. The classes are dealt into 128 **regions**, so
//! that a set of them is one number. Classes that share a region are taken to alias.

use cranelift_entity::SecondaryMap;
use simp_compiler::{
    analysis::{AliasClass, Shapes},
    ir::{FunctionId, Operand, Operation, Program, Variable},
};

use crate::term::Footprint;

pub(super) struct Regions {
    /// The bit of each variable that holds arrays, and 0 for the others.
    of_variables: SecondaryMap<FunctionId, SecondaryMap<Variable, u128>>,
    pub(super) footprints: SecondaryMap<FunctionId, Footprint>,
    /// The regions in which an array may be dead: it is freed, or comes out of another array.
    mortal: u128,
}

impl Regions {
    pub(super) fn new(program: &Program) -> Option<Self> {
        let shapes = Shapes::infer(program).ok()?;
        let mut regions =
            Self { of_variables: SecondaryMap::new(), footprints: SecondaryMap::new(), mortal: 0 };
        let (mut bits, mut turns) =
            (SecondaryMap::<AliasClass, Option<u128>>::new(), (0..u128::BITS).cycle());
        let mut callers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
        for (id, function) in &program.functions {
            for variable in function.variables.keys().filter(|&it| shapes.of(id, it).element().is_some()) {
                let bit = &mut bits[shapes.class(id, variable)?];
                *bit = bit.or_else(|| Some(1 << turns.next()?));
                regions.of_variables[id][variable] = (*bit)?;
            }
            for instruction in function.laid_out().flat_map(|(_, block)| &block.instructions) {
                let region = |variable: Option<Variable>| regions.of(id, variable?);
                match instruction.operation {
                    Operation::Store { array, .. } => {
                        regions.footprints[id].stores |= region(array.variable())?
                    }
                    Operation::Free { array } => regions.footprints[id].frees |= region(array.variable())?,
                    Operation::Load { .. } => regions.mortal |= region(instruction.destination).unwrap_or(0),
                    Operation::Call { callee, .. } => callers[callee].push(id),
                    _ => {}
                }
            }
            regions.mortal |= regions.footprints[id].frees;
        }
        let mut pending: Vec<_> = program.functions.keys().collect();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                let (old, more) = (regions.footprints[caller], regions.footprints[callee]);
                let new = Footprint { stores: old.stores | more.stores, frees: old.frees | more.frees };
                if new != old {
                    regions.footprints[caller] = new;
                    pending.push(caller);
                }
            }
        }
        Some(regions)
    }

    /// The bit of the region of `variable`, if it holds arrays.
    pub(super) fn of(&self, function: FunctionId, variable: Variable) -> Option<u128> {
        Some(self.of_variables[function][variable]).filter(|&bit| bit != 0)
    }

    pub(super) fn is_always_alive(&self, function: FunctionId, array: Operand) -> bool {
        array.variable().and_then(|array| self.of(function, array)).is_some_and(|bit| bit & self.mortal == 0)
    }
}
