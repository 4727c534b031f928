//! The codes of any single-byte or table-driven charset, in one shape.

use bibcodec::{Basis, Charset, Code, Direction, Normalize, Options};

use crate::notation::{code_points, glyph};

pub struct Row {
    pub bytes: Vec<u8>,
    pub escape: Vec<u8>,
    pub set: Option<&'static str>,
    pub text: String,
    pub is_mark: bool,
    pub direction: Direction,
    pub basis: Basis,
    pub name: &'static str,
    pub note: &'static str,
}

impl From<Code> for Row {
    fn from(code: Code) -> Self {
        Self {
            bytes: code.bytes().into(),
            escape: code.escape().into(),
            set: code.set(),
            text: code.text().into(),
            is_mark: code.is_mark(),
            direction: code.direction(),
            basis: code.basis(),
            name: code.name(),
            note: code.note(),
        }
    }
}

impl Row {
    pub fn is_read(&self) -> bool {
        matches!(self.direction, Direction::Both | Direction::Decode)
    }

    /// The code, the character or its picture, and its code points.
    pub fn identity(&self, literal: bool) -> [String; 3] {
        [
            code(&self.bytes, self.set),
            if literal {
                self.text.clone()
            } else {
                glyph(&self.text)
            },
            code_points(&self.text),
        ]
    }
}

/// A code as the mapping files write it: `0xC9`, `0x213021`, or a protype.
pub fn code(bytes: &[u8], set: Option<&str>) -> String {
    match str::from_utf8(bytes) {
        Ok(protype) if bytes.len() > 1 && set.is_none() && protype.starts_with(['#', '_', '&']) => {
            protype.into()
        }
        _ => bytes
            .iter()
            .fold("0x".into(), |code, byte| format!("{code}{byte:02X}")),
    }
}

/// `None` for Unicode, and for the multi-byte encodings of WHATWG.
pub fn of(charset: &'static Charset) -> Option<Vec<Row>> {
    if charset.codes().next().is_some() {
        return Some(charset.codes().map(Row::from).collect());
    }
    let read = |bytes: &[u8]| {
        Some(
            charset
                .decode_with(bytes, Options::new().normalize(Normalize::None).strict())
                .ok()?
                .0
                .into_owned(),
        )
    };
    if (0x80..=0xFF).any(|first| read(&[first, 0xA1]).is_some_and(|text| text.chars().count() == 1))
    {
        return None;
    }
    let row = |byte: u8| {
        let (direction, basis) = (Direction::Both, Basis::Stated);
        Some(Row {
            bytes: vec![byte],
            escape: Vec::new(),
            set: None,
            text: read(&[byte])?,
            is_mark: false,
            direction,
            basis,
            name: "",
            note: "",
        })
    };
    Some((0..=0xFF).filter_map(row).collect())
}
