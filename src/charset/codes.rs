//! The rows of the mapping files, for look-up and iteration.

use alloc::{string::String, vec::Vec};

use crate::{
    Basis, Charset, Direction,
    charset::Codec,
    engine::cluster::{normalize::JOINER, shifts::ESC},
    tables::{Protype, Row, Rows, Set},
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
}

impl Code {
    fn from_row(
        rows: &Rows,
        &Row(code, ch, joiner, is_mark, direction, basis, words): &Row,
    ) -> Self {
        let mut words = rows.words[words as usize..].lines();
        Self {
            bytes: code.to_be_bytes()[if code > 0xFF { 1 } else { 3 }..].into(),
            escape: Vec::new(),
            set: None,
            text: joiner.then_some(JOINER).into_iter().chain([ch]).collect(),
            is_mark,
            direction,
            basis,
            name: words.next().unwrap_or_default(),
            note: words.next().unwrap_or_default(),
        }
    }

    fn in_set(self, set: &Set) -> Self {
        let bytes = self.bytes.iter().map(|byte| byte & 0x7F).collect();
        Self {
            bytes,
            escape: [&[ESC], set.g0_intermediate(), set.final_bytes].concat(),
            set: Some(set.name),
            ..self
        }
    }

    fn numbered(self) -> Self {
        Self {
            bytes: alloc::format!("#{:03}", self.bytes[0]).into(),
            ..self
        }
    }

    fn from_protype(
        &Protype {
            protype,
            text,
            direction,
            basis,
            name,
            note,
            ..
        }: &Protype,
    ) -> Self {
        Self {
            bytes: protype.into(),
            escape: Vec::new(),
            set: None,
            text: text.into(),
            is_mark: false,
            direction,
            basis,
            name,
            note,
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
}

impl Rows {
    fn codes(&'static self) -> impl Iterator<Item = Code> {
        self.rows.iter().map(|row| Code::from_row(self, row))
    }

    /// The row by which this code is read. It is the first of its code.
    fn find(&self, code: u32) -> Option<Code> {
        let row = self
            .rows
            .get(self.rows.partition_point(|row| row.0 < code))?;
        (row.0 == code).then(|| Code::from_row(self, row))
    }
}

impl Set {
    /// The row for these bytes, from whichever half they come.
    pub(crate) fn code(&self, bytes: &[u8]) -> Option<Code> {
        let code = bytes
            .iter()
            .fold(0, |code, &byte| code << 8 | u32::from(byte & 0x7F));
        self.rows
            .find(code)
            .or_else(|| self.rows.find(code | 0x80))
            .map(|code| code.in_set(self))
    }
}

impl Charset {
    /// Every row of its table, by code: first what the bytes mean by default, then each set that
    /// an escape reaches. A charset without a mapping file has none.
    pub fn codes(&self) -> impl Iterator<Item = Code> + use<> {
        let (bytes, numbered, listed) = match self.codec {
            Codec::Bytes(tables) => (Some(tables), None, None),
            Codec::Numbered(tables) => (None, Some(tables), None),
            Codec::Listed(protypes) => (None, None, Some(protypes)),
            _ => (None, None, None),
        };
        let sets = bytes
            .into_iter()
            .flat_map(|tables| tables.sets.iter().skip(2));
        (bytes.into_iter().flat_map(|tables| tables.rows.codes()))
            .chain(sets.flat_map(|set| set.rows.codes().map(|code| code.in_set(set))))
            .chain(
                numbered
                    .into_iter()
                    .flat_map(|tables| tables.rows.codes().map(Code::numbered)),
            )
            .chain(
                listed
                    .into_iter()
                    .flat_map(|protypes| protypes.rows.iter().map(Code::from_protype)),
            )
    }

    /// The row by which these bytes are read, before any escape.
    pub fn code(&self, bytes: &[u8]) -> Option<Code> {
        let code = match (self.codec, bytes) {
            (Codec::Bytes(tables), &[byte]) => tables.rows.find(byte.into()),
            (Codec::Numbered(tables), [b'#', digits @ ..]) => tables
                .rows
                .find(str::from_utf8(digits).ok()?.parse().ok()?)
                .map(Code::numbered),
            (Codec::Listed(protypes), _) => protypes
                .rows
                .get(usize::from(
                    *protypes.read.get(str::from_utf8(bytes).ok()?)?,
                ))
                .map(Code::from_protype),
            _ => None,
        };
        code.filter(|code| code.bytes == bytes)
    }
}
