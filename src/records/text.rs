//! Files without a container.

use super::{
    Error,
    event::Place,
    input::Input,
    run::Run,
    stream::{PIECE, Stream},
};
use crate::{
    Charset, UTF_8,
    detect::{self, Evidence, NEUTRAL, Verdict},
};

/// How much text is looked at to tell its charset.
pub(super) const WINDOW: usize = 1 << 20;

/// The window from its start to well past the first byte that can tell charsets apart, and where
/// that byte stands. `None` if the next [`WINDOW`] bytes have none.
pub(super) fn sample<'a>(input: &'a mut Input<'_>) -> Result<Option<(&'a [u8], usize)>, Error> {
    let data = input.fill(WINDOW)?;
    let first = NEUTRAL.prefix_len(data);
    if first == data.len() {
        return Ok(None);
    }
    input.fill(first + WINDOW)?;
    let data = input.data();
    Ok(Some((
        if input.is_whole() {
            data
        } else {
            detect::whole_characters(data)
        },
        first,
    )))
}

/// Converts the rest of the input. `signed` is the charset that its first bytes showed.
pub(super) fn convert(
    run: &mut Run<'_>,
    input: &mut Input<'_>,
    signed: Option<&'static Charset>,
) -> Result<(), Error> {
    let mut text = Text {
        lines: Lines::default(),
        doubts: run.job.from.is_some(),
    };
    let given = run.job.from.map(|from| Verdict::new(from, Evidence::Given));
    let (verdict, first) = match signed
        .map(|charset| Verdict::new(charset, Evidence::Signature))
        .or(given)
    {
        Some(verdict) => (verdict, 0),
        None => loop {
            if let Some((sample, first)) = sample(input)? {
                break (detect::detect(sample, None), first);
            }
            if input.is_whole() {
                break (Verdict::new(&UTF_8, Evidence::Ascii), 0);
            }
            // ASCII so far. Its last line waits, or at least its last letter, which a mark may follow.
            let data = input.data();
            let len = memchr::memrchr2(b'\n', b'\r', data).map_or(data.len() - 1, |at| at + 1);
            text.convert(run, input, &UTF_8, len as u64)?;
        },
    };
    match run.accept(verdict, None, input.offset + first as u64, Place::default)? {
        Some(charset) => text.convert(run, input, charset, u64::MAX),
        None => Ok(()),
    }
}

struct Text {
    lines: Lines,
    /// Whether the text is yet to be held against the charset that the caller named.
    doubts: bool,
}

impl Text {
    /// Converts up to `limit` bytes as one stream.
    fn convert(
        &mut self,
        run: &mut Run<'_>,
        input: &mut Input<'_>,
        charset: &'static Charset,
        mut limit: u64,
    ) -> Result<(), Error> {
        let (mut stream, base) = (Stream::new(charset, run.job), input.offset);
        let mut out = core::mem::take(&mut run.out);
        loop {
            let available = input.fill(PIECE)?.len();
            let piece = &input.data()[..available
                .min(PIECE)
                .min(limit.try_into().unwrap_or(usize::MAX))];
            limit -= piece.len() as u64;
            let last = limit == 0 || input.is_whole() && piece.len() == available;
            let (len, start) = (piece.len(), out.len());
            stream.convert(piece, last, &mut out);
            let mut result = Ok(());
            if self.doubts && !piece.is_ascii() {
                self.doubts = false;
                let sample = if input.is_whole() {
                    input.data()
                } else {
                    detect::whole_characters(input.data())
                };
                result = run.doubt_given(
                    charset,
                    sample,
                    input.offset + NEUTRAL.prefix_len(sample) as u64,
                    Place::default,
                );
            }
            result = result.and_then(|()| self.report(run, &mut stream, &out[start..], base));
            run.out = out;
            result?;
            run.drain()?;
            input.consume(len);
            if last {
                return Ok(());
            }
            out = core::mem::take(&mut run.out);
        }
    }

    fn report(
        &mut self,
        run: &mut Run<'_>,
        stream: &mut Stream,
        appended: &[u8],
        base: u64,
    ) -> Result<(), Error> {
        let (charset, mut counted) = (Some(stream.charset), 0);
        stream.drain(appended, |problem, (text, at)| {
            self.lines.count(&text[counted..at.max(counted)]);
            counted = at.max(counted);

            run.report(
                problem,
                base,
                Place {
                    line: Some(self.lines.ended + 1),
                    charset,
                    text: (text, at),
                    ..Place::default()
                },
            )
        })?;
        self.lines
            .count(&stream.converter.latest_text(appended)[counted..]);
        Ok(())
    }
}

/// Counts line ends: LF, CR, or both in a row.
#[derive(Default)]
pub(super) struct Lines {
    pub ended: u64,
    after_return: bool,
}

impl Lines {
    pub fn count(&mut self, text: &[u8]) {
        let Some(&last) = text.last() else { return };
        let lone_returns = memchr::memchr_iter(b'\r', text)
            .filter(|at| text.get(at + 1) != Some(&b'\n'))
            .count();
        let counted_already = usize::from(self.after_return && text[0] == b'\n');
        self.ended +=
            (memchr::memchr_iter(b'\n', text).count() + lone_returns - counted_already) as u64;
        self.after_return = last == b'\r';
    }
}
