//! Converts the fields of one record.

use alloc::vec::Vec;
use core::ops::Range;

use super::{
    Error, FIELD_END,
    declaration::SETS_TAG,
    directory::Field,
    event::Place,
    fields::{Layout, Part, Record},
    run::Run,
    stream::{PIECE, Stream},
};
use crate::{Problem, ProblemKind, UTF_8, scan::Plain};

/// How much of a record's output is held. A longer one is measured first, and then converted
/// again straight into the output, so that memory stays within its limit.
const MAX_HELD: usize = 1 << 20;

/// The converted fields of a record.
#[derive(Default)]
pub(super) struct Body {
    pub bytes: Vec<u8>,
    /// How much came before `bytes` and is no longer held.
    pub gone: usize,
    /// The tag and new length of each field.
    pub entries: Vec<([u8; 3], usize)>,
    /// Where the declaration went, if it is within a field.
    pub declaration: Option<usize>,
    /// Why the record cannot be written.
    pub refusal: Option<Problem>,
}

impl Body {
    pub fn len(&self) -> usize {
        self.gone + self.bytes.len()
    }
}

/// What changes in a record besides its text.
pub(super) struct Edits<'a> {
    /// The declaration's place in the record, and its new value.
    pub declaration: (Range<usize>, &'a [u8]),
    pub drops_sets_field: bool,
    /// A field to put before the entry of this index.
    pub inserted: (usize, &'a [u8]),
}

/// One pass over a record's fields.
pub(super) struct Pass<'a, 'r> {
    pub run: &'a mut Run<'r>,
    pub record: &'a Record<'a>,
    pub stream: &'a mut Stream,
    pub plain: &'a Plain,
    pub body: &'a mut Body,
    /// The second pass over a long record: it writes at once, and reports nothing again.
    pub is_repeat: bool,
    pub place: Option<Place<'a>>,
    pub tag_cursor: (usize, usize),
}

impl<'a> Pass<'a, '_> {
    #[inline]
    pub fn convert(mut self, edits: &Edits<'_>) -> Result<(), Error> {
        let (record, (declaration, value)) = (self.record, &edits.declaration);
        self.body.bytes.clear();
        self.body.entries.clear();
        (self.body.gone, self.body.declaration, self.body.refusal) = (0, None, None);
        let mut fields = record.fields;
        while let Some((field, rest)) = self.untouched(fields, edits)?.split_first() {
            fields = rest;
            if edits.drops_sets_field && field.tag == SETS_TAG {
                continue;
            }
            self.insert(edits);
            let start = self.body.len();
            if !declaration.is_empty() && (field.start..field.end).contains(&declaration.start) {
                self.stretch(field, field.start..declaration.start)?;
                self.body.declaration = Some(self.body.len());
                self.body
                    .bytes
                    .extend_from_slice(&value[..declaration.len()]);
                self.stretch(field, declaration.end..field.end)?;
            } else {
                self.stretch(field, field.start..field.end)?;
            }
            if record.layout == Layout::Directory {
                self.body.bytes.push(FIELD_END);
            }
            self.body.entries.push((field.tag, self.body.len() - start));
        }
        self.insert(edits);
        if self.is_repeat {
            self.let_go()
        } else {
            Ok(())
        }
    }

    /// Copies the first fields in one piece, as far as they are plain and stand in a row with
    /// their terminators. Returns the others.
    #[inline]
    fn untouched(&mut self, fields: &'a [Field], edits: &Edits<'_>) -> Result<&'a [Field], Error> {
        // The limit keeps time linear where a directory runs backwards.
        const REACH: usize = 4096;
        let Some(first) = fields
            .first()
            .filter(|_| self.record.layout == Layout::Directory && !self.is_repeat)
        else {
            return Ok(fields);
        };
        let (bytes, declaration) = (self.record.bytes, edits.declaration.0.start);
        let limit = (first.start + REACH).min(if declaration < first.start {
            bytes.len()
        } else {
            declaration
        });
        let stop = first.start + self.plain.prefix_len(&bytes[first.start..limit]);
        let (mut end, mut count) = (first.start, 0);
        while let Some(field) = fields.get(count)
            && (field.start == end
                && field.end < stop
                && bytes[field.end] == FIELD_END
                && field.tag != SETS_TAG)
        {
            (end, count) = (field.end + 1, count + 1);
        }
        self.body.entries.extend(
            fields[..count]
                .iter()
                .map(|field| (field.tag, field.end + 1 - field.start)),
        );
        self.copy(first.start..end).map(|()| &fields[count..])
    }

    #[inline]
    fn insert(
        &mut self,
        &Edits {
            inserted: (index, field),
            ..
        }: &Edits<'_>,
    ) {
        if !field.is_empty() && index == self.body.entries.len() {
            self.body.bytes.extend_from_slice(field);
            self.body.entries.push((SETS_TAG, field.len()));
        }
    }

    #[inline]
    fn stretch(&mut self, field: &'a Field, within: Range<usize>) -> Result<(), Error> {
        let (record, mut copied) = (self.record, within.start);
        for part in record.parts(
            field,
            within.clone(),
            self.plain,
            self.stream.charset == &UTF_8,
        ) {
            match part {
                Part::Data(data, code) => {
                    self.copy(copied..data.start)?;
                    copied = data.end;
                    self.data(field, data, code)?;
                }
                Part::Structure(at) if self.is_repeat || record.bytes[at].is_ascii() => {}
                Part::Structure(at) => {
                    let place = self.place(field, at, 0..0);
                    self.run.report(
                        Problem::note(ProblemKind::NonAsciiStructure, at)
                            .with_bytes(&record.bytes[at..=at]),
                        record.offset,
                        place,
                    )?;
                }
            }
        }
        self.copy(copied..within.end)
    }

    #[inline]
    fn copy(&mut self, range: Range<usize>) -> Result<(), Error> {
        let mut rest = &self.record.bytes[range];
        while self.body.bytes.len() + rest.len() > MAX_HELD {
            let piece = rest.split_off(..rest.len().min(PIECE)).unwrap_or_default();
            self.body.bytes.extend_from_slice(piece);
            self.let_go()?;
        }
        self.body.bytes.extend_from_slice(rest);
        Ok(())
    }

    #[inline]
    fn data(
        &mut self,
        field: &'a Field,
        data: Range<usize>,
        code: Range<usize>,
    ) -> Result<(), Error> {
        let mut rest = &self.record.bytes[data.clone()];
        while !rest.is_empty() && self.body.refusal.is_none() {
            let (piece, start) = (
                rest.split_off(..rest.len().min(PIECE)).unwrap_or_default(),
                self.body.bytes.len(),
            );
            self.stream
                .convert(piece, rest.is_empty(), &mut self.body.bytes);
            if !self.stream.problems.is_empty() {
                self.report(field, data.start, code.clone(), start)?;
            }
            if self.body.bytes.len() > MAX_HELD {
                self.let_go()?;
            }
        }
        Ok(())
    }

    #[cold]
    fn report(
        &mut self,
        field: &'a Field,
        at: usize,
        code: Range<usize>,
        appended: usize,
    ) -> Result<(), Error> {
        if self.is_repeat {
            self.stream.problems.clear();
            return Ok(());
        }
        let (place, Body { bytes, refusal, .. }) = (self.place(field, at, code), &mut *self.body);
        self.stream
            .drain(&bytes[appended..], |problem, text| match problem.kind {
                ProblemKind::TooManyMarks => {
                    refusal.get_or_insert(Problem {
                        offset: problem.offset + at as u64,
                        ..problem
                    });
                    Ok(())
                }
                _ => self.run.report(
                    problem,
                    self.record.offset + at as u64,
                    Place { text, ..place },
                ),
            })?;
        if refusal.is_some() {
            self.stream.abandon();
        }
        Ok(())
    }

    fn place(&mut self, field: &'a Field, at: usize, code: Range<usize>) -> Place<'a> {
        let (record, charset) = (self.record, Some(self.stream.charset));
        let place = *self.place.get_or_insert_with(|| record.place());
        Place {
            tag: record.tag(field, at, &mut self.tag_cursor),
            subfield: &record.bytes[code],
            charset,
            ..place
        }
    }

    #[cold]
    fn let_go(&mut self) -> Result<(), Error> {
        if self.is_repeat {
            self.run.out.extend_from_slice(&self.body.bytes);
            self.run.drain()?;
        }
        self.body.gone += self.body.bytes.len();
        self.body.bytes.clear();
        Ok(())
    }
}
