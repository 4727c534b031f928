//! What the header says, and what follows from it for the header that is written. The values of
//! `1 CHAR`, and of the `2 VERS` under it, are those that programs write.
//!
//! Letter case, spaces, `-` and `_` do not count in a value. `ANSI`, `WINDOWS` and `IBM WINDOWS` name
//! the family of Windows code pages, with 1252 as the likeliest. `IBMPC`, `IBM` and `OEM` name that of
//! DOS with 437, and `MSDOS`, `DOS` and `IBM DOS` with 850. A header without `CHAR` gets one, unless it
//! is GEDCOM 7 in UTF-8.

use alloc::format;

use super::line::Line;
use crate::{
    ANSEL, ASCII, CP437, Charset, GEDCOM_ANSEL, MARC_8, UTF_8, UTF_16BE, UTF_16LE,
    detect::{Expectation, Family},
    engine::hooks::{WINDOWS_1252, label_key},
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
        let mut record_count = 0;
        for line in head.split(|&byte| is_line_end(byte)).map(Line::parse) {
            record_count += usize::from(line.starts_record());
            if record_count > 1 || line.starts_record() && !line.is(b"0", b"HEAD") {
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

/// Names that are no label of a charset, or that mean another one in GEDCOM.
struct Synonyms {
    names: &'static [&'static str],
    /// The charset that they mean; in a family, the likeliest.
    label: &'static str,
    family: Option<Family>,
}

static SYNONYMS: [Synonyms; 6] = [
    Synonyms {
        names: &["ANSEL", "ANSI Z39.47", "ANSI Z39.47-1985"],
        label: "gedcom-ansel",
        family: None,
    },
    Synonyms {
        names: &["UNICODE"],
        label: "utf-16le",
        family: None,
    },
    Synonyms {
        names: &["ANSI", "WINDOWS", "IBM WINDOWS"],
        label: "windows-1252",
        family: Some(Family::Windows),
    },
    Synonyms {
        names: &["IBMPC", "IBM", "OEM"],
        label: "cp437",
        family: Some(Family::Dos),
    },
    Synonyms {
        names: &["MSDOS", "DOS", "IBM DOS"],
        label: "cp850",
        family: Some(Family::Dos),
    },
    Synonyms {
        names: &["MACROMAN", "MacOS Roman"],
        label: "macintosh",
        family: None,
    },
];

/// Microsoft's code pages that have no label such as `cp1250`.
static NUMBERED_PAGES: [(u32, &str); 8] = [
    (874, "windows-874"),
    (932, "shift_jis"),
    (936, "gbk"),
    (949, "euc-kr"),
    (950, "big5"),
    (10000, "macintosh"),
    (10007, "x-mac-cyrillic"),
    (65001, "utf-8"),
];

/// The value that is written for each of these charsets.
static CHAR_VALUES: [(&str, &[&Charset]); 6] = [
    ("ANSEL", &[&GEDCOM_ANSEL, &ANSEL, &MARC_8]),
    ("UTF-8", &[&UTF_8]),
    ("UNICODE", &[&UTF_16LE, &UTF_16BE]),
    ("ANSI", &[WINDOWS_1252]),
    ("IBMPC", &[&CP437]),
    ("ASCII", &[&ASCII]),
];

/// The value of `CHAR` that names this charset.
pub(super) fn char_value(charset: &'static Charset) -> Option<&'static str> {
    let mut values = CHAR_VALUES.iter();
    let (value, _) = values.find(|(_, charsets)| charsets.contains(&charset.declared_as()))?;
    Some(value)
}

/// What a header says of the file's charset.
#[derive(Clone, Copy, Default)]
pub(super) struct Declaration {
    pub charset: Option<&'static Charset>,
    /// Set if only a family is named. `charset` is then no more than its likeliest member.
    pub family: Option<Family>,
    /// The number of a code page that is named, and that we have no table for.
    pub lacking_page: Option<u32>,
}

impl Declaration {
    /// What one value says by itself.
    pub fn of(value: &[u8]) -> Self {
        let value = str::from_utf8(value).unwrap_or_default().trim();
        let is_value = |name: &&str| label_key(name).eq(label_key(value));
        let mut synonyms = SYNONYMS.iter();
        if let Some(known) = synonyms.find(|known| known.names.iter().any(is_value)) {
            return Self {
                charset: Charset::for_label(known.label),
                family: known.family,
                lacking_page: None,
            };
        }
        let number = page_number(value);
        let charset = Charset::for_label(value).or_else(|| numbered_page(number?));
        Self {
            charset,
            family: None,
            lacking_page: number.filter(|_| charset.is_none()),
        }
    }

    /// This without what cannot be so, given that the header could be read. `utf16` is the file's
    /// charset if that is UTF-16.
    pub fn possible(self, utf16: Option<&'static Charset>) -> Self {
        let charset = match self.charset {
            // In a file that is not UTF-16, `UNICODE` can only mean UTF-8.
            Some(charset) if charset.is_unicode() => Some(utf16.unwrap_or(&UTF_8)),
            other => other.filter(|charset| charset.is_ascii_based() || utf16.is_some()),
        };
        Self { charset, ..self }
    }

    pub fn expectation(self) -> Expectation {
        let Some(family) = self.family else {
            return Expectation::new("gedcom");
        };
        let column = match family {
            Family::Windows => "gedcom-windows",
            Family::Dos => "gedcom-dos",
        };
        Expectation {
            family: Some(family),
            ..Expectation::new(column)
        }
    }

    /// Takes in the `VERS` under `CHAR`, which may name the code page that `CHAR` leaves open.
    pub fn refine(&mut self, vers: &[u8]) {
        let is_open = self.family.is_some() || self.charset.is_none_or(|named| named == &ASCII);
        let page = Self::of(vers);
        if is_open && page.charset.is_some() {
            *self = page;
        } else if is_open && page.lacking_page.is_some() {
            self.lacking_page = page.lacking_page;
        }
    }

    /// Whether a `VERS` with this value is still true of the file in the `target` charset.
    pub fn keeps_vers(self, vers: &[u8], target: &'static Charset) -> bool {
        let is_target = |charset: &'static Charset| {
            let has_same_value = char_value(charset) == char_value(target);
            charset == target || has_same_value && char_value(target).is_some()
        };
        match Self::of(vers) {
            Self {
                charset: Some(named),
                ..
            } => is_target(named),
            page => page.lacking_page.is_none() && self.charset.is_some_and(is_target),
        }
    }
}

/// The number in `850`, `CP850`, `Code page 850` or `Windows-1250`.
fn page_number(value: &str) -> Option<u32> {
    let digits =
        value.trim_start_matches(|ch: char| ch.is_ascii_alphabetic() || " -_".contains(ch));
    digits.parse().ok().filter(|&number| number >= 100)
}

fn numbered_page(number: u32) -> Option<&'static Charset> {
    match NUMBERED_PAGES.iter().find(|(known, _)| *known == number) {
        Some((_, label)) => Charset::for_label(label),
        None => Charset::for_label(&format!("cp{number}")),
    }
}
