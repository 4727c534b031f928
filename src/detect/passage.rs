//! The words of a record or a text by which its charset is told.
//!
//! They are found in the bytes, before any charset is known. That works because no candidate has a
//! byte below `40` within a character, except for digits and after an escape.

use alloc::vec::Vec;
use core::ops::Range;

use crate::engine::hooks::Plain;

/// ESC, shift-out and shift-in.
pub(super) const SHIFTS: &[u8] = b"\x1B\x0E\x0F";

/// The bytes that mean the same in every charset that detection knows.
pub(crate) static NEUTRAL: Plain = Plain::ascii_except(SHIFTS);

/// Whether there are multi-byte sequences, and nothing but well-formed ones.
pub(crate) fn is_multi_byte_utf8(bytes: &[u8]) -> bool {
    !bytes.is_ascii() && is_utf8(bytes)
}

#[inline]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len()
}

/// How many bytes of a word are read.
const MAX_WORD: usize = 64;

/// How many words in ASCII are kept to tell the language.
const MAX_CONTEXT_WORDS: usize = 12;

/// A word with a byte outside ASCII, or text with escapes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Word<'a> {
    pub bytes: &'a [u8],
    pub ending: Ending,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Ending {
    /// A space or a sign follows.
    Word,
    /// Its subfield or line ends here, perhaps because a program has cut it off.
    Text,
    /// It is longer than is read, and its last character may be incomplete.
    Shortened,
}

#[derive(Default)]
pub(super) struct Passage<'a> {
    pub words: Vec<Word<'a>>,
    /// Which of those each subfield or line was the first to have.
    pub words_by_text: Vec<Range<usize>>,
    /// Words in ASCII from the same subfields or lines. They tell the language.
    pub context: Vec<Word<'a>>,
    /// Whether ASCII's space stands near the words, which rules out EBCDIC.
    pub has_spaces: bool,
    /// How many subfields or lines are well-formed UTF-8, and how many others are not all ASCII.
    pub utf8_count: usize,
    pub other_count: usize,
}

impl<'a> Passage<'a> {
    /// The first `limit` different words that are not in a well-formed subfield or line of UTF-8,
    /// and each later one that has a byte which those lack.
    pub fn of(bytes: &'a [u8], limit: usize) -> Self {
        Self::without(is_multi_byte_utf8, bytes, limit)
    }

    /// The same for bytes that are known not to be UTF-8, however well-formed they are.
    pub fn of_legacy(bytes: &'a [u8], limit: usize) -> Self {
        Self::without(|_| false, bytes, limit)
    }

    fn without(is_utf8: fn(&[u8]) -> bool, bytes: &'a [u8], limit: usize) -> Self {
        let mut passage = Self::default();
        let mut seen = [false; 256];
        for range in texts(bytes) {
            let text = without_structure(bytes, range);
            if is_utf8(text) {
                passage.utf8_count += 1;
            } else if !NEUTRAL.keeps(text) {
                passage.other_count += 1;
                let start = passage.words.len();
                passage.add(text, limit, &mut seen);
                passage.words_by_text.push(start..passage.words.len());
            }
        }
        passage
    }

    /// The first `limit` words that are well-formed UTF-8, wherever they stand.
    pub fn of_utf8(bytes: &'a [u8], limit: usize) -> Self {
        let texts = texts(bytes).map(|range| without_structure(bytes, range));
        let words = texts.flat_map(split_words);
        let well_formed = words.filter(|word| is_multi_byte_utf8(word.bytes));
        Self::of_words(well_formed.take(limit).map(Word::shortened).collect())
    }

    pub fn of_words(words: Vec<Word<'a>>) -> Self {
        Self {
            words,
            has_spaces: true,
            ..Self::default()
        }
    }

    fn add(&mut self, text: &'a [u8], limit: usize, seen: &mut [bool; 256]) {
        self.has_spaces |= text.contains(&b' ');
        for word in split_words(text) {
            if word.bytes.iter().all(|&byte| NEUTRAL.contains(byte)) {
                self.add_context(word);
                continue;
            }
            let word = word.shortened();
            let is_new = |&byte: &u8| !NEUTRAL.contains(byte) && !seen[usize::from(byte)];
            let has_room = self.words.len() < limit;
            if word.bytes.iter().any(is_new) || has_room && !self.words.contains(&word) {
                for &byte in word.bytes {
                    seen[usize::from(byte)] = true;
                }
                self.words.push(word);
            }
        }
    }

    fn add_context(&mut self, word: Word<'a>) {
        let ascii = word.bytes;
        let is_word = (2..MAX_WORD).contains(&ascii.len()) && ascii[1].is_ascii_alphabetic();
        if is_word && self.context.len() < MAX_CONTEXT_WORDS {
            let ending = Ending::Word;
            self.context.push(Word { ending, ..word });
        }
    }

    /// Whether the words have escapes and shifts, but no byte outside ASCII.
    pub fn is_ascii(&self) -> bool {
        self.words.iter().all(|word| word.bytes.is_ascii())
    }
}

impl Word<'_> {
    fn shortened(self) -> Self {
        if self.bytes.len() <= MAX_WORD {
            return self;
        }
        // Of a long run of ASCII, only the end matters.
        let start = NEUTRAL.prefix_len(self.bytes).saturating_sub(MAX_WORD / 2);
        let bytes = &self.bytes[start..];
        Self {
            bytes: &bytes[..bytes.len().min(MAX_WORD)],
            ending: Ending::Shortened,
        }
    }
}

/// The length of the first line with its end. A field of PICA+ counts as a line.
pub(crate) fn line_len(bytes: &[u8]) -> Option<usize> {
    memchr::memchr3(b'\n', b'\r', 0x1E, bytes).map(|end| end + 1)
}

fn is_delimiter(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r' | 0x1D..=0x1F)
}

/// Where the subfields and lines stand that have a byte which can tell charsets apart.
fn texts(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    core::iter::from_fn(move || {
        let telling = end + NEUTRAL.prefix_len(&bytes[end..]);
        bytes.get(telling)?;
        let delimiter = bytes[end..telling].iter().rposition(is_delimiter);
        let start = delimiter.map_or(end, |delimiter| end + delimiter + 1);
        let len = bytes[telling..].iter().position(is_delimiter);
        end = len.map_or(bytes.len(), |len| telling + len);
        Some(start..end)
    })
}

/// A text without the subfield code, the indicators or the MAB2 tag that it starts with.
fn without_structure(bytes: &[u8], range: Range<usize>) -> &[u8] {
    let before = bytes[..range.start].last();
    let after = bytes.get(range.end);
    let text = &bytes[range];
    match (before, text, after) {
        (Some(0x1F), [0xC2..=0xDF, 0x80..=0xBF, rest @ ..] | [_, rest @ ..], _) => rest,
        (Some(0x1E), _, Some(0x1F)) if text.len() <= 2 => &[],
        (
            _,
            [
                b'0'..=b'9',
                b'0'..=b'9',
                b'0'..=b'9',
                b'a'..=b'z',
                rest @ ..,
            ],
            _,
        ) => rest,
        _ => text,
    }
}

/// The words of one subfield or line. From the first escape or shift on, it is all one word.
fn split_words(text: &[u8]) -> impl Iterator<Item = Word<'_>> {
    let is_gap = |byte: &u8| *byte < b'@' && !byte.is_ascii_digit() && !SHIFTS.contains(byte);
    let mut rest = text;
    core::iter::from_fn(move || {
        let gap_len = rest.iter().position(|byte| !is_gap(byte))?;
        // `$a` starts a subfield where records are written as text.
        let has_code = rest[..gap_len].ends_with(b"$") && rest[gap_len].is_ascii_lowercase();
        rest = &rest[gap_len + usize::from(has_code)..];
        let mut len = rest.iter().position(is_gap).unwrap_or(rest.len());
        if rest[..len].iter().any(|byte| SHIFTS.contains(byte)) {
            len = rest.len();
        }
        let (bytes, after) = rest.split_at(len);
        rest = after;
        let ending = if after.is_empty() {
            Ending::Text
        } else {
            Ending::Word
        };
        Some(Word { bytes, ending })
    })
}
