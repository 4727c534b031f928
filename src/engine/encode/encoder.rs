//! The streaming encoder: it joins the pieces of a stream, and picks the engine for its charset.

use alloc::vec::Vec;
use core::fmt;

use super::{engine::Engine, repertoire::Repertoire};
use crate::{Charset, Decoder, Options, Problem, UTF_8, charset::Codec, engine::carry::Carry};

/// Encodes a stream piece by piece. The result is the same wherever the pieces are cut.
///
/// ```
/// use bibcodec::{ANSEL, Encoder, Options};
///
/// let mut encoder = Encoder::new(&ANSEL, Options::new().strict());
/// let mut bytes = Vec::new();
/// encoder.encode("cafe", false, &mut bytes, drop)?;
/// encoder.encode("\u{301}", true, &mut bytes, drop)?;
/// assert_eq!(bytes, b"caf\xE2e");
/// # Ok::<(), bibcodec::Problem>(())
/// ```
#[derive(Clone)]
pub struct Encoder {
    charset: &'static Charset,
    inner: Inner,
}

#[derive(Clone)]
#[allow(
    clippy::large_enum_variant,
    reason = "a box would cost each short text an allocation"
)]
enum Inner {
    /// The target is not Unicode.
    Legacy {
        engine: Engine,
        /// The end of the previous piece, which could not be converted without the next.
        carry: Carry,
    },
    /// The target is Unicode. The text only needs normalizing, which a UTF-8 decoder does.
    Unicode(Decoder),
}

impl Encoder {
    /// An encoder at the start of a stream. It allocates nothing until it must.
    pub fn new(charset: &'static Charset, options: Options) -> Self {
        Self::for_source(charset, options, None)
    }

    /// An encoder for text that was decoded from `source`, if that is a legacy charset. A target
    /// can have substitutes that apply only to text from certain sources.
    pub(crate) fn for_source(
        charset: &'static Charset,
        options: Options,
        source: Option<&'static Charset>,
    ) -> Self {
        let find_substitute = Repertoire::substitute;
        Self::with(Repertoire {
            charset,
            options,
            source,
            find_substitute,
        })
    }

    /// An encoder for options that stop at the first loss, and so need no substitute.
    pub(crate) fn without_substitutes(charset: &'static Charset, options: Options) -> Self {
        Self::with(Repertoire {
            charset,
            options,
            source: None,
            find_substitute: |_, _, _, _| false,
        })
    }

    fn with(repertoire: Repertoire) -> Self {
        let Repertoire {
            charset, options, ..
        } = repertoire;
        let inner = if charset.is_unicode() {
            let mut decoder = Decoder::new(&UTF_8, options);
            decoder.engine.reader.notes_unicode = false;
            Inner::Unicode(decoder)
        } else {
            Inner::Legacy {
                engine: Engine::new(repertoire),
                carry: Carry::default(),
            }
        };
        Self { charset, inner }
    }

    /// Appends the bytes for `text` to `out`, and hands each loss and note to `report`.
    ///
    /// The last letter of a piece is held back, since the next may bring its marks, so the final
    /// call must say `last`. After that call, or after an error, the encoder is ready for a new
    /// stream.
    ///
    /// # Errors
    ///
    /// The problem at which the options say to stop. `out` then holds the bytes before it.
    pub fn encode(
        &mut self,
        text: &str,
        last: bool,
        out: &mut Vec<u8>,
        mut report: impl FnMut(Problem),
    ) -> Result<(), Problem> {
        self.encode_bytes(text.as_bytes(), last, out, &mut report)
    }

    /// Writes what is held back and returns to the default sets, so that `out` can stand alone,
    /// but does not end the stream: offsets go on, and text still cannot run together into a
    /// reference. A mark at the start of the next piece has no base.
    ///
    /// # Errors
    ///
    /// As for [`Encoder::encode`].
    pub fn flush(
        &mut self,
        out: &mut Vec<u8>,
        mut report: impl FnMut(Problem),
    ) -> Result<(), Problem> {
        let result = self.feed(b"", true, out, &mut report);
        result.inspect_err(|_| self.reset())
    }

    /// Like [`Encoder::encode`], for well-formed UTF-8 that may be cut inside a character.
    pub(crate) fn encode_bytes(
        &mut self,
        text: &[u8],
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let result = self.feed(text, last, out, report);
        if last || result.is_err() {
            self.reset();
        }
        result
    }

    /// Converts one piece. With `last` nothing is held back, but the stream is not reset.
    fn feed(
        &mut self,
        text: &[u8],
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        match &mut self.inner {
            Inner::Legacy { engine, carry } => {
                let result = carry.feed(text, last, |text, offset, last| {
                    engine.convert(text, offset, last, out, report)
                });
                if last || result.is_err() {
                    engine.return_to_default_sets(out);
                }
                result
            }
            Inner::Unicode(decoder) => {
                let Codec::Utf16 { big_endian } = self.charset.codec else {
                    return decoder.feed(text, last, out, report);
                };
                let mut normalized = Vec::new();
                let result = decoder.feed(text, last, &mut normalized, report);
                let units = str::from_utf8(&normalized)
                    .unwrap_or_default()
                    .encode_utf16();
                let to_bytes = if big_endian {
                    u16::to_be_bytes
                } else {
                    u16::to_le_bytes
                };
                out.extend(units.flat_map(to_bytes));
                result
            }
        }
    }

    fn reset(&mut self) {
        match &mut self.inner {
            Inner::Legacy { engine, carry } => {
                engine.reset();
                carry.reset();
            }
            Inner::Unicode(decoder) => decoder.reset(),
        }
    }

    /// Sets whether the first loss stops the stream.
    #[cfg(feature = "std")]
    pub(crate) fn set_strict(&mut self, strict: bool) {
        match &mut self.inner {
            Inner::Legacy { engine, .. } => engine.set_strict(strict),
            Inner::Unicode(decoder) => decoder.engine.options.strict = strict,
        }
    }

    /// Its engine, unless the target is Unicode.
    #[inline]
    pub(in crate::engine) fn engine(&self) -> Option<&Engine> {
        match &self.inner {
            Inner::Legacy { engine, .. } => Some(engine),
            Inner::Unicode(_) => None,
        }
    }

    /// How many bytes of text were taken in, but wait for the next piece to be converted.
    pub(crate) fn held(&self) -> usize {
        match &self.inner {
            Inner::Legacy { carry, .. } => carry.bytes.len(),
            Inner::Unicode(decoder) => decoder.state().0.len(),
        }
    }

    /// A bit for each graphic set that was switched to since the last call.
    #[cfg(feature = "files")]
    pub(crate) fn take_used_sets(&mut self) -> crate::tables::layout::SetBits {
        match &mut self.inner {
            Inner::Legacy { engine, .. } => engine.take_used_sets(),
            Inner::Unicode(_) => 0,
        }
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn set_backend(&mut self, backend: crate::scan::Backend) {
        match &mut self.inner {
            Inner::Legacy { engine, .. } => engine.backend = backend,
            Inner::Unicode(decoder) => decoder.engine.backend = backend,
        }
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("charset", self.charset)
            .finish_non_exhaustive()
    }
}
