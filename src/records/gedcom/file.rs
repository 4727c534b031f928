//! Goes through a GEDCOM file line by line.

use alloc::{format, vec::Vec};
use core::mem;

use super::{
    continuation::{Value, join_continued},
    header::{Header, char_value},
    line::Line,
    writer::{LineWriter, Position},
};
use crate::{
    Action, CP437, Charset, GEDCOM_ANSEL, Problem, ProblemKind, UTF_8,
    charset::whatwg::WINDOWS_1252,
    detect::{Evidence, Verdict},
    engine::cluster::REACH,
    records::{
        input::{Input, MAX_RECORD, is_line_end},
        job::{Job, Mode},
        ledger::{Error, Ledger, Place},
        lines::{SAMPLE_LEN, Sample},
        transcoder::Transcoder,
        verdicts::{self, Finding},
    },
};

static CANDIDATES: [&Charset; 3] = [&GEDCOM_ANSEL, WINDOWS_1252, &CP437];

/// `utf16` is the file's charset if that is UTF-16; the input then comes as UTF-8.
pub(crate) fn convert(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    utf16: Option<&'static Charset>,
) -> Result<(), Error> {
    let header = Header::read(input.fill(SAMPLE_LEN)?);
    let mut file = File::new(job, header, utf16);
    if let Some(utf16) = utf16 {
        accept_for_file(job, Verdict::new(utf16, Evidence::Signature), file.declared)?;
    }
    write_byte_order_mark(job);

    while !input.fill(1)?.is_empty() {
        let extent = file.measure_line(&mut job.ledger, input)?;
        // The start of the next line counts too, since a character may be split over both.
        if input.offset() + (extent.end + REACH) as u64 > file.settled_to {
            file.choose_charset(job, input)?;
        }
        file.convert_line(job, input, extent)?;
        input.consume(extent.end);
    }

    if job.ledger.summary().groups().is_empty() {
        let charset = file.transcoder.source();
        let declared = file.declared.filter(|&declared| declared == charset);
        accept_for_file(job, Verdict::new(charset, Evidence::Ascii), declared)?;
    }
    Ok(())
}

fn accept_for_file(
    job: &mut Job<'_>,
    verdict: Verdict,
    declared: Option<&'static Charset>,
) -> Result<(), Error> {
    let finding = Finding {
        verdict,
        declared,
        sample: b"",
        offset: 0,
    };
    verdicts::accept(job.settings, &mut job.ledger, finding, Place::default)?;
    Ok(())
}

/// UTF-16 needs one.
fn write_byte_order_mark(job: &mut Job<'_>) {
    let target = job.settings.target;
    if target.is_unicode() && target != &UTF_8 {
        let (mark, _) = target.encode_lossy("\u{FEFF}");
        job.output.buffer.extend_from_slice(&mark);
    }
}

/// How far a line reaches from the start of the window.
#[derive(Clone, Copy)]
struct Extent {
    /// Without line ends.
    len: usize,
    /// With its line end, and any empty lines after it.
    end: usize,
}

struct File {
    header: Header,
    declared: Option<&'static Charset>,
    transcoder: Transcoder,
    /// Up to this offset the input is ASCII, or its charset is chosen.
    settled_to: u64,
    position: Position,
    is_in_header: bool,
    /// The start of a character, which the line before has passed on to the next `CONC` line.
    passed_on: Vec<u8>,
}

impl File {
    fn new(job: &Job<'_>, header: Header, utf16: Option<&'static Charset>) -> Self {
        let declared = match header.declared {
            // In a file that is not UTF-16, `UNICODE` can only mean UTF-8.
            Some(charset) if charset.is_unicode() => Some(utf16.unwrap_or(&UTF_8)),
            other => other.filter(|charset| charset.is_ascii_based() || utf16.is_some()),
        };
        let first_charset = match utf16 {
            Some(_) => &UTF_8,
            None => job.settings.source.or(declared).unwrap_or(&UTF_8),
        };
        Self {
            header,
            declared,
            transcoder: job.settings.transcoder(first_charset),
            settled_to: if utf16.is_some() { u64::MAX } else { 0 },
            position: Position::default(),
            is_in_header: true,
            passed_on: Vec::new(),
        }
    }

    /// Brings the next line into the window, with the start of the one after it.
    fn measure_line(
        &self,
        ledger: &mut Ledger<'_>,
        input: &mut Input<'_>,
    ) -> Result<Extent, Error> {
        let mut len = 0;
        loop {
            let unsearched = &input.fill(len + 1)?[len..];
            let line_end = memchr::memchr2(b'\n', b'\r', unsearched);
            let is_whole = line_end.is_some() || unsearched.is_empty();
            len += line_end.unwrap_or(unsearched.len());
            if len > MAX_RECORD {
                let problem = Problem::new(ProblemKind::Oversize, Action::Stopped, 0)
                    .with_detail("the line is longer than the limit of 16 MiB");
                ledger.report(
                    problem,
                    input.offset(),
                    self.position.place(b"", &self.transcoder),
                )?;
            }
            if is_whole {
                break;
            }
        }
        let after = input.fill(len + 2 * REACH)?[len..].iter().take(REACH);
        let end = len + after.take_while(|&&byte| is_line_end(byte)).count();
        Ok(Extent { len, end })
    }

    /// Chooses the charset for the rest of the file, or finds how far it goes on as ASCII.
    fn choose_charset(&mut self, job: &mut Job<'_>, input: &mut Input<'_>) -> Result<(), Error> {
        self.settled_to = u64::MAX;
        let Some(sample) = Sample::take(input)? else {
            if !input.has_ended() {
                self.settled_to = input.offset() + input.window().len() as u64;
            }
            return Ok(());
        };
        let text = join_continued(sample.bytes);
        let finding = Finding {
            verdict: verdicts::judge(job.settings, &CANDIDATES, &text, self.declared),
            declared: self.declared,
            sample: &text,
            offset: sample.offset,
        };
        if let Some(charset) =
            verdicts::accept(job.settings, &mut job.ledger, finding, Place::default)?
        {
            self.transcoder = job.settings.transcoder(charset);
        }
        Ok(())
    }

    fn convert_line(
        &mut self,
        job: &mut Job<'_>,
        input: &Input<'_>,
        extent: Extent,
    ) -> Result<(), Error> {
        let window = input.window();
        let line = Line::parse(&window[..extent.len]);
        let line_ends = &window[extent.len..extent.end];
        if line.starts_record() {
            self.position.start_record(job.ledger.count_record(), &line);
            self.is_in_header = line.is(b"0", b"HEAD");
        }
        if job.settings.mode == Mode::Survey {
            return Ok(());
        }

        let is_char = self.is_in_header && line.is(b"1", b"CHAR");
        let needs_char = self.needs_char_after(&line, job.settings.target);
        let passed_on = mem::take(&mut self.passed_on);
        let mut writer = LineWriter {
            job,
            place: self.position.place(line.tag, &self.transcoder),
            transcoder: &mut self.transcoder,
            offset: input.offset(),
        };
        if is_char {
            writer.write(&[line.head().trim_ascii_end()], 0)?;
            write_char_value(&mut writer)?;
        } else {
            self.passed_on = write_line(&mut writer, &line, &passed_on, &window[extent.end..])?;
        }
        if needs_char {
            add_char_line(&mut writer, line_ends)?;
        }
        writer.write(&[line_ends], extent.len)?;

        // With the byte before them, so that an LF is not taken for the rest of an earlier CR.
        self.position
            .lines
            .count(&window[extent.len.saturating_sub(1)..extent.end]);
        Ok(())
    }

    /// Whether this is the first line of a header that lacks a `CHAR` line, and should have one.
    fn needs_char_after(&self, line: &Line<'_>, target: &Charset) -> bool {
        let is_implied = self.header.is_version_7 && target == &UTF_8;
        self.position.record == 1 && line.is(b"0", b"HEAD") && !self.header.has_char && !is_implied
    }
}

/// Writes a line without its line end. Returns the start of a character that the `following`
/// lines complete, which is theirs to write.
fn write_line(
    writer: &mut LineWriter<'_, '_>,
    line: &Line<'_>,
    passed_on: &[u8],
    following: &[u8],
) -> Result<Vec<u8>, Error> {
    let value = Value {
        passed_on,
        own: line.value(),
    };
    let broken = value.broken_character(writer.transcoder.source(), following);
    if broken.is_none() && passed_on.is_empty() {
        writer.write(&[line.bytes], 0)?;
        return Ok(Vec::new());
    }
    let kept_len = broken.unwrap_or(value.len());
    let kept = value.prefix(kept_len);
    writer.write(&[line.head()], 0)?;
    let column = line.value_start.saturating_sub(passed_on.len());
    writer.write(&[kept.passed_on, kept.own], column)?;
    Ok(value.suffix(kept_len))
}

/// Ends the current line the way that `line_ends` show, and writes a `CHAR` line after it.
fn add_char_line(writer: &mut LineWriter<'_, '_>, line_ends: &[u8]) -> Result<(), Error> {
    let line_end = match line_ends {
        [] => b"\n",
        [b'\r', b'\n', ..] => &line_ends[..2],
        _ => &line_ends[..1],
    };
    writer.write(&[line_end, b"1 CHAR"], 0)?;
    let problem = Problem::note(ProblemKind::Repaired, 0)
        .with_detail("the header has no CHAR line; one is added");
    writer
        .job
        .ledger
        .report(problem, writer.offset, writer.place)?;
    write_char_value(writer)
}

/// Writes the name of the target, with the space before it.
fn write_char_value(writer: &mut LineWriter<'_, '_>) -> Result<(), Error> {
    let target = writer.job.settings.target;
    let value = char_value(target);
    if value.is_none() {
        let why = "GEDCOM has no name for the target charset";
        let place = Place {
            tag: b"CHAR",
            ..writer.place
        };
        writer
            .job
            .ledger
            .note_undeclared(why, target, writer.offset, place)?;
    }
    let text = format!(" {}", value.unwrap_or(target.name()).to_uppercase());
    writer.write(&[text.as_bytes()], 0)
}
