//! A character together with the way that the target charset spells it.

use crate::{
    ProblemKind,
    scan::Packed,
    tables::{Slot, Tables, Written},
};

/// The index in [`Tables::sets`] of the default G0 set, which is ASCII or close to it.
pub(super) const DEFAULT_G0: u8 = 0;

/// The index in [`Tables::sets`] of the default G1 set. All higher ones need an escape.
pub(super) const DEFAULT_G1: u8 = 1;

/// How the target spells one character.
#[derive(Clone, Copy)]
pub(super) enum Code {
    /// A byte of the default sets, or a control.
    Byte(u8),
    /// A code of one or three bytes, in the graphic set with this index in [`Tables::sets`].
    InSet { set: u8, code: u32 },
    /// Bytes that need no escape: those of a code page, or UTF-8.
    Bytes(Packed),
    /// A few ASCII characters that stand for the character, such as `#` and a number.
    Protype(Packed),
    /// A numeric character reference, such as `&#x2019;`.
    Reference,
}

impl Code {
    /// The graphic set that must be invoked into the left half (bytes below 0x80) to write this
    /// code, given the set that is there now.
    #[inline]
    pub fn required_set(self, tables: &Tables, current_set: u8) -> u8 {
        let Some(current) = tables.sets.get(usize::from(current_set)) else {
            return current_set;
        };
        match self {
            Self::InSet { set, .. } => set,
            // A space is legal in any set. But real records leave EACC for it, and a reader
            // that takes three bytes at a time, such as pymarc, needs that.
            Self::Byte(b' ')
                if !current.wide && !matches!(current.slot, Slot::Short | Slot::G1) =>
            {
                current_set
            }
            // A 7-bit form has no right half, so G1 is shifted into the left.
            Self::Byte(0xA0..) if tables.seven_bit => DEFAULT_G1,
            Self::Byte(0x80..) => current_set,
            _ => DEFAULT_G0,
        }
    }

    /// Whether it is a three-byte code, as those of EACC are.
    #[inline]
    pub fn is_wide(self) -> bool {
        matches!(self, Self::InSet { code: 0x100.., .. })
    }
}

/// One character as the target spells it.
#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub ch: char,
    pub code: Code,
    /// `Some` for a leading mark, which is one that the target stores before its letter. It is
    /// the mark's combining class once the mark is put on a letter, and 0 until then.
    pub leading_class: Option<u8>,
    /// What to tell the user about this spelling, though it loses nothing.
    pub note: Option<ProblemKind>,
}

impl Glyph {
    #[inline]
    pub fn new(ch: char, code: Code) -> Self {
        Self {
            ch,
            code,
            leading_class: None,
            note: None,
        }
    }

    /// The character as UTF-8, in a charset that is Unicode text with protypes.
    pub fn literal(ch: char) -> Self {
        Self::new(ch, Code::Bytes(Packed::utf8(ch)))
    }

    /// A glyph with the properties that its entry in the mapping table gives it.
    #[inline]
    pub fn from_entry(ch: char, entry: Written, code: Code) -> Self {
        let note = if entry.is_alternative() {
            Some(ProblemKind::Alternative)
        } else if entry.is_inferred() {
            Some(ProblemKind::Inferred)
        } else {
            None
        };
        Self {
            ch,
            code,
            leading_class: entry.is_mark().then_some(0),
            note,
        }
    }

    /// Whether it is a mark that the target stores before its letter.
    #[inline]
    pub fn is_leading_mark(&self) -> bool {
        self.leading_class.is_some()
    }
}
