//! Non-sort markers whose UTF-8 was misread.

use super::pages::Page;
use crate::engine::hooks::is_non_sort_marker;

/// The non-sort markers that open and close a pair, in both conventions.
pub(super) const MARKERS: [[char; 2]; 2] = [['\u{98}', '\u{9C}'], ['\u{88}', '\u{89}']];

/// The markers that a repair may leave in a word. It may if both of a pair are there, each with the
/// `Â` that Latin-1 puts before it, since taking that away adds no control to the text.
pub(super) fn garbled_markers(text: &str) -> &'static [char] {
    let has_pair = text.contains(is_non_sort_marker)
        && MARKERS
            .iter()
            .any(|pair| pair.iter().all(|&marker| is_garbled(text, marker)));
    if has_pair {
        MARKERS.as_flattened()
    } else {
        &[]
    }
}

/// Whether a text has a pair of non-sort markers whose UTF-8 was read as Windows-1252, as in
/// `Â˜Le ÂœMonde`. They stay, since no repair adds a control.
pub(super) fn has_markers_as_signs(text: &str) -> bool {
    let is_there = |&marker: &char| is_garbled(text, sign_for(marker));
    MARKERS.iter().any(|pair| pair.iter().all(is_there))
}

/// What Windows-1252 has at the byte of a marker.
pub(super) fn sign_for(marker: char) -> char {
    Page::LATIN_1.read(marker as u8).unwrap_or(marker)
}

/// Whether a text has this character with the `Â` that Latin-1 puts before it.
fn is_garbled(text: &str, ch: char) -> bool {
    let mut before = text.match_indices(ch).map(|(start, _)| &text[..start]);
    before.any(|before| before.ends_with('Â') || before.ends_with("A\u{302}"))
}
