//! What a damaged directory lists, and how well that agrees with the fields in the data.

use alloc::vec::Vec;
use core::ops::Range;

use crate::records::{
    digits::{MAX_FIVE_DIGITS, MAX_FOUR_DIGITS, number},
    view::{TAG_LEN, Tag},
};

/// How many bytes of an entry follow its tag. Leader/20-22 should state them: `450`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EntryMap {
    pub len_digits: usize,
    pub address_digits: usize,
    /// The part that ISO 2709 leaves to each implementation.
    pub extra_len: usize,
}

impl EntryMap {
    pub const USUAL: Self = Self {
        len_digits: 4,
        address_digits: 5,
        extra_len: 0,
    };

    pub fn entry_len(self) -> usize {
        TAG_LEN + self.len_digits + self.address_digits + self.extra_len
    }

    /// Takes one entry from the start of `directory`. `None` if it has no printable tag.
    pub fn take_entry(self, directory: &mut &[u8]) -> Option<Listed> {
        let entry = directory.split_off(..self.entry_len())?;
        let (tag, numbers) = entry.split_first_chunk()?;
        let (len, rest) = numbers.split_at(self.len_digits);
        let is_printable = tag.iter().all(|byte| (b' '..=b'~').contains(byte));
        is_printable.then(|| Listed {
            tag: Tag::new(tag),
            len: number(len),
            address: number(&rest[..self.address_digits]),
        })
    }

    /// `None` unless the directory is a row of whole entries.
    pub fn entries(self, mut directory: &[u8]) -> Option<Vec<Listed>> {
        let mut entries = Vec::new();
        while !directory.is_empty() {
            entries.push(self.take_entry(&mut directory)?);
        }
        Some(entries)
    }
}

/// One entry. A number is `None` if it has other bytes than digits.
#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub tag: Tag,
    pub len: Option<usize>,
    pub address: Option<usize>,
}

/// What a stated length may count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Bytes,
    /// Some programs count the characters of UTF-8.
    BytesOrCharacters,
}

/// All that follows the directory, cut into fields.
pub(super) struct Data<'a> {
    pub bytes: &'a [u8],
    /// Where each field stands in `bytes`, without its terminator.
    pub pieces: Vec<Range<usize>>,
}

impl Data<'_> {
    /// For each piece, the index of its entry.
    ///
    /// Either the data is in the directory's order and numbers are wrong, or it is in the order of
    /// the addresses. The order that more numbers agree with wins.
    pub fn order_of(&self, entries: &[Listed]) -> Vec<usize> {
        let as_listed: Vec<usize> = (0..entries.len()).collect();
        let mut by_address = as_listed.clone();
        by_address.sort_by_key(|&index| entries[index].address);
        let score = |order: &[usize]| -> usize {
            self.right_numbers(entries, order, Unit::BytesOrCharacters)
                .sum()
        };
        if score(&by_address) > score(&as_listed) {
            by_address
        } else {
            as_listed
        }
    }

    /// For each piece, how many of the two numbers in its entry are right. One that is too large
    /// for its digits may be all 9s.
    pub fn right_numbers(
        &self,
        entries: &[Listed],
        order: &[usize],
        unit: Unit,
    ) -> impl Iterator<Item = usize> {
        order.iter().zip(&self.pieces).map(move |(&index, piece)| {
            let entry = entries[index];
            let has_right_len = states(entry.len, piece.len() + 1, MAX_FOUR_DIGITS)
                || unit == Unit::BytesOrCharacters
                    && entry.len == Some(count_characters(&self.bytes[piece.clone()]) + 1);
            let has_right_address = states(entry.address, piece.start, MAX_FIVE_DIGITS);
            usize::from(has_right_len) + usize::from(has_right_address)
        })
    }
}

fn states(stated: Option<usize>, value: usize, cap: usize) -> bool {
    stated == Some(value) || stated == Some(value.min(cap))
}

fn count_characters(utf8: &[u8]) -> usize {
    let is_continuation = |byte: u8| byte & 0xC0 == 0x80;
    utf8.iter().filter(|&&byte| !is_continuation(byte)).count()
}
