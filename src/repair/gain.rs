//! What a text costs, and so what a proposal gains.

use alloc::{string::String, vec, vec::Vec};
use core::cell::RefCell;

use unicode_normalization::UnicodeNormalization;

use super::{choice::Mistake, pages::TREMA_JOINER, scripts::count_uncounted_pairs, text::is_mark};
use crate::{
    detect::model::{BIT, ByLanguage, Cost, cost_by_language},
    garbling::Garbling,
};

/// The gain that is enough without a history, and that leaves no doubt.
pub(super) const CLEAR_GAIN: Cost = 12 * BIT;

/// How many words of a text are weighed, and how many characters of a word. The limits keep the
/// time linear.
const MAX_WORDS: usize = 400;
const MAX_WORD: usize = 400;

/// The counts price a letter of a script that they lack as the rarest of all. So much of that is
/// given back if it follows another of its script.
const WITHIN_UNCOUNTED_SCRIPT: Cost = 12 * BIT;

/// A text as a step would mend it.
pub(super) struct Proposal {
    pub mistake: Mistake,
    pub text: String,
    pub gain: Cost,
}

impl Proposal {
    /// A proposal whose form leaves no doubt.
    pub fn certain(garbling: Garbling, text: String) -> Self {
        Self {
            mistake: garbling.into(),
            text,
            gain: Cost::MAX,
        }
    }
}

/// How unlikely a text is in the language that suits it best.
pub(super) fn cost(text: &str) -> Cost {
    costs(text).least()
}

pub(super) fn costs(text: &str) -> ByLanguage {
    let mut total = ByLanguage::ZERO;
    for word in text.split_ascii_whitespace().take(MAX_WORDS) {
        total += &costs_of_word(word);
    }
    total
}

/// How many prices are remembered. Words repeat, and a record is weighed before it is mended.
const KEPT_PRICES: usize = 4096;

std::thread_local! {
    /// The latest word's hash and price, for each value of the hash's top bits.
    static PRICES: RefCell<Vec<(u64, ByLanguage)>> =
        RefCell::new(vec![(0, ByLanguage::ZERO); KEPT_PRICES]);
}

fn costs_of_word(word: &str) -> ByLanguage {
    let key = hash(word.as_bytes());
    PRICES.with_borrow_mut(|prices| {
        let entry = &mut prices[(key >> (u64::BITS - KEPT_PRICES.ilog2())) as usize];
        if entry.0 != key {
            *entry = (key, weigh(word));
        }
        entry.1
    })
}

fn weigh(word: &str) -> ByLanguage {
    if word.len() <= MAX_WORD && !word.contains(is_mark) {
        return weigh_composed(word);
    }
    let chars = word.chars().filter(|&ch| ch != TREMA_JOINER);
    let composed: String = chars.take(MAX_WORD).nfc().collect();
    weigh_composed(&composed)
}

fn weigh_composed(word: &str) -> ByLanguage {
    let mut costs = cost_by_language(word);
    if word.is_ascii() {
        return costs;
    }
    // The counts take `İ` for `i`, but only the languages that have `ı` write it.
    for _ in word.matches('İ') {
        let dotless = cost_by_language("ı");
        costs += &dotless.plus(-dotless.least());
    }
    costs.plus(-WITHIN_UNCOUNTED_SCRIPT * count_uncounted_pairs(word) as Cost)
}

/// Whether a word with this cost is about as likely as real words of its length are.
pub(super) fn is_plausible(word: &str, cost: Cost) -> bool {
    cost <= usual_cost(word)
}

/// A little more than most real words of this length cost.
pub(super) fn usual_cost(word: &str) -> Cost {
    let allowance = |ch: char| match ch {
        ' ' => 0,
        ..'\u{80}' => 5 * BIT,
        '\u{2E80}'.. => 13 * BIT,
        _ => 8 * BIT,
    };
    let chars = word.chars().take(MAX_WORD);
    4 * BIT + chars.map(allowance).sum::<Cost>()
}

#[inline]
pub(super) fn hash(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, chunk: u64| {
        let product = u128::from(hash ^ chunk) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    let (chunks, rest) = bytes.as_chunks::<8>();
    let half = |half: &[u8; 4]| u64::from(u32::from_le_bytes(*half));
    let last = match (bytes.last_chunk(), bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&last), ..) => u64::from_le_bytes(last),
        (_, Some(first), Some(last)) => half(first) << 32 | half(last),
        _ => rest
            .iter()
            .fold(0, |packed, &byte| packed << 8 | u64::from(byte)),
    };
    let start = mix(u64::MAX, bytes.len() as u64);
    let whole = chunks
        .iter()
        .fold(start, |hash, &chunk| mix(hash, u64::from_le_bytes(chunk)));
    mix(mix(whole, last), 0)
}
