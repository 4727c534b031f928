//! Typed views of single table entries. Their bits are laid down in `layout`.

use super::{
    STABILITY,
    layout::{PAGE_BITS, cell, stability, unit, written},
};
use crate::options::Normalize;

/// A sparse array in pages. A key that it lacks gives 0.
pub(crate) struct Paged {
    pub index: &'static [u16],
    pub values: &'static [u32],
}

impl Paged {
    #[inline]
    pub fn get(&self, key: u32) -> u32 {
        let page = self.index.get((key >> PAGE_BITS) as usize).map_or(0, |&page| usize::from(page));
        self.values.get(page << PAGE_BITS | key as usize % (1 << PAGE_BITS)).copied().unwrap_or(0)
    }
}

/// What a code reads as.
#[derive(Clone, Copy)]
pub(crate) struct Cell(pub u32);

/// The conditions under which a cell's character can be written out as it is.
#[derive(Clone, Copy)]
pub(crate) struct Quick(u32);

impl Cell {
    pub const UNASSIGNED: Self = Self(0);

    /// What [`Cell::is_quick`] must ask for under these options.
    #[inline]
    pub fn quick(normalize: Normalize, keeps_non_sort: bool) -> Quick {
        let form = match normalize {
            Normalize::Nfc => cell::NFC,
            Normalize::Nfd => cell::NFD,
            Normalize::None => 0,
        };
        Quick(cell::QUICK | form | if keeps_non_sort { 0 } else { cell::SORTS })
    }

    #[inline]
    pub fn is_quick(self, Quick(bits): Quick) -> bool {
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
    #[inline]
    pub fn len(self) -> usize {
        (self.0 >> unit::LEN_SHIFT & 3) as usize
    }

    /// The bytes, the first in the lowest bits. What lies beyond `len` means nothing.
    #[inline]
    pub fn bytes(self) -> u64 {
        self.0.into()
    }

    /// How many bytes of input it stands for, when reading.
    #[inline]
    pub fn used(self) -> usize {
        1 + usize::from(self.0 & unit::PAIR != 0)
    }

    /// When writing: 0, or which diaeresis goes into the first byte (1 on a, o, u; else 2).
    #[inline]
    pub fn diaeresis(self) -> usize {
        (self.0 >> unit::DIAERESIS_SHIFT & 3) as usize
    }
}

/// What normalization can do to a character.
#[derive(Clone, Copy)]
pub(crate) struct Stability(u32);

impl Stability {
    #[inline]
    pub fn of(ch: char) -> Self {
        let ch = u32::from(ch);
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
            assert!(stability.attaches() || canonical_combining_class(ch) == 0, "{ch:?}");
            assert!(!stability.stays_in(Normalize::Nfc) || [ch].into_iter().nfc().eq([ch]), "{ch:?}");
            assert!(!stability.stays_in(Normalize::Nfd) || [ch].into_iter().nfd().eq([ch]), "{ch:?}");
        }
    }
}
