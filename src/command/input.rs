//! The files that a command reads.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use crate::records::FileId;

use crate::command::failure::Failure;

/// A file to read, or standard input.
pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// What messages and the report call it.
    pub name: String,
}

impl Input {
    /// Standard input if there is no path, and for `-`.
    pub fn new(path: Option<&Path>) -> Self {
        match path {
            Some(path) if path.as_os_str() != "-" => Self {
                path: Some(path.into()),
                name: path.display().to_string(),
            },
            _ => Self {
                path: None,
                name: "<stdin>".into(),
            },
        }
    }

    /// One input for each path, or standard input if there is none.
    pub fn all(paths: &[PathBuf]) -> Vec<Self> {
        if paths.is_empty() {
            return vec![Self::new(None)];
        }
        paths.iter().map(|path| Self::new(Some(path))).collect()
    }

    pub fn open(&self) -> Result<Box<dyn Read>, Failure> {
        let Some(path) = &self.path else {
            return Ok(Box::new(io::stdin().lock()));
        };
        let file = File::open(path).map_err(|error| self.unreadable(&error))?;
        Ok(Box::new(file))
    }

    pub fn unreadable(&self, error: &io::Error) -> Failure {
        Failure::about(&self.name, format_args!("cannot read: {error}"))
    }

    /// Its size, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        let metadata = fs::metadata(self.path.as_ref()?).ok()?;
        metadata.is_file().then_some(metadata.len())
    }

    /// Which file it is, if it is a regular one.
    pub fn id(&self) -> Option<FileId> {
        match &self.path {
            Some(path) => FileId::of(path),
            None => FileId::of_stdin(),
        }
    }
}
