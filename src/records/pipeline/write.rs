//! Converts, declares and writes a record whose charset is chosen. There are three ways, which all
//! give the same bytes:
//!
//! - A sound record that stays in its syntax may take the short way in `sound`.
//! - Any other is converted field by field, and held until its leader and directory are written.
//! - One that is too long to hold is converted twice: to measure it, and then into the output.

use alloc::{boxed::Box, vec::Vec};

use super::{
    capture::{self, Rejected},
    convert::{Fields, Hold, Outlet, Plan, Scratch, convert_fields},
    declare::{self, Edits, ReadBack},
    sound,
    source::Source,
    trace,
    transcode::PIECE,
};
use crate::{
    Problem, ProblemKind,
    records::{
        dialect::NewDeclaration,
        ledger::{Error, Ledger, Place, Record},
        output::Output,
        settings::{Oversize, Settings},
        syntax::{Outline, TooLong, Writer},
        view::{FieldProblem, Tag},
    },
};

/// The longest record whose conversion is held in memory. References can make it ten times as long.
const MAX_HELD: usize = 256 * 1024;

pub(super) struct RecordWriter<'a> {
    pub syntax: Box<dyn Writer>,
    pub output: Output<'a>,
    /// That of the latest record.
    leader: Vec<u8>,
    /// Whether the latest record that went by fields switched to further sets. The next is likely
    /// to do so too, and would take the short way in vain.
    declares_sets: bool,
}

impl<'a> RecordWriter<'a> {
    pub fn new(syntax: Box<dyn Writer>, output: Output<'a>) -> Self {
        Self {
            syntax,
            output,
            leader: Vec::new(),
            declares_sets: false,
        }
    }

    /// Keeps what stands between two records, at `offset` in the file.
    pub fn write_gap(
        &mut self,
        bytes: &[u8],
        offset: u64,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        self.syntax.write_gap(bytes, &mut self.output.buffer);
        let losses = self.syntax.take_losses();
        if !losses.is_empty() {
            trace::report_of_gap(&losses, bytes, offset, ledger)?;
        }
        self.output.write_if_full()
    }

    /// Writes a sound record of the output's syntax without taking it apart, if that can be done.
    /// Says whether it could.
    #[inline(always)]
    pub fn write_whole(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        scratch: &mut Scratch,
        ledger: &mut Ledger<'_>,
    ) -> Result<bool, Error> {
        if self.declares_sets && !scratch.mask.is_empty() {
            return Ok(false);
        }
        let out = &mut self.output.buffer;
        let start = out.len();
        let Some(code_position) = sound::append(source.record, plan, scratch, &*self.syntax, out)
        else {
            out.truncate(start);
            return Ok(false);
        };
        let written = &mut out[start..];
        let new = source.dialect.declare(plan.settings.target, 0);
        let old_code = &mut written[code_position..][..source.declaration.code.len()];
        match old_code {
            [letter] => *letter = new.code[0],
            _ => old_code.copy_from_slice(&new.code[..old_code.len()]),
        }

        let mut read_back = ReadBack::new(source, &new, plan.settings.target, ledger);
        if scratch.mask.is_empty() {
            read_back.check_ascii(written);
        } else {
            read_back.check(written);
        }
        read_back.report(source, ledger)?;
        Ok(true)
    }

    #[inline(never)]
    pub fn write_by_fields(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        scratch: &mut Scratch,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let is_held = source.record.bytes.len() <= MAX_HELD;
        if is_held {
            convert_and_report(source, plan, scratch, &mut Hold, ledger)?;
        } else {
            measure_long(source, plan, scratch, ledger)?;
        }
        let used_sets = scratch.routes.take_used_sets();
        self.declares_sets = used_sets != 0;
        if is_refused(source, plan, scratch, ledger)? {
            return Ok(());
        }

        let target = plan.settings.target;
        let new = source.dialect.declare(target, used_sets);
        let mut edits = Edits::plan(&new, source.declaration.code.len(), &mut scratch.fields);
        let start = self.output.mark();
        if !self.begin(
            source,
            plan,
            &new,
            &scratch.fields,
            edits.added_len(),
            ledger,
        )? {
            return Ok(());
        }
        let mut read_back = ReadBack::new(source, &new, target, ledger);
        let mut write = |piece: &mut [u8], output: &mut Output<'_>| {
            read_back.check(piece);
            edits.apply(piece, |part| {
                let out = &mut output.buffer;
                self.syntax.write_fields(part, source.original, out);
            });
        };
        if is_held {
            write(&mut scratch.fields.bytes, &mut self.output);
        } else {
            write_long(source, plan, scratch, &mut |piece| {
                write(piece, &mut self.output);
                self.output.write_if_full()
            })?;
        }
        self.syntax.end(source.original, &mut self.output.buffer);

        let losses = self.syntax.take_losses();
        if !losses.is_empty() {
            trace::report_of_record(&losses, source, plan, &scratch.fields.entries, ledger)
                .inspect_err(|_| self.output.take_back(start))?;
        }
        read_back.report(source, ledger)
    }

    /// Converts and declares a record as for writing it, and returns it instead. `None` if it is
    /// rejected.
    #[inline(never)]
    pub fn read(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        scratch: &mut Scratch,
        ledger: &mut Ledger<'_>,
    ) -> Result<Option<Record>, Error> {
        convert_and_report(source, plan, scratch, &mut Hold, ledger)?;
        let used_sets = scratch.routes.take_used_sets();
        if is_refused(source, plan, scratch, ledger)? {
            return Ok(None);
        }
        let is_changed = !scratch.mask.is_empty() && capture::is_changed(source, &scratch.fields);
        let target = plan.settings.target;
        let new = source.dialect.declare(target, used_sets);
        declare::new_leader(source, &new, target, &mut self.leader, ledger)?;
        let fields = &mut scratch.fields;
        let mut edits = Edits::plan(&new, source.declaration.code.len(), fields);
        let mut bytes = Vec::with_capacity(fields.len() + edits.added_len() + capture::SPARE);
        edits.apply(&mut fields.bytes, |part| bytes.extend_from_slice(part));
        let mut record = capture::record(source, plan, &self.leader, &fields.entries, bytes);
        record.is_changed = is_changed;
        if is_changed {
            capture::keep_stored(source, &mut record);
        }
        Ok(Some(record))
    }

    /// Writes all that comes before the fields, unless the record is rejected for its length.
    /// Says whether it did.
    #[inline]
    fn begin(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        new: &NewDeclaration,
        fields: &Fields,
        added_len: usize,
        ledger: &mut Ledger<'_>,
    ) -> Result<bool, Error> {
        declare::new_leader(source, new, plan.settings.target, &mut self.leader, ledger)?;
        let outline = Outline {
            leader: &self.leader,
            source: source.record,
            assembled: source.original.assembled,
            entries: &fields.entries,
            fields_len: fields.len() + added_len,
        };
        if let Some(too_long) = self.syntax.check_lengths(&outline) {
            report_too_long(source, too_long, plan.settings, ledger)?;
            if plan.settings.oversize == Oversize::Reject {
                return Ok(false);
            }
        }
        self.syntax.begin(&outline, &mut self.output.buffer);
        Ok(true)
    }
}

#[inline]
fn convert_and_report(
    source: &Source<'_>,
    plan: &Plan<'_>,
    scratch: &mut Scratch,
    outlet: &mut impl Outlet,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let mut of_record = None;
    let mut report = |mut problem: Problem, in_record: Place<'_>| {
        let of_record = of_record.get_or_insert_with(|| source.place());
        let place = Place {
            record: of_record.record,
            identifier: of_record.identifier,
            ..in_record
        };
        problem.offset = source.locate(problem.offset);
        ledger.report(problem, source.origin.offset, place)
    };
    convert_fields(source.record, plan, scratch, outlet, &mut report)
}

/// Rejects the record if converting its fields has shown a cause, and says whether it has.
#[inline]
fn is_refused(
    source: &Source<'_>,
    plan: &Plan<'_>,
    scratch: &mut Scratch,
    ledger: &mut Ledger<'_>,
) -> Result<bool, Error> {
    let Some(mut problem) = scratch.fields.refusal.take() else {
        return Ok(false);
    };
    problem.offset = source.locate(problem.offset);
    reject(source, problem, source.place(), plan.settings, ledger)?;
    Ok(true)
}

/// Takes a piece of the converted fields, and may change it.
type WritePiece<'a> = &'a mut dyn FnMut(&mut [u8]) -> Result<(), Error>;

/// Hands the converted fields of a long record on, and holds little of them.
struct Pieces<'a>(WritePiece<'a>);

impl Pieces<'_> {
    fn hand_on(&mut self, fields: &mut Fields) -> Result<(), Error> {
        self.0(&mut fields.bytes)?;
        fields.passed_len += fields.bytes.len();
        fields.bytes.clear();
        Ok(())
    }
}

impl Outlet for Pieces<'_> {
    fn append(&mut self, fields: &mut Fields, bytes: &[u8]) -> Result<(), Error> {
        for piece in bytes.chunks(PIECE).chain([&[][..]]) {
            fields.bytes.extend_from_slice(piece);
            if fields.bytes.len() >= PIECE {
                self.hand_on(fields)?;
            }
        }
        Ok(())
    }
}

/// The first pass over a long record, which reports its problems and keeps only its lengths.
#[cold]
fn measure_long(
    source: &Source<'_>,
    plan: &Plan<'_>,
    scratch: &mut Scratch,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let discard = &mut |_: &mut [u8]| Ok(());
    convert_and_report(source, plan, scratch, &mut Pieces(discard), ledger)
}

/// The second pass, which reports nothing again.
#[cold]
fn write_long(
    source: &Source<'_>,
    plan: &Plan<'_>,
    scratch: &mut Scratch,
    write: WritePiece<'_>,
) -> Result<(), Error> {
    let mut pieces = Pieces(write);
    convert_fields(
        source.record,
        plan,
        scratch,
        &mut pieces,
        &mut |_, _| Ok(()),
    )?;
    scratch.routes.take_used_sets();
    pieces.hand_on(&mut scratch.fields)
}

/// Reports what a reader has found wrong with the record at `offset`.
pub(super) fn report_in_fields<'a>(
    problems: impl IntoIterator<Item = &'a FieldProblem>,
    offset: u64,
    place: Place<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    for found in problems {
        let tag = found.tag.as_ref().map_or(&[][..], Tag::bytes);
        ledger.report(found.problem.clone(), offset, Place { tag, ..place })?;
    }
    Ok(())
}

/// Rejects the record, or notes it if the caller allows such records.
#[cold]
fn report_too_long(
    source: &Source<'_>,
    too_long: TooLong,
    settings: &Settings,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let problem = Problem::note(ProblemKind::Oversize, 0).with_detail(too_long.detail);
    let place = Place {
        tag: too_long.tag.as_ref().map_or(&[], Tag::bytes),
        ..source.place()
    };
    match settings.oversize {
        Oversize::Reject => reject(source, problem, place, settings, ledger),
        Oversize::Allow => ledger.report(problem, source.origin.offset, place),
    }
}

#[cold]
pub(super) fn reject(
    source: &Source<'_>,
    problem: Problem,
    place: Place<'_>,
    settings: &Settings,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    Rejected::new(source.original.stored, source.origin, settings)
        .report(problem, place, ledger)?;
    ledger.keep_rejected(source.original.stored)
}
