//! Output files, which hold either their old content or all of the new.
//!
//! A link stays a link: the file that it leads to is replaced or made. A device, a pipe or an open
//! descriptor has no content of its own to keep, and is written directly.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Where writing to a path ends up.
#[derive(Clone, Debug)]
pub(crate) enum Destination {
    /// An ordinary file, which need not exist yet. The path has no links.
    File(PathBuf),
    /// A descriptor of this process, as in `/dev/stdout` or `/dev/fd/3`.
    Descriptor(u32, PathBuf),
    /// A device or a pipe.
    Stream(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Destination> {
        let mut path = path.to_owned();
        for _ in 0..=MOST_LINKS {
            let ends_in_name =
                |name: &&std::ffi::OsStr| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes());
            let name = path.file_name().filter(ends_in_name).ok_or(io::ErrorKind::IsADirectory)?;
            let folder = folder_of(&path).canonicalize()?;
            let whole = folder.join(name);
            if let Some(number) =
                name.to_str().and_then(|name| name.parse().ok()).filter(|_| holds_descriptors(&folder))
            {
                return Ok(Destination::Descriptor(number, whole));
            }
            match fs::symlink_metadata(&whole) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&whole)?),
                Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
                Ok(found) if !found.is_file() => return Ok(Destination::Stream(whole)),
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => return Ok(Destination::File(whole)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    pub fn path(&self) -> &Path {
        match self {
            Destination::File(path) | Destination::Descriptor(_, path) | Destination::Stream(path) => path,
        }
    }

    /// Fails as writing would, as far as that can be told without a trace.
    pub fn probe(&self) -> io::Result<()> {
        match self {
            Destination::File(path) => draft_for(path).map(drop),
            Destination::Descriptor(1 | 2, _) => Ok(()),
            // To open a pipe would wait for its reader, and to close it would end the reader's input.
            Destination::Descriptor(_, path) | Destination::Stream(path) => may_write(path),
        }
    }

    pub fn write(&self, content: &[u8]) -> io::Result<()> {
        match self {
            Destination::File(path) => {
                let mut draft = draft_for(path)?;
                draft.as_file_mut().write_all(content)?;
                draft.persist(path).map(drop).map_err(|failure| failure.error)
            }
            Destination::Descriptor(1, _) => io::stdout().write_all(content).and_then(|()| io::stdout().flush()),
            Destination::Descriptor(2, _) => io::stderr().write_all(content),
            // A descriptor may stand for a file that the shell has opened with `>>`.
            Destination::Descriptor(_, path) => OpenOptions::new().append(true).open(path)?.write_all(content),
            Destination::Stream(path) => OpenOptions::new().write(true).open(path)?.write_all(content),
        }
    }
}

pub(crate) fn write_whole(path: &Path, content: &[u8]) -> io::Result<()> {
    Destination::of(path)?.write(content)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn holds_descriptors(folder: &Path) -> bool {
    ["/dev/fd", "/proc/self/fd"].iter().any(|own| Path::new(own).canonicalize().is_ok_and(|own| own == folder))
}

/// An empty file beside the target, with its permissions.
fn draft_for(target: &Path) -> io::Result<NamedTempFile<File>> {
    let existing = fs::metadata(target).ok();
    // Renaming asks only the folder for permission, and so would replace a file that is protected.
    if let Some(existing) = &existing {
        if existing.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        may_write(target)?;
    }
    // Opened here so that it gets the permissions of an ordinary new file.
    let create = |draft: &Path| OpenOptions::new().write(true).create_new(true).open(draft);
    let draft = tempfile::Builder::new().prefix(".sclt").make_in(folder_of(target), create)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok(draft)
}

#[cfg(unix)]
fn may_write(path: &Path) -> io::Result<()> {
    Ok(rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?)
}

#[cfg(not(unix))]
fn may_write(path: &Path) -> io::Result<()> {
    fs::metadata(path).map(drop)
}
