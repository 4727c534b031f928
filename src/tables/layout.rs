//! What the generator and the library must agree on: the bits of each kind of table entry, and the
//! keys by which entries are found. `codegen/` compiles this file too, so it imports nothing.

/// The byte that starts an escape sequence.
pub const ESC: u8 = 0x1B;

/// The combining grapheme joiner. Before U+0308, it says that this is a trema and not an umlaut.
pub const JOINER: char = '\u{34F}';

/// How many entries a page of a paged array holds, as a rule.
pub const PAGE_LEN: usize = 64;

/// In a table that turns bytes into bytes one by one: the entry of a byte that needs more work.
pub const STOP: u8 = 0xFF;

/// One bit for each graphic set that a charset's escapes reach. Its width limits their number.
pub type SetBits = u16;

/// What a code reads as: a character, one of four roles, and flags. An unassigned code has 0.
pub mod cell {
    /// The bits that hold the code point.
    pub const CHAR: u32 = 0x1F_FFFF;
    /// Role: a character that can carry marks.
    pub const BASE: u32 = 1 << 21;
    /// Role: a mark, stored before its letter.
    pub const MARK: u32 = 1 << 22;
    /// Role: the mark for a diaeresis that is not an umlaut.
    pub const TREMA: u32 = 1 << 23;
    /// The mapping is our judgement, so its use is reported.
    pub const INFERRED: u32 = 1 << 24;
    /// A left half that serves the ligature and the double tilde alike.
    pub const SHARED_HALF: u32 = 1 << 25;
    /// Fit for the fast path: it needs no look at its neighbours, and is never reported.
    pub const FAST_PATH: u32 = 1 << 26;
    /// NFC leaves the character as it is.
    pub const NFC: u32 = 1 << 27;
    /// NFD leaves the character as it is.
    pub const NFD: u32 = 1 << 28;
    /// Is neither a non-sort marker nor the charset's non-sort sign.
    pub const NO_NON_SORT_SIGN: u32 = 1 << 29;
    /// Role: a control character.
    pub const CONTROL: u32 = 1 << 30;
}

/// How a character is written.
pub mod written {
    /// The bits that hold the code, of one byte or three.
    pub const CODE: u32 = 0xFF_FFFF;
    /// Set in every entry, to tell the code 0x00 from no entry.
    pub const PRESENT: u32 = 1 << 24;
    /// The code is a mark, stored before its letter.
    pub const MARK: u32 = 1 << 25;
    /// The code reads back as another character.
    pub const ALTERNATIVE: u32 = 1 << 26;
    /// The mapping is our judgement, so its use is reported.
    pub const INFERRED: u32 = 1 << 27;
}

/// Up to three bytes of finished output, the first in the lowest bits.
pub mod unit {
    /// The two bits from here hold how many bytes of output it has.
    pub const LEN_SHIFT: u32 = 24;
    /// The two bits from here hold how many bytes of input it stands for.
    pub const USED_SHIFT: u32 = 26;
    /// Writing: the two bits from here hold 0, or one of the two values below. With those, the
    /// first byte is left open for a diaeresis, whose code depends on the options.
    pub const DIAERESIS_SHIFT: u32 = 28;
    /// On a, o or u, where it can be an umlaut.
    pub const DIAERESIS_ON_AOU: u32 = 1;
    /// On any other letter.
    pub const DIAERESIS_ON_OTHER: u32 = 2;
}

/// A row of a mapping file, as it is shown to users. It takes three entries: its code, its character
/// with the bits below, and the offset of its name in the words of its set.
pub mod row {
    /// How many entries it takes.
    pub const LEN: usize = 3;
    /// U+034F precedes the character, as it can in a trema.
    pub const HAS_JOINER: u32 = 1 << 21;
    /// It is a mark, stored before its letter.
    pub const MARK: u32 = 1 << 22;
    /// The two bits from here hold the index of its variant of `Direction`.
    pub const DIRECTION_SHIFT: u32 = 23;
    /// The bits from here hold the index of its variant of `Basis`.
    pub const BASIS_SHIFT: u32 = 25;
}

/// Where a row stands in the mapping files.
pub mod origin {
    /// These bits hold its line.
    pub const LINE: u32 = (1 << FILE_SHIFT) - 1;
    /// The bits from here hold the index of its file.
    pub const FILE_SHIFT: u32 = 23;
}

/// Where to find the unit for a byte and the byte after it.
pub mod pair_row {
    /// The bits from here hold the index of the first byte's units. Those below are a mask for the
    /// second byte's column: 0xFF after a mark, and 0 after any other byte, which has one unit.
    pub const START_SHIFT: u32 = 8;
}

/// What normalization can do to a character, in two bits.
pub mod stability {
    /// Stays in both NFC and NFD.
    pub const STABLE: u32 = 0;
    /// Stays in NFC, decomposes in NFD.
    pub const COMPOSED: u32 = 1;
    /// Changes in both forms.
    pub const REPLACED: u32 = 2;
    /// Belongs to the character before it.
    pub const ATTACHES: u32 = 3;

    /// Its pages are short, since what is not stable is spread thinly over Unicode.
    pub const PAGE_LEN: usize = 16;

    /// The key of the entry that holds this code point's two bits, among those of sixteen.
    #[inline]
    pub const fn key(code_point: u32) -> u32 {
        code_point / 16
    }

    /// Where in that entry they are.
    #[inline]
    pub const fn shift(code_point: u32) -> u32 {
        2 * (code_point % 16)
    }
}

/// The key of a three-byte code in a paged array: seven bits of each byte.
pub const fn wide_key([first, second, third]: [u8; 3]) -> u32 {
    let first = first as u32 & 0x7F;
    let second = second as u32 & 0x7F;
    let third = third as u32 & 0x7F;
    (first << 14) | (second << 7) | third
}

/// Whether a diaeresis on this letter can be an umlaut.
pub const fn takes_umlaut(letter: char) -> bool {
    matches!(letter, 'a' | 'o' | 'u' | 'A' | 'O' | 'U')
}

/// U+0098 and U+009C, which enclose text that does not count for sorting.
pub const fn is_non_sort_marker(ch: char) -> bool {
    matches!(ch, '\u{98}' | '\u{9C}')
}

/// The non-sort marker that this character counts as. Some systems store the codes 0x88 and 0x89 of
/// ISO 6630 as U+0088 and U+0089, in place of U+0098 and U+009C.
pub const fn as_non_sort_marker(ch: char) -> Option<char> {
    match ch {
        '\u{88}' => Some('\u{98}'),
        '\u{89}' => Some('\u{9C}'),
        _ if is_non_sort_marker(ch) => Some(ch),
        _ => None,
    }
}

/// The characters of a label that count: letter case, spaces, `-` and `_` do not.
pub fn label_key(label: &str) -> impl Iterator<Item = u8> + Clone {
    label
        .bytes()
        .filter(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b'-' | b'_'))
        .map(|byte| byte.to_ascii_lowercase())
}

/// The index of a final in a table of 256. A final ends an escape sequence and names a set: it is
/// one byte, as `N` in `ESC ( N`, or `!` and one byte.
pub const fn final_key(final_bytes: &[u8]) -> Option<u8> {
    match *final_bytes {
        [last] => Some(last),
        [b'!', last] => Some(last | 0x80),
        _ => None,
    }
}

/// Unicode's canonical decompositions and combining classes, packed for small programs.
#[allow(
    dead_code,
    reason = "the generator needs one half, and only some builds the other"
)]
pub mod canonical {
    use core::ops::RangeInclusive;

    /// The compatibility ideographs. Each decomposes to one other, so they need only that one, in
    /// three bytes with the highest first.
    pub const IDEOGRAPHS: [RangeInclusive<u32>; 2] = [0xF900..=0xFAD9, 0x2_F800..=0x2_FA1D];

    /// How many bits a code point takes.
    const BITS: u32 = 21;

    /// A character and the two parts that it decomposes to, of which the second may be 0.
    pub const fn pack(whole: u32, first: u32, second: u32) -> u64 {
        ((whole as u64) << (2 * BITS)) | ((first as u64) << BITS) | second as u64
    }

    /// The reverse of [`pack`].
    pub const fn unpack(entry: u64) -> [u32; 3] {
        let mask = (1 << BITS) - 1;
        [
            (entry >> (2 * BITS)) as u32,
            (entry >> BITS) as u32 & mask,
            entry as u32 & mask,
        ]
    }

    /// In a run of one combining class: the bits from here hold its first code point, and those
    /// below the class.
    pub const RUN_SHIFT: u32 = 8;
}

/// Whether this ends a line, a subfield, a field or a record.
#[inline]
pub fn is_delimiter(ch: char) -> bool {
    matches!(ch, '\n' | '\r' | '\x1D'..='\x1F')
}
