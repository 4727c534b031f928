//! MAB2's tape layout: a leader, and fields that each start with their tag and one indicator and
//! end in a terminator. There is no directory.

use alloc::{boxed::Box, vec::Vec};
use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

use super::{
    framing::{self, Reason},
    interface::{
        Damage, Gap, Next, Original, Outline, Reader, Shortcut, Style, Syntax, TooLong, Writer,
    },
    leader::{
        MAB2_VERSION, check_length, find_leader, is_mab2_file, is_mab2_leader, stated_length,
    },
};
use crate::records::{
    digits::{FiveDigits, MAX_FIVE_DIGITS},
    input::{Input, ReadError},
    transcoder::PIECE,
    view::{
        FIELD_END, Family, Field, Fit, InlineTags, LEADER_LEN, RECORD_END, Record, SUBFIELD,
        TAG_AND_INDICATOR, Tag,
    },
};

static INLINE_TAGS: InlineTags = InlineTags {
    terminators: [FIELD_END; 2],
    find: find_field,
    head_len: |_| TAG_AND_INDICATOR,
};

pub(crate) struct Mab2Tape;

impl Syntax for Mab2Tape {
    fn family(&self) -> Family {
        Family::Mab2
    }

    fn fit(&self, head: &[u8]) -> Fit {
        if is_mab2_file(head) {
            Fit::Sure
        } else {
            Fit::Possible
        }
    }

    fn reader(&self) -> Box<dyn Reader> {
        Box::new(TapeReader::default())
    }

    fn writer(&self, _: Style) -> Box<dyn Writer> {
        Box::new(TapeWriter)
    }
}

#[derive(Default)]
struct TapeReader {
    all_fields: [Field; 1],
}

impl Reader for TapeReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        framing::gap(input)
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        framing::next(input, |record| {
            let repair = check(record)?;
            let [all_fields] = &mut self.all_fields;
            all_fields.start = LEADER_LEN;
            all_fields.end = record.strip_suffix(&[RECORD_END]).unwrap_or(record).len();
            Ok(repair)
        })
    }

    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        Record {
            bytes,
            leader_len: LEADER_LEN,
            fields: &self.all_fields,
            inline_tags: Some(&INLINE_TAGS),
        }
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        framing::end_of_overlong(window)
    }
}

/// Whether the record has a leader, and is whole.
#[inline]
fn check(record: &[u8]) -> Result<Damage, Reason> {
    if !is_mab2_leader(record) || has_delimiter(&record[..LEADER_LEN]) {
        return Err("the record has no MAB2 leader".into());
    }
    // With no directory, only the length tells a missing terminator from missing fields.
    let stated = stated_length(record).unwrap_or(0);
    let is_whole = match record.last() {
        Some(&RECORD_END) => true,
        Some(&FIELD_END) => stated <= record.len() + 1,
        _ => stated == record.len() + 1,
    };
    if !is_whole || holds_another_leader(record) {
        return Err("the record is cut off".into());
    }
    Ok(check_length(record))
}

#[inline]
fn has_delimiter(bytes: &[u8]) -> bool {
    // Without an early exit, this compiles to a few vector instructions.
    let is_delimiter = |byte: &u8| (RECORD_END..=SUBFIELD).contains(byte);
    bytes
        .iter()
        .fold(false, |any, byte| any | is_delimiter(byte))
}

#[inline]
fn holds_another_leader(record: &[u8]) -> bool {
    static VERSION: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(MAB2_VERSION));
    let after_own_version = &record[LEADER_LEN / 2..];
    VERSION.find(after_own_version).is_some() && find_leader(record, 1..record.len()).is_some()
}

/// Where the first field with this tag starts among all the fields.
#[inline]
fn find_field(fields: &[u8], tag: Tag) -> Option<usize> {
    // Every record is asked for field 030, its declaration, so that search is prepared once.
    static FIELD_030: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(b"\x1E030"));
    let tag = tag.bytes();
    if fields.starts_with(tag) {
        return Some(0);
    }
    let needle = [FIELD_END, tag[0], tag[1], tag[2]];
    let terminator = if needle == FIELD_030.needle() {
        FIELD_030.find(fields)
    } else {
        memmem::find(fields, &needle)
    };
    Some(terminator? + 1)
}

struct TapeWriter;

impl Writer for TapeWriter {
    /// With no directory to update, most records can be converted as one text.
    fn write_by_shortcut(&mut self, mut shortcut: Shortcut<'_>, out: &mut Vec<u8>) -> bool {
        let plain_len = shortcut.plain.prefix_len(shortcut.record.bytes);
        if plain_len == shortcut.record.bytes.len() {
            return shortcut.copy(out);
        }
        if !is_one_text(&shortcut, plain_len) {
            return false;
        }
        let start = out.len();
        if !convert_as_text(&mut shortcut, out) {
            out.truncate(start);
            return false;
        }
        declare(&shortcut, plain_len, &mut out[start..]);
        true
    }

    fn check_lengths(&self, outline: &Outline<'_>) -> Option<TooLong> {
        TooLong::for_leader(record_len(outline))
    }

    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(outline.leader);
        FiveDigits::of(record_len(outline)).write_to(&mut out[start..]);
    }

    fn end(&mut self, _: Original<'_>, out: &mut Vec<u8>) {
        out.push(RECORD_END);
    }
}

fn record_len(outline: &Outline<'_>) -> usize {
    LEADER_LEN + outline.fields_len + 1
}

/// Whether converting the record as one text leaves its leader, tags, indicators, subfield codes
/// and declaration alone. Its first `plain_len` bytes are known to be plain.
///
/// Those must all be plain. Where marks follow their base, so must the byte after each: in
/// `$a` and U+0301, the accent would otherwise turn the code into `á`.
#[inline]
fn is_one_text(shortcut: &Shortcut<'_>, plain_len: usize) -> bool {
    let bytes = shortcut.record.bytes;
    let margin = u8::from(shortcut.transcoder.marks_follow_base());
    let field_head = TAG_AND_INDICATOR as u8 + margin;
    let subfield_head = 1 + margin;
    if bytes.len() > PIECE || plain_len < LEADER_LEN + usize::from(field_head) {
        return false;
    }
    let unchecked = &bytes[plain_len - usize::from(field_head)..];
    let heads = [(FIELD_END, field_head), (SUBFIELD, subfield_head)];
    has_plain_declaration(shortcut, plain_len) && !shortcut.plain.stops_after(unchecked, heads)
}

/// Whether the declaration's field is plain up to the byte after the code.
#[inline]
fn has_plain_declaration(shortcut: &Shortcut<'_>, plain_len: usize) -> bool {
    let code = &shortcut.code_range;
    if code.is_empty() || code.end < plain_len {
        return true;
    }
    let bytes = shortcut.record.bytes;
    let field = &bytes[field_start(bytes, code.start)..=code.end];
    field.iter().all(|&byte| shortcut.plain.contains(byte))
}

/// Where the field starts that holds `position`.
#[inline]
fn field_start(record: &[u8], position: usize) -> usize {
    let terminator = record[..position]
        .iter()
        .rposition(|&byte| byte == FIELD_END);
    terminator.map_or(LEADER_LEN, |terminator| terminator + 1)
}

/// Fails at any problem, since reporting it takes the tag and the subfield.
#[inline]
fn convert_as_text(shortcut: &mut Shortcut<'_>, out: &mut Vec<u8>) -> bool {
    let start = out.len();
    let transcoder = &mut *shortcut.transcoder;
    transcoder.convert(shortcut.record.bytes, true, out);
    let converted = &mut out[start..];
    if transcoder.has_problems() || converted.len() > MAX_FIVE_DIGITS {
        transcoder.discard_problems();
        return false;
    }
    FiveDigits::of(converted.len()).write_to(converted);
    true
}

/// Puts the new code into the converted record. It has moved if any text before it has changed.
#[inline]
fn declare(shortcut: &Shortcut<'_>, plain_len: usize, converted: &mut [u8]) {
    let old_position = shortcut.code_range.start;
    let position = if old_position < plain_len {
        Some(old_position)
    } else {
        moved_position(shortcut.record.bytes, old_position, converted)
    };
    if let Some(position) = position {
        converted[position..][..shortcut.code.len()].copy_from_slice(shortcut.code);
    }
}

fn moved_position(record: &[u8], position: usize, converted: &[u8]) -> Option<usize> {
    let old_start = field_start(record, position);
    let tag = record[old_start..].first_chunk()?;
    let new_start = LEADER_LEN + find_field(&converted[LEADER_LEN..], Tag::new(tag))?;
    Some(new_start + (position - old_start))
}
