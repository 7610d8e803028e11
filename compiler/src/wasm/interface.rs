//! How a host sees the main program.

use std::{fmt, str::FromStr};

use super::assemble::{LONGEST_NAME, other_exports};
use crate::ir::{Program, Terminator};

/// The name and the type under which the main program is exported.
#[derive(Clone, Debug)]
pub struct Interface {
    pub(super) export: ExportName,
    pub(super) has_result: bool,
}

impl Interface {
    /// The interface of `program`. That should be unoptimized: passes drop a `ret` that is never reached,
    /// and the type must be the same at every level.
    pub fn new(program: &Program, export: ExportName) -> Self {
        let mut blocks = program.functions[program.main()].laid_out();
        Self {
            export,
            has_result: blocks.any(|(_, block)| matches!(block.terminator, Terminator::Return(Some(_)))),
        }
    }
}

/// A name under which a WebAssembly module can export its main program. The default is `main`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExportName(String);

/// Why a text is not an [`ExportName`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadExportName {
    /// Every module exports something else under this name.
    #[error("the module exports its own `{0}`; choose another name")]
    Taken(&'static str),
    /// WASI hosts call a function of this name by themselves.
    #[error("hosts call `{0}` by themselves, with no input; choose another name")]
    Reserved(&'static str),
    /// It is empty, or longer than engines allow.
    #[error("a name has from 1 to {LONGEST_NAME} bytes")]
    Length,
}

impl ExportName {
    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Default for ExportName {
    fn default() -> Self {
        Self("main".to_owned())
    }
}

impl FromStr for ExportName {
    type Err = BadExportName;

    fn from_str(name: &str) -> Result<Self, BadExportName> {
        if let Some(taken) = other_exports().find(|&other| other == name) {
            Err(BadExportName::Taken(taken))
        } else if let Some(reserved) = ["_start", "_initialize"].into_iter().find(|&other| other == name) {
            Err(BadExportName::Reserved(reserved))
        } else if (1..=LONGEST_NAME).contains(&name.len()) {
            Ok(Self(name.to_owned()))
        } else {
            Err(BadExportName::Length)
        }
    }
}

impl fmt::Display for ExportName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.0)
    }
}
