//! Converts the text of a record's fields, and leaves their structure as it is.

use alloc::vec::Vec;
use core::ops::Range;

use super::{source::Origin, transcoders::Route};
use crate::{
    Problem, ProblemKind,
    records::{
        dialect::Declaration,
        ledger::{Error, Ledger, Place},
        syntax::Entry,
        transcoder::PIECE,
        view::{FIELD_END, Field, Part, Parts, Record, Subfield, TagSearch},
    },
};

/// How much of a record's output is held in memory. A longer record is converted twice: once to
/// measure it for its leader and directory, and once more straight into the output.
const MAX_HELD: usize = 1 << 20;

/// How far ahead plain fields are looked for. It keeps time linear where a directory runs backwards.
const MAX_PLAIN_RUN: usize = 4096;

/// The converted fields of a record. It is used again for each record, to save allocations.
#[derive(Default)]
pub(super) struct Converted {
    /// All of them, unless some were flushed.
    pub bytes: Vec<u8>,
    /// How much came before `bytes`, and is no longer held.
    pub flushed_len: usize,
    pub entries: Vec<Entry>,
    /// Where the declaration's code has ended up, if it stands in a field.
    pub code_position: Option<usize>,
    /// Why the record cannot be written.
    pub refusal: Option<Problem>,
}

impl Converted {
    pub fn len(&self) -> usize {
        self.flushed_len + self.bytes.len()
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.flushed_len = 0;
        self.entries.clear();
        self.code_position = None;
        self.refusal = None;
    }
}

/// Takes a piece of the converted fields, and may change it.
pub(super) type WritePiece<'a> = &'a mut dyn FnMut(&mut [u8]) -> Result<(), Error>;

pub(super) enum Pass<'a, 'ledger> {
    /// Reports the problems, and holds the output if it is short enough.
    First(&'a mut Ledger<'ledger>, Origin),
    /// For a record that was too long to hold: writes it in pieces, and reports nothing again.
    Second(WritePiece<'a>),
}

/// Converts the fields of `record` into `converted`.
#[inline]
pub(super) fn convert_fields<'a>(
    record: &'a Record<'a>,
    declaration: &'a Declaration,
    route: &'a mut Route<'_>,
    pass: Pass<'a, '_>,
    converted: &'a mut Converted,
) -> Result<(), Error> {
    converted.clear();
    let mut converter = FieldConverter {
        record,
        declaration,
        route,
        pass,
        converted,
        identifier: None,
        tag_search: TagSearch::default(),
    };
    converter.all_fields()
}

struct FieldConverter<'a, 'route, 'ledger> {
    record: &'a Record<'a>,
    declaration: &'a Declaration,
    route: &'a mut Route<'route>,
    pass: Pass<'a, 'ledger>,
    converted: &'a mut Converted,
    /// The record's identifier, once a message has needed it.
    identifier: Option<&'a [u8]>,
    tag_search: TagSearch,
}

impl<'a> FieldConverter<'a, '_, '_> {
    #[inline]
    fn all_fields(&mut self) -> Result<(), Error> {
        let mut fields = self.record.fields;
        loop {
            let copied_count = self.copy_plain_fields(fields)?;
            let Some((field, rest)) = fields[copied_count..].split_first() else {
                break;
            };
            if !self.is_outdated(field) {
                self.field(field)?;
            }
            fields = rest;
        }
        match self.pass {
            Pass::First(..) => Ok(()),
            Pass::Second(_) => self.flush(),
        }
    }

    #[inline]
    fn is_outdated(&self, field: &Field) -> bool {
        self.declaration.outdated_field == Some(field.tag)
    }

    /// Copies the first of `fields` in one piece, as far as they need no change and stand in a row
    /// with their terminators. Returns how many those are.
    #[inline]
    fn copy_plain_fields(&mut self, fields: &[Field]) -> Result<usize, Error> {
        let (Some(first), None) = (fields.first(), self.record.inline_tags) else {
            return Ok(0);
        };
        let plain_end = self.plain_end(first.start);
        let mut end = first.start;
        let mut count = 0;
        for field in fields {
            let is_plain = field.start == end && field.end < plain_end;
            if !is_plain || self.record.bytes[field.end] != FIELD_END || self.is_outdated(field) {
                break;
            }
            end = field.end + 1;
            count += 1;
        }
        let entries = fields[..count].iter().map(|field| Entry {
            tag: field.tag,
            len: field.end + 1 - field.start,
        });
        self.converted.entries.extend(entries);
        self.copy(first.start..end)?;
        Ok(count)
    }

    /// How far the bytes from `start` on are plain, and hold no declaration.
    #[inline]
    fn plain_end(&self, start: usize) -> usize {
        let code_start = self.declaration.code.start;
        let limit = if code_start < start {
            self.record.bytes.len()
        } else {
            code_start
        };
        let searched = &self.record.bytes[start..limit.min(start + MAX_PLAIN_RUN)];
        start + self.route.plain.prefix_len(searched)
    }

    #[inline]
    fn field(&mut self, field: &'a Field) -> Result<(), Error> {
        let start = self.converted.len();
        let code = self.declaration.code.clone();
        if !code.is_empty() && field.range().contains(&code.start) {
            // The old code keeps the place of the new one, which depends on the whole record.
            self.convert_range(field, field.start..code.start)?;
            self.converted.code_position = Some(self.converted.len());
            let old_code = &self.record.bytes[code.clone()];
            self.converted.bytes.extend_from_slice(old_code);
            self.convert_range(field, code.end..field.end)?;
        } else {
            self.convert_range(field, field.range())?;
        }
        if self.record.inline_tags.is_none() {
            self.converted.bytes.push(FIELD_END);
        }
        let len = self.converted.len() - start;
        self.converted.entries.push(Entry {
            tag: field.tag,
            len,
        });
        Ok(())
    }

    /// Converts the text within a range of `field`, and copies all else.
    #[inline]
    fn convert_range(&mut self, field: &'a Field, range: Range<usize>) -> Result<(), Error> {
        let source = self.route.transcoder.source();
        let mut done_to = range.start;
        for part in Parts::new(self.record, field, range.clone(), self.route.plain, source) {
            match part {
                Part::Text(subfield) => {
                    self.copy(done_to..subfield.data.start)?;
                    done_to = subfield.data.end;
                    self.convert_text(field, &subfield)?;
                }
                Part::Structure(position) => self.check_structure(field, position)?,
            }
        }
        self.copy(done_to..range.end)
    }

    #[inline]
    fn copy(&mut self, range: Range<usize>) -> Result<(), Error> {
        let mut rest = &self.record.bytes[range];
        while self.converted.bytes.len() + rest.len() > MAX_HELD {
            let (piece, after) = rest.split_at(rest.len().min(PIECE));
            self.converted.bytes.extend_from_slice(piece);
            self.flush()?;
            rest = after;
        }
        self.converted.bytes.extend_from_slice(rest);
        Ok(())
    }

    #[inline]
    fn convert_text(&mut self, field: &'a Field, subfield: &Subfield) -> Result<(), Error> {
        let mut rest = &self.record.bytes[subfield.data.clone()];
        while !rest.is_empty() && self.converted.refusal.is_none() {
            let (piece, after) = rest.split_at(rest.len().min(PIECE));
            let piece_start = self.converted.bytes.len();
            let transcoder = &mut *self.route.transcoder;
            transcoder.convert(piece, after.is_empty(), &mut self.converted.bytes);
            if transcoder.has_problems() {
                self.report_problems(field, subfield, piece_start)?;
            }
            if self.converted.bytes.len() > MAX_HELD {
                self.flush()?;
            }
            rest = after;
        }
        Ok(())
    }

    /// Reports the problems of the latest piece, whose output starts at `piece_start`.
    #[cold]
    fn report_problems(
        &mut self,
        field: &'a Field,
        subfield: &Subfield,
        piece_start: usize,
    ) -> Result<(), Error> {
        let text_start = subfield.data.start as u64;
        let place = Place {
            subfield: &self.record.bytes[subfield.code.clone()],
            ..self.place(field, subfield.data.start)
        };
        let transcoder = &mut *self.route.transcoder;
        let Pass::First(ledger, origin) = &mut self.pass else {
            transcoder.discard_problems();
            return Ok(());
        };
        let appended = &self.converted.bytes[piece_start..];
        for (mut problem, context) in transcoder.take_problems(appended) {
            problem.offset += text_start;
            if problem.kind == ProblemKind::TooManyMarks {
                self.converted.refusal.get_or_insert(problem);
            } else {
                ledger.report(problem, origin.offset, Place { context, ..place })?;
            }
        }
        if self.converted.refusal.is_some() {
            transcoder.abandon_text();
        }
        Ok(())
    }

    /// Notes a byte outside ASCII in a tag, an indicator or a subfield code.
    fn check_structure(&mut self, field: &'a Field, position: usize) -> Result<(), Error> {
        let byte = self.record.bytes[position];
        if byte.is_ascii() {
            return Ok(());
        }
        let place = self.place(field, position);
        let Pass::First(ledger, origin) = &mut self.pass else {
            return Ok(());
        };
        let problem = Problem::note(ProblemKind::NonAsciiStructure, position).with_bytes(&[byte]);
        ledger.report(problem, origin.offset, place)
    }

    /// The place of the byte at `position`, for a message. The second pass has none.
    fn place(&mut self, field: &'a Field, position: usize) -> Place<'a> {
        let Pass::First(_, origin) = self.pass else {
            return Place::default();
        };
        let record = self.record;
        let identifier = *self.identifier.get_or_insert_with(|| record.identifier());
        Place {
            tag: record.tag_at(field, position, &mut self.tag_search),
            charset: Some(self.route.transcoder.source()),
            ..origin.place_with(identifier)
        }
    }

    /// Stops holding the output so far. The second pass writes it.
    #[cold]
    fn flush(&mut self) -> Result<(), Error> {
        if let Pass::Second(write) = &mut self.pass {
            write(&mut self.converted.bytes)?;
        }
        self.converted.flushed_len += self.converted.bytes.len();
        self.converted.bytes.clear();
        Ok(())
    }
}
