//! Dialects: where a record declares its charset, and with which codes.

pub(super) mod danmarc2;
pub(super) mod intermarc;
pub(super) mod mab2;
pub(super) mod marc21;
pub(super) mod pica;
pub(super) mod unimarc;

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use crate::{
    ASCII, Charset,
    engine::hooks::{Set, SetBits, Shifts},
    records::view::{Fit, Record, Tag},
};

pub(crate) trait Dialect: Sync {
    /// Whether the record has the fields that mark this dialect.
    fn fit(&self, record: &Record<'_>) -> Fit;

    /// The charset of a record that declares none, if the dialect implies one.
    fn presumed_charset(&self) -> Option<&'static Charset> {
        None
    }

    /// The dialect's charset with escapes. A record of nothing but ASCII and such escapes is in it,
    /// whatever it declares.
    fn charset_with_escapes(&self) -> Option<&'static Charset> {
        None
    }

    /// A charset that the dialect is often in, and in which common words are well-formed UTF-8.
    fn rival_of_utf8(&self) -> Option<&'static Charset> {
        None
    }

    /// A sign outside ASCII that stands between the parts of a field.
    fn separator(&self) -> Option<char> {
        None
    }

    /// What a subfield holds. Its `code` is empty for a field without subfields.
    fn content(&self, tag: &[u8], code: &[u8]) -> Content;

    /// Whether this character outside ASCII is a subfield code of the dialect.
    fn has_subfield_code(&self, _code: char) -> bool {
        false
    }

    /// What the record says of its charset.
    fn declaration(&self, record: &Record<'_>) -> Declaration;

    /// What a record must say if it is written in `target`, and switches to `used_sets` of that.
    fn declare(&self, target: &'static Charset, used_sets: SetBits) -> NewDeclaration;
}

/// What a subfield holds, as far as that matters to converting it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    /// Numbers and codes. Their bytes below 80 are ASCII, whatever set the record has in G0.
    Coded,
    /// Coded data in which each character has its position, as in MARC 21's 008.
    Fixed,
    /// A link to another field, which programs parse and which can hold no reference.
    Link,
    /// Text whose first characters, this many, may be the fill character `|`. DIN 66003 has `ö`
    /// at that code.
    Filled(usize),
}

/// Whether a subfield holds words for people to read, which a repair may change.
pub(crate) fn holds_prose(dialect: &dyn Dialect, tag: &[u8], code: &[u8]) -> bool {
    let is_address = match tag {
        b"856" | b"655" => matches!(code, b"d" | b"f" | b"u"),
        _ => has_pica_address(tag) && matches!(code, b"a" | b"u"),
    };
    // Beside their numbers, these fields have bindings, prices and the names of agencies.
    let is_beside_number = match tag {
        [b'0', b'1' | b'2', _] | b"037" => matches!(code, b"b" | b"c" | b"d" | b"n" | b"q"),
        b"801" => code == b"b",
        // Many libraries spell a role out where its code should be.
        _ => code == b"4",
    };
    match dialect.content(tag, code) {
        Content::Text => !is_address,
        Content::Filled(len) => len != usize::MAX,
        Content::Coded => is_beside_number || tag == b"020" && code == b"a",
        Content::Fixed | Content::Link => false,
    }
}

fn has_pica_address(tag: &[u8]) -> bool {
    matches!(
        tag.first_chunk(),
        Some(b"009P" | b"009Q" | b"017C" | b"017G" | b"209R")
    )
}

/// What a record declares, and where.
pub(crate) struct Declaration {
    /// `None` if the code is blank or unknown.
    pub charset: Option<&'static Charset>,
    /// Which sets of that charset are in G0 to G3 at the start of each field.
    pub default_sets: Shifts,
    /// Where the code stands in the record. Empty if the record has no place for one.
    pub code: Range<usize>,
    /// The tag of a field in the record that describes the old charset, and must be left out.
    pub outdated_field: Option<Tag>,
    /// The code and name of a set that the record declares, and that has no mapping here.
    pub lacking_set: Option<String>,
}

impl Declaration {
    #[inline]
    pub fn new(charset: Option<&'static Charset>, code: Range<usize>) -> Self {
        Self {
            charset,
            default_sets: Shifts::DEFAULT,
            code,
            outdated_field: None,
            lacking_set: None,
        }
    }

    /// For a record that has no place for a declaration.
    pub fn missing() -> Self {
        Self::new(None, 0..0)
    }
}

/// What a converted record declares.
pub(crate) struct NewDeclaration {
    /// As many of these bytes are written as the old code had.
    pub code: [u8; 8],
    /// The charset that a reader will take the code for. If the dialect has no code for the
    /// target, this is another one, and the text may or may not read the same in it.
    pub read_as: &'static Charset,
    pub added_field: Option<AddedField>,
}

/// A field that is added to a record, where its tag belongs among the others.
pub(crate) struct AddedField {
    pub tag: Tag,
    /// From its indicators to its terminator.
    pub bytes: Vec<u8>,
}

impl NewDeclaration {
    #[inline]
    pub fn new(code: &[u8], read_as: &'static Charset) -> Self {
        let mut padded = [b' '; 8];
        padded[..code.len()].copy_from_slice(code);
        Self {
            code: padded,
            read_as,
            added_field: None,
        }
    }

    /// A code that names no charset. Only ASCII can be read back then.
    pub fn unnamed(code: &[u8]) -> Self {
        Self::new(code, &ASCII)
    }
}

/// Whether a subfield's code is a digit. In all MARC formats those hold links, sources and codes.
fn is_control_subfield(code: &[u8]) -> bool {
    matches!(code, [b'0'..=b'9'])
}

/// Whether programs write this where coded data says nothing.
#[inline]
fn is_filler(byte: u8) -> bool {
    matches!(byte, b' ' | b'|' | b'-' | b'#' | b'^' | b'?' | b'.' | b'_')
}

/// Where `len` characters stand that start at `position` of some coded data. If the data ends
/// early, two of them are enough: that is one of UNIMARC's four codes.
///
/// Positions count characters, so they are known only where everything before them is ASCII.
#[inline]
fn coded_positions(
    record: &Record<'_>,
    data: Range<usize>,
    position: usize,
    len: usize,
) -> Option<Range<usize>> {
    let start = data.start + position;
    let code = start..data.end.min(start + len);
    if code.len() < len.min(2) {
        return None;
    }
    let is_printable = |byte: &u8| matches!(byte, b' '..=b'~');
    let up_to_code = &record.bytes[data.start..code.end];
    up_to_code.iter().all(is_printable).then_some(code)
}

/// The graphic sets of a charset. The first two are its default G0 and G1.
fn sets(charset: &Charset) -> &'static [Set] {
    charset.codec.tables().map_or(&[], |tables| tables.sets)
}

/// The sets beyond the two defaults whose bit is in `used`.
fn further_sets(charset: &Charset, used: SetBits) -> impl Iterator<Item = &'static Set> {
    let numbered = sets(charset).iter().enumerate().skip(2);
    numbered.filter_map(move |(index, set)| (used >> index & 1 == 1).then_some(set))
}
