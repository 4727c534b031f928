//! Recognises tags as nearly all programs write them, which is several times faster than parsing.
//!
//! Each function gets the rest of the record and the prefix of its names, such as `marc:`. Anything
//! else, such as a blank before `=`, is left to the scanner. A test in `record` holds the two
//! against each other.

use crate::{
    engine::hooks::Plain,
    records::{
        view::Tag,
        xml::{scanner::is_in_name, well_formed::is_blank},
    },
};

static PLAIN: Plain = Plain::printable_except(b"<&\"'");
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

/// A value of `LEN` plain bytes between two quotes of either kind: the rest of the record from the
/// value on, and after the quotes.
#[inline(always)]
fn quoted<const LEN: usize>(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&quote, onward) = bytes.split_first()?;
    let (value, rest) = onward.split_first_chunk::<LEN>()?;
    let is_usual = matches!(quote, b'"' | b'\'') && value.iter().all(|&byte| PLAIN.contains(byte));
    is_usual.then_some((onward, after(rest, &[quote])?))
}

#[inline(always)]
fn quoted_tag(bytes: &[u8]) -> Option<(Tag, &[u8])> {
    let (tag, rest) = quoted::<3>(bytes)?;
    Some((Tag::new(tag.first_chunk()?), rest))
}

/// ` ind1="0" ind2="0"`
#[inline(always)]
fn indicators(bytes: &[u8]) -> Option<([&[u8]; 2], &[u8])> {
    let (first, rest) = quoted::<1>(after(bytes, b" ind1=")?)?;
    let (second, rest) = quoted::<1>(after(rest, b" ind2=")?)?;
    Some(([first, second], rest))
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
    let attributes = after(name, b"datafield")?;
    let (tag, indicators, rest) = if let Some(rest) = after(attributes, b" tag=") {
        let (tag, rest) = quoted_tag(rest)?;
        let (indicators, rest) = indicators(rest)?;
        (tag, indicators, rest)
    } else {
        // Alma and pymarc go by the alphabet.
        let (indicators, rest) = indicators(attributes)?;
        let (tag, rest) = quoted_tag(after(rest, b" tag=")?)?;
        (tag, indicators, rest)
    };
    let rest = after(rest, b">")?;
    Some(FieldStart {
        tag,
        indicators,
        rest,
    })
}

/// The tag in `<controlfield tag="001">`, and the rest of the record after that.
#[inline(always)]
pub(super) fn control_field_start<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<(Tag, &'a [u8])> {
    let name = after_prefix(after(bytes, b"<")?, prefix)?;
    let (tag, rest) = quoted_tag(after(name, b"controlfield tag=")?)?;
    Some((tag, after(rest, b">")?))
}

/// The rest of the record from the code in `<subfield code="a">` on, and after that tag.
#[inline(always)]
pub(super) fn subfield_start<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let name = after_prefix(after(bytes, b"<")?, prefix)?;
    if let Some((code, rest)) = after(name, b"subfield code=").and_then(quoted::<1>)
        && let Some(rest) = after(rest, b">")
    {
        return Some((code, rest));
    }
    with_further_attribute(after(name, b"subfield")?)
}

/// The same for attributes such as ` code="a" id="s1">`, in either order.
#[inline(never)]
fn with_further_attribute(attributes: &[u8]) -> Option<(&[u8], &[u8])> {
    let code_in = |bytes| quoted::<1>(after(bytes, b" code=")?);
    let (code, rest) = match code_in(attributes) {
        Some((code, rest)) => (code, after_further_attribute(rest)?),
        None => code_in(after_further_attribute(attributes)?)?,
    };
    Some((code, after(rest, b">")?))
}

/// What follows a well-formed attribute in plain ASCII, other than `code`.
#[inline(always)]
fn after_further_attribute(bytes: &[u8]) -> Option<&[u8]> {
    let attribute = after(bytes, b" ")?;
    let ends_name = |&byte: &u8| !byte.is_ascii() || !is_in_name(byte);
    let (name, rest) = attribute.split_at(attribute.iter().position(ends_name)?);
    let (&quote, value) = after(rest, b"=")?.split_first()?;
    let is_usual =
        name.first()?.is_ascii_alphabetic() && name != b"code" && matches!(quote, b'"' | b'\'');
    let rest = after(&value[PLAIN.prefix_len(value)..], &[quote]);
    rest.filter(|_| is_usual)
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
