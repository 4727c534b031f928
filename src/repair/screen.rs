//! Passes sound text without decoding or weighing most of it.
//!
//! A repair starts from a sign of ASCII such as `&`, or from a word with something outside ASCII.
//! The signs are cheap to test. The words repeat, so each is decoded once, and its *weight* is
//! remembered: the bits that a repair of it could gain.

use alloc::{vec, vec::Vec};

use memchr::memmem::Finder;

use super::{
    escapes,
    gain::{CLEAR_GAIN, hash},
    history::History,
    letters,
    mender::{Limits, is_surely_garbled},
    references, remnants,
    text::{Forbidden, SIGNS, is_mark},
    utf8,
};
use crate::{
    Charset, UTF_8,
    detect::model::{BIT, Cost},
    engine::hooks::{Cache, ESC, Key, Plain},
};

/// Longer words are not weighed here.
const MAX_WORD: usize = 2000;

/// The weight of a word that is enough by itself.
const SUSPECT: u8 = u8::MAX;

/// The weights of words that stand this close are added up, as they may be of one subfield.
const NEAR: usize = 150;

/// A word gains less by itself than in the language of its text.
const ALLOWANCE: Cost = CLEAR_GAIN / 2;

/// Finds the lines in one charset that are worth mending.
pub(crate) struct Screen {
    charset: &'static Charset,
    limits: Limits,
    is_ascii_based: bool,
    /// The bytes that are ASCII in the charset and start no repair, and `(`. That is so common that
    /// the return at the end of its run is looked for instead.
    plain: Plain,
    bare_return: Finder<'static>,
    weights: WordCache,
    /// Letters with their neighbours, from words that weighed nothing.
    harmless: Cache<(), 4096>,
}

impl Screen {
    pub fn new(charset: &'static Charset, limits: Limits) -> Self {
        Self {
            charset,
            limits,
            is_ascii_based: charset.is_ascii_based(),
            plain: Plain::unchanged_by(&[charset.read_plain, &Plain::ascii_except(b"&{<$\x1B")]),
            bare_return: Finder::new(escapes::BARE_RETURN),
            weights: WordCache::new(),
            harmless: Cache::new(),
        }
    }

    pub fn charset(&self) -> &'static Charset {
        self.charset
    }

    /// Whether `bytes` may need a repair or a note. They are whole lines or subfields.
    pub fn suspects(&mut self, bytes: &[u8], history: &History) -> bool {
        self.first_suspect(bytes, history).is_some()
    }

    /// A position in the first line or subfield that may need a repair or a note.
    pub fn first_suspect(&mut self, bytes: &[u8], history: &History) -> Option<usize> {
        if !self.is_ascii_based || history.expects_garbling() {
            return Some(0);
        }
        let needed = history.least_needed_gain(self.limits.named.is_some());
        let enough = (needed - ALLOWANCE) / BIT;
        let in_words = self.first_suspect_word(bytes, enough, history);
        let searched = &bytes[..in_words.unwrap_or(bytes.len())];
        self.first_bare_return(searched).or(in_words)
    }

    fn first_bare_return(&self, bytes: &[u8]) -> Option<usize> {
        let first = self.bare_return.find(bytes)?;
        let ends_run = |&start: &usize| {
            bytes[..start].last() != Some(&ESC) && escapes::may_end_bare_run(&bytes[..start])
        };
        if !bytes[..first].ends_with(&[ESC]) || has_bare_return(&bytes[first..]) {
            return self.bare_return.find_iter(bytes).find(ends_run);
        }
        None
    }

    fn first_suspect_word(
        &mut self,
        bytes: &[u8],
        enough: i32,
        history: &History,
    ) -> Option<usize> {
        let is_amid_sound = history.is_sure_of_soundness();
        let mut position = 0;
        let mut sum = 0;
        let mut latest_weighty = 0;
        loop {
            position += self.plain.prefix_len(&bytes[position..]);
            let rest = &bytes[position..];
            let (weight, len) = match rest.first()? {
                b'&' | b'{' | b'<' => {
                    let is_reference = references::may_start_reference(rest, self.limits.forbidden);
                    (SUSPECT * u8::from(is_reference), 1)
                }
                b'$' => (SUSPECT * u8::from(escapes::may_start_wide_run(rest)), 1),
                0x80.. if is_amid_sound => self.weigh_letter(bytes, position),
                _ => self.weigh_word(bytes, position),
            };
            if weight > 0 {
                if position - latest_weighty >= NEAR {
                    sum = 0;
                }
                sum += i32::from(weight);
                latest_weighty = position;
                if sum >= enough {
                    return Some(position);
                }
            }
            position += len;
        }
    }

    /// Amid sound text, a letter passes if it had the same neighbours in a harmless word. Those
    /// repeat far more often than words do.
    #[inline]
    fn weigh_letter(&mut self, bytes: &[u8], position: usize) -> (u8, usize) {
        const NEIGHBOURS: usize = 3;
        let Some(around) = bytes[position.saturating_sub(1)..]
            .first_chunk::<8>()
            .filter(|_| position > 0)
        else {
            return self.weigh_word(bytes, position);
        };
        let ascii = !u64::from_le_bytes(*around) >> 8 & 0x8080_8080_8080_8080;
        let len = ascii.trailing_zeros() as usize / 8;
        let key = Key::new(around, len + NEIGHBOURS);
        if key.is_some_and(|key| self.harmless.get(key).is_some()) {
            return (0, len);
        }
        let weighed = self.weigh_word(bytes, position);
        if let (Some(key), (0, _)) = (key, weighed) {
            self.harmless.insert(key, ());
        }
        weighed
    }

    /// The weight of the word at `position`, and how much of it is left. After an escape, the rest
    /// of the subfield counts as one word.
    #[inline]
    fn weigh_word(&mut self, bytes: &[u8], position: usize) -> (u8, usize) {
        let start = word_start(&bytes[..position]);
        // The code of a subfield is no part of its first word.
        let start = (start + usize::from(bytes[..start].ends_with(b"\x1F"))).min(position);
        let mut end = position + len_before(&bytes[position..], |byte| byte <= b' ');
        if bytes.get(end) == Some(&ESC) {
            end += len_before(&bytes[end..], |byte| (byte < b' ') & (byte != ESC));
        }
        let end = end.max(position + 1);
        let word = &bytes[start..end];
        let charset = self.charset;
        (
            self.weights.get_or_insert(word, || weight(charset, word)),
            end - position,
        )
    }
}

/// Text with escapes has a return in every word. With no early exit, this passes them as vectors.
fn has_bare_return(bytes: &[u8]) -> bool {
    let triples = bytes.iter().zip(&bytes[1..]).zip(&bytes[2..]);
    triples.fold(false, |any, ((&before, &first), &second)| {
        any | (before != ESC) & (first == b'(') & (second == b'B')
    })
}

/// Where the word starts that `bytes` end in.
#[inline(always)]
fn word_start(bytes: &[u8]) -> usize {
    let is_gap = |byte: u8| byte <= b' ';
    if let Some(chunk) = bytes.last_chunk::<16>() {
        let found = u128::from_le_bytes(chunk.map(|byte| u8::from(is_gap(byte))));
        if found != 0 {
            return bytes.len() - found.leading_zeros() as usize / 8;
        }
    }
    bytes
        .iter()
        .rposition(|&byte| is_gap(byte))
        .map_or(0, |gap| gap + 1)
}

/// How many bytes come before the first that `ends`. Whole chunks are tested without a branch on
/// each byte, since the length of a word cannot be predicted.
#[inline(always)]
fn len_before(bytes: &[u8], ends: impl Fn(u8) -> bool) -> usize {
    let (chunks, rest) = bytes.as_chunks::<16>();
    for (index, chunk) in chunks.iter().enumerate() {
        let found = u128::from_le_bytes(chunk.map(|byte| u8::from(ends(byte))));
        if found != 0 {
            return 16 * index + found.trailing_zeros() as usize / 8;
        }
    }
    16 * chunks.len()
        + rest
            .iter()
            .position(|&byte| ends(byte))
            .unwrap_or(rest.len())
}

#[cold]
fn weight(charset: &'static Charset, bytes: &[u8]) -> u8 {
    if bytes.len() > MAX_WORD || escapes::add_missing_return(charset, bytes).is_some() {
        return SUSPECT;
    }
    let text = match str::from_utf8(bytes) {
        // No charset of single bytes has the characters of East Asia.
        Ok(_) if charset == &UTF_8 && bytes.iter().all(is_ascii_or_east_asian) => return 0,
        Ok(text) if charset == &UTF_8 => text.into(),
        _ => charset.decode_lossy(bytes).0,
    };
    let mut signs = text
        .match_indices(['&', '{', '<', '$'])
        .map(|(start, _)| &text.as_bytes()[start..]);
    let is_reference = |rest| references::may_start_reference(rest, Forbidden::Nothing);
    if signs.any(|rest| is_reference(rest) || escapes::may_start_wide_run(rest)) {
        return SUSPECT;
    }
    text.split(' ')
        .map(weight_of_word)
        .fold(0, u8::saturating_add)
}

/// Whether a byte of UTF-8 can be part of such a character, or is ASCII that starts no repair.
fn is_ascii_or_east_asian(byte: &u8) -> bool {
    matches!(byte, ..0xC0 | 0xE3..=0xED) && !SIGNS.contains(byte)
}

fn weight_of_word(word: &str) -> u8 {
    if is_surely_garbled(word) {
        return SUSPECT;
    }
    if word.is_ascii() {
        return 0;
    }
    // A mark on a space is what MARC-8 makes of an accented letter at the end of a word.
    let of_loose_mark = word.starts_with(is_mark).then_some(CLEAR_GAIN);
    let steps = [utf8::best_gain, letters::best_gain, remnants::gain_of_guess];
    let gains = steps.iter().filter_map(|step| step(word));
    let gain = gains.chain(of_loose_mark).max();
    gain.map_or(0, |gain| (gain / BIT).clamp(0, SUSPECT.into()) as u8)
}

const BUCKETS: usize = 1 << 13;

/// Remembers a byte for each of the latest words, in a fixed amount of memory.
///
/// The top bits of a word's hash choose its bucket. Its entry has 24 more of them, and the value.
struct WordCache(Vec<[u32; 8]>);

impl WordCache {
    fn new() -> Self {
        Self(vec![[0; 8]; BUCKETS])
    }

    #[inline]
    fn get_or_insert(&mut self, word: &[u8], value: impl FnOnce() -> u8) -> u8 {
        let hash = hash(word);
        let key = ((hash >> 16) as u32 & !0xFF).max(0x100);
        let bucket = &mut self.0[(hash >> (u64::BITS - BUCKETS.ilog2())) as usize];
        // Without an early exit, this compiles to a few vector instructions.
        let matching = bucket
            .iter()
            .map(|&entry| if entry & !0xFF == key { entry } else { 0 });
        let found = matching.fold(0, |all, entry| all | entry);
        if found != 0 {
            return found as u8;
        }
        let value = value();
        bucket.rotate_right(1);
        bucket[0] = key | u32::from(value);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_line_with_garbling_is_suspected() {
        let mut screen = Screen::new(&UTF_8, Limits::default());
        let sound = "Bücher für München & Co (Berlin), $1.50\n";
        assert!(!screen.suspects(sound.as_bytes(), &History::default()));

        for garbled in ["GrÃ¶ÃŸe", "Bèucher fèur Mèunchen", "&eacute;", "(NmOSKWA(B"] {
            let text = [sound, garbled].concat();
            let position = screen.first_suspect(text.as_bytes(), &History::default());
            assert!(position >= Some(sound.len()), "{garbled}");
        }
    }
}
