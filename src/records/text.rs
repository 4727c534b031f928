//! Files without a container.

use core::ops::Range;

use super::{
    input::Input,
    job::Job,
    ledger::{Error, Ledger, Place},
    line_judge::{LineJudge, MAX_LINE, OddLine, last_line_start, line_len},
    lines::{LineCounter, Sample},
    transcoder::{PIECE, Transcoder},
    verdicts::{self, Finding},
};
use crate::{
    Charset, UTF_8,
    detect::{self, Evidence, Expectation, Verdict},
};

/// Converts the rest of the input. `marked` is the charset that its first bytes showed.
pub(super) fn convert(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    marked: Option<&'static Charset>,
) -> Result<(), Error> {
    let mut text = Text {
        lines: LineCounter::default(),
        unchecked_source: job.settings.source,
    };
    let finding = match (marked, job.settings.source) {
        (Some(marked), _) => known(marked, Evidence::Signature, input),
        (None, Some(given)) => known(given, Evidence::Given, input),
        (None, None) => text.detect(job, input)?,
    };
    let judge = LineJudge::new(Expectation::new(detect::TEXT, None), &finding.verdict);
    let Some(charset) = verdicts::accept(&job.settings, &mut job.ledger, finding, Place::default)?
    else {
        return Ok(());
    };
    match judge.filter(|_| job.settings.source.is_none()) {
        Some(judge) => text.convert_judging(job, input, judge),
        None => text.convert_run(job, input, charset, u64::MAX),
    }
}

fn known(charset: &'static Charset, evidence: Evidence, input: &Input<'_>) -> Finding<'static> {
    Finding {
        verdict: Verdict::new(charset, evidence),
        declared: None,
        sample: b"",
        offset: input.offset(),
    }
}

struct Text {
    lines: LineCounter,
    /// The charset that the caller named, until the first text beyond ASCII is held against it.
    unchecked_source: Option<&'static Charset>,
}

/// A part of the file that is converted as one text.
struct Run {
    transcoder: Transcoder,
    /// Where it starts in the file.
    offset: u64,
}

/// Whether a run ends with the bytes at hand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ends {
    Here,
    Later,
}

impl Text {
    /// Converts ASCII until a byte comes that can tell charsets apart, and judges from there.
    fn detect(
        &mut self,
        job: &mut Job<'_>,
        input: &mut Input<'_>,
    ) -> Result<Finding<'static>, Error> {
        loop {
            if let Some(sample) = Sample::take(input)? {
                return Ok(Finding {
                    verdict: detect::detect(sample.bytes, None),
                    declared: None,
                    sample: b"",
                    offset: sample.offset,
                });
            }
            if input.has_ended() {
                return Ok(known(&UTF_8, Evidence::Ascii, input));
            }
            // The last line waits, or at least the last letter, since a mark may follow it.
            let window = input.window();
            let last_line_end = memchr::memrchr2(b'\n', b'\r', window);
            let len = last_line_end.map_or(window.len() - 1, |line_end| line_end + 1);
            self.convert_run(job, input, &UTF_8, len as u64)?;
        }
    }

    /// Converts the rest of the input, and each line that differs from the rest in its own charset.
    fn convert_judging(
        &mut self,
        job: &mut Job<'_>,
        input: &mut Input<'_>,
        mut judge: LineJudge,
    ) -> Result<(), Error> {
        let mut run = Run {
            transcoder: job.settings.line_transcoder(judge.main, None),
            offset: input.offset(),
        };
        loop {
            LineJudge::fill(input)?;
            let (range, odd_line) = find_odd_line(&mut judge, input);
            let is_all = input.has_ended() && range.start == input.window().len();
            let Some(OddLine { charset, problem }) = odd_line else {
                let ends = if is_all { Ends::Here } else { Ends::Later };
                self.convert_part(job, input, &mut run, range.start as u64, ends)?;
                if is_all {
                    return Ok(());
                }
                continue;
            };
            self.convert_part(job, input, &mut run, range.start as u64, Ends::Here)?;
            let place = Place {
                line: Some(self.lines.line()),
                charset: Some(charset),
                ..Place::default()
            };
            job.ledger.report(problem, input.offset(), place)?;
            self.convert_run(job, input, charset, range.len() as u64)?;
            run.offset = input.offset();
        }
    }

    /// Converts up to `limit` bytes as one text.
    fn convert_run(
        &mut self,
        job: &mut Job<'_>,
        input: &mut Input<'_>,
        charset: &'static Charset,
        limit: u64,
    ) -> Result<(), Error> {
        let mut run = Run {
            transcoder: job.settings.line_transcoder(charset, None),
            offset: input.offset(),
        };
        self.convert_part(job, input, &mut run, limit, Ends::Here)
    }

    /// Converts up to `limit` more bytes of a run.
    fn convert_part(
        &mut self,
        job: &mut Job<'_>,
        input: &mut Input<'_>,
        run: &mut Run,
        mut limit: u64,
        ends: Ends,
    ) -> Result<(), Error> {
        loop {
            let available = input.fill(PIECE)?.len();
            let len = limit.min(available.min(PIECE) as u64) as usize;
            let piece = &input.window()[..len];
            limit -= len as u64;
            let is_done = limit == 0 || input.has_ended() && len == available;

            let start = job.output.buffer.len();
            let is_last = is_done && ends == Ends::Here;
            run.transcoder
                .convert(piece, is_last, &mut job.output.buffer);
            if self.unchecked_source.is_some() && !piece.is_ascii() {
                self.check_source(&mut job.ledger, input)?;
            }
            let appended = &job.output.buffer[start..];
            self.report(&mut job.ledger, &mut run.transcoder, appended, run.offset)?;

            job.output.write_if_full()?;
            input.consume(len);
            if is_done {
                return Ok(());
            }
        }
    }

    /// Notes if the text is UTF-8, though the caller named a legacy charset.
    fn check_source(&mut self, ledger: &mut Ledger<'_>, input: &Input<'_>) -> Result<(), Error> {
        let given = self.unchecked_source.take();
        let sample = Sample::of_window(input);
        let Some(problem) = given.and_then(|given| verdicts::looks_like_utf8(given, sample.bytes))
        else {
            return Ok(());
        };
        let place = Place {
            charset: given,
            ..Place::default()
        };
        ledger.report(problem, sample.offset, place)
    }

    /// Reports the problems of the latest piece, and counts its lines on the way.
    fn report(
        &mut self,
        ledger: &mut Ledger<'_>,
        transcoder: &mut Transcoder,
        appended: &[u8],
        text_offset: u64,
    ) -> Result<(), Error> {
        let charset = transcoder.source();
        let mut counted = 0;
        for (problem, context) in transcoder.take_problems(appended) {
            let position = context.position.max(counted);
            self.lines.count(&context.text[counted..position]);
            counted = position;
            let place = Place {
                line: Some(self.lines.line()),
                charset: Some(charset),
                context,
                ..Place::default()
            };
            ledger.report(problem, text_offset, place)?;
        }
        self.lines
            .count(&transcoder.decoded_piece(appended)[counted..]);
        Ok(())
    }
}

/// Judges the lines that start within the next [`MAX_LINE`] bytes, and returns the first odd one
/// with its place. If there is none, the place is the end of those lines.
fn find_odd_line(judge: &mut LineJudge, input: &Input<'_>) -> (Range<usize>, Option<OddLine>) {
    let window = input.window();
    let reach = window.len().min(MAX_LINE);
    let mut start = 0;
    while start < reach {
        let sure_end = start + judge.sure_len(&window[start..reach]);
        start += last_line_start(&window[start..sure_end]).unwrap_or(0);
        if sure_end == reach && start > 0 {
            break;
        }
        let end = sure_end + rest_of_line(&window[sure_end..]);
        let line = &window[start..end];
        if judge.sure_len(line) < line.len()
            && let Some(odd_line) = judge.judge(line, input, end)
        {
            return (start..end, Some(odd_line));
        }
        start = end;
    }
    (start..start, None)
}

/// A line that is too long is judged in parts, which end at a space if they can.
fn rest_of_line(bytes: &[u8]) -> usize {
    let Some(within_reach) = bytes.get(..MAX_LINE) else {
        return line_len(bytes).unwrap_or(bytes.len());
    };
    let after_space = || memchr::memrchr(b' ', within_reach).map(|space| space + 1);
    let len = line_len(within_reach).or_else(after_space);
    len.unwrap_or_else(|| detect::whole_characters(within_reach).len())
}
