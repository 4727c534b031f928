//! Files without a container.

use super::{
    input::Input,
    job::Job,
    ledger::{Error, Ledger, Place},
    lines::{LineCounter, Sample},
    transcoder::{PIECE, Transcoder},
    verdicts::{self, Finding},
};
use crate::{
    Charset, UTF_8,
    detect::{self, Evidence, Verdict},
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
    match verdicts::accept(job.settings, &mut job.ledger, finding, Place::default)? {
        Some(charset) => text.convert(job, input, charset, u64::MAX),
        None => Ok(()),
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
            self.convert(job, input, &UTF_8, len as u64)?;
        }
    }

    /// Converts up to `limit` bytes as one text.
    fn convert(
        &mut self,
        job: &mut Job<'_>,
        input: &mut Input<'_>,
        charset: &'static Charset,
        mut limit: u64,
    ) -> Result<(), Error> {
        let mut transcoder = job.settings.transcoder(charset);
        let text_offset = input.offset();
        loop {
            let available = input.fill(PIECE)?.len();
            let len = limit.min(available.min(PIECE) as u64) as usize;
            let piece = &input.window()[..len];
            limit -= len as u64;
            let is_last = limit == 0 || input.has_ended() && len == available;

            let start = job.output.buffer.len();
            transcoder.convert(piece, is_last, &mut job.output.buffer);
            if self.unchecked_source.is_some() && !piece.is_ascii() {
                self.check_source(&mut job.ledger, input)?;
            }
            let appended = &job.output.buffer[start..];
            self.report(&mut job.ledger, &mut transcoder, appended, text_offset)?;

            job.output.write_if_full()?;
            input.consume(len);
            if is_last {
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
