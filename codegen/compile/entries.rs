//! The entries that say what one code reads as, and how one character is written.

use std::{collections::BTreeMap, iter::once};

use unicode_normalization::UnicodeNormalization;

use super::super::{
    layout::{as_non_sort_marker, cell, is_delimiter, written},
    model::{Charset, Code, Direction, Kind},
    unicode,
};

/// For each code, its character and the flags of [`cell`].
pub type Cells = BTreeMap<u32, u32>;

/// What each code reads as.
pub fn cells(charset: &Charset, codes: &[Code]) -> Cells {
    let mut cells = Cells::new();
    for code in codes {
        if code.is_read() && !is_escape_or_shift(charset, code) {
            cells.insert(code.code, cell_for(charset, code));
        }
    }
    for code in codes {
        if code.direction == Direction::Context
            && let Some(entry) = cells.get_mut(&code.code)
        {
            *entry |= cell::SHARED_HALF;
        }
    }
    cells
}

fn cell_for(charset: &Charset, code: &Code) -> u32 {
    let ch = code.ch();
    let role = match code.kind {
        Kind::Trema => cell::TREMA,
        Kind::Mark => cell::MARK,
        Kind::Char if ch.is_control() => cell::CONTROL,
        Kind::Char => cell::BASE,
    };
    // Only the general path knows whether the text stands in a container.
    let may_forge_structure = is_delimiter(ch) && code.code != u32::from(ch);
    let suits_fast_path =
        !code.is_inferred() && !may_forge_structure && !depends_on_neighbours(charset, code);
    let stays_in_nfc = once(ch).nfc().eq([ch]);
    let stays_in_nfd = unicode::first_of_decomposition(ch) == ch;
    let is_no_sign = as_non_sort_marker(ch).is_none() && Some(ch) != charset.non_sort_sign;
    u32::from(ch)
        | role
        | flag_if(code.is_inferred(), cell::INFERRED)
        | flag_if(suits_fast_path, cell::FAST_PATH)
        | flag_if(stays_in_nfc, cell::NFC)
        | flag_if(stays_in_nfd, cell::NFD)
        | flag_if(is_no_sign, cell::NO_NON_SORT_SIGN)
}

/// Whether the code is anything but a letter that stands alone, or a mark on one letter.
fn depends_on_neighbours(charset: &Charset, code: &Code) -> bool {
    let ch = code.ch();
    if code.is_mark() {
        let spans_two_letters = matches!(ch, '\u{FE20}'..='\u{FE23}' | '\u{360}' | '\u{361}');
        spans_two_letters || !unicode::attaches(ch)
    } else {
        unicode::attaches(ch) || charset.is_syntax(ch)
    }
}

/// For each character, its code and the flags of [`written`]. The trema is not among them, since
/// it shares U+0308 with the umlaut.
pub fn reverse(charset: &Charset, codes: &[Code]) -> BTreeMap<u32, u32> {
    let mut entries = BTreeMap::new();
    for code in codes {
        if !code.is_written() || code.kind == Kind::Trema || is_escape_or_shift(charset, code) {
            continue;
        }
        let entry = (code.code & written::CODE)
            | written::PRESENT
            | flag_if(code.kind == Kind::Mark, written::MARK)
            | flag_if(code.direction == Direction::Encode, written::ALTERNATIVE)
            | flag_if(code.is_inferred(), written::INFERRED);
        entries.insert(u32::from(code.ch()), entry);
    }
    entries
}

/// The code with which a trema is written, if it has one of its own.
pub fn trema(codes: &[Code]) -> Option<u8> {
    let is_trema = |code: &&Code| code.kind == Kind::Trema && code.is_written();
    codes.iter().find(is_trema).map(|code| code.code as u8)
}

/// Where ESC, SO and SI switch sets, they are never text, so they get no entry.
fn is_escape_or_shift(charset: &Charset, code: &Code) -> bool {
    code.ch().is_control() && charset.is_syntax(code.ch())
}

fn flag_if(condition: bool, flag: u32) -> u32 {
    if condition { flag } else { 0 }
}
