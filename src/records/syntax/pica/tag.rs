//! The tags of PICA+: three digits and a capital or `@`, perhaps with an occurrence, as in `209A/01`.

use alloc::format;

use crate::records::view::{Reason, Tag};

/// The tag of the field that a record has exactly one of.
pub(super) const IDENTIFIER: &[u8; 4] = b"003@";

/// The tag that `field` starts with, and what follows it.
#[inline(always)]
pub(crate) fn split_tag(field: &[u8]) -> Option<(Tag, &[u8])> {
    let [
        b'0'..=b'9',
        b'0'..=b'9',
        b'0'..=b'9',
        b'@'..=b'Z',
        after @ ..,
    ] = field
    else {
        return None;
    };
    let len = match after {
        [b'/', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] => 8,
        [b'/', b'0'..=b'9', b'0'..=b'9', ..] => 7,
        _ => 4,
    };
    Some((Tag::from_start(field, len), &field[len..]))
}

/// The tag of a field, and its data after the blank.
#[inline(always)]
pub(super) fn split_head(field: &[u8]) -> Option<(Tag, &[u8])> {
    let (tag, rest) = split_tag(field)?;
    Some((tag, rest.strip_prefix(b" ")?))
}

/// Why a record with this field cannot be read.
#[cold]
pub(super) fn false_head(field: &[u8]) -> Reason {
    let shown = field[..field.len().min(12)].escape_ascii();
    format!("a field starts with \"{shown}\", not with a tag of PICA+, a blank and a subfield")
        .into()
}
