//! Confirms that a record is in the charset of those before it, with no comparison of charsets.
//!
//! A record is familiar if each of its first few bytes outside ASCII, together with the byte after
//! it, has stood in a plausible word of the file before. That is true of nearly all records of a
//! long file, and so detection costs it little.

use alloc::{boxed::Box, collections::BTreeSet, vec, vec::Vec};

use super::{
    bytes::NEUTRAL,
    mixed::starts_like_utf8,
    model::{has_only_signs, is_usual},
    panel::{MARGIN, Panel},
    passage::{Passage, Word},
    reader::ReadWord,
    unknown::cost_if_unknown,
    weigh::cost_of_word,
};
use crate::engine::hooks::{Masked, Surroundings};

/// How much of a record is looked at.
struct Reach {
    /// Runs of bytes outside ASCII, and such bytes in all.
    runs: usize,
    bytes: usize,
    words: usize,
}

const START: Reach = Reach {
    runs: 4,
    bytes: 24,
    words: 4,
};

/// While other charsets have read the file alike, one byte anywhere may tell them apart.
const WHOLE: Reach = Reach {
    runs: usize::MAX,
    bytes: usize::MAX,
    words: 64,
};

const PAIRS: usize = 1 << 16;
const MAX_FAULTY_WORDS: usize = 1024;

/// The charset that a file is in at present, and the pairs of bytes that it has had.
pub(super) struct Familiar {
    /// The index of that charset among the readers.
    pub current: usize,
    /// The other readers that have given the same text so far, as Windows-1250 and ISO 8859-2 do
    /// until a `š` comes.
    pub alike: Vec<usize>,
    bits: Box<[u8; PAIRS / 8]>,
    /// Two bytes as they stand in a text, if they are a familiar pair and cannot be UTF-8.
    ordinary: Box<[bool; PAIRS]>,
    /// Words that are damaged or odd, but in no other charset. Their pairs are not learnt.
    faulty_words: BTreeSet<Box<[u8]>>,
}

impl Familiar {
    pub fn new(current: usize, alike: Vec<usize>) -> Self {
        Self {
            current,
            alike,
            bits: Box::new([0; PAIRS / 8]),
            ordinary: Box::new([false; PAIRS]),
            faulty_words: BTreeSet::new(),
        }
    }

    #[inline]
    fn reach(&self) -> Reach {
        if self.alike.is_empty() { START } else { WHOLE }
    }

    #[inline]
    fn contains(&self, pair: usize) -> bool {
        self.bits[pair / 8] & (1 << (pair % 8)) != 0
    }

    /// Takes in a word that is in the current charset, and reads so in it.
    pub fn learn(&mut self, word: Word<'_>, read: &ReadWord) {
        // A mark without a base is put on a no-break space.
        if !read.has_fault && !read.text.contains('\u{A0}') {
            for pair in pairs(word.bytes) {
                self.bits[pair / 8] |= 1 << (pair % 8);
            }
        } else if self.faulty_words.len() < MAX_FAULTY_WORDS {
            self.faulty_words.insert(word.bytes.into());
        }
    }

    /// Whether all stops are outside ASCII, familiar, and no part of UTF-8. It is the quickest test.
    /// Each stop is shown to `visit` on the way.
    #[inline(always)]
    pub fn knows_all(&mut self, text: Masked<'_>, mut visit: impl FnMut(Surroundings)) -> bool {
        let ordinary = &*self.ordinary;
        let mut unlisted = [0; 2];
        let knows_all = text.all_stops(|stop| {
            visit(stop);
            unlisted = stop.pair();
            ordinary[usize::from(u16::from_le_bytes(unlisted))]
        });
        if !knows_all {
            let [first, second] = unlisted;
            let is_familiar = pair_at(&unlisted, 0).is_some_and(|pair| self.contains(pair));
            let is_ordinary = is_familiar && !first.is_ascii() && !starts_like_utf8(first, second);
            self.ordinary[usize::from(u16::from_le_bytes(unlisted))] = is_ordinary;
        }
        knows_all
    }

    /// Whether the first pairs of the text are all familiar.
    #[inline]
    pub fn knows_start(&self, text: Masked<'_>) -> bool {
        let mut left = self.reach();
        let mut run_end = usize::MAX;
        for stop in text.stops() {
            let Some(pair) = pair_at(text.bytes, stop) else {
                continue;
            };
            if stop != run_end {
                if left.runs == 0 {
                    break;
                }
                left.runs -= 1;
            }
            run_end = stop + 1;
            left.bytes -= 1;
            if !self.contains(pair) || left.bytes == 0 {
                return self.contains(pair);
            }
        }
        true
    }

    /// Whether those of the first words that are not familiar speak for no other charset. If so,
    /// they are familiar from now on.
    #[cold]
    pub fn accepts_new_words(&mut self, bytes: &[u8], panel: &mut Panel) -> bool {
        let mut words = Passage::of(bytes, self.reach().words).words;
        words.truncate(self.reach().words);
        words
            .into_iter()
            .all(|word| self.knows(word) || self.accepts(word, panel))
    }

    fn knows(&self, word: Word<'_>) -> bool {
        pairs(word.bytes).all(|pair| self.contains(pair)) || self.faulty_words.contains(word.bytes)
    }

    fn accepts(&mut self, word: Word<'_>, panel: &mut Panel) -> bool {
        let read = panel.readers[self.current].read(word);
        let is_expected = Some(panel.readers[self.current].charset) == panel.expectation.charset;
        let reads_alike = |&other: &usize| panel.readers[other].read(word) == read;
        let is_accepted = self.alike.iter().all(reads_alike)
            && (is_everyday(word, &read, is_expected) || self.has_no_better_reading(word, panel));
        if is_accepted {
            self.learn(word, &read);
        }
        is_accepted
    }

    fn has_no_better_reading(&self, word: Word<'_>, panel: &mut Panel) -> bool {
        let weights = panel.weigh(&Passage::of_words(vec![word]));
        let limit = weights[self.current].cost - MARGIN;
        weights.iter().all(|weight| weight.cost > limit)
    }
}

/// Whether a word reads so well that no other charset need be tried. One that is not `expected`
/// must do better, since the file has shown that its declarations cannot be relied on.
fn is_everyday(word: Word<'_>, read: &ReadWord, is_expected: bool) -> bool {
    if read.has_fault || !read.text.chars().all(is_usual) {
        return false;
    }
    let unknown = cost_if_unknown(word);
    let limit = if is_expected {
        unknown
    } else {
        unknown * 2 / 3
    };
    has_only_signs(&read.text) || cost_of_word(word, read).least() <= limit
}

/// The byte at `position` and the one after it, unless the first means the same in all charsets.
/// All bytes that end a word count as one.
#[inline]
fn pair_at(bytes: &[u8], position: usize) -> Option<usize> {
    let first = bytes
        .get(position)
        .filter(|&&byte| !NEUTRAL.contains(byte))?;
    let second = bytes.get(position + 1).map_or(b'/', |&byte| byte.max(b'/'));
    Some(u16::from_le_bytes([second, *first]).into())
}

fn pairs(bytes: &[u8]) -> impl Iterator<Item = usize> {
    (0..bytes.len()).filter_map(|position| pair_at(bytes, position))
}
