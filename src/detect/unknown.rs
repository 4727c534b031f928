//! What words would cost in a charset that we lack. A reading that costs more is not plausible.

use super::{
    model::{BIT, Cost, has_only_signs},
    passage::Word,
    reader::ReadWord,
};

/// What the bytes of text in an unknown charset cost. They are a little more than the counts give
/// for real words, and far less than they give for garbled ones.
const ASCII: Cost = 40;
const FIRST_OF_RUN: Cost = 10 * BIT;
const WITHIN_RUN: Cost = 50;
const WORD_END: Cost = 3 * BIT;

/// What a word costs if its bytes outside ASCII may be any letters.
pub(super) fn cost_if_unknown(word: Word<'_>) -> Cost {
    let mut cost = WORD_END;
    let mut is_in_run = false;
    for byte in word.bytes {
        cost += match (byte.is_ascii(), is_in_run) {
            (true, _) => ASCII,
            (false, false) => FIRST_OF_RUN,
            (false, true) => WITHIN_RUN,
        };
        is_in_run = !byte.is_ascii();
    }
    cost
}

/// An unknown charset may be a near miss, which shares most of its codes with a candidate. It
/// costs this much in each passage, and a word that the candidate reads well costs a little more.
const NEAR_MISS: Cost = 4 * BIT;
const SOUND_IN_NEAR_MISS: Cost = BIT;
/// A garbled word costs a little more than in a wholly unknown charset, and saves only so much.
const GARBLED_IN_NEAR_MISS: Cost = 3 * BIT;
const MAX_SAVING: Cost = 10 * BIT;

/// How much a sign in its usual place speaks against an unknown charset.
const SIGN_IN_PLACE: Cost = 6 * BIT;

/// How much less some words would cost in an unknown charset than they do in one reading.
#[derive(Default)]
pub(super) struct Savings {
    if_wholly_unknown: Cost,
    if_near_miss: Cost,
}

impl Savings {
    /// Takes in a word that was read so, at this cost.
    pub fn add(&mut self, word: Word<'_>, read: &ReadWord, cost: Cost) {
        // The cost of `ZDB‡9343` comes from its ASCII, which says nothing of the charset.
        if word.bytes.is_ascii() || !read.has_fault && has_only_signs(&read.text) {
            self.if_wholly_unknown -= SIGN_IN_PLACE;
            self.if_near_miss -= SIGN_IN_PLACE;
            return;
        }
        let saving = cost - cost_if_unknown(word);
        self.if_wholly_unknown += saving;
        self.if_near_miss += (saving - GARBLED_IN_NEAR_MISS).clamp(-SOUND_IN_NEAR_MISS, MAX_SAVING);
    }

    pub fn greatest(&self) -> Cost {
        self.if_wholly_unknown.max(self.if_near_miss - NEAR_MISS)
    }
}
