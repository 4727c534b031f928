//! The types of the compiled tables, and the tables themselves.

mod entry;
pub(crate) mod layout;

pub(crate) use entry::{Cell, FastPathFlags, Paged, Pairs, Stability, Unit, Written};
pub(crate) use generated::*;

mod generated {
    use super::*;
    use crate::{
        charset::{Charset, Codec},
        options::{DoubleMarks, MarkOrder, Trema},
        scan::Plain,
    };

    include!(concat!(env!("OUT_DIR"), "/tables.rs"));
}

/// Everything that the engine knows of a charset that has a mapping file.
pub(crate) struct Tables {
    /// What each byte reads as before any escape.
    pub cells: &'static [u32; 256],
    pub pairs: Pairs,
    /// The inverse of `cells`, without the trema.
    pub reverse: Paged,
    /// Finished bytes for the common characters.
    pub direct: Paged,
    pub trema: Option<u8>,
    /// What escapes can designate: the default G0, the default G1, then the others.
    pub sets: &'static [Set],
    /// For each final, the index into `sets` plus one.
    pub finals: &'static [u8; 256],
    pub shifts: bool,
    pub seven_bit: bool,
    pub references: bool,
    /// Whether anything can follow a letter and still belong to it.
    pub trailing: bool,
    pub rows: Rows,
}

impl Tables {
    #[inline]
    pub fn cell(&self, byte: u8) -> Cell {
        Cell(self.cells[usize::from(byte)])
    }

    /// The index of the set that an escape's final names.
    #[inline]
    pub fn set_for_final(&self, final_bytes: &[u8]) -> Option<u8> {
        self.finals[usize::from(layout::final_key(final_bytes)?)].checked_sub(1)
    }
}

/// A graphic set that an escape can designate.
pub(crate) struct Set {
    pub name: &'static str,
    pub final_bytes: &'static [u8],
    pub slot: Slot,
    /// Whether a code has three bytes.
    pub wide: bool,
    /// The set's number in UNIMARC field 100, or 0.
    pub unimarc_code: u8,
    pub cells: Paged,
    /// Finished NFC for each letter and the space, with the set in the left half.
    pub units: &'static [u32; 128],
    pub reverse: Paged,
    pub rows: Rows,
}

impl Set {
    /// What stands between ESC and the final to designate it into G0.
    pub fn g0_intermediate(&self) -> &'static [u8] {
        match self.slot {
            Slot::Short => b"",
            _ if self.wide => b"$",
            _ => b"(",
        }
    }
}

/// Where the encoder designates a set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slot {
    G0,
    G1,
    G2,
    G3,
    /// Into G0, by ESC and the final alone: technique 1 of MARC-8.
    Short,
}

/// The rows of a set, by code.
pub(crate) struct Rows {
    pub rows: &'static [Row],
    /// Each row's name and note, as two lines.
    pub words: &'static str,
}

/// Code, character, whether U+034F precedes it, whether it is a mark, direction, basis, and
/// the offset into [`Rows::words`]. A tuple keeps the 16,000 generated rows short.
pub(crate) struct Row(
    pub u32,
    pub char,
    pub bool,
    pub bool,
    pub Direction,
    pub Basis,
    pub u32,
);

choices! {
    /// Which way a [`Code`](crate::Code) is used.
    Direction {
        /// Read and written.
        Both = "both",
        /// Only read.
        Decode = "decode",
        /// An alternative that is accepted when writing.
        Encode = "encode",
        /// Read and written where the next letter calls for it.
        Context = "context",
    }

    /// How sure a [`Code`](crate::Code) is.
    Basis {
        /// The source gives the code point.
        Stated = "stated",
        /// The name in the source identifies one character.
        Named = "named",
        /// Our judgement; the code's note says why.
        Inferred = "inferred",
    }
}

/// A target's own rule for a character.
pub(crate) struct Substitute {
    pub ch: char,
    pub text: &'static str,
    /// Coming from these charsets, the rule applies even though the target has the character.
    pub sources: &'static [&'static str],
    /// Whether `check --fix` may apply it.
    pub fixes: bool,
}

pub(crate) struct Protypes {
    pub rows: &'static [Protype],
    pub read: phf::Map<&'static str, u16>,
    pub written: phf::Map<char, u16>,
}

impl Protypes {
    /// The length of a protype. A prefix such as `_1h` is one byte shorter.
    pub const LEN: usize = 4;

    /// The protype that `input` starts with.
    pub fn at(&self, input: &[u8]) -> Option<&'static Protype> {
        let find = |len: usize| {
            self.rows.get(usize::from(
                *self.read.get(str::from_utf8(input.get(..len)?).ok()?)?,
            ))
        };
        let has_operand = input.get(Self::LEN - 1).is_some_and(|&byte| byte > b' ');
        find(Self::LEN).or_else(|| find(Self::LEN - 1).filter(|_| has_operand))
    }

    pub fn for_char(&self, ch: char) -> Option<&'static Protype> {
        self.rows.get(usize::from(*self.written.get(&ch)?))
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
