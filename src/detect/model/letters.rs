//! What the letters of a word cost in each language.

use core::ops::AddAssign;

use super::{
    generated::{LANGUAGES, LETTERS},
    layout::{BIT, ENTRY_LEN, Key, MAX_LANGUAGES, MAX_SEQUENCE, WORD_LEN},
};

/// How unlikely something is, in units of which [`BIT`] make a halving of its chance.
pub(crate) type Cost = i32;

/// What the counts have for the start and the end of a word.
const EDGE: char = '_';

/// A letter that a language has not counted.
const UNCOUNTED: Cost = 18 * BIT;

/// No letter costs more, whatever stands before it.
const MAX_LETTER: Cost = 21 * BIT;

/// A cost for each language.
#[derive(Clone, Copy)]
pub(crate) struct ByLanguage([Cost; LANGUAGES]);

impl ByLanguage {
    pub const ZERO: Self = Self([0; LANGUAGES]);

    /// The cost in the language that fits best.
    pub fn least(&self) -> Cost {
        self.0.into_iter().min().unwrap_or(0)
    }

    pub fn at_most(self, limit: Cost) -> Self {
        Self(self.0.map(|cost| cost.min(limit)))
    }

    pub fn plus(self, added: Cost) -> Self {
        Self(self.0.map(|cost| cost + added))
    }
}

impl AddAssign<&Self> for ByLanguage {
    fn add_assign(&mut self, other: &Self) {
        for (cost, added) in self.0.iter_mut().zip(&other.0) {
            *cost += added;
        }
    }
}

/// The entries of one sequence: `[language, own cost, back-off]`.
type Entries = &'static [[u8; ENTRY_LEN]];

#[inline]
fn entries_of(letters: &[char]) -> Entries {
    let key = Key::of(letters);
    let (offsets, _) = LETTERS.as_chunks::<WORD_LEN>();
    let offset = |bucket: usize| u32::from_le_bytes(offsets[bucket]) as usize;
    let mut bucket = &LETTERS[offset(key.bucket())..offset(key.bucket() + 1)];
    while let Some((&head, rest)) = bucket.split_first_chunk() {
        let head = u32::from_le_bytes(head);
        let count = head as usize & MAX_LANGUAGES;
        let (entries, after) = rest.split_at(count * ENTRY_LEN);
        if head == key.head(count) {
            return entries.as_chunks().0;
        }
        bucket = after;
    }
    &[]
}

/// What a lower-case letter costs by itself, in the language that uses it most.
pub(super) fn cost_alone(letter: char) -> Cost {
    let costs = entries_of(&[letter]).iter().map(|&[_, own, _]| own.into());
    costs.min().unwrap_or(UNCOUNTED)
}

/// A word that is taken in letter by letter, in lower case.
pub(super) struct Spelling {
    costs: ByLanguage,
    /// The latest three letters.
    latest: [char; MAX_SEQUENCE],
    /// The entries of the latest letter, and of the latest two.
    contexts: [Entries; MAX_SEQUENCE - 1],
}

impl Spelling {
    pub fn new() -> Self {
        Self {
            costs: ByLanguage::ZERO,
            latest: [EDGE; MAX_SEQUENCE],
            contexts: [entries_of(&[EDGE]), &[]],
        }
    }

    /// Each language takes the longest sequence that it has counted, and adds a back-off for each
    /// longer one whose start it has counted.
    pub fn push(&mut self, letter: char) {
        self.latest = [self.latest[1], self.latest[2], letter];
        let single = entries_of(&self.latest[2..]);
        let pair = entries_of(&self.latest[1..]);
        let could_be_counted = !pair.is_empty() && !self.contexts[1].is_empty();
        let triple = if could_be_counted {
            entries_of(&self.latest)
        } else {
            &[]
        };
        let mut costs = ByLanguage([UNCOUNTED; LANGUAGES]);
        for (context, sequence) in [
            (&[][..], single),
            (self.contexts[0], pair),
            (self.contexts[1], triple),
        ] {
            for &[language, _, back_off] in context {
                costs.0[usize::from(language)] += Cost::from(back_off);
            }
            for &[language, own, _] in sequence {
                costs.0[usize::from(language)] = Cost::from(own);
            }
        }
        self.costs += &costs.at_most(MAX_LETTER);
        self.contexts = [single, pair];
    }

    pub fn finish(mut self) -> ByLanguage {
        self.push(EDGE);
        self.costs
    }
}
