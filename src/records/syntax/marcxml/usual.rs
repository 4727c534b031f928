//! Recognises tags as nearly all programs write them, which is several times faster than parsing.
//!
//! Each function gets the rest of the record and the prefix of its names, such as `marc:`.
//! Anything else, such as another order of attributes, is left to the parser.

use crate::{engine::hooks::Plain, records::view::Tag};

static PLAIN: Plain = Plain::printable_except(b"<&\"");
static PLAIN_IN_TEXT: Plain = Plain::printable_except(b"<&");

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
    let (tag, rest) = plain_bytes(after(name, b"datafield tag=\"")?)?;
    let first = after(rest, b"\" ind1=\"")?;
    let second = after(plain_bytes::<1>(first)?.1, b"\" ind2=\"")?;
    Some(FieldStart {
        tag: Tag::new(tag),
        indicators: [first, second],
        rest: after(plain_bytes::<1>(second)?.1, b"\">")?,
    })
}

/// `<subfield code="a">Text in ASCII</subfield>`
pub(super) struct Subfield<'a> {
    /// The rest of the record from the code on, and from the text on.
    pub code: &'a [u8],
    pub text: &'a [u8],
    pub text_len: usize,
    pub rest: &'a [u8],
}

#[inline(always)]
pub(super) fn subfield<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<Subfield<'a>> {
    let name = after_prefix(after(bytes, b"<")?, prefix)?;
    let code = after(name, b"subfield code=\"")?;
    let text = after(plain_bytes::<1>(code)?.1, b"\">")?;
    let text_len = PLAIN_IN_TEXT.prefix_len(text);
    let rest = end_tag(&text[text_len..], prefix, b"subfield>")?;
    Some(Subfield {
        code,
        text,
        text_len,
        rest,
    })
}
