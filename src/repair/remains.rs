//! Recognises garbled text that no step can mend.

use super::references::has_refused_reference;
use crate::engine::hooks::ESC;

/// Whether a word is surely garbled still. Mostly a byte of it was dropped, or replaced by a space,
/// `?` or U+FFFD.
pub(super) fn is_garbled(word: &str) -> bool {
    let has_run = word.contains("$1") && word.contains("(B") && word.contains('!');
    has_run
        || has_cut_sequence(word)
        || has_refused_reference(word)
        || word.contains(char::from(ESC))
}

/// Whether it has the first byte of a sequence of UTF-8 as Latin-1 or MARC-8 shows it, in a place
/// where sound text does not.
fn has_cut_sequence(word: &str) -> bool {
    let chars = || word.chars().map(Some);
    let before = [None].into_iter().chain(chars());
    let after = chars().skip(1).chain([None]);
    before
        .zip(word.chars())
        .zip(after)
        .any(|((before, ch), after)| {
            let follows_lower_case = before.is_some_and(|ch| ch.is_ascii_lowercase());
            match (ch, after) {
                ('Â'..='Å' | '©', Some(char::REPLACEMENT_CHARACTER)) | ('â', Some('€')) => {
                    true
                }
                ('Â', Some('˜' | 'œ' | '\u{80}'..='\u{9F}')) => true,
                ('Ã', _) => follows_lower_case,
                ('Ä' | 'Å', Some('?')) => follows_lower_case,
                ('ï', Some('¿')) => true,
                _ => false,
            }
        })
}
