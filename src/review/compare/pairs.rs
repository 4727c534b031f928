//! Finds each record's partner in the other file, reading both once.
//!
//! The files are read in step, for as long as their next records have the same identifier. Otherwise
//! a record looks for its partner among those of the other file that *wait*, or comes to wait itself.
//! With `B` missing:
//!
//! | Old | New | What happens |
//! |---|---|---|
//! | `A` | `A` | A pair |
//! | `B` | `C` | Both wait |
//! | `C` | `D` | A pair with the `C` that waits; `D` stays where it is |
//! | `D` | `D` | A pair, and the files are in step again |
//!
//! A record waits in the spool, and only the hash of its identifier is in memory. If there are too
//! many of those, they are *parked* in the spool as well. Parked records find their partners at the
//! end, one range of hashes at a time.
//!
//! Records with the same identifier pair in the order of their files. Those without one, and lines, are
//! left to `nameless`.

use alloc::{collections::BTreeSet, vec::Vec};
use core::{
    hash::{BuildHasher, BuildHasherDefault},
    mem,
};
use std::{hash::DefaultHasher, io};

use super::{
    difference::{Side, is_line},
    fields,
    nameless::{Window, is_nameless},
    spool::{Buckets, Entry, Spool},
    step::Step,
};
use crate::records::ledger::Record;

/// How many records may wait before they are parked.
const MAX_WAITING: usize = 200_000;

/// Among how many waiting records with its identifier a record looks for one that equals it.
const MAX_CANDIDATES: usize = 4;

pub(super) struct Pairs<'a> {
    pub spool: Spool<'a>,
    /// The next record of each file. Before a step, it is `None` only if the file has ended.
    pub heads: [Option<Record>; 2],
    /// Each entry has the offset and the length of a record in the spool.
    waiting: [BTreeSet<Entry>; 2],
    parked: Option<[Buckets; 2]>,
    /// Records that can wait no longer, the last first.
    due: Vec<(Side, Entry)>,
    max_waiting: usize,
    nameless: Window,
}

pub(super) fn hash_of(record: &Record) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(record.identifier())
}

impl<'a> Pairs<'a> {
    pub fn new(spool: Spool<'a>) -> Self {
        Self {
            spool,
            heads: [None, None],
            waiting: Default::default(),
            parked: None,
            due: Vec::new(),
            max_waiting: MAX_WAITING,
            nameless: Window::default(),
        }
    }

    pub fn step(&mut self) -> io::Result<Step> {
        if let Some(step) = self.nameless.steps.pop_front() {
            return Ok(step);
        }
        if let Some((side, entry)) = self.due.pop() {
            let record = self.load(entry)?;
            let partner = self.take_partner(side, &record)?;
            return Ok(outcome(side, record, partner));
        }
        match mem::take(&mut self.heads) {
            [Some(old), Some(new)] => self.step_in_both(old, new),
            [Some(old), None] => self.step_in_one(Side::Old, old),
            [None, Some(new)] => self.step_in_one(Side::New, new),
            [None, None] => self.step_after_both(),
        }
    }

    fn step_in_both(&mut self, old: Record, new: Record) -> io::Result<Step> {
        let is_same_identifier = old.identifier() == new.identifier();
        // Two equal lines also settle those that wait before them.
        let may_pass = !is_line(&old) || self.nameless.is_empty();
        if is_same_identifier && may_pass && fields::are_equal(&old, &new) {
            return Ok(Step::Equal);
        }
        if is_illegible(&old) && is_illegible(&new) {
            return Ok(Step::Pair(old, new));
        }
        // An unreadable record without an identifier must not shift the positions of those after it.
        // A conversion leaves the old one out, and the new one stands for a record of the old file.
        if is_illegible(&old) {
            self.heads = [None, Some(new)];
            return Ok(Step::Alone(Side::Old, old));
        }
        let is_new_behind = self.nameless.side_behind() == Side::New;
        if is_nameless(&new) && (is_new_behind || !is_nameless(&old)) {
            self.heads = [Some(old), None];
            self.nameless.add(Side::New, new);
            return Ok(Step::Nothing);
        }
        if is_nameless(&old) {
            self.heads = [None, Some(new)];
            self.nameless.add(Side::Old, old);
            return Ok(Step::Nothing);
        }
        if let Some(partner) = self.take_partner(Side::New, &new)? {
            self.heads = [Some(old), None];
            return Ok(Step::Pair(partner, new));
        }
        if let Some(partner) = self.take_partner(Side::Old, &old)? {
            self.heads = [None, Some(new)];
            return Ok(Step::Pair(old, partner));
        }
        if is_same_identifier {
            return Ok(Step::Pair(old, new));
        }
        self.wait(Side::Old, &old)?;
        self.wait(Side::New, &new)?;
        Ok(Step::Nothing)
    }

    /// The other file has ended.
    fn step_in_one(&mut self, side: Side, record: Record) -> io::Result<Step> {
        if is_nameless(&record) {
            self.nameless.add(side, record);
            return Ok(Step::Nothing);
        }
        if self.parked.is_some() {
            self.wait(side, &record)?;
            return Ok(Step::Nothing);
        }
        if self.end_waiting(side) {
            self.heads[side.index()] = Some(record);
            return Ok(Step::Nothing);
        }
        let partner = self.take_partner(side, &record)?;
        Ok(outcome(side, record, partner))
    }

    fn step_after_both(&mut self) -> io::Result<Step> {
        if !self.nameless.is_empty() {
            self.nameless.finish();
            return Ok(Step::Nothing);
        }
        if self.parked.is_some() && self.max_waiting > 0 {
            self.park()?;
            self.max_waiting = 0;
        }
        if self.end_waiting(Side::Old) || self.end_waiting(Side::New) {
            return Ok(Step::Nothing);
        }
        let Some(parked) = &mut self.parked else {
            return Ok(Step::End);
        };
        for (waiting, buckets) in self.waiting.iter_mut().zip(parked) {
            match buckets.pop(&mut self.spool)? {
                Some(entries) => waiting.extend(entries),
                None => return Ok(Step::End),
            }
        }
        Ok(Step::Nothing)
    }

    /// Makes the waiting records of one file due, and says whether there are any.
    fn end_waiting(&mut self, side: Side) -> bool {
        let entries = mem::take(&mut self.waiting[side.index()]).into_iter();
        self.due = entries.map(|entry| (side, entry)).collect();
        self.due.sort_unstable_by_key(|(_, entry)| !entry.value);
        !self.due.is_empty()
    }

    fn wait(&mut self, side: Side, record: &Record) -> io::Result<()> {
        let range = self.spool.append(|bytes| record.pack(bytes))?;
        self.waiting[side.index()].insert(Entry {
            hash: hash_of(record),
            value: range.start,
            len: range.end - range.start,
        });
        if self.waiting.iter().map(BTreeSet::len).sum::<usize>() > self.max_waiting {
            self.park()?;
        }
        Ok(())
    }

    fn park(&mut self) -> io::Result<()> {
        let parked = self
            .parked
            .get_or_insert_with(|| [Buckets::new(), Buckets::new()]);
        for (waiting, buckets) in self.waiting.iter_mut().zip(parked) {
            for entry in mem::take(waiting) {
                buckets.push(entry, &mut self.spool)?;
            }
        }
        Ok(())
    }

    /// The partner for a record of this side, if one waits.
    fn take_partner(&mut self, side: Side, record: &Record) -> io::Result<Option<Record>> {
        let other = side.other().index();
        if self.waiting[other].is_empty() {
            return Ok(None);
        }
        let hash = hash_of(record);
        let first = Entry {
            hash,
            value: 0,
            len: 0,
        };
        let later = self.waiting[other].range(first..).copied();
        let same_hash = later.take_while(|entry| entry.hash == hash);
        let candidates: Vec<Entry> = same_hash.take(MAX_CANDIDATES).collect();

        let mut chosen = None;
        for &entry in &candidates {
            let candidate = self.load(entry)?;
            if candidate.identifier() != record.identifier() {
                continue;
            }
            if candidates.len() == 1 || fields::are_equal(&candidate, record) {
                chosen = Some((entry, candidate));
                break;
            }
            chosen.get_or_insert((entry, candidate));
        }
        Ok(chosen.map(|(entry, partner)| {
            self.waiting[other].remove(&entry);
            partner
        }))
    }

    fn load(&mut self, entry: Entry) -> io::Result<Record> {
        let bytes = self.spool.read(entry.value..entry.value + entry.len)?;
        let changed = || io::Error::other("it does not hold what was written to it");
        Record::unpack(&bytes).ok_or_else(changed)
    }
}

fn is_illegible(record: &Record) -> bool {
    record.is_rejected() && record.identifier().is_none()
}

fn outcome(side: Side, record: Record, partner: Option<Record>) -> Step {
    match (side, partner) {
        (_, None) => Step::Alone(side, record),
        (Side::Old, Some(new)) => Step::Pair(record, new),
        (Side::New, Some(old)) => Step::Pair(old, record),
    }
}

#[cfg(test)]
mod tests {
    use alloc::format;

    use super::*;
    use crate::records::{Format, ledger::Bookmark};

    fn record(id: u64) -> Record {
        let mut record = Record::new(Bookmark::new(id, 0), Format::Marc21);
        record.identifier = record.push_text(&format!("r{id}"));
        record
    }

    #[test]
    fn each_record_finds_its_partner_in_any_order_and_any_memory() {
        let mut random = fastrand::Rng::with_seed(25);
        for round in 0..60 {
            let mut ids = [0, 1].map(|_| Vec::from_iter((0..300).filter(|_| random.u8(..) > 30)));
            if round % 2 == 0 {
                random.shuffle(&mut ids[1]);
            }
            let mut pairs = Pairs::new(Spool::new(io::Cursor::new(Vec::new())));
            pairs.max_waiting = [1, 20, MAX_WAITING][round % 3];
            let mut files = ids.clone().map(|ids| ids.into_iter().map(record));
            let mut alone = [Vec::new(), Vec::new()];
            let mut pair_count = 0;
            loop {
                for (head, file) in pairs.heads.iter_mut().zip(&mut files) {
                    *head = head.take().or_else(|| file.next());
                }
                match pairs.step().unwrap() {
                    Step::Equal => pair_count += 1,
                    Step::Pair(old, new) => {
                        assert_eq!(old.identifier(), new.identifier());
                        pair_count += 1;
                    }
                    Step::Alone(side, record) => alone[side.index()].push(record.number()),
                    Step::Nothing => {}
                    Step::End => break,
                }
            }
            let sets = ids.map(BTreeSet::from_iter);
            assert_eq!(pair_count, sets[0].intersection(&sets[1]).count());
            for (index, mut alone) in alone.into_iter().enumerate() {
                alone.sort_unstable();
                assert!(alone.iter().eq(sets[index].difference(&sets[1 - index])));
            }
        }
    }
}
