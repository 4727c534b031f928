//! Files without a container.

use core::ops::Range;

use super::{
    formats::Format,
    input::Input,
    ledger::{Error, Ledger, Place},
    output::Output,
    pipeline::{Ends, Exception, Heading, LineCounter, MAX_UNIT, PIECE, Routes, Sampler, Unit},
    settings::Settings,
};
use crate::{
    Charset, Options, UTF_8,
    detect::{self, Expectation, line_len},
    repair::Forbidden,
};

/// Converts the rest of the input. `marked` is the charset that its first bytes showed.
pub(super) fn convert(
    settings: &Settings,
    marked: Option<&'static Charset>,
    input: &mut Input<'_>,
    output: &mut Output<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let heading = Heading::new(Expectation::new(detect::TEXT), None, Unit::Line);
    let mut sampler = Sampler::new(settings, heading);
    if let Some(marked) = marked {
        sampler.heed_signature(marked, marked, ledger)?;
    }
    let mut settings = *settings;
    settings.limits.has_cells = true;
    if settings.format != Some(Format::Text) {
        settings.limits.forbidden = Forbidden::AllSigns;
    }
    let mut writer = TextWriter {
        target: settings.target,
        routes: Routes::new(&settings),
        lines: LineCounter::default(),
        open: None,
        output,
    };
    while !input.fill(MAX_UNIT)?.is_empty() {
        // The charset is chosen well ahead, so that it never changes between a letter and a mark.
        sampler.advance(input, 3 * MAX_UNIT, ledger)?;
        if !sampler.reads_text() {
            break;
        }
        let (line, exception) = find_exception(&mut sampler, input);
        writer.write(sampler.charset, line.start, input, ledger)?;
        if let Some(Exception { charset, problem }) = exception {
            writer.end_text(ledger)?;
            let place = Place {
                line: Some(writer.lines.line()),
                charset: Some(charset),
                ..Place::default()
            };
            ledger.report(problem, input.offset(), place)?;
            writer.write(charset, line.len(), input, ledger)?;
            writer.end_text(ledger)?;
        }
    }
    writer.end_text(ledger)?;
    sampler.finish(ledger)
}

struct TextWriter<'a, 'file> {
    target: &'static Charset,
    routes: Routes,
    lines: LineCounter,
    /// The text that the next bytes go on with, if they are in its charset.
    open: Option<OpenText>,
    output: &'a mut Output<'file>,
}

#[derive(Clone, Copy)]
struct OpenText {
    charset: &'static Charset,
    /// Where it starts in the file.
    offset: u64,
}

impl TextWriter<'_, '_> {
    /// Converts and consumes the first `len` bytes of the window.
    fn write(
        &mut self,
        charset: &'static Charset,
        len: usize,
        input: &mut Input<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        if self.open.is_some_and(|text| text.charset != charset) {
            self.end_text(ledger)?;
        }
        let offset = input.offset();
        let text = *self.open.get_or_insert(OpenText { charset, offset });
        let dropped_len = self.dropped_ctrl_z_len(charset, len, input)?;
        let end_of_file = input.has_ended().then_some(input.window().len());
        let mut done_len = 0;
        for piece in input.window()[..len - dropped_len].chunks(PIECE) {
            done_len += piece.len();
            let ends = Ends::here_if(Some(done_len) == end_of_file);
            self.write_piece(text, piece, ends, ledger)?;
        }
        input.consume(len);
        Ok(())
    }

    /// The length of the Ctrl-Z with which DOS ends a file, if the first `len` bytes of the window
    /// end in it and it cannot be converted. It is no text, so leaving it out is no loss.
    fn dropped_ctrl_z_len(
        &self,
        source: &'static Charset,
        len: usize,
        input: &mut Input<'_>,
    ) -> Result<usize, Error> {
        const CTRL_Z: u8 = 0x1A;
        let may_be_ctrl_z = matches!(input.window()[..len], [.., CTRL_Z] | [.., CTRL_Z, 0]);
        if !may_be_ctrl_z || input.fill(len + 1)?.len() > len {
            return Ok(0);
        }
        let is_utf16 = source.is_unicode() && source != &UTF_8;
        let is_whole_unit = is_utf16 && (input.offset() + len as u64).is_multiple_of(2);
        let code_len = if is_whole_unit { 2 } else { 1 };
        let code = &input.window()[len.saturating_sub(code_len)..len];
        let strict = Options::new().strict();
        let is_ctrl_z = match source.decode_with(code, strict) {
            Ok((text, _)) => text.as_bytes() == [CTRL_Z],
            Err(_) => code == [CTRL_Z],
        };
        let is_dropped = is_ctrl_z && crate::convert(source, self.target, code, strict).is_err();
        Ok(if is_dropped { code.len() } else { 0 })
    }

    /// Writes what the transcoder has held back, such as a letter that a mark might have followed.
    fn end_text(&mut self, ledger: &mut Ledger<'_>) -> Result<(), Error> {
        match self.open {
            Some(text) => self.write_piece(text, b"", Ends::Here, ledger),
            None => Ok(()),
        }
    }

    fn write_piece(
        &mut self,
        text: OpenText,
        piece: &[u8],
        ends: Ends,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        self.open = (ends == Ends::Later).then_some(text);
        let place = Place {
            charset: Some(text.charset),
            ..Place::default()
        };
        let out = &mut self.output.buffer;
        let mut converted = self.routes.convert_lines(text.charset, piece, ends, out);
        converted.report(ledger, text.offset, place, &mut self.lines)?;
        self.output.write_if_full()
    }
}

/// Judges the lines that start within the next [`MAX_UNIT`] bytes, and returns the first exception
/// with its line. If there is none, the line is an empty one after those.
fn find_exception(sampler: &mut Sampler, input: &Input<'_>) -> (Range<usize>, Option<Exception>) {
    let window = input.window();
    let reach = window.len().min(MAX_UNIT);
    if !sampler.judges_units() {
        return (reach..reach, None);
    }
    let mut start = 0;
    while start < reach {
        let sure_end = start + sampler.sure_len(&window[start..reach]);
        start += last_line_start(&window[start..sure_end]);
        if sure_end == reach && start > 0 {
            break;
        }
        let end = sure_end + rest_of_line(&window[sure_end..]);
        if let Some(exception) = sampler.judge(&window[start..end], input, end) {
            return (start..end, Some(exception));
        }
        start = end;
    }
    (start..start, None)
}

fn last_line_start(bytes: &[u8]) -> usize {
    memchr::memrchr3(b'\n', b'\r', 0x1E, bytes).map_or(0, |end| end + 1)
}

/// A line that is too long is judged in parts, which end at a space if they can.
fn rest_of_line(bytes: &[u8]) -> usize {
    let Some(within_reach) = bytes.get(..MAX_UNIT) else {
        return line_len(bytes).unwrap_or(bytes.len());
    };
    let after_space = || memchr::memrchr(b' ', within_reach).map(|space| space + 1);
    let len = line_len(within_reach).or_else(after_space);
    len.unwrap_or_else(|| detect::whole_characters(within_reach).len())
}
