//! What normalization does to each character.

use std::{collections::BTreeMap, iter::once};

use unicode_normalization::{
    IsNormalized,
    char::{canonical_combining_class, decompose_canonical},
    is_nfc_quick,
};

use super::layout::{
    JOINER,
    stability::{ATTACHES, COMPOSED, REPLACED, STABLE, key, shift},
};

/// No character from here on has a decomposition or a combining class. A test of the library's
/// table goes over all of Unicode.
pub const END: char = '\u{30000}';

/// Whether normalization keeps the character, changes it, or joins it to the one before.
pub fn stability(ch: char) -> u32 {
    let first = first_of_decomposition(ch);
    let is_nfc = is_nfc_quick(once(ch));
    // The joiner U+034F has class 0, but it belongs to the trema that it announces.
    if canonical_combining_class(first) != 0 || is_nfc == IsNormalized::Maybe || ch == JOINER {
        ATTACHES
    } else if is_nfc == IsNormalized::No {
        REPLACED
    } else if first != ch {
        COMPOSED
    } else {
        STABLE
    }
}

/// Whether it belongs to the character before it, as a mark or a Hangul vowel does.
pub fn attaches(ch: char) -> bool {
    stability(ch) == ATTACHES
}

/// `e` for `é`; the character itself if it does not decompose.
pub fn first_of_decomposition(ch: char) -> char {
    let mut first = None;
    decompose_canonical(ch, |part| first = first.or(Some(part)));
    first.unwrap_or(ch)
}

/// The stability of all characters, sixteen to an entry. Entries that are all stable are left out.
pub fn stability_table() -> BTreeMap<u32, u32> {
    let mut table = BTreeMap::new();
    for ch in '\u{80}'..END {
        let value = stability(ch);
        if value != STABLE {
            let code_point = u32::from(ch);
            *table.entry(key(code_point)).or_default() |= value << shift(code_point);
        }
    }
    table
}
