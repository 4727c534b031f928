//! What normalization does to each character, settled at build time.

use std::{collections::BTreeMap, iter::once};

use unicode_normalization::{
    IsNormalized,
    char::{canonical_combining_class, decompose_canonical},
    is_nfc_quick,
};

use super::layout::stability::{ATTACHES, COMPOSED, REPLACED, STABLE};

/// No character from here on has a decomposition or a combining class. A test of the runtime's
/// table goes over all of Unicode.
const END: char = '\u{30000}';

pub fn stability(ch: char) -> u32 {
    let first = first_of_decomposition(ch);
    let quick = is_nfc_quick(once(ch));
    // The joiner U+034F has class 0, but it belongs to the trema that it announces.
    if canonical_combining_class(first) != 0 || quick == IsNormalized::Maybe || ch == '\u{34F}' {
        ATTACHES
    } else if quick == IsNormalized::No {
        REPLACED
    } else if first != ch {
        COMPOSED
    } else {
        STABLE
    }
}

pub fn first_of_decomposition(ch: char) -> char {
    let mut first = None;
    decompose_canonical(ch, |part| first = first.or(Some(part)));
    first.unwrap_or(ch)
}

/// The stability of all characters, sixteen to an entry.
pub fn stability_table() -> BTreeMap<u32, u32> {
    let mut table = BTreeMap::new();
    for (ch, stability) in ('\u{80}'..END)
        .map(|ch| (ch as u32, stability(ch)))
        .filter(|entry| entry.1 != STABLE)
    {
        *table.entry(ch >> 4).or_default() |= stability << (2 * (ch & 15));
    }
    table
}
