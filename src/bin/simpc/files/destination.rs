//! Where the path of `-o` leads.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

/// The end of a chain of symbolic links. The links stay, and what they name is written.
pub(super) enum Destination {
    /// A name in a directory. There may be no such file yet.
    Path(PathBuf),
    /// A descriptor that is open already, such as `/dev/fd/3`. Its file may have no name at all.
    Descriptor(File),
}

impl Destination {
    /// More links than any system follows.
    const MOST_LINKS: usize = 64;

    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..Self::MOST_LINKS {
            #[cfg(unix)]
            if let Some(file) = descriptor(&path) {
                return file.map(Self::Descriptor);
            }
            let Ok(target) = fs::read_link(&path) else { break };
            path.pop();
            path.push(target);
        }
        Ok(Self::Path(path))
    }
}

/// The descriptor that `path` names, if it is in a process's directory of descriptors.
#[cfg(unix)]
fn descriptor(path: &Path) -> Option<io::Result<File>> {
    let number: std::os::fd::RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let directory = path.parent()?.canonicalize().ok()?;
    if directory == Path::new("/dev/fd")
        || Path::new("/proc/self/fd").canonicalize().is_ok_and(|ours| ours == directory)
    {
        // A duplicate shares its place in the file with the shell. Opening the path again would not.
        let duplicate =
            filedescriptor::FileDescriptor::dup(&number).and_then(|duplicate| duplicate.as_file());
        return Some(duplicate.map_err(|_| io::Error::other("no such descriptor is open")));
    }
    (directory.starts_with("/proc") && directory.ends_with("fd"))
        .then(|| File::options().append(true).open(path))
}
