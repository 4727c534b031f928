//! Goes through a GEDCOM file line by line.

use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::mem;

use super::{
    header::{Declaration, Header, Version, char_value},
    layout::{Layout, count_characters},
    line::{Line, Value, continuations_len, is_continued, join_continued, seam_len},
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    engine::hooks::{REACH, Structure},
    records::{
        formats::Format,
        input::{Input, MAX_RECORD, UTF_8_MARK, is_line_end},
        ledger::{Bookmark, Error, Ledger, Place, Record},
        output::Output,
        pipeline::{
            Ends, Heading, LineCounter, MAX_UNIT, PIECE, Progress, ReviewedLine, Routes, Run,
            SAMPLE_LEN, Sampler, Unit,
        },
        settings::Settings,
        view::MAX_IDENTIFIER,
    },
    repair::{Forbidden, Limits},
};

/// `utf16` is the file's charset if that is UTF-16; the input then comes as UTF-8.
pub(crate) fn start<'a>(
    settings: &Settings,
    utf16: Option<&'static Charset>,
    input: &mut Input<'_>,
    mut output: Output<'a>,
    ledger: &mut Ledger<'_>,
) -> Result<Box<dyn Run<'a> + 'a>, Error> {
    let had_mark = utf16.is_some() || input.offset() > 0;
    let header = Header::read(input.head(SAMPLE_LEN)?);
    let mut file = File::new(settings, header, utf16);
    if let Some(utf16) = utf16 {
        file.sampler.heed_signature(utf16, &UTF_8, ledger)?;
    }
    let is_mark_wanted = match file.header.version {
        Version::UpTo551 => false,
        Version::V555 => true,
        Version::From7 => had_mark,
    };
    let target = settings.target;
    // UTF-16 always needs one.
    if target.is_unicode() && (is_mark_wanted || target != &UTF_8) {
        let (mark, _) = target.encode_lossy("\u{FEFF}");
        output.buffer.extend_from_slice(&mark);
    }
    Ok(Box::new(GedcomRun {
        file,
        utf16,
        output,
    }))
}

struct GedcomRun<'a> {
    file: File,
    utf16: Option<&'static Charset>,
    output: Output<'a>,
}

impl<'a> Run<'a> for GedcomRun<'a> {
    fn output(&mut self) -> &mut Output<'a> {
        &mut self.output
    }

    fn step(&mut self, input: &mut Input<'_>, ledger: &mut Ledger<'_>) -> Result<Progress, Error> {
        let Self {
            file,
            utf16,
            output,
        } = self;
        while !input.fill(1)?.is_empty() {
            if ledger.has_record() {
                return Ok(Progress::Paused);
            }
            let mut extent = file.measure_line(ledger, input)?;
            if file.position.record > 0 && starts_header(&input.window()[..extent.len]) {
                file.restart(*utf16, input)?;
                extent = file.measure_line(ledger, input)?;
            }
            // The start of the next line counts too, since a character may be split over both.
            file.sampler.advance(input, extent.end + REACH, ledger)?;
            let line = Line::parse(&input.window()[..extent.len]);
            if line.starts_record() {
                file.position.start_record(ledger.count_record(), &line);
            }
            if file.sampler.reads_text() {
                file.convert_line(&line, extent, input, output, ledger)?;
                output.write_if_full()?;
            }
            input.consume(extent.end);
        }
        file.sampler.finish(ledger)?;
        Ok(Progress::Ended)
    }
}

#[inline]
fn starts_header(line: &[u8]) -> bool {
    !matches!(line, [b'1'..=b'9', ..]) && Line::parse(line).is_header()
}

fn heading(declaration: Declaration) -> Heading {
    let lacking_page = declaration.lacking_page;
    Heading {
        lacking: lacking_page.map(|page| format!("code page {page}")),
        text_of: join_continued,
        ..Heading::new(declaration.expectation(), declaration.charset, Unit::Line)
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
    settings: Settings,
    sampler: Sampler,
    /// The charset of the latest line that was no `CONC`, if it is not the file's.
    exception: Option<&'static Charset>,
    routes: Routes,
    position: Position,
    section: Section,
    handover: Handover,
    /// That of the latest line which had one.
    line_end: &'static [u8],
    /// The offset up to which the next header was looked for.
    searched_to: u64,
}

impl File {
    fn new(settings: &Settings, header: Header, utf16: Option<&'static Charset>) -> Self {
        let declaration = header.declaration.possible(utf16);
        let limits = Limits {
            forbidden: Forbidden::Sign('@'),
            ..settings.limits
        };
        let mut routes = Routes::new(&Settings {
            limits,
            ..*settings
        });
        routes.set_structure(Structure::Lines);
        Self {
            header,
            declaration,
            settings: *settings,
            sampler: Sampler::new(settings, heading(declaration)),
            exception: None,
            routes,
            position: Position::default(),
            section: Section::Header,
            handover: Handover::default(),
            line_end: b"\n",
            searched_to: 0,
        }
    }

    /// Takes the header that starts the window, in a file that was joined to the one before.
    fn restart(
        &mut self,
        utf16: Option<&'static Charset>,
        input: &mut Input<'_>,
    ) -> Result<(), Error> {
        input.consume(seam_len(input.window()));
        self.header = Header::read(input.head(SAMPLE_LEN)?);
        self.declaration = self.header.declaration.possible(utf16);
        self.exception = None;
        self.searched_to = 0;
        if utf16.is_none() {
            self.sampler
                .restart(&self.settings, heading(self.declaration));
        }
        Ok(())
    }

    /// That of the current line.
    fn charset(&self) -> &'static Charset {
        self.exception.unwrap_or(self.sampler.charset)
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
                    self.position.place(b"", self.charset()),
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

    fn convert_line(
        &mut self,
        line: &Line<'_>,
        extent: Extent,
        input: &Input<'_>,
        output: &mut Output<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let window = input.window();
        self.line_end = match window[extent.len..extent.end] {
            [b'\r', b'\n', ..] => b"\r\n",
            [b'\r', ..] => b"\r",
            [_, ..] => b"\n",
            [] => self.line_end,
        };
        if self.sampler.judges_units() && !line.is_continuation() {
            self.judge_line(line, extent, input, ledger)?;
        }
        self.section = self.section_of(line);
        if self.section != Section::StaleVers {
            self.write(line, extent, input, output, ledger)?;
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
        line: &Line<'_>,
        extent: Extent,
        input: &Input<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let window = input.window();
        let following = &window[extent.end..window.len().min(extent.end + MAX_UNIT)];
        let end = extent.end + continuations_len(following);
        let text = if end == extent.end {
            line.bytes.into()
        } else {
            join_continued(&window[..end])
        };
        self.find_next_header(input, extent.len);
        let exception = self.sampler.judge(&text, input, end);
        self.exception = exception.as_ref().map(|exception| exception.charset);
        let Some(exception) = exception else {
            return Ok(());
        };
        let place = self.position.place(line.tag, exception.charset);
        exception.report(input.offset(), place, ledger)
    }

    /// Searches the window from `start` on, as far as that was not done before.
    fn find_next_header(&mut self, input: &Input<'_>, start: usize) {
        const HEADER: &[u8] = b"0 HEAD";
        const MAX_SEAM: usize = 1 + UTF_8_MARK.len();
        let window = input.window();
        let window_end = input.offset() + window.len() as u64;
        if self.sampler.next_heading.is_some() || self.searched_to == window_end {
            return;
        }
        let searched_len = self.searched_to.saturating_sub(input.offset()) as usize;
        let start = start.max(searched_len.saturating_sub(HEADER.len()));
        let found = memchr::memmem::find_iter(&window[start..], HEADER);
        let starts_line = |&index: &usize| {
            let mut seam_starts = index.saturating_sub(MAX_SEAM)..=index;
            seam_starts.any(|start| {
                let follows_line_end = window[..start]
                    .last()
                    .is_some_and(|&byte| is_line_end(byte));
                follows_line_end && start + seam_len(&window[start..]) == index
            })
        };
        let header = found.map(|index| start + index).find(starts_line);
        self.sampler.next_heading = header.map(|index| input.offset() + index as u64);
        self.searched_to = window_end;
    }

    fn section_of(&self, line: &Line<'_>) -> Section {
        let is_stale_vers = || {
            line.is(b"2", b"VERS")
                && !self
                    .declaration
                    .keeps_vers(line.value(), self.settings.target)
        };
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
        line: &Line<'_>,
        extent: Extent,
        input: &Input<'_>,
        output: &mut Output<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let window = input.window();
        let following = &window[extent.end..];
        let source = self.charset();
        let target = self.settings.target;
        let has_limit = self.header.version != Version::From7;
        let layout = Layout {
            target,
            line_end: self.line_end,
            is_continued: is_continued(line, following),
            old_len: has_limit.then(|| count_characters(source, line.bytes)),
        };
        let place = self.position.place(line.tag, source);
        let flushing = Flushing::for_line(line);
        let reviewed = ledger.desk().map(|_| ReviewedLine {
            bytes: line.bytes,
            value: line.value(),
            charset: source,
            offset: input.offset(),
            place,
            title: &self.position.title,
            is_whole: flushing == Flushing::AfterLine,
            settings: &self.settings,
        });
        let replacement = reviewed.as_ref().map(|line| line.replacement(ledger));
        let replacement = replacement.transpose()?.flatten();
        let mark = output.mark();
        let mut writer = LineWriter {
            converted: reviewed.as_ref().map(|_| Vec::new()),
            output,
            ledger,
            routes: &mut self.routes,
            source,
            place,
            lines: self.position.lines,
            offset: input.offset(),
            flushing,
        };
        if self.section == Section::Char && line.is(b"1", b"CHAR") {
            writer.write(&[line.head().trim_ascii_end()], 0)?;
            write_char_value(&mut writer, &self.header, target)?;
        } else {
            let start = writer.output.buffer.len();
            let handover = mem::take(&mut self.handover);
            match replacement {
                Some(new) => write_instead(&mut writer, line, &handover, &new)?,
                None => {
                    self.handover.unconverted = write_line(&mut writer, line, &handover, following)?
                }
            }
            self.handover.converted = lay_out(&mut writer, start, &layout);
        }
        let converted = writer.converted.take().unwrap_or_default();
        let value = Line::parse(&converted).value();
        if let Some(reviewed) = &reviewed {
            let finished = reviewed.finish(value, writer.ledger);
            finished.inspect_err(|_| writer.output.take_back(mark))?;
            shelve(line, reviewed, value, writer.ledger);
        }
        if line.is(b"0", b"HEAD") && self.header.lacks_char_for(target) {
            add_char_line(&mut writer, self.line_end, &self.header, target)?;
        }
        writer.write(&[&window[extent.len..extent.end]], extent.len)?;
        let is_title = |tag: &&str| line.is(b"1", tag.as_bytes());
        if self.position.title.is_empty()
            && !value.is_empty()
            && Format::Gedcom.title_tags().iter().any(is_title)
        {
            self.position.title = String::from_utf8_lossy(value).into();
        }
        Ok(())
    }
}

/// Adds a line to the record that is being read, if records are wanted. `value` is in Unicode.
fn shelve(line: &Line<'_>, reviewed: &ReviewedLine<'_>, value: &[u8], ledger: &mut Ledger<'_>) {
    /// A record of more text goes on in another with the same number. It keeps memory flat.
    const MAX_TEXT: usize = 1 << 20;
    let Some(shelf) = ledger.shelf() else { return };
    if line.starts_record()
        || shelf
            .open
            .as_ref()
            .is_some_and(|open| open.text.len() > MAX_TEXT)
    {
        shelf.close();
    }
    let record = shelf.open.get_or_insert_with(|| {
        let bookmark = Bookmark {
            charset: Some(reviewed.charset),
            ..Bookmark::new(reviewed.place.record.unwrap_or_default(), reviewed.offset)
        };
        let mut record = Record::new(bookmark, Format::Gedcom);
        record.identifier = record.push_text(&String::from_utf8_lossy(reviewed.place.identifier));
        record
    });
    let text = reviewed.text_of(value);
    if !line.is_continuation() || !record.extend_field(&text) {
        let [tag, level] = [line.tag, line.level].map(String::from_utf8_lossy);
        record.push_field(&tag, &level, &text);
        record.push_stored(reviewed.correctable_bytes());
    }
    record.is_changed |= value != line.value() && !line.is(b"1", b"CHAR");
    shelf.add_problems_to_open();
}

/// Writes a line with a person's text for its value.
fn write_instead(
    writer: &mut LineWriter<'_, '_, '_>,
    line: &Line<'_>,
    handover: &Handover,
    new: &str,
) -> Result<(), Error> {
    writer.write(&[line.head().trim_ascii_end(), b" "], 0)?;
    writer.write_converted(&handover.converted);
    let out = &mut writer.output.buffer;
    let mut converted = writer
        .routes
        .convert_instead(writer.source, line.value(), new, out);
    writer
        .converted
        .get_or_insert_default()
        .extend(converted.text);
    converted.report(
        writer.ledger,
        writer.offset,
        writer.place,
        &mut writer.lines,
    )
}

/// Writes a line without its line end. Returns the start of a character that the `following`
/// lines complete, which is theirs to write.
fn write_line(
    writer: &mut LineWriter<'_, '_, '_>,
    line: &Line<'_>,
    handover: &Handover,
    following: &[u8],
) -> Result<Vec<u8>, Error> {
    let value = Value {
        passed_on: &handover.unconverted,
        own: line.value(),
    };
    let broken = value.broken_character(writer.source, following);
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
fn lay_out(writer: &mut LineWriter<'_, '_, '_>, start: usize, layout: &Layout<'_>) -> Vec<u8> {
    if writer.flushing == Flushing::ByPiece {
        return Vec::new();
    }
    let buffer = &mut writer.output.buffer;
    let Some(laid_out) = layout.apply(&buffer[start..]) else {
        return Vec::new();
    };
    buffer.truncate(start);
    buffer.extend_from_slice(&laid_out.lines);
    laid_out.moved
}

/// Ends the current line, and writes a `CHAR` line after it.
fn add_char_line(
    writer: &mut LineWriter<'_, '_, '_>,
    line_end: &[u8],
    header: &Header,
    target: &'static Charset,
) -> Result<(), Error> {
    writer.write(&[line_end, b"1 CHAR"], 0)?;
    let problem = Problem::note(ProblemKind::Repaired, 0)
        .with_detail("the header has no CHAR line; one is added");
    writer.ledger.report(problem, writer.offset, writer.place)?;
    write_char_value(writer, header, target)
}

/// Writes the name of the target, with the space before it.
fn write_char_value(
    writer: &mut LineWriter<'_, '_, '_>,
    header: &Header,
    target: &'static Charset,
) -> Result<(), Error> {
    if let Some(why) = header.why_undeclared(target) {
        let place = Place {
            tag: b"CHAR",
            ..writer.place
        };
        writer
            .ledger
            .note_undeclared(why, target, writer.offset, place)?;
    }
    let value = char_value(target).unwrap_or(target.name());
    writer.write(&[format!(" {}", value.to_uppercase()).as_bytes()], 0)
}

/// Where in the file the current line stands.
#[derive(Default)]
pub(super) struct Position {
    pub lines: LineCounter,
    /// The number of its record; 0 before the first.
    pub record: u64,
    cross_reference: Vec<u8>,
    /// The record's name or title, once a run that is reviewed has passed it.
    title: String,
}

impl Position {
    pub fn start_record(&mut self, number: u64, line: &Line<'_>) {
        self.record = number;
        self.cross_reference.clear();
        self.title.clear();
        let shown = line.cross_reference.iter().take(MAX_IDENTIFIER);
        self.cross_reference.extend(shown);
    }

    pub fn place<'a>(&'a self, tag: &'a [u8], charset: &'static Charset) -> Place<'a> {
        Place {
            record: Some(self.record.max(1)),
            identifier: &self.cross_reference,
            tag,
            line: Some(self.lines.line()),
            charset: Some(charset),
            ..Place::default()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flushing {
    /// The whole line stays in the output's buffer, where it can be laid out anew.
    AfterLine,
    /// The line is too long for that.
    ByPiece,
}

impl Flushing {
    pub fn for_line(line: &Line<'_>) -> Self {
        if line.bytes.len() <= PIECE {
            Self::AfterLine
        } else {
            Self::ByPiece
        }
    }
}

/// Writes one line.
pub(super) struct LineWriter<'a, 'file, 'observer> {
    pub output: &'a mut Output<'file>,
    pub ledger: &'a mut Ledger<'observer>,
    pub routes: &'a mut Routes,
    pub source: &'static Charset,
    pub place: Place<'a>,
    /// Counts up to the start of this line.
    pub lines: LineCounter,
    /// Where the line starts in the file.
    pub offset: u64,
    pub flushing: Flushing,
    /// What is written, in Unicode, if the run is reviewed.
    pub converted: Option<Vec<u8>>,
}

impl LineWriter<'_, '_, '_> {
    /// Converts `parts` as one text, which starts at `column` of the line.
    pub fn write(&mut self, parts: &[&[u8]], column: usize) -> Result<(), Error> {
        let offset = self.offset + column as u64;
        let mut pieces = parts.iter().flat_map(|part| part.chunks(PIECE)).peekable();
        while let Some(piece) = pieces.next() {
            let ends = Ends::here_if(pieces.peek().is_none());
            let out = &mut self.output.buffer;
            let mut converted = self.routes.convert_lines(self.source, piece, ends, out);
            if let Some(text) = &mut self.converted {
                text.extend_from_slice(converted.text);
            }
            if !converted.problems.is_empty() {
                let mut lines = self.lines;
                converted.report(self.ledger, offset, self.place, &mut lines)?;
            }
            if self.flushing == Flushing::ByPiece {
                self.output.write_if_full()?;
            }
        }
        Ok(())
    }

    /// Adds bytes that are in the target charset already.
    pub fn write_converted(&mut self, bytes: &[u8]) {
        self.output.buffer.extend_from_slice(bytes);
    }
}
