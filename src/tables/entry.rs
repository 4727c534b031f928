//! Typed views of single table entries. Their bits are laid down in `layout`.

use super::{
    STABILITY,
    layout::{PAGE_BITS, cell, stability, unit, written},
};
use crate::options::Normalize;

/// Finished NFC for a byte, or for a mark and its letter.
#[derive(Clone, Copy)]
pub(crate) struct Pairs {
    /// For each first byte: the start of its units, shifted by 8, and a mask for the second byte.
    pub rows: &'static [u32; 256],
    pub units: &'static [u32],
}

impl Pairs {
    /// There is no branch between a letter and a mark, since real text mixes them at random.
    #[inline]
    pub fn get(self, first: u8, second: u8) -> Unit {
        let row = self.rows[usize::from(first)] as usize;
        Unit(
            self.units
                .get((row >> 8) + (row & usize::from(second)))
                .copied()
                .unwrap_or(0),
        )
    }
}

/// A sparse array in pages. A key that it lacks gives 0.
#[derive(Clone, Copy)]
pub(crate) struct Paged {
    pub index: &'static [u16],
    pub values: &'static [u32],
}

impl Paged {
    #[inline]
    pub fn get(&self, key: u32) -> u32 {
        let page = self
            .index
            .get((key >> PAGE_BITS) as usize)
            .map_or(0, |&page| usize::from(page));
        self.values
            .get((page << PAGE_BITS) + key as usize % (1 << PAGE_BITS))
            .copied()
            .unwrap_or(0)
    }
}

/// What a code reads as.
#[derive(Clone, Copy)]
pub(crate) struct Cell(pub u32);

/// The conditions under which a cell's character can be written out as it is.
#[derive(Clone, Copy)]
pub(crate) struct FastPathFlags(u32);

impl Cell {
    pub const UNASSIGNED: Self = Self(0);

    /// What [`Cell::is_quick`] must ask for under these options.
    #[inline]
    pub fn fast_path_flags(normalize: Normalize, keeps_non_sort: bool) -> FastPathFlags {
        let form = match normalize {
            Normalize::Nfc => cell::NFC,
            Normalize::Nfd => cell::NFD,
            Normalize::None => 0,
        };
        FastPathFlags(cell::QUICK | form | if keeps_non_sort { 0 } else { cell::SORTS })
    }

    #[inline]
    pub fn suits_fast_path(self, FastPathFlags(bits): FastPathFlags) -> bool {
        self.0 & bits == bits
    }

    #[inline]
    pub fn ch(self) -> char {
        char::from_u32(self.0 & cell::CHAR).unwrap_or_default()
    }

    #[inline]
    pub fn is_assigned(self) -> bool {
        self.0 != 0
    }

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

    pub fn is_inferred(self) -> bool {
        self.0 & cell::INFERRED != 0
    }

    pub fn is_shared_half(self) -> bool {
        self.0 & cell::SHARED_HALF != 0
    }
}

/// How a character is written.
#[derive(Clone, Copy)]
pub(crate) struct Written(u32);

impl Written {
    #[inline]
    pub fn find(table: &Paged, ch: char) -> Option<Self> {
        Some(Self(table.get(ch.into()))).filter(|entry| entry.0 & written::PRESENT != 0)
    }

    pub fn code(self) -> u32 {
        self.0 & written::CODE
    }

    pub fn is_mark(self) -> bool {
        self.0 & written::MARK != 0
    }

    pub fn is_alternative(self) -> bool {
        self.0 & written::ALTERNATIVE != 0
    }

    pub fn is_inferred(self) -> bool {
        self.0 & written::INFERRED != 0
    }
}

/// Up to three bytes of finished output; none if the table has no entry.
#[derive(Clone, Copy)]
pub(crate) struct Unit(pub u32);

impl Unit {
    pub const NONE: Self = Self(0);

    /// The first `len` bytes of `word`, as they are.
    #[inline]
    pub fn unchanged(word: u32, len: u32) -> Self {
        Self(word & 0xFF_FFFF | len << unit::LEN_SHIFT | len << unit::USED_SHIFT)
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.0 >> unit::LEN_SHIFT & 3) as usize
    }

    /// The bytes, the first in the lowest bits. What lies beyond `len` means nothing.
    #[inline]
    pub fn bytes(self) -> u32 {
        self.0
    }

    /// How many bytes of input it stands for.
    #[inline]
    pub fn used(self) -> usize {
        (self.0 >> unit::USED_SHIFT & 3) as usize
    }

    /// When writing: with its diaeresis filled in. `codes` are 0, the code on a, o and u, and the
    /// code on other letters.
    #[inline]
    pub fn with_diaeresis(self, codes: [u8; 4]) -> Self {
        Self(
            self.0
                | u32::from_le_bytes(codes) >> (8 * (self.0 >> unit::DIAERESIS_SHIFT & 3)) & 0xFF,
        )
    }
}

/// What normalization can do to a character.
#[derive(Clone, Copy)]
pub(crate) struct Stability(u32);

impl Stability {
    #[inline]
    pub fn of(ch: impl Into<u32>) -> Self {
        let ch = ch.into();
        Self(STABILITY.get(ch >> 4) >> (2 * (ch & 15)) & 3)
    }

    /// Whether it belongs to the character before it, as a mark or a Hangul vowel does.
    #[inline]
    pub fn attaches(self) -> bool {
        self.0 == stability::ATTACHES
    }

    /// Whether it is a base that this form leaves as it is.
    #[inline]
    pub fn stays_in(self, form: Normalize) -> bool {
        self.0
            <= match form {
                Normalize::Nfd => stability::STABLE,
                Normalize::Nfc => stability::COMPOSED,
                Normalize::None => stability::REPLACED,
            }
    }
}

#[cfg(test)]
mod tests {
    use unicode_normalization::{UnicodeNormalization, char::canonical_combining_class};

    use super::*;

    #[test]
    fn stability_agrees_with_the_normalization_crate_on_all_of_unicode() {
        for ch in '\0'..=char::MAX {
            let stability = Stability::of(ch);
            assert!(
                stability.attaches() || canonical_combining_class(ch) == 0,
                "{ch:?}"
            );
            assert!(
                !stability.stays_in(Normalize::Nfc) || [ch].into_iter().nfc().eq([ch]),
                "{ch:?}"
            );
            assert!(
                !stability.stays_in(Normalize::Nfd) || [ch].into_iter().nfd().eq([ch]),
                "{ch:?}"
            );
        }
    }
}
