//! Which arrays an instruction may change, calls included.
//!
//! Arrays of different alias classes are never the same array. The classes are dealt into 64 regions,
//! so that a set of them is one word; classes that share a region are taken to alias.

use std::ops::BitOrAssign;

use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};

use super::{AliasClass, Shapes};
use crate::{
    analysis::Groups,
    ir::{Block, FunctionId, Operand, Operation, Program, Variable},
};

/// One thing about the arrays of one region that can change: their elements, or whether they are alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Location(u32);
entity_impl!(Location, "location");

const REGIONS: u32 = 64;

/// A set of locations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Locations(u128);

impl Locations {
    /// Whether `location` is in the set.
    pub(crate) fn contains(self, location: Location) -> bool {
        self.0 & Self::from(location).0 != 0
    }

    /// Adds `others`, and tells whether any was new.
    pub(crate) fn grow(&mut self, others: Self) -> bool {
        let before = *self;
        *self |= others;
        *self != before
    }

    /// The members that are not among `others`.
    pub(crate) fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    /// The members.
    pub(crate) fn iter(mut self) -> impl Iterator<Item = Location> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| Location(self.0.trailing_zeros()))?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

impl From<Location> for Locations {
    fn from(location: Location) -> Self {
        Self(1 << location.0)
    }
}

impl BitOrAssign for Locations {
    fn bitor_assign(&mut self, others: Self) {
        self.0 |= others.0;
    }
}

/// The regions of a program's arrays, and what each function may change.
#[derive(Debug, Default)]
pub(crate) struct Effects {
    /// Absent if the program reads no array, or has no shapes: then there is one region.
    shapes: Option<Shapes>,
    regions: SecondaryMap<AliasClass, Option<u8>>,
    of_functions: SecondaryMap<FunctionId, Locations>,
    /// The lives of the regions in which an array may be dead.
    mortal: Locations,
    reads_arrays: bool,
}

impl Effects {
    /// Analyses `program`. The result stays true under any pass that adds no variable.
    pub(crate) fn new(program: &Program) -> Self {
        let operations = || {
            program
                .functions
                .iter()
                .flat_map(|(id, function)| function.instructions().map(move |each| (id, each)))
        };
        if !operations()
            .any(|(_, each)| matches!(each.operation, Operation::Load { .. } | Operation::Length { .. }))
        {
            return Self::default();
        }
        let mut effects = Self { shapes: Shapes::infer(program).ok(), reads_arrays: true, ..Self::default() };
        // Region 0 is left to the classes that nothing allocates, whose arrays are all dead.
        let mut next_region = (1..REGIONS as u8).cycle();
        for (id, instruction) in operations() {
            if let (Operation::Allocate { .. }, Some(array)) =
                (&instruction.operation, instruction.destination)
                && let Some(class) = effects.shapes.as_ref().and_then(|shapes| shapes.class(id, array))
            {
                effects.regions[class] = effects.regions[class].or_else(|| next_region.next());
            }
        }

        let mut calls = Vec::new();
        for (id, instruction) in operations() {
            let memory = effects.within(id);
            let (changed, mut mortal) = (memory.changed_by(&instruction.operation), Locations::default());
            match (&instruction.operation, instruction.destination) {
                (&Operation::Call { callee, .. }, _) => calls.push((callee, id)),
                (&Operation::Free { array }, _) => mortal = memory.life(array).into(),
                // An array that comes out of another may be one that was never assigned.
                (Operation::Load { .. }, Some(element)) if memory.may_be_array(element) => {
                    mortal = memory.life(element.into()).into();
                }
                _ => {}
            }
            effects.of_functions[id] |= changed;
            effects.mortal |= mortal;
        }
        let callers = Groups::new(program.functions.len(), calls.iter().copied());
        let mut worklist: Vec<FunctionId> = program.functions.keys().collect();
        while let Some(callee) = worklist.pop() {
            let changed = effects.of_functions[callee];
            worklist
                .extend(callers[callee].iter().filter(|&&caller| effects.of_functions[caller].grow(changed)));
        }
        effects
    }

    /// The effects as one function sees them.
    pub(crate) fn within(&self, function: FunctionId) -> Memory<'_> {
        Memory { effects: self, function }
    }
}

/// Answers questions about the arrays of one function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory<'a> {
    effects: &'a Effects,
    function: FunctionId,
}

impl Memory<'_> {
    /// Whether any function reads an array. If none does, nothing else need be asked.
    pub(crate) fn is_read(self) -> bool {
        self.effects.reads_arrays
    }

    /// What a load from `array` depends on.
    pub(crate) fn elements(self, array: Operand) -> Location {
        let shapes = self.effects.shapes.as_ref();
        let class = shapes.and_then(|shapes| shapes.class(self.function, array.variable()?));
        Location(class.and_then(|class| self.effects.regions[class]).map_or(0, u32::from))
    }

    /// What the length of `array` depends on.
    pub(crate) fn life(self, array: Operand) -> Location {
        Location::new(self.elements(array).index() + REGIONS as usize)
    }

    /// Whether `array` is surely alive, whenever it is used.
    pub(crate) fn is_always_alive(self, array: Operand) -> bool {
        !self.effects.mortal.contains(self.life(array))
    }

    /// What `operation` may change.
    pub(crate) fn changed_by(self, operation: &Operation) -> Locations {
        match *operation {
            Operation::Store { array, .. } => self.elements(array).into(),
            Operation::Free { array } => Locations(1 << self.elements(array).0 | 1 << self.life(array).0),
            Operation::Call { callee, .. } => self.effects.of_functions[callee],
            _ => Locations::default(),
        }
    }

    /// What the instructions of `block` may change.
    pub(crate) fn changed_in(self, block: &Block) -> Locations {
        let mut changed = Locations::default();
        block.instructions.iter().for_each(|instruction| changed |= self.changed_by(&instruction.operation));
        changed
    }

    /// Whether `operation` does the same each time that it runs on the same operands, while nothing
    /// changes but `changed`. It may trap, but then it does so the first time.
    pub(crate) fn is_repeatable(self, operation: &Operation, changed: Locations) -> bool {
        match *operation {
            Operation::Copy { .. } | Operation::Binary { .. } => true,
            Operation::Load { array, .. } => !changed.contains(self.elements(array)),
            Operation::Length { array } => !changed.contains(self.life(array)),
            _ => false,
        }
    }

    fn may_be_array(self, variable: Variable) -> bool {
        self.effects
            .shapes
            .as_ref()
            .is_none_or(|shapes| shapes.of(self.function, variable).element().is_some())
    }
}
