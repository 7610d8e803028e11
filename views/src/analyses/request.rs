//! Which analysis is wanted, and in what form.

use std::{io, num::NonZeroUsize};

use simp_compiler::{
    ir::Nodes,
    pipeline::{Language, Stage},
};

use crate::Format;

crate::choices! {
    /// An analysis of a program.
    pub enum Analysis {
        /// The successors of each node
        Cfg = "cfg",
        /// Dominators
        Dom = "dom",
        /// Dominance frontiers
        Df = "df",
        /// The variables whose iterated frontier has each node
        PhiSites = "phi-sites",
        /// The walk that gives variables their versions, with its stacks
        Renaming = "renaming",
        /// Live variables
        Liveness = "liveness",
        /// Available expressions
        Available = "available",
        /// Anticipable expressions
        Anticipable = "anticipable",
        /// Reaching definitions
        Reaching = "reaching",
        /// The constants that each of three analyses finds
        Constants = "constants",
        /// The sign of each variable
        Signs = "signs",
        /// The interval in which each value lies
        Ranges = "ranges",
        /// Natural loops, and how they nest
        Loops = "loops",
        /// The variables that cannot share a register
        Interference = "interference",
        /// Registers by graph colouring, and what spills
        Colouring = "colouring",
    }
}

/// An analysis and its options. Start from [`Request::new`], and set the fields that should differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The analysis.
    pub analysis: Analysis,
    /// What a node of the flow graph is.
    pub nodes: Nodes,
    /// The form in which it is written.
    pub format: Format,
    /// Whether each round of a fixed point is shown too.
    pub iterations: bool,
    /// The stage that is analysed, if it is not the PA.
    pub stage: Option<Stage>,
    /// The only function that is shown, by its key in JSON: `main` is the main program.
    pub function: Option<String>,
    /// How many colours `colouring` may use, if not as many as it takes.
    pub registers: Option<NonZeroUsize>,
    /// Whether a picture has only labels in its nodes, and is made to fit a slide.
    pub compact: bool,
}

/// Why something of an accepted program cannot be shown.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ShowError {
    /// What was asked for does not suit the program, or itself. The text says what would.
    #[error("{0}")]
    Unsuitable(String),
    /// It would be too large. The text says what would be smaller.
    #[error("{0}")]
    TooLarge(String),
    /// The writer failed.
    #[error(transparent)]
    Output(#[from] io::Error),
}

impl Analysis {
    /// The languages whose programs have it.
    pub fn languages(self) -> &'static [Language] {
        match self {
            Self::Renaming => &[Language::Simp, Language::Pa],
            _ if self.needs_only_edges() => &[Language::Simp, Language::Pa, Language::Ssa, Language::Graph],
            _ => Language::ALL,
        }
    }

    /// Whether it looks at the flow graph alone, and so works on a bare graph and on broken SSA.
    pub(super) fn needs_only_edges(self) -> bool {
        matches!(self, Self::Cfg | Self::Dom | Self::Df | Self::Loops)
    }

    /// Whether it can be drawn, in a format that [is a picture](Format::is_picture).
    pub fn is_graph(self) -> bool {
        matches!(self, Self::Cfg | Self::Dom | Self::Interference | Self::Colouring)
    }
}

impl Request {
    /// `analysis` of the basic blocks of the PA, as an aligned table.
    pub fn new(analysis: Analysis) -> Self {
        Self {
            analysis,
            nodes: Nodes::Blocks,
            format: Format::Text,
            iterations: false,
            stage: None,
            function: None,
            registers: None,
            compact: false,
        }
    }

    /// Refuses options that the analysis cannot obey.
    pub fn check(&self) -> Result<(), ShowError> {
        let is_drawn = self.format.is_picture();
        let fault = match self.analysis {
            analysis if is_drawn && !analysis.is_graph() => {
                "only `cfg`, `dom`, `interference` and `colouring` are graphs; use `--format text` or another format of tables"
            }
            _ if is_drawn && self.iterations => {
                "`--iterations` needs `--format text` or another format of tables"
            }
            _ if !is_drawn && self.compact => {
                "`--compact` is for pictures: add `--format svg` or `--format dot`"
            }
            analysis if self.registers.is_some() && analysis != Analysis::Colouring => {
                "`--registers` is for `--emit colouring`"
            }
            Analysis::Constants | Analysis::Renaming if self.stage.is_some() => {
                "this analysis compares PA with SSA, so it takes no `--stage`"
            }
            _ => return Ok(()),
        };
        Err(ShowError::Unsuitable(fault.to_owned()))
    }
}
