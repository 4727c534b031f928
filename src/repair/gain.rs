//! What a proposal gains, and what it must gain after the lines before it.

use alloc::string::String;

use unicode_normalization::UnicodeNormalization;

use crate::{
    detect::model::{BIT, ByLanguage, Cost, cost_by_language},
    garbling::Garbling,
};

/// The gain that is enough without a history, and that leaves no doubt.
pub(super) const CLEAR_GAIN: Cost = 12 * BIT;
const GAIN_AMID_GARBLED: Cost = 4 * BIT;
const GAIN_AMID_SOUND: Cost = 20 * BIT;

/// How many sound records or lines it takes to forget a garbled one, and then to expect more.
const MEMORY: i8 = 6;

/// How much of a text is weighed. The limit keeps the time linear.
const MAX_WORDS: usize = 400;

/// This joiner tells a trema from an umlaut, and says nothing about how likely a word is.
pub(super) const TREMA_JOINER: char = '\u{34F}';

/// A set of garblings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Garblings(u16);

impl Garblings {
    pub fn add(&mut self, garbling: Garbling) {
        self.0 |= 1 << garbling as usize;
    }

    pub fn add_all(&mut self, others: Self) {
        self.0 |= others.0;
    }

    fn has(self, index: usize) -> bool {
        self.0 >> index & 1 == 1
    }
}

/// For each garbling, whether the latest records or lines had it: above 0 if they did, and down to
/// `-MEMORY` if they were sound.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History([i8; Garbling::NAMES.len()]);

impl History {
    /// Takes note of a record or line that has these garblings beyond doubt.
    pub fn see_garbled(&mut self, garblings: Garblings) {
        for (index, standing) in self.0.iter_mut().enumerate() {
            if garblings.has(index) {
                *standing = (*standing + 1).clamp(1, MEMORY);
            }
        }
    }

    /// Takes note of a record or line with letters outside ASCII that needs no repair.
    #[inline]
    pub fn see_sound(&mut self) {
        self.0 = self.0.map(|standing| (standing - 1).max(-MEMORY));
    }

    /// Expects a garbling no longer, in a text in which it was just undone.
    pub(super) fn settle(&mut self, garbling: Garbling) {
        let standing = &mut self.0[garbling as usize];
        *standing = (*standing).min(0);
    }

    pub(super) fn expects(&self, garbling: Garbling) -> bool {
        self.0[garbling as usize] > 0
    }

    #[inline]
    pub fn expects_garbling(&self) -> bool {
        self.0.iter().any(|&standing| standing > 0)
    }

    /// The gain that is enough for some garbling, unless one is expected.
    #[inline]
    pub(super) fn least_needed_gain(&self) -> Cost {
        if self.is_sure_of_soundness() {
            GAIN_AMID_SOUND
        } else {
            CLEAR_GAIN
        }
    }

    /// Whether more sound text would change nothing.
    #[inline]
    pub fn is_sure_of_soundness(&self) -> bool {
        self.0.iter().all(|&standing| standing == -MEMORY)
    }

    pub(super) fn needed_gain(&self, garbling: Garbling) -> Cost {
        match self.0[garbling as usize] {
            1.. => GAIN_AMID_GARBLED,
            standing if standing > -MEMORY => CLEAR_GAIN,
            _ => GAIN_AMID_SOUND,
        }
    }
}

/// A text as a step would mend it.
pub(super) struct Proposal {
    pub garbling: Garbling,
    pub text: String,
    pub gain: Cost,
}

impl Proposal {
    /// A proposal whose form leaves no doubt.
    pub fn certain(garbling: Garbling, text: String) -> Self {
        Self {
            garbling,
            text,
            gain: Cost::MAX,
        }
    }
}

/// How unlikely a text is in the language that suits it best.
pub(super) fn cost(text: &str) -> Cost {
    let mut total = ByLanguage::ZERO;
    for word in text.split_ascii_whitespace().take(MAX_WORDS) {
        let composed: String = word
            .chars()
            .filter(|&ch| ch != TREMA_JOINER)
            .nfc()
            .take(MAX_WORDS)
            .collect();
        total += &cost_by_language(&composed);
    }
    total.least()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_needed_gain_follows_the_history_of_each_garbling() {
        let mut history = History::default();
        let mut garblings = Garblings::default();
        garblings.add(Garbling::Utf8AsLatin1);
        history.see_garbled(garblings);
        assert_eq!(history.needed_gain(Garbling::Utf8AsLatin1), 4 * BIT);
        assert_eq!(history.needed_gain(Garbling::Marc8AsLatin1), 12 * BIT);

        for _ in 0..MEMORY {
            history.see_sound();
        }
        assert_eq!(history.needed_gain(Garbling::Utf8AsLatin1), 12 * BIT);
        assert_eq!(history.needed_gain(Garbling::Marc8AsLatin1), 20 * BIT);
    }
}
