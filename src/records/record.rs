//! Takes each record of a MARC 21, UNIMARC or MAB2 file from input to output, or to the rejects.

use alloc::{format, string::String, vec::Vec};

use super::{
    Error, FIELD_END, Format, LEADER, Oversize, RECORD_END, SUBFIELD,
    body::{Body, Edits, Pass},
    choose::Chooser,
    declaration::{self, Declaration, SETS_TAG},
    directory::{self, Field, MAX_FIELD, MAX_LENGTH, Repair, Unreadable},
    event::Place,
    fields::{self, Layout, Record},
    frame::{self, Frame},
    input::{CHUNK, Input},
    run::Run,
    shortcut,
    sniff::{self, DISKETTE},
    stream::Stream,
};
use crate::{
    Action, Charset, ISO_5426, Problem, ProblemKind, detect::NEUTRAL,
    engine::cluster::shifts::Shifts, scan::Plain,
};

/// `wide` is the file's charset if that is UTF-16; the input then comes as UTF-8.
pub(super) fn convert_all(
    run: &mut Run<'_>,
    input: &mut Input<'_>,
    wide: Option<&'static Charset>,
) -> Result<(), Error> {
    let layout = match run.summary.format {
        Format::Mab2 if sniff::skip_gap(input.fill(CHUNK)?).starts_with(DISKETTE) => {
            Layout::Diskette
        }
        Format::Mab2 => Layout::Tape,
        _ => Layout::Directory,
    };
    let (mut records, mut fields) = (
        Records {
            chooser: Chooser::new(wide),
            streams: Vec::new(),
            body: Body::default(),
        },
        Vec::new(),
    );
    while frame::gap(run, input)? {
        records.next(run, input, layout, &mut fields)?;
    }
    Ok(())
}

struct Records {
    chooser: Chooser,
    /// For each source charset so far: its stream, and the bytes that it and the target leave alone.
    streams: Vec<(Stream, Plain)>,
    body: Body,
}

impl Records {
    #[inline]
    fn next(
        &mut self,
        run: &mut Run<'_>,
        input: &mut Input<'_>,
        layout: Layout,
        fields: &mut Vec<Field>,
    ) -> Result<(), Error> {
        run.summary.records += 1;
        let (offset, number) = (input.offset, run.summary.records);
        let frame = if layout == Layout::Diskette {
            frame::next_on_diskette(input)?
        } else {
            frame::next(input)?
        };
        let (Frame::Record(len) | Frame::Broken(len)) = frame else {
            let problem = Problem::note(ProblemKind::Oversize, 0)
                .with_detail("the record is longer than the limit of 16 MiB");
            reject(
                run,
                &Record {
                    bytes: b"",
                    offset,
                    number,
                    layout,
                    fields: &[],
                },
                problem,
            )?;
            return frame::reject_overlong(run, input, layout == Layout::Diskette);
        };
        let bytes = &input.data()[..len];
        let read = match frame {
            Frame::Broken(_) => Err("a record terminator stands inside the record".into()),
            _ => read(bytes, layout, fields),
        };
        // By chance, the length of a cut-off record can reach exactly to the end of a later one.
        let len = if read.is_ok() {
            len
        } else {
            frame::up_to_next_leader(bytes)
        };
        let record = Record {
            bytes: &bytes[..len],
            offset,
            number,
            layout,
            fields: if read.is_ok() { fields } else { &[] },
        };
        match read {
            Ok(repair) => self.convert(run, &record, repair)?,
            Err(cause) => reject(
                run,
                &record,
                Problem::note(ProblemKind::UnreadableRecord, 0).with_detail(cause),
            )?,
        }
        input.consume(len);
        run.drain()
    }

    #[inline]
    fn convert(
        &mut self,
        run: &mut Run<'_>,
        record: &Record<'_>,
        repair: Repair,
    ) -> Result<(), Error> {
        if record.layout == Layout::Directory && run.job.format.is_none() {
            run.summary.format = declaration::dialect(record).unwrap_or(run.summary.format);
        }
        let (format, to) = (run.summary.format, run.job.to);
        let declaration = declaration::read(format, record);
        let is_sound = repair.is_none();
        if let Some(repair) = repair {
            run.report(
                Problem::note(ProblemKind::Repaired, 0).with_detail(repair),
                record.offset,
                record.place(),
            )?;
        }
        let Some(charset) = self.chooser.choose(run, record, &declaration)? else {
            return Ok(());
        };
        let (stream, plain) = stream(&mut self.streams, run, charset);
        let default_sets = if charset == &ISO_5426 {
            declaration.default_sets
        } else {
            Shifts::DEFAULT
        };
        stream.converter.decoder().set_default_sets(default_sets);
        let plain = if default_sets.set_of(b'a') == 0 {
            &*plain
        } else {
            &Plain::NONE
        };
        let drops_sets_field = format == Format::Marc21 && record.field(&SETS_TAG).is_some();
        let (mut value, is_true) = declaration::write(format, to, 0);
        let Declaration { at, .. } = declaration;

        let is_declared = !at.is_empty() && is_true;
        if is_sound
            && !drops_sets_field
            && shortcut::write(record, (at.clone(), &value), stream, plain, &mut run.out)
        {
            return if is_declared {
                Ok(())
            } else {
                note_undeclared(run, record, !at.is_empty())
            };
        }

        let mut pass = |run: &mut Run<'_>, body: &mut Body, edits: &Edits<'_>, is_repeat: bool| {
            Pass {
                run,
                record,
                stream,
                plain,
                body,
                is_repeat,
                place: None,
                tag_cursor: (0, 0),
            }
            .convert(edits)
            .map(|()| stream.converter.take_used_sets())
        };
        let body = &mut self.body;
        let used = pass(
            run,
            body,
            &Edits {
                declaration: (at.clone(), &value),
                drops_sets_field,
                inserted: (0, b""),
            },
            false,
        )?;
        if let Some(problem) = body.refusal.take() {
            return reject(run, record, problem);
        }
        let mut sets_field = Vec::new();
        if used != 0 {
            value = declaration::write(format, to, used).0;
            sets_field = if format == Format::Marc21 {
                declaration::sets_field(to, used)
            } else {
                sets_field
            };
        }
        let mut index = 0;
        if !sets_field.is_empty() {
            index = body
                .entries
                .iter()
                .take_while(|(tag, _)| *tag < SETS_TAG || !tag[0].is_ascii_digit())
                .count();
            body.entries.insert(index, (SETS_TAG, sets_field.len()));
        }

        let start = run.out.len();
        let len = write_head(record, body, &mut run.out);
        if format == Format::Marc21 {
            run.out[start + at.start] = value[0];
        }
        if let Some((tag, problem)) = oversize(record, body, len) {
            if run.job.oversize == Oversize::Reject {
                run.out.truncate(start);
                return reject_at(run, record, problem, &tag);
            }
            run.report(
                problem,
                record.offset,
                Place {
                    tag: &tag,
                    ..record.place()
                },
            )?;
        }
        if body.gone > 0 {
            pass(
                run,
                body,
                &Edits {
                    declaration: (at.clone(), &value),
                    drops_sets_field,
                    inserted: (index, &sets_field),
                },
                true,
            )?;
        } else {
            if let Some(position) = body.declaration {
                body.bytes[position..position + at.len()].copy_from_slice(&value[..at.len()]);
            }
            let (before, after) = body
                .bytes
                .split_at(body.entries[..index].iter().map(|entry| entry.1).sum());
            [before, &sets_field, after]
                .iter()
                .for_each(|part| run.out.extend_from_slice(part));
        }
        if record.layout != Layout::Diskette {
            run.out.push(RECORD_END);
        }
        if is_declared {
            Ok(())
        } else {
            note_undeclared(run, record, !at.is_empty())
        }
    }
}

#[inline]
fn read(bytes: &[u8], layout: Layout, fields: &mut Vec<Field>) -> Result<Repair, Unreadable> {
    if layout == Layout::Directory {
        return directory::read(bytes, fields);
    }
    fields.clear();
    fields.push(fields::all_fields(bytes, layout));
    if layout == Layout::Diskette {
        return Ok(None);
    }
    if !sniff::is_mab2_leader(bytes)
        || bytes[..LEADER].iter().fold(false, |any, byte| {
            any | (RECORD_END..=SUBFIELD).contains(byte)
        })
    {
        return Err("the record has no MAB2 leader".into());
    }
    // With no directory, only the length tells a missing terminator from missing fields.
    let stated = directory::number(&bytes[..5]).unwrap_or(0);
    let is_whole = match bytes.last() {
        Some(&RECORD_END) => true,
        Some(&FIELD_END) => stated <= bytes.len() + 1,
        _ => stated == bytes.len() + 1,
    };
    if is_whole && !frame::holds_mab2_leader(bytes) {
        Ok(directory::check_length(bytes))
    } else {
        Err("the record is cut off".into())
    }
}

#[cold]
fn reject(run: &mut Run<'_>, record: &Record<'_>, problem: Problem) -> Result<(), Error> {
    reject_at(run, record, problem, b"")
}

fn reject_at(
    run: &mut Run<'_>,
    record: &Record<'_>,
    problem: Problem,
    tag: &[u8],
) -> Result<(), Error> {
    let problem = Problem {
        action: Action::Rejected,
        replacement: None,
        ..problem
    };
    let identifier = if record.fields.is_empty() {
        salvage_identifier(record.bytes)
    } else {
        record.place().identifier
    };
    run.report(
        problem,
        record.offset,
        Place {
            identifier,
            tag,
            ..record.place()
        },
    )?;
    run.summary.rejected += 1;
    run.reject(record.bytes)
}

/// Field 001 of an unreadable record, if that is its first field and is whole.
fn salvage_identifier(bytes: &[u8]) -> &[u8] {
    let Some(rest) = bytes.get(LEADER..).filter(|rest| rest.starts_with(b"001")) else {
        return b"";
    };
    let mut fields = rest.split_inclusive(|&byte| byte == FIELD_END);
    let field = if sniff::is_mab2_leader(bytes) {
        fields.next().and_then(|field| field.get(4..))
    } else {
        fields.nth(1)
    };
    field
        .and_then(|field| field.strip_suffix(&[FIELD_END]))
        .unwrap_or_default()
}

fn note_undeclared(run: &mut Run<'_>, record: &Record<'_>, has_place: bool) -> Result<(), Error> {
    let why = match has_place {
        _ if NEUTRAL.keeps(record.data()) => return Ok(()),
        true => "the format has no code for the target charset",
        false => "the record has no field that declares its charset",
    };
    run.note_undeclared(why, record.offset, record.place())
}

#[inline]
fn stream<'a>(
    streams: &'a mut Vec<(Stream, Plain)>,
    run: &Run<'_>,
    charset: &'static Charset,
) -> &'a mut (Stream, Plain) {
    let index = streams
        .iter()
        .position(|(stream, _)| stream.charset == charset)
        .unwrap_or_else(|| {
            streams.push((
                Stream::new(charset, run.job),
                Plain::unchanged_by(&[charset.read_plain, run.job.to.write_plain]),
            ));
            streams.len() - 1
        });
    &mut streams[index]
}

/// Appends all that comes before the fields, and returns the record's new length.
#[inline]
fn write_head(record: &Record<'_>, body: &Body, out: &mut Vec<u8>) -> usize {
    if record.layout == Layout::Directory {
        return directory::write(record.bytes, &body.entries, out);
    }
    let (start, head) = (out.len(), &record.bytes[..record.fields[0].start]);
    out.extend_from_slice(head);
    if record.layout == Layout::Diskette {
        return 0;
    }
    directory::put_number(&mut out[start..start + 5], LEADER + body.len() + 1);
    LEADER + body.len() + 1
}

/// What is too long for its length to be stated, and its tag if it is a field.
#[inline]
fn oversize(record: &Record<'_>, body: &Body, len: usize) -> Option<(Vec<u8>, Problem)> {
    let field = body
        .entries
        .iter()
        .find(|(_, len)| *len > MAX_FIELD && record.layout == Layout::Directory);
    let (tag, detail): (&[u8], String) = match field {
        Some((tag, len)) => (
            tag,
            format!("the field comes to {len} bytes, but a directory can state only {MAX_FIELD}"),
        ),
        None if len > MAX_LENGTH => (
            b"",
            format!("the record comes to {len} bytes, but a leader can state only {MAX_LENGTH}"),
        ),
        None => return None,
    };
    Some((
        tag.to_vec(),
        Problem::note(ProblemKind::Oversize, 0).with_detail(detail),
    ))
}
