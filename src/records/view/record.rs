//! A record as its leader and its fields, and the parts of a field that cannot simply be copied.
//!
//! Most bytes of a record are "plain": the source and the target charset agree on them. In
//! `10$aCaf<E2>e$bParis`, only `Caf<E2>e` needs converting, and is the only part found.

use core::ops::Range;

use crate::{
    Charset, UTF_8,
    engine::hooks::{Follows, Mask, Masked, utf8},
};

pub(crate) const RECORD_END: u8 = 0x1D;
pub(crate) const FIELD_END: u8 = 0x1E;
pub(crate) const SUBFIELD: u8 = 0x1F;
pub(crate) const LEADER_LEN: usize = 24;

/// The length of what starts each MAB2 field, such as `331a`.
pub(crate) const TAG_AND_INDICATOR: usize = 4;

/// How many bytes of a record's identifier are shown in a message.
pub(crate) const MAX_IDENTIFIER: usize = 64;

/// The length of a tag in MARC and in MAB2.
pub(crate) const TAG_LEN: usize = 3;

/// A field's tag, such as `245`, or PICA's `045Q/001`. Zero bytes pad it, so that it moves and
/// compares as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(align(8))]
pub(crate) struct Tag([u8; Self::MAX_LEN]);

impl Tag {
    const MAX_LEN: usize = 8;

    #[inline]
    pub const fn new(tag: &[u8; TAG_LEN]) -> Self {
        Self::from_word(u32::from_le_bytes([tag[0], tag[1], tag[2], 0]))
    }

    /// `None` unless the bytes are printable ASCII, and from one to eight.
    #[inline]
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let is_printable = bytes.iter().all(|byte| matches!(byte, b' '..=b'~'));
        Self::from_bytes(bytes).filter(|_| is_printable && !bytes.is_empty())
    }

    /// The tag that has these [`bytes`](Self::bytes), printable or not.
    #[inline]
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut padded = [0; Self::MAX_LEN];
        padded.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self(padded))
    }

    /// The first `len` of `bytes`, which are from one to eight and are known to be printable.
    #[inline(always)]
    pub fn from_start(bytes: &[u8], len: usize) -> Self {
        match bytes.first_chunk() {
            Some(&word) => {
                let wanted = u64::MAX >> (8 * (Self::MAX_LEN - len));
                Self((u64::from_le_bytes(word) & wanted).to_le_bytes())
            }
            None => Self::of(&bytes[..len]).unwrap_or_default(),
        }
    }

    /// The first three bytes of a little-endian word.
    #[inline]
    pub const fn from_word(word: u32) -> Self {
        Self(((word & 0x00FF_FFFF) as u64).to_le_bytes())
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        let padding_len = u64::from_le_bytes(self.0).leading_zeros() as usize / 8;
        &self.0[..Self::MAX_LEN - padding_len]
    }

    /// Its first four bytes, with zeros for those that it lacks.
    #[inline]
    pub fn start(&self) -> [u8; 4] {
        [self.0[0], self.0[1], self.0[2], self.0[3]]
    }
}

/// Records of one family have fields of the same build. Any dialect of a family can stand in any
/// of its syntaxes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Family {
    /// Control fields, and data fields with two indicators and subfields. MAB2 can stand so too.
    #[default]
    Marc,
    /// Fields with one indicator, mostly without subfields.
    Mab2,
    /// No leader, and fields of nothing but subfields.
    Pica,
}

/// How well a file fits a syntax, or a record a dialect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    No,
    /// The file could hold such records, and has none so far.
    Empty,
    /// Good enough if nothing fits better.
    Possible,
    Sure,
}

/// A field's tag, and where its data stands in the record, without the terminator. In a record
/// with [`InlineTags`], one `Field` spans all the fields, with their tags and terminators.
#[derive(Clone, Copy, Default)]
pub(crate) struct Field {
    pub tag: Tag,
    pub start: usize,
    pub end: usize,
}

impl Field {
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Fields 001 to 009 have neither indicators nor subfields.
    #[inline]
    pub fn is_control(&self) -> bool {
        self.tag.start().starts_with(b"00")
    }
}

/// How to find the fields of a record that has no directory, but a tag at the start of each field.
///
/// Such fields are searched for when they are needed. Listing them all would take longer than
/// converting them.
pub(crate) struct InlineTags {
    /// Either of these bytes ends a field.
    pub terminators: [u8; 2],
    /// Where the first field with a tag starts among all the fields.
    pub find: fn(fields: &[u8], tag: Tag) -> Option<usize>,
    /// How many characters of the field that starts here are its tag and indicator.
    pub head_len: fn(field: &[u8]) -> usize,
}

/// A record, borrowed from the bytes that were read. Each subfield starts with [`SUBFIELD`].
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    pub bytes: &'a [u8],
    /// The length of the leader, with which `bytes` start.
    pub leader_len: usize,
    /// With `inline_tags`, one entry that spans all fields with their tags and terminators.
    pub fields: &'a [Field],
    pub inline_tags: Option<&'static InlineTags>,
    pub family: Family,
    /// Where the subfield codes stand that have several characters or none, in ascending order.
    pub long_codes: &'a [Range<usize>],
}

/// Where the last search for an inline tag ended, so that the next need not start over.
#[derive(Default)]
pub(crate) struct TagSearch {
    searched_to: usize,
    field_start: usize,
}

impl<'a> Record<'a> {
    /// One with a leader of the usual length, and a list of its fields.
    #[inline]
    pub fn new(bytes: &'a [u8], fields: &'a [Field]) -> Self {
        Self {
            bytes,
            leader_len: LEADER_LEN,
            fields,
            inline_tags: None,
            family: Family::Marc,
            long_codes: &[],
        }
    }

    pub fn leader(&self) -> &'a [u8] {
        &self.bytes[..self.leader_len]
    }

    /// Everything after the leader.
    pub fn data(&self) -> &'a [u8] {
        &self.bytes[self.leader_len..]
    }

    /// That data with its stops, given the mask of the whole record.
    #[inline]
    pub fn masked_data(&self, mask: &'a Mask) -> Masked<'a> {
        mask.over(self.bytes, self.leader_len)
    }

    /// The data of field 001, or nothing. In danMARC2 that is its `$a`, and PICA+ has `003@ $0`.
    pub fn identifier(&self) -> &'a [u8] {
        let (tag, code) = match self.family {
            Family::Pica => (Tag::of(b"003@").unwrap_or_default(), b'0'),
            Family::Marc | Family::Mab2 => (Tag::new(b"001"), b'a'),
        };
        let Some(field) = self.field(tag) else {
            return &[];
        };
        let data = self.subfield(field.clone(), code).unwrap_or(field);
        &self.bytes[data]
    }

    #[inline]
    pub fn has(&self, tag: Tag) -> bool {
        self.field(tag).is_some()
    }

    /// Where the data of the first field with this tag stands. In MAB2 it starts after the indicator.
    #[inline(always)]
    pub fn field(&self, tag: Tag) -> Option<Range<usize>> {
        match self.inline_tags {
            Some(inline_tags) => self.inline_field(inline_tags, tag),
            None => {
                let field = self.fields.iter().find(|field| field.tag == tag)?;
                let indicator_len = usize::from(self.family == Family::Mab2);
                Some(field.end.min(field.start + indicator_len)..field.end)
            }
        }
    }

    #[inline]
    fn inline_field(&self, inline_tags: &InlineTags, tag: Tag) -> Option<Range<usize>> {
        let all = self.fields.first()?;
        let start = all.start + (inline_tags.find)(&self.bytes[all.range()], tag)?;
        let [one, other] = inline_tags.terminators;
        let len = memchr::memchr2(one, other, &self.bytes[start..all.end]);
        let end = len.map_or(all.end, |len| start + len);
        Some(end.min(start + TAG_AND_INDICATOR)..end)
    }

    /// Where the field with an inline tag starts that holds `position`.
    #[inline]
    pub fn inline_field_start(&self, position: usize) -> usize {
        let [one, other] = self.terminators();
        let mut before = self.bytes[..position].iter();
        let terminator = before.rposition(|&byte| byte == one || byte == other);
        terminator.map_or(self.leader_len, |terminator| terminator + 1)
    }

    /// Where a field starts in `converted`, which is this record with other text. It must be the
    /// first with its inline tag.
    #[inline]
    pub fn moved_field_start(&self, old_start: usize, converted: &[u8]) -> Option<usize> {
        let tag = Tag::new(self.bytes[old_start..].first_chunk()?);
        let start = (self.inline_tags?.find)(&converted[self.leader_len..], tag)?;
        Some(self.leader_len + start)
    }

    /// Where the data of a field's first subfield with this code stands.
    pub fn subfield(&self, field: Range<usize>, code: u8) -> Option<Range<usize>> {
        let mut pairs = self.bytes[field.clone()].windows(2);
        let start = field.start + pairs.position(|pair| pair == [SUBFIELD, code])? + 2;
        let len = memchr::memchr(SUBFIELD, &self.bytes[start..field.end]);
        Some(start..len.map_or(field.end, |len| start + len))
    }

    /// Either of these bytes ends a field.
    #[inline]
    pub fn terminators(&self) -> [u8; 2] {
        self.inline_tags
            .map_or([FIELD_END; 2], |inline_tags| inline_tags.terminators)
    }

    /// The tag and the subfield code that belong to the byte at `position`. Either may be empty.
    pub fn tag_and_code_at(&self, position: usize) -> (&'a [u8], &'a [u8]) {
        let mut fields = self.fields.iter();
        let Some(field) = fields.find(|field| field.range().contains(&position)) else {
            return (b"", b"");
        };
        let [one, other] = self.terminators();
        let before = &self.bytes[field.start..position];
        let delimiter = memchr::memrchr3(SUBFIELD, one, other, before);
        let code = match delimiter.map(|delimiter| &before[delimiter..]) {
            Some(subfield @ [SUBFIELD, _, ..]) => {
                let start = position - subfield.len() + 1;
                &self.bytes[self.long_code_at(start).unwrap_or(start..start + 1)]
            }
            _ => b"",
        };
        (
            self.tag_at(field, position, &mut TagSearch::default()),
            code,
        )
    }

    #[inline]
    pub fn long_code_at(&self, start: usize) -> Option<Range<usize>> {
        let codes = self.long_codes;
        let index = codes.binary_search_by_key(&start, |code| code.start).ok()?;
        Some(codes[index].clone())
    }

    /// The tag that belongs to the byte at `position` of `field`.
    pub fn tag_at(&self, field: &'a Field, position: usize, search: &mut TagSearch) -> &'a [u8] {
        if self.inline_tags.is_none() {
            return field.tag.bytes();
        }
        let [one, other] = self.terminators();
        let from = search.searched_to.max(field.start);
        let unsearched = self.bytes.get(from..position).unwrap_or_default();
        search.field_start = match memchr::memrchr2(one, other, unsearched) {
            Some(terminator) => from + terminator + 1,
            None => search.field_start.max(field.start),
        };
        search.searched_to = position.max(from);
        let tag = search.field_start..search.field_start + TAG_LEN;
        self.bytes.get(tag).unwrap_or_default()
    }
}

const INDICATORS: usize = 2;

pub(crate) enum Part {
    Text(Subfield),
    /// One character of a tag, an indicator or a subfield code.
    Structure(Range<usize>),
}

/// Where a subfield stands in its record. Text before any subfield has an empty code.
pub(crate) struct Subfield {
    pub code: Range<usize>,
    pub data: Range<usize>,
}

/// The parts of a field that have a byte which is not plain.
pub(crate) struct Parts<'a> {
    record: &'a Record<'a>,
    field: &'a Field,
    /// What is yet to be searched.
    rest: Range<usize>,
    mask: &'a Mask,
    /// In UTF-8, an indicator or a code may have several bytes.
    is_utf8: bool,
    /// Where the latest field starts, or the latest subfield after its delimiter.
    unit_start: usize,
}

impl Part {
    /// If it is the code of an empty subfield, that subfield. No mask has a stop in its text.
    #[cold]
    pub fn empty_subfield(&self, record: &Record<'_>, field: &Field) -> Option<Subfield> {
        let Self::Structure(code) = self else {
            return None;
        };
        let bytes = &record.bytes[..field.end];
        let ends_text = |byte: &u8| *byte == SUBFIELD || record.terminators().contains(byte);
        let is_code =
            bytes[..code.start].ends_with(&[SUBFIELD]) && bytes[code.start].is_ascii_graphic();
        (is_code && bytes.get(code.end).is_none_or(ends_text)).then(|| Subfield {
            code: code.clone(),
            data: code.end..code.end,
        })
    }
}

impl<'a> Parts<'a> {
    /// Searches the range `within` of `field`, whose text is in `charset`.
    #[inline]
    pub fn new(
        record: &'a Record<'a>,
        field: &'a Field,
        within: Range<usize>,
        mask: &'a Mask,
        charset: &Charset,
    ) -> Self {
        Self {
            record,
            field,
            rest: within,
            mask,
            is_utf8: charset == &UTF_8,
            unit_start: field.start,
        }
    }

    #[inline]
    fn is_in_subfield(&self) -> bool {
        self.unit_start > self.field.start && self.record.bytes[self.unit_start - 1] == SUBFIELD
    }

    /// How many characters of structure the current field or subfield starts with.
    #[inline]
    fn head_len(&self) -> usize {
        if self.is_in_subfield() {
            return 1;
        }
        match self.record.inline_tags {
            Some(inline_tags) => {
                (inline_tags.head_len)(&self.record.bytes[self.unit_start..self.field.end])
            }
            None => match self.record.family {
                Family::Marc if self.field.is_control() => 0,
                Family::Marc => self.indicator_count(),
                Family::Mab2 => 1,
                Family::Pica => 0,
            },
        }
    }

    /// Indicators stand before a subfield. A field that starts with more than two characters of
    /// anything else, or that has no subfield, is all text.
    #[inline]
    fn indicator_count(&self) -> usize {
        let field = &self.record.bytes[..self.field.end];
        let mut position = self.unit_start;
        for count in 0..=INDICATORS {
            if field.get(position) == Some(&SUBFIELD) {
                return count;
            }
            position += self.character_len(position);
        }
        0
    }

    /// The character of the current field's or subfield's head that holds the byte at `position`.
    #[cold]
    fn character_at(&self, position: usize) -> Range<usize> {
        if position < self.unit_start {
            // It is the delimiter itself.
            return position..position + 1;
        }
        let mut character = self.unit_start..self.unit_start;
        while character.end <= position {
            character = character.end..character.end + self.character_len(character.end);
        }
        character
    }

    /// Where the text of the current field or subfield starts.
    #[inline]
    fn text_start(&self) -> usize {
        let mut position = self.unit_start;
        if let Some(code) = self.record.long_code_at(position) {
            return code.end;
        }
        for _ in 0..self.head_len() {
            position += self.character_len(position);
        }
        position
    }

    #[inline]
    fn character_len(&self, position: usize) -> usize {
        if !self.is_utf8 {
            return 1;
        }
        let rest = self.record.bytes.get(position..self.field.end);
        match rest.and_then(|rest| utf8(rest, Follows::Nothing)) {
            Some((Some(_), len)) => len,
            _ => 1,
        }
    }
}

impl Iterator for Parts<'_> {
    type Item = Part;

    #[inline]
    fn next(&mut self) -> Option<Part> {
        let bytes = &self.record.bytes[..self.rest.end];
        let [one, other] = self.record.terminators();
        let from = self.rest.start;
        let not_plain = self.mask.first_in(self.rest.clone())?;

        if let Some(delimiter) = memchr::memrchr3(SUBFIELD, one, other, &bytes[from..=not_plain]) {
            self.unit_start = from + delimiter + 1;
        }
        let text_start = self.text_start();
        if not_plain < text_start {
            let character = self.character_at(not_plain);
            self.rest.start = character.end;
            return Some(Part::Structure(character));
        }

        let delimiter = memchr::memchr3(SUBFIELD, one, other, &bytes[not_plain..]);
        let text_end = delimiter.map_or(bytes.len(), |len| not_plain + len);
        self.rest.start = text_end;
        let code = if self.is_in_subfield() {
            self.unit_start..text_start
        } else {
            0..0
        };
        Some(Part::Text(Subfield {
            code,
            data: text_start.max(from)..text_end,
        }))
    }
}
