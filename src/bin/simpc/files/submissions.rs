//! Finding the submissions of a class among files and folders.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::input::{FileKind, SourceFile, Unusable};
use crate::{failure::describe, messages::Reporter};

/// A file to grade, or a folder that should have held one.
pub(crate) struct Submission {
    pub(crate) path: PathBuf,
    fault: Option<String>,
}

impl Submission {
    /// Each of `paths` in turn. A folder stands for the programs under it, in the order of their names.
    /// A program is a file with a known ending, unless `takes_any_ending`.
    pub(crate) fn find_all(paths: &[PathBuf], takes_any_ending: bool, reporter: &Reporter) -> Vec<Self> {
        let (mut found, mut skipped) = (Vec::new(), Vec::new());
        for root in paths {
            let (mut pending, found_before) = (vec![root.clone()], found.len());
            while let Some(path) = pending.pop() {
                // A link inside a folder could lead back to it, or to another student's.
                if path.is_dir() && (path == *root || !path.is_symlink()) {
                    match entries(&path) {
                        Ok(entries) => pending.extend(entries.into_iter().rev()),
                        Err(error) => found.push(Self { path, fault: Some(describe(&error)) }),
                    }
                } else if path == *root
                    || takes_any_ending
                    || FileKind::from_ending(&path).is_some_and(|kind| kind != FileKind::Cfg)
                {
                    found.push(Self { path, fault: None });
                } else {
                    skipped.push(path);
                }
            }
            let missing = missing(root, &found[found_before..]);
            found.extend(
                missing
                    .into_iter()
                    .map(|path| Self { path, fault: Some("the folder holds no program".to_owned()) }),
            );
            found[found_before..].sort_by(|one, other| one.path.cmp(&other.path));
        }
        if let Some((first, others)) = skipped.split_first() {
            let others =
                if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
            let reason = "the ending names no language, and `--lang` is not given";
            reporter.note(&format!("skipped `{}`{others}: {reason}", first.display()));
        }
        found
    }

    /// Reads it. `lang` overrides its ending.
    pub(crate) fn read(&self, lang: Option<FileKind>) -> Result<SourceFile, Unusable> {
        match &self.fault {
            Some(fault) => Err(Unusable::Unreadable(fault.clone())),
            // Reading a pipe or a device could wait for ever.
            None if self.path.as_os_str() != "-" && self.path.metadata().is_ok_and(|it| !it.is_file()) => {
                Err(Unusable::Unreadable("it is not a plain file".to_owned()))
            }
            None => SourceFile::try_read(&self.path, lang),
        }
    }
}

/// The folders that should have held a program: `root`, or each student's if it has only folders of programs.
fn missing(root: &Path, found: &[Submission]) -> Vec<PathBuf> {
    if found.is_empty() {
        return vec![root.to_owned()];
    }
    if found.iter().any(|submission| submission.path.parent() == Some(root)) {
        return Vec::new();
    }
    let mut folders = entries(root).unwrap_or_default();
    folders.retain(|folder| folder.is_dir() && !found.iter().any(|it| it.path.starts_with(folder)));
    folders
}

/// What is in `folder`, without the hidden files that editors and archivers leave.
fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut names =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<std::io::Result<Vec<_>>>()?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b".") && name != "__MACOSX");
    names.sort();
    Ok(names.into_iter().map(|name| folder.join(name)).collect())
}
