//! Whole files: MARC 21, UNIMARC, MAB2, GEDCOM and plain text, streamed in flat memory.
//!
//! A [`Conversion`] recognises the container, chooses each record's charset, converts the field
//! data, and keeps lengths and declarations true. Every record that it reads is either written
//! or handed to [`Observer::rejected`].
//!
//! ```
//! use bibcodec::{UTF_8, records::{Conversion, Event}};
//!
//! let file = b"00046nam  2200037 a 4500245000800000\x1E00\x1Fa\xE2et\x1E\x1D";
//! let mut out = Vec::new();
//! let summary = Conversion::new(&UTF_8).run(&file[..], &mut out, &mut |event: &Event| eprintln!("{event}"))?;
//!
//! assert_eq!(out, "00046nam a2200037 a 4500245000800000\x1E00\x1Faét\x1E\x1D".as_bytes());
//! assert_eq!((summary.records_written(), summary.losses()), (1, 0));
//! # Ok::<(), bibcodec::records::Error>(())
//! ```

mod body;
mod choose;
mod declaration;
mod directory;
mod error;
mod event;
mod fields;
mod file_id;
mod frame;
mod gedcom;
mod input;
mod output_file;
mod record;
mod report;
mod run;
mod shortcut;
mod sniff;
mod stream;
mod summary;
mod text;

use alloc::boxed::Box;
use std::io::{Read, Write};

pub use error::Error;
pub use event::{Event, Observer};
pub use file_id::FileId;
pub use output_file::{OutputFile, is_same_file};
pub use summary::{Group, Summary};

use crate::{Charset, Options};
use run::Run;

const RECORD_END: u8 = 0x1D;
const FIELD_END: u8 = 0x1E;
const SUBFIELD: u8 = 0x1F;
const LEADER: usize = 24;

/// The longest record, or line of GEDCOM, that is held in memory.
const MAX_RECORD: usize = 16 << 20;

choices! {
    /// The container of a file.
    Format {
        /// None: every byte is text.
        Text = "text",
        /// ISO 2709 with the declaration in leader/09.
        Marc21 = "marc21",
        /// ISO 2709 with the declaration in field 100.
        Unimarc = "unimarc",
        /// MAB2 with the declaration in field 030, in the tape or the diskette layout.
        Mab2 = "mab2",
        /// GEDCOM, with the declaration in `1 CHAR`.
        Gedcom = "gedcom",
    }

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

/// What to convert a file to, and how. It can be run on any number of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Conversion {
    to: &'static Charset,
    from: Option<&'static Charset>,
    format: Option<Format>,
    options: Options,
    oversize: Oversize,
}

impl Conversion {
    /// To this charset, from a detected one, in the container that the file turns out to have.
    pub fn new(to: &'static Charset) -> Self {
        Self {
            to,
            from: None,
            format: None,
            options: Options::new(),
            oversize: Oversize::Reject,
        }
    }

    /// Names the source charset, or with `None` leaves it to detection. A record that declares
    /// Unicode and is valid UTF-8 is read as that all the same.
    pub fn source(self, from: impl Into<Option<&'static Charset>>) -> Self {
        Self {
            from: from.into(),
            ..self
        }
    }

    /// Names the container, or with `None` has it recognised.
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Self {
            format: format.into(),
            ..self
        }
    }

    /// Sets the rules for the text.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Sets what becomes of records that are too long.
    pub fn oversize(self, oversize: Oversize) -> Self {
        Self { oversize, ..self }
    }

    /// Converts one file. It may be gzipped, and Unicode may have a byte-order mark or be UTF-16.
    /// Neither side needs a buffer of its own.
    ///
    /// # Errors
    ///
    /// Whatever ends the run early. Whole records, or the text, up to there are written.
    pub fn run(
        &self,
        input: impl Read,
        mut output: impl Write,
        observer: &mut impl Observer,
    ) -> Result<Summary, Error> {
        Run::new(self, Some(&mut output), observer).file(Box::new(input))
    }

    /// Finds out the container and the charsets of a file, and converts nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], or [`Error::Limit`] for an overlong line. An undecided charset is no
    /// error here, but a [`Group`] in the summary.
    pub fn survey(&self, input: impl Read) -> Result<Summary, Error> {
        Run::new(&self.options(Options::new()), None, &mut |_: &Event<'_>| {}).file(Box::new(input))
    }
}
