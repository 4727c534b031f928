//! Judges the records or lines of a file one after another, each with its neighbours.

use alloc::vec::Vec;

use super::{
    bytes::{NEUTRAL, at_a_glance},
    expectation::Expectation,
    familiar::Familiar,
    mixed::{is_utf8_by_chance, starts_like_utf8},
    model::{BIT, Cost},
    neighbours::{CHANGE, Following, Neighbours, add},
    panel::{MARGIN, NEAR_UTF_8, Panel},
    passage::Passage,
    verdict::{Evidence, Verdict},
    weigh::Weight,
};
use crate::{
    UTF_8,
    engine::hooks::{Masked, Surroundings},
};

/// How many words of a record are weighed.
const WORDS: usize = 12;

/// The most that a charset's prior is once the file has clearly had it.
const MET_BEFORE: Cost = 2 * BIT;

/// The record cannot be judged without what follows it. Ask again with that.
pub(crate) struct NeedsFollowing;

/// Judges the records of a file that have the same expectation.
pub(crate) struct Judge {
    pub expectation: Expectation,
    /// Made for the first record that is neither ASCII nor UTF-8.
    state: Option<State>,
    /// Whether the latest record beyond ASCII was well-formed UTF-8.
    follows_utf8: bool,
}

struct State {
    panel: Panel,
    neighbours: Neighbours,
    /// `None` if the latest record that was weighed gave no good reason to expect more of its kind.
    familiar: Option<Familiar>,
    /// How many records were found familiar since the latest that was weighed.
    familiar_count: Cost,
}

impl Judge {
    pub fn new(expectation: Expectation) -> Self {
        Self {
            expectation,
            state: None,
            follows_utf8: false,
        }
    }

    /// Takes the next record, which has stops, if it is in the expected charset like those before
    /// it and has nothing new. Says whether it did. Each stop is shown to `visit` on the way.
    #[inline(always)]
    pub fn confirms(&mut self, text: Masked<'_>, visit: impl FnMut(Surroundings)) -> bool {
        let Some(state) = &mut self.state else {
            return false;
        };
        let is_expected = |familiar: &&mut Familiar| familiar.current == 0;
        let familiar = state.familiar.as_mut().filter(is_expected);
        if self.follows_utf8 || !familiar.is_some_and(|familiar| familiar.knows_all(text, visit)) {
            return false;
        }
        state.familiar_count = CHANGE.min(state.familiar_count + 1);
        true
    }

    /// The verdict on the next record. It always names a charset.
    #[inline]
    pub fn judge(
        &mut self,
        text: Masked<'_>,
        following: Option<Following<'_>>,
    ) -> Result<Verdict, NeedsFollowing> {
        let bytes = text.text();
        let mut stops = text.stops();
        let first = stops.find(|&stop| !NEUTRAL.contains(text.bytes[stop]));
        let first = first.unwrap_or(text.bytes.len());
        let telling = &text.bytes[first..];
        let is_legacy = matches!(*telling, [first @ 0x80..=0xFF, second, ..] if !starts_like_utf8(first, second));
        if !is_legacy && let Some(verdict) = at_a_glance(telling, self.expectation.charset) {
            return Ok(match verdict.evidence {
                Evidence::WellFormed => self.judge_well_formed(bytes),
                _ => verdict,
            });
        }
        let expectation = self.expectation;
        let state = self.state.get_or_insert_with(|| State::new(expectation));
        let verdict = match state.confirm(text, first) {
            Some(verdict) => verdict,
            None => state.compare(bytes, self.follows_utf8, following)?,
        };
        self.follows_utf8 = false;
        Ok(verdict)
    }

    #[inline]
    fn judge_well_formed(&mut self, bytes: &[u8]) -> Verdict {
        if let Some(state) = &self.state
            && let Some(familiar) = &state.familiar
            && self.expectation.charset != Some(&UTF_8)
        {
            let legacy = state.panel.readers[familiar.current].charset;
            if is_utf8_by_chance(bytes, legacy) {
                return Verdict::new(legacy, Evidence::Neighbours);
            }
        }
        self.follows_utf8 = true;
        Verdict::new(&UTF_8, Evidence::WellFormed)
    }
}

impl State {
    #[cold]
    fn new(expectation: Expectation) -> Self {
        let panel = Panel::new(expectation);
        Self {
            neighbours: Neighbours::new(&panel.priors),
            panel,
            familiar: None,
            familiar_count: 0,
        }
    }

    /// The verdict on a record that is like those before it. `first` is the position of its
    /// first byte that can tell charsets apart.
    #[inline]
    fn confirm(&mut self, text: Masked<'_>, first: usize) -> Option<Verdict> {
        let familiar = self.familiar.as_mut()?;
        if !familiar.knows_start(text.from(first))
            && !familiar.accepts_new_words(text.text(), &mut self.panel)
        {
            return None;
        }
        self.familiar_count = CHANGE.min(self.familiar_count + 1);
        let charset = self.panel.readers[familiar.current].charset;
        Some(Verdict::new(charset, Evidence::Letters))
    }

    #[cold]
    fn compare(
        &mut self,
        bytes: &[u8],
        follows_utf8: bool,
        following: Option<Following<'_>>,
    ) -> Result<Verdict, NeedsFollowing> {
        let passage = Passage::of(bytes, WORDS);
        if passage.words.is_empty() {
            return Ok(without_words(&passage, &self.panel.expectation));
        }
        self.count_familiar_records();
        let weights = self.panel.weigh(&passage);
        let mut own_and_before: Vec<Cost> = weights.iter().map(|weight| weight.cost).collect();
        add(&mut own_and_before, self.neighbours.before());
        let mut totals = own_and_before.clone();
        if let Some(index) = self.panel.index_of(&UTF_8).filter(|_| follows_utf8) {
            totals[index] -= NEAR_UTF_8;
        }
        if self.could_be_overturned(&weights, &totals) {
            let following = following.ok_or(NeedsFollowing)?;
            let after = self.neighbours.after(&mut self.panel, following);
            add(&mut totals, &after);
        }
        let choice = self.panel.choose(&weights, &totals);
        self.neighbours.advance(&own_and_before, &self.panel.priors);
        let verdict = self.panel.verdict(&choice, &passage, &weights, &totals);
        self.familiar
            .take_if(|familiar| familiar.current != choice.index);
        let is_borne_out = match verdict.evidence {
            Evidence::Letters | Evidence::Neighbours => verdict.charset != Some(&UTF_8),
            Evidence::Declaration => self.familiar.is_some(),
            _ => false,
        };
        if verdict.evidence == Evidence::Letters {
            // A file that has had a charset returns to it more readily than it takes a new one.
            let prior = &mut self.panel.priors[choice.index];
            *prior = MET_BEFORE.min(*prior);
        }
        if is_borne_out {
            self.remember(choice.index, &passage, &weights);
        }
        Ok(verdict)
    }

    /// Has each record that was found familiar speak a little for the current charset.
    fn count_familiar_records(&mut self) {
        let Some(familiar) = &self.familiar else {
            return;
        };
        let mut totals = self.neighbours.before().to_vec();
        for &index in familiar.alike.iter().chain([&familiar.current]) {
            totals[index] -= MARGIN * self.familiar_count;
        }
        self.familiar_count = 0;
        self.neighbours.advance(&totals, &self.panel.priors);
    }

    /// Whether the following records could bring another reading close to the best.
    fn could_be_overturned(&self, weights: &[Weight], totals: &[Cost]) -> bool {
        let best = (0..totals.len()).min_by_key(|&index| totals[index]);
        let best = best.unwrap_or(0);
        // A declaration holds against a reading that is only close.
        let is_declared = best == 0 && self.panel.expectation.charset.is_some();
        let margin = if is_declared { 0 } else { MARGIN };
        (0..totals.len()).any(|index| {
            let reach = CHANGE + self.panel.priors[index] + margin;
            weights[index].text != weights[best].text && totals[index] < totals[best] + reach
        })
    }

    /// Notes that a record was found to be in the candidate `chosen`.
    fn remember(&mut self, chosen: usize, passage: &Passage<'_>, weights: &[Weight]) {
        let others = (0..self.panel.readers.len()).filter(|&index| index != chosen);
        let new = || Familiar::new(chosen, others.collect());
        let familiar = self.familiar.get_or_insert_with(new);
        familiar
            .alike
            .retain(|&index| weights[index].text == weights[chosen].text);
        for &word in &passage.words {
            familiar.learn(word, &self.panel.readers[chosen].read(word));
        }
    }
}

/// The verdict on a record whose text is ASCII or UTF-8, and which has other bytes in its structure.
pub(super) fn without_words(passage: &Passage<'_>, expectation: &Expectation) -> Verdict {
    if passage.utf8_count > 0 {
        Verdict::new(&UTF_8, Evidence::WellFormed)
    } else {
        Verdict::new(expectation.charset.unwrap_or(&UTF_8), Evidence::Ascii)
    }
}
