//! The files and standard streams that a command reads and writes.

use std::{
    fs::File,
    io::{self, IsTerminal, Read, Write},
    path::{Path, PathBuf},
};

use same_file::Handle;

use crate::{
    command::{
        failure::{Failure, STDOUT},
        signals::{self, Cleanup},
        wildcards,
    },
    records::{Compression, FileId, OutputFile, is_same_file, regular_metadata},
};

/// A file to read, or standard input.
pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// What messages and the report call it.
    pub name: String,
}

impl Input {
    /// Standard input if there is no path, and for `-`. Wildcards must match one file.
    pub fn new(path: Option<&Path>) -> Self {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Self {
                path: None,
                name: "<stdin>".into(),
            };
        };
        match wildcards::expand(path) {
            Some(Ok(files)) if files.len() == 1 => Self::file(&files[0]),
            _ => Self::file(path),
        }
    }

    fn file(path: &Path) -> Self {
        Self {
            path: Some(path.into()),
            name: path.display().to_string(),
        }
    }

    /// One input for each file that the paths name, or standard input if there is none.
    pub fn all(paths: &[PathBuf]) -> Vec<Self> {
        if paths.is_empty() {
            return vec![Self::new(None)];
        }
        Self::named(paths)
    }

    /// One input for each file that the paths name.
    pub fn named(paths: &[PathBuf]) -> Vec<Self> {
        let named_by = |path: &PathBuf| match wildcards::expand(path) {
            Some(Ok(files)) if !files.is_empty() => {
                files.iter().map(|file| Self::file(file)).collect()
            }
            _ => vec![Self::new(Some(path))],
        };
        paths.iter().flat_map(named_by).collect()
    }

    pub fn open(&self) -> Result<Box<dyn Read>, Failure> {
        let Some(path) = &self.path else {
            return Ok(Box::new(io::stdin().lock()));
        };
        let opened = match wildcards::expand(path) {
            None => File::open(path),
            Some(Err(error)) => Err(error),
            Some(Ok(files)) if files.is_empty() => Err(io::Error::other("no file matches")),
            Some(Ok(_)) => Err(io::Error::other("several files match; name one")),
        };
        let file = opened.map_err(|error| self.unreadable(&error))?;
        Ok(Box::new(file))
    }

    pub fn unreadable(&self, error: &io::Error) -> Failure {
        Failure::about(&self.name, format_args!("cannot read: {error}"))
    }

    /// Its size, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        Some(regular_metadata(self.path.as_ref()?)?.len())
    }

    /// Which file it is, if it is a regular one.
    pub fn id(&self) -> Option<FileId> {
        match &self.path {
            Some(path) => FileId::of(path),
            None => FileId::of_stdin(),
        }
    }
}

/// A file to write, or standard output, before anything is opened for writing.
pub struct PlannedOutput {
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

impl PlannedOutput {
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

    pub fn overwrites(&self, input: &Input) -> bool {
        self.id.is_some() && self.id == input.id()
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

/// An open output. A file takes the place of the old one only by [`Output::commit`].
pub struct Output {
    sink: Sink,
    /// It stands after `sink`, and so is dropped only when the temporary file is gone.
    cleanup: Option<Cleanup>,
    /// What messages call it.
    pub name: String,
}

#[allow(clippy::large_enum_variant, reason = "a run has only a few")]
enum Sink {
    File(OutputFile),
    /// Standard output that is no terminal. It bypasses the line buffer of `io::stdout`, which
    /// would search every piece for line ends.
    RedirectedStdout(Handle),
    Stdout,
}

impl Output {
    pub fn create(planned: PlannedOutput) -> Result<Self, Failure> {
        let name = planned.name;
        let mut cleanup = None;
        let sink = match planned.path {
            Some(path) => {
                let create = || OutputFile::create_with(&path, Compression::for_path(&path));
                let file = match planned.destination {
                    Some(_) => Cleanup::after(create).map(|(file, listed)| {
                        cleanup = Some(listed);
                        file
                    }),
                    None => create(),
                };
                Sink::File(file.map_err(|error| Failure::writing(&name, error))?)
            }
            None if io::stdout().is_terminal() => Sink::Stdout,
            None => Handle::stdout().map_or(Sink::Stdout, Sink::RedirectedStdout),
        };
        Ok(Self {
            sink,
            cleanup,
            name,
        })
    }

    /// Whether nothing of it shows before the commit. A stream or a device is written directly.
    pub fn awaits_commit(&self) -> bool {
        self.cleanup.is_some()
    }

    /// A failed write to a file beside the output. A closed pipe is an error there too.
    pub fn unwritable(&self, error: &io::Error) -> Failure {
        Failure::about(&self.name, format_args!("cannot write: {error}"))
    }

    /// Whether it may be committed: not if it would replace one of its `inputs` after a loss.
    pub fn prepare_commit(&self, inputs: &[Input], losses: u64) -> Result<bool, Failure> {
        let Sink::File(file) = &self.sink else {
            return Ok(true);
        };
        file.prepare_commit(inputs.iter().filter_map(Input::id), losses)
            .map_err(|error| Failure::writing(&self.name, error))
    }

    pub fn commit(self) -> Result<(), Failure> {
        signals::end_if_received();
        let result = match self.sink {
            Sink::File(file) => file.commit(),
            Sink::RedirectedStdout(_) | Sink::Stdout => io::stdout().flush(),
        };
        result.map_err(|error| Failure::writing(&self.name, error))
    }
}

impl Write for Output {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::File(file) => file.write(buf),
            Sink::RedirectedStdout(handle) => handle.as_file_mut().write(buf),
            Sink::Stdout => io::stdout().write(buf),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::File(file) => file.flush(),
            Sink::RedirectedStdout(_) | Sink::Stdout => io::stdout().flush(),
        }
    }
}
