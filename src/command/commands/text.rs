//! Reading files as Unicode text, for `fold`, and what `check` shares with that.

use std::io::{self, Write};

use crate::{
    Options, UTF_8,
    command::{
        args::{FormatFlag, Inputs},
        failure::{Failure, Outcome, STDOUT, Status},
        files::Input,
        hints::Hints,
        messages::Messages,
    },
    records::{Conversion, Event, FileId},
};

/// A part of one file's text.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    /// In NFC, and never cut between a letter and its marks.
    pub text: &'a str,
    /// Whether the file ends here.
    pub is_last: bool,
}

/// Decodes all inputs, prints their problems, and hands the text to `each`. An error from `each`
/// is taken as a failed write to standard output.
pub fn read(
    inputs: &Inputs,
    format: &FormatFlag,
    options: Options,
    mut each: impl FnMut(Piece<'_>) -> io::Result<()>,
) -> Outcome {
    let conversion = Conversion::new(&UTF_8)
        .sources(inputs.from.charsets)
        .format(format.named())
        .options(options)
        .ignore_records();
    let mut messages = messages(inputs);
    let result = Input::all(&inputs.files)
        .iter()
        .try_for_each(|input| read_one(&conversion, input, &mut messages, &mut each));
    messages.print_hints_and_notes();
    messages.print_totals();
    result?;
    Ok(Status::lost_if(messages.has_losses()))
}

pub fn messages(inputs: &Inputs) -> Messages {
    // The only flag about charsets that these commands have is `-f`, so no long flag is suggested.
    let hints = Hints::new(inputs.from.charsets, &UTF_8, vec!["--"]);
    Messages::new(inputs.verbosity(), hints)
}

/// Refuses an input that standard output is redirected to.
pub fn refuse_own_output(input: &Input) -> Result<(), Failure> {
    if input.id().is_some_and(|id| Some(id) == FileId::of_stdout()) {
        let cause = "is also the output; write to another file";
        return Err(Failure::about(&input.name, cause));
    }
    Ok(())
}

fn read_one(
    conversion: &Conversion,
    input: &Input,
    messages: &mut Messages,
    each: &mut impl FnMut(Piece<'_>) -> io::Result<()>,
) -> Result<(), Failure> {
    refuse_own_output(input)?;
    let file = input.name.as_str();
    let output = TextWriter {
        write_text: |text: &str| {
            each(Piece {
                text,
                is_last: false,
            })
        },
    };
    messages.start_input();
    let mut observer = |event: &Event<'_>| messages.event(file, event);
    let summary = conversion
        .run(input.open()?, output, &mut observer)
        .map_err(|error| messages.failure(file, STDOUT, error))?;
    messages.finish_input(&summary);
    each(Piece {
        text: "",
        is_last: true,
    })?;
    Ok(())
}

/// Hands each write of UTF-8 to a function, as a string.
struct TextWriter<F> {
    write_text: F,
}

impl<F: FnMut(&str) -> io::Result<()>> Write for TextWriter<F> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let text = str::from_utf8(buf).map_err(io::Error::other)?;
        (self.write_text)(text)?;
        Ok(buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
