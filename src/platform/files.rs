//! The file system and the environment, for reading roots. Paths are bytes; on Windows, UTF-8.

use std::io::Read;
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::prelude::*;

#[cfg(unix)]
fn as_path(path: &[u8]) -> Result<&Path> {
    use std::os::unix::ffi::OsStrExt;
    Ok(std::ffi::OsStr::from_bytes(path).as_ref())
}

#[cfg(not(unix))]
fn as_path(path: &[u8]) -> Result<&Path> {
    str::from_utf8(path).map(Path::new).map_err(|_| error!(InvalidArgument, "the name is not UTF-8"))
}

fn cannot_read(cause: std::io::Error) -> Error {
    error!(InvalidArgument, "cannot read it: {cause}")
}

pub fn exists(path: &[u8]) -> Result<bool> {
    as_path(path)?.try_exists().map_err(cannot_read)
}

pub fn read(path: &[u8]) -> Result<Vec<u8>> {
    let (mut content, most) = (Vec::new(), limits::INPUT_BYTES.most as u64);
    let read =
        std::fs::File::open(as_path(path)?).and_then(|file| file.take(most + 1).read_to_end(&mut content));
    limits::INPUT_BYTES.check(read.map_err(cannot_read)?).map(|()| content)
}

/// The names of a directory's regular files, and of its links to such or to nothing, sorted.
/// Hidden ones are left out.
pub fn list(directory: &[u8]) -> Result<Vec<Vec<u8>>> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir(as_path(directory)?).map_err(cannot_read)? {
        let entry = entry.map_err(cannot_read)?;
        if (entry.path().is_file() || !entry.path().exists())
            && !entry.file_name().as_encoded_bytes().starts_with(b".")
        {
            names.push(entry.file_name().into_encoded_bytes());
        }
        limits::VERIFIER_OBJECTS.check(names.len())?;
    }
    names.sort_unstable();
    Ok(names)
}

/// An environment variable that is not empty. A set-user-ID program ignores its caller's.
pub fn setting(name: &str) -> Option<Vec<u8>> {
    #[cfg(target_os = "linux")]
    #[allow(unsafe_code)]
    // SAFETY: it only reads a number that the kernel gave the process.
    if unsafe { libc::getauxval(libc::AT_SECURE) } != 0 {
        return None;
    }
    #[cfg(target_vendor = "apple")]
    #[allow(unsafe_code)]
    // SAFETY: it only reads a flag of the process.
    if unsafe { libc::issetugid() } != 0 {
        return None;
    }
    std::env::var_os(name).map(std::ffi::OsString::into_encoded_bytes).filter(|value| !value.is_empty())
}
