//! Variables, and the names from which their printed names are made.

use cranelift_entity::{Keys, PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};
use hashbrown::HashMap;

use crate::Symbol;

/// A variable of one function. In SSA form, each version is a variable of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);
entity_impl!(Variable, "v");

/// What a variable is called, without its version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    /// A name from the source.
    Written(Symbol),
    /// A temporary: 0 is `t`, 1 is `t1`, and so on.
    Temporary(u32),
    /// The register `rret`.
    ///
    /// Inside the compiler it has versions and φs like any variable, so that no pass needs a special
    /// case. Listings hide both, which is right while no two versions are live at once. Whatever may
    /// change that calls [`super::Function::release_result`] first.
    Result,
}

/// The variable from which a pass made another, so that a value can be followed through copies of its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parent {
    /// The inlined function that has it. Without one, it is of the same function.
    pub callee: Option<Symbol>,
    /// The variable.
    pub variable: Variable,
}

/// The variables of one function.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    names: PrimaryMap<Variable, (Name, Option<u32>)>,
    next_version: HashMap<Name, u32>,
    parents: SecondaryMap<Variable, (PackedOption<Symbol>, PackedOption<Variable>)>,
}

impl Variables {
    /// Adds a variable with no version.
    pub fn add(&mut self, name: Name) -> Variable {
        self.names.push((name, None))
    }

    /// Adds the next version of `name`, counting from 0.
    pub fn add_version(&mut self, name: Name) -> Variable {
        let version = self.take_version(name);
        self.names.push((name, Some(version)))
    }

    /// Adds the next version of the name of `variable`, which is its [parent](Self::parent).
    pub fn add_version_of(&mut self, variable: Variable) -> Variable {
        let version = self.add_version(self.name(variable));
        self.parents[version] = (None.into(), variable.into());
        version
    }

    /// Adds a copy of one of the `variables` of the function `callee`, which is being inlined.
    pub(crate) fn add_inlined(&mut self, callee: Symbol, variables: &Self, variable: Variable) -> Variable {
        let copy = self.add_version(variables.name(variable));
        self.parents[copy] = (callee.into(), variable.into());
        copy
    }

    /// Makes `variable` the next version of `name`.
    pub fn rename(&mut self, variable: Variable, name: Name) {
        self.names[variable] = (name, Some(self.take_version(name)));
    }

    /// Forgets all but the first `count` variables.
    pub(crate) fn truncate(&mut self, count: usize) {
        let mut names = Vec::from(std::mem::take(&mut self.names));
        names.truncate(count);
        self.names = names.into();
        self.parents.resize(count);
    }

    fn take_version(&mut self, name: Name) -> u32 {
        let next = self.next_version.entry(name).or_default();
        *next += 1;
        *next - 1
    }

    /// The name of `variable`.
    pub fn name(&self, variable: Variable) -> Name {
        self.names[variable].0
    }

    /// The version of `variable`, if it has one.
    pub fn version(&self, variable: Variable) -> Option<u32> {
        self.names[variable].1
    }

    /// What `variable` was made from, unless it is as SSA form was built, or is wholly new.
    pub fn parent(&self, variable: Variable) -> Option<Parent> {
        let (callee, parent) = self.parents[variable];
        Some(Parent { callee: callee.expand(), variable: parent.expand()? })
    }

    /// Whether `variable` is `rret`, or a version of it.
    pub fn is_result(&self, variable: Variable) -> bool {
        self.name(variable) == Name::Result
    }

    /// Every variable that was ever added, in that order.
    pub fn keys(&self) -> Keys<Variable> {
        self.names.keys()
    }

    /// A side table with a default entry for every variable.
    pub(crate) fn table<V: Clone + Default>(&self) -> SecondaryMap<Variable, V> {
        super::table(self.count())
    }

    /// How many variables were ever added.
    pub fn count(&self) -> usize {
        self.names.len()
    }
}
