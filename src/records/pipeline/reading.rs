//! Goes through a file of records. Each is converted, or goes to the rejects.

use alloc::format;

use super::{plan::Plan, record::RecordConverter, source::Origin, write::RecordOutput};
use crate::{
    Action, Charset, Problem, ProblemKind,
    detect::{Following, LOOK_AHEAD, NeedsFollowing},
    records::{
        formats::RecordFormat,
        input::{CHUNK, Input},
        job::Job,
        ledger::{Error, Ledger, Place},
        syntax::{Damage, Gap, Next, Original, Reader, Unreadable},
    },
};

/// How much of an overlong record stays in the window, since the mark of its end may be cut there.
const OVERLAP: usize = 64;

/// `utf16` is the file's charset if that is UTF-16; the input then comes as UTF-8.
pub(crate) fn convert(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    format: RecordFormat,
    utf16: Option<&'static Charset>,
) -> Result<(), Error> {
    let plan = Plan::new(job, format, utf16, input.fill(CHUNK)?);
    job.ledger.set_record_format(&format);
    let mut reader = format.syntax.rules.reader();
    let mut converter = RecordConverter::new(plan, plan.writer(job)?);
    let result = convert_all(job, input, &mut *reader, &mut converter);
    // Even after an error, the records so far make a well-formed file.
    let ended = converter
        .output
        .write_gap(job, &reader.unclosed(), input.offset());
    converter.output.end_file(job);
    result.and(ended)
}

fn convert_all(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    reader: &mut dyn Reader,
    converter: &mut RecordConverter,
) -> Result<(), Error> {
    while skip_to_record(job, input, reader, &mut converter.output)? {
        let origin = Origin {
            offset: input.offset(),
            number: job.ledger.count_record(),
        };
        match reader.next(input)? {
            Next::Record { len, repair } => {
                let read = Read {
                    len,
                    origin,
                    repair,
                };
                convert_record(job, input, reader, converter, &read)?;
                input.consume(len);
            }
            Next::Unreadable(record) => reject_unreadable(&mut job.ledger, input, record, origin)?,
            Next::Overlong => reject_overlong(&mut job.ledger, input, reader, origin)?,
        }
        job.output.write_if_full()?;
    }
    Ok(())
}

/// The record that starts the window.
struct Read {
    len: usize,
    origin: Origin,
    repair: Damage,
}

/// Few records need a look at what follows them, so the window is widened only for those.
#[inline]
fn convert_record(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    reader: &dyn Reader,
    converter: &mut RecordConverter,
    read: &Read,
) -> Result<(), Error> {
    let find_end = |bytes: &[u8]| reader.end_of_overlong(bytes);
    loop {
        let (stored, bytes) = input.window().split_at(read.len);
        let following = (bytes.len() >= LOOK_AHEAD || input.has_ended()).then_some(Following {
            bytes,
            offset: input.offset() + read.len as u64,
            find_end: &find_end,
        });
        let record = reader.view(stored);
        let original = Original {
            stored,
            assembled: reader.assembled(),
        };
        let source = converter.source(job, &record, original, read.origin);
        match converter.judge(&job.settings, &source, following) {
            Ok(verdict) => return converter.convert(job, &source, verdict, &read.repair),
            Err(NeedsFollowing) => input.fill(read.len + LOOK_AHEAD)?,
        };
    }
}

/// Passes over what stands between two records, and says whether another follows.
#[inline]
fn skip_to_record(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    reader: &mut dyn Reader,
    output: &mut RecordOutput,
) -> Result<bool, Error> {
    let offset = input.offset();
    let mut padding_len = 0;
    let record_follows = loop {
        match reader.gap(input)? {
            Gap::RecordFollows => break true,
            Gap::EndOfFile => break false,
            Gap::Ignored(len) => input.consume(len),
            Gap::Padding(len) => {
                padding_len += len as u64;
                input.consume(len);
            }
            Gap::Kept(len) => {
                output.write_gap(job, &input.window()[..len], input.offset())?;
                input.consume(len);
            }
            Gap::Supplied(markup) => {
                let detail = format!("{} is missing; added", markup.escape_ascii());
                let problem = Problem::note(ProblemKind::Repaired, 0).with_detail(detail);
                job.ledger
                    .report(problem, input.offset(), Place::default())?;
                output.write_gap(job, &markup, input.offset())?;
            }
            Gap::Lost(len, cause) => {
                let action = if len == 0 {
                    Action::Doubted
                } else {
                    Action::Skipped
                };
                let problem = Problem::new(ProblemKind::Malformed, action, 0).with_detail(cause);
                job.ledger
                    .report(problem, input.offset(), Place::default())?;
                input.consume(len);
            }
            Gap::Refused(cause) => {
                let problem =
                    Problem::new(ProblemKind::Oversize, Action::Stopped, 0).with_detail(cause);
                job.ledger
                    .report(problem, input.offset(), Place::default())?;
            }
        }
    };
    if padding_len > 0 {
        let detail = format!("padding between records is skipped ({padding_len} bytes)");
        let problem = Problem::note(ProblemKind::Padding, 0).with_detail(detail);
        job.ledger.report(problem, offset, Place::default())?;
    }
    Ok(record_follows)
}

#[cold]
fn reject_unreadable(
    ledger: &mut Ledger<'_>,
    input: &mut Input<'_>,
    record: Unreadable,
    origin: Origin,
) -> Result<(), Error> {
    let problem =
        Problem::new(ProblemKind::UnreadableRecord, Action::Rejected, 0).with_detail(record.cause);
    ledger.reject(
        problem,
        origin.offset,
        origin.place_with(&record.identifier),
    )?;
    ledger.keep_rejected(&input.window()[..record.len])?;
    input.consume(record.len);
    Ok(())
}

/// Hands a record that does not fit in memory to the rejects, a window at a time.
#[cold]
fn reject_overlong(
    ledger: &mut Ledger<'_>,
    input: &mut Input<'_>,
    reader: &dyn Reader,
    origin: Origin,
) -> Result<(), Error> {
    let problem = Problem::new(ProblemKind::Oversize, Action::Rejected, 0)
        .with_detail("the record is longer than the limit of 16 MiB");
    ledger.reject(problem, origin.offset, origin.place_with(b""))?;
    loop {
        let window = input.fill(CHUNK)?;
        let end_of_file = (window.len() < CHUNK).then_some(window.len());
        let end = reader.end_of_overlong(window).or(end_of_file);
        let len = end.unwrap_or_else(|| window.len() - OVERLAP);
        ledger.keep_rejected(&window[..len])?;
        input.consume(len);
        if end.is_some() {
            return Ok(());
        }
    }
}
