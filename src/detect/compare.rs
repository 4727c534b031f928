//! Compares the readings of some bytes in several charsets.

use alloc::vec::Vec;

use super::{
    bytes::{NEUTRAL, at_a_glance, whole_characters},
    cost::{Cost, is_other_alphabet, weigh},
    verdict::{Evidence, Verdict},
};
use crate::{ANSEL, CP850, Charset, ISO_5426, MARC_8, UTF_8, charset::whatwg::WINDOWS_1252};

/// What text without a container may be, besides UTF-8.
static IN_TEXT: [&Charset; 5] = [&MARC_8, &ISO_5426, WINDOWS_1252, &CP850, &ANSEL];

/// What to suggest for text that is in none of the candidates' alphabets.
const OTHER_ALPHABETS: [&str; 5] = [
    "windows-1251",
    "koi8-r",
    "windows-1253",
    "windows-1255",
    "windows-1256",
];

/// How many bytes outside [`NEUTRAL`] are weighed at most.
const SAMPLE: usize = 4096;

/// By how many bits a reading must beat the declared one: if that is valid, and if it is not.
const OVER_VALID: u32 = 11;
pub(super) const OVER_INVALID: u32 = 8;

/// By how many bits it must beat each other reading that gives other text.
pub(super) const OVER_OTHERS: u32 = 4;

/// The bits a character up to which a reading is usual text, and from which it is no text.
const USUAL: u32 = 5;
const ABSURD: u32 = 15;

/// Weighs text against the charset that it is declared to be in, if any.
///
/// It tells UTF-8, MARC-8, ISO 5426, Windows-1252 and code page 850 apart, and the declared
/// charset from those.
pub fn detect(bytes: &[u8], declared: Option<&'static Charset>) -> Verdict {
    among(&IN_TEXT, bytes, declared)
}

/// Like [`detect`], among these candidates and UTF-8.
pub(crate) fn among(
    candidates: &[&'static Charset],
    bytes: &[u8],
    declared: Option<&'static Charset>,
) -> Verdict {
    if let Some(verdict) = at_a_glance(bytes, declared) {
        return verdict;
    }
    let sample = sample(bytes);
    let others = [&UTF_8].into_iter().chain(candidates.iter().copied());
    let others = others.filter(|&charset| Some(charset) != declared);
    let read = |charset| Reading {
        charset,
        cost: weigh(charset, sample),
    };
    let readings: Vec<Reading> = declared.into_iter().chain(others).map(read).collect();
    let first = readings[0];
    let comparison = Comparison::new(readings, sample);
    match declared {
        Some(_) => comparison.against(first),
        None => comparison.without_declaration(),
    }
}

fn sample(bytes: &[u8]) -> &[u8] {
    let mut weighed = (0..bytes.len()).filter(|&index| !NEUTRAL.contains(bytes[index]));
    match weighed.nth(SAMPLE) {
        Some(end) => whole_characters(&bytes[..end]),
        None => bytes,
    }
}

#[derive(Clone, Copy)]
struct Reading {
    charset: &'static Charset,
    cost: Cost,
}

struct Comparison {
    best: Reading,
    /// The charsets to try if it is not clear.
    candidates: Vec<&'static Charset>,
    /// Whether the best reading is plausible text, and has no close rival.
    is_clear: bool,
    is_other_alphabet: bool,
}

impl Comparison {
    fn new(mut readings: Vec<Reading>, sample: &[u8]) -> Self {
        readings.sort_by_key(|reading| reading.cost.bits);
        let best = readings[0];
        let cost = best.cost;
        let is_other_alphabet =
            best.charset != &UTF_8 && cost.bits > USUAL * cost.units && is_other_alphabet(sample);
        let candidates = if is_other_alphabet {
            OTHER_ALPHABETS
                .into_iter()
                .filter_map(Charset::for_label)
                .collect()
        } else {
            best_and_rivals(&readings, sample)
        };
        let is_plausible = cost.bits < ABSURD * cost.units.max(1) || sample.is_ascii();
        Self {
            best,
            is_clear: candidates.len() == 1 && is_plausible,
            candidates,
            is_other_alphabet,
        }
    }

    fn without_declaration(self) -> Verdict {
        if self.is_clear {
            return Verdict::new(self.best.charset, Evidence::Letters);
        }
        Verdict {
            charset: None,
            evidence: Evidence::Undecided,
            candidates: self.candidates,
        }
    }

    fn against(self, declared: Reading) -> Verdict {
        let best = self.best;
        let is_valid = declared.cost.invalid == 0;
        let margin = if is_valid { OVER_VALID } else { OVER_INVALID };
        let is_beaten = best.cost.bits + margin <= declared.cost.bits;
        if self.is_clear && (is_beaten || best.charset == declared.charset) {
            return Verdict::new(best.charset, Evidence::Letters);
        }
        // Invalid bytes are reported as such, and text with rare marks is still the declared one.
        let has_better_reading = is_beaten && is_valid && best.cost.bits < ABSURD * best.cost.units;
        if !self.is_other_alphabet && !has_better_reading {
            return Verdict::new(declared.charset, Evidence::Declaration);
        }
        Verdict {
            charset: Some(declared.charset),
            evidence: Evidence::Doubtful,
            candidates: self.candidates,
        }
    }
}

/// The first of `readings`, and those that give other text at nearly its cost.
fn best_and_rivals(readings: &[Reading], sample: &[u8]) -> Vec<&'static Charset> {
    let best = readings[0];
    let text = |reading: &Reading| reading.charset.decode_lossy(sample).0;
    let is_rival = |other: &&Reading| {
        other.cost.bits < best.cost.bits + OVER_OTHERS && text(other) != text(&best)
    };
    let rivals = readings[1..].iter().filter(is_rival);
    [&best]
        .into_iter()
        .chain(rivals)
        .map(|reading| reading.charset)
        .collect()
}
