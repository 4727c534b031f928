//! Makes the [`Record`] that a person or a program reads: of a converted record, and of what is
//! legible in a rejected one.

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use super::{
    convert::{Fields, Plan},
    source::{Origin, Source},
};
use crate::{
    Charset, MARC_8, Problem, UTF_8, detect,
    records::{
        formats::Format,
        ledger::{
            About, Bookmark, Error, FieldRanges, FieldTag, HeldEvent, Key, Ledger, Place, Record,
            Row, Scope,
        },
        settings::Settings,
        syntax::{Entry, listed_tags},
        view::{FIELD_END, Family, Field, LEADER_LEN, RECORD_END, SUBFIELD},
    },
};

/// Room after a record's fields for its leader and a usual identifier.
pub(super) const SPARE: usize = 64;

/// How much of a rejected record is made out, and how many characters of that a row shows.
const MAX_LEGIBLE: usize = 100_000;
const MAX_EXCERPT: usize = 300;

pub(super) fn shelve(record: Option<Record>, ledger: &mut Ledger<'_>) {
    if let (Some(record), Some(shelf)) = (record, ledger.shelf()) {
        shelf.add(record);
    }
}

/// Those of the source's fields that are converted.
fn kept_fields<'a>(source: &'a Source<'_>) -> impl Iterator<Item = &'a Field> {
    let outdated = source.declaration.outdated_field;
    let fields = source.record.fields.iter();
    fields.filter(move |field| Some(field.tag) != outdated)
}

/// Whether the converted fields, which are not yet declared, differ from those of the source.
pub(super) fn is_changed(source: &Source<'_>, converted: &Fields) -> bool {
    let mut rest = &converted.bytes[..];
    kept_fields(source).any(|field| {
        let after = rest.strip_prefix(&source.record.bytes[field.range()]);
        let after = after.and_then(|after| after.strip_prefix(&[FIELD_END]));
        rest = after.unwrap_or_default();
        after.is_none()
    })
}

/// `bytes` are the fields that `entries` list, in the target charset.
pub(super) fn record(
    source: &Source<'_>,
    plan: &Plan<'_>,
    leader: &[u8],
    entries: &[Entry],
    bytes: Vec<u8>,
) -> Record {
    let bookmark = Bookmark {
        charset: Some(plan.charset),
        ..Bookmark::new(source.origin.number, source.origin.offset)
    };
    let mut record = Record::new(bookmark, source.dialect_name);
    let family = source.record.family;
    let target = plan.settings.target;
    record.is_marc_in_utf8 = family == Family::Marc && target == &UTF_8;
    let in_utf8 = match target == &UTF_8 {
        true => String::from_utf8(bytes).map_err(|error| error.into_bytes()),
        false => Err(bytes),
    };
    let encoded = in_utf8.map(|text| record.text = text).err();
    record.fields.reserve_exact(entries.len());
    let mut start = 0;
    for entry in entries {
        let mut range = start..start + entry.len - 1;
        start += entry.len;
        if let Some(bytes) = &encoded {
            range = record.push_text(&target.decode_lossy(&bytes[range]).0);
        }
        record.fields.push(FieldRanges {
            tag: FieldTag::Short(entry.tag),
            start: range.start,
            data: range.start + indicators_len(&record.text[range.clone()], family),
            end: range.end,
        });
    }
    if family != Family::Pica {
        record.leader = record.push_text(&String::from_utf8_lossy(leader));
    }
    record.identifier = record.push_text(&identifier(source.record.identifier(), plan.charset));
    if !source.record.long_codes.is_empty() {
        record.long_codes = moved_long_codes(source, &record);
    }
    record
}

/// Keeps the bytes that a changed record has in the input.
pub(super) fn keep_stored(source: &Source<'_>, record: &mut Record) {
    record
        .stored_parts
        .reserve_exact(source.record.fields.len() + 1);
    record
        .stored_parts
        .extend(kept_fields(source).map(Field::range));
    let identifier = source.record.identifier();
    record
        .stored
        .reserve_exact(source.record.bytes.len() + identifier.len());
    record.stored.extend_from_slice(source.record.bytes);
    record.push_stored(identifier);
}

/// An identifier as text. In any charset, one of ASCII is to be taken as it stands.
pub(super) fn identifier(bytes: &[u8], charset: &'static Charset) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => charset.decode_lossy(bytes).0.into(),
    }
}

#[inline]
fn indicators_len(field: &str, family: Family) -> usize {
    match (family, field.as_bytes()) {
        (Family::Pica, _) | (_, [SUBFIELD, ..]) => 0,
        (Family::Marc, [_, _, SUBFIELD, ..]) => 2,
        (Family::Marc, _) => {
            let mut first_three = field.char_indices().take(3);
            let delimiter = first_three.find(|&(_, ch)| ch == char::from(SUBFIELD));
            delimiter.map_or(0, |(start, _)| start)
        }
        (Family::Mab2, _) => field.chars().next().map_or(0, char::len_utf8),
    }
}

/// Where the long codes of the source stand in the record's text. Each field has as many subfields
/// as it had.
#[cold]
fn moved_long_codes(source: &Source<'_>, record: &Record) -> Vec<Range<usize>> {
    let code_starts = |bytes, field: Range<usize>| {
        let bytes: &[u8] = bytes;
        memchr::memchr_iter(SUBFIELD, &bytes[field.clone()]).map(move |len| field.start + len + 1)
    };
    let mut moved = Vec::new();
    for (old, new) in kept_fields(source).zip(&record.fields) {
        let old_starts = code_starts(source.record.bytes, old.range());
        let new_starts = code_starts(record.text.as_bytes(), new.start..new.end);
        for (old_start, new_start) in old_starts.zip(new_starts) {
            let code = source.record.long_code_at(old_start);
            moved.extend(code.map(|code| new_start..new_start + code.len()));
        }
    }
    moved
}

/// A record that is left out.
pub(super) struct Rejected<'a> {
    stored: &'a [u8],
    origin: Origin,
    given: Option<&'static Charset>,
    dialect: Format,
    identifier: Vec<u8>,
    key: Option<Key>,
}

impl<'a> Rejected<'a> {
    pub fn new(stored: &'a [u8], origin: Origin, settings: &Settings) -> Self {
        Self {
            stored: &stored[..stored.len().min(MAX_LEGIBLE)],
            origin,
            given: settings.source,
            dialect: Format::Text,
            identifier: Vec::new(),
            key: None,
        }
    }

    /// Reports the problem for which it is left out.
    #[cold]
    pub fn report(
        mut self,
        problem: Problem,
        place: Place<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        self.dialect = ledger.summary().dialect().unwrap_or(self.dialect);
        self.identifier = place.identifier.into();
        ledger.reject(problem, self.origin.offset, place, &mut self)?;
        let legible = ledger.shelf().map(|_| self.legible());
        shelve(legible, ledger);
        Ok(())
    }

    /// Each line or field is a field. They get their tags if the record starts with a directory.
    fn legible(&self) -> Record {
        let bookmark = Bookmark::new(self.origin.number, self.origin.offset);
        let mut record = Record::new(bookmark, self.dialect);
        record.is_rejected = true;
        let tags = listed_tags(self.stored);
        let charset = self.charset(!tags.is_empty());
        record.identifier = record.push_text(&identifier(&self.identifier, charset));
        let ends_piece = |byte: &u8| match tags[..] {
            [] => matches!(*byte, FIELD_END | RECORD_END | b'\n' | b'\r'),
            _ => matches!(*byte, FIELD_END | RECORD_END),
        };
        let mut pieces = self.stored.split(ends_piece);
        if !tags.is_empty() {
            record.leader = record.push_text(&String::from_utf8_lossy(&self.stored[..LEADER_LEN]));
            pieces.next();
        }
        for (index, piece) in pieces.enumerate() {
            let (text, _) = charset.decode_lossy(piece);
            let tag = tags.get(index).map(|tag| String::from_utf8_lossy(tag));
            let head_len = tag
                .as_ref()
                .map_or(0, |_| indicators_len(&text, Family::Marc));
            let (indicators, data) = text.split_at(head_len);
            if !text.trim().is_empty() {
                record.push_field(&tag.unwrap_or_default(), indicators, data);
            }
        }
        record
    }

    /// Nothing is written in it, so the best guess will do.
    fn charset(&self, has_leader: bool) -> &'static Charset {
        if self.stored.is_ascii() && !has_leader || detect::is_multi_byte_utf8(self.stored) {
            return &UTF_8;
        }
        self.given.unwrap_or_else(|| {
            let declared =
                (has_leader && self.dialect == Format::Marc21).then(|| match self.stored[9] {
                    b'a' => &UTF_8,
                    _ => &MARC_8,
                });
            let verdict = detect::detect(self.stored, declared);
            let likeliest = verdict.candidates().first().copied();
            verdict.charset().or(likeliest).unwrap_or(&UTF_8)
        })
    }
}

/// All that is lost in a rejected record makes one row.
impl About for Rejected<'_> {
    fn key(&mut self, _: &HeldEvent) -> Key {
        *self.key.get_or_insert_with(|| match self.identifier[..] {
            // Without an identifier, only all of its bytes tell it from other such records.
            [] => Key::new(Scope::Rejected, b"", &[self.stored.trim_ascii()]),
            _ => Key::of_words(Scope::Rejected, &self.identifier, [self.stored]),
        })
    }

    fn describe(&mut self, _: &HeldEvent, row: &mut Row) {
        let record = self.legible();
        row.record = Some(record.number());
        row.identifier = record.identifier().unwrap_or_default().into();
        row.title = record.title().unwrap_or_default().into();
        let subfields = record.fields().flat_map(|field| field.subfields());
        let words = subfields.flat_map(|subfield| subfield.text().trim().chars().chain([' ']));
        row.before = String::from_iter(words.take(MAX_EXCERPT)).trim_end().into();
    }
}
