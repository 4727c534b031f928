//! Tells scripts apart, and knows those for which no language was counted.

use crate::detect::model::is_letter;

/// Where the script of a letter starts in Unicode. Rare ones are told apart by their block.
pub(super) fn script(letter: char) -> Option<u32> {
    match letter {
        'A'..='Z' | 'a'..='z' => Some(0),
        ..'\u{C0}' | '×' | '÷' | '\u{2B0}'..'\u{370}' | '\u{2000}'..'\u{2C00}' => None,
        '\u{2E00}'..'\u{3040}' => None,
        ..'\u{2B0}' | '\u{1E00}'..'\u{1F00}' | '\u{FB00}'..'\u{FB07}' => Some(0),
        '\u{2C60}'..'\u{2C80}' => Some(0),
        '\u{3040}'..='\u{D7FF}' => Some(0x3040),
        _ if !is_letter(letter) => None,
        ..'\u{400}' | '\u{1F00}'..'\u{2000}' => Some(0x370),
        ..'\u{530}' => Some(0x400),
        ..'\u{590}' => Some(0x530),
        '\u{590}'..'\u{600}' | '\u{FB1D}'..'\u{FB50}' => Some(0x590),
        '\u{600}'..'\u{700}' | '\u{750}'..'\u{780}' | '\u{FB50}'..'\u{FF00}' => Some(0x600),
        '\u{F00}'..'\u{1000}' => Some(0xF00),
        '\u{1000}'..'\u{10A0}' => Some(0x1000),
        '\u{1200}'..'\u{13A0}' => Some(0x1200),
        '\u{1400}'..'\u{1680}' => Some(0x1400),
        '\u{1800}'..'\u{18B0}' => Some(0x1800),
        _ => Some(u32::from(letter) & !0x7F),
    }
}

/// Whether it is a letter of a script other than Latin.
pub(crate) fn is_of_other_script(letter: char) -> bool {
    letter.is_alphabetic() && script(letter).is_some_and(|start| start != 0)
}

/// The script of a letter, if it is one that no counted language has, as Armenian and Tamil are.
fn uncounted_script(letter: char) -> Option<u32> {
    let is_uncounted = matches!(
        letter,
        '\u{530}'..'\u{590}'
            | '\u{700}'..'\u{750}'
            | '\u{780}'..'\u{E00}'
            | '\u{E80}'..'\u{1AB0}'
            | '\u{1B00}'..'\u{1CC0}'
            | '\u{2C00}'..'\u{2C60}'
            | '\u{2C80}'..'\u{2DE0}'
            | '\u{10000}'..'\u{1B000}'
            | '\u{1E000}'..'\u{1F000}'
    );
    is_uncounted.then(|| script(letter)).flatten()
}

/// How many letters of a word follow one of the same uncounted script. Chance seldom gives any.
pub(super) fn count_uncounted_pairs(word: &str) -> usize {
    let mut latest = None;
    let goes_on = |&letter: &char| {
        let before = core::mem::replace(&mut latest, uncounted_script(letter));
        before.is_some() && before == latest
    };
    word.chars().filter(goes_on).count()
}
