//! Converts each text as its place in the document allows, and copies the markup around it.

use alloc::vec::Vec;
use core::mem;

use super::{
    escape::{Converted, NAME_REPLACEMENT, Tail},
    scanner::{Context, Step},
};
use crate::{
    Action, Charset, Ncr, Normalize, OnUnmappable, Options, Problem, ProblemKind, UTF_8, UTF_16BE,
    detect::NEUTRAL,
    records::{
        job::{Job, Settings},
        ledger::{Error, Place},
        lines::LineCounter,
        transcoder::Transcoder,
    },
};

pub(super) struct Writer {
    transcoders: Transcoders,
    /// The target, or UTF-8 on the way to UTF-16.
    written_charset: &'static Charset,
    /// Whether the options change even text in ASCII.
    reads_all_text: bool,
    /// A text of which the transcoder has had a part, and may hold the last letter.
    unfinished: Option<Text>,
    /// Whether a reference has interrupted text that an escape had shifted to another set.
    is_shifted: bool,
    lines: LineCounter,
    tail: Tail,
    converted: Vec<u8>,
    escaped: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Text {
    context: Context,
    /// Where it starts in the file.
    offset: u64,
}

impl Writer {
    pub fn new(settings: &Settings, source: &'static Charset) -> Self {
        let target = settings.target;
        let written_charset = if target.is_unicode() { &UTF_8 } else { target };
        Self {
            transcoders: Transcoders::new(source, written_charset, settings),
            written_charset,
            reads_all_text: settings.options.reads_ascii() || settings.repairs,
            unfinished: None,
            is_shifted: false,
            lines: LineCounter::default(),
            tail: Tail::default(),
            converted: Vec::new(),
            escaped: Vec::new(),
        }
    }

    #[inline]
    pub fn source(&self) -> &'static Charset {
        self.transcoders.text.source()
    }

    /// From here on, the input is in `source`.
    pub fn set_source(&mut self, job: &mut Job<'_>, source: &'static Charset) -> Result<(), Error> {
        if source == self.source() {
            return Ok(());
        }
        if let Some(text) = self.unfinished.take() {
            let transcoder = self.transcoders.get(text.context);
            transcoder.convert(b"", true, &mut self.converted);
            self.report(job, text, None)?;
            self.write_converted(job, text.context)?;
        }
        self.transcoders = Transcoders::new(source, self.written_charset, &job.settings);
        Ok(())
    }

    /// XML requires one of UTF-16.
    pub fn write_byte_order_mark(&mut self, job: &mut Job<'_>) -> Result<(), Error> {
        if job.settings.target == self.written_charset {
            return Ok(());
        }
        self.write(job, "\u{FEFF}".as_bytes())
    }

    /// Whether the text of the step at the start of `input` is the same in the output.
    #[inline]
    pub fn can_copy(&self, step: Step, input: &[u8]) -> bool {
        let text = &input[..step.text_len];
        if self.unfinished.is_some() || !step.is_last {
            return false;
        }
        if step.context == Context::Name {
            return text.iter().all(|&byte| NEUTRAL.contains(byte));
        }
        !self.is_shifted && !self.reads_all_text && self.source().read_plain.keeps(text)
    }

    /// Writes ASCII as it is.
    pub fn copy(&mut self, job: &mut Job<'_>, ascii: &[u8]) -> Result<(), Error> {
        self.lines.count(ascii);
        self.write(job, ascii)
    }

    /// Writes the text of the step at the start of `input`, which is at `offset` in the file.
    pub fn convert(
        &mut self,
        job: &mut Job<'_>,
        step: Step,
        input: &[u8],
        offset: u64,
    ) -> Result<(), Error> {
        let context = step.context;
        let text = self.unfinished.take().unwrap_or(Text { context, offset });
        self.unfinished = (!step.is_last).then_some(text);
        let (piece, rest) = input.split_at(step.text_len);
        let ends_at_reference = step.is_last && context.has_references() && rest.starts_with(b"&");

        let transcoder = self.transcoders.get(context);
        transcoder.convert(piece, step.is_last, &mut self.converted);
        if context.has_references() {
            self.is_shifted = ends_at_reference && transcoder.keep_shifts();
        }
        let reference_offset = ends_at_reference.then_some(offset + piece.len() as u64);
        self.report(job, text, reference_offset)?;
        self.write_converted(job, context)
    }

    /// Reports the problems of the latest piece, and counts its lines on the way.
    /// `reference_offset` is where the reference stands that ends the text, if one does.
    fn report(
        &mut self,
        job: &mut Job<'_>,
        text: Text,
        reference_offset: Option<u64>,
    ) -> Result<(), Error> {
        let charset = self.source();
        let transcoder = self.transcoders.get(text.context);
        let mut counted = 0;
        for (problem, context) in transcoder.take_problems(&self.converted) {
            let position = context.position.max(counted);
            self.lines.count(&context.text[counted..position]);
            counted = position;
            let place = Place {
                line: Some(self.lines.line()),
                charset: Some(charset),
                context,
                ..Place::default()
            };
            let end = text.offset + problem.offset + u64::from(problem.len);
            let problem = if reference_offset == Some(end) {
                before_reference(problem)
            } else {
                problem
            };
            job.ledger
                .report(in_context(problem, text.context), text.offset, place)?;
        }
        self.lines
            .count(&transcoder.decoded_piece(&self.converted)[counted..]);
        Ok(())
    }

    fn write_converted(&mut self, job: &mut Job<'_>, context: Context) -> Result<(), Error> {
        let mut escaped = mem::take(&mut self.escaped);
        let converted = Converted {
            bytes: &self.converted,
            decoded: self.transcoders.get(context).decoded_piece(&self.converted),
            charset: self.written_charset,
            context,
        };
        converted.escape(self.tail, &mut escaped);
        self.write(job, &escaped)?;
        self.converted.clear();
        escaped.clear();
        self.escaped = escaped;
        Ok(())
    }

    /// Writes whole characters in [`Self::written_charset`].
    fn write(&mut self, job: &mut Job<'_>, bytes: &[u8]) -> Result<(), Error> {
        self.tail.follow(bytes);
        let target = job.settings.target;
        let out = &mut job.output.buffer;
        if target == self.written_charset {
            out.extend_from_slice(bytes);
        } else {
            let to_bytes = if target == &UTF_16BE {
                u16::to_be_bytes
            } else {
                u16::to_le_bytes
            };
            let units = bytes
                .utf8_chunks()
                .flat_map(|chunk| chunk.valid().encode_utf16());
            out.extend(units.flat_map(to_bytes));
        }
        job.output.write_if_full()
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

/// A character that the target lacks is no loss where it became a reference, and is one elsewhere.
fn in_context(problem: Problem, context: Context) -> Problem {
    if problem.kind != ProblemKind::Unmappable {
        return problem;
    }
    if context.has_references() {
        let is_reference = problem
            .replacement()
            .is_some_and(|text| text.starts_with("&#x"));
        if !is_reference {
            return problem;
        }
        return Problem {
            kind: ProblemKind::Reference,
            action: Action::Noted,
            ..problem
        };
    }
    let problem =
        problem.with_detail("is not in the target charset, and XML allows no reference here");
    if context == Context::Name && problem.action == Action::Replaced {
        return problem.with_replacement(NAME_REPLACEMENT);
    }
    problem
}

/// One for each way of dealing with what the target lacks.
struct Transcoders {
    /// Writes references.
    text: Transcoder,
    /// Writes substitutes.
    cdata: Transcoder,
    /// Writes `?`, since a substitute could be the `--` that ends a comment.
    literal: Transcoder,
    /// Also leaves Unicode in the form that it has, since names must stay as they are.
    name: Transcoder,
}

impl Transcoders {
    fn new(source: &'static Charset, target: &'static Charset, settings: &Settings) -> Self {
        // It is the ledger that stops at a loss, once it is known whether a problem is one.
        let options = Options {
            strict: false,
            ..settings.options.ncr(Ncr::Keep)
        };
        let chosen = options.on_unmappable;
        let in_cdata = chosen.filter(|&chosen| chosen != OnUnmappable::Ncr);
        let in_literals = chosen.filter(|&chosen| chosen == OnUnmappable::Stop);
        let in_literals = in_literals.unwrap_or(OnUnmappable::Replace);
        let name_form = if source.is_unicode() {
            Normalize::None
        } else {
            Normalize::Nfc
        };
        let for_names = options.without_non_sort().normalize(name_form);
        let transcoder = |options: Options, on_unmappable| {
            Transcoder::new(source, target, options.on_unmappable(on_unmappable))
        };
        Self {
            text: settings.watching(
                transcoder(options, chosen.unwrap_or(OnUnmappable::Ncr)),
                None,
            ),
            cdata: settings.watching(
                transcoder(options, in_cdata.unwrap_or(OnUnmappable::Substitute)),
                None,
            ),
            literal: transcoder(options, in_literals),
            name: transcoder(for_names, in_literals),
        }
    }

    fn get(&mut self, context: Context) -> &mut Transcoder {
        match context {
            Context::Content | Context::Value(_) => &mut self.text,
            Context::Cdata => &mut self.cdata,
            Context::Comment | Context::Instruction | Context::Identifier(_) => &mut self.literal,
            Context::Name => &mut self.name,
        }
    }
}
