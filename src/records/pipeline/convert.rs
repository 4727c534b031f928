//! Converts the text of a record's fields, and leaves their structure as it is.

use alloc::{format, vec, vec::Vec};
use core::ops::Range;

use super::{
    converted::Converted,
    positions::{Outcome, Positions},
    source::Source,
    transcoders::Route,
};
use crate::{
    Problem, ProblemKind,
    detect::{self, Utf8Share},
    records::{
        dialect::{Content, holds_prose},
        digits::MAX_FOUR_DIGITS,
        job::Settings,
        ledger::{Error, Ledger, Place},
        syntax::Entry,
        transcoder::PIECE,
        verdicts,
        view::{FIELD_END, Field, Part, Parts, Record, Subfield, TagSearch},
    },
};

/// How much of a record's output is held in memory. A longer record is converted twice: once to
/// measure it for its leader and directory, and once more straight into the output.
const MAX_HELD: usize = 1 << 20;

/// How far ahead plain fields are looked for. It keeps time linear where a directory runs backwards.
const MAX_PLAIN_RUN: usize = 4096;

/// Takes a piece of the converted fields, and may change it.
pub(super) type WritePiece<'a> = &'a mut dyn FnMut(&mut [u8]) -> Result<(), Error>;

pub(super) enum Pass<'a, 'ledger> {
    /// Reports the problems, and holds the output if it is short enough.
    First(&'a mut Ledger<'ledger>),
    /// For a record that was too long to hold: writes it in pieces, and reports nothing again.
    Second(WritePiece<'a>),
}

/// Converts the fields of `record` into `converted`.
#[inline]
pub(super) fn convert_fields<'a>(
    source: &'a Source<'a>,
    settings: &'a Settings,
    route: &'a mut Route<'_>,
    pass: Pass<'a, '_>,
    converted: &'a mut Converted,
) -> Result<(), Error> {
    converted.clear();
    let mut converter = FieldConverter {
        record: source.record,
        source,
        settings,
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
    source: &'a Source<'a>,
    settings: &'a Settings,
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
            Pass::First(_) => Ok(()),
            Pass::Second(_) => self.flush(),
        }
    }

    #[inline]
    fn is_outdated(&self, field: &Field) -> bool {
        self.source.declaration.outdated_field == Some(field.tag)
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
        let code_start = self.source.declaration.code.start;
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
        let code = self.source.declaration.code.clone();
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
                    match self.route.for_utf8 {
                        None => self.convert_subfield(field, &subfield)?,
                        Some(_) => self.convert_if_utf8(field, &subfield)?,
                    }
                }
                Part::Structure(character) if self.record.bytes[character.start].is_ascii() => {}
                Part::Structure(character) => {
                    self.copy(done_to..character.start)?;
                    done_to = character.end;
                    self.convert_structure(field, character)?;
                }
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

    /// Converts a subfield of a legacy record, as UTF-8 if that is what it is.
    fn convert_if_utf8(&mut self, field: &'a Field, subfield: &Subfield) -> Result<(), Error> {
        let legacy = self.route.transcoder.source();
        let data = &self.record.bytes[subfield.data.clone()];
        match detect::utf8_share(data, legacy) {
            Utf8Share::None => self.convert_subfield(field, subfield),
            Utf8Share::Part => {
                self.report(field, subfield, verdicts::partly_utf8(legacy))?;
                self.convert_subfield(field, subfield)
            }
            Utf8Share::All => {
                let detail = format!("this field is utf-8 in a record of {legacy}; read as utf-8");
                let note = Problem::note(ProblemKind::MixedCharsets, 0).with_detail(detail);
                self.route.swap_transcoders();
                self.report(field, subfield, note)?;
                self.convert_subfield(field, subfield)?;
                self.route.swap_transcoders();
                Ok(())
            }
        }
    }

    /// Reports a problem of a whole subfield.
    fn report(
        &mut self,
        field: &'a Field,
        subfield: &Subfield,
        problem: Problem,
    ) -> Result<(), Error> {
        let outcome = Outcome {
            bytes: Vec::new(),
            problems: vec![problem],
        };
        self.take_outcome(field, subfield, outcome)
    }

    #[inline]
    fn convert_subfield(&mut self, field: &'a Field, subfield: &Subfield) -> Result<(), Error> {
        let tag = self
            .record
            .tag_at(field, subfield.data.start, &mut self.tag_search);
        let code = &self.record.bytes[subfield.code.clone()];
        if self.route.evidence.is_some() && holds_prose(self.source.dialect, tag, code) {
            self.route.transcoder.mend_with(self.route.evidence);
            let result = self.convert_content(field, subfield, tag);
            self.route.transcoder.mend_with(None);
            return result;
        }
        self.convert_content(field, subfield, tag)
    }

    #[inline]
    fn convert_content(
        &mut self,
        field: &'a Field,
        subfield: &Subfield,
        tag: &[u8],
    ) -> Result<(), Error> {
        let code = &self.record.bytes[subfield.code.clone()];
        let data = &self.record.bytes[subfield.data.clone()];
        let positions = || Positions::new(self.route.transcoder.source(), self.settings);
        let outcome = match self.source.dialect.content(tag, code) {
            Content::Coded => return self.convert_coded(field, subfield),
            // No directory can state such a length, so its positions mean nothing.
            _ if data.len() > MAX_FOUR_DIGITS => return self.convert_text(field, subfield),
            Content::Fixed => positions().fixed(data),
            Content::Link => positions().link(data),
            Content::Filled(len) if !self.route.keeps_fill_character() => {
                positions().filled(data, len)
            }
            Content::Filled(_) | Content::Text => return self.convert_text(field, subfield),
        };
        self.take_outcome(field, subfield, outcome)
    }

    /// Converts with ASCII in G0, whatever the record has there.
    fn convert_coded(&mut self, field: &'a Field, subfield: &Subfield) -> Result<(), Error> {
        let sets = self.route.default_sets;
        self.route.transcoder.set_default_sets(sets.designate(0, 0));
        let result = self.convert_text(field, subfield);
        self.route.transcoder.set_default_sets(sets);
        result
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
        let place = self.place(field, subfield);
        let transcoder = &mut *self.route.transcoder;
        let Pass::First(ledger) = &mut self.pass else {
            transcoder.discard_problems();
            return Ok(());
        };
        let appended = &self.converted.bytes[piece_start..];
        for (mut problem, context) in transcoder.take_problems(appended) {
            problem.offset = self.source.locate(text_start + problem.offset);
            if problem.kind == ProblemKind::TooManyMarks {
                self.converted.refusal.get_or_insert(problem);
            } else {
                ledger.report(
                    problem,
                    self.source.origin.offset,
                    Place { context, ..place },
                )?;
            }
        }
        if self.converted.refusal.is_some() {
            transcoder.abandon_text();
        }
        Ok(())
    }

    /// Converts a character outside ASCII in a tag, an indicator or a subfield code.
    #[cold]
    fn convert_structure(
        &mut self,
        field: &'a Field,
        character: Range<usize>,
    ) -> Result<(), Error> {
        let bytes = &self.record.bytes[character.clone()];
        let positions = Positions::new(self.route.transcoder.source(), self.settings);
        let (mut outcome, ch) = positions.structure(bytes);
        if outcome.problems.is_empty()
            && !ch.is_some_and(|ch| self.source.dialect.has_subfield_code(ch))
        {
            let note = Problem::note(ProblemKind::NonAsciiStructure, 0).with_bytes(bytes);
            outcome.problems.push(note);
        }
        let subfield = Subfield {
            code: 0..0,
            data: character,
        };
        self.take_outcome(field, &subfield, outcome)
    }

    /// Appends what became of a subfield's data, and reports its problems.
    #[cold]
    fn take_outcome(
        &mut self,
        field: &'a Field,
        subfield: &Subfield,
        outcome: Outcome,
    ) -> Result<(), Error> {
        self.converted.bytes.extend(outcome.bytes);
        let place = self.place(field, subfield);
        if let Pass::First(ledger) = &mut self.pass {
            for mut problem in outcome.problems {
                problem.offset = self
                    .source
                    .locate(subfield.data.start as u64 + problem.offset);
                if problem.kind == ProblemKind::TooManyMarks {
                    self.converted.refusal.get_or_insert(problem);
                } else {
                    ledger.report(problem, self.source.origin.offset, place)?;
                }
            }
        }
        if self.converted.bytes.len() > MAX_HELD {
            self.flush()?;
        }
        Ok(())
    }

    /// The place of a subfield, for a message.
    fn place(&mut self, field: &'a Field, subfield: &Subfield) -> Place<'a> {
        let record = self.record;
        let identifier = *self.identifier.get_or_insert_with(|| record.identifier());
        Place {
            tag: record.tag_at(field, subfield.data.start, &mut self.tag_search),
            subfield: &record.bytes[subfield.code.clone()],
            charset: Some(self.route.transcoder.source()),
            ..self.source.origin.place_with(identifier)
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
