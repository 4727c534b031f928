//! The files that a call reads and writes, each a path or a file object.
//!
//! Every failure of a [`Source`] or a [`Sink`] is Python's exception inside an `io::Error`, so that it
//! comes back through the library as it was, and names the right file.

use std::{
    fmt::Display,
    fs::File,
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use bibcodec::records::{Compression, Error, FileId, OutputFile, is_same_file};
use pyo3::{
    exceptions::{PyOSError, PyTypeError},
    prelude::*,
    types::{PyBytes, PyString},
};

use crate::{
    arguments,
    interrupt::Interruptible,
    os_error::os_error,
    problem::{ConversionError, failure_message},
};

/// One file, as `_ends.py` describes it.
#[derive(FromPyObject)]
pub struct End {
    /// What messages, the work list and the account call it.
    pub name: String,
    /// Where it is on disk, if that is known.
    path: Option<PathBuf>,
    /// If there is one, the path is not opened.
    object: Option<Py<PyAny>>,
}

impl End {
    fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(&self.name))
    }

    pub fn is_object(&self) -> bool {
        self.object.is_some()
    }

    pub fn id(&self) -> Option<FileId> {
        FileId::of(self.path.as_ref()?)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        let paths = self.path.as_ref().zip(other.path.as_ref());
        let objects = self.object.as_ref().zip(other.object.as_ref());
        paths.is_some_and(|(one, other)| is_same_file(one, other))
            || objects.is_some_and(|(one, other)| one.is(other))
    }

    /// A file object gets the plain bytes, whatever its name.
    pub fn compression(&self) -> Compression {
        match self.object {
            Some(_) => Compression::None,
            None => Compression::for_path(self.path()),
        }
    }

    fn file_object(&self) -> Option<FileObject> {
        let object = self.object.as_ref()?;
        Some(FileObject(Python::attach(|py| object.clone_ref(py))))
    }

    pub fn open(&self) -> PyResult<Source> {
        if let Some(object) = self.file_object() {
            return Ok(Source::Object(object));
        }
        let path = self.path();
        let file = Interruptible::open(path).map_err(|error| os_error(path, error))?;
        Ok(Source::File(path.into(), file))
    }

    /// The regular file that [`create`](Self::create) would replace.
    pub fn existing_file(&self) -> Option<File> {
        self.id().filter(|_| !self.is_object())?;
        File::open(self.path()).ok()
    }

    pub fn create(&self) -> PyResult<Sink> {
        if let Some(object) = self.file_object() {
            return Ok(Sink::Object(object));
        }
        let path = self.path();
        let file = OutputFile::create_with(path, self.compression());
        let file = file.map_err(|error| os_error(path, error))?;
        Ok(Sink::File(path.into(), Box::new(Interruptible::new(file))))
    }

    /// A `ConversionError` that names this file.
    pub fn refusal(&self, reason: impl Display) -> PyErr {
        ConversionError::new_err(format!("{}: {reason}", self.name))
    }

    /// The exception for a run on this input. `stop_message` also says where a problem stopped it.
    pub fn failure(&self, error: Error, stop_message: Option<String>) -> PyErr {
        match error {
            Error::Read(error) | Error::Write(error) => os_error(self.path(), error),
            _ => self.refusal(stop_message.unwrap_or_else(|| failure_message(&error))),
        }
    }
}

/// An interrupted call stays as it is, so that it is tried again.
fn with_path(path: &Path, error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::Interrupted => error,
        _ => io::Error::other(os_error(path, error)),
    }
}

pub enum Source {
    File(PathBuf, Interruptible<File>),
    Object(FileObject),
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(path, file) => file.read(buffer).map_err(|error| with_path(path, error)),
            Self::Object(object) => object.with(|file| read(file, buffer)),
        }
    }
}

pub enum Sink {
    File(PathBuf, Box<Interruptible<OutputFile>>),
    Object(FileObject),
}

impl Sink {
    /// As [`OutputFile::prepare_commit`].
    pub fn prepare_commit(&self, input: Option<FileId>, losses: u64) -> PyResult<bool> {
        let Self::File(path, file) = self else {
            return Ok(true);
        };
        let may_commit = file.get_ref().prepare_commit(input, losses);
        may_commit.map_err(|error| os_error(path, error))
    }

    /// Puts a file in its place. A file object is flushed, and stays open.
    pub fn commit(self) -> PyResult<()> {
        match self {
            Self::File(path, file) => {
                let committed = file.into_inner().commit();
                committed.map_err(|error| os_error(&path, error))
            }
            Self::Object(object) => Ok(object.with(flush)?),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(path, file) => file.write(bytes).map_err(|error| with_path(path, error)),
            Self::Object(object) => object.with(|file| write(file, bytes)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(path, file) => file.flush().map_err(|error| with_path(path, error)),
            // It is flushed once, at the commit.
            Self::Object(_) => Ok(()),
        }
    }
}

/// Anything of Python's with `read` or `write`.
pub struct FileObject(Py<PyAny>);

impl FileObject {
    /// Takes the GIL for one call, and looks for Ctrl-C, which `io.BytesIO` never does.
    fn with<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        Python::attach(|py| {
            py.check_signals()?;
            call(self.0.bind(py))
        })
        .map_err(io::Error::other)
    }
}

fn read(file: &Bound<'_, PyAny>, buffer: &mut [u8]) -> PyResult<usize> {
    let piece = file.call_method1("read", (buffer.len(),))?;
    if piece.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err(
            "read() gave a str; open the file in binary mode",
        ));
    }
    let piece = arguments::bytes(&piece)?;
    let room = buffer.get_mut(..piece.len());
    let room = room.ok_or_else(|| PyOSError::new_err("read() gave more than it was asked for"))?;
    room.copy_from_slice(&piece);
    Ok(piece.len())
}

/// Many writers return nothing, and have then taken all. Only a raw file means by it that it took none.
fn write(file: &Bound<'_, PyAny>, bytes: &[u8]) -> PyResult<usize> {
    let py = file.py();
    let taken = file.call_method1("write", (PyBytes::new(py, bytes),))?;
    if taken.is_none() && file.is_instance(&py.import("io")?.getattr("RawIOBase")?)? {
        return Err(io::Error::from(ErrorKind::WouldBlock).into());
    }
    Ok(taken
        .extract()
        .map_or(bytes.len(), |len| bytes.len().min(len)))
}

fn flush(file: &Bound<'_, PyAny>) -> PyResult<()> {
    if let Some(flush) = file.getattr_opt("flush")? {
        flush.call0()?;
    }
    Ok(())
}
