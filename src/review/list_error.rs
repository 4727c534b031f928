//! Why a filled-in work list is refused.

use alloc::{boxed::Box, string::String};
use core::fmt;
use std::io;

use super::cell::NotText;
use crate::{
    Escaped,
    records::{
        input::ReadError,
        ledger::{InvalidDecision, InvalidKey},
    },
};

pub(super) const SAVE_AS_UTF_8: &str = "save the list as CSV in UTF-8";

/// Why a filled-in work list is refused. It displays as one line with the file, the row and what to do.
#[derive(Debug)]
pub struct ListError {
    pub(super) file: String,
    pub(super) row: Option<u64>,
    pub(super) cause: Box<Cause>,
}

#[derive(Debug)]
pub(super) enum Cause {
    Read(io::Error),
    /// With what it is.
    NotCsv(&'static str),
    NoHeader,
    OpenQuote,
    /// Another fault in the rows and columns, or a limit, in words.
    Layout(String),
    /// With what stands in its place.
    Key(String),
    Decision(InvalidDecision),
    /// With the file and the row of the earlier one.
    Contradiction(String, u64),
    Correction(NotText),
    /// It is not known which letters a correction has. With the reason.
    Letters(String),
}

impl From<ReadError> for Cause {
    fn from(error: ReadError) -> Self {
        Self::Read(error.0)
    }
}

impl ListError {
    /// The name that the list was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The row as a spreadsheet numbers it, unless the whole file is at fault.
    pub fn row(&self) -> Option<u64> {
        self.row
    }
}

impl fmt::Display for ListError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", Escaped(&self.file))?;
        if let Some(row) = self.row {
            write!(f, "row {row}: ")?;
        }
        match &*self.cause {
            Cause::Read(error) => write!(f, "cannot read: {error}"),
            Cause::NotCsv(kind) => write!(
                f,
                "is {kind}, and not CSV; if it is a spreadsheet such as .xlsx or .ods, {SAVE_AS_UTF_8}"
            ),
            Cause::NoHeader => f.write_str(
                "has no header with the columns key, decision and correction; is it a work list?",
            ),
            Cause::OpenQuote => {
                f.write_str("a quote is left open, so a cell runs on past the end of its row")
            }
            Cause::Layout(words) => f.write_str(words),
            Cause::Key(key) if key.is_empty() => f.write_str("is filled in, but has no key"),
            Cause::Key(key) => write!(f, "\"{}\" {InvalidKey}", Escaped(key)),
            Cause::Decision(error) => error.fmt(f),
            Cause::Contradiction(file, row) => {
                write!(f, "contradicts row {row}")?;
                if *file != self.file {
                    write!(f, " of {}", Escaped(file))?;
                }
                f.write_str(", which has the same key")
            }
            Cause::Correction(NotText::Control(ch)) => write!(
                f,
                "the correction has <U+{:04X}>, which stands for a control character; take it out",
                u32::from(*ch)
            ),
            Cause::Correction(NotText::ErrorValue) => f.write_str(
                "the spreadsheet took the correction for a formula; type it again, with ' before it",
            ),
            Cause::Correction(NotText::Decision) => f.write_str(
                "the correction is a decision; move it to that column, or put ' before it if it is the text",
            ),
            Cause::Letters(reason) => write!(f, "{reason}; {SAVE_AS_UTF_8}"),
        }
    }
}

impl core::error::Error for ListError {
    /// The [`io::Error`], if the list could not be read.
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &*self.cause {
            Cause::Read(error) => Some(error),
            _ => None,
        }
    }
}
