//! Where an output is to go, before anything is opened for writing.

use std::path::{Path, PathBuf};

use crate::records::{FileId, OutputFile, is_same_file};

use crate::command::failure::{Failure, STDOUT};

/// A file to write, or standard output.
pub struct Target {
    /// As it was given; `None` for standard output.
    pub path: Option<PathBuf>,
    /// What messages call it.
    pub name: String,
    /// The regular file that is there before the run.
    pub id: Option<FileId>,
    /// The absolute path that will be replaced; `None` for a stream or a device, which is written
    /// directly.
    pub destination: Option<PathBuf>,
}

impl Target {
    /// Standard output if there is no path, and for `-`.
    pub fn new(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self {
                path: None,
                name: STDOUT.into(),
                id: FileId::of_stdout(),
                destination: None,
            });
        };
        let name = path.display().to_string();
        let destination =
            OutputFile::destination(path).map_err(|error| Failure::writing(&name, error))?;
        Ok(Self {
            path: Some(path.into()),
            name,
            id: FileId::of(path),
            destination,
        })
    }

    /// Whether it is standard output, or a device that could be the same.
    pub fn may_be_stdout(&self) -> bool {
        self.destination.is_none() && self.path.as_deref() != Some(Path::new("/dev/null"))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        match (&self.path, &other.path) {
            (Some(path), Some(other_path)) => is_same_file(path, other_path),
            (None, None) => true,
            // Standard output may be redirected to the other one's file.
            _ => self.id.is_some() && self.id == other.id,
        }
    }
}
