//! What the header declares, and the values of `CHAR`.

use super::line::Line;
use crate::{
    ANSEL, ASCII, CP437, Charset, GEDCOM_ANSEL, MARC_8, UTF_8, UTF_16BE, UTF_16LE,
    charset::whatwg::WINDOWS_1252,
    records::{input::is_line_end, syntax::skip_gap},
};

/// A value is read as its first charset, and written for all of them.
static CHAR_VALUES: [(&str, &[&Charset]); 6] = [
    ("ANSEL", &[&GEDCOM_ANSEL, &ANSEL, &MARC_8]),
    ("UTF-8", &[&UTF_8]),
    ("UNICODE", &[&UTF_16LE, &UTF_16BE]),
    ("ANSI", &[WINDOWS_1252]),
    ("IBMPC", &[&CP437]),
    ("ASCII", &[&ASCII]),
];

/// Whether a file starts with `0 HEAD`.
pub(crate) fn starts_with_header(head: &[u8]) -> bool {
    let words = skip_gap(head).split(u8::is_ascii_whitespace);
    let mut words = words.filter(|word| !word.is_empty());
    words.next() == Some(b"0")
        && words
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(b"HEAD"))
}

/// The value of `CHAR` that names this charset.
pub(super) fn char_value(charset: &'static Charset) -> Option<&'static str> {
    let mut values = CHAR_VALUES.iter();
    let (value, _) = values.find(|(_, charsets)| charsets.contains(&charset))?;
    Some(value)
}

fn charset_named(value: &[u8]) -> Option<&'static Charset> {
    let value = str::from_utf8(value).ok()?;
    let mut values = CHAR_VALUES.iter();
    match values.find(|(known, _)| known.eq_ignore_ascii_case(value)) {
        Some((_, charsets)) => Some(charsets[0]),
        None => Charset::for_label(value),
    }
}

#[derive(Default)]
pub(super) struct Header {
    pub has_char: bool,
    pub declared: Option<&'static Charset>,
    /// GEDCOM 7 is always UTF-8, and has no `CHAR`.
    pub is_version_7: bool,
}

impl Header {
    /// Reads the header from the start of a file.
    pub fn read(head: &[u8]) -> Self {
        let mut header = Self::default();
        let mut is_under_gedc = false;
        for line in head.split(|&byte| is_line_end(byte)).map(Line::parse) {
            if line.starts_record() && !line.is(b"0", b"HEAD") {
                break;
            }
            if line.level == b"1" {
                is_under_gedc = line.is(b"1", b"GEDC");
            }
            let value = line.value().trim_ascii();
            if is_under_gedc && line.is(b"2", b"VERS") && value.starts_with(b"7") {
                header.is_version_7 = true;
            }
            if line.is(b"1", b"CHAR") && !header.has_char {
                header.has_char = true;
                header.declared = charset_named(value);
            }
        }
        if header.is_version_7 {
            header.declared.get_or_insert(&UTF_8);
        }
        header
    }
}
