//! The types of the tables that come from `mappings/rules/`.

use super::rows::{Basis, Direction};

/// The text that one charset writes in place of a character, such as `Ae` for `Æ`.
pub(crate) struct Substitute {
    pub ch: char,
    pub text: &'static str,
    /// Coming from these charsets, the rule applies even though the target has the character.
    pub sources: &'static [&'static str],
    /// Whether `check --fix` may apply it.
    pub fixes: bool,
}

/// PICA's protypes: ASCII that stands for a character, as `_372` does for `@`.
pub(crate) struct Protypes {
    pub rows: &'static [Protype],
    /// The indices into `rows`, sorted by their protype.
    pub read: &'static [u16],
    /// Each character that is written as a protype, in order, with its index in `rows`.
    pub written: &'static [(char, u16)],
}

/// The protypes of an 8-bit charset.
#[derive(Clone, Copy)]
pub(crate) struct OnRequest {
    pub protypes: &'static Protypes,
    /// Whether only those are written that the ZDB allows.
    pub only_allowed: bool,
}

impl Protypes {
    /// The length of a protype. A prefix such as `_1h` is one byte shorter.
    pub const LEN: usize = 4;

    /// The protype that `input` starts with. A prefix counts only before a visible character.
    pub fn at(&self, input: &[u8]) -> Option<&'static Protype> {
        let after_prefix = *input.get(Self::LEN - 1)?;
        let protype = self.for_bytes(&input[..Self::LEN]);
        if protype.is_none() && after_prefix > b' ' {
            return self.for_bytes(&input[..Self::LEN - 1]);
        }
        protype
    }

    /// The protype or prefix that is exactly these bytes.
    pub fn for_bytes(&self, bytes: &[u8]) -> Option<&'static Protype> {
        let protype = |&index: &u16| self.rows[usize::from(index)].protype.as_bytes();
        let position = self.read.binary_search_by_key(&bytes, protype).ok()?;
        self.rows.get(usize::from(self.read[position]))
    }

    /// The protype with which this character is written.
    pub fn for_char(&self, ch: char) -> Option<&'static Protype> {
        let position = self.written.binary_search_by_key(&ch, |&(ch, _)| ch).ok()?;
        let (_, index) = self.written[position];
        self.rows.get(usize::from(index))
    }
}

pub(crate) struct Protype {
    pub protype: &'static str,
    /// Empty for a prefix that leaves the next character plain.
    pub text: &'static str,
    pub direction: Direction,
    pub basis: Basis,
    pub zdb: Use,
    pub name: &'static str,
    pub note: &'static str,
}

/// What the ZDB says of a protype.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Allowed,
    Forbidden,
    /// Forbidden, and its character is to be written instead.
    Mended,
}

/// One of the 89 positions in PICA's character window.
///
/// ```
/// let position = bibcodec::rules::Position::of(0xA5).unwrap();
/// assert_eq!((position.number(), position.keyboard(), position.is_allowed()), (7, "Ae", false));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub(crate) number: u8,
    pub(crate) code: u8,
    pub(crate) keyboard: &'static str,
    pub(crate) index: &'static str,
    pub(crate) zdb_index: &'static str,
}
