//! Recognises tags as nearly all programs write them, which is several times faster than parsing.
//!
//! Each function gets the rest of the record and the prefix of its names, such as `marc:`.
//! Anything else, such as single quotes, is left to the scanner. A test in `record` holds the two
//! against each other.

use crate::{
    engine::hooks::Plain,
    records::{view::Tag, xml::well_formed::is_blank},
};

static PLAIN: Plain = Plain::printable_except(b"<&\"");
static PLAIN_IN_TEXT: Plain = Plain::printable_except(b"<>&");

#[inline(always)]
fn after<'a, const LEN: usize>(bytes: &'a [u8], expected: &[u8; LEN]) -> Option<&'a [u8]> {
    let (start, rest) = bytes.split_first_chunk()?;
    (start == expected).then_some(rest)
}

#[inline(always)]
fn after_prefix<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    if prefix.is_empty() {
        Some(bytes)
    } else {
        bytes.strip_prefix(prefix)
    }
}

#[inline(always)]
fn plain_bytes<const LEN: usize>(bytes: &[u8]) -> Option<(&[u8; LEN], &[u8])> {
    let (value, rest) = bytes.split_first_chunk()?;
    value
        .iter()
        .all(|&byte| PLAIN.contains(byte))
        .then_some((value, rest))
}

/// What follows the end tag with this name, which is given with its `>`.
#[inline(always)]
pub(super) fn end_tag<'a, const LEN: usize>(
    bytes: &'a [u8],
    prefix: &[u8],
    name: &[u8; LEN],
) -> Option<&'a [u8]> {
    after(after_prefix(after(bytes, b"</")?, prefix)?, name)
}

/// `<datafield tag="245" ind1="0" ind2="0">`
pub(super) struct FieldStart<'a> {
    pub tag: Tag,
    /// The rest of the record from each indicator on.
    pub indicators: [&'a [u8]; 2],
    pub rest: &'a [u8],
}

#[inline(always)]
pub(super) fn field_start<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<FieldStart<'a>> {
    let name = after_prefix(after(bytes, b"<")?, prefix)?;
    let Some(tag) = after(name, b"datafield tag=\"") else {
        return field_start_by_alphabet(name);
    };
    let (tag, rest) = plain_bytes(tag)?;
    let first = after(rest, b"\" ind1=\"")?;
    let second = after(plain_bytes::<1>(first)?.1, b"\" ind2=\"")?;
    Some(FieldStart {
        tag: Tag::new(tag),
        indicators: [first, second],
        rest: after(plain_bytes::<1>(second)?.1, b"\">")?,
    })
}

/// `datafield ind1="0" ind2="0" tag="245">`, as Alma and pymarc write it.
#[inline(always)]
fn field_start_by_alphabet(name: &[u8]) -> Option<FieldStart<'_>> {
    let first = after(name, b"datafield ind1=\"")?;
    let second = after(plain_bytes::<1>(first)?.1, b"\" ind2=\"")?;
    let (tag, rest) = plain_bytes(after(plain_bytes::<1>(second)?.1, b"\" tag=\"")?)?;
    Some(FieldStart {
        tag: Tag::new(tag),
        indicators: [first, second],
        rest: after(rest, b"\">")?,
    })
}

/// The tag in `<controlfield tag="001">`, and the rest of the record after that.
#[inline(always)]
pub(super) fn control_field_start<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<(Tag, &'a [u8])> {
    let name = after_prefix(after(bytes, b"<")?, prefix)?;
    let (tag, rest) = plain_bytes(after(name, b"controlfield tag=\"")?)?;
    Some((Tag::new(tag), after(rest, b"\">")?))
}

/// The rest of the record from the code in `<subfield code="a">` on, and after that tag.
#[inline(always)]
pub(super) fn subfield_start<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let name = after_prefix(after(bytes, b"<")?, prefix)?;
    let code = after(name, b"subfield code=\"")?;
    Some((code, after(plain_bytes::<1>(code)?.1, b"\">")?))
}

/// Text that reaches to an end tag, with no other markup than references.
pub(super) struct Text<'a> {
    /// The rest of the record from the text on.
    pub onward: &'a [u8],
    pub len: usize,
    /// Whether it is printable ASCII that needs no decoding.
    pub is_plain: bool,
    /// What follows the end tag.
    pub rest: &'a [u8],
}

/// `name` is that of the end tag, with its `>`.
#[inline(always)]
pub(super) fn text<'a, const LEN: usize>(
    onward: &'a [u8],
    prefix: &[u8],
    name: &[u8; LEN],
) -> Option<Text<'a>> {
    let mut len = PLAIN_IN_TEXT.prefix_len(onward);
    let is_plain = onward.get(len) == Some(&b'<');
    if !is_plain {
        len += memchr::memchr(b'<', &onward[len..])?;
    }
    let rest = end_tag(&onward[len..], prefix, name)?;
    Some(Text {
        onward,
        len,
        is_plain,
        rest,
    })
}

#[inline(always)]
pub(super) fn after_blanks(mut bytes: &[u8]) -> &[u8] {
    while let [first, rest @ ..] = bytes
        && is_blank(*first)
    {
        bytes = rest;
    }
    bytes
}
