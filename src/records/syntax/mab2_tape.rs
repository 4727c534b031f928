//! MAB2's tape layout: a leader, and fields that each start with their tag and one indicator and
//! end in a terminator. There is no directory.

use alloc::{boxed::Box, vec::Vec};
use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

use super::{
    framing::{self, Reason},
    interface::{
        Damage, Entry, Gap, Next, Original, Outline, Reader, Resized, Style, Syntax, TooLong,
        Writer,
    },
    iso2709::has_directory,
    leader::{check_length, find_leader, is_mab2_file, is_mab2_leader, skip_gap, stated_length},
    tagged::TaggedFields,
};
use crate::engine::hooks::{Backend, Mask, Plain};
use crate::records::{
    digits::{FiveDigits, MAX_FIVE_DIGITS},
    input::{Input, ReadError},
    view::{
        FIELD_END, Family, Field, Fit, InlineTags, LEADER_LEN, MAB2_VERSION, RECORD_END, Record,
        SUBFIELD, TAG_AND_INDICATOR, TAG_LEN, Tag,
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
        if is_mab2_file(head) && !has_directory(skip_gap(head)) {
            Fit::Sure
        } else {
            Fit::Possible
        }
    }

    fn reader(&self, _: Style) -> Box<dyn Reader> {
        Box::new(TapeReader::default())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        Box::new(TapeWriter {
            fields: TaggedFields::default(),
            after_record: if style.is_in_place { b"" } else { b"\n" },
        })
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

    fn next_if_sound(&mut self, window: &[u8], plain: &Plain, mask: &mut Mask) -> Option<usize> {
        let record = window.get(..stated_length(window)?)?;
        if !has_leader(record) || record.last() != Some(&RECORD_END) {
            return None;
        }
        // Nearly no record has so much as the start of another leader's version.
        let inside = &record[LEADER_LEN / 2..record.len() - 1];
        let version = [MAB2_VERSION[0], MAB2_VERSION[1]];
        if Backend::best().has_byte_or_pair(inside, RECORD_END, version)
            && (inside.contains(&RECORD_END) || holds_another_leader(record))
        {
            return None;
        }
        mask.fill(plain, record);
        self.all_fields[0].start = LEADER_LEN;
        self.all_fields[0].end = record.len() - 1;
        Some(record.len())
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
            inline_tags: Some(&INLINE_TAGS),
            family: Family::Mab2,
            ..Record::new(bytes, &self.all_fields)
        }
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        framing::end_of_overlong(window)
    }
}

/// Whether the record has a leader, and is whole.
#[inline]
fn check(record: &[u8]) -> Result<Damage, Reason> {
    if !has_leader(record) {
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

#[inline(always)]
fn has_leader(record: &[u8]) -> bool {
    let Some(leader) = record.first_chunk::<LEADER_LEN>() else {
        return false;
    };
    // Without an early exit, this compiles to a few vector instructions.
    let is_delimiter = |byte: &u8| (RECORD_END..=SUBFIELD).contains(byte);
    let delimiters = leader.iter().map(is_delimiter);
    is_mab2_leader(leader) && !delimiters.fold(false, |any, one| any | one)
}

#[cold]
#[inline(never)]
fn holds_another_leader(record: &[u8]) -> bool {
    let after_own_version = &record[LEADER_LEN / 2..];
    memmem::find(after_own_version, MAB2_VERSION).is_some()
        && find_leader(record, 1..record.len()).is_some()
}

/// Where the first field with this tag starts among all the fields.
#[inline]
fn find_field(fields: &[u8], tag: Tag) -> Option<usize> {
    // Every record is asked for field 030, its declaration, so that search is prepared once.
    static FIELD_030: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(b"\x1E030"));
    let [first, second, third, _] = tag.start();
    if fields.starts_with(&[first, second, third]) {
        return Some(0);
    }
    let needle = [FIELD_END, first, second, third];
    let terminator = if needle == *b"\x1E030" {
        FIELD_030.find(fields)
    } else {
        find_rare(fields, &needle)
    };
    Some(terminator? + 1)
}

#[cold]
#[inline(never)]
fn find_rare(fields: &[u8], needle: &[u8]) -> Option<usize> {
    memmem::find(fields, needle)
}

struct TapeWriter {
    fields: TaggedFields,
    /// The national library's files have a record on each line, and Catmandu needs that.
    after_record: &'static [u8],
}

impl Writer for TapeWriter {
    fn restate(&self, _: &Record<'_>, _: &[Resized], written: &mut [u8]) -> bool {
        FiveDigits::of(written.len()).write_to(written);
        written.len() <= MAX_FIVE_DIGITS
    }

    fn check_lengths(&self, outline: &Outline<'_>) -> Option<TooLong> {
        TooLong::for_leader(record_len(outline))
    }

    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(outline.leader);
        FiveDigits::of(record_len(outline)).write_to(&mut out[start..]);
        self.fields.start(untagged(outline));
    }

    fn write_fields(&mut self, piece: &[u8], _: Original<'_>, out: &mut Vec<u8>) {
        self.fields.write(piece, b"", out);
    }

    fn end(&mut self, _: Original<'_>, out: &mut Vec<u8>) {
        out.push(RECORD_END);
        out.extend_from_slice(self.after_record);
    }
}

fn record_len(outline: &Outline<'_>) -> usize {
    LEADER_LEN + untagged(outline).len() * TAG_LEN + outline.fields_len + 1
}

/// The fields that come without their tags, as those from another syntax do.
fn untagged<'a>(outline: &Outline<'a>) -> &'a [Entry] {
    match outline.source.inline_tags {
        Some(_) => &[],
        None => outline.entries,
    }
}
