//! Why a run ends early.

use alloc::vec::Vec;
use core::fmt;
use std::io;

use crate::{
    Charset, Problem,
    detect::Reading,
    records::{formats::Format, input::ReadError},
};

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
    /// A [syntax](crate::records::Conversion::to_format) was asked for, and the input holds no MARC
    /// records. Nothing was written.
    #[non_exhaustive]
    NoOtherSyntax {
        /// What the input is.
        format: Format,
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
            Self::NoOtherSyntax { format } => {
                write!(
                    f,
                    "is {format}, and only MARC records can be written in another syntax"
                )
            }
            Self::NotText { kind, advice } => {
                write!(f, "cannot be read as text: it is {kind}; {advice}")
            }
            Self::Unsupported {
                format: Format::Xml | Format::MarcXml,
                charset,
            } => write!(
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
