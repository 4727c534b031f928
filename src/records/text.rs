//! Files without a container.

use alloc::{boxed::Box, vec::Vec};
use core::{mem, ops::Range};

use super::{
    formats::Format,
    input::Input,
    ledger::{Bookmark, Error, Ledger, Place, Record},
    output::Output,
    pipeline::{
        Ends, Exception, Heading, LineCounter, MAX_UNIT, PIECE, Progress, ReviewedLine, Routes,
        Run, Sampler, Unit,
    },
    settings::Settings,
};
use crate::{
    Charset, Options, UTF_8, UTF_16BE, UTF_16LE,
    detect::{self, Expectation, line_len},
    repair::Forbidden,
};

/// Readies the conversion of the rest of the input. `marked` is the charset that its first bytes showed.
pub(super) fn start<'a>(
    settings: &Settings,
    marked: Option<&'static Charset>,
    output: Output<'a>,
    ledger: &mut Ledger<'_>,
) -> Result<Box<dyn Run<'a> + 'a>, Error> {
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
    let writer = TextWriter {
        settings,
        routes: Routes::new(&settings),
        lines: LineCounter::default(),
        open: None,
        review: ledger.desk().map(|_| Review::default()),
        output,
    };
    Ok(Box::new(TextRun { sampler, writer }))
}

struct TextRun<'a> {
    sampler: Sampler,
    writer: TextWriter<'a>,
}

impl<'a> Run<'a> for TextRun<'a> {
    fn step(&mut self, input: &mut Input<'_>, ledger: &mut Ledger<'_>) -> Result<Progress, Error> {
        let Self { sampler, writer } = self;
        // A review looks one byte further, to see whether the last line within reach is whole.
        let wanted = MAX_UNIT + usize::from(writer.review.is_some());
        while !input.fill(wanted)?.is_empty() {
            if ledger.has_record() {
                return Ok(Progress::Paused);
            }
            // The charset is chosen well ahead, so that it never changes between a letter and a mark.
            sampler.advance(input, 3 * MAX_UNIT, ledger)?;
            if !sampler.reads_text() {
                break;
            }
            let (line, exception) = find_exception(sampler, input);
            let mut len = line.start;
            if writer.review.is_some() && exception.is_none() {
                len = len_of_whole_lines(input, len, sampler.charset);
            }
            writer.write(sampler.charset, len, input, ledger)?;
            if let Some(exception) = exception {
                writer.end_text(ledger)?;
                let charset = exception.charset;
                let place = Place {
                    line: Some(writer.lines.line()),
                    ..Place::default()
                };
                exception.report(input.offset(), place, ledger)?;
                writer.write(charset, line.len(), input, ledger)?;
                writer.end_text(ledger)?;
            }
        }
        writer.end_text(ledger)?;
        sampler.finish(ledger)?;
        Ok(Progress::Ended)
    }

    fn output(&mut self) -> &mut Output<'a> {
        &mut self.writer.output
    }
}

struct TextWriter<'a> {
    settings: Settings,
    routes: Routes,
    lines: LineCounter,
    /// The text that the next bytes go on with, if they are in its charset.
    open: Option<OpenText>,
    /// Set if the run is reviewed. It then goes line by line.
    review: Option<Review>,
    output: Output<'a>,
}

#[derive(Default)]
struct Review {
    /// How many lines have ended.
    line_count: u64,
    /// Whether the latest piece ended within its line.
    is_within_line: bool,
    /// What that piece became in Unicode.
    converted: Vec<u8>,
}

#[derive(Clone, Copy)]
struct OpenText {
    charset: &'static Charset,
    /// Where it starts in the file.
    offset: u64,
}

impl TextWriter<'_> {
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
        let bytes = &input.window()[..len - dropped_len];
        if self.review.is_some() {
            let is_last = end_of_file == Some(len);
            self.write_reviewed(charset, bytes, offset, is_last, ledger)?;
            input.consume(len);
            return Ok(());
        }
        for piece in bytes.chunks(PIECE) {
            done_len += piece.len();
            let ends = Ends::here_if(Some(done_len) == end_of_file);
            self.write_piece(text, piece, ends, ledger)?;
        }
        input.consume(len);
        Ok(())
    }

    /// Converts `bytes`, which stand at `offset`, a line at a time. With `is_last`, the file ends there.
    fn write_reviewed(
        &mut self,
        charset: &'static Charset,
        mut bytes: &[u8],
        mut offset: u64,
        is_last: bool,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let settings = self.settings;
        while let Some(review) = self.review.as_mut().filter(|_| !bytes.is_empty()) {
            let within_reach = &bytes[..bytes.len().min(PIECE)];
            let line_end = line_ends(within_reach, charset).next();
            let len = line_end.as_ref().map_or(within_reach.len(), |end| end.end);
            let (piece, rest) = bytes.split_at(len);
            let (value, line_end) = piece.split_at(line_end.map_or(len, |end| end.start));
            let ends = Ends::here_if(is_last && rest.is_empty());
            let has_end = !line_end.is_empty() || ends == Ends::Here;
            let number = review.line_count + 1;
            let line = ReviewedLine {
                bytes: value,
                value,
                charset,
                offset,
                place: Place {
                    line: Some(number),
                    charset: Some(charset),
                    ..Place::default()
                },
                title: "",
                is_whole: !mem::replace(&mut review.is_within_line, !has_end) && has_end,
                settings: &settings,
            };
            review.line_count += u64::from(has_end);
            self.write_line(&line, piece, ends, ledger)?;
            bytes = rest;
            offset += len as u64;
        }
        Ok(())
    }

    /// `piece` is the line with its end.
    fn write_line(
        &mut self,
        line: &ReviewedLine<'_>,
        piece: &[u8],
        ends: Ends,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let ReviewedLine {
            charset, offset, ..
        } = *line;
        let mut rest = piece;
        let replacement = line.replacement(ledger)?;
        if replacement.is_some() {
            self.end_text(ledger)?;
        }
        let start = self.output.mark();
        let mut text = Vec::new();
        if let Some(new) = replacement {
            let out = &mut self.output.buffer;
            let mut converted = self.routes.convert_instead(charset, line.value, &new, out);
            converted.report(ledger, offset, line.place, &mut self.lines)?;
            text.extend_from_slice(converted.text);
            rest = &piece[line.value.len()..];
        }
        let offset = offset + (piece.len() - rest.len()) as u64;
        let open = *self.open.get_or_insert(OpenText { charset, offset });
        self.review.get_or_insert_default().converted = text;
        self.write_piece(open, rest, ends, ledger)?;

        let converted = mem::take(&mut self.review.get_or_insert_default().converted);
        let is_text = |byte: &u8| !matches!(byte, b'\n' | b'\r');
        let text_start = converted.iter().position(is_text).unwrap_or(0);
        let text_end = converted
            .iter()
            .rposition(is_text)
            .map_or(0, |last| last + 1);
        let converted = &converted[text_start..text_end];
        line.finish(converted, ledger)
            .inspect_err(|_| self.output.take_back(start))?;
        if let Some(shelf) = ledger.shelf().filter(|_| !line.value.is_empty()) {
            let bookmark = Bookmark {
                charset: Some(charset),
                ..Bookmark::new(line.place.line.unwrap_or_default(), line.offset)
            };
            let mut record = Record::new(bookmark, Format::Text);
            record.push_field("", "", &line.text_of(converted));
            record.push_stored(line.correctable_bytes());
            record.is_changed = converted != line.value;
            shelf.add(record);
        }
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
        let is_dropped =
            is_ctrl_z && crate::convert(source, self.settings.target, code, strict).is_err();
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
        if let Some(review) = &mut self.review {
            review.converted.extend_from_slice(converted.text);
        }
        self.output.write_if_full()
    }
}

/// Where each line end stands in text of this charset: LF, CR, or both in a row.
fn line_ends(bytes: &[u8], charset: &'static Charset) -> impl Iterator<Item = Range<usize>> {
    let (unit_len, low_byte) = match charset {
        _ if charset == &UTF_16BE => (2, 1),
        _ if charset == &UTF_16LE => (2, 0),
        _ => (1, 0),
    };
    let unit_at = move |start: usize| {
        let unit = bytes.get(start..start + unit_len)?;
        let is_ascii = unit_len == 1 || unit[1 - low_byte] == 0;
        (is_ascii && start.is_multiple_of(unit_len)).then_some(unit[low_byte])
    };
    let mut done_to = 0;
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter_map(move |position| {
        let start = position
            .checked_sub(low_byte)
            .filter(|&start| start >= done_to)?;
        let is_pair = unit_at(start)? == b'\r' && unit_at(start + unit_len) == Some(b'\n');
        done_to = start + unit_len * (1 + usize::from(is_pair));
        Some(start..done_to)
    })
}

/// How many of the first `len` bytes of the window are whole lines. It is all if none is, or if the
/// file ends there.
fn len_of_whole_lines(input: &Input<'_>, len: usize, charset: &'static Charset) -> usize {
    let window = input.window();
    if len == window.len() {
        return len;
    }
    // The look ahead keeps a CR with its LF.
    let ends = line_ends(&window[..window.len().min(len + 2)], charset);
    let last = ends.take_while(|end| end.start < len).last();
    last.map_or(len, |end| end.end)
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
