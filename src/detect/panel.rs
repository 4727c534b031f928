//! The candidates for one expectation, and how one of them is chosen from their costs.

use alloc::vec::Vec;

use super::{
    expectation::{Claim, Expectation},
    model::{BIT, Cost},
    passage::Passage,
    preview,
    reader::WordReader,
    unknown::cost_if_unknown,
    verdict::{Evidence, Verdict},
    weigh::{Flaws, Weight, weigh},
};
use crate::{Charset, UTF_8};

/// Readings that are nearer to each other than this are close.
pub(super) const MARGIN: Cost = 4 * BIT;

/// A declaration does not settle it against a reading whose own text is this much better.
const FAR_BETTER: Cost = 9 * BIT;

/// How unlikely it is that a text is in no candidate, or in a language that has no counts.
const UNKNOWN_PRIOR: Cost = 14 * BIT;

/// By how much more a line must read well in another charset than its file's.
const LINE_OF_ITS_OWN: Cost = 8 * BIT;

/// How much likelier damaged UTF-8 is where sound UTF-8 stands near.
pub(super) const NEAR_UTF_8: Cost = 6 * BIT;

/// What a charset costs that is not declared, and cannot even read the text.
const FAULTY_GUESS: Cost = 12 * BIT;

/// How many readings are shown to a person.
const SHOWN_READINGS: usize = 3;

/// Each list of costs or weights has an item for each reader, and a last one for "unknown".
pub(super) struct Panel {
    pub expectation: Expectation,
    pub readers: Vec<WordReader>,
    pub priors: Vec<Cost>,
}

/// What the costs come to.
pub(super) struct Choice {
    /// The index of the candidate to read the text in.
    pub index: usize,
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    /// Another reading is about as good.
    Close,
    /// No reading is plausible text.
    Implausible,
}

impl Panel {
    pub fn new(expectation: Expectation) -> Self {
        let mut readers = Vec::new();
        let mut priors = Vec::new();
        for candidate in expectation.candidates() {
            let reader = WordReader::new(candidate.charset, candidate.default_sets);
            readers.push(reader.with_separator(expectation.separator));
            priors.push(candidate.prior);
        }
        priors.push(UNKNOWN_PRIOR);
        Self {
            expectation,
            readers,
            priors,
        }
    }

    pub fn index_of(&self, charset: &Charset) -> Option<usize> {
        let mut readers = self.readers.iter();
        readers.position(|reader| reader.charset == charset)
    }

    pub fn weigh(&mut self, passage: &Passage<'_>) -> Vec<Weight> {
        let mut weights = weigh(&mut self.readers, passage);
        if let Some(index) = self.index_of(&UTF_8).filter(|_| passage.utf8_count > 0) {
            weights[index].cost -= NEAR_UTF_8;
        }
        for (weight, reader) in weights.iter_mut().zip(&self.readers) {
            let is_expected = Some(reader.charset) == self.expectation.charset;
            if weight.flaws.has_fault && !is_expected && reader.charset != &UTF_8 {
                weight.cost += FAULTY_GUESS;
            }
        }
        weights.push(self.weight_if_unknown(&weights));
        // Escapes are either known or not, and leave no room for odd text.
        if !passage.is_ascii() {
            self.protect_declaration(&mut weights, passage);
        }
        weights
    }

    fn weight_if_unknown(&self, weights: &[Weight]) -> Weight {
        let followed = weights
            .iter()
            .zip(&self.priors)
            .filter(|(weight, _)| weight.text.is_some());
        let best = followed.min_by_key(|&(weight, prior)| weight.cost + prior);
        let cost = best.map_or(0, |(best, _)| best.if_unknown);
        Weight {
            cost,
            if_unknown: cost,
            text: None,
            flaws: Flaws::default(),
        }
    }

    /// Odd text that the declared charset reads without a fault, such as a list of symbols, speaks
    /// for no other reading that is implausible too. It speaks for an unknown charset only if it
    /// looks garbled.
    fn protect_declaration(&self, weights: &mut [Weight], passage: &Passage<'_>) {
        let declared = weights[0];
        if self.expectation.charset.is_none() || declared.flaws.has_fault {
            return;
        }
        let any_letters: Cost = passage.words.iter().copied().map(cost_if_unknown).sum();
        let is_absurd = declared.cost > declared.if_unknown + any_letters / 3;
        let is_garbled =
            declared.flaws.is_misshapen || is_absurd && self.expectation.is_cheap_guess();
        let is_plausible = |weight: &Weight| match self.expectation.claim {
            // A single line must be plain prose, and more than a word or two, to leave its file.
            Claim::Found => weight.cost < any_letters * 3 / 4 - LINE_OF_ITS_OWN,
            _ => weight.cost < weight.if_unknown.min(any_letters * 5 / 4),
        };
        let protected_count = weights.len() - usize::from(is_garbled);
        for weight in &mut weights[..protected_count] {
            if weight.text.is_none() || !is_plausible(weight) {
                weight.cost = weight.cost.max(declared.cost);
            }
        }
    }

    /// `totals` are the weights' costs with all else that is known.
    pub fn choose(&self, weights: &[Weight], totals: &[Cost]) -> Choice {
        let ranked = self.ranked(weights, totals);
        let best = ranked[0];
        let unknown = totals[self.readers.len()];
        let is_close = |index: &usize| totals[*index] < totals[best].min(unknown) + MARGIN;
        let close: Vec<usize> = ranked.iter().copied().filter(is_close).collect();
        let is_declared = self.expectation.charset.is_some();

        if is_declared
            && (self.has_no_better(best, weights) || is_close(&0) && holds_against(&close, weights))
        {
            return Choice {
                index: 0,
                doubt: None,
            };
        }
        if unknown < totals[best] {
            // A reading that loses no bytes can be undone.
            let index = if is_declared && !weights[0].flaws.loses_bytes {
                0
            } else {
                best
            };
            return Choice {
                index,
                doubt: Some(Doubt::Implausible),
            };
        }
        let is_rival = |&other: &usize| {
            other != best && (weights[best].flaws.has_fault || !weights[other].flaws.has_fault)
        };
        Choice {
            index: best,
            doubt: close.iter().any(is_rival).then_some(Doubt::Close),
        }
    }

    /// Whether the declared charset is the `best`, and nothing shows it to be only the least bad.
    /// What it cannot read is then reported as such.
    fn has_no_better(&self, best: usize, weights: &[Weight]) -> bool {
        best == 0 && !weights[0].flaws.is_misshapen && !self.expectation.is_cheap_guess()
    }

    /// The candidates from the best to the worst, without those that read as a better one does.
    fn ranked(&self, weights: &[Weight], totals: &[Cost]) -> Vec<usize> {
        let mut ranked: Vec<usize> = (0..self.readers.len()).collect();
        ranked.sort_by_key(|&index| totals[index]);
        let mut texts = Vec::new();
        ranked.retain(|&index| {
            let text = weights[index].text;
            let is_new = !texts.contains(&text);
            texts.push(text);
            is_new
        });
        ranked
    }

    /// The verdict for a choice, with the best readings of the passage.
    pub fn verdict(
        &mut self,
        choice: &Choice,
        passage: &Passage<'_>,
        weights: &[Weight],
        totals: &[Cost],
    ) -> Verdict {
        let mut shown = self.ranked(weights, totals);
        shown.retain(|&index| weights[index].text.is_some());
        shown.truncate(SHOWN_READINGS);
        let readings = preview::readings(&mut self.readers, &shown, passage);
        let charset = self.readers[choice.index].charset;
        let Some(doubt) = choice.doubt else {
            let evidence = self.evidence(choice.index, weights);
            return Verdict {
                readings,
                ..Verdict::new(charset, evidence)
            };
        };
        let is_candidate = |&index: &usize| {
            doubt == Doubt::Implausible || totals[index] < totals[choice.index] + MARGIN
        };
        let candidates = shown.into_iter().filter(is_candidate);
        Verdict {
            candidates: candidates
                .map(|index| self.readers[index].charset)
                .collect(),
            readings,
            is_implausible: doubt == Doubt::Implausible,
            ..Verdict::new(charset, Evidence::Doubtful)
        }
    }

    /// Whether the passage's own letters are enough for the chosen reading, or else what is.
    fn evidence(&self, chosen: usize, weights: &[Weight]) -> Evidence {
        let own = weights[chosen];
        let mut others = weights[..self.readers.len()].iter().zip(&self.priors);
        let is_declared = chosen == 0 && self.expectation.charset.is_some();
        if is_declared {
            let is_rival = |other: &Weight| other.text != own.text && other.cost < own.cost;
            let has_rival = others.any(|(other, _)| is_rival(other));
            return if has_rival {
                Evidence::Declaration
            } else {
                Evidence::Letters
            };
        }
        let limit = own.cost + self.priors[chosen] + MARGIN;
        let is_rival = |other: &Weight| other.text != own.text && !other.flaws.has_fault;
        if others.any(|(other, prior)| is_rival(other) && other.cost + prior < limit) {
            Evidence::Neighbours
        } else {
            Evidence::Letters
        }
    }
}

/// Whether the declaration, which is the first candidate, settles it among `close` readings.
fn holds_against(close: &[usize], weights: &[Weight]) -> bool {
    let declared = weights[0];
    let reads_far_better = |&index: &usize| weights[index].cost + FAR_BETTER <= declared.cost;
    !declared.flaws.has_fault && !close.iter().any(reads_far_better)
}
