//! Goes through a GEDCOM file line by line.

use alloc::{format, vec::Vec};
use core::mem;

use super::{
    choice::{self, accept_for_file},
    continuation::{Value, is_continued},
    declaration::{Declaration, char_value},
    header::{Header, Version},
    layout::{Layout, count_characters},
    line::Line,
    writer::{Flushing, LineWriter, Position},
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    detect::{Evidence, Verdict},
    engine::hooks::REACH,
    records::{
        input::{Input, MAX_RECORD, is_line_end},
        job::{Job, Mode},
        ledger::{Error, Ledger, Place},
        line_judge::LineJudge,
        lines::{SAMPLE_LEN, Sample},
        transcoder::Transcoder,
    },
};

/// `utf16` is the file's charset if that is UTF-16; the input then comes as UTF-8.
pub(crate) fn convert(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    utf16: Option<&'static Charset>,
) -> Result<(), Error> {
    let had_mark = utf16.is_some() || input.offset() > 0;
    let header = Header::read(input.fill(SAMPLE_LEN)?);
    let mut file = File::new(job, header, utf16);
    if let Some(utf16) = utf16 {
        accept_for_file(
            job,
            Verdict::new(utf16, Evidence::Signature),
            file.declaration.charset,
        )?;
    }
    let is_mark_wanted = match file.header.version {
        Version::UpTo551 => false,
        Version::V555 => true,
        Version::From7 => had_mark,
    };
    let target = job.settings.target;
    // UTF-16 always needs one.
    if target.is_unicode() && (is_mark_wanted || target != &UTF_8) {
        write_byte_order_mark(job);
    }

    while !input.fill(1)?.is_empty() {
        let extent = file.measure_line(&mut job.ledger, input)?;
        // The start of the next line counts too, since a character may be split over both.
        if input.offset() + (extent.end + REACH) as u64 > file.settled_to {
            file.choose_charset(job, input)?;
        }
        if file.judge.is_some() {
            LineJudge::fill(input)?;
        }
        file.convert_line(job, input, extent)?;
        job.output.write_if_full()?;
        input.consume(extent.end);
    }

    if job.ledger.summary().groups().is_empty() {
        let charset = file.transcoder.source();
        let declared = file
            .declaration
            .charset
            .filter(|&declared| declared == charset);
        accept_for_file(job, Verdict::new(charset, Evidence::Ascii), declared)?;
    }
    Ok(())
}

fn write_byte_order_mark(job: &mut Job<'_>) {
    let (mark, _) = job.settings.target.encode_lossy("\u{FEFF}");
    job.output.buffer.extend_from_slice(&mark);
}

/// How far a line reaches from the start of the window.
#[derive(Clone, Copy)]
struct Extent {
    /// Without line ends.
    len: usize,
    /// With its line end, and any empty lines after it.
    end: usize,
}

/// The part of the file that a line belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Header,
    /// The header's `CHAR` line, and what is under it.
    Char,
    /// A `VERS` under `CHAR` that is no longer true, and what is under it.
    StaleVers,
    Records,
}

/// What a line hands on to the `CONC` line after it.
#[derive(Default)]
struct Handover {
    /// The last letter and the spaces after it, in the target charset.
    converted: Vec<u8>,
    /// The start of a character that the break had split.
    unconverted: Vec<u8>,
}

struct File {
    header: Header,
    declaration: Declaration,
    transcoder: Transcoder,
    /// Set once the charset is detected.
    judge: Option<LineJudge>,
    /// Up to this offset the input is ASCII, or its charset is chosen.
    settled_to: u64,
    position: Position,
    section: Section,
    handover: Handover,
    /// That of the latest line which had one.
    line_end: &'static [u8],
}

impl File {
    fn new(job: &Job<'_>, header: Header, utf16: Option<&'static Charset>) -> Self {
        let declaration = choice::possible(header.declaration, utf16);
        let first_charset = match utf16 {
            Some(_) => &UTF_8,
            None => job
                .settings
                .source
                .or(declaration.charset)
                .unwrap_or(&UTF_8),
        };
        Self {
            header,
            declaration,
            transcoder: job.settings.line_transcoder(first_charset, Some('@')),
            judge: None,
            settled_to: if utf16.is_some() { u64::MAX } else { 0 },
            position: Position::default(),
            section: Section::Header,
            handover: Handover::default(),
            line_end: b"\n",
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
        if let Some(chosen) = choice::for_sample(job, self.declaration, &sample)? {
            self.transcoder = job.settings.line_transcoder(chosen.charset, Some('@'));
            self.judge = chosen.judge;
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
        if line.starts_record() {
            self.position.start_record(job.ledger.count_record(), &line);
        }
        if job.settings.mode == Mode::Survey {
            return Ok(());
        }
        self.line_end = match window[extent.len..extent.end] {
            [b'\r', b'\n', ..] => b"\r\n",
            [b'\r', ..] => b"\r",
            [_, ..] => b"\n",
            [] => self.line_end,
        };
        self.judge_line(job, input, &line, extent)?;
        self.section = self.section_of(&line, job.settings.target);
        if self.section != Section::StaleVers {
            self.write(job, input, &line, extent)?;
        }
        // With the byte before them, so that an LF is not taken for the rest of an earlier CR.
        self.position
            .lines
            .count(&window[extent.len.saturating_sub(1)..extent.end]);
        Ok(())
    }

    /// Takes the charset of a line, and of the `CONC` lines after it.
    fn judge_line(
        &mut self,
        job: &mut Job<'_>,
        input: &Input<'_>,
        line: &Line<'_>,
        extent: Extent,
    ) -> Result<(), Error> {
        let Some(judge) = self.judge.as_mut().filter(|_| !line.is_continuation()) else {
            return Ok(());
        };
        let odd_line = choice::judge_line(judge, input, line, extent.end);
        let charset = odd_line.as_ref().map_or(judge.main, |odd| odd.charset);
        if charset != self.transcoder.source() {
            self.transcoder = job.settings.line_transcoder(charset, Some('@'));
        }
        let Some(odd_line) = odd_line else {
            return Ok(());
        };
        let place = self.position.place(line.tag, &self.transcoder);
        job.ledger.report(odd_line.problem, input.offset(), place)
    }

    fn section_of(&self, line: &Line<'_>, target: &'static Charset) -> Section {
        let is_stale_vers =
            || line.is(b"2", b"VERS") && !self.declaration.keeps_vers(line.value(), target);
        match self.section {
            _ if line.is(b"0", b"HEAD") => Section::Header,
            _ if line.starts_record() => Section::Records,
            Section::Records => Section::Records,
            _ if line.is(b"1", b"CHAR") => Section::Char,
            Section::Header => Section::Header,
            _ if line.level == b"1" => Section::Header,
            _ if is_stale_vers() => Section::StaleVers,
            Section::StaleVers if line.level_number() > Some(2) => Section::StaleVers,
            _ => Section::Char,
        }
    }

    /// Writes the line that starts the window, with its line ends.
    fn write(
        &mut self,
        job: &mut Job<'_>,
        input: &Input<'_>,
        line: &Line<'_>,
        extent: Extent,
    ) -> Result<(), Error> {
        let window = input.window();
        let following = &window[extent.end..];
        let target = job.settings.target;
        let has_limit = self.header.version != Version::From7;
        let layout = Layout {
            target,
            line_end: self.line_end,
            is_continued: is_continued(line, following),
            old_len: has_limit.then(|| count_characters(self.transcoder.source(), line.bytes)),
        };
        let mut writer = LineWriter {
            job,
            place: self.position.place(line.tag, &self.transcoder),
            transcoder: &mut self.transcoder,
            offset: input.offset(),
            flushing: Flushing::for_line(line),
        };
        if self.section == Section::Char && line.is(b"1", b"CHAR") {
            writer.write(&[line.head().trim_ascii_end()], 0)?;
            write_char_value(&mut writer, &self.header)?;
        } else {
            let start = writer.job.output.buffer.len();
            let handover = mem::take(&mut self.handover);
            self.handover.unconverted = write_line(&mut writer, line, &handover, following)?;
            self.handover.converted = lay_out(&mut writer, start, &layout);
        }
        let starts_header = self.position.record == 1 && line.is(b"0", b"HEAD");
        if starts_header && self.header.lacks_char_for(target) {
            add_char_line(&mut writer, self.line_end, &self.header)?;
        }
        writer.write(&[&window[extent.len..extent.end]], extent.len)
    }
}

/// Writes a line without its line end. Returns the start of a character that the `following`
/// lines complete, which is theirs to write.
fn write_line(
    writer: &mut LineWriter<'_, '_>,
    line: &Line<'_>,
    handover: &Handover,
    following: &[u8],
) -> Result<Vec<u8>, Error> {
    let value = Value {
        passed_on: &handover.unconverted,
        own: line.value(),
    };
    let broken = value.broken_character(writer.transcoder.source(), following);
    let has_handover = !handover.converted.is_empty() || !handover.unconverted.is_empty();
    // A mark at the start of the value must not take the space before it for its letter.
    let starts_plainly = value.own.first().is_none_or(u8::is_ascii_alphanumeric);
    if broken.is_none() && !has_handover && starts_plainly {
        writer.write(&[line.bytes], 0)?;
        return Ok(Vec::new());
    }
    writer.write(&[line.head()], 0)?;
    if !handover.converted.is_empty() && !line.head().ends_with(b" ") {
        writer.write(&[b" "], 0)?;
    }
    writer.write_converted(&handover.converted);
    let kept_len = broken.unwrap_or(value.len());
    let kept = value.prefix(kept_len);
    let column = line.value_start.saturating_sub(value.passed_on.len());
    writer.write(&[kept.passed_on, kept.own], column)?;
    Ok(value.suffix(kept_len))
}

/// Lays out the line that the output's buffer has from `start` on. Returns what moves to the next.
fn lay_out(writer: &mut LineWriter<'_, '_>, start: usize, layout: &Layout<'_>) -> Vec<u8> {
    if writer.flushing == Flushing::ByPiece {
        return Vec::new();
    }
    let buffer = &mut writer.job.output.buffer;
    let Some(laid_out) = layout.apply(&buffer[start..]) else {
        return Vec::new();
    };
    buffer.truncate(start);
    buffer.extend_from_slice(&laid_out.lines);
    laid_out.moved
}

/// Ends the current line, and writes a `CHAR` line after it.
fn add_char_line(
    writer: &mut LineWriter<'_, '_>,
    line_end: &[u8],
    header: &Header,
) -> Result<(), Error> {
    writer.write(&[line_end, b"1 CHAR"], 0)?;
    let problem = Problem::note(ProblemKind::Repaired, 0)
        .with_detail("the header has no CHAR line; one is added");
    let ledger = &mut writer.job.ledger;
    ledger.report(problem, writer.offset, writer.place)?;
    write_char_value(writer, header)
}

/// Writes the name of the target, with the space before it.
fn write_char_value(writer: &mut LineWriter<'_, '_>, header: &Header) -> Result<(), Error> {
    let target = writer.job.settings.target;
    if let Some(why) = header.why_undeclared(target) {
        let place = Place {
            tag: b"CHAR",
            ..writer.place
        };
        let ledger = &mut writer.job.ledger;
        ledger.note_undeclared(why, target, writer.offset, place)?;
    }
    let value = char_value(target).unwrap_or(target.name());
    writer.write(&[format!(" {}", value.to_uppercase()).as_bytes()], 0)
}
