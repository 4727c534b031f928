//! Judges a text as a whole.

use alloc::vec::Vec;

use super::{
    bytes::at_a_glance,
    expectation::{Claim, Expectation, TEXT},
    judge::without_words,
    model::Cost,
    neighbours::add,
    panel::Panel,
    passage::Passage,
    verdict::{Evidence, Verdict},
};
use crate::{Charset, UTF_8};

/// How many words are weighed.
const WORDS: usize = 200;

/// Weighs text against the charset that it is declared to be in, if any.
///
/// The candidates are the library charsets, the usual code pages of Windows, DOS and ISO 8859, and
/// the charsets of East Asia. If lines differ in their charset, the verdict is that on most.
pub fn detect(bytes: &[u8], declared: Option<&'static Charset>) -> Verdict {
    judge_whole(bytes, Expectation::new(TEXT, declared))
}

pub(crate) fn judge_whole(bytes: &[u8], expectation: Expectation) -> Verdict {
    let declared = expectation.charset;
    if let Some(verdict) = at_a_glance(bytes, declared) {
        return verdict;
    }
    // Words cannot be found in UTF-16.
    if let Some(utf16) = declared.filter(|charset| charset.is_unicode() && *charset != &UTF_8) {
        return Verdict::new(utf16, Evidence::Declaration);
    }
    let passage = Passage::of(bytes, WORDS);
    let declares_legacy = declared.is_some_and(|charset| charset != &UTF_8);
    let is_mostly_utf8 = passage.utf8_count >= passage.other_count + usize::from(declares_legacy);
    if passage.words.is_empty() || is_mostly_utf8 {
        return without_words(&passage, &expectation);
    }
    let verdict = compare(&passage, expectation);
    // Escapes that no candidate knows, such as a terminal's colours, leave the text as it is.
    let knows_escapes = |charset: &Charset| {
        charset
            .codec
            .tables()
            .is_some_and(|tables| !tables.sets.is_empty())
    };
    if bytes.is_ascii() && !verdict.charset.is_some_and(knows_escapes) {
        return Verdict::new(&UTF_8, Evidence::Letters);
    }
    match declared {
        Some(declared) if expectation.claim == Claim::Deliberate => settle(verdict, declared),
        Some(_) => verdict,
        None => verdict.undecided_if_doubtful(),
    }
}

/// A charset that was named on purpose holds if it is among the likely ones.
fn settle(verdict: Verdict, declared: &'static Charset) -> Verdict {
    let is_open = verdict.evidence == Evidence::Doubtful && !verdict.is_implausible;
    if is_open && verdict.candidates.contains(&declared) {
        return Verdict::new(declared, Evidence::Declaration);
    }
    verdict
}

fn compare(passage: &Passage<'_>, expectation: Expectation) -> Verdict {
    let mut panel = Panel::new(expectation);
    let weights = panel.weigh(passage);
    let mut totals: Vec<Cost> = weights.iter().map(|weight| weight.cost).collect();
    add(&mut totals, &panel.priors);
    let choice = panel.choose(&weights, &totals);
    panel.verdict(&choice, passage, &weights, &totals)
}
