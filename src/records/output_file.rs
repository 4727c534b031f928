//! A file that is replaced whole or not at all.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
};

use tempfile::TempPath;

/// How many symbolic links are followed, as in Linux.
const MAX_LINKS: usize = 40;

/// A file that is replaced whole or not at all.
///
/// What is written goes to a temporary file beside the destination, and [`OutputFile::commit`]
/// renames that. Dropped without a commit, it leaves the old file as it was. A replaced file keeps
/// its permissions, and a symbolic link stays one. Devices and named pipes are written directly.
///
/// ```no_run
/// use std::fs::File;
///
/// use bibcodec::{UTF_8, records::{Conversion, Event, OutputFile}};
///
/// let mut output = OutputFile::create("new.mrc")?;
/// Conversion::new(&UTF_8).run(File::open("old.mrc")?, &mut output, &mut |event: &Event| eprintln!("{event}"))?;
/// output.commit()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OutputFile {
    file: File,
    /// The temporary file, and what it is to become.
    rename: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    /// Prepares to write `path`, and changes nothing there yet.
    ///
    /// # Errors
    ///
    /// If `path` is a folder, or its folder is missing or cannot be written to.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let Some(target) = Self::destination(path)? else {
            // Appending, since `/dev/stdout` may be a file that the shell has written to already.
            return Ok(Self {
                file: File::options().append(true).open(path)?,
                rename: None,
            });
        };
        let (folder, existing) = (
            target.parent().ok_or(ErrorKind::IsADirectory)?,
            fs::metadata(&target).ok(),
        );
        // Made by hand for two reasons: the usual permissions, and an error without the random name.
        let create = |path: &Path| {
            let mut options = File::options();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(
                &mut options,
                if existing.is_some() { 0o600 } else { 0o666 },
            );
            options.write(true).create_new(true).open(path)
        };
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".bibcodec-")
            .make_in(folder, create)?
            .into_parts();
        if let Some(existing) = existing {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away; anybody else keeps at least the group, if they can.
                let _ = fchown(&file, Some(existing.uid()), Some(existing.gid()))
                    .or_else(|_| fchown(&file, None, Some(existing.gid())));
            }
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self {
            file,
            rename: Some((temporary, target)),
        })
    }

    /// The absolute path that writing to `path` replaces, with links followed; `None` for a device
    /// or a pipe. Two outputs with one destination would overwrite each other.
    ///
    /// # Errors
    ///
    /// If `path` is a folder, or its folder is missing.
    pub fn destination(path: impl AsRef<Path>) -> io::Result<Option<PathBuf>> {
        match fs::metadata(&path) {
            Ok(existing) if existing.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(existing) if !existing.is_file() => Ok(None),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => resolve(path.as_ref()),
        }
    }

    /// Waits until what was written is on the disk. Do so before a commit that replaces the only
    /// copy of the data.
    ///
    /// # Errors
    ///
    /// If the disk could not take it.
    pub fn sync(&self) -> io::Result<()> {
        if self.rename.is_some() {
            self.file.sync_all()
        } else {
            Ok(())
        }
    }

    /// Puts what was written in the destination's place.
    ///
    /// # Errors
    ///
    /// If the rename fails. The old file is then as it was.
    pub fn commit(self) -> io::Result<()> {
        drop(self.file);
        self.rename.map_or(Ok(()), |(temporary, target)| {
            temporary.persist(target).map_err(|error| error.error)
        })
    }
}

/// Follows links to a file that may not exist yet. `None` if they lead to an open descriptor,
/// as `/dev/stdout` does: renaming over the file behind it would leave its owner with the old one.
fn resolve(path: &Path) -> io::Result<Option<PathBuf>> {
    if path
        .as_os_str()
        .as_encoded_bytes()
        .last()
        .is_some_and(|&last| std::path::is_separator(last.into()))
    {
        return Err(ErrorKind::IsADirectory.into());
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(ErrorKind::IsADirectory.into());
        };
        let folder = folder.canonicalize()?;
        if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(folder.join(name)) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(Some(folder.join(name))),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

impl Write for OutputFile {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.file.write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
