//! Problems with their place in a file, who gets to hear of them, and why a run ends early.

use alloc::{borrow::Cow, vec::Vec};
use core::fmt;
use std::io;

use super::{
    decisions::Decisions,
    editor::Editor,
    place::{Place, TextPosition, shown},
    row::Row,
};
use crate::{
    Charset, Escaped, Problem,
    detect::Reading,
    engine::hooks::is_delimiter,
    records::{
        formats::{Format, RecordSyntax},
        input::ReadError,
    },
};

/// Gets every problem of a run, and the records that it leaves out.
///
/// A closure that takes `&Event` is an observer that keeps no rejects.
pub trait Observer {
    /// Takes a loss or a note.
    ///
    /// # Errors
    ///
    /// An error ends the run with [`Error::Write`](crate::records::Error::Write).
    fn event(&mut self, event: &Event<'_>) -> io::Result<()>;

    /// Takes a record that is left out, byte for byte, after its event. One over 16 MiB comes in
    /// several calls.
    ///
    /// # Errors
    ///
    /// An error ends the run with [`Error::Write`](crate::records::Error::Write).
    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        let _ = bytes;
        Ok(())
    }

    /// Whether [`row`](Self::row) is to be called. It is asked once for each file.
    fn wants_rows(&self) -> bool {
        false
    }

    /// Takes a row of the [work list](crate::review), after the events that it is about. What a
    /// decision has settled gives no row.
    ///
    /// # Errors
    ///
    /// An error ends the run with [`Error::Write`](crate::records::Error::Write).
    fn row(&mut self, row: Row) -> io::Result<()> {
        let _ = row;
        Ok(())
    }

    /// What a person has decided about the rows of earlier runs. It is asked once for each file.
    fn decisions(&self) -> Option<Decisions> {
        None
    }

    /// The crate's own hook into the text of records. It has one for the whole run, or none.
    #[doc(hidden)]
    fn editor(&mut self) -> Option<&mut dyn Editor> {
        None
    }
}

impl<F: FnMut(&Event<'_>)> Observer for F {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self(event);
        Ok(())
    }
}

/// A [`Problem`] and its place in a file. It displays as one line that is safe on a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub(super) problem: &'a Problem,
    pub(super) place: Place<'a>,
}

/// How many bytes of text are shown on each side of a problem.
const CONTEXT: usize = 24;

impl<'a> Event<'a> {
    /// One about a whole file.
    pub(crate) fn without_place(problem: &'a Problem) -> Self {
        let place = Place::default();
        Self { problem, place }
    }

    /// What happened. Its offset counts from the start of the file, after gzip is undone.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The number of the record, from 1.
    pub fn record(&self) -> Option<u64> {
        self.place.record
    }

    /// The record's field 001, its PPN in PICA+, or its cross-reference in GEDCOM.
    pub fn identifier(&self) -> Option<Cow<'a, str>> {
        shown(self.place.identifier)
    }

    /// The tag of the field, or of the GEDCOM line.
    pub fn tag(&self) -> Option<Cow<'a, str>> {
        shown(self.place.tag)
    }

    /// The subfield's code.
    pub fn subfield(&self) -> Option<Cow<'a, str>> {
        shown(self.place.subfield)
    }

    /// The line, from 1, in text and in GEDCOM.
    pub fn line(&self) -> Option<u64> {
        self.place.line
    }

    /// The charset that the text was read in.
    pub fn charset(&self) -> Option<&'static Charset> {
        self.place.charset
    }

    /// The decoded text around it, within its line or subfield.
    pub fn context(&self) -> Option<&'a str> {
        let TextPosition { text, position } = self.place.context;
        let (before, after) = text.split_at(position);
        let within = |byte: &&u8| !is_delimiter(char::from(**byte));
        let start = before.len() - before.iter().rev().take(CONTEXT).take_while(within).count();
        let end = before.len() + after.iter().take(CONTEXT).take_while(within).count();
        // Either end may have cut a character.
        text[start..end]
            .utf8_chunks()
            .map(|chunk| chunk.valid())
            .find(|valid| !valid.is_empty())
    }
}

impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.fmt(f)?;
        self.problem.fmt(f)?;
        if let Some(context) = self.context() {
            write!(f, ", in \"{}\"", Escaped(context))?;
        }
        Ok(())
    }
}

/// Why a [`Conversion`](crate::records::Conversion) ended early.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    Read(io::Error),
    /// The output, or the [`Observer`](crate::records::Observer), could not write.
    Write(io::Error),
    /// The options say to stop at this problem. The observer was told of it, with its place.
    Stopped(Problem),
    /// A letter with more than 255 marks, a GEDCOM line over 16 MiB, or markup beyond a limit
    /// stands where no record can be left out. The observer was told of it, with its place.
    Limit(Problem),
    /// There is no declaration, and the bytes fit several charsets or none.
    #[non_exhaustive]
    Undecided {
        /// The record's number, from 1.
        record: Option<u64>,
        /// Where the record, or the first byte in question, stands in the input.
        offset: u64,
        /// The charsets to try, the likeliest first.
        candidates: Vec<&'static Charset>,
        /// The best few readings, for a person to choose from.
        readings: Vec<Reading>,
    },
    /// The container's delimiters and numbers do not exist in the target charset, or XML
    /// readers do not know it.
    #[non_exhaustive]
    Unsupported {
        /// The container.
        format: Format,
        /// The target; or the source, if XML cannot be read in that.
        charset: &'static Charset,
    },
    /// The input is an archive, an image or other data that a conversion would ruin. Nothing was
    /// written. [`Format::Text`] converts it regardless.
    #[non_exhaustive]
    NotText {
        /// What it is, in words for a message, such as `a zip archive`.
        kind: &'static str,
        /// What to do next, such as `unzip it first`.
        advice: &'static str,
    },
    /// A [syntax](crate::records::Conversion::to_format) was asked for, and the input holds no records
    /// that can be in it. Nothing was written.
    #[non_exhaustive]
    NoOtherSyntax {
        /// What the input is.
        format: Format,
        /// The syntaxes that it can be written in. Empty if it holds no records.
        syntaxes: Vec<RecordSyntax>,
    },
    /// An input of a [`Merge`](crate::records::Merge) cannot go into one output with those before
    /// it. Nothing of it was written.
    #[non_exhaustive]
    OtherSyntax {
        /// What the input is.
        format: Format,
        /// What the earlier inputs are.
        earlier: Format,
        /// Whether naming the output's [syntax](crate::records::Conversion::to_format) would help.
        has_common_syntax: bool,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(error) => write!(f, "cannot read: {error}"),
            Self::Write(error) => write!(f, "cannot write: {error}"),
            Self::Stopped(problem) | Self::Limit(problem) => problem.fmt(f),
            Self::Undecided {
                record,
                offset,
                readings,
                ..
            } => {
                if let Some(record) = record {
                    write!(f, "record {record}, ")?;
                }
                write!(
                    f,
                    "offset {offset}: cannot tell the charset; candidates: {}",
                    Readings(readings)
                )
            }
            Self::NoOtherSyntax { format, syntaxes } => {
                let names: Vec<_> = syntaxes.iter().map(|syntax| syntax.name()).collect();
                match names.split_last() {
                    Some((last, others)) => write!(
                        f,
                        "is {format}, and can be written only as {} or {last}; \
                         MARC, MAB2 and PICA are not converted into each other",
                        others.join(", ")
                    ),
                    None => write!(
                        f,
                        "is {format}, and only records of MARC, MAB2 or PICA+ can be written in another syntax"
                    ),
                }
            }
            Self::OtherSyntax {
                format, earlier, ..
            } => {
                write!(
                    f,
                    "is {format}, and cannot go into one output with the {earlier} before it"
                )
            }
            Self::NotText { kind, advice } => {
                write!(f, "cannot be read as text: it is {kind}; {advice}")
            }
            Self::Unsupported { format, charset } if format.is_xml() => write!(
                f,
                "XML cannot be in {charset}, which XML readers do not know"
            ),
            Self::Unsupported { format, charset } => {
                write!(f, "{format} records cannot be written in {charset}")
            }
        }
    }
}

impl core::error::Error for Error {}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Read(error.0)
    }
}

/// Displays readings as a list.
pub(crate) struct Readings<'a>(pub &'a [Reading]);

impl fmt::Display for Readings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for reading in self.0 {
            write!(f, "{separator}{reading}")?;
            separator = ", ";
        }
        Ok(())
    }
}
