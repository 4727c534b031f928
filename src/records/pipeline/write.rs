//! Converts, declares and writes a record whose charset is chosen.

use alloc::{boxed::Box, vec::Vec};

use super::{
    convert::{Pass, convert_fields},
    converted::Converted,
    declare::{self, Edits},
    flaws,
    read_back::ReadBack,
    source::Source,
    transcoders::Route,
};
use crate::{
    Action, Problem, ProblemKind, UTF_8,
    records::{
        job::{Job, Oversize},
        ledger::{Error, Place},
        syntax::{Outline, Shortcut, TooLong, Writer},
        view::Tag,
    },
};

pub(super) struct RecordOutput {
    writer: Box<dyn Writer>,
    /// Whether what stands between the records is kept.
    is_in_place: bool,
    /// Buffers for the latest record.
    leader: Vec<u8>,
    converted: Converted,
}

impl RecordOutput {
    pub fn new(writer: Box<dyn Writer>, is_in_place: bool) -> Self {
        Self {
            writer,
            is_in_place,
            leader: Vec::new(),
            converted: Converted::default(),
        }
    }

    /// Takes what stands between two records, at `offset` in the file.
    #[inline]
    pub fn write_gap(&mut self, job: &mut Job<'_>, bytes: &[u8], offset: u64) -> Result<(), Error> {
        if !self.is_in_place || bytes.is_empty() {
            return Ok(());
        }
        self.writer.write_gap(bytes, &mut job.output.buffer);
        let losses = self.writer.take_losses();
        if !losses.is_empty() {
            flaws::report(&losses, &mut job.ledger, offset, Place::default())?;
        }
        job.output.write_if_full()
    }

    pub fn end_file(&mut self, job: &mut Job<'_>) {
        self.writer.end_file(&mut job.output.buffer);
    }

    /// Lets the syntax write a sound record without taking it apart, and says whether it did.
    #[inline]
    pub fn write_by_shortcut(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        route: &mut Route<'_>,
    ) -> Result<bool, Error> {
        let old = &source.declaration;
        if old.outdated_field.is_some() || !route.keeps_fill_character() {
            return Ok(false);
        }
        let new = source.dialect.declare(job.settings.target, 0);
        let start = job.output.buffer.len();
        let shortcut = Shortcut {
            record: source.record,
            code_range: old.code.clone(),
            code: &new.code[..old.code.len()],
            transcoder: route.transcoder,
            plain: route.plain,
        };
        if !self
            .writer
            .write_by_shortcut(shortcut, &mut job.output.buffer)
        {
            return Ok(false);
        }
        let mut read_back = ReadBack::new(source, &new, job.settings.target, &job.ledger);
        read_back.check(&job.output.buffer[start..]);
        read_back.report(source, &mut job.ledger)?;
        Ok(true)
    }

    #[inline]
    pub fn write_field_by_field(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        route: &mut Route<'_>,
    ) -> Result<(), Error> {
        let record = source.record;
        let old = &source.declaration;
        let first_pass = Pass::First(&mut job.ledger);
        convert_fields(
            source,
            &job.settings,
            route,
            first_pass,
            &mut self.converted,
        )?;
        let used_sets = route.take_used_sets();
        if let Some(problem) = self.converted.refusal.take() {
            return reject(job, source, problem, source.place());
        }

        let new = source.dialect.declare(job.settings.target, used_sets);
        let edits = Edits::plan(&new, old.code.len(), &mut self.converted);
        declare::new_leader(record.leader(), old.code.clone(), &new, &mut self.leader);
        clean_leader(job, source, &mut self.leader)?;

        let outline = Outline {
            leader: &self.leader,
            source: record,
            entries: &self.converted.entries,
            fields_len: self.converted.len() + edits.added_len(),
        };
        if let Some(too_long) = self.writer.check_lengths(&outline) {
            report_too_long(job, source, too_long)?;
            if job.settings.oversize == Oversize::Reject {
                return Ok(());
            }
        }
        let start = job.output.mark();
        self.writer.begin(&outline, &mut job.output.buffer);
        let mut read_back = ReadBack::new(source, &new, job.settings.target, &job.ledger);
        self.write_fields(job, source, route, edits, &mut read_back)?;
        self.writer.end(source.original, &mut job.output.buffer);
        let losses = self.writer.take_losses();
        if !losses.is_empty() {
            let reported = flaws::report(
                &losses,
                &mut job.ledger,
                source.origin.offset,
                source.place(),
            );
            reported.inspect_err(|_| job.output.take_back(start))?;
        }
        read_back.report(source, &mut job.ledger)
    }

    /// Writes the fields that the first pass has held, or converts them again if it could not.
    #[inline]
    fn write_fields(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        route: &mut Route<'_>,
        mut edits: Edits<'_>,
        read_back: &mut ReadBack,
    ) -> Result<(), Error> {
        let writer = &mut self.writer;
        let output = &mut job.output;
        let is_held = self.converted.flushed_len == 0;
        let mut write = |piece: &mut [u8]| {
            read_back.check(piece);
            edits.apply(piece, |part| {
                writer.write_fields(part, source.original, &mut output.buffer)
            });
            if is_held {
                Ok(())
            } else {
                output.write_if_full()
            }
        };
        if is_held {
            return write(&mut self.converted.bytes);
        }
        let second_pass = Pass::Second(&mut write);
        convert_fields(
            source,
            &job.settings,
            route,
            second_pass,
            &mut self.converted,
        )?;
        route.take_used_sets();
        Ok(())
    }
}

/// A leader has one byte for each position, so in UTF-8 it can hold only ASCII.
#[inline]
fn clean_leader(job: &mut Job<'_>, source: &Source<'_>, leader: &mut [u8]) -> Result<(), Error> {
    if leader.is_ascii() || job.settings.target != &UTF_8 {
        return Ok(());
    }
    for (position, byte) in leader
        .iter_mut()
        .enumerate()
        .filter(|(_, byte)| !byte.is_ascii())
    {
        let problem = Problem::new(ProblemKind::NonAsciiStructure, Action::Replaced, position)
            .with_bytes(&[*byte])
            .with_detail("stands in the leader, which holds only ASCII")
            .with_replacement(" ");
        job.ledger
            .report(problem, source.origin.offset, source.place())?;
        *byte = b' ';
    }
    Ok(())
}

/// Rejects the record, or notes it if the caller allows such records.
#[cold]
fn report_too_long(job: &mut Job<'_>, source: &Source<'_>, too_long: TooLong) -> Result<(), Error> {
    let problem = Problem::note(ProblemKind::Oversize, 0).with_detail(too_long.detail);
    let place = Place {
        tag: too_long.tag.as_ref().map_or(&[], Tag::bytes),
        ..source.place()
    };
    match job.settings.oversize {
        Oversize::Reject => reject(job, source, problem, place),
        Oversize::Allow => job.ledger.report(problem, source.origin.offset, place),
    }
}

#[cold]
pub(super) fn reject(
    job: &mut Job<'_>,
    source: &Source<'_>,
    problem: Problem,
    place: Place<'_>,
) -> Result<(), Error> {
    job.ledger.reject(problem, source.origin.offset, place)?;
    job.ledger.keep_rejected(source.original.stored)
}
