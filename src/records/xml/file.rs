//! Converts XML that is not read as records: the declaration, and then step by step.
//!
//! Each text is converted on its own, so that no mark can join markup.
//!
//! - In MARC-8, a mark that stands before a tag is put on a no-break space, with a note. Before a
//!   reference that is a loss.
//! - An escape of MARC-8 or ISO 5426 holds across references, and ends at the next tag.
//! - Non-sort text is dropped only if no tag or reference stands between its markers. Markers in a
//!   name, a comment or a processing instruction stay.
//! - A malformed declaration stays as it is. That is a loss if it has an `encoding`, and otherwise an
//!   `undeclared` note.
//! - If detection is in doubt, a declaration of a legacy charset other than Latin-1 holds if that is
//!   among the candidates.

use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::mem;

use super::{
    declaration::{Declaration, Declared, Malformed, encoding_name},
    scanner::{Context, STEP_REACH, Scanner, Step},
    token::XmlReference,
    well_formed::second_root,
    writer::{Unescaped, XmlWriter, in_context, on_unmappable},
};
use crate::{
    Action, Charset, Ncr, Normalize, OnUnmappable, Options, Problem, ProblemKind, UTF_8,
    detect::{self, Expectation, NEUTRAL},
    records::{
        formats::Format,
        input::{CHUNK, Input},
        ledger::{Bookmark, Error, Ledger, Place, Record},
        output::Output,
        pipeline::{
            self, Ends, Exception, Heading, LineCounter, Progress, ReviewedLine, Routes, Run,
            Sampler, Unit,
        },
        settings::{Mode, Settings},
    },
};

/// Readies the conversion of the input, which stands after any byte-order mark. `marked` is the form of Unicode
/// that the first bytes showed; UTF-16 comes as UTF-8.
pub(crate) fn start<'a>(
    settings: &Settings,
    marked: Option<&'static Charset>,
    input: &mut Input<'_>,
    output: Output<'a>,
    ledger: &mut Ledger<'_>,
) -> Result<Box<dyn Run<'a> + 'a>, Error> {
    let mut texts = Texts::new(settings, output);
    texts.reads_all_text |= ledger.shelf().is_some();
    let declared = convert_declaration(settings.target, input, &mut texts, ledger)?;
    if !settings.part.has_start() {
        ledger.report(second_root(), 0, Place::default())?;
    }
    let mut file = File {
        sampler: Sampler::new(settings, heading(&declared)),
        scanner: Scanner::new(),
        settings: *settings,
        texts,
        is_after_reference: false,
    };
    if let Some(marked) = marked {
        file.sampler.heed_signature(marked, &UTF_8, ledger)?;
    } else if let (None, None, Some(doubt)) = (settings.source, settings.listed, declared.doubt()) {
        ledger.report(doubt, 0, Place::default())?;
    }
    Ok(Box::new(file))
}

impl<'a> Run<'a> for File<'a> {
    fn step(&mut self, input: &mut Input<'_>, ledger: &mut Ledger<'_>) -> Result<Progress, Error> {
        while !without_ctrl_z(input.fill(STEP_REACH)?).is_empty() {
            if ledger.has_record() {
                return Ok(Progress::Paused);
            }
            // The charset is chosen well ahead, so that it never changes between a letter and a mark.
            self.sampler.advance(input, 3 * STEP_REACH, ledger)?;
            let len = match self.settings.mode {
                Mode::Convert => self.convert_steps(input, ledger)?,
                Mode::Survey => input.window().len().min(STEP_REACH),
            };
            input.consume(len);
        }
        self.sampler.finish(ledger)?;
        Ok(Progress::Ended)
    }

    fn output(&mut self) -> &mut Output<'a> {
        &mut self.texts.output
    }
}

/// The end of a file without the Ctrl-Z that DOS puts there. It is no text, and XML forbids it.
fn without_ctrl_z(end: &[u8]) -> &[u8] {
    end.strip_suffix(b"\x1A").unwrap_or(end)
}

/// Reads the declaration, and writes one for `target`.
fn convert_declaration(
    target: &'static Charset,
    input: &mut Input<'_>,
    texts: &mut Texts<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<Declared, Error> {
    let name = encoding_name(target).ok_or(Error::Unsupported {
        format: Format::Xml,
        charset: target,
    })?;
    let declaration = match Declaration::read(input.fill(CHUNK)?) {
        Ok(declaration) => declaration,
        Err(Malformed::WithEncoding) => {
            let detail = format!(
                "the XML declaration is malformed, and stays as it is, \
                 though the text is now in {target}"
            );
            let problem = Problem::new(ProblemKind::Malformed, Action::Doubted, 0);
            ledger.report(problem.with_detail(detail), 0, Place::default())?;
            return Ok(Declared::Nothing);
        }
        Err(Malformed::WithoutEncoding) => {
            let why = "the XML declaration is malformed, and stays as it is";
            ledger.note_undeclared(why, target, 0, Place::default())?;
            return Ok(Declared::Nothing);
        }
    };
    texts.copy(&declaration.rewritten(name))?;
    let declared = Declared::of(&declaration);
    let len = declaration.len();
    input.consume(len);
    Ok(declared)
}

fn heading(declared: &Declared) -> Heading {
    Heading {
        presumed: Some(declared.presumed()),
        implied: matches!(declared, Declared::Nothing).then_some(&UTF_8),
        ..Heading::new(
            Expectation::new(Format::Xml.name()),
            declared.charset(),
            Unit::XmlText,
        )
    }
}

struct File<'a> {
    settings: Settings,
    sampler: Sampler,
    scanner: Scanner,
    texts: Texts<'a>,
    /// Whether the next text goes on with the latest field of the record that is being read.
    is_after_reference: bool,
}

impl File<'_> {
    /// Converts the start of the window, and returns how many bytes that was.
    fn convert_steps(
        &mut self,
        input: &Input<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<usize, Error> {
        let window = match input.has_ended() {
            true => without_ctrl_z(input.window()),
            false => input.window(),
        };
        let has_reach = |position: usize| {
            let left = window.len() - position;
            left >= STEP_REACH || left > 0 && input.has_ended()
        };
        let usual = self.sampler.charset;
        // Steps that need no conversion are gathered, and copied in one go.
        let mut written = 0;
        let mut position = 0;
        while position < STEP_REACH && has_reach(position) {
            let rest = &window[position..];
            let step = self.scanner.step(rest, usual);
            if !self.texts.can_copy(step, rest, usual) {
                self.texts.copy(&window[written..position])?;
                let offset = input.offset() + position as u64;
                let mut charset = usual;
                if let Some(exception) = self.judge(step, input, position) {
                    charset = exception.charset;
                    exception.report(offset, self.texts.place(charset), ledger)?;
                }
                match ledger.desk() {
                    Some(_) => self.convert_reviewed(step, rest, charset, offset, ledger)?,
                    None => self.texts.convert(step, rest, charset, offset, ledger)?,
                }
                written = position + step.text_len;
            }
            position += step.len();
        }
        self.texts.copy(&window[written..position])?;
        Ok(position)
    }

    /// Does what [`Texts::convert`] does, in a run that is reviewed.
    fn convert_reviewed(
        &mut self,
        step: Step,
        input: &[u8],
        charset: &'static Charset,
        offset: u64,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let (bytes, rest) = input.split_at(step.text_len);
        let is_prose = matches!(
            step.context,
            Context::Content | Context::Cdata | Context::Value(_)
        );
        let settings = Settings {
            target: &UTF_8,
            ..self.settings
        };
        let line = ReviewedLine {
            bytes,
            value: bytes,
            charset,
            offset,
            place: self.texts.place(charset),
            title: "",
            is_whole: is_prose && step.is_last && !self.texts.is_within_text(),
            settings: &settings,
        };
        self.texts.replacement = line.replacement(ledger)?;
        self.texts.in_unicode = Some(Vec::new());
        self.texts.convert(step, input, charset, offset, ledger)?;
        let converted = self.texts.in_unicode.take().unwrap_or_default();
        line.finish(&converted, ledger)?;

        let Some(shelf) = ledger.shelf().filter(|_| is_prose) else {
            return Ok(());
        };
        let mut text = line.text_of(&converted);
        let reference = XmlReference::at(rest).filter(|_| step.context.has_references());
        match reference.map(|reference| reference.character().ok_or(reference)) {
            Some(Ok(ch)) => text.push(ch),
            Some(Err(entity)) => text.extend(entity.bytes.escape_ascii().map(char::from)),
            None => {}
        }
        let goes_on = mem::replace(&mut self.is_after_reference, reference.is_some());
        if !goes_on && text.trim().is_empty() {
            return Ok(());
        }
        let number = line.place.line.unwrap_or_default();
        let is_done =
            |open: &Record| open.number() != number && !goes_on || open.text.len() > STEP_REACH;
        if shelf.open.as_ref().is_some_and(is_done) {
            shelf.close();
        }
        let bookmark = Bookmark {
            charset: Some(charset),
            ..Bookmark::new(number, offset)
        };
        let record = shelf
            .open
            .get_or_insert_with(|| Record::new(bookmark, Format::Xml));
        if !goes_on || !record.extend_field(&text) {
            record.push_field("", "", &text);
            record.push_stored(line.correctable_bytes());
        }
        record.is_changed |= converted != bytes;
        shelf.add_problems_to_open();
        Ok(())
    }

    /// Judges the text of the step at `position` in the window. A name is in the file's charset.
    fn judge(&mut self, step: Step, input: &Input<'_>, position: usize) -> Option<Exception> {
        if step.context == Context::Name {
            return None;
        }
        let end = position + step.text_len;
        let mut text = &input.window()[position..end];
        // A long text comes in pieces, which may cut a character of UTF-8 at either end.
        if self.texts.is_within_text() {
            let is_continuation = |byte: &&u8| matches!(byte, 0x80..=0xBF);
            text = &text[text.iter().take(3).take_while(is_continuation).count()..];
        }
        if !step.is_last {
            text = detect::whole_characters(text);
        }
        self.sampler.judge(text, input, end)
    }
}

/// Converts each text as its place in the document allows, and copies the markup around it.
struct Texts<'a> {
    output: Output<'a>,
    routes: RoutesByContext,
    writer: XmlWriter,
    /// Whether the options change even text in ASCII.
    reads_all_text: bool,
    /// A text of which the transcoder has had a part, and may hold the last letter.
    unfinished: Option<Text>,
    /// Whether a reference has interrupted text that an escape had shifted to another set.
    is_shifted: bool,
    lines: LineCounter,
    converted: Vec<u8>,
    /// A person's text that takes the place of the next.
    replacement: Option<String>,
    /// What the current text became, if the run is reviewed.
    in_unicode: Option<Vec<u8>>,
}

#[derive(Clone, Copy)]
struct Text {
    context: Context,
    charset: &'static Charset,
    /// Where it starts in the file.
    offset: u64,
}

impl<'a> Texts<'a> {
    fn new(settings: &Settings, output: Output<'a>) -> Self {
        let writer = XmlWriter::new(settings.target, settings.options.on_unmappable);
        Self {
            output,
            routes: RoutesByContext::new(settings, writer.charset()),
            writer,
            reads_all_text: settings.options.reads_ascii() || settings.repairs,
            unfinished: None,
            is_shifted: false,
            lines: LineCounter::default(),
            converted: Vec::new(),
            replacement: None,
            in_unicode: None,
        }
    }

    /// Whether the next step goes on with the text of the latest.
    fn is_within_text(&self) -> bool {
        self.unfinished.is_some()
    }

    /// The place of the next text, which is read in `charset`.
    fn place(&self, charset: &'static Charset) -> Place<'static> {
        Place {
            line: Some(self.lines.line()),
            charset: Some(charset),
            ..Place::default()
        }
    }

    /// Whether the text of the step at the start of `input` is the same in the output.
    #[inline]
    fn can_copy(&self, step: Step, input: &[u8], source: &Charset) -> bool {
        let text = &input[..step.text_len];
        if self.unfinished.is_some() || !step.is_last {
            return false;
        }
        if step.context == Context::Name {
            return text.iter().all(|&byte| NEUTRAL.contains(byte));
        }
        !self.is_shifted && !self.reads_all_text && source.read_plain.keeps(text)
    }

    /// Writes ASCII as it is.
    fn copy(&mut self, ascii: &[u8]) -> Result<(), Error> {
        self.lines.count(ascii);
        self.writer.copy(ascii, &mut self.output.buffer);
        self.output.write_if_full()
    }

    /// Writes the text of the step at the start of `input`, which is at `offset` in the file.
    fn convert(
        &mut self,
        step: Step,
        input: &[u8],
        charset: &'static Charset,
        offset: u64,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        if let Some(text) = self.unfinished.take_if(|text| text.charset != charset) {
            self.convert_piece(text, b"", Ends::Here, None, ledger)?;
        }
        let context = step.context;
        let text = self.unfinished.take().unwrap_or(Text {
            context,
            charset,
            offset,
        });
        self.unfinished = (!step.is_last).then_some(text);
        let (piece, rest) = input.split_at(step.text_len);
        let ends_at_reference = step.is_last && context.has_references() && rest.starts_with(b"&");
        let reference_offset = ends_at_reference.then_some(offset + piece.len() as u64);
        let ends = Ends::here_if(step.is_last);
        self.convert_piece(text, piece, ends, reference_offset, ledger)?;
        if context.has_references() {
            self.is_shifted = ends_at_reference && self.routes.text.of(charset).keep_shifts();
        }
        Ok(())
    }

    /// `reference_offset` is where the reference stands that ends the text, if one does.
    fn convert_piece(
        &mut self,
        text: Text,
        piece: &[u8],
        ends: Ends,
        reference_offset: Option<u64>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let place = self.place(text.charset);
        let comes_as_utf8 = text.context == Context::Cdata && self.routes.is_cdata_utf8;
        self.converted.clear();
        let out = &mut self.converted;
        let mut converted = match self.replacement.take() {
            Some(new) if text.context == Context::Cdata => {
                self.routes
                    .cdata
                    .convert_instead(text.charset, piece, &new, out)
            }
            Some(new) => self
                .routes
                .text
                .convert_instead(text.charset, piece, &new, out),
            None => self.routes.convert(text, piece, ends, out),
        };
        if let Some(in_unicode) = &mut self.in_unicode {
            in_unicode.extend_from_slice(converted.text);
        }
        for problem in converted.problems.iter_mut() {
            let end = text.offset + problem.offset + u64::from(problem.len);
            if reference_offset == Some(end) {
                *problem = before_reference(problem.clone());
            }
            *problem = in_context(problem.clone(), text.context);
        }
        converted.report(ledger, text.offset, place, &mut self.lines)?;

        let out = &mut self.output.buffer;
        let mut losses = Vec::new();
        let report = &mut |loss| losses.push(loss);
        if comes_as_utf8 {
            self.writer.text(text.context, converted.bytes, out, report);
        } else {
            let unescaped = Unescaped {
                context: text.context,
                bytes: converted.bytes,
                decoded: converted.text,
            };
            self.writer.converted(unescaped, out, report);
        }
        for loss in losses {
            ledger.report(loss, text.offset, place)?;
        }
        self.output.write_if_full()
    }
}

/// A leading mark that was meant for the letter of a reference has missed it, which is a loss.
fn before_reference(problem: Problem) -> Problem {
    if problem.kind != ProblemKind::MarkWithoutBase || problem.is_loss() {
        return problem;
    }
    let problem = Problem {
        action: Action::Substituted,
        ..problem
    };
    problem.with_detail("is a mark before a reference, and was put on a no-break space")
}

/// Routes for each way of dealing with what the target lacks.
struct RoutesByContext {
    text: Routes,
    cdata: Routes,
    /// CDATA can hold `&#xE9;` as text. Only the writer can tell that from a reference that it is
    /// to write, so it gets such text in UTF-8.
    is_cdata_utf8: bool,
    literal: Routes,
    /// Names must stay as they are, so Unicode keeps the form that it has.
    unicode_name: Routes,
    legacy_name: Routes,
}

impl RoutesByContext {
    fn new(settings: &Settings, target: &'static Charset) -> Self {
        // It is the ledger that stops at a loss, once it is known whether a problem is one.
        let options = Options {
            strict: false,
            ..settings.options.ncr(Ncr::Keep)
        };
        let chosen = options.on_unmappable;
        let is_cdata_utf8 = on_unmappable(Context::Cdata, chosen) == OnUnmappable::Ncr;
        let cdata_target = if is_cdata_utf8 { &UTF_8 } else { target };
        // Markup is not sorted, and a comment would get `--` if a marker between hyphens went.
        let for_markup = options.without_non_sort();
        let routes = |context, target, options: Options| {
            Routes::new(&Settings {
                target,
                options: options.on_unmappable(on_unmappable(context, chosen)),
                ..*settings
            })
        };
        Self {
            text: routes(Context::Content, target, options),
            cdata: routes(Context::Cdata, cdata_target, options),
            is_cdata_utf8,
            literal: routes(Context::Comment, target, for_markup),
            unicode_name: routes(Context::Name, target, for_markup.normalize(Normalize::None)),
            legacy_name: routes(Context::Name, target, for_markup.normalize(Normalize::Nfc)),
        }
    }

    /// Only what people read is mended.
    fn convert<'a>(
        &'a mut self,
        text: Text,
        piece: &[u8],
        ends: Ends,
        out: &'a mut Vec<u8>,
    ) -> pipeline::Converted<'a> {
        let routes = match text.context {
            Context::Content | Context::Value(_) => {
                return self.text.convert_lines(text.charset, piece, ends, out);
            }
            Context::Cdata => return self.cdata.convert_lines(text.charset, piece, ends, out),
            Context::Comment | Context::Instruction | Context::Identifier(_) => &mut self.literal,
            Context::Name if text.charset.is_unicode() => &mut self.unicode_name,
            Context::Name => &mut self.legacy_name,
        };
        routes.of(text.charset).transcoder.convert(piece, ends, out)
    }
}
