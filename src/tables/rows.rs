//! The rows of the mapping files with their names and notes, for showing to users. Converting
//! does not look at them.

/// The rows of a set, sorted by code. Among those of one code, the row that is read comes first.
#[derive(Clone, Copy)]
pub(crate) struct Rows {
    pub rows: &'static [Row],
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

impl Rows {
    /// The index of the row by which this code is read.
    pub fn find(&self, code: u32) -> Option<usize> {
        let index = self.rows.partition_point(|row| row.code < code);
        (self.rows.get(index)?.code == code).then_some(index)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
