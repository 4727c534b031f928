//! What a file is converted with, whatever it holds: the settings, the ledger and the output.

use alloc::vec::Vec;
use std::io::Write;

use super::{
    formats::Format,
    input::CHUNK,
    ledger::{Error, Ledger},
    transcoder::Transcoder,
};
use crate::{Charset, Options};

choices! {
    /// What becomes of a record over 99,999 bytes, or one with a directory and a field over 9,999.
    #[derive(Default)]
    Oversize {
        /// It is left out and reported.
        #[default]
        Reject = "reject",
        /// It is written with its numbers capped at 9s.
        Allow = "allow",
    }
}

/// What the caller asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Settings {
    pub mode: Mode,
    pub target: &'static Charset,
    /// `None` leaves it to detection.
    pub source: Option<&'static Charset>,
    /// `None` has it recognised.
    pub format: Option<Format>,
    /// Whether records and GEDCOM are read as plain text.
    pub ignores_records: bool,
    pub options: Options,
    pub oversize: Oversize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Convert,
    /// Only the charsets are found out and counted.
    Survey,
}

impl Settings {
    /// A transcoder from `source` to the target.
    pub fn transcoder(&self, source: &'static Charset) -> Transcoder {
        Transcoder::new(source, self.target, self.options)
    }
}

pub(super) struct Job<'a> {
    pub settings: &'a Settings,
    pub ledger: Ledger<'a>,
    pub output: Output<'a>,
}

/// The output file, behind a buffer that the steps append to.
pub(super) struct Output<'a> {
    pub buffer: Vec<u8>,
    file: &'a mut dyn Write,
}

impl<'a> Output<'a> {
    pub fn new(file: &'a mut dyn Write) -> Self {
        Self {
            buffer: Vec::new(),
            file,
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

    pub fn finish(&mut self) -> Result<(), Error> {
        self.write_buffer()?;
        self.file.flush().map_err(Error::Write)
    }

    fn write_buffer(&mut self) -> Result<(), Error> {
        let result = self.file.write_all(&self.buffer);
        self.buffer.clear();
        result.map_err(Error::Write)
    }
}
