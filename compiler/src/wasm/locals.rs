//! Where each register lives: in a local that has the name of its variable, if there are enough.
//!
//! Registers that the VM's allocator would put together can share a local. Temporaries do so, and so
//! do the versions of one variable. Engines allow 50,000 locals, and take time for each local in each
//! block, so in a huge function all variables share, and those that still find no local live in memory.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use hashbrown::HashMap;

use crate::{
    Symbol, Symbols,
    analysis::table,
    bytecode::{Function, Instruction, Operand, Register},
    codegen::{assign_registers, tidy_jumps},
};

/// How many locals hold variables. It is also the most parameters that engines allow.
pub(super) const MOST_LOCALS: usize = 1000;

/// The place of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Home {
    Local(u32),
    /// An element of an array that each call of the function allocates.
    Spilled(u32),
}

/// The locals of one function, the parameters first. All are `i64`.
pub(super) struct Locals {
    places: SecondaryMap<Register, u32>,
    names: Vec<String>,
    spilled: u32,
    bounds: Vec<u32>,
}

impl Locals {
    /// Finds homes for the registers of `function`, of which all but temporaries have `names`.
    pub(super) fn new(
        function: &Function,
        mut names: PrimaryMap<Register, Option<Symbol>>,
        symbols: &Symbols,
    ) -> Self {
        let (assigned, _) = assign_registers(function);
        let mut mentioned: Vec<_> = function.parameter_registers().collect();
        for instruction in function.code.values() {
            instruction.for_each_source(|source| mentioned.push(source));
            mentioned.extend(instruction.destination());
        }
        // A temporary that is only on its way to a variable may as well be computed in its place.
        for instruction in function.code.values().rev() {
            if let Instruction::Move { destination, source: Operand::Register(source) } = *instruction
                && assigned[destination] == assigned[source]
            {
                names[source] = names[source].or(names[destination]);
            }
        }
        let share = |keeps_names: bool| {
            let (mut numbers, mut first_names) = (HashMap::new(), Vec::new());
            let mut places = table(function.registers.len());
            for &register in &mentioned {
                let key = (assigned[register], names[register].filter(|_| keeps_names));
                places[register] = *numbers.entry(key).or_insert_with(|| {
                    first_names.push(names[register]);
                    first_names.len() as u32 - 1
                });
            }
            (places, first_names)
        };
        let (places, names) =
            Some(share(true)).filter(|(_, names)| names.len() <= MOST_LOCALS).unwrap_or_else(|| share(false));

        let mut namesakes = HashMap::<Option<Symbol>, u32>::new();
        let distinct = names.iter().take(MOST_LOCALS).map(|&name| {
            let earlier = *namesakes.entry(name).and_modify(|earlier| *earlier += 1).or_default();
            match (name, earlier) {
                (None, _) => format!("%{earlier}"),
                (Some(name), 0) => symbols[name].to_owned(),
                (Some(name), _) => format!("{}.{earlier}", &symbols[name]),
            }
        });
        let spilled = names.len().saturating_sub(MOST_LOCALS) as u32;
        Self { places, names: distinct.collect(), spilled, bounds: Vec::new() }
    }

    /// Drops each move from a home to itself, so that most loops end in a single `br_if`.
    pub(super) fn drop_idle_moves(&self, function: &mut Function) {
        for instruction in function.code.values_mut() {
            if let Instruction::Move { destination, source: Operand::Register(source) } = instruction
                && self.places[*destination] == self.places[*source]
            {
                *source = *destination;
            }
        }
        tidy_jumps(function);
    }

    pub(super) fn home(&self, register: Register) -> Home {
        let place = self.places[register];
        place.checked_sub(MOST_LOCALS as u32).map_or(Home::Local(place), Home::Spilled)
    }

    /// How many homes are in memory.
    pub(super) fn spilled(&self) -> u32 {
        self.spilled
    }

    /// Adds a local that holds no variable.
    pub(super) fn add(&mut self, name: String) -> u32 {
        self.names.push(name);
        self.names.len() as u32 - 1
    }

    /// The local for the bound at `position`, among those that are held at once.
    pub(super) fn for_bound(&mut self, position: usize) -> u32 {
        if position == self.bounds.len() {
            let local = self.add(format!("%bound.{position}"));
            self.bounds.push(local);
        }
        self.bounds[position]
    }

    pub(super) fn into_names(self) -> Vec<String> {
        self.names
    }
}
