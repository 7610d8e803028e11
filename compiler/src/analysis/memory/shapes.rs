//! Which values are numbers and which are arrays, found by unification (Steensgaard, 1996).
//!
//! PA is untyped, but the VM keeps no tags, so each value must have one shape. Values that can flow
//! into one another share a class, and an array's class points to the class of its elements. The
//! same classes answer alias queries: arrays of different classes are never the same array.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use crate::ir::{FunctionId, Variable};

/// What a value is: a number, an array of numbers, an array of such arrays, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Shape {
    /// An int or a bool.
    Number,
    /// An array.
    Array {
        /// How many more levels of arrays lie between this one and the numbers.
        nesting: u32,
        /// How the innermost arrays store their numbers.
        width: Width,
    },
}

/// How an array stores numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Width {
    /// In 64 bits each.
    Word,
    /// In one byte each, because nothing outside 0 to 255 is ever stored.
    Byte,
}

impl Shape {
    /// The shape of the elements, if this is an array.
    pub fn element(self) -> Option<Self> {
        match self {
            Self::Number => None,
            Self::Array { nesting: 0, .. } => Some(Self::Number),
            Self::Array { nesting, width } => Some(Self::Array { nesting: nesting - 1, width }),
        }
    }
}

/// A set of values that can flow into one another.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AliasClass(u32);
entity_impl!(AliasClass, "class");

/// The shape and alias class of every variable of a program.
#[derive(Clone, Debug)]
pub struct Shapes {
    pub(super) numbering: Numbering,
    pub(super) roots: PrimaryMap<AliasClass, AliasClass>,
    pub(super) shapes: SecondaryMap<AliasClass, Option<Shape>>,
}

impl Shapes {
    /// The class of `variable`. Variables added since inference have none.
    pub fn class(&self, function: FunctionId, variable: Variable) -> Option<AliasClass> {
        self.numbering
            .knows(function, variable)
            .then(|| self.roots[self.numbering.variable(function, variable)])
    }

    /// The shape of `variable`.
    pub fn of(&self, function: FunctionId, variable: Variable) -> Shape {
        self.of_class(self.numbering.variable(function, variable))
    }

    /// The shape of what `function` returns.
    pub fn of_result(&self, function: FunctionId) -> Shape {
        self.of_class(self.numbering.result(function))
    }

    fn of_class(&self, class: AliasClass) -> Shape {
        self.shapes[self.roots[class]].unwrap_or(Shape::Number)
    }
}

/// Gives each function a run of classes: one for its result, then one for each variable.
#[derive(Clone, Debug)]
pub(super) struct Numbering(pub(super) PrimaryMap<FunctionId, std::ops::Range<usize>>);

impl Numbering {
    pub(super) fn result(&self, function: FunctionId) -> AliasClass {
        AliasClass::new(self.0[function].start)
    }

    pub(super) fn variable(&self, function: FunctionId, variable: Variable) -> AliasClass {
        AliasClass::new(self.0[function].start + 1 + variable.index())
    }

    fn knows(&self, function: FunctionId, variable: Variable) -> bool {
        self.0.get(function).is_some_and(|classes| variable.index() + 1 < classes.len())
    }
}
