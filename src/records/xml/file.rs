//! Goes through an XML file: the declaration, the choice of charset, and then step by step.

use super::{
    scanner::{Context, STEP_REACH, Scanner, Step},
    source::Declared,
    writer::Writer,
};
use crate::{
    Charset, UTF_8, detect,
    records::{
        formats::Format,
        input::{CHUNK, Input},
        ledger::{Error, Ledger, Place},
        output::Output,
        pipeline::{Exception, Sampler},
        settings::{Mode, Settings},
        xml_declaration::{Declaration, Malformed, encoding_name},
    },
};

/// Converts the input, which stands after any byte-order mark. `marked` is the form of Unicode
/// that the first bytes showed; UTF-16 comes as UTF-8.
pub(crate) fn convert(
    settings: &Settings,
    marked: Option<&'static Charset>,
    input: &mut Input<'_>,
    output: &mut Output<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let mut writer = Writer::new(settings, output);
    let declared = convert_declaration(settings.target, input, &mut writer, ledger)?;
    let mut file = File {
        sampler: Sampler::new(settings, declared.heading()),
        scanner: Scanner::new(),
        writer,
    };
    if let Some(marked) = marked {
        file.sampler.heed_signature(marked, &UTF_8, ledger)?;
    } else if let (None, Some(doubt)) = (settings.source, declared.doubt()) {
        ledger.report(doubt, 0, Place::default())?;
    }
    while !input.fill(STEP_REACH)?.is_empty() {
        // The charset is chosen well ahead, so that it never changes between a letter and a mark.
        file.sampler.advance(input, 3 * STEP_REACH, ledger)?;
        let len = match settings.mode {
            Mode::Convert => file.convert_steps(input, ledger)?,
            Mode::Survey => input.window().len().min(STEP_REACH),
        };
        input.consume(len);
    }
    file.sampler.finish(ledger)
}

/// Reads the declaration, and writes one for `target`.
fn convert_declaration(
    target: &'static Charset,
    input: &mut Input<'_>,
    writer: &mut Writer<'_, '_>,
    ledger: &mut Ledger<'_>,
) -> Result<Declared, Error> {
    let name = encoding_name(target).ok_or(Error::Unsupported {
        format: Format::Xml,
        charset: target,
    })?;
    writer.write_byte_order_mark()?;
    let declaration = match Declaration::read(input.fill(CHUNK)?) {
        Ok(declaration) => declaration,
        Err(Malformed) => {
            let why = "the XML declaration is malformed, and stays as it is";
            ledger.note_undeclared(why, target, 0, Place::default())?;
            return Ok(Declared::Nothing);
        }
    };
    writer.copy(&declaration.rewritten(name))?;
    let declared = Declared::of(&declaration);
    let len = declaration.len();
    input.consume(len);
    Ok(declared)
}

struct File<'a, 'file> {
    sampler: Sampler,
    scanner: Scanner,
    writer: Writer<'a, 'file>,
}

impl File<'_, '_> {
    /// Converts the start of the window, and returns how many bytes that was.
    fn convert_steps(
        &mut self,
        input: &Input<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<usize, Error> {
        let window = input.window();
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
            if !self.writer.can_copy(step, rest, usual) {
                self.writer.copy(&window[written..position])?;
                let offset = input.offset() + position as u64;
                let mut charset = usual;
                if let Some(exception) = self.judge(step, input, position) {
                    charset = exception.charset;
                    let place = self.writer.place(charset);
                    ledger.report(exception.problem, offset, place)?;
                }
                self.writer.convert(step, rest, charset, offset, ledger)?;
                written = position + step.text_len;
            }
            position += step.len();
        }
        self.writer.copy(&window[written..position])?;
        Ok(position)
    }

    /// Judges the text of the step at `position` in the window. A name is in the file's charset.
    fn judge(&mut self, step: Step, input: &Input<'_>, position: usize) -> Option<Exception> {
        if step.context == Context::Name {
            return None;
        }
        let end = position + step.text_len;
        let mut text = &input.window()[position..end];
        // A long text comes in pieces, which may cut a character of UTF-8 at either end.
        if self.writer.is_within_text() {
            let is_continuation = |byte: &&u8| matches!(byte, 0x80..=0xBF);
            text = &text[text.iter().take(3).take_while(is_continuation).count()..];
        }
        if !step.is_last {
            text = detect::whole_characters(text);
        }
        self.sampler.judge(text, input, end)
    }
}
