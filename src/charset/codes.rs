//! The rows of the mapping files, for look-up and iteration.

use alloc::{format, string::String, vec::Vec};

use super::definition::{Charset, Codec};
use crate::tables::{
    Basis, Direction, Protype, Rows, Set, Tables,
    layout::{ESC, JOINER, origin},
};

/// One row of a charset's table.
///
/// ```
/// let code = bibcodec::MAB2.code(&[0xC9]).unwrap();
/// assert_eq!((code.text(), code.name(), code.is_mark()), ("\u{308}", "Umlaut", true));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    bytes: Vec<u8>,
    escape: Vec<u8>,
    set: Option<&'static str>,
    text: String,
    is_mark: bool,
    direction: Direction,
    basis: Basis,
    name: &'static str,
    note: &'static str,
    place_in_source: &'static str,
    file_and_line: Option<(&'static str, u32)>,
}

impl Code {
    fn from_row(rows: &Rows, index: usize) -> Self {
        let row = rows.get(index);
        let packed = rows.origins.packed[index];
        let file = rows.origins.files[(packed >> origin::FILE_SHIFT) as usize];
        let [_, first, second, last] = row.code.to_be_bytes();
        let bytes = if row.code > 0xFF {
            Vec::from([first, second, last])
        } else {
            Vec::from([last])
        };
        let mut text = String::new();
        if row.has_joiner {
            text.push(JOINER);
        }
        text.push(row.ch);
        let mut lines = rows.words[row.words_start as usize..].lines();
        let name = lines.next().unwrap_or_default();
        let note = lines.next().unwrap_or_default();
        Self {
            bytes,
            escape: Vec::new(),
            set: None,
            text,
            is_mark: row.is_mark,
            direction: row.direction,
            basis: row.basis,
            name,
            note,
            place_in_source: lines.next().unwrap_or_default(),
            file_and_line: Some((file, packed & origin::LINE)),
        }
    }

    fn from_protype(protype: &Protype) -> Self {
        Self {
            bytes: protype.protype.into(),
            escape: Vec::new(),
            set: None,
            text: protype.text.into(),
            is_mark: false,
            direction: protype.direction,
            basis: protype.basis,
            name: protype.name,
            note: protype.note,
            place_in_source: "",
            file_and_line: None,
        }
    }

    /// The code as it stands once its set is designated into G0, where bytes are below 0x80.
    fn in_set(self, set: &Set) -> Self {
        let bytes = self.bytes.iter().map(|byte| byte & 0x7F).collect();
        Self {
            bytes,
            escape: set.g0_escape(),
            set: Some(set.name),
            ..self
        }
    }

    /// The code as a numbered protype: `#165` for the byte 0xA5.
    fn numbered(self) -> Self {
        Self {
            bytes: format!("#{:03}", self.bytes[0]).into(),
            ..self
        }
    }

    /// The code: one byte, three in EACC, or the text of a protype.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The escape sequence after which the bytes mean this; empty if they do by default.
    pub fn escape(&self) -> &[u8] {
        &self.escape
    }

    /// The name of the graphic set that the escape sequence designates.
    pub fn set(&self) -> Option<&'static str> {
        self.set
    }

    /// What it stands for, not normalized.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it is a mark, stored before its letter.
    pub fn is_mark(&self) -> bool {
        self.is_mark
    }

    /// Whether it is read, written, or both.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// How sure it is.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// Its name in the source document.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// A remark on it, or nothing.
    pub fn note(&self) -> &'static str {
        self.note
    }

    /// Where the source document has it, such as `position 4/9`; or nothing.
    pub fn place_in_source(&self) -> &'static str {
        self.place_in_source
    }

    /// The set's file that it comes from, and its line there. A listed protype has none.
    pub fn file_and_line(&self) -> Option<(&'static str, u32)> {
        self.file_and_line
    }
}

impl Charset {
    /// Every row of its table, by code: first what the bytes mean by default, then each set that
    /// an escape reaches. A charset without a mapping file has none.
    pub fn codes(&self) -> impl Iterator<Item = Code> + use<> {
        // At most one of the three has any rows. Chaining them gives one type of iterator.
        let mut bytes = None;
        let mut numbered = None;
        let mut listed = None;
        match self.codec {
            Codec::Bytes(tables) => bytes = Some(byte_codes(tables)),
            Codec::Numbered(tables) => numbered = Some(all_codes(&tables.rows).map(Code::numbered)),
            Codec::Listed(protypes) => listed = Some(protypes.rows.iter().map(Code::from_protype)),
            Codec::Utf8 | Codec::Utf16(_) | Codec::Page(_) => {}
        }
        let bytes = bytes.into_iter().flatten();
        let numbered = numbered.into_iter().flatten();
        let listed = listed.into_iter().flatten();
        bytes.chain(numbered).chain(listed)
    }

    /// The row by which these bytes are read, before any escape.
    pub fn code(&self, bytes: &[u8]) -> Option<Code> {
        let code = match (self.codec, bytes) {
            (Codec::Bytes(tables), &[byte]) => find_code(&tables.rows, byte.into())?,
            (Codec::Numbered(tables), [b'#', digits @ ..]) => {
                let number = str::from_utf8(digits).ok()?.parse().ok()?;
                find_code(&tables.rows, number)?.numbered()
            }
            (Codec::Listed(protypes), _) => Code::from_protype(protypes.for_bytes(bytes)?),
            _ => return None,
        };
        // `#0165` has the number of `#165`, but is no protype.
        (code.bytes == bytes).then_some(code)
    }
}

impl Set {
    /// The escape sequence that designates it into G0.
    pub(crate) fn g0_escape(&self) -> Vec<u8> {
        [&[ESC], self.g0_intermediate(), self.final_bytes].concat()
    }

    /// The row for these bytes, whether they are given with their top bit or without.
    pub(crate) fn code(&self, bytes: &[u8]) -> Option<Code> {
        let mut low_code = 0;
        for byte in bytes {
            low_code = (low_code << 8) | u32::from(byte & 0x7F);
        }
        // A mapping file may list its set in either half.
        let high_code = low_code | 0x80;
        let code = find_code(&self.rows, low_code).or_else(|| find_code(&self.rows, high_code))?;
        Some(code.in_set(self))
    }
}

/// The default codes, then those of each set that only an escape reaches.
fn byte_codes(tables: &'static Tables) -> impl Iterator<Item = Code> {
    // The first two sets are the default G0 and G1, whose rows are among the charset's own.
    let further_sets = tables.sets.iter().skip(2);
    all_codes(&tables.rows).chain(further_sets.flat_map(set_codes))
}

fn set_codes(set: &'static Set) -> impl Iterator<Item = Code> {
    all_codes(&set.rows).map(|code| code.in_set(set))
}

fn all_codes(rows: &'static Rows) -> impl Iterator<Item = Code> {
    (0..rows.len()).map(|index| Code::from_row(rows, index))
}

fn find_code(rows: &Rows, code: u32) -> Option<Code> {
    rows.find(code).map(|index| Code::from_row(rows, index))
}
