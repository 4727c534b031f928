//! Problems with their place in a file, and who gets to hear of them.

use alloc::{borrow::Cow, string::String};
use core::fmt;
use std::io;

use crate::{
    Charset, Escaped, Problem, engine::hooks::is_delimiter, records::view::MAX_IDENTIFIER,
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
}

impl<F: FnMut(&Event<'_>)> Observer for F {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self(event);
        Ok(())
    }
}

/// Decoded text, and the position of a problem in it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TextPosition<'a> {
    pub text: &'a [u8],
    pub position: usize,
}

/// Where in a file something stands. Nothing is decoded until somebody asks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place<'a> {
    pub record: Option<u64>,
    pub identifier: &'a [u8],
    pub tag: &'a [u8],
    pub subfield: &'a [u8],
    pub line: Option<u64>,
    pub charset: Option<&'static Charset>,
    pub context: TextPosition<'a>,
}

/// A [`Problem`] and its place in a file. It displays as one line that is safe on a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub(super) problem: &'a Problem,
    pub(super) place: Place<'a>,
}

/// How many bytes of text are shown on each side of a problem.
const CONTEXT: usize = 24;

/// An identifier, a tag or a code as it is shown. `None` if it is empty.
fn text(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let shown = &bytes[..bytes.len().min(MAX_IDENTIFIER)];
    (!shown.is_empty()).then(|| String::from_utf8_lossy(shown))
}

impl<'a> Event<'a> {
    /// What happened. Its offset counts from the start of the file, after gzip is undone.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The number of the record, from 1.
    pub fn record(&self) -> Option<u64> {
        self.place.record
    }

    /// The record's field 001, or its cross-reference in GEDCOM.
    pub fn identifier(&self) -> Option<Cow<'a, str>> {
        text(self.place.identifier)
    }

    /// The tag of the field, or of the GEDCOM line.
    pub fn tag(&self) -> Option<Cow<'a, str>> {
        text(self.place.tag)
    }

    /// The subfield's code.
    pub fn subfield(&self) -> Option<Cow<'a, str>> {
        text(self.place.subfield)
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
        if let Some(record) = self.record() {
            write!(f, "record {record}")?;
            if let Some(identifier) = self.identifier() {
                write!(f, " ({})", Escaped(&identifier))?;
            }
            f.write_str(", ")?;
        }
        if let Some(line) = self.line() {
            write!(f, "line {line}, ")?;
        }
        if let Some(tag) = self.tag() {
            write!(f, "{}", Escaped(&tag))?;
            if let Some(code) = self.subfield() {
                write!(f, " ${}", Escaped(&code))?;
            }
            f.write_str(", ")?;
        }
        self.problem.fmt(f)?;
        if let Some(context) = self.context() {
            write!(f, ", in \"{}\"", Escaped(context))?;
        }
        Ok(())
    }
}
