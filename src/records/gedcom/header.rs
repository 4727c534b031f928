//! What the header says, and what follows from it for the header that is written.

use super::{
    declaration::{Declaration, char_value},
    line::Line,
};
use crate::{
    Charset, MARC_8, UTF_8,
    records::{input::is_line_end, syntax::skip_gap},
};

/// Whether a file starts with `0 HEAD`.
pub(crate) fn starts_with_header(head: &[u8]) -> bool {
    let words = skip_gap(head).split(u8::is_ascii_whitespace);
    let mut words = words.filter(|word| !word.is_empty());
    words.next() == Some(b"0")
        && words
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(b"HEAD"))
}

/// The versions of GEDCOM that differ in their charsets or lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Version {
    /// Also that of a file which states none.
    #[default]
    UpTo551,
    /// Unicode only, and a byte-order mark is required.
    V555,
    /// UTF-8 only, with no `CHAR` and no limit on a line. A byte-order mark is recommended.
    From7,
}

impl Version {
    fn of(value: &[u8]) -> Self {
        match value.trim_ascii() {
            [b'7'..=b'9', ..] => Self::From7,
            b"5.5.5" => Self::V555,
            _ => Self::UpTo551,
        }
    }
}

#[derive(Default)]
pub(super) struct Header {
    pub has_char: bool,
    pub declaration: Declaration,
    pub version: Version,
}

impl Header {
    /// Reads the header from the start of a file.
    pub fn read(head: &[u8]) -> Self {
        let mut header = Self::default();
        let mut parent = Line::parse(b"");
        for line in head.split(|&byte| is_line_end(byte)).map(Line::parse) {
            if line.starts_record() && !line.is(b"0", b"HEAD") {
                break;
            }
            if line.is(b"1", b"CHAR") && !header.has_char {
                header.has_char = true;
                header.declaration = Declaration::of(line.value());
            }
            if line.is(b"2", b"VERS") && parent.is(b"1", b"GEDC") {
                header.version = Version::of(line.value());
            }
            if line.is(b"2", b"VERS") && parent.is(b"1", b"CHAR") {
                header.declaration.refine(line.value());
            }
            if line.level == b"1" {
                parent = line;
            }
        }
        if header.version == Version::From7 {
            header.declaration.charset.get_or_insert(&UTF_8);
        }
        header
    }

    /// Whether a `CHAR` line must be added.
    pub fn lacks_char_for(&self, target: &Charset) -> bool {
        let is_implied = self.version == Version::From7 && target == &UTF_8;
        !self.has_char && !is_implied
    }

    /// Why this header cannot tell other programs that the file is in `target`, if it cannot.
    pub fn why_undeclared(&self, target: &'static Charset) -> Option<&'static str> {
        match self.version {
            Version::From7 if target != &UTF_8 => Some("GEDCOM 7 allows only UTF-8"),
            Version::V555 if !target.is_unicode() => Some("GEDCOM 5.5.5 allows only Unicode"),
            _ if target == &MARC_8 => {
                Some("GEDCOM can declare only ANSEL, which has no escapes or references")
            }
            _ if target.declared_as() != target => {
                Some("GEDCOM can declare only the charset that the target extends")
            }
            _ if char_value(target).is_none() => Some("GEDCOM has no name for the target charset"),
            _ => None,
        }
    }
}
