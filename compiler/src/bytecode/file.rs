//! `.simpb` files: a header, then the module in postcard's wire format. See `docs/bytecode.md`.

use super::{Module, Verified, VerifyError, stored::StoredModule};

/// The first bytes of every file. The first is not text, and the last two show mangled line endings.
pub const MAGIC: [u8; 8] = *b"\x89SIMPB\r\n";

/// The format version that is written, and the newest that is read.
const VERSION: u32 = 1;

/// Why a file was not loaded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// It does not start with the magic number.
    #[error("this is not a simpc bytecode file: its magic number is wrong, or was altered")]
    NotBytecode,
    /// It ends early.
    #[error("the bytecode file is truncated")]
    Truncated,
    /// Its checksum, or its length, does not match its content.
    #[error("the bytecode file was altered or is corrupt: it does not match its checksum")]
    Altered,
    /// A later simpc wrote it.
    #[error(
        "the bytecode file has format version {0}, which is newer than this simpc reads (version {VERSION})"
    )]
    Newer(u32),
    /// It is whole, but its content is not a module.
    #[error("the bytecode file is malformed")]
    Malformed,
    /// It holds a module that could not run safely.
    #[error("the bytecode file is rejected by the verifier: {0}")]
    Rejected(#[from] VerifyError),
}

/// The bytes of a file that holds `module`. Equal modules give equal bytes.
pub fn encode(module: &Verified) -> Vec<u8> {
    seal(&postcard::to_allocvec::<Module>(module).expect("every sequence of a module has a known length"))
}

/// Puts a valid header in front of any `body`. Tests use it to get past the checksum.
pub fn seal(body: &[u8]) -> Vec<u8> {
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat()
}

/// Reads a file and verifies its module.
pub fn decode(mut bytes: &[u8]) -> Result<Verified, LoadError> {
    if !bytes.starts_with(&MAGIC) {
        return Err(if MAGIC.starts_with(bytes) { LoadError::Truncated } else { LoadError::NotBytecode });
    }
    take::<{ MAGIC.len() }>(&mut bytes)?;
    match u32::from_le_bytes(take(&mut bytes)?) {
        0 => return Err(LoadError::Altered),
        VERSION => {}
        newer => return Err(LoadError::Newer(newer)),
    }
    let length = u64::from_le_bytes(take(&mut bytes)?);
    let matches_checksum = u32::from_le_bytes(take(&mut bytes)?) == crc32fast::hash(bytes);
    if (bytes.len() as u64) < length && !matches_checksum {
        return Err(LoadError::Truncated);
    }
    if bytes.len() as u64 != length || !matches_checksum {
        return Err(LoadError::Altered);
    }
    // A module takes many times the memory of its file, so a bad one is refused before it is made.
    StoredModule::read(bytes).ok_or(LoadError::Malformed)?.verify()?;
    match postcard::take_from_bytes::<Module>(bytes) {
        Ok((module, [])) => Ok(module.verify()?),
        _ => Err(LoadError::Malformed),
    }
}

fn take<const COUNT: usize>(bytes: &mut &[u8]) -> Result<[u8; COUNT], LoadError> {
    let (taken, rest) = bytes.split_first_chunk().ok_or(LoadError::Truncated)?;
    *bytes = rest;
    Ok(*taken)
}
