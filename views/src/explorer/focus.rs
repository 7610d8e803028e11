//! How much of a program's data a page needs.

/// The part of the explorer's data that is worked out in full.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Focus {
    /// All of it, for a page that cannot ask for more.
    Everything,
    /// What a page that follows an editor shows just now. Every other stage has only its code.
    On {
        /// The stages that get their analyses, pictures and remarks. The second run of `gvn` is `gvn.2`.
        /// A proof of a step takes longer, so it is asked for apart, as `gvn.2 proof`.
        stages: Vec<String>,
        /// The stage whose run is recorded.
        run: Option<String>,
    },
}

impl Focus {
    pub(super) fn has_stage(&self, id: &str) -> bool {
        match self {
            Self::Everything => true,
            Self::On { stages, .. } => stages.iter().any(|stage| stage == id),
        }
    }

    pub(super) fn has_proof(&self, id: &str) -> bool {
        self.has_stage(&format!("{id} proof"))
    }

    pub(super) fn has_run(&self, id: &str) -> bool {
        match self {
            Self::Everything => true,
            Self::On { run, .. } => run.as_deref() == Some(id),
        }
    }
}
