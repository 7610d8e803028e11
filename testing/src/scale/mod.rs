//! Very large programs, which find a compiler's quadratic algorithms: known shapes, and random ones.

mod group;
mod shape;

pub use group::Group;
pub use shape::Shape;
