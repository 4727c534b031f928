//! From the counts of one language to what each letter costs after the ones before it.
//!
//! The chance of `c` after `ab` is mostly count(`abc`) / count(`ab`). The rest of the chance after
//! `ab` is shared out by the chances after `b` alone, and likewise down to single letters.

use std::collections::BTreeMap;

use super::{layout::BIT, read::Counts};

/// The share of a chance that rests on the longer sequence.
const TRUST: f64 = 0.9;

pub struct Cost {
    /// What the last letter of the sequence costs after the others.
    pub own: u8,
    /// What is added to the cost of a letter that was not counted after this sequence.
    pub back_off: u8,
}

pub type Costs = BTreeMap<Vec<char>, Cost>;

pub fn of_language(counts: &Counts) -> Costs {
    let language = Language::new(counts);
    let cost = |letters: &Vec<char>| Cost {
        own: cost_of(language.chance(letters)),
        back_off: cost_of(language.rest_after(letters)),
    };
    let sequences = counts.keys();
    sequences.map(|key| (key.clone(), cost(key))).collect()
}

fn cost_of(chance: f64) -> u8 {
    (-chance.log2() * f64::from(BIT)).round() as u8
}

struct Language<'a> {
    counts: &'a Counts,
    /// For each sequence, the sum of the counts of those that add one letter to it.
    continued: BTreeMap<&'a [char], f64>,
}

impl<'a> Language<'a> {
    fn new(counts: &'a Counts) -> Self {
        let mut continued = BTreeMap::new();
        for (letters, &count) in counts {
            *continued.entry(start_of(letters)).or_default() += f64::from(count);
        }
        Self { counts, continued }
    }

    /// The chance of the last letter after the others.
    fn chance(&self, letters: &[char]) -> f64 {
        let start = start_of(letters);
        let count = f64::from(self.counts[letters]);
        if start.is_empty() {
            return count / self.continued[start];
        }
        let counted = count / f64::from(self.counts[start]);
        TRUST * counted + self.rest_after(start) * self.chance(&letters[1..])
    }

    /// The chance that is not given to the letters that were counted after these.
    fn rest_after(&self, letters: &[char]) -> f64 {
        let continued = self.continued.get(letters).copied().unwrap_or(0.0);
        let share = continued / f64::from(self.counts[letters]);
        1.0 - TRUST * share.min(1.0)
    }
}

fn start_of(letters: &[char]) -> &[char] {
    &letters[..letters.len() - 1]
}
