//! The entries that say what one code reads as, and how one character is written.

use super::{
    layout::{cell, written},
    paged::Paged,
};
use crate::options::Normalize;

/// What a code reads as.
#[derive(Clone, Copy)]
pub(crate) struct Cell(pub u32);

/// The conditions under which a cell's character can be written out as it is.
#[derive(Clone, Copy)]
pub(crate) struct FastPathFlags(u32);

impl Cell {
    pub const UNASSIGNED: Self = Self(0);

    /// What [`Cell::suits_fast_path`] must ask for under these options.
    #[inline]
    pub fn fast_path_flags(normalize: Normalize, keeps_non_sort: bool) -> FastPathFlags {
        let form = match normalize {
            Normalize::Nfc => cell::NFC,
            Normalize::Nfd => cell::NFD,
            Normalize::None => 0,
        };
        let no_sign = if keeps_non_sort {
            0
        } else {
            cell::NO_NON_SORT_SIGN
        };
        FastPathFlags(cell::FAST_PATH | form | no_sign)
    }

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
