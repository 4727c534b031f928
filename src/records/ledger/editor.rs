//! The hook by which the text of records is read, and changed, on its way to the output.

use alloc::string::String;
use std::io;

use super::{cursor::Cursor, place::Place};
use crate::{
    Charset,
    records::{dialect::Content, formats::Format},
};

/// Sees each subfield that is not empty, in the order of the file, before its record is converted.
/// An [`Observer`](super::Observer) offers one through its method `editor`.
///
/// It is `pub` only because that method names it. Nothing outside the crate can.
pub trait Editor {
    /// The file has turned out to hold records. Nothing of it is written yet.
    fn start_records(&mut self) {}

    /// Returns the text that is to be written instead, if any. That is encoded like any other, and
    /// the problems of reading the old text are still reported. An error ends the run.
    fn subfield(&mut self, subfield: &ShownSubfield<'_>) -> io::Result<Option<String>>;
}

/// A subfield, or a field that has none.
#[allow(missing_debug_implementations, reason = "it is not exported")]
pub struct ShownSubfield<'a> {
    /// As a conversion to UTF-8 would write it, with any repair that was asked for.
    pub(crate) text: &'a str,
    /// What that was read from. The escapes of a syntax with markup are undone.
    #[cfg_attr(not(test), expect(dead_code, reason = "only the tests read it"))]
    pub(crate) bytes: &'a [u8],
    /// Where it starts in the file.
    pub(crate) offset: u64,
    /// The line and the column there.
    pub(crate) cursor: Cursor,
    /// Its record's number and identifier, its tag and its code.
    pub(crate) place: Place<'a>,
    pub(crate) charset: &'static Charset,
    pub(crate) content: Content,
    pub(crate) dialect: Option<Format>,
    /// The sign that stands between the parts of a field in its dialect.
    pub(crate) separator: Option<char>,
    /// Whether it declares the record's charset. It cannot be replaced then.
    pub(crate) holds_declaration: bool,
}
