//! Reads a record whose directory is not sound. The field terminators say where the fields are,
//! and the directory gives them their tags.

use alloc::{format, vec::Vec};
use core::ops::Range;

use super::directory::RawEntry;
use crate::records::{
    digits::{MAX_FIVE_DIGITS, MAX_FOUR_DIGITS, number},
    syntax::{
        framing::Cause,
        interface::Repair,
        leader::{BASE_ADDRESS, ENTRY_LEN, check_length, is_gap},
    },
    view::{FIELD_END, Field, LEADER_LEN, RECORD_END},
};

const CUT_OFF: &str = "the record is cut off";

/// Lists the fields in the order of the directory.
pub(super) fn read(record: &[u8], fields: &mut Vec<Field>) -> Result<Repair, Cause> {
    let damaged = Damaged::new(record)?;
    let pieces = damaged.split_data()?;
    let order = damaged.order_of(&pieces);

    fields.clear();
    fields.resize(pieces.len(), Field::default());
    for (&index, piece) in order.iter().zip(&pieces) {
        fields[index] = Field {
            tag: damaged.entries[index].tag(),
            start: piece.start,
            end: piece.end,
        };
    }
    Ok(damaged.describe(record, &order, &pieces))
}

struct Damaged<'a> {
    /// The record without its terminator.
    bytes: &'a [u8],
    is_terminated: bool,
    entries: Vec<RawEntry<'a>>,
    /// Where the first field starts.
    base: usize,
}

/// What a stated length may count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Bytes,
    /// Some programs count the characters of UTF-8.
    BytesOrCharacters,
}

impl<'a> Damaged<'a> {
    fn new(record: &'a [u8]) -> Result<Self, Cause> {
        let bytes = record.strip_suffix(&[RECORD_END]).unwrap_or(record);
        let is_terminated = bytes.len() < record.len();
        let directory_end = match memchr::memchr(FIELD_END, bytes) {
            Some(end) if end >= LEADER_LEN => end,
            _ if is_terminated => return Err("the record has no leader and directory".into()),
            _ => return Err(CUT_OFF.into()),
        };
        let (entries, rest) = bytes[LEADER_LEN..directory_end].as_chunks::<ENTRY_LEN>();
        let entries = entries.iter().map(RawEntry);
        let is_directory = rest.is_empty()
            && directory_end < MAX_FIVE_DIGITS
            && entries.clone().all(RawEntry::has_printable_tag);
        if !is_directory {
            return Err("the directory is not a row of 12-byte entries".into());
        }
        Ok(Self {
            bytes,
            is_terminated,
            entries: entries.collect(),
            base: directory_end + 1,
        })
    }

    /// Cuts the data at its terminators, into as many pieces as the directory has entries.
    fn split_data(&self) -> Result<Vec<Range<usize>>, Cause> {
        let count = self.entries.len();
        let mut pieces = Vec::new();
        let mut start = self.base;
        for terminator in memchr::memchr_iter(FIELD_END, &self.bytes[self.base..]).take(count + 1) {
            pieces.push(start..self.base + terminator);
            start = self.base + terminator + 1;
        }

        let rest = start..self.bytes.len();
        if pieces.len() + 1 == count && self.is_last_field(&rest) {
            pieces.push(rest);
            return Ok(pieces);
        }
        if pieces.len() == count && self.bytes[rest].iter().all(|&byte| is_gap(byte)) {
            return Ok(pieces);
        }
        if !self.is_terminated {
            return Err(CUT_OFF.into());
        }
        Err(format!("the directory lists {count} fields, but the data has another number").into())
    }

    /// The last field may lack its terminator. If the record lacks its own too, only the directory
    /// can show that the field is whole.
    fn is_last_field(&self, rest: &Range<usize>) -> bool {
        let states_it = |entry: &RawEntry<'_>| {
            entry.field_len() == Some(rest.len() + 1)
                && entry.address() == Some(rest.start - self.base)
        };
        !rest.is_empty() && (self.is_terminated || self.entries.iter().any(states_it))
    }

    /// For each piece, the index of its entry.
    ///
    /// Either the data is in the directory's order and numbers are wrong, or it is in the order of
    /// the addresses. The order that more numbers agree with wins.
    fn order_of(&self, pieces: &[Range<usize>]) -> Vec<usize> {
        let as_listed: Vec<usize> = (0..self.entries.len()).collect();
        let mut by_address = as_listed.clone();
        by_address.sort_by_key(|&index| self.entries[index].address());
        let score = |order: &[usize]| self.right_numbers(order, pieces, Unit::BytesOrCharacters);
        if score(&by_address) > score(&as_listed) {
            by_address
        } else {
            as_listed
        }
    }

    /// How many lengths and addresses are right if the pieces belong to the entries in this order.
    fn right_numbers(&self, order: &[usize], pieces: &[Range<usize>], unit: Unit) -> usize {
        let mut count = 0;
        for (&index, piece) in order.iter().zip(pieces) {
            let entry = self.entries[index];
            let states = |len: usize| entry.field_len() == Some(len);
            let has_right_len = states((piece.len() + 1).min(MAX_FOUR_DIGITS))
                || unit == Unit::BytesOrCharacters
                    && states(count_characters(&self.bytes[piece.clone()]) + 1);
            let address = (piece.start - self.base).min(MAX_FIVE_DIGITS);
            count += usize::from(has_right_len) + usize::from(entry.address() == Some(address));
        }
        count
    }

    /// The worst that was wrong with the record.
    fn describe(&self, record: &[u8], order: &[usize], pieces: &[Range<usize>]) -> Repair {
        let has_right_numbers = self.right_numbers(order, pieces, Unit::Bytes) == 2 * order.len()
            && number(&record[BASE_ADDRESS]) == Some(self.base);
        let has_tail = match pieces.last() {
            Some(last) => last.end + 1 != self.bytes.len(),
            None => self.base < self.bytes.len(),
        };
        let repair = if !order.is_sorted() {
            "the directory is out of order; the fields are written in its order"
        } else if !has_right_numbers {
            "lengths or addresses in the directory disagree with the field terminators; repaired"
        } else if has_tail {
            "the last field does not end in its terminator; repaired"
        } else {
            return check_length(record);
        };
        Some(repair.into())
    }
}

fn count_characters(utf8: &[u8]) -> usize {
    let is_continuation = |byte: u8| byte & 0xC0 == 0x80;
    utf8.iter().filter(|&&byte| !is_continuation(byte)).count()
}
