//! Replaces a file whole or not at all, and tells whether that would overwrite another.

use core::sync::atomic::{AtomicBool, Ordering};
use std::{
    fs::{self, File, Metadata},
    hash::{DefaultHasher, Hash, Hasher},
    io::{self, ErrorKind, Write},
    path::{Component, Path, PathBuf, Prefix},
};

use same_file::Handle;
use tempfile::{NamedTempFile, TempPath};

#[cfg(unix)]
use super::access;
use super::gzip::{Compression, Deflater};

/// How many symbolic links are followed, as in Linux.
const MAX_LINKS: usize = 40;

/// A file that is replaced whole or not at all.
///
/// What is written goes to a temporary file beside the destination, and [`OutputFile::commit`]
/// renames that. Dropped without a commit, it leaves the old file as it was. A symbolic link stays
/// one. Devices and named pipes are written directly.
///
/// A replaced file keeps its permissions, on Linux its ACL, and its owner and group as far as the
/// user may set them. If it passes to another group, its rights shrink so that nobody gains any. On
/// Windows it gets the rights of a new file in its folder.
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
    /// `None` for a device or a pipe, which is written directly.
    rename: Option<Rename>,
    /// The regular file that was at the path before.
    old_file: Option<FileId>,
    /// `None` if the output is not compressed.
    deflater: Option<Deflater>,
    /// Whether [`OutputFile::sync`] was called. The end of a gzip stream comes later than that.
    wants_sync: AtomicBool,
}

/// The rename that a commit makes.
#[derive(Debug)]
struct Rename {
    temporary: TempPath,
    destination: PathBuf,
}

impl OutputFile {
    /// Prepares to write `path`, and changes nothing there yet. The bytes are written as they are,
    /// whatever the name.
    ///
    /// # Errors
    ///
    /// If `path` is a folder or a file that the user may not write, or its folder is missing or
    /// cannot be written to.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        Self::create_with(path, Compression::None)
    }

    /// Like [`OutputFile::create`], but compresses what is written. Only a commit completes the
    /// stream, so that the reader of a pipe can tell a failed run from a whole one.
    ///
    /// ```no_run
    /// use bibcodec::records::{Compression, OutputFile};
    ///
    /// let path = "new.mrc.gz";
    /// let output = OutputFile::create_with(path, Compression::for_path(path))?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`OutputFile::create`].
    pub fn create_with(path: impl AsRef<Path>, compression: Compression) -> io::Result<Self> {
        let path = path.as_ref();
        let old_file = FileId::of(path);
        let (file, rename) = open(path, Self::destination(path)?)?;
        let deflater = match compression {
            Compression::None => None,
            Compression::Gzip => Some(Deflater::new()),
        };
        Ok(Self {
            file,
            rename,
            old_file,
            deflater,
            wants_sync: AtomicBool::new(false),
        })
    }

    /// The absolute path that writing to `path` replaces, with links followed; `None` for a device
    /// or a pipe. Two outputs with one destination would overwrite each other.
    ///
    /// # Errors
    ///
    /// If `path` is a folder, or its folder is missing.
    pub fn destination(path: impl AsRef<Path>) -> io::Result<Option<PathBuf>> {
        if is_windows_device(path.as_ref()) {
            return Ok(None);
        }
        match fs::metadata(&path) {
            Ok(existing) if existing.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(existing) if !existing.is_file() => Ok(None),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => follow_links(path.as_ref()),
        }
    }

    /// Where the bytes are until the commit; `None` for a device or a pipe. A signal that ends the
    /// process leaves this file behind, unless the program removes it.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.rename.as_ref().map(|rename| &*rename.temporary)
    }

    /// Waits until what was written is on the disk. Do so before a commit that replaces the only
    /// copy of the data. The commit then waits for the end of a compressed stream too.
    ///
    /// # Errors
    ///
    /// If the disk could not take it.
    pub fn sync(&self) -> io::Result<()> {
        if self.rename.is_some() {
            self.wants_sync.store(true, Ordering::Relaxed);
            self.file.sync_all()
        } else {
            Ok(())
        }
    }

    /// Whether the output may be committed, given the files that it was made from and how many
    /// losses that took. An output that is one of its own `inputs` replaces the only copy of the
    /// data. It may do so only if nothing was lost, and is [synced](Self::sync) here first.
    ///
    /// # Errors
    ///
    /// If the disk could not take it.
    pub fn prepare_commit(
        &self,
        inputs: impl IntoIterator<Item = FileId>,
        losses: u64,
    ) -> io::Result<bool> {
        let replaces_input = inputs.into_iter().any(|input| Some(input) == self.old_file);
        if !replaces_input {
            return Ok(true);
        }
        if losses > 0 {
            return Ok(false);
        }
        self.sync()?;
        Ok(true)
    }

    /// Puts what was written in the destination's place.
    ///
    /// # Errors
    ///
    /// If the end of a compressed stream cannot be written, or the rename fails. The old file is
    /// then as it was.
    pub fn commit(mut self) -> io::Result<()> {
        if let Some(deflater) = self.deflater {
            deflater.finish(&mut self.file)?;
            if self.wants_sync.into_inner() {
                self.file.sync_all()?;
            }
        }
        drop(self.file);
        match self.rename {
            Some(rename) => Ok(rename.temporary.persist(rename.destination)?),
            None => Ok(()),
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        match &mut self.deflater {
            Some(deflater) => deflater.write(buf, &mut self.file),
            None => self.file.write(buf),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Some(deflater) = &mut self.deflater {
            deflater.flush(&mut self.file)?;
        }
        self.file.flush()
    }
}

/// Identifies a regular file, whichever path or link leads to it. It holds no file open, and is
/// only to be compared within one run of a program.
///
/// ```
/// use bibcodec::records::FileId;
///
/// let id = FileId::of("examples/serials.mab").unwrap();
/// assert_eq!(FileId::of("examples/../examples/serials.mab"), Some(id));
/// assert_eq!(FileId::of("examples"), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    /// Of the device and the file's number on it.
    hash: u64,
}

impl FileId {
    /// The file at `path`. `None` if that is missing, unreadable, or not a regular file.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        // Look before opening: a named pipe would wait for its other end.
        regular_metadata(path.as_ref())?;
        Self::of_handle(&Handle::from_path(path).ok()?)
    }

    /// The file that standard input is redirected from. `None` for a pipe or a terminal.
    pub fn of_stdin() -> Option<Self> {
        Self::of_handle(&Handle::stdin().ok()?)
    }

    /// The file that standard output is redirected to. `None` for a pipe or a terminal.
    pub fn of_stdout() -> Option<Self> {
        Self::of_handle(&Handle::stdout().ok()?)
    }

    fn of_handle(handle: &Handle) -> Option<Self> {
        // The metadata of Windows call a pipe a file.
        #[cfg(windows)]
        if !winapi_util::file::typ(handle.as_file()).ok()?.is_disk() {
            return None;
        }
        if !handle.as_file().metadata().ok()?.is_file() {
            return None;
        }
        let mut hasher = DefaultHasher::new();
        handle.hash(&mut hasher);
        Some(Self {
            hash: hasher.finish(),
        })
    }
}

/// The metadata of `path`, if it is a regular file.
pub fn regular_metadata(path: &Path) -> Option<Metadata> {
    if is_windows_device(path) {
        return None;
    }
    fs::metadata(path).ok().filter(Metadata::is_file)
}

/// Whether `path` is `NUL`, `\\.\pipe\name` or the like. Only the name can tell: Windows has no
/// metadata for a device, and asking for those of a pipe would use up its connection.
fn is_windows_device(path: &Path) -> bool {
    let is_device = |path: PathBuf| match path.components().next() {
        // `\\.\C:\name` is a file on a drive.
        Some(Component::Prefix(prefix)) => {
            matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
        }
        _ => false,
    };
    cfg!(windows) && std::path::absolute(path).is_ok_and(is_device)
}

/// A path by which to tell whether two names are one, before there is a file to ask. The usual file
/// systems of Windows and macOS ignore letter case.
pub fn fold_case(path: &Path) -> PathBuf {
    if cfg!(any(windows, target_os = "macos")) {
        path.to_string_lossy().to_lowercase().into()
    } else {
        path.into()
    }
}

/// Whether writing to one path would overwrite the other: both lead to one regular file, or to one
/// place where no file is yet. A device such as `/dev/null` can take any number of outputs, and so
/// is never the same as anything.
///
/// ```
/// use bibcodec::records::is_same_file;
///
/// assert!(is_same_file("new.mrc", "./new.mrc"));
/// assert!(!is_same_file("new.mrc", "old.mrc"));
/// ```
pub fn is_same_file(one: impl AsRef<Path>, other: impl AsRef<Path>) -> bool {
    let one = one.as_ref();
    let other = other.as_ref();
    if FileId::of(one).is_some_and(|id| Some(id) == FileId::of(other)) {
        return true;
    }
    comparable_path(one).is_some_and(|path| Some(path) == comparable_path(other))
}

/// The destination of `path`; or if its folder is missing, the path as it is written.
fn comparable_path(path: &Path) -> Option<PathBuf> {
    let destination = match OutputFile::destination(path) {
        Ok(destination) => destination,
        Err(_) if path.exists() => None,
        Err(_) => std::path::absolute(path).ok(),
    };
    destination.as_deref().map(fold_case)
}

/// Opens a temporary file that is to become `destination`; or without one, `path` itself.
fn open(path: &Path, destination: Option<PathBuf>) -> io::Result<(File, Option<Rename>)> {
    let Some(destination) = destination else {
        // Appending, since `/dev/stdout` may be a file that the shell has written to already.
        // A pipe of Windows takes the right to append for another one.
        let file = File::options()
            .write(true)
            .append(!cfg!(windows))
            .open(path)?;
        return Ok((file, None));
    };
    let (file, temporary) = create_beside(&destination)?.into_parts();
    let rename = Rename {
        temporary,
        destination,
    };
    Ok((file, Some(rename)))
}

/// Creates a temporary file in the folder of `destination`, with the access rights of the file
/// that is there, if any.
fn create_beside(destination: &Path) -> io::Result<NamedTempFile> {
    let folder = destination.parent().ok_or(ErrorKind::IsADirectory)?;
    let old_metadata = fs::metadata(destination).ok();
    if old_metadata.is_some() {
        access::check_writable(destination)?;
    }

    // `tempfile` would make every file private, and put the random name into its errors.
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if old_metadata.is_some() {
        // Private until it has the old file's permissions, which may be stricter than the usual.
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let temporary = tempfile::Builder::new()
        .prefix(".bibcodec-")
        .make_in(folder, |path| options.open(path))?;

    if let Some(old_metadata) = old_metadata {
        access::copy_rights(destination, &old_metadata, temporary.as_file())?;
    }
    Ok(temporary)
}

/// Follows links to a file that may not exist yet. `None` if they lead to an open descriptor,
/// as `/dev/stdout` does: renaming over the file behind it would leave its owner with the old one.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let last_byte = path.as_os_str().as_encoded_bytes().last();
    if last_byte.is_some_and(|&byte| std::path::is_separator(byte.into())) {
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

/// Access rights where only a read-only flag is known.
#[cfg(not(unix))]
mod access {
    use std::{
        fs::{self, File, Metadata},
        io::{self, ErrorKind},
        path::Path,
    };

    /// Fails if the file at `path` is read-only, or if another program holds it, as a spreadsheet
    /// does. The rename would find that out only when all the work is done.
    pub fn check_writable(path: &Path) -> io::Result<()> {
        if fs::metadata(path)?.permissions().readonly() {
            return Err(ErrorKind::PermissionDenied.into());
        }
        File::options().write(true).open(path).map(drop)
    }

    /// Gives `new` the permissions of the old file.
    pub fn copy_rights(_old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
        new.set_permissions(old.permissions())
    }
}
