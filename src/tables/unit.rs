//! The entries of the fast paths: output that is ready to be copied.

use super::layout::{pair_row, unit};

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
