//! Goes through a file of records. Each is converted, or goes to the rejects.

use alloc::{boxed::Box, format};

use super::{
    capture::{self, Rejected},
    choose::{Confirmed, Following, RecordChooser, legacy_sign},
    convert::{Plan, Scratch, Stops},
    edit::Editing,
    inspect::Inspector,
    joint::Joint,
    odd_parts,
    review::{self, Reviewer},
    run::{Progress, Run},
    source::{Origin, Source},
    spelled,
    write::{RecordWriter, reject, report_in_fields},
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    detect::{self, Evidence, LOOK_AHEAD, NeedsFollowing, Verdict},
    records::{
        formats::{NamedSyntax, RecordFormat, RecordSyntax},
        input::{CHUNK, Input},
        ledger::{Bookmark, Error, Ledger, Place},
        output::Output,
        settings::{Mode, Settings},
        syntax::{
            Damage, Encoding, Gap, Next, Original, OutputPart, Reader, Seam, Style, Unreadable,
            as_mab2_fields,
        },
        view::{Assembled, Family, Reason},
    },
};

/// How much of an overlong record stays in the window, since the mark of its end may be cut there.
const OVERLAP: usize = 64;

/// `utf16` is the file's charset if that is UTF-16; the input then comes as UTF-8. With a `joint`,
/// the output goes on from earlier inputs, and is left open.
pub(crate) fn start_records<'a>(
    settings: &Settings,
    format: RecordFormat,
    utf16: Option<&'static Charset>,
    mut joint: Option<&mut Joint>,
    input: &mut Input<'_>,
    mut output: Output<'a>,
    ledger: &mut Ledger<'_>,
) -> Result<Box<dyn Run<'a> + 'a>, Error> {
    let is_read = ledger.shelf().is_some();
    let file_charset = format.syntax.rules.file_charset(input.head(CHUNK)?);
    ledger.set_record_format(&format);
    let earlier_syntax = joint
        .as_ref()
        .and_then(|joint| joint.records)
        .map(|(syntax, _)| syntax);
    let named_syntax = settings.to_format.map(NamedSyntax::of);
    let output_syntax = named_syntax.or(earlier_syntax).unwrap_or(format.syntax);
    let is_merged = joint.is_some() && output_syntax.rules.seam() == Seam::OneDocument;
    let style = Style {
        // For a person or a program to read, the lines of a split field are joined.
        is_in_place: is_in_place(settings, &format) && !is_merged && !is_read,
        is_named: named_syntax.is_some(),
        markup_charset: settings.source.or(file_charset).unwrap_or(&UTF_8),
        target: settings.target,
        on_unmappable: settings.options.on_unmappable,
        part: if joint.is_some() {
            OutputPart::Whole
        } else {
            settings.part
        },
    };
    let settings = record_settings(
        *settings,
        RecordFormat {
            syntax: output_syntax,
            ..format
        },
        ledger,
    )?;
    let mut syntax = output_syntax.rules.writer(style);
    if style.part.has_start() && earlier_syntax.is_none() {
        syntax.start_file(&mut output.buffer);
    }
    if let Some(joint) = &mut joint {
        joint.records.get_or_insert((output_syntax, style));
        syntax.exchange(&mut joint.written);
        if let Seam::LineEnds(count) = output_syntax.rules.seam() {
            output.buffer.extend(joint.tail.missing_line_ends(count));
        }
    }
    // The caller's word and a byte-order mark count for more than what the file declares.
    let is_marked = utf16.is_some() || input.offset() > 0;
    let doubt = format.syntax.rules.doubt_of_file_charset(input.window());
    let doubt =
        doubt.filter(|_| settings.source.is_none() && settings.listed.is_none() && !is_marked);
    let converter = RecordConverter {
        settings,
        is_in_place: style.is_in_place || is_read,
        holds_odd_parts: output_syntax.rules.holds_odd_parts(),
        reviewer: ledger.desk().map(|_| Reviewer::new(&settings)),
        chooser: RecordChooser::new(format, &settings, utf16, file_charset),
        inspector: Inspector::new(&settings),
        editing: Editing::start(&settings, ledger),
        scratch: Scratch::new(&settings),
        writer: RecordWriter::new(syntax, output),
    };
    let mut reader = format.syntax.rules.reader(style);
    let is_mab2_anew = !style.is_in_place && output_syntax.rules.family() == Family::Mab2;
    if is_mab2_anew {
        reader = as_mab2_fields(reader);
    }
    Ok(Box::new(RecordRun {
        reader,
        converter,
        doubt,
        part: style.part,
    }))
}

struct RecordRun<'a> {
    reader: Box<dyn Reader>,
    converter: RecordConverter<'a>,
    /// About the file's own declaration. It is reported first.
    doubt: Option<Problem>,
    part: OutputPart,
}

impl<'a> Run<'a> for RecordRun<'a> {
    fn step(&mut self, input: &mut Input<'_>, ledger: &mut Ledger<'_>) -> Result<Progress, Error> {
        if let Some(doubt) = self.doubt.take() {
            ledger.report(doubt, 0, Place::default())?;
        }
        convert_all(input, &mut *self.reader, &mut self.converter, ledger)
    }

    fn close(
        &mut self,
        joint: Option<&mut Joint>,
        input: &Input<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let unclosed = self.reader.unclosed();
        let ended = self.converter.keep_gap(&unclosed, input.offset(), ledger);
        let RecordWriter { syntax, output, .. } = &mut self.converter.writer;
        match joint {
            Some(joint) => syntax.exchange(&mut joint.written),
            None if self.part.has_end() => syntax.end_file(&mut output.buffer),
            None => {}
        }
        ended
    }

    /// The way to the first record shows the reader the wrappers that any other stands in too.
    fn resume_at(
        &mut self,
        bookmark: Bookmark,
        input: &mut Input<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<bool, Error> {
        skip_to_record(input, &mut *self.reader, &mut self.converter, ledger)?;
        if bookmark.offset < input.offset() {
            return Ok(false);
        }
        ledger.number_next_record(bookmark.number);
        if let Some(desk) = ledger.desk() {
            desk.known_charset = bookmark.charset;
        }
        Ok(true)
    }

    fn output(&mut self) -> &mut Output<'a> {
        &mut self.converter.writer.output
    }
}

/// Whether the output has the input's syntax, and keeps all that is not text.
fn is_in_place(settings: &Settings, format: &RecordFormat) -> bool {
    // These have no other layout, and Aleph's numbers would be lost on the way.
    let stays = |syntax| {
        format.syntax.name == Some(syntax)
            && matches!(
                syntax,
                RecordSyntax::Iso2709 | RecordSyntax::Aleph | RecordSyntax::Mab2Tape
            )
    };
    settings.to_format.is_none_or(stays)
}

/// The settings for the records of an output in this format. For XML they are converted to UTF-8.
fn record_settings(
    mut settings: Settings,
    output: RecordFormat,
    ledger: &mut Ledger<'_>,
) -> Result<Settings, Error> {
    let target = settings.target;
    let syntax = output.syntax;
    let encoding = syntax.rules.encoding(target).ok_or(Error::Unsupported {
        format: output.name(),
        charset: target,
    })?;
    if encoding == Encoding::AsXml {
        settings.target = &UTF_8;
    }
    // PICA+ has no place for a declaration, and its readers expect UTF-8.
    let is_usual_pica = syntax.rules.family() == Family::Pica && target == &UTF_8;
    if is_usual_pica || syntax.rules.file_charset(b"").is_some() {
        ledger.set_declared_by_file();
    }
    Ok(settings)
}

#[inline(never)]
fn convert_all(
    input: &mut Input<'_>,
    reader: &mut dyn Reader,
    converter: &mut RecordConverter<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<Progress, Error> {
    loop {
        if ledger.has_record() {
            return Ok(Progress::Paused);
        }
        // Nearly always, a sound record follows right away.
        let Scratch { routes, mask, .. } = &mut converter.scratch;
        let framed = match reader.next_if_sound(input.window(), &routes.latest().plain, mask) {
            Some(len) => Framed::sound(len, Origin::next(input.offset(), ledger)),
            None => match next_record(input, reader, converter, ledger)? {
                Some(framed) => framed,
                None if ledger.has_record() => return Ok(Progress::Paused),
                None => return Ok(Progress::Ended),
            },
        };
        let stored = &input.window()[..framed.len];
        let is_done = matches!(framed.condition, Condition::Sound)
            && converter.settings.mode == Mode::Convert
            && convert_sound(stored, framed.origin, reader, converter, ledger)?;
        if !is_done {
            convert_record(input, reader, converter, &framed, ledger)?;
        }
        ledger.consume(input, framed.len);
        if let Condition::Sound = framed.condition {
            converter.keep_line_ends(input, ledger);
        }
        converter.writer.output.write_if_full()?;
    }
}

/// The record that starts the window.
struct Framed {
    len: usize,
    origin: Origin,
    condition: Condition,
}

impl Framed {
    #[inline]
    fn sound(len: usize, origin: Origin) -> Self {
        Self {
            len,
            origin,
            condition: Condition::Sound,
        }
    }
}

enum Condition {
    /// Its bytes are as its syntax would write them.
    Sound,
    /// It is taken apart in any case.
    Other(Damage),
}

/// Brings the next readable record into the window, and its stops into the converter's mask. It gives
/// `None` at the end of the file, and if the ledger has a rejected record to hand on first.
#[inline(never)]
fn next_record(
    input: &mut Input<'_>,
    reader: &mut dyn Reader,
    converter: &mut RecordConverter<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<Option<Framed>, Error> {
    while !ledger.has_record() && skip_to_record(input, reader, converter, ledger)? {
        let origin = Origin::next(input.offset(), ledger);
        let Scratch { routes, mask, .. } = &mut converter.scratch;
        let plain = &routes.latest().plain;
        if let Some(len) = reader.next_if_sound(input.window(), plain, mask) {
            return Ok(Some(Framed::sound(len, origin)));
        }
        match reader.next(input)? {
            Next::Record { len, repair } => {
                mask.fill(plain, reader.view(&input.window()[..len]).bytes);
                let condition = Condition::Other(repair);
                return Ok(Some(Framed {
                    len,
                    origin,
                    condition,
                }));
            }
            Next::Unreadable(record) => {
                reject_unreadable(ledger, input, record, origin, &converter.settings)?
            }
            Next::Overlong => reject_overlong(ledger, input, reader, origin, &converter.settings)?,
        }
    }
    Ok(None)
}

/// Converts a sound record, unless its charset depends on what follows it. Says whether it did.
#[inline(always)]
fn convert_sound(
    stored: &[u8],
    origin: Origin,
    reader: &dyn Reader,
    converter: &mut RecordConverter<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<bool, Error> {
    let record = reader.view(stored);
    if converter.reviewer.is_some() && review::may_be_decided(&record, ledger) {
        return Ok(false);
    }
    let original = Original {
        stored,
        assembled: None,
    };
    let chooser = &mut converter.chooser;
    let source = chooser.source(&record, original, origin, ledger);
    let mask = &converter.scratch.mask;
    let Some(Confirmed {
        charset,
        evidence,
        stops,
    }) = chooser.confirm(&source, mask)
    else {
        return converter.convert_if_judged(&source, ledger);
    };
    ledger.count_sure(source.declaration.charset, charset, evidence);
    converter.write(&source, charset, stops, &Condition::Sound, ledger)?;
    Ok(true)
}

/// Few records need a look at what follows them, so the window is widened only for those.
#[inline(never)]
fn convert_record(
    input: &mut Input<'_>,
    reader: &dyn Reader,
    converter: &mut RecordConverter<'_>,
    framed: &Framed,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let find_end = |bytes: &[u8]| reader.end_of_overlong(bytes);
    loop {
        let (stored, bytes) = input.window().split_at(framed.len);
        let following = Following {
            bytes: (bytes.len() >= LOOK_AHEAD || input.has_ended()).then_some(bytes),
            find_end: &find_end,
        };
        let record = reader.view(stored);
        let original = Original {
            stored,
            assembled: reader.assembled(),
        };
        let chooser = &mut converter.chooser;
        let source = chooser.source(&record, original, framed.origin, ledger);
        match chooser.judge(&source, &converter.scratch.mask, following) {
            Ok(verdict) => return converter.convert(&source, &verdict, &framed.condition, ledger),
            Err(NeedsFollowing) => input.fill(framed.len + LOOK_AHEAD)?,
        };
    }
}

/// What lasts from one record of a file to the next.
struct RecordConverter<'a> {
    settings: Settings,
    is_in_place: bool,
    holds_odd_parts: bool,
    chooser: RecordChooser,
    inspector: Inspector,
    editing: Option<Editing>,
    scratch: Scratch,
    reviewer: Option<Reviewer>,
    writer: RecordWriter<'a>,
}

impl RecordConverter<'_> {
    /// Takes what stands between two records, at `offset` in the file.
    fn keep_gap(
        &mut self,
        bytes: &[u8],
        offset: u64,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        if !self.is_in_place || bytes.is_empty() {
            return Ok(());
        }
        self.writer.write_gap(bytes, offset, ledger)
    }

    /// Takes the line ends after a sound record, at less cost than as a gap.
    #[inline]
    fn keep_line_ends(&mut self, input: &mut Input<'_>, ledger: &mut Ledger<'_>) {
        while let [line_end @ (b'\n' | b'\r'), ..] = *input.window() {
            if self.is_in_place {
                self.writer.output.buffer.push(line_end);
            }
            ledger.consume(input, 1);
        }
    }

    #[inline(never)]
    fn convert_if_judged(
        &mut self,
        source: &Source<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<bool, Error> {
        let following = Following {
            bytes: None,
            find_end: &|_| None,
        };
        let Ok(verdict) = self.chooser.judge(source, &self.scratch.mask, following) else {
            return Ok(false);
        };
        self.convert(source, &verdict, &Condition::Sound, ledger)?;
        Ok(true)
    }

    fn convert(
        &mut self,
        source: &Source<'_>,
        verdict: &Verdict,
        condition: &Condition,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        if let Condition::Other(Some(damage)) = condition {
            let problem = Problem::note(ProblemKind::Repaired, 0).with_detail(damage.clone());
            source.report(problem, ledger)?;
        }
        let decided = review::decided_verdict(source, verdict, ledger)?;
        let verdict = decided.as_ref().unwrap_or(verdict);
        ledger.count_verdict(source.declaration.charset, verdict);
        if verdict.trusted_charset().is_none() {
            ledger.name_doubtful(source.place());
        }
        if self.settings.mode == Mode::Survey {
            let read_as = self.chooser.utf16.map(|_| &UTF_8);
            if let Some(charset) = read_as.or(verdict.trusted_charset()) {
                self.inspector.inspect_record(source, charset, ledger)?;
            }
            return Ok(());
        }
        let charset = self.chooser.accept(source, verdict, ledger)?;
        match source.original.assembled {
            Some(assembled) => self.convert_assembled(source, assembled, charset, verdict, ledger),
            None => self.write_judged(source, charset, Some(verdict), condition, ledger),
        }
    }

    #[inline(never)]
    fn convert_assembled(
        &mut self,
        source: &Source<'_>,
        assembled: &Assembled,
        charset: &'static Charset,
        verdict: &Verdict,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let condition = &Condition::Other(None);
        self.report_markup(source, assembled, ledger)?;
        if assembled.has_odd_parts() && !self.holds_odd_parts {
            let rest = odd_parts::leave_out(assembled);
            return self.with_reassembled(
                source,
                rest,
                charset,
                ledger,
                |this, source, rest, ledger| {
                    this.convert_assembled(source, rest, charset, verdict, ledger)
                },
            );
        }
        if !spelled::is_mixed(assembled, charset, verdict.evidence) {
            return self.write_judged(source, charset, Some(verdict), condition, ledger);
        }
        let in_utf8 =
            spelled::in_utf8(assembled, charset, verdict.evidence, &self.settings.options);
        self.with_reassembled(
            source,
            in_utf8,
            &UTF_8,
            ledger,
            |this, source, in_utf8, ledger| {
                this.report_markup(source, in_utf8, ledger)?;
                this.write_judged(source, &UTF_8, None, condition, ledger)
            },
        )
    }

    /// Goes on with a record in `charset` that was made from that of `source`.
    fn with_reassembled(
        &mut self,
        source: &Source<'_>,
        reassembled: Result<Assembled, Reason>,
        charset: &'static Charset,
        ledger: &mut Ledger<'_>,
        go_on: impl FnOnce(&mut Self, &Source<'_>, &Assembled, &mut Ledger<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let assembled = match reassembled {
            Ok(assembled) => assembled,
            Err(reason) => {
                let problem = Problem::note(ProblemKind::UnreadableRecord, 0).with_detail(reason);
                return reject(source, problem, source.place(), &self.settings, ledger);
            }
        };
        let record = assembled.view();
        let original = Original {
            assembled: Some(&assembled),
            ..source.original
        };
        let source = self
            .chooser
            .source(&record, original, source.origin, ledger);
        let Scratch { routes, mask, .. } = &mut self.scratch;
        mask.fill(&routes.of(charset).plain, record.bytes);
        go_on(self, &source, &assembled, ledger)
    }

    fn report_markup(
        &self,
        source: &Source<'_>,
        record: &Assembled,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        if record.problems.is_empty() {
            return Ok(());
        }
        let all = record.problems.iter();
        let relevant = all.filter(|found| !(found.needs_markup && self.is_in_place));
        report_in_fields(relevant, source.origin.offset, source.place(), ledger)
    }

    #[inline(never)]
    fn write_judged(
        &mut self,
        source: &Source<'_>,
        charset: &'static Charset,
        verdict: Option<&Verdict>,
        condition: &Condition,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        // Whoever names a legacy charset for well-formed UTF-8 means all of it.
        let is_given = verdict.is_some_and(|verdict| verdict.evidence == Evidence::Given);
        let is_overruled = || is_given && detect::is_utf8(source.record.data());
        let may_be_mixed = self.settings.source.is_none()
            && charset != &UTF_8
            && !is_overruled()
            && legacy_sign(source).is_none();
        let stray = verdict.and_then(|verdict| verdict.stray);
        let data = source.record.masked_data(&self.scratch.mask);
        let stops = if let Some(stray) = stray {
            Stops::MayBeLegacy(stray)
        } else if may_be_mixed && detect::may_hold_utf8(data) {
            Stops::MayBeUtf8
        } else {
            Stops::InCharset
        };
        self.write(source, charset, stops, condition, ledger)
    }

    #[inline(always)]
    fn write(
        &mut self,
        source: &Source<'_>,
        charset: &'static Charset,
        stops: Stops,
        condition: &Condition,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let scratch = &mut self.scratch;
        let plan = Plan {
            settings: &self.settings,
            dialect: source.dialect,
            declaration: &source.declaration,
            charset,
            default_sets: source.default_sets(charset),
            stops,
            history: self.inspector.inspect_record(source, charset, ledger)?,
        };
        if let Some(editing) = &mut self.editing {
            editing.show(source, &plan, &mut scratch.replacements, ledger)?;
        }
        if let Some(reviewer) = &mut self.reviewer {
            reviewer.start(
                source,
                &plan,
                &mut scratch.replacements,
                &self.writer.output,
                ledger,
            )?;
        }
        let is_read = self.reviewer.is_some() && ledger.shelf().is_some();
        let may_stay_whole = self.is_in_place
            && matches!(condition, Condition::Sound)
            && scratch.replacements.is_empty();
        let mut read = None;
        if is_read {
            read = self.writer.read(source, &plan, scratch, ledger)?;
        } else if !may_stay_whole || !self.writer.write_whole(source, &plan, scratch, ledger)? {
            self.writer
                .write_by_fields(source, &plan, scratch, ledger)?;
        }
        let Some(reviewer) = &mut self.reviewer else {
            return Ok(());
        };
        reviewer.finish(
            source,
            &plan,
            &mut scratch.replacements,
            &mut self.writer.output,
            ledger,
        )?;
        capture::shelve(read, ledger);
        Ok(())
    }
}

/// Passes over what stands between two records, and says whether another follows.
#[inline]
fn skip_to_record(
    input: &mut Input<'_>,
    reader: &mut dyn Reader,
    converter: &mut RecordConverter<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<bool, Error> {
    let offset = input.offset();
    let mut padding_len = 0;
    let record_follows = loop {
        match reader.gap(input)? {
            Gap::RecordFollows => break true,
            Gap::EndOfFile => break false,
            Gap::Ignored(len) => ledger.consume(input, len),
            Gap::Padding(len) => {
                padding_len += len as u64;
                ledger.consume(input, len);
            }
            Gap::Kept(len) => {
                converter.keep_gap(&input.window()[..len], input.offset(), ledger)?;
                ledger.consume(input, len);
            }
            Gap::Told(problem) => ledger.report(*problem, 0, Place::default())?,
            Gap::Declaration(len, charset) => {
                converter.chooser.expect_charset(charset);
                ledger.consume(input, len);
            }
            Gap::Supplied(markup, note) => {
                if let Some(note) = note {
                    let problem = Problem::note(ProblemKind::Repaired, 0).with_detail(note);
                    ledger.report(problem, input.offset(), Place::default())?;
                }
                converter.keep_gap(&markup, input.offset(), ledger)?;
            }
            Gap::Lost(len, cause) => {
                let action = if len == 0 {
                    Action::Doubted
                } else {
                    Action::Skipped
                };
                let problem = Problem::new(ProblemKind::Malformed, action, 0).with_detail(cause);
                ledger.report(problem, input.offset(), Place::default())?;
                ledger.consume(input, len);
            }
            Gap::Refused(cause) => {
                let problem =
                    Problem::new(ProblemKind::Oversize, Action::Stopped, 0).with_detail(cause);
                ledger.report(problem, input.offset(), Place::default())?;
            }
        }
    };
    if padding_len > 0 {
        let detail = format!("padding between records is skipped ({padding_len} bytes)");
        let problem = Problem::note(ProblemKind::Padding, 0).with_detail(detail);
        ledger.report(problem, offset, Place::default())?;
    }
    Ok(record_follows)
}

#[cold]
fn reject_unreadable(
    ledger: &mut Ledger<'_>,
    input: &mut Input<'_>,
    record: Unreadable,
    origin: Origin,
    settings: &Settings,
) -> Result<(), Error> {
    let problem =
        Problem::new(ProblemKind::UnreadableRecord, Action::Rejected, 0).with_detail(record.cause);
    let stored = &input.window()[..record.len];
    let place = origin.place_with(&record.identifier);
    Rejected::new(stored, origin, settings).report(problem, place, ledger)?;
    ledger.keep_rejected(stored)?;
    ledger.consume(input, record.len);
    Ok(())
}

/// Hands a record that does not fit in memory to the rejects, a window at a time.
#[cold]
fn reject_overlong(
    ledger: &mut Ledger<'_>,
    input: &mut Input<'_>,
    reader: &dyn Reader,
    origin: Origin,
    settings: &Settings,
) -> Result<(), Error> {
    let problem = Problem::new(ProblemKind::Oversize, Action::Rejected, 0)
        .with_detail("the record is longer than the limit of 16 MiB");
    Rejected::new(input.head(CHUNK)?, origin, settings).report(
        problem,
        origin.place_with(b""),
        ledger,
    )?;
    loop {
        let window = input.fill(CHUNK)?;
        let end_of_file = (window.len() < CHUNK).then_some(window.len());
        let end = reader.end_of_overlong(window).or(end_of_file);
        let len = end.unwrap_or_else(|| window.len() - OVERLAP);
        ledger.keep_rejected(&window[..len])?;
        ledger.consume(input, len);
        if end.is_some() {
            return Ok(());
        }
    }
}
