//! What the records or lines around a text say of its charset.
//!
//! A file is taken to stay in one charset, and to change to another at a cost. So the neighbours
//! can favour a charset by no more than that cost, and strong evidence in a record outweighs them.

use alloc::{collections::VecDeque, vec::Vec};

use super::{
    bytes::NEUTRAL,
    model::{BIT, Cost},
    panel::Panel,
    passage::Passage,
};

/// How many bytes after a record are looked at.
pub(crate) const LOOK_AHEAD: usize = 128 * 1024;

/// How many of the records there are weighed, and how many words of each.
const MAX_FOLLOWING: usize = 12;
const WORDS_OF_FOLLOWING: usize = 6;

/// How unlikely it is that the charset changes from one record to the next.
pub(super) const CHANGE: Cost = 8 * BIT;

/// A lead that is worth a change to the least likely charset.
const SETTLED: Cost = 3 * CHANGE;

/// What follows a record or a line in its file.
#[derive(Clone, Copy)]
pub(crate) struct Following<'a> {
    /// [`LOOK_AHEAD`] bytes or more, unless the file ends before.
    pub bytes: &'a [u8],
    /// Where they start in the file.
    pub offset: u64,
    /// Finds where the next record or line ends.
    pub find_end: &'a dyn Fn(&[u8]) -> Option<usize>,
}

/// Each list has a cost for each candidate of a [`Panel`].
pub(super) struct Neighbours {
    /// What the records so far say of the next.
    before: Vec<Cost>,
    /// The costs of records that were looked ahead at, by the offset of their end.
    weighed: VecDeque<(u64, Vec<Cost>)>,
}

impl Neighbours {
    pub fn new(priors: &[Cost]) -> Self {
        Self {
            before: priors.to_vec(),
            weighed: VecDeque::new(),
        }
    }

    pub fn before(&self) -> &[Cost] {
        &self.before
    }

    /// Moves on past a record. `totals` are its own costs and those of [`before`](Self::before).
    pub fn advance(&mut self, totals: &[Cost], priors: &[Cost]) {
        let least = totals.iter().copied().min().unwrap_or(0);
        for ((before, total), prior) in self.before.iter_mut().zip(totals).zip(priors) {
            *before = (total - least).min(CHANGE + prior);
        }
    }

    /// What the following records say of the current one.
    pub fn after(&mut self, panel: &mut Panel, following: Following<'_>) -> Vec<Cost> {
        self.weigh_following(panel, following);
        let mut after = alloc::vec![0; panel.priors.len()];
        for (_, costs) in self.weighed.iter().rev() {
            add(&mut after, costs);
            let changed = after.iter().zip(&panel.priors);
            let changed = changed.map(|(cost, prior)| CHANGE + prior + cost).min();
            for cost in &mut after {
                *cost = changed.map_or(*cost, |changed| changed.min(*cost));
            }
        }
        after
    }

    /// Whether the records that are weighed leave no doubt, so that later ones cannot matter.
    fn is_settled(&self) -> bool {
        let mut totals = alloc::vec![0; self.before.len()];
        for (_, costs) in &self.weighed {
            add(&mut totals, costs);
        }
        totals.sort_unstable();
        matches!(totals[..], [best, second, ..] if second - best >= SETTLED)
    }

    fn weigh_following(&mut self, panel: &mut Panel, following: Following<'_>) {
        let bytes = &following.bytes[..following.bytes.len().min(LOOK_AHEAD)];
        self.weighed.retain(|(end, _)| *end > following.offset);
        let weighed_to = self.weighed.back().map(|(end, _)| end - following.offset);
        let mut start = bytes.len().min(weighed_to.unwrap_or(0) as usize);
        while self.weighed.len() < MAX_FOLLOWING && !self.is_settled() {
            let telling = start + NEUTRAL.prefix_len(&bytes[start..]);
            if telling == bytes.len() {
                break;
            }
            let len = (following.find_end)(&bytes[telling..]);
            let end = len.map_or(bytes.len(), |len| telling + len.max(1));
            let passage = Passage::of(&bytes[start..end], WORDS_OF_FOLLOWING);
            let weights = if passage.words.is_empty() {
                Vec::new()
            } else {
                panel.weigh(&passage)
            };
            let costs = weights.iter().map(|weight| weight.cost).collect();
            self.weighed
                .push_back((following.offset + end as u64, costs));
            start = end;
        }
    }
}

pub(super) fn add(totals: &mut [Cost], costs: &[Cost]) {
    for (total, cost) in totals.iter_mut().zip(costs) {
        *total += cost;
    }
}
