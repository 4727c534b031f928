//! Converts each text as its place in the document allows, and copies the markup around it.

use alloc::vec::Vec;

use super::{
    escape::{Converted, NAME_REPLACEMENT, Tail},
    scanner::{Context, Step},
};
use crate::{
    Action, Charset, Ncr, Normalize, OnUnmappable, Options, Problem, ProblemKind, UTF_8, UTF_16BE,
    detect::NEUTRAL,
    records::{
        ledger::{Error, Ledger, Place},
        output::Output,
        pipeline::{self, Ends, LineCounter, Routes},
        settings::Settings,
    },
};

pub(super) struct Writer<'a, 'file> {
    output: &'a mut Output<'file>,
    routes: RoutesByContext,
    target: &'static Charset,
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
    charset: &'static Charset,
    /// Where it starts in the file.
    offset: u64,
}

impl<'a, 'file> Writer<'a, 'file> {
    pub fn new(settings: &Settings, output: &'a mut Output<'file>) -> Self {
        let target = settings.target;
        let written_charset = if target.is_unicode() { &UTF_8 } else { target };
        Self {
            output,
            routes: RoutesByContext::new(settings, written_charset),
            target,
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

    /// Whether the next step goes on with the text of the latest.
    pub fn is_within_text(&self) -> bool {
        self.unfinished.is_some()
    }

    /// The place of the next text, which is read in `charset`.
    pub fn place(&self, charset: &'static Charset) -> Place<'static> {
        Place {
            line: Some(self.lines.line()),
            charset: Some(charset),
            ..Place::default()
        }
    }

    /// XML requires one of UTF-16.
    pub fn write_byte_order_mark(&mut self) -> Result<(), Error> {
        if self.target == self.written_charset {
            return Ok(());
        }
        self.write("\u{FEFF}".as_bytes())
    }

    /// Whether the text of the step at the start of `input` is the same in the output.
    #[inline]
    pub fn can_copy(&self, step: Step, input: &[u8], source: &Charset) -> bool {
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
    pub fn copy(&mut self, ascii: &[u8]) -> Result<(), Error> {
        self.lines.count(ascii);
        self.write(ascii)
    }

    /// Writes the text of the step at the start of `input`, which is at `offset` in the file.
    pub fn convert(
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
        self.converted.clear();
        let mut converted = self.routes.convert(text, piece, ends, &mut self.converted);
        for problem in converted.problems.iter_mut() {
            let end = text.offset + problem.offset + u64::from(problem.len);
            if reference_offset == Some(end) {
                *problem = before_reference(problem.clone());
            }
            *problem = in_context(problem.clone(), text.context);
        }
        converted.report(ledger, text.offset, place, &mut self.lines)?;

        let mut escaped = core::mem::take(&mut self.escaped);
        let unescaped = Converted {
            bytes: converted.bytes,
            decoded: converted.text,
            charset: self.written_charset,
            context: text.context,
        };
        unescaped.escape(self.tail, &mut escaped);
        self.write(&escaped)?;
        escaped.clear();
        self.escaped = escaped;
        Ok(())
    }

    /// Writes whole characters in [`Self::written_charset`].
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.tail.follow(bytes);
        let out = &mut self.output.buffer;
        if self.target == self.written_charset {
            out.extend_from_slice(bytes);
        } else {
            let to_bytes = if self.target == &UTF_16BE {
                u16::to_be_bytes
            } else {
                u16::to_le_bytes
            };
            let units = bytes
                .utf8_chunks()
                .flat_map(|chunk| chunk.valid().encode_utf16());
            out.extend(units.flat_map(to_bytes));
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

/// Routes for each way of dealing with what the target lacks.
struct RoutesByContext {
    /// Writes references.
    text: Routes,
    /// Writes substitutes.
    cdata: Routes,
    /// Writes `?`, since a substitute could be the `--` that ends a comment.
    literal: Routes,
    /// These two do so too. Names must stay as they are, so Unicode keeps the form that it has.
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
        let in_cdata = chosen.filter(|&chosen| chosen != OnUnmappable::Ncr);
        let in_literals = chosen.filter(|&chosen| chosen == OnUnmappable::Stop);
        let in_literals = in_literals.unwrap_or(OnUnmappable::Replace);
        let for_names = options.without_non_sort();
        let routes = |options: Options, on_unmappable| {
            Routes::new(&Settings {
                target,
                options: options.on_unmappable(on_unmappable),
                ..*settings
            })
        };
        Self {
            text: routes(options, chosen.unwrap_or(OnUnmappable::Ncr)),
            cdata: routes(options, in_cdata.unwrap_or(OnUnmappable::Substitute)),
            literal: routes(options, in_literals),
            unicode_name: routes(for_names.normalize(Normalize::None), in_literals),
            legacy_name: routes(for_names.normalize(Normalize::Nfc), in_literals),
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
