//! The rows of the mapping files, as typed values.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::fault::Place;

/// Declares an enum whose variants are the words that a column allows.
macro_rules! words {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident),+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { $($variant),+ }
    )+};
}

words! {
    Kind { Char, Mark, Trema }
    Direction { Both, Decode, Encode, Context }
    Basis { Stated, Named, Inferred }
    /// Where the encoder designates a set.
    Slot { G0, G1, G2, G3, Short }
    MarkOrder { TopDown, AsStored }
    DoubleMarks { Halves, Joined }
    Trema { Always, Needed, Never, Merged }
    Protypes { Numbered, Listed }
    /// What the ZDB says of a protype.
    Use { Allowed, Forbidden, Mended }
}

pub struct Mappings {
    pub charsets: Vec<Charset>,
    pub escapes: Vec<Escape>,
    pub sets: BTreeMap<String, Vec<Code>>,
    pub substitutes: Vec<Substitute>,
    pub protypes: Vec<Protype>,
    pub positions: Vec<Position>,
    pub rarities: Vec<Rarity>,
}

/// A list of names in one cell.
pub struct Names {
    pub names: Vec<String>,
    pub place: Place,
}

pub struct Charset {
    pub label: String,
    pub place: Place,
    pub aliases: Names,
    pub sets: Names,
    pub escapes: Names,
    pub shifts: bool,
    pub seven_bit: bool,
    pub references: bool,
    pub protypes: Option<Protypes>,
    pub mark_order: MarkOrder,
    pub double_marks: DoubleMarks,
    pub trema: Trema,
    pub replacement: char,
    pub non_sort_sign: Option<char>,
    pub description: String,
    pub source: String,
}

pub struct Escape {
    pub scheme: String,
    pub sets: Names,
    pub final_bytes: Vec<u8>,
    pub also_read: Vec<u8>,
    pub final_place: Place,
    pub into: Slot,
    pub unimarc_code: u8,
    pub name: String,
}

#[derive(Clone)]
pub struct Code {
    pub code: u32,
    pub code_place: Place,
    /// Empty in an overlay row that only changes the direction.
    pub text: String,
    pub text_place: Place,
    pub kind: Kind,
    pub direction: Direction,
    pub basis: Basis,
    pub name: String,
    pub note: String,
}

impl Code {
    /// The character; for a trema, the diaeresis.
    pub fn ch(&self) -> char {
        self.text.chars().next_back().unwrap_or('\0')
    }

    pub fn is_read(&self) -> bool {
        matches!(self.direction, Direction::Both | Direction::Decode)
    }

    pub fn is_written(&self) -> bool {
        self.direction != Direction::Decode
    }
}

pub struct Substitute {
    /// No name for a substitute that serves every target.
    pub target: Names,
    /// Coming from these, it applies even though the target has the character.
    pub sources: Names,
    pub ch: char,
    pub place: Place,
    pub text: String,
    pub fixes: bool,
}

pub struct Protype {
    pub protype: String,
    pub place: Place,
    /// Empty for a prefix that leaves the next character plain.
    pub text: String,
    pub direction: Direction,
    pub basis: Basis,
    pub zdb: Use,
    pub name: String,
    pub note: String,
}

pub struct Position {
    pub number: u8,
    pub code: u32,
    pub place: Place,
    pub keyboard: String,
    pub index: String,
    pub zdb_index: String,
}

pub struct Rarity {
    pub ch: char,
    pub place: Place,
    pub bits: u8,
    /// The usual neighbours before and after it, as [`neighbour_bit`](super::layout::neighbour_bit) has them.
    pub neighbours: [u32; 2],
}
