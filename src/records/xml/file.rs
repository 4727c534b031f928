//! Goes through an XML file: the declaration, the choice of charset, and then step by step.

use super::{
    scanner::{STEP_REACH, Scanner},
    source::{Declared, doubt_if_mixed},
    writer::Writer,
};
use crate::{
    Charset, UTF_8,
    detect::{Evidence, Verdict},
    records::{
        formats::Format,
        input::{CHUNK, Input},
        job::{Job, Mode},
        ledger::{Error, Place},
        lines::Sample,
        verdicts::{self, Finding},
        xml_declaration::{Declaration, Malformed, encoding_name},
    },
};

/// Converts the input, which stands after any byte-order mark. `marked` is the form of Unicode
/// that the first bytes showed; UTF-16 comes as UTF-8.
pub(crate) fn convert(
    job: &mut Job<'_>,
    input: &mut Input<'_>,
    marked: Option<&'static Charset>,
) -> Result<(), Error> {
    let charset = job.settings.target;
    let format = Format::Xml;
    let name = encoding_name(charset).ok_or(Error::Unsupported { format, charset })?;
    let mut file = File::start(job, input, marked, name)?;
    while !input.fill(STEP_REACH)?.is_empty() {
        // The charset is chosen well ahead, so that it never changes between a letter and a mark.
        if input.offset() + 3 * STEP_REACH as u64 > file.settled_to {
            file.choose_charset(job, input)?;
        }
        let len = match job.settings.mode {
            Mode::Convert => file.convert_steps(job, input)?,
            Mode::Survey => input.window().len().min(STEP_REACH),
        };
        input.consume(len);
    }
    if file.settled_to != u64::MAX {
        file.choose_charset(job, input)?;
    }
    Ok(())
}

struct File {
    declared: Declared,
    /// Up to this offset the input is ASCII, or its charset is chosen.
    settled_to: u64,
    scanner: Scanner,
    writer: Writer,
}

impl File {
    /// Reads the declaration, and writes the new one. `name` is what XML calls the target.
    fn start(
        job: &mut Job<'_>,
        input: &mut Input<'_>,
        marked: Option<&'static Charset>,
        name: &str,
    ) -> Result<Self, Error> {
        let read = Declaration::read(input.fill(CHUNK)?);
        let is_malformed = read.is_err();
        let declaration = read.unwrap_or_else(|Malformed| Declaration::default());
        let declared = Declared::of(&declaration);
        let first_charset = match marked {
            Some(_) => &UTF_8,
            None => job.settings.source.unwrap_or(declared.presumed()),
        };
        let mut file = Self {
            declared,
            settled_to: 0,
            scanner: Scanner::new(),
            writer: Writer::new(&job.settings, first_charset),
        };

        file.writer.write_byte_order_mark(job)?;
        if is_malformed {
            let why = "the XML declaration is malformed, and stays as it is";
            let target = job.settings.target;
            job.ledger
                .note_undeclared(why, target, 0, Place::default())?;
        } else {
            file.writer.copy(job, &declaration.rewritten(name))?;
        }
        let len = declaration.len();
        input.consume(len);

        if let Some(marked) = marked {
            file.accept_mark(job, marked)?;
        } else if let (None, Some(doubt)) = (job.settings.source, file.declared.doubt()) {
            job.ledger.report(doubt, 0, Place::default())?;
        }
        Ok(file)
    }

    /// A byte-order mark counts for more than the declaration.
    fn accept_mark(&mut self, job: &mut Job<'_>, marked: &'static Charset) -> Result<(), Error> {
        self.settled_to = u64::MAX;
        let is_utf16 = |charset: &Charset| charset.is_unicode() && charset != &UTF_8;
        // `UTF-16` names both byte orders.
        let declared = match self.declared.charset() {
            Some(declared) if is_utf16(declared) && is_utf16(marked) => Some(marked),
            other => other,
        };
        let finding = Finding {
            verdict: Verdict::new(marked, Evidence::Signature),
            declared,
            sample: b"",
            offset: 0,
        };
        verdicts::accept(&job.settings, &mut job.ledger, finding, Place::default)?;
        Ok(())
    }

    /// Chooses the charset for the rest of the file, or finds how far it goes on as ASCII.
    fn choose_charset(&mut self, job: &mut Job<'_>, input: &mut Input<'_>) -> Result<(), Error> {
        if Sample::take(input)?.is_none() && !input.has_ended() {
            self.settled_to = input.offset() + input.window().len() as u64;
            return Ok(());
        }
        self.settled_to = u64::MAX;
        let sample = Sample::of_window(input);
        let verdict = self.declared.judge(job.settings.source, sample.bytes);
        let is_ascii = verdict.evidence == Evidence::Ascii;
        // A file that names no charset has declared UTF-8, if that is worth a note.
        let implied = (!is_ascii && verdict.charset != Some(&UTF_8)).then_some(&UTF_8);
        let declared = match self.declared {
            Declared::Nothing => implied,
            _ => self.declared.charset(),
        };
        let finding = Finding {
            verdict,
            declared,
            sample: sample.bytes,
            offset: if is_ascii { 0 } else { sample.offset },
        };
        let accepted = verdicts::accept(&job.settings, &mut job.ledger, finding, Place::default)?;
        let Some(charset) = accepted else {
            return Ok(());
        };
        if job.settings.source.is_none()
            && let Some(doubt) = doubt_if_mixed(sample.bytes, charset)
        {
            job.ledger.report(doubt, sample.offset, Place::default())?;
        }
        self.writer.set_source(job, charset)
    }

    /// Converts the start of the window, and returns how many bytes that was.
    fn convert_steps(&mut self, job: &mut Job<'_>, input: &Input<'_>) -> Result<usize, Error> {
        let window = input.window();
        let has_reach = |position: usize| {
            let left = window.len() - position;
            left >= STEP_REACH || left > 0 && input.has_ended()
        };
        // Steps that need no conversion are gathered, and copied in one go.
        let mut written = 0;
        let mut position = 0;
        while position < STEP_REACH && has_reach(position) {
            let rest = &window[position..];
            let step = self.scanner.step(rest, self.writer.source());
            if !self.writer.can_copy(step, rest) {
                self.writer.copy(job, &window[written..position])?;
                self.writer
                    .convert(job, step, rest, input.offset() + position as u64)?;
                written = position + step.text_len;
            }
            position += step.len();
        }
        self.writer.copy(job, &window[written..position])?;
        Ok(position)
    }
}
