//! Finds a directory that is not a row of 12-byte entries after a leader of 24 bytes.
//!
//! Each shape that the bytes allow is tried, and the fields in the data must bear it out.

use alloc::{format, string::String, vec::Vec};

use super::listing::{Data, EntryMap, Listed, Unit};
use crate::records::{digits::number, view::LEADER_LEN};

/// The likelier come first. A leader has 26 bytes if both of its numbers have six digits.
const LEADER_LENS: [usize; 5] = [LEADER_LEN, 23, 25, 22, 26];

/// An entry map states each width in one digit.
const MAX_DIGITS: usize = 9;

/// Where a leader states the length of the implementation's own part of an entry.
const EXTRA_LEN_POSITION: usize = 22;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Widths {
    Fixed(EntryMap),
    /// Four and five digits, and more where a number needs them.
    Overflowing,
}

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub leader_len: usize,
    pub widths: Widths,
    /// How many stray bytes follow the last entry.
    stray_len: usize,
}

impl Shape {
    pub fn describe(self) -> String {
        match self.widths {
            Widths::Fixed(map) if map.extra_len > 0 => format!(
                "each directory entry has {} bytes after its numbers; repaired by leaving them out",
                map.extra_len
            ),
            Widths::Fixed(map) if map != EntryMap::USUAL => format!(
                "the directory has lengths of {} digits and addresses of {}; repaired",
                map.len_digits, map.address_digits
            ),
            _ if self.leader_len != LEADER_LEN => {
                format!("the leader has {} bytes; repaired", self.leader_len)
            }
            _ if self.stray_len > 0 => "the directory ends in a stray byte; repaired".into(),
            _ => "numbers in the directory overflow their digits; repaired".into(),
        }
    }

    fn entries(self, head: &[u8], data: &Data<'_>) -> Option<Vec<Listed>> {
        let mut directory = head.get(self.leader_len..head.len() - self.stray_len)?;
        if let Widths::Fixed(map) = self.widths {
            return map.entries(directory);
        }
        let mut entries = Vec::new();
        for piece in &data.pieces {
            let map = EntryMap {
                len_digits: count_digits(piece.len() + 1).max(EntryMap::USUAL.len_digits),
                address_digits: count_digits(piece.start).max(EntryMap::USUAL.address_digits),
                extra_len: 0,
            };
            entries.push(map.take_entry(&mut directory)?);
        }
        directory.is_empty().then_some(entries)
    }
}

pub(super) struct Directory {
    pub shape: Shape,
    pub entries: Vec<Listed>,
}

/// The reading of `head`, the leader and directory, that agrees best with the data.
pub(super) fn find(head: &[u8], data: &Data<'_>) -> Option<Directory> {
    let mut best = None;
    // More than half of the numbers must be right.
    let mut best_score = data.pieces.len();
    for shape in shapes(head, data.pieces.len()) {
        let Some(entries) = shape.entries(head, data) else {
            continue;
        };
        let score = score(shape, &entries, data);
        if score > best_score {
            best_score = score;
            best = Some(Directory { shape, entries });
        }
    }
    best
}

/// How many numbers are right; but 0 if an entry has so few that its tag may be misread too.
fn score(shape: Shape, entries: &[Listed], data: &Data<'_>) -> usize {
    let order = data.order_of(entries);
    let counts = data.right_numbers(entries, &order, Unit::BytesOrCharacters);
    let mut sum = 0;
    for (&index, count) in order.iter().zip(counts) {
        // A byte that seems lost from the leader may be lost from the first entry instead.
        let follows_odd_leader = index == 0 && shape.leader_len != LEADER_LEN;
        let needed = if follows_odd_leader { 2 } else { 1 };
        if count < needed {
            return 0;
        }
        sum += count;
    }
    sum
}

/// The shapes in which `head` could have `count` entries.
fn shapes(head: &[u8], count: usize) -> Vec<Shape> {
    let stated_extra_len = head.get(EXTRA_LEN_POSITION..=EXTRA_LEN_POSITION);
    let stated_extra_len = stated_extra_len.and_then(number).unwrap_or(0);
    let mut shapes = Vec::new();
    for stray_len in [0, 1] {
        for leader_len in LEADER_LENS {
            let Some(directory_len) = head.len().checked_sub(leader_len + stray_len) else {
                continue;
            };
            // Narrow entries at a shifted place can fit a usual directory that has lost a byte.
            let is_in_place = leader_len == LEADER_LEN && stray_len == 0;
            let maps = entry_maps(stated_extra_len)
                .filter(|map| is_in_place || map.entry_len() >= EntryMap::USUAL.entry_len())
                .filter(|map| map.entry_len() * count == directory_len)
                .filter(|&map| map == EntryMap::USUAL || leader_len == LEADER_LEN || count > 1);
            let all_widths = maps.map(Widths::Fixed).chain([Widths::Overflowing]);
            shapes.extend(all_widths.map(|widths| Shape {
                leader_len,
                widths,
                stray_len,
            }));
        }
    }
    // One entry alone fits many shapes. The nearer its length is to the usual, the likelier.
    shapes.sort_by_key(|shape| match shape.widths {
        Widths::Fixed(map) => map.entry_len().abs_diff(EntryMap::USUAL.entry_len()),
        Widths::Overflowing => 0,
    });
    shapes
}

fn entry_maps(stated_extra_len: usize) -> impl Iterator<Item = EntryMap> {
    let mut maps = Vec::new();
    for extra_len in [0, stated_extra_len] {
        for len_digits in 1..=MAX_DIGITS {
            maps.extend((1..=MAX_DIGITS).map(|address_digits| EntryMap {
                len_digits,
                address_digits,
                extra_len,
            }));
        }
    }
    maps.into_iter()
}

fn count_digits(value: usize) -> usize {
    value.max(1).ilog10() as usize + 1
}
