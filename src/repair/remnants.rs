//! Tells what is left of misread UTF-8 that has lost a byte.
//!
//! Windows-1252 has no character at five bytes, and many programs drop those or write `?`. Others
//! make a blank of A0. So `é` as `e CC 81` becomes `eÌ`, and `à` becomes `Ã `. Which byte it was would
//! be a guess, so such a word is only noted. The guess serves to tell it from other garblings.

use alloc::{string::String, vec::Vec};

use super::{
    gain::cost,
    pages::{Page, composed},
    text::is_text,
};
use crate::detect::model::{Cost, is_usual};

const LOST_BYTES: [u8; 6] = [0x81, 0x8D, 0x8F, 0x90, 0x9D, NO_BREAK_SPACE];
const NO_BREAK_SPACE: u8 = 0xA0;

/// What a word would gain with the best guess at its lost bytes. `None` if all that it has of
/// Latin-1 is not sequences that lack one byte.
pub(super) fn gain_of_guess(word: &str) -> Option<Cost> {
    // Most words are let off before anything is built.
    let is_start = |ch| matches!(ch, 'Ã'..='Û' | 'à'..='ï' | '\u{300}'..='\u{30A}');
    if !word.contains(is_start) {
        return None;
    }
    let word = composed(word.trim_ascii_end());
    let parts = parts(&word)?;
    let guesses = LOST_BYTES.iter().filter_map(|&lost| guess(&parts, lost));
    let least = guesses.map(|guess| cost(&guess)).min()?;
    Some(cost(&word) - least)
}

enum Part {
    Kept(char),
    /// A sequence of UTF-8 with one byte too few.
    Cut(Vec<u8>),
}

fn parts(word: &str) -> Option<Vec<Part>> {
    let byte_of = |ch: char| Page::LATIN_1.byte_of(ch);
    let mut parts = Vec::new();
    let mut chars = word.chars().peekable();
    while let Some(ch) = chars.next() {
        let len = match byte_of(ch) {
            None => {
                parts.push(Part::Kept(ch));
                continue;
            }
            Some(0xC3..=0xDF) => 1,
            Some(0xE0..=0xEF) => 2,
            Some(_) => return None,
        };
        let mut bytes: Vec<u8> = byte_of(ch).into_iter().collect();
        let is_stand_in = |&ch: &char| ch == '?' || ch == char::REPLACEMENT_CHARACTER;
        let has_stand_in = chars.next_if(is_stand_in).is_some();
        if len == 2 {
            let second = chars.next().and_then(byte_of);
            bytes.push(second.filter(|&byte| byte < 0xC0)?);
            chars.next_if(|ch| !has_stand_in && is_stand_in(ch));
        }
        parts.push(Part::Cut(bytes));
    }
    Some(parts)
}

/// The word with this byte put back wherever that gives a usual character, and another elsewhere.
fn guess(parts: &[Part], likeliest: u8) -> Option<String> {
    let mut word = String::new();
    let mut has_likeliest = false;
    for (index, part) in parts.iter().enumerate() {
        let bytes = match part {
            Part::Kept(ch) => {
                word.push(*ch);
                continue;
            }
            Part::Cut(bytes) => bytes,
        };
        // A blank would have ended the word.
        let is_last = index + 1 == parts.len();
        let with = |lost: u8| completed(bytes, lost).filter(|_| is_last || lost != NO_BREAK_SPACE);
        let own = with(likeliest);
        has_likeliest |= own.is_some();
        word.push(own.or_else(|| LOST_BYTES.into_iter().find_map(with))?);
    }
    has_likeliest.then_some(word)
}

fn completed(bytes: &[u8], lost: u8) -> Option<char> {
    let read = |sequence: &[u8]| {
        let ch = str::from_utf8(sequence).ok()?.chars().next()?;
        (is_text(ch) && (is_usual(ch) || ch == '\u{301}')).then_some(ch)
    };
    match *bytes {
        [first] => read(&[first, lost]),
        [first, other] => read(&[first, other, lost]).or_else(|| read(&[first, lost, other])),
        _ => None,
    }
}

/// Whether a word has the first byte of a sequence of UTF-8 as Latin-1 or MARC-8 shows it, in a place
/// where sound text does not.
pub(super) fn has_cut_sequence(word: &str) -> bool {
    if !word.contains(['Â', 'Ã', 'Ä', 'Å', '©', 'â', 'ï']) {
        return false;
    }
    let chars = || word.chars().map(Some);
    let before = [None].into_iter().chain(chars());
    let after = chars().skip(1).chain([None]);
    let is_gap = |ch: Option<char>| ch.is_none_or(|ch| ch.is_ascii_whitespace() || ch == '\'');
    let mut triples = before.zip(word.chars()).zip(after);
    triples.any(|((before, ch), after)| {
        let follows_lower_case = before.is_some_and(|ch| ch.is_ascii_lowercase());
        match (ch, after) {
            ('Â'..='Å' | '©', Some(char::REPLACEMENT_CHARACTER)) => true,
            ('â', Some('€' | '\u{80}')) | ('ï', Some('¿')) => true,
            ('Â', Some('˜' | 'œ' | '\u{80}'..='\u{9F}')) => true,
            ('Â', _) => is_gap(after) && before.is_some_and(precedes_no_break_space),
            ('Ã', _) => follows_lower_case || is_gap(before) && is_gap(after),
            ('Ä' | 'Å', Some('?')) => follows_lower_case,
            _ => false,
        }
    })
}

/// As in `100 km`, `M. Dupont` and `titre :`. A word that ends in a sound `Â` has capitals.
fn precedes_no_break_space(ch: char) -> bool {
    ch.is_lowercase() || ch.is_ascii_digit() || ch == '.'
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repair::gain::CLEAR_GAIN;

    #[test]
    fn a_guess_gains_on_a_word_that_lost_a_byte_and_not_on_a_sound_one() {
        // Python: meant.encode().decode("cp1252", "ignore"), or "replace".
        for word in ["meÌdecine", "meÌ\u{FFFD}decine", "TÅkyÅ"] {
            assert!(gain_of_guess(word) >= Some(CLEAR_GAIN), "{word}");
        }
        for word in ["Änderung", "Ångström", "SÃO", "père"] {
            assert!(gain_of_guess(word) < Some(CLEAR_GAIN / 3), "{word}");
        }
    }
}
