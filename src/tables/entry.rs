//! The entries of the tables, and the sparse array that most of them stand in.
//!
//! A [`Cell`] says what one code reads as, and a [`Written`] how one character is written. A [`Unit`]
//! is finished output for the fast paths, ready to be copied.

use super::layout::{self, cell, pair_row, unit, written};
use crate::options::Normalize;

/// A sparse array in pages. A key that it lacks gives 0.
#[derive(Clone, Copy)]
pub(crate) struct Paged<const PAGE_LEN: usize = { layout::PAGE_LEN }> {
    /// For each run of `PAGE_LEN` keys, the number of its page in `values`.
    pub index: &'static [u16],
    /// The pages, end to end. Page 0 is all zeros.
    pub values: &'static [u32],
}

impl<const PAGE_LEN: usize> Paged<PAGE_LEN> {
    #[inline]
    pub const fn get(&self, key: u32) -> u32 {
        let run = key as usize / PAGE_LEN;
        let page = if run < self.index.len() {
            self.index[run]
        } else {
            0
        };
        let position = page as usize * PAGE_LEN + key as usize % PAGE_LEN;
        if position < self.values.len() {
            self.values[position]
        } else {
            0
        }
    }
}

/// What a code reads as.
#[derive(Clone, Copy)]
pub(crate) struct Cell(pub u32);

/// The conditions under which a cell's character can be written out as it is.
#[derive(Clone, Copy)]
pub(crate) struct FastPathFlags(u32);

impl FastPathFlags {
    /// For text in this normal form.
    #[inline]
    pub fn new(normalize: Normalize) -> Self {
        let form = match normalize {
            Normalize::Nfc => cell::NFC,
            Normalize::Nfd => cell::NFD,
            Normalize::None => 0,
        };
        Self(cell::FAST_PATH | form)
    }

    /// The same, for options under which non-sort markers and signs do not pass.
    #[inline]
    pub fn without_non_sort(self) -> Self {
        Self(self.0 | cell::NO_NON_SORT_SIGN)
    }
}

impl Cell {
    pub const UNASSIGNED: Self = Self(0);

    /// Whether its character can be written out as it is.
    #[inline]
    pub fn suits_fast_path(self, FastPathFlags(bits): FastPathFlags) -> bool {
        self.0 & bits == bits
    }

    #[inline]
    pub fn ch(self) -> char {
        char::from_u32(self.code_point()).unwrap_or_default()
    }

    /// Its character as a number, which spares the check that it is one.
    #[inline]
    pub fn code_point(self) -> u32 {
        self.0 & cell::CHAR
    }

    #[inline]
    pub fn is_assigned(self) -> bool {
        self.0 != 0
    }

    /// Whether it can carry marks, as all but marks and controls can.
    #[inline]
    pub fn is_base(self) -> bool {
        self.0 & cell::BASE != 0
    }

    #[inline]
    pub fn is_control(self) -> bool {
        self.0 & cell::CONTROL != 0
    }

    /// Whether it is stored before its letter. A trema is too.
    #[inline]
    pub fn is_mark(self) -> bool {
        self.0 & (cell::MARK | cell::TREMA) != 0
    }

    #[inline]
    pub fn is_trema(self) -> bool {
        self.0 & cell::TREMA != 0
    }

    /// Whether the mapping is our judgement, and not the source's word.
    pub fn is_inferred(self) -> bool {
        self.0 & cell::INFERRED != 0
    }

    /// Whether it is the left half of both the ligature and the double tilde.
    pub fn is_shared_half(self) -> bool {
        self.0 & cell::SHARED_HALF != 0
    }
}

/// How a character is written.
#[derive(Clone, Copy)]
pub(crate) struct Written(u32);

impl Written {
    /// Looks the character up in the `reverse` table of a charset or of a set.
    #[inline]
    pub fn find(table: &Paged, ch: char) -> Option<Self> {
        let entry = table.get(ch.into());
        (entry & written::PRESENT != 0).then_some(Self(entry))
    }

    /// One byte, as in 0xC8, or three, as in 0x213021.
    pub fn code(self) -> u32 {
        self.0 & written::CODE
    }

    pub fn is_mark(self) -> bool {
        self.0 & written::MARK != 0
    }

    /// Whether the code reads back as another character.
    pub fn is_alternative(self) -> bool {
        self.0 & written::ALTERNATIVE != 0
    }

    /// Whether the mapping is our judgement, and not the source's word.
    pub fn is_inferred(self) -> bool {
        self.0 & written::INFERRED != 0
    }
}

/// Up to three bytes of finished output; none if the table has no entry.
///
/// Reading ANSEL, the unit for `E2 65` holds the two bytes of `é`, and has used two.
#[derive(Clone, Copy)]
pub(crate) struct Unit(pub u32);

impl Unit {
    pub const NONE: Self = Self(0);

    /// The first `len` bytes of `word`, as they are.
    #[inline]
    pub fn unchanged(word: u32, len: u32) -> Self {
        let bytes = word & 0xFF_FFFF;
        Self(bytes | (len << unit::LEN_SHIFT) | (len << unit::USED_SHIFT))
    }

    /// The `len` bytes of `word`, at most three, in place of one byte.
    #[inline]
    pub fn for_byte(word: u32, len: u32) -> Self {
        Self(word | (len << unit::LEN_SHIFT) | (1 << unit::USED_SHIFT))
    }

    #[inline]
    pub fn is_none(self) -> bool {
        self.0 == Self::NONE.0
    }

    /// How many bytes of output it has.
    #[inline]
    pub fn len(self) -> usize {
        self.two_bits_at(unit::LEN_SHIFT) as usize
    }

    /// The bytes, the first in the lowest bits. What lies beyond `len` means nothing.
    #[inline]
    pub fn bytes(self) -> u32 {
        self.0
    }

    /// How many bytes of input it stands for.
    #[inline]
    pub fn used(self) -> usize {
        self.two_bits_at(unit::USED_SHIFT) as usize
    }

    /// When writing: with its diaeresis filled in, if it has one. `codes` are 0, the code on a, o
    /// and u, and the code on other letters.
    #[inline]
    pub fn with_diaeresis(self, codes: [u8; 4]) -> Self {
        const { assert!(unit::DIAERESIS_ON_AOU == 1 && unit::DIAERESIS_ON_OTHER == 2) };
        let index = self.two_bits_at(unit::DIAERESIS_SHIFT);
        // This is `codes[index]`, taken from a register and not from memory.
        let code = (u32::from_le_bytes(codes) >> (8 * index)) & 0xFF;
        Self(self.0 | code)
    }

    #[inline]
    fn two_bits_at(self, shift: u32) -> u32 {
        (self.0 >> shift) & 0b11
    }
}

/// Finished NFC for a byte, or for a mark and its letter.
#[derive(Clone, Copy)]
pub(crate) struct Pairs {
    /// For each first byte: the start of its units, and below that a mask for the column,
    /// which is 0xFF after a mark and 0 after any other byte.
    pub rows: &'static [u32; 256],
    /// For each second byte: its place among a mark's units. All but letters share an empty one.
    pub columns: &'static [u8; 256],
    pub units: &'static [u32],
}

impl Pairs {
    /// There is no branch between a letter and a mark, since real text mixes them at random.
    #[inline]
    pub fn get(self, first: u8, second: u8) -> Unit {
        let row = self.rows[usize::from(first)] as usize;
        let start = row >> pair_row::START_SHIFT;
        let offset = row & usize::from(self.columns[usize::from(second)]);
        Unit(self.units.get(start + offset).copied().unwrap_or(0))
    }
}
