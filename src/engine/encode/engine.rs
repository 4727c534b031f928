//! The encoder's main loop: the fast path as far as it goes, then letters from the cache or one
//! cluster by the general path, and so on.

use alloc::vec::Vec;

use super::{
    brackets::Brackets,
    fast_path::FastPath,
    repertoire::Repertoire,
    speller::Speller,
    state::{Context, EncoderState},
    writer::GlyphWriter,
};
use crate::{
    Problem,
    engine::{
        cache::{Cache, Key},
        cluster::{
            named_signs::len_without_signs,
            syntax::{Reference, Url},
            utf::utf8,
        },
    },
    scan::{Backend, HoldBack, Packed, ScanSettings},
    tables::{
        Stability,
        layout::{SetBits, as_non_sort_marker},
    },
};

/// The most bytes that a [`Packed`], and so an entry of the cache, holds.
const MAX_CACHED_LEN: usize = 8;

/// Converts slices of UTF-8 to a charset that is not Unicode.
#[derive(Clone)]
pub(super) struct Engine {
    /// The vector instructions that the fast path uses.
    pub backend: Backend,
    repertoire: Repertoire,
    state: EncoderState,
    fast_path: FastPath,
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

impl Engine {
    pub fn new(repertoire: Repertoire) -> Self {
        Self {
            backend: Backend::best(),
            repertoire,
            state: EncoderState::new(repertoire.charset.codec),
            fast_path: FastPath::new(repertoire),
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

    /// Sets whether the first loss stops the stream.
    #[cfg(feature = "std")]
    pub fn set_strict(&mut self, strict: bool) {
        self.speller.set_strict(strict);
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
    /// took. Unless `last`, it leaves an end whose bytes depend on the input to come.
    pub fn convert(
        &mut self,
        input: &[u8],
        offset: u64,
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<usize, Problem> {
        let mut at = 0;
        while at < input.len() {
            at += self.run_fast_path(&input[at..], last, out);
            let rest = &input[at..];
            if rest.is_empty() {
                break;
            }
            let letter = match self.write_cached_letters(rest, last, out) {
                CacheOutcome::Hit { len } => {
                    at += len;
                    continue;
                }
                CacheOutcome::Miss(letter) => letter,
            };
            let context = self.context(rest, offset + at as u64, last);
            let Some(spelled) =
                context.and_then(|context| self.speller.spell_cluster(rest, last, context))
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

    /// The context of the cluster that `input` starts with. `None` asks for more input.
    #[inline]
    fn context(&mut self, input: &[u8], offset: u64, last: bool) -> Option<Context> {
        let mut context = self.state.context();
        if self.repertoire.has_listed_protypes() {
            context.is_literal |= self.brackets.is_bracket(input, offset, last)?;
        }
        Some(context)
    }

    /// Returns how many bytes of `input` the fast path took.
    #[inline(always)]
    fn run_fast_path(&mut self, input: &[u8], last: bool, out: &mut Vec<u8>) -> usize {
        if self.speller.has_pending_halves() || self.repertoire.has_listed_protypes() {
            return 0;
        }
        let plain = self.repertoire.charset.write_plain;
        let reach = match self.speller.named_signs() {
            Some(signs) => len_without_signs(signs, plain, input, char::from),
            None => input.len(),
        };
        // In Unicode a mark follows its letter, so the last letter of a piece may be incomplete.
        let has_trailing_marks = true;
        let settings = ScanSettings {
            plain,
            stepper: &self.fast_path,
            state: &mut self.state,
            hold_back: HoldBack::new(has_trailing_marks, last && reach == input.len()),
            anchors: None,
        };
        self.backend.run(settings, &input[..reach], out)
    }

    /// Writes the letters that `input` starts with, for as long as the cache has them.
    #[inline(always)]
    fn write_cached_letters(&self, input: &[u8], last: bool, out: &mut Vec<u8>) -> CacheOutcome {
        if !self.can_use_cache() {
            return CacheOutcome::Miss(None);
        }
        let mut len = 0;
        while len < input.len() {
            let letter = LetterKey::at_start_of(&input[len..], last);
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
            && out.len() - start <= MAX_CACHED_LEN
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
    fn at_start_of(input: &[u8], last: bool) -> Option<Self> {
        let mut len = 0;
        while len <= Key::MAX_LEN && !(last && len == input.len()) {
            let (Some(ch), char_len) = utf8(&input[len..], last)? else {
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
