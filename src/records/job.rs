//! What a file is converted with, whatever it holds: the settings, the ledger and the output.

use alloc::vec::Vec;
use std::io::Write;

use super::{
    formats::{Format, RecordSyntax},
    input::CHUNK,
    ledger::{Error, Ledger},
    recoder::Recoder,
    syntax::OutputPart,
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
    /// `None` keeps the input's syntax and markup.
    pub to_format: Option<RecordSyntax>,
    pub part: OutputPart,
    /// Whether garbled text is mended.
    pub repairs: bool,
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

    /// One for lines of text, which mends or notes garbled ones. No repair adds a `forbidden` character.
    pub fn line_transcoder(&self, source: &'static Charset, forbidden: Option<char>) -> Transcoder {
        self.watching(self.transcoder(source), forbidden)
    }

    /// Has a transcoder mend or note garbled lines.
    pub fn watching(&self, transcoder: Transcoder, forbidden: Option<char>) -> Transcoder {
        if self.repairs {
            transcoder.mending(forbidden)
        } else {
            transcoder.spotting()
        }
    }
}

pub(super) struct Job<'a> {
    pub settings: Settings,
    pub ledger: Ledger<'a>,
    pub output: Output<'a>,
}

/// The output file, behind a buffer that the steps append to.
pub(super) struct Output<'a> {
    pub buffer: Vec<u8>,
    /// Set if the buffer holds UTF-8, and the file is XML in another charset.
    pub recoder: Option<Recoder>,
    /// How often the buffer was written.
    write_count: u64,
    file: &'a mut dyn Write,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    write_count: u64,
    len: usize,
}

impl<'a> Output<'a> {
    pub fn new(file: &'a mut dyn Write) -> Self {
        Self {
            buffer: Vec::new(),
            recoder: None,
            write_count: 0,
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
        let result = match &mut self.recoder {
            Some(recoder) => self.file.write_all(&recoder.recode(&self.buffer)),
            None => self.file.write_all(&self.buffer),
        };
        self.write_count += 1;
        self.buffer.clear();
        result.map_err(Error::Write)
    }
}
