//! A program to time, and the answers that it must give.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use simp_compiler::Source;
use simp_testing::{Expectation, Run, program_files};

/// A SIMP file with `// run:` comments.
#[derive(Clone, Debug)]
pub struct Workload {
    /// The file's name, without its ending.
    pub name: String,
    /// Where it is.
    pub path: PathBuf,
    /// Its text.
    pub source: Source,
    /// Its runs, from the smallest to the full size. There is one at least.
    pub runs: Vec<Run>,
}

impl Workload {
    /// The workload in a file.
    pub fn read(path: &Path) -> Result<Self> {
        let place = path.display().to_string();
        let text = fs::read_to_string(path).with_context(|| format!("cannot read {place}"))?;
        let Expectation::Runs(runs) = Expectation::read(&text).context(place.clone())? else {
            bail!("{place} is meant to be rejected, so it cannot be timed");
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Self { name, path: path.into(), source: Source::new(place, text), runs })
    }

    /// The workloads in a directory, by name.
    pub fn read_all(directory: &Path) -> Result<Vec<Self>> {
        let files =
            program_files(directory).with_context(|| format!("cannot read {}", directory.display()))?;
        files.iter().map(|path| Self::read(path)).collect()
    }

    /// The kind of program that its `// set:` comment names, such as `array loops`.
    pub fn kind(&self) -> Option<&str> {
        self.source.text().lines().find_map(|line| line.strip_prefix("// set: ")).map(str::trim)
    }

    /// The largest of the runs that take no time.
    pub fn small_size(&self) -> &Run {
        &self.runs[self.runs.len().saturating_sub(2)]
    }

    /// The run that is timed.
    pub fn full_size(&self) -> &Run {
        &self.runs[self.runs.len() - 1]
    }
}
