//! Pairs the records that have no identifier, and lines, by what they hold.
//!
//! Each waits in a window until an equal one comes from the other file. Records may come in any order.
//! Lines keep theirs, so two equal lines end the wait of all that came before them:
//!
//! | Old | New | What happens |
//! |---|---|---|
//! | `one`, `café` | `cafe` | They wait |
//! | `two` | `two` | A pair. `café` has become `cafe`, and `one` is missing |
//!
//! Those without an equal are paired by `align`, as fields are: by likeness, and then by position. When
//! the window is full, its older half is paired so.

use alloc::{collections::VecDeque, string::String, vec::Vec};
use core::hash::{Hash, Hasher};
use std::hash::DefaultHasher;

use super::{
    align::{Item, align},
    difference::{Side, is_line},
    fields,
    step::Step,
    texts::canonical,
};
use crate::records::{Format, ledger::Record};

/// How many records of one file may wait.
const MAX_RECORDS: usize = 2_000;

/// How many bytes those of both files may have, if they are more than a few.
const MAX_BYTES: usize = 6 << 20;
const FEW: usize = 4;

#[derive(Default)]
pub(super) struct Window {
    /// Those of each file, in its order.
    records: [VecDeque<Record>; 2],
    /// A hash of each one's text.
    hashes: [VecDeque<u64>; 2],
    bytes: usize,
    /// What has become of the records that have left.
    pub steps: VecDeque<Step>,
}

/// GEDCOM's header and trailer have no identifier either, but their places are fixed.
pub(super) fn is_nameless(record: &Record) -> bool {
    record.identifier().is_none() && record.dialect() != Format::Gedcom
}

impl Window {
    pub fn is_empty(&self) -> bool {
        self.records.iter().all(VecDeque::is_empty)
    }

    /// The file of which fewer records wait.
    pub fn side_behind(&self) -> Side {
        let [old, new] = &self.records;
        if new.len() < old.len() {
            Side::New
        } else {
            Side::Old
        }
    }

    pub fn add(&mut self, side: Side, record: Record) {
        let own = side.index();
        let other = side.other().index();
        let hash = hash_of_text(&record);
        let is_equal = |(index, &other_hash): (usize, &u64)| {
            other_hash == hash && fields::are_equal(&self.records[other][index], &record)
        };
        let Some(index) = self.hashes[other].iter().enumerate().position(is_equal) else {
            self.bytes += weight_of(&record);
            self.records[own].push_back(record);
            self.hashes[own].push_back(hash);
            return self.make_room();
        };
        self.remove(other, index);
        if is_line(&record) {
            let mut counts = [index; 2];
            counts[own] = self.records[own].len();
            self.release(counts, counts);
        }
        self.steps.push_back(Step::Equal);
    }

    /// Both files have ended.
    pub fn finish(&mut self) {
        let counts = self.counts();
        self.release(counts, counts);
    }

    fn counts(&self) -> [usize; 2] {
        self.records.each_ref().map(VecDeque::len)
    }

    fn make_room(&mut self) {
        let counts = self.counts();
        let most = counts[0].max(counts[1]);
        if most > MAX_RECORDS || most > FEW && self.bytes > MAX_BYTES {
            self.release(counts.map(|count| count / 2), counts);
        }
    }

    /// The first `due` records of each file leave, with any partner that they have in the first `among`.
    fn release(&mut self, due: [usize; 2], among: [usize; 2]) {
        if due == [0, 0] {
            return;
        }
        let [mut old, mut new] = [0, 1].map(|side| {
            let taken = (0..among[side]).map(|_| self.remove(side, 0));
            Vec::from_iter(taken)
        });
        let partners = partners(&old, &new);
        let mut is_partner = alloc::vec![false; new.len()];
        for (index, partner) in partners.into_iter().enumerate() {
            if let Some(partner) = partner {
                is_partner[partner] = true;
            }
            if index >= due[0] {
                continue;
            }
            let partner = partner.and_then(|partner| new[partner].take());
            self.steps
                .extend(old[index].take().map(|(_, old)| match partner {
                    Some((_, new)) => Step::Pair(old, new),
                    None => Step::Alone(Side::Old, old),
                }));
        }
        for index in (0..due[1]).filter(|&index| !is_partner[index]) {
            let added = new[index].take();
            self.steps
                .extend(added.map(|(_, new)| Step::Alone(Side::New, new)));
        }
        for (side, left) in [old, new].into_iter().enumerate() {
            for (hash, record) in left.into_iter().flatten().rev() {
                self.bytes += weight_of(&record);
                self.records[side].push_front(record);
                self.hashes[side].push_front(hash);
            }
        }
    }

    fn remove(&mut self, side: usize, index: usize) -> Slot {
        let record = self.records[side].remove(index)?;
        self.bytes -= weight_of(&record);
        Some((self.hashes[side].remove(index)?, record))
    }
}

/// A record with its hash, until it is taken.
type Slot = Option<(u64, Record)>;

fn partners(old: &[Slot], new: &[Slot]) -> Vec<Option<usize>> {
    // The title goes first, since `align` takes texts that start alike for partners.
    let text = |(_, record): &(u64, Record)| {
        let fields = record.fields().map(|field| field.data());
        String::from_iter(record.title().into_iter().chain(fields))
    };
    let texts = [old, new].map(|slots| Vec::from_iter(slots.iter().flatten().map(text)));
    let [old, new] = texts.each_ref().map(|texts| {
        Vec::from_iter(texts.iter().map(|text| Item {
            name: "",
            indicators: "",
            text,
        }))
    });
    align(&old, &new)
}

fn weight_of(record: &Record) -> usize {
    record.text.len() + record.stored.len() + size_of_val(&record.fields[..])
}

/// It is the same for records that are equal.
fn hash_of_text(record: &Record) -> u64 {
    let mut hasher = DefaultHasher::new();
    for (_, field) in fields::compared_fields(record) {
        for subfield in field.subfields() {
            canonical(subfield.text()).hash(&mut hasher);
        }
    }
    hasher.finish()
}
