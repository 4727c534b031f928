//! A charset's chart, and the concordance of two charsets, as `bibcodec table` shows them.
//!
//! ```
//! use bibcodec::{ANSEL, MAB2, chart::{self, Match}};
//!
//! let rows = chart::rows(&MAB2).unwrap();
//! let acute = rows.iter().find(|row| row.text() == "\u{301}").unwrap();
//! assert_eq!(acute.code(), "0xC2");
//!
//! let in_ansel = chart::counterpart(acute, &ANSEL);
//! assert_eq!(in_ansel.result(), Match::Same);
//! assert_eq!(in_ansel.rows()[0].code(), "0xE2");
//! ```

use alloc::{borrow::Cow, format, string::String, vec::Vec};

use crate::{
    Action, Basis, Charset, Code, Direction, Explainer, Meaning, Normalize, Options, Problem,
    ProblemKind, convert,
};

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

/// A mark cannot be converted alone, so it is tried on this letter. No mark composes with it.
const BASE: &str = "q";

/// The escape sequence that designates ASCII, in which [`BASE`] is written.
const ESCAPE_TO_ASCII: &[u8] = b"\x1B(B";

choices! {
    /// How well another charset keeps a code.
    Match {
        /// It has the same character.
        Same = "same",
        /// It has an accepted alternative, which reads back as another character.
        Alternative = "alternative",
        /// It writes the character as `&#xXXXX;`.
        Reference = "reference",
        /// It has only something similar.
        Substituted = "substituted",
        /// The character is left out.
        Omitted = "omitted",
        /// It has nothing for the character.
        Missing = "none",
    }
}

/// What a code becomes in another charset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterpart {
    result: Match,
    rows: Vec<Row>,
}

impl Counterpart {
    /// How well the code is kept.
    pub fn result(&self) -> Match {
        self.result
    }

    /// The codes that are written for it, in stored order: `é` may become a mark and a letter.
    /// There are none for [`Match::Missing`].
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }
}

/// What converting the code of `row` to the charset `to` gives, under the default rules.
pub fn counterpart(row: &Row, to: &'static Charset) -> Counterpart {
    let options = Options::new().normalize(Normalize::None);
    let (bytes, problems) = convert(row.charset(), to, &sample(row), options).unwrap_or_default();
    let result = judge(&problems);
    let mut rows = if result == Match::Missing {
        Vec::new()
    } else {
        rows_in(to, &bytes)
    };
    if row.is_mark() {
        rows.retain(|written| written.text() != BASE);
    }
    Counterpart { result, rows }
}

/// What writing `text` in the charset `to` gives under the default rules, with the bytes that are
/// written. Of marks that stand alone, only their own codes and bytes count.
#[cfg(feature = "lookup")]
pub(crate) fn written(text: &str, to: &'static Charset) -> (Counterpart, Vec<u8>) {
    let needs_base = text.starts_with(unicode_normalization::char::is_combining_mark);
    let base = if needs_base { BASE } else { "" };
    let sample = format!("{base}{text}");
    let (bytes, problems) = to.encode_lossy(&sample);
    let result = judge(&problems);
    if matches!(result, Match::Missing | Match::Omitted) {
        let rows = Vec::new();
        return (Counterpart { result, rows }, Vec::new());
    }
    let mut rows = rows_in(to, &bytes);
    if !needs_base {
        return (Counterpart { result, rows }, bytes.into());
    }
    rows.retain(|written| written.text() != BASE);
    let parts = rows.iter().flat_map(|row| [row.escape(), row.bytes()]);
    let bytes = parts.flatten().copied().collect();
    (Counterpart { result, rows }, bytes)
}

/// The rows of `charset` for which `other` has neither the same character nor an accepted
/// alternative. ASCII's controls and rows that are never read do not count, and a charset without
/// a chart has no rows.
pub fn unmatched(charset: &'static Charset, other: &'static Charset) -> Vec<Row> {
    let is_control = |row: &Row| row.text().starts_with(|ch: char| ch.is_ascii_control());
    let is_matched = |row: &Row| {
        matches!(
            counterpart(row, other).result,
            Match::Same | Match::Alternative
        )
    };
    let mut rows = rows(charset).unwrap_or_default();
    rows.retain(|row| row.is_read() && !is_control(row) && !is_matched(row));
    rows
}

/// The shortest input that uses the code: its escape sequence, its bytes, and a base if it needs one.
fn sample(row: &Row) -> Vec<u8> {
    let mut input = [row.escape(), row.bytes()].concat();
    if row.is_mark() || row.text().is_empty() {
        if !row.escape().is_empty() {
            input.extend(ESCAPE_TO_ASCII);
        }
        let (base, _problems) = row.charset().encode_lossy(BASE);
        input.extend_from_slice(&base);
    }
    input
}

/// The worst that the problems of one conversion tell of.
fn judge(problems: &[Problem]) -> Match {
    let any = |test: fn(&Problem) -> bool| problems.iter().any(test);
    if any(|problem| problem.action() == Action::Replaced) {
        Match::Missing
    } else if any(|problem| problem.replacement() == Some("")) {
        Match::Omitted
    } else if any(Problem::is_loss) {
        Match::Substituted
    } else if any(|problem| problem.kind() == ProblemKind::Reference) {
        Match::Reference
    } else if any(|problem| problem.kind() == ProblemKind::Alternative) {
        Match::Alternative
    } else {
        Match::Same
    }
}

/// The codes that `bytes` hold, without the escape sequences.
fn rows_in(charset: &'static Charset, bytes: &[u8]) -> Vec<Row> {
    let mut rows = Vec::new();
    Explainer::new(charset).explain(bytes, true, |_offset, bytes, meaning| match meaning {
        Meaning::Code(code) => rows.push(Row::mapped(charset, code)),
        Meaning::Text(text) => rows.push(Row::decoded(charset, bytes, text)),
        _ => {}
    });
    rows
}
