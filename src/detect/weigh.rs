//! Weighs a passage: what it costs as text in each candidate charset.

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use std::hash::DefaultHasher;

use super::{
    model::{BIT, ByLanguage, Cost, cost_by_language, is_misshapen},
    passage::{Passage, Word},
    reader::{ReadWord, WordReader},
    unknown::{Savings, cost_if_unknown},
};

/// A reading that falls this far behind the best is not followed further.
pub(super) const HOPELESS: Cost = 80 * BIT;

/// How far the words in ASCII may favour one language.
const MAX_CONTEXT: Cost = 8 * BIT;

/// How much more one word may cost than it would in an unknown charset. One damaged word then
/// cannot outweigh many sound ones.
const MAX_EXCESS: Cost = 40 * BIT;

/// How one charset reads a passage.
#[derive(Clone, Copy)]
pub(super) struct Weight {
    pub cost: Cost,
    /// What the passage would cost in a charset that we lack, if this reading is the best.
    pub if_unknown: Cost,
    /// A hash of the text. `None` if the reading is hopeless.
    pub text: Option<u64>,
    pub flaws: Flaws,
}

/// What is wrong with any word of a reading.
#[derive(Clone, Copy, Default)]
pub(super) struct Flaws {
    /// Bytes that cannot be read.
    pub loses_bytes: bool,
    /// Such bytes, or marks that have no letter.
    pub has_fault: bool,
    /// A sign or a capital within a word.
    pub is_misshapen: bool,
}

impl Flaws {
    fn add(&mut self, read: &ReadWord) {
        self.loses_bytes |= read.text.contains(char::REPLACEMENT_CHARACTER);
        self.has_fault |= read.has_fault;
        self.is_misshapen |= is_misshapen(&read.text);
    }
}

/// A reading of the words so far.
struct Tally {
    costs: ByLanguage,
    least: Cost,
    unknown: Savings,
    text: DefaultHasher,
    flaws: Flaws,
    is_hopeless: bool,
}

/// The passage's weight in each of `readers`. The first is followed to the end in any case.
pub(super) fn weigh(readers: &mut [WordReader], passage: &Passage<'_>) -> Vec<Weight> {
    let context = cost_of_context(passage);
    let start = |reader: &WordReader| Tally {
        costs: context,
        least: 0,
        unknown: Savings::default(),
        text: DefaultHasher::new(),
        flaws: Flaws::default(),
        is_hopeless: passage.has_spaces && !reader.charset.is_ascii_based(),
    };
    let mut tallies: Vec<Tally> = readers.iter().map(start).collect();
    for &word in &passage.words {
        add_word(readers, &mut tallies, word);
        let limit = least_of(&tallies) + HOPELESS;
        for tally in tallies.iter_mut().skip(1) {
            tally.is_hopeless |= tally.least > limit;
        }
    }
    let limit = least_of(&tallies) + HOPELESS;
    let weight = |tally: &Tally| Weight {
        cost: if tally.is_hopeless {
            limit
        } else {
            tally.least
        },
        if_unknown: tally.least - tally.unknown.greatest(),
        text: (!tally.is_hopeless).then(|| tally.text.finish()),
        flaws: tally.flaws,
    };
    tallies.iter().map(weight).collect()
}

fn least_of(tallies: &[Tally]) -> Cost {
    let followed = tallies.iter().filter(|tally| !tally.is_hopeless);
    followed.map(|tally| tally.least).min().unwrap_or(0)
}

/// How much worse each language fits the words in ASCII than the best one does.
fn cost_of_context(passage: &Passage<'_>) -> ByLanguage {
    let mut costs = ByLanguage::ZERO;
    for word in &passage.context {
        costs += &cost_by_language(word);
    }
    costs.plus(-costs.least()).at_most(MAX_CONTEXT)
}

fn add_word(readers: &mut [WordReader], tallies: &mut [Tally], word: Word<'_>) {
    // Many charsets read a word alike, and it is costed once for them all.
    let mut costed: Vec<(ReadWord, ByLanguage)> = Vec::new();
    for (reader, tally) in readers.iter_mut().zip(tallies) {
        if tally.is_hopeless {
            continue;
        }
        let read = reader.read(word);
        let known = costed.iter().position(|(other, _)| *other == read);
        let index = known.unwrap_or_else(|| {
            let costs = cost_of_word(word, &read);
            costed.push((read, costs));
            costed.len() - 1
        });
        let (read, costs) = &costed[index];
        tally.costs += costs;
        tally.least = tally.costs.least();
        tally.unknown.add(word, read, costs.least());
        tally.flaws.add(read);
        read.hash(&mut tally.text);
    }
}

pub(super) fn cost_of_word(word: Word<'_>, read: &ReadWord) -> ByLanguage {
    let costs = cost_by_language(&read.text).plus(read.penalty);
    let excess = costs.least() - cost_if_unknown(word);
    // The excess still counts a little, so that the less garbled of two readings stays ahead.
    let forgiven = (excess - MAX_EXCESS).max(0) * 3 / 4;
    costs.plus(-forgiven)
}
