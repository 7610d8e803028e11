//! Giving a file new content, so that it is never left half written.

use std::{
    fs::File,
    io::{self, ErrorKind, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

/// The next content of a file.
pub(super) struct Replacement {
    /// It has no name, so that a run that is killed leaves nothing behind.
    pub(super) draft: File,
    destination: PathBuf,
    /// The file as it is now, if there is one.
    old: Option<File>,
}

impl Replacement {
    pub(super) fn of(destination: PathBuf, old: Option<File>) -> io::Result<Self> {
        let draft = match tempfile::tempfile_in(directory_of(&destination)?) {
            // A file can be written even where its directory cannot.
            Err(_) if old.is_some() => tempfile::tempfile(),
            draft => draft,
        };
        Ok(Self { draft: draft?, destination, old })
    }

    /// Renames a new file into place, unless that would lose the old one's other names or its owner.
    pub(super) fn put_in_place(self) -> io::Result<()> {
        let cannot_rename = |error: &io::Error| {
            use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
            matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
        };
        match (self.rename(), &self.old) {
            (Err(error), Some(old)) if cannot_rename(&error) => self.overwrite(old),
            (result, _) => result,
        }
    }

    /// Copies the draft to a file beside the destination, and renames that, which is atomic.
    fn rename(&self) -> io::Result<()> {
        let directory = directory_of(&self.destination)?;
        let named =
            tempfile::Builder::new().prefix(".simpc-").make_in(directory, |path| File::create_new(path))?;
        if let Some(old) = &self.old {
            let old = old.metadata()?;
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let new = named.as_file().metadata()?;
                let keeps_owner = (new.uid(), new.gid()) == (old.uid(), old.gid())
                    || fchown(named.as_file(), Some(old.uid()), Some(old.gid())).is_ok();
                if old.nlink() > 1 || !keeps_owner {
                    return Err(ErrorKind::PermissionDenied.into());
                }
            }
            named.as_file().set_permissions(old.permissions())?;
        }
        self.copy(0, u64::MAX, named.as_file())?;
        sync(named.as_file())?;
        named.persist(&self.destination)?;
        Ok(())
    }

    /// Writes over `old`. What goes past its end is written first, so a full disk leaves it as it was.
    fn overwrite(&self, old: &File) -> io::Result<()> {
        let old_length = old.metadata()?.len();
        self.copy(old_length, u64::MAX, old).or_else(|error| old.set_len(old_length).and(Err(error)))?;
        self.copy(0, old_length, old)?;
        old.set_len(self.draft.metadata()?.len())?;
        sync(old)
    }

    /// Copies at most `length` bytes of the draft, from `start`, to the same place in `file`.
    fn copy(&self, start: u64, length: u64, mut file: &File) -> io::Result<()> {
        (&self.draft).seek(SeekFrom::Start(start))?;
        file.seek(SeekFrom::Start(start))?;
        io::copy(&mut (&self.draft).take(length), &mut file).map(drop)
    }
}

fn directory_of(file: &Path) -> io::Result<&Path> {
    file.parent().ok_or(ErrorKind::IsADirectory.into())
}

/// Waits until `file` is on its disk, where the file system offers that. Network shares may not.
fn sync(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) {
        return true;
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_sync_that_is_not_offered_is_no_error_and_one_that_fails_is() {
        let unsupported = |number| is_unsupported(&io::Error::from_raw_os_error(number));
        assert!(
            [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY, libc::EINVAL, libc::ENOSYS]
                .into_iter()
                .all(unsupported)
        );
        assert!(![libc::EIO, libc::ENOSPC, libc::EDQUOT].into_iter().any(unsupported));
    }
}
