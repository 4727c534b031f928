//! Converts, declares and writes a record whose charset is chosen.

use alloc::{boxed::Box, vec::Vec};

use super::{
    convert::{Converted, Pass, convert_fields},
    declare::{self, Edits},
    source::Source,
    transcoders::Route,
};
use crate::{
    Problem, ProblemKind,
    detect::NEUTRAL,
    records::{
        dialect::NewDeclaration,
        job::{Job, Output, Oversize},
        ledger::{Error, Place},
        syntax::{Outline, Shortcut, TooLong, Writer},
        view::Tag,
    },
};

pub(super) struct RecordOutput {
    writer: Box<dyn Writer>,
    /// Buffers for the latest record.
    leader: Vec<u8>,
    converted: Converted,
}

impl RecordOutput {
    pub fn new(writer: Box<dyn Writer>) -> Self {
        Self {
            writer,
            leader: Vec::new(),
            converted: Converted::default(),
        }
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
        if old.outdated_field.is_some() {
            return Ok(false);
        }
        let new = source.dialect.declare(job.settings.target, 0);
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
        check_declared(job, source, &new)?;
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
        let first_pass = Pass::First(&mut job.ledger, source.origin);
        convert_fields(record, old, route, first_pass, &mut self.converted)?;
        let used_sets = route.transcoder.take_used_sets();
        if let Some(problem) = self.converted.refusal.take() {
            return reject(job, source, problem, source.place());
        }

        let new = source.dialect.declare(job.settings.target, used_sets);
        let edits = Edits::plan(&new, old.code.len(), &mut self.converted);
        declare::new_leader(record.leader(), old.code.clone(), &new, &mut self.leader);

        let outline = Outline {
            leader: &self.leader,
            entries: &self.converted.entries,
            fields_len: self.converted.len() + edits.added_len(),
        };
        if let Some(too_long) = self.writer.check_lengths(&outline) {
            report_too_long(job, source, too_long)?;
            if job.settings.oversize == Oversize::Reject {
                return Ok(());
            }
        }
        self.writer.begin(&outline, &mut job.output.buffer);
        self.write_fields(&mut job.output, source, route, edits)?;
        self.writer.end(&mut job.output.buffer);
        check_declared(job, source, &new)
    }

    /// Writes the fields that the first pass has held, or converts them again if it could not.
    #[inline]
    fn write_fields(
        &mut self,
        output: &mut Output<'_>,
        source: &Source<'_>,
        route: &mut Route<'_>,
        mut edits: Edits<'_>,
    ) -> Result<(), Error> {
        let writer = &mut self.writer;
        let mut write = |piece: &mut [u8]| {
            edits.apply(piece, |part| writer.write_fields(part, &mut output.buffer));
            output.write_if_full()
        };
        if self.converted.flushed_len == 0 {
            return write(&mut self.converted.bytes);
        }
        let second_pass = Pass::Second(&mut write);
        convert_fields(
            source.record,
            &source.declaration,
            route,
            second_pass,
            &mut self.converted,
        )?;
        route.transcoder.take_used_sets();
        Ok(())
    }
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
fn reject(
    job: &mut Job<'_>,
    source: &Source<'_>,
    problem: Problem,
    place: Place<'_>,
) -> Result<(), Error> {
    job.ledger.reject(problem, source.origin.offset, place)?;
    job.ledger.keep_rejected(source.stored)
}

/// Notes a written record that is more than ASCII, and does not say what it is in.
#[inline]
fn check_declared(
    job: &mut Job<'_>,
    source: &Source<'_>,
    new: &NewDeclaration,
) -> Result<(), Error> {
    let why = if source.declaration.code.is_empty() {
        "the record has no field that declares its charset"
    } else if !new.is_true {
        "the format has no code for the target charset"
    } else {
        return Ok(());
    };
    if NEUTRAL.keeps(source.record.data()) {
        return Ok(());
    }
    let target = job.settings.target;
    job.ledger
        .note_undeclared(why, target, source.origin.offset, source.place())
}
