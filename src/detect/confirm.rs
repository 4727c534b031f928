//! Confirms a true declaration from a record's first few letters, so that detection costs a long
//! file little. What it cannot confirm is left to the full comparison.

use alloc::vec::Vec;

use super::{
    bytes::NEUTRAL,
    compare::{OVER_INVALID, OVER_OTHERS},
    cost::{is_other_alphabet, weigh},
    verdict::{Evidence, Verdict},
};
use crate::{
    Charset, UTF_8,
    engine::cache::{Cache, Key},
};

/// By how many bits the declared reading must lead all others for the rest to go unread.
const SAFE_LEAD: i32 = 8;

/// How many spots are weighed at most, and how long one may be.
const MAX_SPOTS: usize = 32;
const MAX_SPOT: usize = 64;

/// How many more bits a spot costs in each other charset than in the declared one.
type Leads = [i8; 6];

/// A declared charset and its rivals, with the spots that were weighed so far.
pub(crate) struct Confirmer {
    pub declared: &'static Charset,
    rivals: Vec<&'static Charset>,
    /// `None` for a word of another alphabet.
    spots: Cache<Option<Leads>, 8192>,
}

impl Confirmer {
    pub fn new(declared: &'static Charset, candidates: &[&'static Charset]) -> Self {
        let rivals = candidates
            .iter()
            .copied()
            .chain([&UTF_8])
            .filter(|&charset| charset != declared)
            .collect();
        Self {
            declared,
            rivals,
            spots: Cache::new(),
        }
    }

    /// Adds the evidence up spot by spot, until the declared charset is safely ahead.
    pub fn confirm(&mut self, bytes: &[u8]) -> Option<Verdict> {
        let mut at = 0;
        let mut totals = [0; size_of::<Leads>()];
        for count in 1..=MAX_SPOTS {
            let lead = totals.iter().take(self.rivals.len()).copied().min()?;
            if count > 2 && lead >= SAFE_LEAD {
                return Some(Verdict::new(self.declared, Evidence::Letters));
            }
            at += NEUTRAL.prefix_len(&bytes[at..]);
            if at == bytes.len() {
                let evidence = if lead >= OVER_OTHERS as i32 {
                    Evidence::Letters
                } else {
                    Evidence::Declaration
                };
                return (lead > -(OVER_INVALID as i32))
                    .then(|| Verdict::new(self.declared, evidence));
            }
            let start = at.saturating_sub(1);
            at = spot_end(bytes, at)?;
            let leads = self.leads(&bytes[start..], at - start)?;
            totals
                .iter_mut()
                .zip(leads)
                .for_each(|(total, lead)| *total += i32::from(lead));
        }
        None
    }

    #[inline]
    fn leads(&mut self, bytes: &[u8], len: usize) -> Option<Leads> {
        let key = Key::new(bytes, len);
        key.and_then(|key| self.spots.get(key)).unwrap_or_else(|| {
            let leads = self.weigh(&bytes[..len]);
            key.inspect(|&key| self.spots.insert(key, leads));
            leads
        })
    }

    #[cold]
    fn weigh(&self, spot: &[u8]) -> Option<Leads> {
        let own = weigh(self.declared, spot).bits as i32;
        let mut leads = Leads::default();
        for (lead, rival) in leads.iter_mut().zip(&self.rivals) {
            *lead =
                (weigh(rival, spot).bits as i32 - own).clamp(i8::MIN.into(), i8::MAX.into()) as i8;
        }
        (!is_other_alphabet(spot)).then_some(leads)
    }
}

/// A spot is bytes that tell charsets apart, with one neutral byte before them and two after.
#[inline]
fn spot_end(bytes: &[u8], at: usize) -> Option<usize> {
    let is_neutral = |at: usize| bytes.get(at).is_none_or(|&byte| NEUTRAL.contains(byte));
    (at + 1..at + MAX_SPOT)
        .find(|&at| is_neutral(at) & is_neutral(at + 1))
        .map(|at| bytes.len().min(at + 2))
}
