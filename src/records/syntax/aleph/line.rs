//! The columns of a line, and what its signs mean.

use core::ops::Range;

use memchr::memmem;

use crate::records::{
    dialect::{Dialect, mab2, unimarc::Unimarc},
    input::UTF_8_MARK,
    syntax::markup::Line,
    view::{Fit, Record, Tag, character_len, tag_of},
};

pub(super) const NUMBER_LEN: usize = 9;
const TAG: Range<usize> = 10..13;
pub(super) const LEADER_TAG: &[u8] = b"LDR";
pub(super) const FORMAT_TAG: Tag = Tag::new(b"FMT");
pub(super) const DELIMITER: &[u8] = b"$$";

/// What starts a further line of a field: before a new subfield, and within one.
pub(super) const NEXT_SUBFIELD: &[u8] = b"$$9^";
pub(super) const SAME_SUBFIELD: &[u8] = b"$$9^^";

pub(super) type Number = [u8; NUMBER_LEN];

pub(super) fn number_of(line: &[u8]) -> Option<Number> {
    let line = line.strip_prefix(UTF_8_MARK).unwrap_or(line);
    let (number, [b' ', ..]) = line.split_first_chunk::<NUMBER_LEN>()? else {
        return None;
    };
    number.iter().all(u8::is_ascii_digit).then_some(*number)
}

/// The parts of a line.
pub(super) struct FieldLine<'a> {
    pub tag: Tag,
    /// Whether its record is MAB2. A line does not show that by itself.
    pub is_mab2: bool,
    pub indicators: [Line<'a>; 2],
    pub data: Line<'a>,
}

impl<'a> FieldLine<'a> {
    pub fn read(line: Line<'a>) -> Option<Self> {
        number_of(line.text)?;
        let tag = tag_of(line.text.get(TAG)?).ok()?;
        let (_, rest) = line.split_at(TAG.end);
        let (first, rest) = rest.split_at(character_len(rest.text));
        let (second, rest) = rest.split_at(character_len(rest.text));
        // An editor may have taken the blank off a line that has no data.
        let ([b' ', b'A'..=b'Z'] | [b' ', b'A'..=b'Z', b' ', ..]) = rest.text else {
            return None;
        };
        let (_, data) = rest.split_at(rest.text.len().min(3));
        Some(Self {
            tag,
            is_mab2: false,
            indicators: [first, second],
            data,
        })
    }

    pub fn is_leader(&self) -> bool {
        self.tag.bytes().eq_ignore_ascii_case(LEADER_TAG)
    }

    /// Whether it is the `FMT` that opens a record.
    pub fn is_format(&self) -> bool {
        self.tag == FORMAT_TAG && self.is_control()
    }

    pub fn has_indicators(&self) -> bool {
        self.indicators
            .iter()
            .any(|indicator| indicator.text != b" ")
    }

    pub fn is_control(&self) -> bool {
        !self.has_indicators()
            && !self.data.text.starts_with(DELIMITER)
            && holds_no_indicators(self.tag, self.data.text, self.is_mab2)
    }
}

/// Whether a field without subfields is all data.
pub(super) fn holds_no_indicators(tag: Tag, data: &[u8], is_mab2: bool) -> bool {
    let is_numeric = tag.bytes().iter().all(u8::is_ascii_digit);
    let is_coded = !is_numeric || is_mab2 && mab2::is_coded(tag.bytes());
    tag.bytes().starts_with(b"00") || is_coded && !data.is_empty()
}

/// How far it is to the next `$$` that has a code. In `US$$$b`, the first `$` is text.
pub(super) fn text_len(data: &[u8]) -> usize {
    let starts_subfield = |&at: &usize| matches!(data[at..], [_, b'$', code, ..] if code != b'$');
    memchr::memchr_iter(b'$', data)
        .find(starts_subfield)
        .unwrap_or(data.len())
}

/// Whether `^` is a blank in the subfields of this field, as it is where positions count.
pub(super) fn spells_blanks(tag: Tag, is_unimarc: impl FnOnce() -> bool) -> bool {
    match tag.bytes() {
        b"010" => true,
        [b'1', b'0'..=b'9', _] => is_unimarc(),
        _ => false,
    }
}

pub(super) fn is_unimarc(record: &Record<'_>) -> bool {
    Unimarc.fit(record) == Fit::Sure
}

/// The first line of a record within `text`, after its first byte, and where that starts.
pub(super) fn find_record_start(text: &[u8]) -> Option<(usize, FieldLine<'_>)> {
    const HEAD_LEN: usize = TAG.end;
    let first_line_at = |start: usize| {
        let line = Line {
            start,
            text: &text[start..],
        };
        let field = FieldLine::read(line).filter(|field| field.is_leader() || field.is_format())?;
        Some((start, field))
    };
    let is_later = |&start: &usize| start > 0;
    let heads = memmem::find_iter(text, b"   L ").filter_map(|end| end.checked_sub(HEAD_LEN));
    heads.filter(is_later).find_map(first_line_at)
}
