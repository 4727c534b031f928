//! The streaming encoder, and its main loop: the fast path as far as it goes, then letters from the
//! cache or one cluster by the general path, and so on.

use alloc::vec::Vec;
use core::fmt;

use super::{
    brackets::Brackets,
    fast_path::EncodeStepper,
    repertoire::{Context, Repertoire},
    speller::Speller,
    writer::{EncoderState, GlyphWriter},
};
use crate::{
    Charset, Decoder, Options, Problem, UTF_8,
    charset::Codec,
    engine::{
        cache::{Cache, Key},
        carry::Carry,
        cluster::{
            halves::LIGATURE,
            non_sort::len_without_signs,
            shifts::ESC,
            syntax::{Reference, Url},
            utf::utf8,
        },
    },
    scan::{Backend, Follows, HoldBack, Packed, Plain, ScanSettings, Step, Stepper, WholeSteps},
    tables::{
        Stability,
        layout::{SetBits, as_non_sort_marker},
    },
};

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
        engine: EncodeEngine,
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
        let inner = if charset.is_unicode() {
            Inner::Unicode(normalizer(options))
        } else {
            let repertoire = Repertoire {
                charset,
                options,
                source,
                find_substitute: Repertoire::substitute,
            };
            Inner::Legacy {
                engine: EncodeEngine::new(repertoire),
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
        let follows = Follows::piece(last);
        self.encode_bytes(text.as_bytes(), follows, out, &mut report)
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
        let result = self.feed(b"", Follows::Nothing, out, &mut report);
        result.inspect_err(|_| self.reset())
    }

    /// Like [`Encoder::encode`], for well-formed UTF-8 that may be cut inside a character.
    pub(crate) fn encode_bytes(
        &mut self,
        text: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let result = self.feed(text, follows, out, report);
        if follows == Follows::Nothing || result.is_err() {
            self.reset();
        }
        result
    }

    /// Converts one piece. After the last, nothing is held back, but the stream is not reset.
    fn feed(
        &mut self,
        text: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        match &mut self.inner {
            Inner::Legacy { engine, carry } => {
                let result = carry.feed(text, follows, |text, offset, follows| {
                    engine.convert(text, offset, follows, out, report)
                });
                if follows == Follows::Nothing || result.is_err() {
                    engine.return_to_default_sets(out);
                }
                result
            }
            Inner::Unicode(decoder) => {
                write_unicode(self.charset, decoder, text, follows, out, report)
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
            Inner::Legacy { engine, .. } => engine.speller.set_strict(strict),
            Inner::Unicode(decoder) => decoder.engine.options.strict = strict,
        }
    }

    /// Its engine, unless the target is Unicode.
    #[inline]
    pub(in crate::engine) fn engine(&self) -> Option<&EncodeEngine> {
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
    pub(crate) fn take_used_sets(&mut self) -> SetBits {
        match &mut self.inner {
            Inner::Legacy { engine, .. } => engine.take_used_sets(),
            Inner::Unicode(_) => 0,
        }
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn set_backend(&mut self, backend: Backend) {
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

/// A decoder that only normalizes text.
fn normalizer(options: Options) -> Decoder {
    let mut decoder = Decoder::new(&UTF_8, options);
    decoder.engine.reader.notes_unicode = false;
    decoder
}

/// Converts one piece to a charset that is Unicode.
#[inline]
fn write_unicode(
    charset: &Charset,
    normalizer: &mut Decoder,
    text: &[u8],
    follows: Follows,
    out: &mut Vec<u8>,
    report: &mut dyn FnMut(Problem),
) -> Result<(), Problem> {
    let Codec::Utf16(order) = charset.codec else {
        return normalizer.feed(text, follows, out, report);
    };
    let mut normalized = Vec::new();
    let result = normalizer.feed(text, follows, &mut normalized, report);
    let units = str::from_utf8(&normalized)
        .unwrap_or_default()
        .encode_utf16();
    out.extend(units.flat_map(|unit| order.bytes(unit)));
    result
}

/// The two halves of [`Charset::encode`]. Unlike an [`Encoder`], neither links the other's code.
impl Charset {
    pub(crate) fn encode_unicode_strictly(
        &'static self,
        text: &str,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let normalizer = &mut normalizer(Options::new().strict());
        write_unicode(
            self,
            normalizer,
            text.as_bytes(),
            Follows::Nothing,
            out,
            &mut drop,
        )
    }

    pub(in crate::engine) fn encode_legacy_strictly(
        &'static self,
        text: &str,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let mut engine = EncodeEngine::new(Repertoire {
            charset: self,
            options: Options::new().strict(),
            source: None,
            // The first loss stops it, so the substitutes need not be linked.
            find_substitute: |_, _, _, _| false,
        });
        engine.convert(text.as_bytes(), 0, Follows::Nothing, out, &mut drop)?;
        engine.return_to_default_sets(out);
        Ok(())
    }
}

/// Converts slices of UTF-8 to a charset that is not Unicode.
#[derive(Clone)]
pub(in crate::engine) struct EncodeEngine {
    /// The vector instructions that the fast path uses.
    pub backend: Backend,
    repertoire: Repertoire,
    state: EncoderState,
    fast_path: EncodeStepper,
    speller: Speller,
    brackets: Brackets,
    /// What the general path wrote for letters whose bytes depend on nothing around them.
    letter_cache: Cache<Packed, 1024>,
}

/// What the cache had for the start of the input.
enum CacheOutcome {
    /// The letters in this many bytes of input were written.
    Hit { len: usize },
    /// Nothing was written. If the first letter can be cached, this is its key.
    Miss(Option<LetterKey>),
}

impl EncodeEngine {
    pub(super) fn new(repertoire: Repertoire) -> Self {
        Self {
            backend: Backend::best(),
            repertoire,
            state: EncoderState::new(repertoire.charset.codec),
            fast_path: EncodeStepper::new(repertoire),
            speller: Speller::new(repertoire),
            brackets: Brackets::default(),
            letter_cache: Cache::new(),
        }
    }

    /// Forgets the text so far, but not which sets it used.
    pub fn reset(&mut self) {
        self.speller.reset();
        self.brackets.clear();
        self.state.reference = Reference::default();
        self.state.url = Url::default();
        self.state.after_accent = false;
    }

    /// A bit for each graphic set that was switched to since the last call.
    pub fn take_used_sets(&mut self) -> SetBits {
        core::mem::take(&mut self.state.used_sets)
    }

    /// Appends the escape that ends a text, if one is needed.
    #[inline]
    pub fn return_to_default_sets(&mut self, out: &mut Vec<u8>) {
        let codec = self.repertoire.charset.codec;
        self.state.return_to_default_sets(codec).append_to(out);
    }

    /// Converts `input`, which starts at `offset` in the stream, and returns how many bytes it
    /// took. If more follows, it leaves an end whose bytes depend on the input to come.
    pub fn convert(
        &mut self,
        input: &[u8],
        offset: u64,
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<usize, Problem> {
        let mut at = 0;
        while at < input.len() {
            at += self.run_fast_path(&input[at..], follows, out);
            let rest = &input[at..];
            if rest.is_empty() {
                break;
            }
            let letter = match self.write_cached_letters(rest, follows, out) {
                CacheOutcome::Hit { len } => {
                    at += len;
                    continue;
                }
                CacheOutcome::Miss(letter) => letter,
            };
            let context = self.context(rest, offset + at as u64, follows);
            let Some(spelled) =
                context.and_then(|context| self.speller.spell_cluster(rest, follows, context))
            else {
                break;
            };
            if spelled.has_problems {
                let text = &rest[..spelled.len];
                self.speller
                    .report_problems(text, offset + at as u64, report)?;
            }
            let is_repeatable = !spelled.depends_on_next && !spelled.has_problems;
            let cacheable = letter.filter(|letter| is_repeatable && letter.len == spelled.len);
            self.write_cluster(cacheable, out);
            at += spelled.len;
        }
        Ok(at)
    }

    /// The plain bytes for [`EncodeEngine::convert_whole`], if the target and the options suit it.
    pub fn plain_of_whole_text(&self) -> Option<Plain> {
        let Repertoire {
            charset, options, ..
        } = self.repertoire;
        let tables = charset.codec.tables()?;
        let writes_replacement = tables.direct.get(char::REPLACEMENT_CHARACTER.into()) != 0;
        let is_suited = !tables.seven_bit && !options.reads_ascii() && !writes_replacement;
        is_suited.then(|| charset.write_plain.clone().with_stop(ESC))
    }

    /// Tries the fast path and the cache alone on a whole stream. If it returns false, nothing is
    /// appended. No decoder need have checked `input`, since this fails at ill-formed UTF-8, and at
    /// ESC and U+FFFD, which get a note.
    #[inline(always)]
    pub fn convert_whole(&self, plain: &Plain, input: &[u8], out: &mut Vec<u8>) -> bool {
        let steps = WholeSteps {
            look_up: |word| self.fast_path.look_up(word),
            step: &|input| self.step_in_whole_text(plain, input),
        };
        self.backend.convert_whole(plain, steps, input, out)
    }

    /// An ampersand that starts no reference, a ligature, or a letter from the cache.
    fn step_in_whole_text(&self, plain: &Plain, input: &[u8]) -> Option<Step> {
        match *input {
            [b'&', b'#', ..] | [ESC, ..] | [0xEF, 0xBF, 0xBD, ..] => None,
            [b'&', ..] => Some(Step::new(1, self.repertoire.sole_byte('&')?)),
            _ => self.ligature(plain, input).or_else(|| {
                let letter = LetterKey::at_start_of(input, Follows::Nothing)?;
                Some(Step::new(letter.len, self.letter_cache.get(letter.key)?))
            }),
        }
    }

    /// Two ASCII letters under a ligature, joined or in halves. Transliterated Russian is full of
    /// them.
    fn ligature(&self, plain: &Plain, input: &[u8]) -> Option<Step> {
        let (first, second, used) = match *input {
            // U+0361
            [first, 0xCD, 0xA1, second, ..] => (first, second, 4),
            // U+FE20 and U+FE21
            [first, 0xEF, 0xB8, 0xA0, second, 0xEF, 0xB8, 0xA1, ..] => (first, second, 8),
            _ => return None,
        };
        let marked = |letter: u8, half: char| {
            let mark = self
                .repertoire
                .sole_byte(half)
                .filter(|_| plain.is_letter(letter))?;
            Some(mark.then(Packed::of(&[letter])))
        };
        let bytes = marked(first, LIGATURE.left)?.then(marked(second, LIGATURE.right)?);
        Some(Step::new(used, bytes))
    }

    /// The context of the cluster that `input` starts with. `None` asks for more input.
    #[inline]
    fn context(&mut self, input: &[u8], offset: u64, follows: Follows) -> Option<Context> {
        let mut context = self.state.context();
        if self.repertoire.has_listed_protypes() {
            context.is_literal |= self.brackets.is_bracket(input, offset, follows)?;
        }
        Some(context)
    }

    /// Returns how many bytes of `input` the fast path took.
    #[inline(always)]
    fn run_fast_path(&mut self, input: &[u8], follows: Follows, out: &mut Vec<u8>) -> usize {
        if self.speller.has_pending_halves() || self.repertoire.has_listed_protypes() {
            return 0;
        }
        let plain = self.repertoire.charset.write_plain;
        let reach = match self.speller.named_signs() {
            Some(signs) => len_without_signs(signs, plain, input, char::from),
            None => input.len(),
        };
        // In Unicode a mark follows its letter, so the last letter of a piece may be incomplete.
        let settings = ScanSettings {
            plain,
            stepper: &self.fast_path,
            state: &mut self.state,
            hold_back: HoldBack::before(follows.after_prefix(reach, input)),
            anchors: None,
        };
        self.backend.run(settings, &input[..reach], out)
    }

    /// Writes the letters that `input` starts with, for as long as the cache has them.
    #[inline(always)]
    fn write_cached_letters(
        &self,
        input: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
    ) -> CacheOutcome {
        if !self.can_use_cache() {
            return CacheOutcome::Miss(None);
        }
        let mut len = 0;
        while len < input.len() {
            let letter = LetterKey::at_start_of(&input[len..], follows);
            if let Some(letter) = letter
                && let Some(bytes) = self.letter_cache.get(letter.key)
            {
                bytes.append_to(out);
                len += letter.len;
            } else if len == 0 {
                return CacheOutcome::Miss(letter);
            } else {
                break;
            }
            // Two ASCII bytes start with a letter without marks, which the fast path does better.
            if input.get(len..len + 2).is_some_and(<[u8]>::is_ascii) {
                break;
            }
        }
        CacheOutcome::Hit { len }
    }

    /// Whether nothing that came before bears on how the next letter is written. With the fast
    /// path turned off the cache is off too, so that tests can compare both with the general path.
    #[inline]
    fn can_use_cache(&self) -> bool {
        let tables = self.repertoire.charset.codec.tables();
        tables.is_some()
            && !self.repertoire.options.protypes
            && self.state.is_default(tables)
            && !self.speller.has_pending_halves()
            && self.speller.named_signs().is_none()
            && !self.backend.is_off()
    }

    /// Writes the cluster that was just spelled. Caches its bytes under `letter`, unless they
    /// switch sets or leave the default state.
    #[inline(always)]
    fn write_cluster(&mut self, letter: Option<LetterKey>, out: &mut Vec<u8>) {
        let start = out.len();
        let sets_used_before = self.take_used_sets();
        let mut writer = GlyphWriter {
            repertoire: &self.repertoire,
            state: &mut self.state,
            out,
        };
        writer.write_all(self.speller.glyphs());

        let switched_sets = self.state.used_sets != 0;
        if let Some(letter) = letter
            && out.len() - start <= Packed::CAPACITY
            && !switched_sets
            && self.can_use_cache()
        {
            self.letter_cache
                .insert(letter.key, Packed::of(&out[start..]));
        }
        self.state.used_sets |= sets_used_before;
    }
}

/// The UTF-8 of a letter with its marks, as a key of the cache.
#[derive(Clone, Copy)]
struct LetterKey {
    key: Key,
    /// Its length in bytes.
    len: usize,
}

impl LetterKey {
    /// The letter that `input` starts with. `None` if it has no base, is too long for a key, or may
    /// have more marks: in the next piece, or behind a non-sort marker that could be removed.
    #[inline]
    fn at_start_of(input: &[u8], follows: Follows) -> Option<Self> {
        let mut len = 0;
        while len <= Key::MAX_LEN && !follows.ends_at(len, input) {
            let (Some(ch), char_len) = utf8(&input[len..], follows)? else {
                return None;
            };
            let is_first = len == 0;
            let is_mark = Stability::of(ch).attaches();
            if as_non_sort_marker(ch).is_some() || (is_first && is_mark) {
                return None;
            }
            if !is_first && !is_mark {
                break;
            }
            len += char_len;
        }
        let key = Key::new(input, len)?;
        Some(Self { key, len })
    }
}
