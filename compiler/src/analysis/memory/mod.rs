//! Arrays: which values are arrays, which of them may be the same, and what may change them.

mod copies;
mod effects;
mod shapes;
mod unify;

pub(crate) use effects::{Effects, Location, Locations, Memory};
pub use shapes::{AliasClass, Shape, Shapes, Width};
