//! Opens a file, recognises what it holds, and hands it to the code for that.

use alloc::{borrow::Cow, boxed::Box, format, vec::Vec};
use std::io::Read;

use super::{
    formats::{Format, NamedSyntax, RecordFormat, RecordSyntax},
    gedcom,
    input::{CHUNK, Input, Signature, not_text},
    ledger::{Error, Ledger, Place, Summary},
    output::Output,
    pipeline::{self, Joint, Progress, Run},
    settings::Settings,
    syntax::OutputPart,
    text,
    view::Family,
    xml,
};
use crate::{Action, Charset, Options, Problem, ProblemKind, UTF_8};

/// What a file holds.
#[derive(Clone, Copy)]
enum Container {
    Text,
    Gedcom,
    Xml,
    Records(RecordFormat),
}

/// With a `joint`, the output goes on from earlier inputs, and is left open.
pub(super) fn convert(
    settings: &Settings,
    mut joint: Option<&mut Joint>,
    source: Box<dyn Read + '_>,
    output: Output<'_>,
    mut ledger: Ledger<'_>,
) -> Result<Summary, Error> {
    let mut input = Input::open(source)?;
    match start(
        settings,
        joint.as_deref_mut(),
        &mut input,
        output,
        &mut ledger,
    )? {
        Some(mut run) => {
            let stepped = run.step(&mut input, &mut ledger);
            end(&mut *run, stepped, joint, &mut input, &mut ledger)?;
        }
        None => report_gzip_damage(&mut ledger, &mut input)?,
    }
    Ok(ledger.into_summary())
}

/// Ends a run after its last step, which may have failed.
pub(super) fn end(
    run: &mut dyn Run<'_>,
    stepped: Result<Progress, Error>,
    joint: Option<&mut Joint>,
    input: &mut Input<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let released = ledger.release_as_held();
    let closed = run.close(joint, input, ledger);
    let result = stepped
        .and(released)
        .and(closed)
        .and_then(|()| report_gzip_damage(ledger, input));
    if let Some(shelf) = ledger.shelf() {
        shelf.close();
    }
    if !matches!(result, Err(Error::Write(_))) {
        run.output().finish()?;
    }
    result
}

fn report_gzip_damage(ledger: &mut Ledger<'_>, input: &mut Input<'_>) -> Result<(), Error> {
    let mut losses = input.take_gzip_damage().losses();
    losses.try_for_each(|loss| ledger.report(loss, input.offset(), Place::default()))
}

/// Recognises the file, and readies its conversion. `None` if it adds nothing to the joint output.
pub(super) fn start<'a>(
    settings: &Settings,
    mut joint: Option<&mut Joint>,
    input: &mut Input<'_>,
    mut output: Output<'a>,
    ledger: &mut Ledger<'_>,
) -> Result<Option<Box<dyn Run<'a> + 'a>>, Error> {
    let source = settings.source;
    skip_stray_lines(settings, input, ledger)?;
    let head = input.head(CHUNK)?;
    if joint.is_some() && head.is_empty() && settings.to_format.is_none() {
        return Ok(None);
    }
    if settings.format != Some(Format::Text) {
        not_text::refuse_known_kinds(head)?;
    }
    let signature = signature_of(head).filter(|signature| is_believed(signature, source));
    let mark_len = signature.map_or(0, |signature| signature.len);
    let utf16 = signature
        .map(|signature| signature.charset)
        .or(source)
        .filter(|charset| charset.is_unicode() && *charset != &UTF_8);

    let content = as_bytes(&head[mark_len..], utf16);
    let mut container = Container::recognise(&content, settings.format);
    if settings.format.is_none() && (settings.to_format.is_some() || joint.is_some()) {
        container = container.or_empty_list(&content, target_family(settings));
    }
    let marked = signature.map(|signature| signature.charset);
    let mut container = container.admit(settings, head, marked)?;
    if let Container::Records(records) = &mut container {
        *records = records.with_dialect_of(&content);
    }
    ledger.set_format(container.format());
    container.check_output(settings)?;
    let mut settings = *settings;
    // A decision may settle a loss, so it is the ledger that stops at one.
    settings.options.strict &= ledger.desk().is_none();
    if let Some(joint) = &mut joint {
        settings.part = if joint.has_input() {
            OutputPart::Middle
        } else {
            OutputPart::First
        };
        container.join(&settings, joint, &mut output)?;
    }
    let settings = &settings;

    let run = match container {
        Container::Text => {
            let marked = start_text(source, signature, input, ledger)?;
            text::start(settings, marked, output, ledger)
        }
        Container::Xml => {
            let marked = start_xml(source, signature, utf16, input, ledger)?;
            xml::start(settings, marked, input, output, ledger)
        }
        Container::Gedcom => {
            start_after_mark(input, mark_len, utf16);
            gedcom::start(settings, utf16, input, output, ledger)
        }
        Container::Records(format) => {
            start_after_mark(input, mark_len, utf16);
            pipeline::start_records(settings, format, utf16, joint, input, output, ledger)
        }
    };
    run.map(Some)
}

/// The family of the syntax that the caller has named for the output, or else MARC.
fn target_family(settings: &Settings) -> Family {
    let syntax = settings.to_format.map(NamedSyntax::of);
    syntax.map_or(Family::Marc, |syntax| syntax.rules.family())
}

/// How many bytes may stand above the header of XML or GEDCOM.
const MAX_STRAY: usize = 2048;

/// Passes over a server's warning or the like above a header, for which neither format has a place.
/// Prose that only quotes such a file goes on after it, and is left alone.
fn skip_stray_lines(
    settings: &Settings,
    input: &mut Input<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let head = input.head(CHUNK)?;
    let is_open = |format| settings.format.is_none_or(|named| named == format);
    let may_end_with = |end: &[u8]| head.len() == CHUNK || head.trim_ascii_end().ends_with(end);
    let holds_records = |rest: &[u8]| {
        let format = RecordFormat::recognise(rest).map(|records| records.name());
        format.is_some_and(|format| format.is_xml() && is_open(format))
    };
    let starts_file = |&start: &usize| match &head[start..] {
        rest @ [b'0', ..] => {
            is_open(Format::Gedcom) && gedcom::starts_with_header(rest) && may_end_with(b"TRLR")
        }
        rest if rest.starts_with(b"<?xml ") => {
            settings.format.is_none_or(Format::is_xml) && may_end_with(b">")
        }
        rest @ [b'<', ..] => {
            xml::declaration::starts_like_xml(rest) && may_end_with(b">") && holds_records(rest)
        }
        _ => false,
    };
    let line_ends = memchr::memchr_iter(b'\n', &head[..head.len().min(MAX_STRAY)]);
    let Some(len) = line_ends.map(|end| end + 1).find(starts_file) else {
        return Ok(());
    };
    let content = &head[Signature::of(head).map_or(0, |signature| signature.len)..];
    let is_something_else = match Container::recognise(content, None) {
        Container::Text => not_text::refuse_known_kinds(head).is_err(),
        // A declaration that is damaged reaches on to the end of the file.
        Container::Xml => xml::declaration::Declaration::read(content).is_ok(),
        Container::Gedcom | Container::Records(_) => true,
    };
    let is_read_as_text = settings.ignores_records
        || settings.reads_only_records
            && !matches!(
                Container::recognise(&head[len..], None),
                Container::Records(_)
            );
    if is_something_else || is_read_as_text || head[..len].trim_ascii().is_empty() {
        return Ok(());
    }
    let detail = format!(
        "\"{}\" stands above the header",
        xml::token::shown(head[..len].trim_ascii())
    );
    let problem = Problem::new(ProblemKind::Malformed, Action::Skipped, 0).with_detail(detail);
    ledger.report(problem, 0, Place::default())?;
    ledger.consume(input, len);
    Ok(())
}

/// What the first bytes show, or else the form of UTF-16 in which they are words.
fn signature_of(head: &[u8]) -> Option<Signature> {
    Signature::of(head).or_else(|| {
        let charset = not_text::unmarked_utf16(head)?;
        let holds_records = RecordFormat::recognise(head).is_some();
        (!holds_records).then_some(Signature { charset, len: 0 })
    })
}

/// Zero bytes alone are too weak a sign to set a charset aside that the caller named.
fn is_believed(signature: &Signature, source: Option<&Charset>) -> bool {
    signature.len > 0 || source.is_none_or(|source| source == &UTF_8)
}

/// The start of a file with its ASCII as single bytes, as the recognisers expect it.
fn as_bytes<'a>(head: &'a [u8], utf16: Option<&'static Charset>) -> Cow<'a, [u8]> {
    let Some(utf16) = utf16 else {
        return head.into();
    };
    let converted = crate::convert(utf16, &UTF_8, head, Options::new());
    converted.map_or(Cow::default(), |(bytes, _)| bytes.into())
}

fn start_after_mark(input: &mut Input<'_>, mark_len: usize, utf16: Option<&'static Charset>) {
    input.consume(mark_len);
    if let Some(utf16) = utf16 {
        input.decode_utf16(utf16);
    }
}

impl Container {
    fn recognise(head: &[u8], named: Option<Format>) -> Self {
        let records = match named {
            Some(Format::Gedcom) => return Self::Gedcom,
            Some(Format::Xml) => return Self::Xml,
            Some(format) => RecordFormat::named(format, head),
            None if gedcom::starts_with_header(head) => return Self::Gedcom,
            None if xml::declaration::starts_like_xml(head) => {
                let records = RecordFormat::recognise(head);
                let records = records.filter(|records| records.name().is_xml());
                return records.map_or(Self::Xml, Self::Records);
            }
            None => RecordFormat::recognise(head),
        };
        records.map_or(Self::Text, Self::Records)
    }

    /// Where records are expected, `[]` or a page of OAI-PMH without any is an empty list of them.
    fn or_empty_list(self, head: &[u8], family: Family) -> Self {
        match self {
            Self::Text | Self::Xml => {
                RecordFormat::recognise_empty(head, family).map_or(self, Self::Records)
            }
            Self::Gedcom | Self::Records(_) => self,
        }
    }

    /// Has the file go on in an output that may have others.
    fn join(
        self,
        settings: &Settings,
        joint: &mut Joint,
        output: &mut Output<'_>,
    ) -> Result<(), Error> {
        let syntax = match self {
            Self::Records(records) => Some(records.syntax),
            Self::Text | Self::Gedcom | Self::Xml => None,
        };
        joint.admit(self.format(), syntax, settings.to_format.is_some())?;
        if matches!(self, Self::Gedcom) && settings.target.is_ascii_based() {
            output.buffer.extend(joint.tail.missing_line_ends(1));
        }
        Ok(())
    }

    /// What the file is read as. Only one without a container is refused for its control codes.
    fn admit(
        self,
        settings: &Settings,
        head: &[u8],
        marked: Option<&'static Charset>,
    ) -> Result<Self, Error> {
        match self {
            // An empty file has no records in any syntax.
            Self::Text if head.trim_ascii().is_empty() && settings.to_format.is_some() => {
                let syntax = match target_family(settings) {
                    Family::Marc => RecordSyntax::Iso2709,
                    Family::Mab2 => RecordSyntax::Mab2Tape,
                    Family::Pica => RecordSyntax::PicaPlain,
                };
                let records = RecordFormat::in_usual_dialect(NamedSyntax::of(syntax));
                Ok(records.map_or(self, Self::Records))
            }
            Self::Text if settings.format.is_none() => {
                not_text::refuse_control_codes(head, marked.or(settings.source))?;
                Ok(self)
            }
            Self::Records(_) if settings.ignores_records && self.format().is_xml() => Ok(Self::Xml),
            Self::Gedcom if settings.reads_only_records => Ok(Self::Text),
            Self::Gedcom | Self::Records(_) if settings.ignores_records => Ok(Self::Text),
            _ => Ok(self),
        }
    }

    fn format(self) -> Format {
        match self {
            Self::Text => Format::Text,
            Self::Gedcom => Format::Gedcom,
            Self::Xml => Format::Xml,
            Self::Records(records) => records.name(),
        }
    }

    /// Records stay in their family, and a container's delimiters and numbers must exist in the target.
    fn check_output(self, settings: &Settings) -> Result<(), Error> {
        if let Some(wanted) = settings.to_format {
            let syntaxes = match self {
                Self::Records(records) => records.target_syntaxes(),
                Self::Text | Self::Gedcom | Self::Xml => Vec::new(),
            };
            if !syntaxes.contains(&wanted) {
                let format = match self {
                    Self::Records(records) if records.dialect.format == Format::Mab2 => {
                        Format::Mab2
                    }
                    _ => self.format(),
                };
                return Err(Error::NoOtherSyntax { format, syntaxes });
            }
        }
        let target = settings.target;
        let is_supported = match self {
            Self::Text => true,
            // These ask for more, and see to that themselves.
            Self::Xml | Self::Records(_) => true,
            Self::Gedcom => target.is_ascii_based() || target.is_unicode(),
        };
        if is_supported {
            return Ok(());
        }
        Err(Error::Unsupported {
            format: self.format(),
            charset: target,
        })
    }
}

/// Settles whether a byte-order mark or the charset that the caller named counts, and goes past the
/// mark. Returns its charset if it is the mark that counts.
fn start_text(
    source: Option<&'static Charset>,
    signature: Option<Signature>,
    input: &mut Input<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<Option<&'static Charset>, Error> {
    let Some(signature) = signature else {
        return Ok(None);
    };
    let Some(source) = source.filter(|source| !source.is_unicode()) else {
        input.consume(signature.len);
        return Ok(Some(signature.charset));
    };
    // A charset such as PICA's protypes is written in Unicode text, so the mark is true.
    if source.codec.has_protypes() {
        let utf16 = Some(signature.charset).filter(|&charset| charset != &UTF_8);
        start_after_mark(input, signature.len, utf16);
    } else {
        overrule_mark(ledger, input, signature, source)?;
    }
    Ok(None)
}

/// Like [`start_text`], for XML. That is read as UTF-8 if it is UTF-16.
fn start_xml(
    source: Option<&'static Charset>,
    signature: Option<Signature>,
    utf16: Option<&'static Charset>,
    input: &mut Input<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<Option<&'static Charset>, Error> {
    let named = source.filter(|source| !source.is_unicode());
    if let Some(charset) = named.filter(|source| !source.is_ascii_based()) {
        let format = Format::Xml;
        return Err(Error::Unsupported { format, charset });
    }
    let mut marked = utf16.or(signature.map(|signature| signature.charset));
    match (signature, named) {
        (Some(signature), Some(source)) if utf16.is_none() && !source.codec.has_protypes() => {
            overrule_mark(ledger, input, signature, source)?;
        }
        _ => start_after_mark(input, signature.map_or(0, |signature| signature.len), utf16),
    }
    // A named charset can be in UTF-16 only if it is written in Unicode text, as protypes are.
    if named.is_some_and(|source| utf16.is_none() || source.codec.has_protypes()) {
        marked = None;
    }
    Ok(marked)
}

/// Notes a byte-order mark before text that the caller says is in a legacy charset.
fn overrule_mark(
    ledger: &mut Ledger<'_>,
    input: &mut Input<'_>,
    signature: Signature,
    source: &Charset,
) -> Result<(), Error> {
    let marked = signature.charset;
    let detail = format!("is the byte-order mark of {marked}, but the text is read as {source}");
    let problem = Problem::note(ProblemKind::LooksLikeUtf8, 0)
        .with_bytes(&input.window()[..signature.len])
        .with_detail(detail);
    ledger.report(problem, 0, Place::default())?;
    // The two bytes of UTF-16's mark could be text; the three of UTF-8's never are.
    if marked == &UTF_8 {
        input.consume(signature.len);
    }
    Ok(())
}
