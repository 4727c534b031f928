//! The rows of the mapping files with their names and notes, for showing to users. Converting
//! does not look at them.

use super::{entry::Cell, layout::row};

/// The rows of a set, sorted by code. Among those of one code, the row that is read comes first.
#[derive(Clone, Copy)]
pub(crate) struct Rows {
    /// Three for each row, as [`row`] lays down.
    pub entries: &'static [u32],
    /// Each row's name, note and place in its source, as three lines.
    pub words: &'static str,
    pub origins: &'static Origins,
}

/// Where the rows of a set stand in the mapping files.
pub(crate) struct Origins {
    pub files: &'static [&'static str],
    /// For each row, its file and line as `layout::origin` lays down.
    pub packed: &'static [u32],
}

// In the order of the generator's variants.
const DIRECTIONS: [Direction; 4] = [
    Direction::Both,
    Direction::Decode,
    Direction::Encode,
    Direction::Context,
];
const BASES: [Basis; 3] = [Basis::Stated, Basis::Named, Basis::Inferred];

impl Rows {
    fn packed(&self) -> &[[u32; row::LEN]] {
        self.entries.as_chunks().0
    }

    pub fn len(&self) -> usize {
        self.packed().len()
    }

    pub fn get(&self, index: usize) -> Row {
        let [code, meaning, words_start] = self.packed()[index];
        Row {
            code,
            ch: Cell(meaning).ch(),
            has_joiner: meaning & row::HAS_JOINER != 0,
            is_mark: meaning & row::MARK != 0,
            direction: DIRECTIONS[(meaning >> row::DIRECTION_SHIFT) as usize & 0b11],
            basis: BASES[(meaning >> row::BASIS_SHIFT) as usize],
            words_start,
        }
    }

    /// The index of the row by which this code is read.
    pub fn find(&self, code: u32) -> Option<usize> {
        let index = self.packed().partition_point(|&[own, ..]| own < code);
        (self.packed().get(index)?[0] == code).then_some(index)
    }
}

pub(crate) struct Row {
    /// One byte, as in 0xC8, or three, as in 0x213021.
    pub code: u32,
    pub ch: char,
    /// Whether U+034F precedes the character, as it can in a trema.
    pub has_joiner: bool,
    pub is_mark: bool,
    pub direction: Direction,
    pub basis: Basis,
    /// Where its name starts in [`Rows::words`].
    pub words_start: u32,
}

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
