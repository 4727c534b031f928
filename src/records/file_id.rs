//! Telling that two names, or a name and a standard stream, are one file.

use std::{
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    path::Path,
};

use same_file::Handle;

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
        if !fs::metadata(&path).ok()?.is_file() {
            return None;
        }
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
