//! The names by which people choose among the values of an enum.

use simp_compiler::{ir::Nodes, lower::Munch, ssa::Flavour};
use simp_vm::PhiReading;

/// An enum whose values a person chooses by name, on a command line or in a menu.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Each value, with its name and one line on what it means.
    const ALL: &'static [(Self, &'static str, &'static str)];

    /// The value with this name.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|choice| choice.1 == name).map(|choice| choice.0)
    }

    /// Its name.
    fn name(self) -> &'static str {
        Self::ALL.iter().find(|choice| choice.0 == self).expect("every value is listed").1
    }
}

/// Declares an enum that is a [`Choice`]. The comment on each value is also its line of help.
#[macro_export]
macro_rules! choices {
    ($(#[$attribute:meta])* $visibility:vis enum $type:ident {
        $(#[doc = $help:literal] $(#[$default:ident])? $value:ident = $name:literal,)*
    }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        #[non_exhaustive]
        $visibility enum $type {
            $(#[doc = $help] $(#[$default])? $value,)*
        }

        impl $crate::Choice for $type {
            const ALL: &'static [(Self, &'static str, &'static str)] =
                &[$((Self::$value, $name, $help.trim_ascii())),*];
        }
    };
}

impl Choice for Munch {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Direct, "direct", "Operands are used in place, and results go straight to their destination"),
        (Self::V2, "v2", "Operands are used in place, and results go through a temporary"),
        (Self::V1, "v1", "Every operand is first moved to a temporary"),
    ];
}

impl Choice for Flavour {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Maximal, "maximal", "For every variable, in every block but the first"),
        (Self::Minimal, "minimal", "At the iterated dominance frontier of a variable's assignments"),
        (Self::SemiPruned, "semi-pruned", "As minimal, for variables that some block reads before assigning"),
        (Self::Pruned, "pruned", "As minimal, where the variable is live"),
    ];
}

impl Choice for Nodes {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Blocks, "blocks", "A basic block, named by its first label"),
        (Self::Instructions, "instructions", "A single instruction"),
    ];
}

impl Choice for PhiReading {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Parallel, "parallel", "All the φs at a label read before any of them writes"),
        (
            Self::Sequential,
            "sequential",
            "Each φ sees what those before it wrote; warns where that makes a difference",
        ),
    ];
}
