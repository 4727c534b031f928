//! What a text costs: its words by the counts, and its signs and capitals by rule.

use unicode_normalization::char::is_combining_mark;

use super::{
    generated::SIGNS,
    layout::BIT,
    letters::{ByLanguage, Cost, Spelling, cost_alone},
    rows::{Joins, Sign},
};

/// A word in another language than the text around it.
const FOREIGN_WORD: Cost = 7 * BIT;

const CAPITAL_FIRST: Cost = BIT;
const ALL_CAPITALS: Cost = 3 * BIT;
/// As in `münChen` and `MÜnchen`.
const CHANGE_OF_CASE: Cost = 9 * BIT;

const DIGIT: Cost = 4 * BIT;
const USUAL_PUNCTUATION: Cost = 6 * BIT;
const OTHER_PUNCTUATION: Cost = 11 * BIT;
const UNLISTED_SIGN: Cost = 17 * BIT;
/// A control character, or the U+FFFD of bytes that could not be read.
const NO_TEXT: Cost = 27 * BIT;

/// As in `£and` and `Ł5.99`.
const ODD_NEIGHBOUR: Cost = 8 * BIT;
/// What is added to that in `M£ller`.
const SIGN_WITHIN_WORD: Cost = 8 * BIT;
/// As in `©♭`.
const SIGN_AFTER_SIGN: Cost = 4 * BIT;
/// A sign with spaces on both sides.
const SIGN_ALONE: Cost = 3 * BIT;
/// As in `CD版`.
const CHANGE_OF_SCRIPT: Cost = 4 * BIT;

/// A letter that costs no more than this is in everyday use in some language.
const USUAL_LETTER: Cost = 13 * BIT;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    /// Of an alphabet whose words have spaces between them.
    Letter,
    /// Of Thai, or of a script of East Asia.
    UnspacedLetter,
    Digit,
    Sign,
}

impl Class {
    fn of(ch: char) -> Self {
        match ch {
            'a'..='z' | 'A'..='Z' => Self::Letter,
            '0'..='9' => Self::Digit,
            _ if ch.is_ascii() || SIGNS.contains_key(&ch) => Self::Sign,
            _ if !ch.is_alphabetic() && !is_combining_mark(ch) => Self::Sign,
            '\u{E00}'..='\u{E7F}' | '\u{3000}'..='\u{D7FF}' => Self::UnspacedLetter,
            _ => Self::Letter,
        }
    }
}

/// Whether catalogues often have this character.
pub(crate) fn is_usual(ch: char) -> bool {
    ch.is_ascii() || SIGNS.contains_key(&ch) || cost_alone(lower_case(ch)) <= USUAL_LETTER
}

/// What `text` costs if the text around it is in each language.
pub(crate) fn cost_by_language(text: &str) -> ByLanguage {
    let mut words = ByLanguage::ZERO;
    let mut others = 0;
    let mut rest = text;
    let mut before = None;
    while let Some(first) = rest.chars().next() {
        let class = Class::of(first);
        let len = match class {
            Class::Sign | Class::Digit => first.len_utf8(),
            _ => rest.find(|ch| Class::of(ch) != class).unwrap_or(rest.len()),
        };
        let (run, after) = rest.split_at(len);
        let around = [before, after.chars().next()];
        match class {
            Class::Sign => others += sign(first, around),
            Class::Digit => others += digit(around),
            Class::Letter | Class::UnspacedLetter => {
                words += &word(run);
                others += capitals(run) + change_of_script(before);
            }
        }
        before = run.chars().next_back();
        rest = after;
    }
    words.plus(others)
}

fn word(letters: &str) -> ByLanguage {
    let mut spelling = Spelling::new();
    for letter in letters.chars() {
        spelling.push(lower_case(letter));
    }
    let costs = spelling.finish();
    costs.at_most(costs.least() + FOREIGN_WORD)
}

fn lower_case(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

fn capitals(word: &str) -> Cost {
    // German has no usual capital for `ß`.
    let has_case = |ch: &char| *ch != 'ß' && (ch.is_uppercase() || ch.is_lowercase());
    let mut cost = 0;
    let mut follows_capital = false;
    for (index, letter) in word.chars().filter(has_case).enumerate() {
        let is_capital = letter.is_uppercase();
        cost += match (index, follows_capital, is_capital) {
            (0, _, true) => CAPITAL_FIRST,
            (1, true, true) => ALL_CAPITALS,
            (1.., false, true) | (2.., true, false) => CHANGE_OF_CASE,
            _ => 0,
        };
        follows_capital = is_capital;
    }
    cost
}

/// `before` is the character before a word.
fn change_of_script(before: Option<char>) -> Cost {
    match before.map(Class::of) {
        Some(Class::Letter | Class::UnspacedLetter) => CHANGE_OF_SCRIPT,
        _ => 0,
    }
}

fn digit(around: [Option<char>; 2]) -> Cost {
    let is_odd = |&ch: &char| !ch.is_ascii() && Class::of(ch) == Class::Letter;
    let odd_count = around.into_iter().flatten().filter(is_odd).count();
    DIGIT + ODD_NEIGHBOUR * odd_count as Cost
}

fn sign(ch: char, around: [Option<char>; 2]) -> Cost {
    let (cost, joins) = match (ch, SIGNS.get(&ch)) {
        // The joiners belong to Arabic and Indic scripts.
        ('\u{200C}' | '\u{200D}', _) if around[0].is_none_or(|ch| ch < '\u{600}') => {
            return NO_TEXT;
        }
        (_, Some(sign)) => (Cost::from(sign.bits) * BIT, sign.joins),
        (' '..='/' | ':'..='?' | '[' | ']', _) => return USUAL_PUNCTUATION,
        ('@'..='~', _) => return OTHER_PUNCTUATION,
        _ if ch.is_control() || ch == char::REPLACEMENT_CHARACTER => return NO_TEXT,
        _ => (UNLISTED_SIGN, Joins::Neither),
    };
    let follows_sign = around[0].is_some_and(|ch| !ch.is_ascii() && Class::of(ch) == Class::Sign);
    cost + ODD_NEIGHBOUR * Cost::from(is_misplaced(joins, around))
        + SIGN_WITHIN_WORD * Cost::from(splits_word(joins, around))
        + SIGN_AFTER_SIGN * Cost::from(follows_sign)
        + SIGN_ALONE * Cost::from(around == [None; 2])
}

fn is_misplaced(joins: Joins, around: [Option<char>; 2]) -> bool {
    let [letter_before, letter_after] = around.map(|ch| ch.map(Class::of) == Some(Class::Letter));
    match joins {
        Joins::Neither => letter_before || letter_after,
        Joins::Before => letter_after || around[0].is_none() && around[1].is_some(),
        Joins::After => letter_before || around[1].is_none(),
        Joins::Either => letter_before && letter_after,
        Joins::Both => around[0].is_none() && around[1].is_some_and(|ch| ch.is_ascii_digit()),
    }
}

fn splits_word(joins: Joins, around: [Option<char>; 2]) -> bool {
    let is_letter = |ch: Option<char>| ch.map(Class::of) == Some(Class::Letter);
    !matches!(joins, Joins::Both) && around.into_iter().all(is_letter)
}

/// Each character outside ASCII, with the ones before and after it.
fn with_neighbours(word: &str) -> impl Iterator<Item = (char, [Option<char>; 2])> {
    let beyond_ascii = word.char_indices().filter(|(_, ch)| !ch.is_ascii());
    beyond_ascii.map(|(start, ch)| {
        let before = word[..start].chars().next_back();
        let after = word[start..].chars().nth(1);
        (ch, [before, after])
    })
}

/// Whether all that `word` has outside ASCII are known signs in their usual places, as in `£5`.
pub(crate) fn has_only_signs(word: &str) -> bool {
    with_neighbours(word).all(|(ch, around)| {
        let is_in_place = |sign: &Sign| !is_misplaced(sign.joins, around);
        SIGNS.get(&ch).is_some_and(is_in_place)
    })
}

/// Whether it looks garbled in any language, as `h®t` and `hiƠn` do.
pub(crate) fn is_misshapen(word: &str) -> bool {
    with_neighbours(word).any(|(ch, around)| match SIGNS.get(&ch) {
        Some(sign) => splits_word(sign.joins, around),
        None if Class::of(ch) == Class::Sign => {
            ch != char::REPLACEMENT_CHARACTER && splits_word(Joins::Neither, around)
        }
        None => ch.is_uppercase() && around[0].is_some_and(|before| before.is_ascii_lowercase()),
    })
}
