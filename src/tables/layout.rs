//! What the generator and the runtime must agree on: the bits of each kind of table entry.
//! `codegen/` includes this file too.

/// A paged array holds `1 << PAGE_BITS` entries a page.
pub const PAGE_BITS: u32 = 6;

/// In a table of plain bytes: this byte ends the run.
pub const STOP: u8 = 0xFF;

/// One bit for each graphic set that a charset's escapes reach. Its width limits their number.
pub type SetBits = u16;

/// What a code reads as.
pub mod cell {
    pub const CHAR: u32 = 0x1F_FFFF;
    pub const BASE: u32 = 1 << 21;
    pub const MARK: u32 = 1 << 22;
    pub const TREMA: u32 = 1 << 23;
    pub const INFERRED: u32 = 1 << 24;
    /// A left half that serves the ligature and the double tilde alike.
    pub const SHARED_HALF: u32 = 1 << 25;
    /// Needs no look at its neighbours, and no note.
    pub const QUICK: u32 = 1 << 26;
    pub const NFC: u32 = 1 << 27;
    pub const NFD: u32 = 1 << 28;
    /// Is neither a non-sort marker nor the charset's non-sort sign.
    pub const SORTS: u32 = 1 << 29;
    pub const CONTROL: u32 = 1 << 30;
}

/// How a character is written.
pub mod written {
    pub const CODE: u32 = 0xFF_FFFF;
    pub const PRESENT: u32 = 1 << 24;
    pub const MARK: u32 = 1 << 25;
    pub const ALTERNATIVE: u32 = 1 << 26;
    pub const INFERRED: u32 = 1 << 27;
}

/// Up to three bytes of finished output, the first in the lowest bits.
pub mod unit {
    pub const LEN_SHIFT: u32 = 24;
    /// The two bits from here hold how many bytes of input it stands for.
    pub const USED_SHIFT: u32 = 26;
    /// Writing: the first byte is left open for a diaeresis. The two bits from here hold 1 on
    /// a letter that takes an umlaut, and 2 on any other.
    pub const DIAERESIS_SHIFT: u32 = 28;
}

/// What normalization can do to a character, in two bits.
pub mod stability {
    pub const STABLE: u32 = 0;
    /// Stays in NFC, decomposes in NFD.
    pub const COMPOSED: u32 = 1;
    /// Changes in both forms.
    pub const REPLACED: u32 = 2;
    /// Belongs to the character before it.
    pub const ATTACHES: u32 = 3;
}

/// The key of a three-byte code in a paged array: seven bits of each byte.
pub const fn wide_key([first, second, third]: [u8; 3]) -> u32 {
    (first as u32 & 0x7F) << 14 | (second as u32 & 0x7F) << 7 | third as u32 & 0x7F
}

/// Whether a diaeresis on this letter can be an umlaut.
pub const fn takes_umlaut(letter: char) -> bool {
    matches!(letter, 'a' | 'o' | 'u' | 'A' | 'O' | 'U')
}

/// U+0098 and U+009C, which enclose text that does not count for sorting.
pub const fn is_non_sort_marker(ch: char) -> bool {
    matches!(ch, '\u{98}' | '\u{9C}')
}

/// The characters of a label that count: letter case, spaces, `-` and `_` do not.
pub fn label_key(label: &str) -> impl Iterator<Item = u8> + Clone {
    label
        .bytes()
        .filter(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b'-' | b'_'))
        .map(|byte| byte.to_ascii_lowercase())
}

/// The index of an escape's final in a table of 256. A final is one byte, or `!` and one byte.
pub const fn final_key(final_bytes: &[u8]) -> Option<u8> {
    match *final_bytes {
        [last] => Some(last),
        [b'!', last] => Some(last | 0x80),
        _ => None,
    }
}

/// An ASCII byte as one of a letter's neighbours: a bit for each letter, and one for all else.
pub const fn neighbour_bit(byte: u8) -> u32 {
    1 << if byte.is_ascii_alphabetic() {
        byte & 0x1F
    } else {
        0
    }
}
