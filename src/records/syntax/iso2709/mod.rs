//! ISO 2709: a leader, a directory of tags, lengths and addresses, and the fields.

mod damaged;
mod directory;

use alloc::{boxed::Box, format, vec::Vec};

use super::{
    framing,
    interface::{Gap, Next, Original, Outline, Reader, Shortcut, Style, Syntax, TooLong, Writer},
    leader::{first_leader, has_damaged_leader, skip_gap},
};
use crate::records::{
    digits::MAX_FOUR_DIGITS,
    input::{Input, ReadError},
    view::{Family, Field, Fit, LEADER_LEN, RECORD_END, Record},
};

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

    fn reader(&self) -> Box<dyn Reader> {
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

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        self.repaired.clear();
        framing::next(input, |record| {
            match directory::read_sound(record, &mut self.fields) {
                Some(()) => Ok(None),
                None => damaged::read(record, &mut self.fields, &mut self.repaired),
            }
        })
    }

    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        Record {
            bytes: if self.repaired.is_empty() {
                bytes
            } else {
                &self.repaired
            },
            leader_len: LEADER_LEN,
            fields: &self.fields,
            inline_tags: None,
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
    fn write_by_shortcut(&mut self, shortcut: Shortcut<'_>, out: &mut Vec<u8>) -> bool {
        let record = shortcut.record;
        let fits = |field: &Field| field.end - field.start < MAX_FOUR_DIGITS;
        shortcut.plain.keeps(record.bytes) && record.fields.iter().all(fits) && shortcut.copy(out)
    }

    fn check_lengths(&self, outline: &Outline<'_>) -> Option<TooLong> {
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
