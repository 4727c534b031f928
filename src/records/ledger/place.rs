//! Where in a file something stands.

use alloc::{borrow::Cow, string::String};
use core::fmt;

use crate::{Charset, Escaped, detect::Reading, records::view::MAX_IDENTIFIER};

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
    /// Those of a doubt.
    pub readings: &'a [Reading],
}

/// An identifier, a tag or a code as it is shown. `None` if it is empty.
pub(super) fn shown(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let start = &bytes[..bytes.len().min(MAX_IDENTIFIER)];
    (!start.is_empty()).then(|| String::from_utf8_lossy(start))
}

/// The start of a message, such as `record 2 (r2), 245 $a, `.
impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(record) = self.record {
            write!(f, "record {record}")?;
            if let Some(identifier) = shown(self.identifier) {
                write!(f, " ({})", Escaped(&identifier))?;
            }
            f.write_str(", ")?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}, ")?;
        }
        if let Some(tag) = shown(self.tag) {
            write!(f, "{}", Escaped(&tag))?;
            if let Some(code) = shown(self.subfield) {
                write!(f, " ${}", Escaped(&code))?;
            }
            f.write_str(", ")?;
        }
        Ok(())
    }
}
