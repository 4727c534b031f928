//! A record as it reads, for a person or a program to look at.

use alloc::{string::String, vec::Vec};
use core::{iter, ops::Range};

use super::{event::Event, held::HeldEvent, key::Key};
use crate::{
    Charset,
    records::{
        formats::Format,
        view::{SUBFIELD, Tag},
    },
    repair::scripts::is_of_other_script,
};

const DELIMITER: char = SUBFIELD as char;

/// A record with its text in Unicode, from [`Records`](crate::review::Records).
///
/// In GEDCOM each line is a field, with its level for indicators and its `CONC` lines joined to it. In
/// plain text each line is a record, with one field that has no tag. So is each line of other XML that
/// has text, with a field for each text.
///
/// Its texts may hold control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub(crate) bookmark: Bookmark,
    pub(crate) dialect: Format,
    pub(crate) is_rejected: bool,
    pub(crate) is_changed: bool,
    /// Whether its fields are built as in MARC, and were converted to UTF-8.
    pub(crate) is_marc_in_utf8: bool,
    /// All of its texts, of which the ranges below are parts.
    pub(crate) text: String,
    pub(crate) leader: Range<usize>,
    pub(crate) identifier: Range<usize>,
    pub(crate) fields: Vec<FieldRanges>,
    /// Where the subfield codes stand that have several characters or none, in ascending order.
    pub(crate) long_codes: Vec<Range<usize>>,
    /// The input's bytes, which keys are made of. A record of MARC, MAB2 or PICA+ has them only if it is
    /// changed.
    pub(crate) stored: Vec<u8>,
    /// Where each field stands in those, and last the identifier. In a file of lines, where each line does.
    pub(crate) stored_parts: Vec<Range<usize>>,
    pub(crate) problems: Vec<HeldEvent>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FieldRanges {
    pub tag: FieldTag,
    /// Its indicators stand from `start` to `data`, and its text and subfields from there to `end`.
    pub start: usize,
    pub data: usize,
    pub end: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FieldTag {
    Short(Tag),
    /// One of any length, which stands in the record's text.
    Long(Range<usize>),
}

/// Where a record stands in its file, so that [reading can start
/// there](crate::records::Conversion::records_from).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bookmark {
    pub(crate) number: u64,
    pub(crate) offset: u64,
    pub(crate) charset: Option<&'static Charset>,
}

impl Bookmark {
    /// For the record that starts at `offset`, and is to have this number. Its charset is left to
    /// detection, which [`Record::bookmark`] does not.
    pub fn new(number: u64, offset: u64) -> Self {
        Self {
            number,
            offset,
            charset: None,
        }
    }

    /// The record's number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Where the record starts, in bytes from the start of the file after gzip is undone.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}

impl Record {
    pub(crate) fn new(bookmark: Bookmark, dialect: Format) -> Self {
        Self {
            bookmark,
            dialect,
            is_rejected: false,
            is_changed: false,
            is_marc_in_utf8: false,
            text: String::new(),
            leader: 0..0,
            identifier: 0..0,
            fields: Vec::new(),
            long_codes: Vec::new(),
            stored: Vec::new(),
            stored_parts: Vec::new(),
            problems: Vec::new(),
        }
    }

    /// Appends a text, and says where it stands.
    pub(crate) fn push_text(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }

    pub(crate) fn push_field(&mut self, tag: &str, indicators: &str, data: &str) {
        let tag = FieldTag::Long(self.push_text(tag));
        let start = self.push_text(indicators).start;
        let data = self.push_text(data);
        self.fields.push(FieldRanges {
            tag,
            start,
            data: data.start,
            end: data.end,
        });
    }

    /// Adds to the text of the field that was pushed last, and says whether there is one.
    pub(crate) fn extend_field(&mut self, more: &str) -> bool {
        let Some(last) = self.fields.last_mut() else {
            return false;
        };
        self.text.push_str(more);
        last.end = self.text.len();
        // No decision applies to several lines at once.
        if let Some(line) = self.stored_parts.last_mut() {
            *line = 0..0;
        }
        true
    }

    /// Keeps the next of the [`stored_parts`](Self::stored_parts).
    pub(crate) fn push_stored(&mut self, bytes: &[u8]) {
        let start = self.stored.len();
        self.stored.extend_from_slice(bytes);
        self.stored_parts.push(start..self.stored.len());
    }

    /// The key by which a conversion of the same file knows each subfield of the field at `index`. There
    /// are none if no decision can apply.
    pub(crate) fn text_keys(&self, index: usize) -> Vec<Key> {
        let stored = |range: &Range<usize>| self.stored.get(range.clone());
        let stored_field = self.stored_parts.get(index).and_then(stored);
        if matches!(self.dialect, Format::Text | Format::Xml | Format::Gedcom) {
            let line = stored_field.filter(|line| !line.is_empty());
            return Vec::from_iter(line.map(|line| Key::of_text(b"", b"", b"", line)));
        }
        let ranges = &self.fields[index];
        let field = Field {
            record: self,
            ranges,
        };
        let as_read = self.text[self.identifier.clone()].as_bytes();
        let identifier = self.stored_parts.last().and_then(stored).unwrap_or(as_read);
        let bytes = stored_field.unwrap_or(&self.text.as_bytes()[ranges.start..ranges.end]);
        let data = bytes.get(field.indicators().len()..).unwrap_or_default();
        let has_text_first = !field.data().starts_with(DELIMITER);
        let units = data
            .split(|&byte| byte == SUBFIELD)
            .skip(usize::from(!has_text_first));
        let key = |(subfield, unit): (Subfield<'_>, &[u8])| {
            let (code, text) = unit.split_at(subfield.code().len().min(unit.len()));
            Key::of_text(identifier, field.tag().as_bytes(), code, text)
        };
        field.subfields().zip(units).map(key).collect()
    }

    /// Whether both have the same fields, spelled alike. It may say no of some that do.
    pub(crate) fn has_fields_of(&self, other: &Self) -> bool {
        let end = self.fields.last().map_or(0, |last| last.end);
        self.fields == other.fields
            && self.long_codes == other.long_codes
            && self.text.as_bytes()[..end] == other.text.as_bytes()[..end]
    }

    /// Its number in the file, from 1. In text and XML without records, that of the line.
    pub fn number(&self) -> u64 {
        self.bookmark.number
    }

    /// Where it starts, in bytes from the start of the file after gzip is undone.
    pub fn offset(&self) -> u64 {
        self.bookmark.offset
    }

    /// Its place in the file, with the charset that it was read in.
    pub fn bookmark(&self) -> Bookmark {
        self.bookmark
    }

    /// Such as [`Format::Unimarc`]. For a file without such records, its container.
    pub fn dialect(&self) -> Format {
        self.dialect
    }

    /// The charset that it was read in. `None` if it could not be read.
    pub fn charset(&self) -> Option<&'static Charset> {
        self.bookmark.charset
    }

    /// Its field 001, its PPN in PICA+, or its cross-reference in GEDCOM.
    pub fn identifier(&self) -> Option<&str> {
        self.filled(&self.identifier)
    }

    /// Its main title, or the heading or name of a record that has none.
    pub fn title(&self) -> Option<&str> {
        let title_in = |tag: &&str| {
            let field = self.fields().find(|field| field.tag() == *tag)?;
            let mut subfields = field.subfields();
            subfields.find(|subfield| matches!(subfield.code(), "" | "a"))
        };
        Some(self.dialect.title_tags().iter().find_map(title_in)?.text())
    }

    /// Its leader. The lengths in it are those of the input.
    pub fn leader(&self) -> Option<&str> {
        self.filled(&self.leader)
    }

    fn filled(&self, range: &Range<usize>) -> Option<&str> {
        Some(&self.text[range.clone()]).filter(|text| !text.is_empty())
    }

    /// Its fields, in the order of the file.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Field<'_>> + Clone {
        self.fields.iter().map(|ranges| Field {
            record: self,
            ranges,
        })
    }

    /// Its losses and notes.
    pub fn problems(&self) -> impl ExactSizeIterator<Item = Event<'_>> + Clone {
        self.problems.iter().map(HeldEvent::event)
    }

    /// Whether it cannot be read, and a conversion leaves it out. Its fields are then what is legible
    /// of it, and may have no tags.
    pub fn is_rejected(&self) -> bool {
        self.is_rejected
    }

    /// Whether converting changes a byte of its text. A declaration does not count.
    pub fn is_changed(&self) -> bool {
        self.is_changed
    }

    /// Whether it has a letter of a script other than Latin.
    pub fn has_other_script(&self) -> bool {
        !self.text.is_ascii() && self.text.chars().any(is_of_other_script)
    }
}

/// A field of a [`Record`].
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    record: &'a Record,
    ranges: &'a FieldRanges,
}

impl<'a> Field<'a> {
    /// Such as `245`, or `209A/01` in PICA+.
    pub fn tag(&self) -> &'a str {
        match &self.ranges.tag {
            FieldTag::Short(tag) => str::from_utf8(tag.bytes()).unwrap_or("???"),
            FieldTag::Long(range) => &self.record.text[range.clone()],
        }
    }

    /// Two in a data field of MARC, one in MAB2, and none in a control field or in PICA+.
    pub fn indicators(&self) -> &'a str {
        &self.record.text[self.ranges.start..self.ranges.data]
    }

    /// All that follows the indicators, with U+001F before each subfield's code.
    pub fn data(&self) -> &'a str {
        &self.record.text[self.ranges.data..self.ranges.end]
    }

    /// If not, its [`data`](Self::data) tell where each code ends.
    pub(crate) fn may_have_long_codes(&self) -> bool {
        !self.record.long_codes.is_empty()
    }

    /// The code that starts this part of its data, if that has several characters or none.
    pub(crate) fn long_code_of(&self, unit: &str) -> Option<&'a str> {
        let text = &self.record.text;
        let start = unit.as_ptr().addr() - text.as_ptr().addr();
        let codes = &self.record.long_codes;
        let index = codes.binary_search_by_key(&start, |code| code.start).ok()?;
        text.get(codes[index].clone())
    }

    /// Its subfields. Any text before the first comes as one without a code, and so does all of a
    /// control field.
    pub fn subfields(&self) -> impl Iterator<Item = Subfield<'a>> + Clone + use<'a> {
        let field = *self;
        let mut units = self.data().split(DELIMITER);
        let text = units.next().unwrap_or_default();
        let with_code = move |unit: &'a str| {
            let code_len = match field.long_code_of(unit) {
                Some(code) => code.len(),
                None => unit.chars().next().map_or(0, char::len_utf8),
            };
            let (code, text) = unit.split_at_checked(code_len).unwrap_or(("", unit));
            Subfield { code, text }
        };
        let first = iter::once(Subfield { code: "", text }).filter(|first| !first.text.is_empty());
        first.chain(units.map(with_code))
    }
}

/// A subfield of a [`Field`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subfield<'a> {
    code: &'a str,
    text: &'a str,
}

impl<'a> Subfield<'a> {
    /// Usually one letter or digit.
    pub fn code(&self) -> &'a str {
        self.code
    }

    /// Its text.
    pub fn text(&self) -> &'a str {
        self.text
    }
}
