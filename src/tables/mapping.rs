//! The tables of one charset, and of each graphic set that its escape sequences can designate.

use super::{
    entry::{Cell, Paged, Pairs},
    layout::final_key,
    rows::Rows,
    rules::OnRequest,
};

/// Everything that the engine knows of a charset that has a mapping file.
pub(crate) struct Tables {
    /// Reading: the [`Cell`] of each byte before any escape.
    pub cells: &'static [u32; 256],
    /// Reading, fast path: finished UTF-8 for a byte, or for a mark and its letter.
    pub pairs: Pairs,
    /// Writing: the `Written` entry of each character. The trema has none, being U+0308 too.
    pub reverse: Paged,
    /// Writing, fast path: the `Unit` of each character that is a code, or a mark on a code.
    pub direct: Paged,
    /// The code of the trema, if it has one apart from the umlaut's.
    pub trema: Option<u8>,
    /// What escapes can designate: the default G0, the default G1, then the others.
    pub sets: &'static [Set],
    /// For each [`final_key`], the index into `sets` plus one, or 0 if it names no set.
    pub finals: &'static [u8; 256],
    /// Whether it switches between designated sets by shifts, such as SO and SI.
    pub has_locking_shifts: bool,
    /// Whether it is written with no byte above 0x7F.
    pub seven_bit: bool,
    /// Whether `&#x20AC;` can stand for a character.
    pub references: bool,
    /// Whether `{u20AC}` can stand for a character too.
    pub brace_codes: bool,
    /// What it spells with `@`, if that starts an escape.
    pub at_escapes: Option<&'static AtEscapes>,
    /// Whether anything can follow a letter and still belong to it.
    pub trailing: bool,
    /// The written characters that NFC changes, such as the ohm sign.
    pub unstable: &'static [char],
    /// The protypes that may stand among its bytes, if the options ask for them.
    pub protypes: Option<OnRequest>,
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
        let key = final_key(final_bytes)?;
        self.finals[usize::from(key)].checked_sub(1)
    }
}

/// A graphic set that an escape can designate.
pub(crate) struct Set {
    pub name: &'static str,
    /// The end of the escape sequence that designates it: `N` in `ESC ( N`.
    pub final_bytes: &'static [u8],
    pub slot: Slot,
    /// Whether a code has three bytes.
    pub wide: bool,
    /// The set's number in UNIMARC field 100, or 0.
    #[cfg_attr(
        not(feature = "files"),
        expect(dead_code, reason = "only record files declare sets")
    )]
    pub unimarc_code: u8,
    /// Reading: the [`Cell`] of each code, by seven bits of each of its bytes.
    pub cells: Paged,
    /// Reading, fast path: the `Unit` of each byte below 0x80 while this set is in use there.
    pub units: &'static [u32; 128],
    /// Writing: the `Written` entry of each character.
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

/// What a charset such as danMARC2 spells with `@`, besides the `@0131` for any code point.
pub(crate) struct AtEscapes {
    pub short: &'static [ShortEscape],
    pub accents: &'static [SpacingAccent],
}

/// `@` and one byte, as `@*` for `*`.
pub(crate) struct ShortEscape {
    pub byte: u8,
    pub ch: char,
}

/// A character such as `^` that stands for a mark when a letter follows it.
pub(crate) struct SpacingAccent {
    pub ch: char,
    pub mark: char,
}

impl AtEscapes {
    /// The word joiner. Its escape keeps an accent that has no byte apart from the next letter:
    /// `@02C7s` is `š`, and `@02C7@2060s` is `ˇs`.
    pub const SEPARATOR: char = '\u{2060}';

    /// The mark that this character stands for before a letter, if it is a spacing accent.
    pub fn mark_for(&self, ch: char) -> Option<char> {
        let accent = self.accents.iter().find(|accent| accent.ch == ch)?;
        Some(accent.mark)
    }

    /// Whether `@` and four hexadecimal digits can name this character. NUL and the delimiters of
    /// records, fields and subfields cannot be named.
    pub fn can_name(ch: char) -> bool {
        !matches!(ch, '\0' | '\x1D'..='\x1F' | '\u{10000}'..)
    }

    /// Whether this is a diacritic, which is stored before its letter. The marks that belong to one
    /// script, such as Hebrew's points, follow their letter.
    pub fn is_leading(ch: char) -> bool {
        matches!(
            ch,
            '\u{300}'..='\u{34E}'
                | '\u{350}'..='\u{36F}'
                | '\u{1DC0}'..='\u{1DFF}'
                | '\u{20D0}'..='\u{20DC}'
                | '\u{FE20}'..='\u{FE2F}'
        )
    }
}
