//! Finding the submissions of a class among files and folders.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::input::{FileKind, SourceFile, Unusable};
use crate::{failure::describe, messages::Reporter};

const UNPACK: &str = "it is an archive; unpack it, and grade again";

/// A file to grade, or a folder that should have held one.
pub(crate) struct Submission {
    pub(crate) path: PathBuf,
    fault: Option<String>,
}

impl Submission {
    /// Each of `paths` in turn. A folder stands for the programs under it, in the order of their names.
    /// Unless `takes_any_ending`, a file that is no program by its name or its text is left out, with a note.
    pub(crate) fn find_all(paths: &[PathBuf], takes_any_ending: bool, reporter: &Reporter) -> Vec<Self> {
        let mut found = Vec::new();
        for root in paths {
            let (mut pending, found_before) = (vec![root.clone()], found.len());
            while let Some(path) = pending.pop() {
                // A link inside a folder could lead back to it, or to another student's.
                if path.is_dir() && (path == *root || !path.is_symlink()) {
                    match entries(&path) {
                        Ok(entries) => pending.extend(entries.into_iter().rev()),
                        Err(error) => found.push(Self { path, fault: Some(describe(&error)) }),
                    }
                } else if path != *root
                    && let Some(reason) = reason_to_skip(&path, takes_any_ending)
                {
                    reporter.note(&format!("skipped `{}`: {reason}", path.display()));
                } else {
                    let fault = is_archive(&path).then(|| UNPACK.to_owned());
                    found.push(Self { path, fault });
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
        found
    }

    /// Reads it. `lang` overrides what its name and its text say.
    pub(crate) fn read(&self, lang: Option<FileKind>) -> Result<SourceFile, Unusable> {
        match &self.fault {
            Some(fault) => Err(Unusable::Unreadable(fault.clone())),
            // Reading a pipe or a device could wait for ever.
            None if self.path.as_os_str() != "-" && self.path.metadata().is_ok_and(|it| !it.is_file()) => {
                Err(Unusable::Unreadable("it is not a plain file".to_owned()))
            }
            None if lang.is_some() => SourceFile::try_read(&self.path, lang),
            None => {
                Ok(SourceFile::try_read(&self.path, FileKind::from_either_ending(&self.path))?.recognized().0)
            }
        }
    }
}

/// Why the file at `path` is no submission, if it is none.
fn reason_to_skip(path: &Path, takes_any_ending: bool) -> Option<String> {
    if is_archive(path) {
        return Some(UNPACK.to_owned());
    }
    let is_named = FileKind::from_ending(path).is_some_and(|kind| kind != FileKind::Cfg);
    if takes_any_ending || is_named {
        return None;
    }
    let is_hinted = FileKind::from_either_ending(path).is_some_and(|kind| kind != FileKind::Cfg);
    match (Submission { path: path.to_owned(), fault: None }).read(None) {
        Ok(file) => {
            (!file.recognized().1 && !is_hinted).then(|| "it does not read as PA, SSA or SIMP".to_owned())
        }
        Err(_) if is_hinted => None,
        Err(Unusable::Unreadable(reason)) => Some(reason),
        Err(Unusable::Rejected(_)) => Some("it is no text of a program".to_owned()),
    }
}

fn is_archive(path: &Path) -> bool {
    let is_ending = |archive| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(archive));
    ["zip", "gz", "tgz", "tar", "7z", "rar", "xz", "bz2"].into_iter().any(is_ending)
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
