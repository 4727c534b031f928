//! Gathers what is written, so that system calls are few.

use alloc::{boxed::Box, vec::Vec};
use std::io::Write;

use crate::records::{input::CHUNK, ledger::Error};

/// The output file, behind a buffer that the steps append to.
pub(crate) struct Output<'a> {
    pub buffer: Vec<u8>,
    /// How often the buffer was written.
    write_count: u64,
    file: Box<dyn Write + 'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    write_count: u64,
    len: usize,
}

impl<'a> Output<'a> {
    pub fn new(file: impl Write + 'a) -> Self {
        Self {
            buffer: Vec::new(),
            write_count: 0,
            file: Box::new(file),
        }
    }

    /// Writes the buffer, if it holds enough to be worth a system call.
    #[inline]
    pub fn write_if_full(&mut self) -> Result<(), Error> {
        if self.buffer.len() < CHUNK {
            return Ok(());
        }
        self.write_buffer()
    }

    /// The end of the output so far.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            write_count: self.write_count,
            len: self.buffer.len(),
        }
    }

    /// Drops the output after a mark, unless some of that is written already.
    pub fn take_back(&mut self, mark: Mark) {
        if mark.write_count == self.write_count {
            self.buffer.truncate(mark.len);
        }
    }

    pub fn finish(&mut self) -> Result<(), Error> {
        self.write_buffer()?;
        self.file.flush().map_err(Error::Write)
    }

    fn write_buffer(&mut self) -> Result<(), Error> {
        let result = self.file.write_all(&self.buffer);
        self.write_count += 1;
        self.buffer.clear();
        result.map_err(Error::Write)
    }
}
