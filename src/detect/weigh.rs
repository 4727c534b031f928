//! Weighs a passage: what it costs as text in each candidate charset.
//!
//! A catalogue repeats its words, so each is read and priced once, and only in the candidates that
//! are asked about.
//!
//! A passage has up to 200 different words, and any further one with a new byte. "A charset that we
//! lack" is one more reading, in which any letter may stand for any byte.

use alloc::vec::Vec;
use std::collections::HashMap;

use super::{
    expectation::{Candidate, Declared, Expectation},
    model::{BIT, ByLanguage, Cost, is_attested, with_circumflexes},
    passage::{Ending, Passage, Word},
    reading::{Price, ReadWord, Savings, Shape, WordReader, cost_if_unknown, hash_of, shape_of},
};
use crate::Charset;

/// The index of UTF-8 among the candidates.
pub(super) const UTF8: usize = 0;

/// It bounds how many declarations of one file are told apart.
const MAX_CANDIDATES: usize = 64;

/// How many prices are kept. It bounds the memory, at some 3 MB.
const MAX_PRICES: usize = 8 * 1024;

/// How far the words in ASCII may favour one language.
pub(super) const MAX_CONTEXT: Cost = 8 * BIT;

/// How unlikely a charset is that a file declares, and that is no candidate otherwise.
const UNLISTED: Cost = 6 * BIT;

/// How much more than in an unknown charset a text may cost, and still read well.
const ODD_TEXT: Cost = 4 * BIT;

/// The most that one word says for a reading: against another word, and against what is none.
const MAX_LEAD_OF_WORD: Cost = 30 * BIT;
const MAX_LEAD_OVER_SCRAPS: Cost = 8 * BIT;

/// A word is an everyday one if it costs no more than this share of what any letters would.
const EVERYDAY_PERCENT: i32 = 85;

/// The greatest prior of a candidate that is a likely one.
const LIKELY: Cost = 4 * BIT;

/// So many letters of ASCII may be a word but for one letter.
const MIN_STEM_LEN: usize = 3;

/// What a reading costs that is not followed to its end.
const HOPELESS: Cost = 1 << 20;

pub(super) struct Scales {
    pub expectation: Expectation,
    pub candidates: Vec<Candidate>,
    /// One for each candidate, made when it is first asked about.
    readers: Vec<Option<WordReader>>,
    /// For the hash of each word, its index in `entries`.
    index: HashMap<u64, usize>,
    entries: Vec<Entry>,
    prices: Vec<Price>,
}

/// What is known of one word.
struct Entry {
    key: u64,
    /// For each candidate, the index of its price plus one, or 0 if it has not read the word.
    prices: [u16; MAX_CANDIDATES],
    /// Whether it has spoken for a charset of the file.
    has_spoken: bool,
    /// A candidate in which no other has challenged it.
    unchallenged_in: Option<usize>,
}

/// A passage whose words were looked up.
pub(super) struct Load<'a> {
    pub passage: Passage<'a>,
    entries: Vec<usize>,
}

/// How one charset reads a passage.
#[derive(Clone, Copy)]
pub(super) struct Weight {
    pub cost: Cost,
    /// What the passage would cost in a charset that we lack, if this reading is the best.
    pub if_unknown: Cost,
    /// A hash of the text.
    pub text: u64,
    /// That of its worst word.
    pub shape: Shape,
    /// Whether it has a word of letters, and whether it has one with signs.
    pub has_words: bool,
    pub has_signs: bool,
    /// How many of its words are misshapen or worse.
    pub garbled_count: usize,
    /// Whether it is plausible text, but for a stray word among many.
    pub reads_well: bool,
}

impl Weight {
    pub const HOPELESS: Self = Self {
        cost: HOPELESS,
        if_unknown: 0,
        text: 0,
        shape: Shape::Unreadable,
        has_words: false,
        has_signs: false,
        garbled_count: 0,
        reads_well: false,
    };

    pub fn is_hopeless(&self) -> bool {
        self.cost >= HOPELESS
    }

    pub fn has_fault(&self) -> bool {
        self.shape >= Shape::Faulty
    }
}

/// Whether a reading is followed to its end even if it goes badly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Follow {
    ToTheEnd,
    WhileItReads,
}

impl Scales {
    pub fn new(expectation: Expectation) -> Self {
        let candidates = expectation.candidates();
        Self {
            expectation,
            readers: candidates.iter().map(|_| None).collect(),
            candidates,
            index: HashMap::new(),
            entries: Vec::new(),
            prices: Vec::new(),
        }
    }

    pub fn charset(&self, candidate: usize) -> &'static Charset {
        self.candidates[candidate].charset
    }

    pub fn is_ascii_based(&self, candidate: usize) -> bool {
        self.candidates[candidate].is_ascii_based
    }

    pub fn prior(&self, candidate: usize) -> Cost {
        self.candidates[candidate].prior
    }

    /// The candidate that reads as this declaration says. If none does, one is added while there
    /// is room; after that it is one with other sets, or none.
    pub fn candidate_for(&mut self, declared: Declared) -> Option<usize> {
        let has_charset = |other: &Candidate| other.charset == declared.charset;
        let is_same =
            |other: &Candidate| has_charset(other) && other.default_sets == declared.default_sets;
        let index = self.candidates.iter().position(is_same);
        if index.is_some() || self.candidates.len() == MAX_CANDIDATES {
            return index.or_else(|| self.candidates.iter().position(has_charset));
        }
        self.candidates.push(Candidate::new(declared, UNLISTED));
        self.readers.push(None);
        Some(self.candidates.len() - 1)
    }

    /// Looks the words up. A load is of use only until the next is made.
    pub fn load<'a>(&mut self, passage: Passage<'a>) -> Load<'a> {
        if self.entries.len() > MAX_PRICES {
            self.index.clear();
            self.entries.clear();
            self.prices.clear();
        }
        if self.prices.len() > MAX_PRICES {
            self.prices.clear();
            for entry in &mut self.entries {
                entry.prices.fill(0);
            }
        }
        let words = passage.words.iter();
        Load {
            entries: words.map(|&word| self.entry_for(word)).collect(),
            passage,
        }
    }

    fn entry_for(&mut self, word: Word<'_>) -> usize {
        let key = hash_of(&word);
        *self.index.entry(key).or_insert_with(|| {
            self.entries.push(Entry {
                key,
                prices: [0; MAX_CANDIDATES],
                has_spoken: false,
                unchallenged_in: None,
            });
            self.entries.len() - 1
        })
    }

    /// How much worse each language fits the words in ASCII than the best one does.
    pub fn context_of(&mut self, load: &Load<'_>) -> ByLanguage {
        let mut costs = ByLanguage::ZERO;
        for &word in &load.passage.context {
            let entry = self.entry_for(word);
            costs += &self.price_of(entry, word, UTF8).costs;
        }
        costs.plus(-costs.least()).at_most(MAX_CONTEXT)
    }

    /// The price of the load's word with this index.
    pub fn price(&mut self, load: &Load<'_>, index: usize, candidate: usize) -> &Price {
        self.price_of(load.entries[index], load.passage.words[index], candidate)
    }

    fn price_of(&mut self, entry: usize, word: Word<'_>, candidate: usize) -> &Price {
        let mut number = self.entries[entry].prices[candidate];
        if number == 0 {
            let read = self.read(word, candidate);
            let text = hash_of(&read);
            // Many charsets read a word alike, and it is priced once for them all.
            let mut known = self.entries[entry]
                .prices
                .into_iter()
                .filter(|&other| other > 0);
            let alike = known.find(|&other| self.prices[usize::from(other) - 1].text == text);
            number = alike.unwrap_or_else(|| {
                self.prices.push(Price::of(word, &read));
                self.prices.len() as u16
            });
            self.entries[entry].prices[candidate] = number;
        }
        &self.prices[usize::from(number) - 1]
    }

    pub fn read(&mut self, word: Word<'_>, candidate: usize) -> ReadWord {
        let Candidate {
            charset,
            default_sets,
            ..
        } = self.candidates[candidate];
        let new =
            || WordReader::new(charset, default_sets).with_separator(self.expectation.separator);
        self.readers[candidate].get_or_insert_with(new).read(word)
    }

    /// Whether [nothing is new](is_attested) in this candidate's reading of a word.
    pub fn is_attested(&mut self, load: &Load<'_>, index: usize, candidate: usize) -> bool {
        is_attested(&self.read(load.passage.words[index], candidate).text)
    }

    /// Whether another candidate reads a word as this one does, but with circumflexes for macrons.
    pub fn is_respelled(&mut self, load: &Load<'_>, index: usize, candidate: usize) -> bool {
        let word = load.passage.words[index];
        let Some(respelled) = with_circumflexes(&self.read(word, candidate).text) else {
            return false;
        };
        (0..self.candidates.len()).any(|other| self.read(word, other).text == respelled)
    }

    /// The likeliest candidate in which the escapes of a text in ASCII bring in other characters.
    pub fn reader_of_escapes(&mut self, bytes: &[u8]) -> Option<usize> {
        let ending = Ending::Text;
        (UTF8 + 1..self.candidates.len()).find(|&candidate| {
            let read = self.read(Word { bytes, ending }, candidate);
            self.is_ascii_based(candidate) && !read.has_fault && !read.text.is_ascii()
        })
    }

    fn is_everyday(&mut self, load: &Load<'_>, index: usize, candidate: usize) -> bool {
        let limit = cost_if_unknown(load.passage.words[index]) * EVERYDAY_PERCENT / 100;
        self.price(load, index, candidate).least <= limit
    }

    /// Whether another candidate reads a word better than this one, with its prior.
    pub fn is_challenged(&mut self, load: &Load<'_>, index: usize, candidate: usize) -> bool {
        let entry = load.entries[index];
        if self.entries[entry].unchallenged_in == Some(candidate) {
            return false;
        }
        let word = load.passage.words[index];
        let own_cost = self.price(load, index, candidate).least;
        let max_prior = self.max_prior_of_challenger(load, index, candidate);
        let mut others = UTF8 + 1..self.candidates.len();
        let is_challenger = |other: usize| {
            other != candidate
                && Some(self.prior(other)) <= max_prior
                && self.costs_less(word, other, own_cost)
        };
        if others.any(is_challenger) {
            return true;
        }
        self.entries[entry].unchallenged_in = Some(candidate);
        false
    }

    /// Which candidates are asked about a word. None is about a sign in its place, unless it
    /// clings to letters and so may be one, as in `libert…`. Few are about an everyday word. That
    /// may owe its low cost to its ASCII alone, as `ṣterreich` does.
    fn max_prior_of_challenger(
        &mut self,
        load: &Load<'_>,
        index: usize,
        candidate: usize,
    ) -> Option<Cost> {
        let bytes = load.passage.words[index].bytes;
        if self.price(load, index, candidate).has_only_signs {
            let letters = bytes.iter().filter(|byte| byte.is_ascii_alphabetic());
            return (letters.count() >= MIN_STEM_LEN).then_some(2 * LIKELY);
        }
        if !self.is_everyday(load, index, candidate) {
            return Some(Cost::MAX);
        }
        let ascii_count = bytes.iter().filter(|byte| byte.is_ascii()).count();
        let is_mostly_ascii = 2 * ascii_count > bytes.len();
        (is_mostly_ascii && !self.is_attested(load, index, candidate)).then_some(LIKELY)
    }

    /// Nearly all of these readings are never asked about again, so their prices are not kept.
    fn costs_less(&mut self, word: Word<'_>, candidate: usize, limit: Cost) -> bool {
        if !self.is_ascii_based(candidate) {
            return false;
        }
        let read = self.read(word, candidate);
        shape_of(word, &read) < Shape::Misshapen
            && Price::of(word, &read).least + self.prior(candidate) < limit
    }

    /// What tells the load's word with this index from all others.
    pub fn key(&self, load: &Load<'_>, index: usize) -> u64 {
        self.entries[load.entries[index]].key
    }

    /// How many of the load's words have not spoken for a charset before. They all have now.
    pub fn let_speak(&mut self, load: &Load<'_>) -> u32 {
        let mut count = 0;
        for &entry in &load.entries {
            count += u32::from(!self.entries[entry].has_spoken);
            self.entries[entry].has_spoken = true;
        }
        count
    }

    pub fn weigh(
        &mut self,
        load: &Load<'_>,
        context: &ByLanguage,
        candidate: usize,
        follow: Follow,
    ) -> Weight {
        let words = &load.passage.words;
        let may_give_up = follow == Follow::WhileItReads;
        // ASCII's space rules out EBCDIC.
        if may_give_up && load.passage.has_spaces && !self.is_ascii_based(candidate) {
            return Weight::HOPELESS;
        }
        let mut costs = *context;
        let mut savings = Savings::default();
        let mut text = 0_u64;
        let mut shape = Shape::Letters;
        let mut bad_count = 0;
        let mut has_words = false;
        let mut has_signs = false;
        let mut any_letters = 0;
        for (index, &word) in words.iter().enumerate() {
            let price = self.price(load, index, candidate);
            costs += &price.costs;
            savings.add(word, price);
            text = text.rotate_left(7) ^ price.text;
            shape = shape.max(price.shape);
            has_signs |= price.shape == Shape::Signs;
            has_words |= price.shape == Shape::Letters;
            bad_count += usize::from(price.shape >= Shape::Misshapen);
            any_letters += cost_if_unknown(word);
            if may_give_up && bad_count > 2 + words.len() / 8 {
                return Weight::HOPELESS;
            }
        }
        let cost = costs.least();
        let if_unknown = cost - savings.greatest();
        let is_plausible =
            cost < if_unknown + ODD_TEXT && cost < any_letters * 5 / 4 + 2 * ODD_TEXT;
        Weight {
            cost,
            if_unknown,
            text,
            shape,
            has_words,
            has_signs,
            garbled_count: bad_count,
            reads_well: is_plausible && bad_count <= words.len() / 5,
        }
    }

    /// By how much `one` reads the words of letters better than `other` does.
    pub fn lead_by_letters(&mut self, load: &Load<'_>, one: usize, other: usize) -> Leads {
        let mut leads = Leads::default();
        for index in 0..load.entries.len() {
            let [own, others] = [one, other].map(|candidate| {
                let price = self.price(load, index, candidate);
                (price.least, price.shape)
            });
            // A word that only one of them reads as letters may have only a stray byte.
            let most = if own.1.max(others.1) != Shape::Letters {
                MAX_LEAD_OVER_SCRAPS
            } else {
                MAX_LEAD_OF_WORD
            };
            let lead = (others.0 - own.0).clamp(-most, most);
            if lead > 0 && own.1 == Shape::Letters {
                leads.own += lead;
            } else if lead < 0 && others.1 == Shape::Letters {
                leads.others -= lead;
            }
        }
        leads
    }
}

/// What the words of letters say for each of two readings.
#[derive(Clone, Copy, Default)]
pub(super) struct Leads {
    pub own: Cost,
    pub others: Cost,
}
