//! Reading files as Unicode text, for `fold` and `check`.

use std::io::{self, Write};

use bibcodec::{
    UTF_8,
    records::{Conversion, Event, Format},
};

use crate::{
    args::Inputs,
    failure::{Failure, Outcome, Status},
    files::{Identity, Input, STDOUT},
    messages::Messages,
};

/// Hands `each` the file's name, a piece of NFC that ends after a whole letter, and whether it is
/// the file's last piece. What `each` fails at is a write to standard output.
pub fn read(inputs: &Inputs, mut each: impl FnMut(&str, &str, bool) -> io::Result<()>) -> Outcome {
    let (conversion, mut messages) = (
        Conversion::new(&UTF_8)
            .source(inputs.from.0)
            .format(Format::Text),
        Messages::for_reading(inputs.quiet),
    );
    let result = Input::all(&inputs.files).iter().try_for_each(|input| {
        if input
            .identity()
            .is_some_and(|identity| Some(identity) == Identity::of_stdout())
        {
            return Err(Failure::about(
                &input.name,
                "is also the output; write to another file",
            ));
        }
        let pieces = Pieces(|text: &str| each(&input.name, text, false));
        let run = conversion.run(input.open()?, pieces, &mut |event: &Event<'_>| {
            messages.event(&input.name, event)
        });
        run.map_err(|error| Failure::converting(&input.name, STDOUT, error))?;
        Ok(each(&input.name, "", true)?)
    });
    messages.totals();
    result.map(|()| Status::lost_if(messages.has_losses()))
}

struct Pieces<F>(F);

impl<F: FnMut(&str) -> io::Result<()>> Write for Pieces<F> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0(str::from_utf8(buf).map_err(io::Error::other)?).map(|()| buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
