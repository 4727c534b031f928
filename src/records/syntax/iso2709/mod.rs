//! ISO 2709: a leader, a directory of tags, lengths and addresses, and the fields.

mod damaged;
mod directory;

use alloc::{boxed::Box, format, vec::Vec};

use super::{
    framing,
    interface::{
        Entry, Gap, Next, Original, Outline, Reader, Resized, Style, Syntax, TooLong, Writer,
    },
    leader::{ENTRY_LEN, first_leader, has_damaged_leader, skip_gap, stated_length},
};
use crate::engine::hooks::{Mask, Plain};
use crate::records::{
    digits::MAX_FOUR_DIGITS,
    input::{Input, ReadError},
    view::{FIELD_END, Family, Field, Fit, LEADER_LEN, RECORD_END, Record, TAG_LEN},
};

/// Whether the record that `bytes` start with has a directory after its leader.
pub(super) fn has_directory(bytes: &[u8]) -> bool {
    directory::follows(bytes)
}

/// The tags in that directory, however damaged the rest is. None if there is no directory.
pub(crate) fn listed_tags(bytes: &[u8]) -> Vec<&[u8]> {
    let end = memchr::memchr(FIELD_END, bytes).filter(|_| has_directory(bytes));
    let entries = end.map_or(&[][..], |end| &bytes[LEADER_LEN..end]);
    entries
        .chunks(ENTRY_LEN)
        .map(|entry| &entry[..TAG_LEN])
        .collect()
}

/// A whole record from its leader and its `fields`, which `entries` list.
pub(crate) fn assemble(
    leader: &[u8],
    entries: &[Entry],
    fields: &[u8],
) -> Result<Vec<u8>, TooLong> {
    let outline = Outline {
        leader,
        source: &Record::new(leader, &[]),
        assembled: None,
        entries,
        fields_len: fields.len(),
    };
    let mut writer = Iso2709Writer { is_in_place: false };
    if let Some(too_long) = writer.check_lengths(&outline) {
        return Err(too_long);
    }
    let mut out = Vec::with_capacity(directory::record_len(&outline));
    writer.begin(&outline, &mut out);
    out.extend_from_slice(fields);
    out.push(RECORD_END);
    Ok(out)
}

pub(crate) struct Iso2709;

impl Syntax for Iso2709 {
    fn family(&self) -> Family {
        Family::Marc
    }

    fn fit(&self, head: &[u8]) -> Fit {
        let has_directory = [skip_gap(head), head].into_iter().any(directory::follows);
        if first_leader(head).is_some() || has_directory || has_damaged_leader(head) {
            Fit::Sure
        } else {
            Fit::Possible
        }
    }

    fn reader(&self, _: Style) -> Box<dyn Reader> {
        Box::new(Iso2709Reader::default())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        Box::new(Iso2709Writer {
            is_in_place: style.is_in_place,
        })
    }
}

#[derive(Default)]
struct Iso2709Reader {
    /// Those of the latest record, in the order of its directory.
    fields: Vec<Field>,
    /// Empty, unless bytes of the latest record had to be overwritten. Its fields have not moved.
    repaired: Vec<u8>,
}

impl Reader for Iso2709Reader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        framing::gap(input)
    }

    fn next_if_sound(&mut self, window: &[u8], plain: &Plain, mask: &mut Mask) -> Option<usize> {
        let record = window.get(..stated_length(window)?)?;
        self.repaired.clear();
        directory::read_sound(record, &mut self.fields)?;
        let terminators = mask.fill_and_count(plain, record, [RECORD_END, FIELD_END]);
        (terminators == [1, self.fields.len() + 1]).then_some(record.len())
    }

    /// A sound record comes here too if the window had only its start. It has no damage to tell of.
    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        self.repaired.clear();
        framing::next(input, |record| {
            damaged::read(record, &mut self.fields, &mut self.repaired)
        })
    }

    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        if self.repaired.is_empty() {
            Record::new(bytes, &self.fields)
        } else {
            Record::new(&self.repaired, &self.fields)
        }
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        framing::end_of_overlong(window)
    }
}

struct Iso2709Writer {
    is_in_place: bool,
}

impl Writer for Iso2709Writer {
    fn restate(&self, source: &Record<'_>, resized: &[Resized], written: &mut [u8]) -> bool {
        directory::restate(source.fields, resized, written)
    }

    fn check_lengths(&self, outline: &Outline<'_>) -> Option<TooLong> {
        if directory::record_len(outline) <= MAX_FOUR_DIGITS {
            return None;
        }
        let mut entries = outline.entries.iter();
        let Some(entry) = entries.find(|entry| entry.len > MAX_FOUR_DIGITS) else {
            return TooLong::for_leader(directory::record_len(outline));
        };
        Some(TooLong {
            tag: Some(entry.tag),
            detail: format!(
                "the field comes to {} bytes, but a directory can state only {MAX_FOUR_DIGITS}",
                entry.len
            ),
        })
    }

    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>) {
        let start = out.len();
        directory::write(outline, out);
        if !self.is_in_place {
            directory::describe(&mut out[start..]);
        }
    }

    fn end(&mut self, _: Original<'_>, out: &mut Vec<u8>) {
        out.push(RECORD_END);
    }
}
