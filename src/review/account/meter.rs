//! Measures a file as its bytes go by.

use alloc::{boxed::Box, format, string::String};
use core::fmt;
use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};

use super::characters::{CharacterCounter, Characters};
use crate::records::Conversion;

/// Takes the size and the SHA-256 of all that is written to it, for an [`Account`](super::Account).
/// No write fails. It can be sent to another thread.
#[derive(Default)]
pub struct Meter {
    size: u64,
    hasher: Sha256,
    counter: Option<Box<CharacterCounter>>,
}

impl Meter {
    /// For a file that is read.
    pub fn new() -> Self {
        Self::default()
    }

    /// For what this conversion writes. It also counts the characters outside ASCII.
    pub fn for_output(conversion: &Conversion) -> Self {
        Self {
            counter: Some(Box::new(CharacterCounter::new(conversion))),
            ..Self::default()
        }
    }

    /// How many bytes it has had.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Their SHA-256, as `sha256sum` prints it.
    pub fn sha256(&self) -> String {
        format!("{:x}", self.hasher.clone().finalize())
    }

    pub(super) fn into_characters(self) -> Option<Characters> {
        self.counter.map(|counter| counter.finish())
    }
}

impl Write for Meter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.size += bytes.len() as u64;
        self.hasher.update(bytes);
        if let Some(counter) = &mut self.counter {
            counter.feed(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Meter");
        fields.field("size", &self.size).finish_non_exhaustive()
    }
}

/// A reader or a writer that copies all that passes to a [`Meter`], or to a writer that leads to one.
#[derive(Debug)]
pub struct Metered<T, M = Meter> {
    inner: T,
    meter: M,
    has_ended: bool,
}

impl<T, M: Write> Metered<T, M> {
    /// Wraps `inner`.
    pub fn new(inner: T, meter: M) -> Self {
        Self {
            inner,
            meter,
            has_ended: false,
        }
    }

    /// The reader or writer, and the meter.
    pub fn into_parts(self) -> (T, M) {
        (self.inner, self.meter)
    }
}

impl<R: Read, M: Write> Metered<R, M> {
    /// Reads what a run has left, such as the bytes after a damaged gzip stream, so that the meter
    /// has had the whole file.
    ///
    /// # Errors
    ///
    /// Those of the reader.
    pub fn finish_reading(mut self) -> io::Result<M> {
        // A terminal would wait for more.
        if !self.has_ended {
            io::copy(&mut self, &mut io::sink())?;
        }
        Ok(self.meter)
    }
}

impl<R: Read, M: Write> Read for Metered<R, M> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(buffer)?;
        self.has_ended |= len == 0 && !buffer.is_empty();
        self.meter.write_all(&buffer[..len])?;
        Ok(len)
    }
}

impl<W: Write, M: Write> Write for Metered<W, M> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.inner.write(bytes)?;
        self.meter.write_all(&bytes[..len])?;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
