//! Lets Ctrl-C end a run that has released the GIL.
//!
//! Python's handler only takes note of a signal. `KeyboardInterrupt` is raised when somebody looks,
//! and travels from here as the inside of an `io::Error`.

use std::{
    cell::{Cell, OnceCell},
    fs::File,
    io::{self, ErrorKind, Read, Seek, SeekFrom, Write},
    path::Path,
    time::{Duration, Instant},
};

use pyo3::prelude::*;
use tempfile::SpooledTempFile;

/// How often a run looks for Ctrl-C. Each look has to wait for the GIL.
const INTERVAL: Duration = Duration::from_millis(100);

/// Runs the handlers of the signals that have come, and returns what they raise.
pub fn check_signals() -> PyResult<()> {
    Python::attach(|py| py.check_signals())
}

/// Looks for Ctrl-C on behalf of work that has no input or output.
pub struct Watch {
    next_look: Cell<Instant>,
    raised: OnceCell<PyErr>,
}

impl Watch {
    pub fn new() -> Self {
        Self {
            next_look: Cell::new(Instant::now() + INTERVAL),
            raised: OnceCell::new(),
        }
    }

    /// False from the moment that a signal's handler has raised.
    pub fn may_go_on(&self) -> bool {
        if self.raised.get().is_none() && Instant::now() >= self.next_look.get() {
            if let Err(error) = check_signals() {
                self.raised.get_or_init(|| error);
            }
            self.next_look.set(Instant::now() + INTERVAL);
        }
        self.raised.get().is_none()
    }

    pub fn finish(self) -> PyResult<()> {
        self.raised.into_inner().map_or(Ok(()), Err)
    }
}

/// An input or output that looks for Ctrl-C while it is in use.
pub struct Interruptible<T> {
    inner: T,
    next_look: Instant,
}

impl<T> Interruptible<T> {
    pub fn new(inner: T) -> Self {
        Self {
            inner,
            next_look: Instant::now() + INTERVAL,
        }
    }

    pub fn get_ref(&self) -> &T {
        &self.inner
    }

    pub fn into_inner(self) -> T {
        self.inner
    }

    fn look(&mut self) -> io::Result<()> {
        check_signals().map_err(io::Error::other)?;
        self.next_look = Instant::now() + INTERVAL;
        Ok(())
    }

    fn look_if_due(&mut self) -> io::Result<()> {
        if Instant::now() < self.next_look {
            return Ok(());
        }
        self.look()
    }
}

impl Interruptible<File> {
    /// Opens an input. For a named pipe, that waits until it has a writer.
    pub fn open(path: &Path) -> io::Result<Self> {
        loop {
            match open_once(path) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    check_signals().map_err(io::Error::other)?;
                }
                result => return result.map(Self::new),
            }
        }
    }
}

impl Read for Interruptible<File> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.look_if_due()?;
        // A signal that came just before the read would not wake it, and a pipe may stay silent.
        while !wait_for_input(&self.inner) {
            self.look()?;
        }
        self.inner.read(buf)
    }
}

impl Read for Interruptible<SpooledTempFile> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.look_if_due()?;
        self.inner.read(buf)
    }
}

impl<T: Seek> Seek for Interruptible<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

impl<T: Write> Write for Interruptible<T> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.look_if_due()?;
        let result = self.inner.write(buf);
        // A signal cuts short a write that waits at a full pipe, and the next would wait again.
        if result.as_ref().ok() != Some(&buf.len()) {
            self.next_look = Instant::now();
        }
        result
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Unlike `File::open`, this does not try again after a signal.
#[cfg(unix)]
fn open_once(path: &Path) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags, open};

    Ok(open(path, OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty())?.into())
}

#[cfg(not(unix))]
fn open_once(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// Waits until `file` can be read. False if a signal comes first, or the interval is over.
#[cfg(unix)]
fn wait_for_input(file: &File) -> bool {
    use rustix::{
        event::{PollFd, PollFlags, Timespec, poll},
        io::Errno,
    };

    let timeout = Timespec::try_from(INTERVAL).ok();
    let ready = poll(&mut [PollFd::new(file, PollFlags::IN)], timeout.as_ref());
    !matches!(ready, Ok(0) | Err(Errno::INTR))
}

#[cfg(not(unix))]
fn wait_for_input(_file: &File) -> bool {
    true
}
