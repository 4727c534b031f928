//! MAB2. Position 3 of field 030 is `d` for ISO 5426, `i` for the diskette charset, `u` for UTF-8,
//! `a` to `c` for forms of DIN 66003, and `z` for any other.

use super::{Content, Declaration, Dialect, NewDeclaration, coded_positions, is_filler};
use crate::{
    ASCII, CP437, CP850, Charset, DIN_66003, ISO_5426, ISO_5426_7BIT, MAB_DISKETTE, MAB2, UTF_8,
    engine::hooks::SetBits,
    records::{
        digits::number,
        view::{Fit, Record, Tag, is_mab2_leader},
    },
};

const POSITION: usize = 3;

const WITH_DIN_31624: u8 = b'c';

/// A code is read as its first charset. A charset is written with the first code that lists it.
static CODES: [(u8, &[&Charset]); 6] = [
    (b'u', &[&UTF_8]),
    (b'd', &[&MAB2, &ISO_5426, &ISO_5426_7BIT, &ASCII]),
    (b'i', &[&MAB_DISKETTE, &CP850, &CP437]),
    (b'a', &[&DIN_66003]),
    // The international version of DIN 66003.
    (b'b', &[&ASCII]),
    (WITH_DIN_31624, &[&DIN_66003]),
];

pub(crate) struct Mab2;

impl Dialect for Mab2 {
    fn fit(&self, record: &Record<'_>) -> Fit {
        if is_mab2_leader(record.leader()) {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn separator(&self) -> Option<char> {
        Some('‡')
    }

    fn content(&self, tag: &[u8], code: &[u8]) -> Content {
        match (number(tag), code) {
            _ if is_coded(tag) => Content::Filled(usize::MAX),
            (Some(700), b"") => Content::Filled(1),
            (Some(902..=947), b"") => Content::Filled(3),
            _ => Content::Text,
        }
    }

    fn declaration(&self, record: &Record<'_>) -> Declaration {
        // In MARC's syntaxes, some systems give every field a subfield.
        let field = record.field(Tag::new(b"030"));
        let data = field.map(|field| match record.inline_tags {
            Some(_) => field,
            None => record.subfield(field.clone(), b'a').unwrap_or(field),
        });
        let Some(code) = data.and_then(|data| coded_positions(record, data, POSITION, 1)) else {
            return Declaration::missing();
        };
        let letter = record.bytes[code.start];
        if !has_shape(record.bytes[code.start - 1], letter) {
            return Declaration::missing();
        }
        let known = CODES.iter().find(|(known, _)| *known == letter);
        Declaration {
            lacking_set: (letter == WITH_DIN_31624).then(|| "c (DIN 31624)".into()),
            ..Declaration::new(known.map(|(_, charsets)| charsets[0]), code)
        }
    }

    fn declare(&self, target: &'static Charset, _: SetBits) -> NewDeclaration {
        let mut codes = CODES.iter();
        let declared_as = target.declared_as();
        match codes.find(|(_, charsets)| charsets.contains(&declared_as)) {
            Some(&(letter, charsets)) => NewDeclaration::new(&[letter], charsets[0]),
            None => NewDeclaration::unnamed(b"z"),
        }
    }
}

/// Whether a field holds numbers and codes, and no words.
#[inline]
pub(crate) fn is_coded(tag: &[u8]) -> bool {
    matches!(number(tag), Some(1..=88))
}

/// Whether these can be positions 2 and 3 of field 030: a digit or `z` for the repertoire, and a
/// letter for the charset. In words, or in a field that has lost a position, they seldom are.
#[inline]
fn has_shape(repertoire: u8, charset: u8) -> bool {
    (matches!(repertoire, b'0'..=b'9' | b'z') || is_filler(repertoire))
        && (charset.is_ascii_lowercase() || is_filler(charset))
}
