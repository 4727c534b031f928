//! What each dialect provides.

use alloc::vec::Vec;
use core::ops::Range;

use crate::{
    Charset,
    engine::cluster::shifts::Shifts,
    records::view::{Family, Fit, Record, Tag},
    tables::{Set, layout::SetBits},
};

pub(crate) trait Dialect: Sync {
    fn family(&self) -> Family;

    /// Whether the record has the fields that mark this dialect.
    fn fit(&self, record: &Record<'_>) -> Fit;

    /// What the bytes may turn out to be, besides UTF-8 and what is declared.
    fn candidates(&self) -> &'static [&'static Charset];

    /// What the record says of its charset.
    fn declaration(&self, record: &Record<'_>) -> Declaration;

    /// What a record must say if it is written in `target`, and switches to `used_sets` of that.
    fn declare(&self, target: &'static Charset, used_sets: SetBits) -> NewDeclaration;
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
}

impl Declaration {
    #[inline]
    pub fn new(charset: Option<&'static Charset>, code: Range<usize>) -> Self {
        Self {
            charset,
            default_sets: Shifts::DEFAULT,
            code,
            outdated_field: None,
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
    /// Whether the code names the target. False if the dialect has no code for it.
    pub is_true: bool,
    pub added_field: Option<AddedField>,
}

/// A field that is added to a record, where its tag belongs among the others.
pub(crate) struct AddedField {
    pub tag: Tag,
    /// From its indicators to its terminator.
    pub bytes: Vec<u8>,
}

impl NewDeclaration {
    /// A code that names the charset.
    #[inline]
    pub fn naming(code: &[u8]) -> Self {
        let mut padded = [b' '; 8];
        padded[..code.len()].copy_from_slice(code);
        Self {
            code: padded,
            is_true: true,
            added_field: None,
        }
    }

    /// The code to write for a charset that has none.
    pub fn untrue(code: &[u8]) -> Self {
        Self {
            is_true: false,
            ..Self::naming(code)
        }
    }
}

/// Where `len` characters stand that start at `position` of some coded data. If the data ends
/// early, two of them are enough: that is one of UNIMARC's four codes.
///
/// Positions count characters, so they are known only where everything before them is ASCII.
#[inline]
pub(super) fn coded_positions(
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
    let is_printable = |byte: &u8| (b' '..=b'~').contains(byte);
    let up_to_code = &record.bytes[data.start..code.end];
    up_to_code.iter().all(is_printable).then_some(code)
}

/// The graphic sets of a charset. The first two are its default G0 and G1.
pub(super) fn sets(charset: &Charset) -> &'static [Set] {
    charset.codec.tables().map_or(&[], |tables| tables.sets)
}

/// The sets beyond the two defaults whose bit is in `used`.
pub(super) fn further_sets(charset: &Charset, used: SetBits) -> impl Iterator<Item = &'static Set> {
    let numbered = sets(charset).iter().enumerate().skip(2);
    numbered.filter_map(move |(index, set)| (used >> index & 1 == 1).then_some(set))
}
