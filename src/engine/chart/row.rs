//! The rows of a chart, in one shape for charsets with a mapping file and without.

use alloc::{borrow::Cow, format, string::String, vec::Vec};

use crate::{Basis, Charset, Code, Direction, Normalize, Options};

/// One code of a charset, and what it stands for.
///
/// Unlike a [`Code`], it needs no mapping file: windows-1252 has rows too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    charset: &'static Charset,
    origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Origin {
    MappingFile(Code),
    /// The charset has no mapping file, and the row was found by decoding `bytes`.
    Decoded {
        bytes: Vec<u8>,
        text: String,
    },
}

/// The chart of `charset`, in the order of [`Charset::codes`]. `None` if it has neither a mapping
/// file nor one byte to a character, like UTF-8 and Shift JIS.
pub fn rows(charset: &'static Charset) -> Option<Vec<Row>> {
    let mapped: Vec<Row> = charset
        .codes()
        .map(|code| Row::mapped(charset, code))
        .collect();
    if !mapped.is_empty() {
        return Some(mapped);
    }
    if is_multi_byte(charset) {
        return None;
    }
    let row_of = |byte: u8| Some(Row::decoded(charset, &[byte], decode(charset, &[byte])?));
    Some((0..=0xFF).filter_map(row_of).collect())
}

/// Whether some two bytes read as one character. `A1` is a valid second byte in UTF-8, in UTF-16
/// and in the East Asian encodings.
fn is_multi_byte(charset: &'static Charset) -> bool {
    (0x80..=0xFF)
        .filter_map(|first| decode(charset, &[first, 0xA1]))
        .any(|text| text.chars().count() == 1)
}

/// The text of `bytes`, not normalized; `None` if anything would be lost.
fn decode(charset: &'static Charset, bytes: &[u8]) -> Option<String> {
    let options = Options::new().normalize(Normalize::None).strict();
    let (text, _notes) = charset.decode_with(bytes, options).ok()?;
    Some(Cow::into_owned(text))
}

impl Row {
    pub(super) fn mapped(charset: &'static Charset, code: Code) -> Self {
        let origin = Origin::MappingFile(code);
        Self { charset, origin }
    }

    pub(super) fn decoded(charset: &'static Charset, bytes: &[u8], text: String) -> Self {
        let bytes = bytes.into();
        let origin = Origin::Decoded { bytes, text };
        Self { charset, origin }
    }

    /// The row of a mapping file that it is, if the charset has such a file.
    pub fn mapping(&self) -> Option<&Code> {
        match &self.origin {
            Origin::MappingFile(code) => Some(code),
            Origin::Decoded { .. } => None,
        }
    }

    /// The charset that it belongs to.
    pub fn charset(&self) -> &'static Charset {
        self.charset
    }

    /// The code as the mapping files write it: `0xC9`, `0x213021`, or the text of a protype.
    pub fn code(&self) -> String {
        if let Some(protype) = self.protype() {
            return protype.into();
        }
        let digits: String = self
            .bytes()
            .iter()
            .map(|byte| format!("{byte:02X}"))
            .collect();
        format!("0x{digits}")
    }

    /// A protype is a code spelled in ASCII, such as `#123`.
    fn protype(&self) -> Option<&str> {
        let text = str::from_utf8(self.bytes()).ok()?;
        let is_protype =
            text.len() > 1 && self.set().is_none() && text.starts_with(['#', '_', '&']);
        is_protype.then_some(text)
    }

    /// The bytes of the code, without an escape sequence.
    pub fn bytes(&self) -> &[u8] {
        match &self.origin {
            Origin::MappingFile(code) => code.bytes(),
            Origin::Decoded { bytes, .. } => bytes,
        }
    }

    /// What it stands for, not normalized.
    pub fn text(&self) -> &str {
        match &self.origin {
            Origin::MappingFile(code) => code.text(),
            Origin::Decoded { text, .. } => text,
        }
    }

    /// The escape sequence after which the bytes mean this; empty if they do by default.
    pub fn escape(&self) -> &[u8] {
        self.mapping().map_or(&[], Code::escape)
    }

    /// The name of the graphic set that the escape sequence designates.
    pub fn set(&self) -> Option<&'static str> {
        self.mapping().and_then(Code::set)
    }

    /// Whether it is a mark, stored before its letter.
    pub fn is_mark(&self) -> bool {
        self.mapping().is_some_and(Code::is_mark)
    }

    /// Whether it is read, written, or both.
    pub fn direction(&self) -> Direction {
        self.mapping().map_or(Direction::Both, Code::direction)
    }

    /// Whether decoding uses it. The other rows only say how a further character is written.
    pub fn is_read(&self) -> bool {
        matches!(self.direction(), Direction::Both | Direction::Decode)
    }

    /// How sure it is.
    pub fn basis(&self) -> Basis {
        self.mapping().map_or(Basis::Stated, Code::basis)
    }

    /// Its name in the source document, or nothing.
    pub fn name(&self) -> &'static str {
        self.mapping().map_or("", Code::name)
    }

    /// A remark on it, or nothing.
    pub fn note(&self) -> &'static str {
        self.mapping().map_or("", Code::note)
    }
}
