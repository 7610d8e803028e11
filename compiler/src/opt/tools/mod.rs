//! What passes share. Nothing here is a pass, or calls one.

mod analyses;
mod budget;
mod duplicate;
mod inner_loops;
mod remarks;
mod repair;
mod substitution;

pub(super) use analyses::{Analyses, Changed};
pub(super) use budget::{Budget, Share};
pub(super) use duplicate::Duplicates;
pub(super) use inner_loops::{InnerLoop, choose};
pub(super) use remarks::Remarks;
pub(super) use substitution::Substitution;
