//! The streaming decoder: it carries the end of one piece of input over to the next.

use alloc::{string::String, vec::Vec};
use core::fmt;

use super::engine::Engine;
use crate::{
    Charset, Options, Problem,
    engine::carry::Carry,
    engine::cluster::{State, shifts::Shifts},
};

/// Decodes a stream piece by piece. The result is the same wherever the pieces are cut.
///
/// ```
/// use bibcodec::{Decoder, MAB2, Options};
///
/// let mut decoder = Decoder::new(&MAB2, Options::new());
/// let mut text = String::new();
/// let mut problems = Vec::new();
/// decoder.decode(b"M\xC9", false, &mut text, |problem| problems.push(problem))?;
/// decoder.decode(b"uller", true, &mut text, |problem| problems.push(problem))?;
/// assert_eq!(text, "Müller");
/// assert_eq!(problems.len(), 0);
/// # Ok::<(), bibcodec::Problem>(())
/// ```
#[derive(Clone)]
pub struct Decoder {
    pub(in crate::engine) engine: Engine,
    /// The end of the last piece, if it could not be decoded without the next.
    pub(in crate::engine) carry: Carry,
    /// The sets in which the previous stream ended.
    pub(in crate::engine) final_shifts: Shifts,
}

/// What a [`Decoder`] remembers of the input that it has settled, such as the designated sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DecoderState(State);

impl Decoder {
    /// A decoder at the start of a stream. It allocates nothing until it must.
    #[inline]
    pub fn new(charset: &'static Charset, options: Options) -> Self {
        Self {
            engine: Engine::new(charset, options),
            final_shifts: Shifts::DEFAULT,
            carry: Carry::default(),
        }
    }

    /// Appends the text of `input` to `out`, and hands each loss and note to `report`.
    ///
    /// The end of a piece is held back if the next could change it, so the final call must say
    /// `last`. After that call, or after an error, the decoder is ready for a new stream.
    ///
    /// # Errors
    ///
    /// The problem at which the options say to stop. `out` then holds the text before it.
    #[inline]
    pub fn decode(
        &mut self,
        input: &[u8],
        last: bool,
        out: &mut String,
        mut report: impl FnMut(Problem),
    ) -> Result<(), Problem> {
        // SAFETY: the engine appends only ASCII from plain runs and the UTF-8 of whole characters,
        // takes back only what it appended, and calls `report` only between characters.
        #[allow(unsafe_code)]
        let out = unsafe { out.as_mut_vec() };
        self.decode_to_bytes(input, last, out, &mut report)
    }

    /// [`Decoder::decode`], with the UTF-8 appended to a vector of bytes.
    #[inline]
    pub(crate) fn decode_to_bytes(
        &mut self,
        input: &[u8],
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let result = self.feed(input, last, out, report);
        if last || result.is_err() {
            self.reset();
        }
        result
    }

    /// Decodes one piece, and leaves it to the caller to [`reset`](Decoder::reset) after the last
    /// piece or an error.
    pub(crate) fn feed(
        &mut self,
        input: &[u8],
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        self.carry.feed(input, last, |input, offset, last| {
            self.engine.convert(input, offset, last, out, report)
        })
    }

    /// Starts a new stream.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.final_shifts = self.engine.state.shifts;
        self.resume(DecoderState(self.engine.reader.start()));
    }

    /// The bytes that are held back, and the state before them.
    pub fn state(&self) -> (&[u8], DecoderState) {
        (&self.carry.bytes, DecoderState(self.engine.state))
    }

    /// Starts a new stream in a state that a decoder of the same charset was in. Feeding it the
    /// bytes that were held back then continues where that one stood. Offsets count from here.
    #[inline]
    pub fn resume(&mut self, state: DecoderState) {
        self.engine.state = state.0;
        self.engine.written = 0;
        self.carry.reset();
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("charset", self.engine.charset)
            .field("options", &self.engine.options)
            .finish_non_exhaustive()
    }
}
