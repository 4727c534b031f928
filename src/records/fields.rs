//! A record as runs of structure and of data. This is all the record model there is.

use core::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

use super::{
    FIELD_END, LEADER, RECORD_END, SUBFIELD,
    directory::Field,
    event::Place,
    sniff::{DISKETTE, is_line_end},
};
use crate::{engine::cluster::utf::utf8, scan::Plain};

/// How fields are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// ISO 2709: tags in a directory.
    Directory,
    /// MAB2: each field starts with its tag and an indicator, and ends in a terminator.
    Tape,
    /// The same with line ends as terminators, and no lengths.
    Diskette,
}

/// A tag and an indicator, in MAB2.
pub(super) const TAG_AND_INDICATOR: usize = 4;
const INDICATORS: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub bytes: &'a [u8],
    /// Its position in the file, and its number from 1.
    pub offset: u64,
    pub number: u64,
    pub layout: Layout,
    /// Without a directory: one entry for all fields together.
    pub fields: &'a [Field],
}

impl<'a> Record<'a> {
    /// The data of the first field with this tag.
    #[inline]
    pub fn field(&self, tag: &[u8; 3]) -> Option<Range<usize>> {
        if self.layout == Layout::Directory {
            return self
                .fields
                .iter()
                .find(|field| field.tag == *tag)
                .map(|field| field.start..field.end);
        }
        let all = self.fields.first()?;
        let (bytes, (one, other)) = (&self.bytes[all.start..all.end], self.field_ends());
        let start = match self.layout {
            Layout::Tape => on_tape(bytes, tag)?,
            _ => memchr::memchr2_iter(one, other, bytes)
                .map(|end| end + 1)
                .find(|&at| bytes[at..].starts_with(tag))?,
        };
        let end = all.start
            + memchr::memchr2(one, other, &bytes[start..]).map_or(bytes.len(), |len| start + len);
        Some(end.min(all.start + start + TAG_AND_INDICATOR)..end)
    }

    #[inline]
    fn field_ends(&self) -> (u8, u8) {
        if self.layout == Layout::Diskette {
            (b'\n', b'\r')
        } else {
            (FIELD_END, FIELD_END)
        }
    }

    /// All the fields' bytes, in whatever order.
    pub fn data(&self) -> &'a [u8] {
        &self.bytes[LEADER.min(self.bytes.len())..]
    }

    pub fn place(&self) -> Place<'a> {
        let identifier = self.field(b"001").map_or(&[][..], |at| &self.bytes[at]);
        Place {
            record: Some(self.number),
            identifier,
            ..Place::default()
        }
    }

    /// The parts of `within`, a stretch of `field`, that have a byte outside `plain`.
    #[inline]
    pub fn parts(
        &'a self,
        field: &'a Field,
        within: Range<usize>,
        plain: &'a Plain,
        is_utf8: bool,
    ) -> Parts<'a> {
        Parts {
            record: self,
            field,
            at: within.start,
            end: within.end,
            plain,
            is_utf8,
            run: field.start,
        }
    }

    /// The tag of the field that holds `at`. `cursor` saves searching the same bytes again.
    pub fn tag(&self, field: &'a Field, at: usize, cursor: &mut (usize, usize)) -> &'a [u8] {
        if self.layout == Layout::Directory {
            return &field.tag;
        }
        let ((searched, start), (one, other)) = (
            (cursor.0.max(field.start), cursor.1.max(field.start)),
            self.field_ends(),
        );
        let found = self
            .bytes
            .get(searched..at)
            .and_then(|bytes| memchr::memrchr2(one, other, bytes));
        *cursor = (
            at.max(searched),
            found.map_or(start, |end| searched + end + 1),
        );
        self.bytes.get(cursor.1..cursor.1 + 3).unwrap_or_default()
    }
}

/// Where the first field with this tag starts among the fields of a MAB2 record.
#[inline]
pub(super) fn on_tape(fields: &[u8], tag: &[u8; 3]) -> Option<usize> {
    // Every record is asked for its declaration, so that search is prepared once.
    static DECLARATION: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(b"\x1E030"));
    let needle = [FIELD_END, tag[0], tag[1], tag[2]];
    match fields.starts_with(tag) {
        true => Some(0),
        false if needle == DECLARATION.needle() => DECLARATION.find(fields).map(|end| end + 1),
        false => memmem::find(fields, &needle).map(|end| end + 1),
    }
}

/// Bytes that cannot simply be copied.
pub(super) enum Part {
    /// The data of a subfield, or of a field without subfields; and the subfield's code.
    Data(Range<usize>, Range<usize>),
    /// A byte of a tag, an indicator or a subfield code.
    Structure(usize),
}

pub(super) struct Parts<'a> {
    record: &'a Record<'a>,
    field: &'a Field,
    at: usize,
    end: usize,
    plain: &'a Plain,
    /// Whether an indicator or a code may be a UTF-8 sequence.
    is_utf8: bool,
    /// The start of the latest field or subfield that was found.
    run: usize,
}

impl Parts<'_> {
    /// Where the data begins in the field or subfield that starts at `self.run`.
    #[inline]
    fn data_start(&self) -> usize {
        let (bytes, layout) = (&self.record.bytes[..self.field.end], self.record.layout);
        let characters = match layout {
            _ if self.run > self.field.start && bytes[self.run - 1] == SUBFIELD => 1,
            Layout::Directory if self.field.tag.starts_with(b"00") => 0,
            Layout::Directory => INDICATORS,
            // A long field may run on over lines that have no tag.
            Layout::Diskette if !bytes[self.run..].iter().take(3).all(u8::is_ascii_digit) => 0,
            _ => TAG_AND_INDICATOR,
        };
        (0..characters).fold(self.run, |at, _| {
            match bytes
                .get(at..)
                .filter(|_| self.is_utf8)
                .and_then(|rest| utf8(rest, true))
            {
                Some((Some(_), len)) => at + len,
                _ => at + 1,
            }
        })
    }
}

impl Iterator for Parts<'_> {
    type Item = Part;

    #[inline]
    fn next(&mut self) -> Option<Part> {
        let (bytes, (one, other)) = (&self.record.bytes[..self.end], self.record.field_ends());
        let from = self.at;
        let stop = from + self.plain.prefix_len(&bytes[from..]);
        if stop == self.end {
            return None;
        }
        if let Some(delimiter) = memchr::memrchr3(SUBFIELD, one, other, &bytes[from..=stop]) {
            self.run = from + delimiter + 1;
        }
        let start = self.data_start();
        if stop < start {
            self.at = stop + 1;
            return Some(Part::Structure(stop));
        }
        self.at = memchr::memchr3(SUBFIELD, one, other, &bytes[stop..])
            .map_or(self.end, |len| stop + len);
        let code = if self.run > self.field.start && bytes[self.run - 1] == SUBFIELD {
            self.run..start
        } else {
            0..0
        };
        Some(Part::Data(start.max(from)..self.at, code))
    }
}

/// The one entry that stands for all fields of a MAB2 record.
pub(super) fn all_fields(record: &[u8], layout: Layout) -> Field {
    let (start, end) = match layout {
        Layout::Diskette if record.starts_with(DISKETTE) => (
            record
                .iter()
                .take(DISKETTE.len() + LEADER)
                .take_while(|&&byte| !is_line_end(byte))
                .count(),
            record.len(),
        ),
        Layout::Diskette => (0, record.len()),
        _ => (
            LEADER,
            record.strip_suffix(&[RECORD_END]).unwrap_or(record).len(),
        ),
    };
    Field {
        tag: [0; 3],
        start: start.min(end),
        end,
    }
}
