//! Goes through a file of records. Each is converted, or goes to the rejects.

use alloc::format;

use super::{record::RecordConverter, source::Origin};
use crate::{
    Action, Charset, Problem, ProblemKind,
    detect::{Following, LOOK_AHEAD, NeedsFollowing},
    records::{
        formats::RecordFormat,
        input::{CHUNK, Input},
        job::Job,
        ledger::{Error, Ledger, Place},
        syntax::{Gap, Next, Reader, Repair, Unreadable},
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
    let mut reader = format.syntax.reader();
    let mut converter = RecordConverter::new(format, format.syntax.writer(), utf16);
    while skip_to_record(job, input, &mut *reader)? {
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
                convert_record(job, input, &*reader, &mut converter, &read)?;
                input.consume(len);
            }
            Next::Unreadable(record) => reject_unreadable(&mut job.ledger, input, record, origin)?,
            Next::Overlong => reject_overlong(&mut job.ledger, input, &*reader, origin)?,
        }
        job.output.write_if_full()?;
    }
    Ok(())
}

/// The record that starts the window.
struct Read {
    len: usize,
    origin: Origin,
    repair: Repair,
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
        let source = converter.source(job, &record, stored, read.origin);
        match converter.judge(job.settings, &source, following) {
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
                job.output.buffer.extend_from_slice(&input.window()[..len]);
                job.output.write_if_full()?;
                input.consume(len);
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
