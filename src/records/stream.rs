//! Text on its way through a converter, a piece at a time.

use alloc::vec::Vec;

use super::{Conversion, Error};
use crate::{Charset, Converter, Problem, UTF_8, detect::twice};

/// How much text is converted between two looks at the problems and the output.
pub(super) const PIECE: usize = 32 * 1024;

/// A converter, and the problems of the piece that it converted last.
pub(super) struct Stream {
    pub charset: &'static Charset,
    pub converter: Converter,
    /// By their place in the text. One that stopped the converter is the last.
    pub problems: Vec<Problem>,
    /// How much input and text came before that piece.
    read: u64,
    pub text_before: u64,
}

impl Stream {
    pub fn new(charset: &'static Charset, job: &Conversion) -> Self {
        Self {
            charset,
            converter: Converter::new(charset, job.to, job.options),
            problems: Vec::new(),
            read: 0,
            text_before: 0,
        }
    }

    /// Converts a piece, and leaves its problems to the caller.
    #[inline]
    pub fn convert(&mut self, piece: &[u8], last: bool, out: &mut Vec<u8>) {
        self.text_before = self.converter.decoder().engine.written;
        let result = self
            .converter
            .convert(piece, last, out, |problem| self.problems.push(problem));
        if self.charset == &UTF_8 {
            let (found, end) = (
                self.problems.len(),
                result.as_ref().err().map_or(u64::MAX, |error| error.offset),
            );
            twice::find(piece, |problem| {
                let (offset, text_offset) = (
                    problem.offset + self.read,
                    problem.text_offset + self.text_before,
                );
                self.problems.extend((offset < end).then_some(Problem {
                    offset,
                    text_offset,
                    ..problem
                }));
            });
            if self.problems.len() > found {
                self.problems.sort_by_key(|problem| problem.offset);
            }
        }
        self.read = if last || result.is_err() {
            0
        } else {
            self.read + piece.len() as u64
        };
        if let Err(problem) = result {
            self.problems.push(problem);
        }
    }

    /// Abandons the stream, so that the next piece starts a new one.
    pub fn abandon(&mut self) {
        self.convert(b"", true, &mut Vec::new());
        self.problems.clear();
    }

    /// Hands each problem to `each`, with the text around it. `appended` is the piece's output.
    pub fn drain(
        &mut self,
        appended: &[u8],
        mut each: impl FnMut(Problem, (&[u8], usize)) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let text = self.converter.latest_text(appended);
        self.problems.drain(..).try_for_each(|problem| {
            let at = problem.text_offset.saturating_sub(self.text_before) as usize;
            each(problem, (text, at.min(text.len())))
        })
    }
}
