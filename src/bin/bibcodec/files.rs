//! The files that a command reads and writes, and which of them are one and the same.

use std::{
    fs::{self, File},
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    io::{self, IsTerminal, Read, Write},
    path::{Path, PathBuf},
};

use bibcodec::records::OutputFile;
use same_file::Handle;

use crate::failure::Failure;

pub const STDOUT: &str = "standard output";

/// A file to read, or standard input.
pub struct Input {
    pub path: Option<PathBuf>,
    pub name: String,
}

impl Input {
    /// Standard input if there is no path, and for `-`.
    pub fn all(paths: &[PathBuf]) -> Vec<Self> {
        let one = |path: Option<&PathBuf>| {
            let path = path.filter(|path| path.as_os_str() != "-").cloned();
            Self {
                name: path
                    .as_ref()
                    .map_or("<stdin>".into(), |path| path.display().to_string()),
                path,
            }
        };
        if paths.is_empty() {
            vec![one(None)]
        } else {
            paths.iter().map(Some).map(one).collect()
        }
    }

    pub fn open(&self) -> Result<Box<dyn Read>, Failure> {
        match &self.path {
            Some(path) => Ok(Box::new(
                File::open(path).map_err(|error| self.unreadable(&error))?,
            )),
            None => Ok(Box::new(io::stdin().lock())),
        }
    }

    pub fn unreadable(&self, error: &io::Error) -> Failure {
        Failure::about(&self.name, format_args!("cannot read: {error}"))
    }

    /// Its size, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        fs::metadata(self.path.as_ref()?)
            .ok()
            .filter(fs::Metadata::is_file)
            .map(|metadata| metadata.len())
    }

    pub fn identity(&self) -> Option<Identity> {
        self.path
            .as_deref()
            .map_or_else(|| Identity::of_handle(Handle::stdin()), Identity::of)
    }
}

/// A regular file that exists, whatever its name. It is a hash, so that no file stays open for it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(u64);

impl Identity {
    pub fn of(path: &Path) -> Option<Self> {
        // Opening a named pipe would wait for its other end.
        fs::metadata(path)
            .ok()
            .filter(fs::Metadata::is_file)
            .and_then(|_| Self::of_handle(Handle::from_path(path)))
    }

    pub fn of_stdout() -> Option<Self> {
        Self::of_handle(Handle::stdout())
    }

    fn of_handle(handle: io::Result<Handle>) -> Option<Self> {
        let handle = handle.ok().filter(|handle| {
            handle
                .as_file()
                .metadata()
                .is_ok_and(|metadata| metadata.is_file())
        })?;
        Some(Self(
            BuildHasherDefault::<DefaultHasher>::default().hash_one(&handle),
        ))
    }
}

/// Where output is to go: a file, or standard output. Nothing is opened yet.
pub struct Target {
    path: Option<PathBuf>,
    pub name: String,
    /// The file that is there now.
    pub identity: Option<Identity>,
    /// The path that will be replaced; `None` if it is written directly.
    pub destination: Option<PathBuf>,
}

impl Target {
    /// Standard output if there is no path, and for `-`.
    pub fn new(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self {
                path: None,
                name: STDOUT.into(),
                identity: Identity::of_stdout(),
                destination: None,
            });
        };
        let name = path.display().to_string();
        let destination =
            OutputFile::destination(path).map_err(|error| Failure::writing(&name, error))?;
        Ok(Self {
            path: Some(path.into()),
            name,
            identity: Identity::of(path),
            destination,
        })
    }

    /// Whether it is standard output, or a device that could be the same.
    pub fn may_be_stdout(&self) -> bool {
        self.destination.is_none() && self.path.as_deref() != Some(Path::new("/dev/null"))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.identity.is_some() && self.identity == other.identity
            || self.destination.is_some() && self.destination == other.destination
            || self.path.is_none() && other.path.is_none()
    }
}

/// A [`Target`] that is being written.
pub struct Output {
    file: Option<OutputFile>,
    /// Standard output without its line buffer, which would search and split every piece.
    redirected: Option<Handle>,
    pub name: String,
}

impl Output {
    pub fn create(Target { path, name, .. }: Target) -> Result<Self, Failure> {
        let file = path
            .map(OutputFile::create)
            .transpose()
            .map_err(|error| Failure::writing(&name, error))?;
        let redirected = Handle::stdout()
            .ok()
            .filter(|_| file.is_none() && !io::stdout().is_terminal());
        Ok(Self {
            file,
            redirected,
            name,
        })
    }

    pub fn sync(&self) -> Result<(), Failure> {
        self.file
            .as_ref()
            .map_or(Ok(()), OutputFile::sync)
            .map_err(|error| Failure::writing(&self.name, error))
    }

    pub fn commit(mut self) -> Result<(), Failure> {
        self.flush()
            .and_then(|()| self.file.map_or(Ok(()), OutputFile::commit))
            .map_err(|error| Failure::writing(&self.name, error))
    }
}

impl Write for Output {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        match (&mut self.file, &mut self.redirected) {
            (Some(file), _) => file.write(buf),
            (None, Some(stdout)) => stdout.as_file_mut().write(buf),
            (None, None) => io::stdout().write(buf),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file
            .as_mut()
            .map_or_else(|| io::stdout().flush(), Write::flush)
    }
}
