//! How unlikely some bytes are as catalogue text in a given charset, in rough bits.
//!
//! The rarity of each character comes from `mappings/rules/rarity.csv`. The constants here say
//! what its surroundings add. All of them are judgement, not counts.

use unicode_normalization::char::compose;

use super::bytes::NEUTRAL;
use crate::{
    Charset, Options, UTF_8,
    engine::cluster::{
        Reader,
        normalize::bare_letter,
        token::{Char, Role, Token},
    },
    tables::{
        NEIGHBOURS, Paged, RARITY,
        layout::{is_non_sort_marker, neighbour_bit},
    },
};

const INVALID: u32 = 24;
/// Less than [`INVALID`], since one stray byte in UTF-8 is more often damage than another charset.
const INVALID_UTF_8: u32 = 20;
/// A character of UTF-8, which does not happen by chance.
const WELL_FORMED: u32 = 2;
const STRAY_CONTROL: u32 = 20;
const UNLISTED_LETTER: u32 = 12;
const UNLISTED_SYMBOL: u32 = 14;
/// A mark that makes no known letter with its base.
const ODD_MARK: u32 = 14;
const MARK_ON_NON_LETTER: u32 = 16;
const HALF: u32 = 6;
/// What a letter costs anyway. A reading that takes it as a mark's base has it paid for.
const ASCII_LETTER: u32 = 4;
const CAPITAL: u32 = 2;
const CAPITAL_IN_WORD: u32 = 8;
const SYMBOL_IN_WORD: u32 = 6;
const LETTER_ALONE: u32 = 5;
/// A vowel beside a vowel, or a consonant beside a consonant.
const SAME_SOUND: u32 = 2;

/// For a letter whose usual neighbours are listed: any other one.
const ODD_NEIGHBOUR: u32 = 4;
/// A charset's non-sort sign, which is as usual as the markers that it stands for.
const NON_SORT_SIGN: u32 = 4;

/// How often the same two bytes count. A title that recurs in a record is no new evidence.
const REPEATS: u8 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub bits: u32,
    /// How many characters were weighed.
    pub units: u32,
    pub invalid: u32,
}

/// Weighs `bytes` as text in `charset`.
pub(super) fn weigh(charset: &'static Charset, bytes: &[u8]) -> Cost {
    let reader = Reader {
        references: false,
        ..Reader::new(charset.codec, &Options::new())
    };
    let mut state = reader.start();
    let mut at = 0;
    let mut cost = Cost::default();
    let mut seen = [0u8; 256];
    loop {
        if state.shifts == reader.default_sets {
            at += NEUTRAL.prefix_len(&bytes[at..]);
        }
        let start = at;
        let mut marks = [None; 3];
        let token = loop {
            let Some((token, len)) = reader
                .token(&mut state, &bytes[at..], true)
                .filter(|_| at < bytes.len())
            else {
                break None;
            };
            at += len;
            match (token, marks.iter_mut().find(|mark| mark.is_none())) {
                (
                    Token::Char(Char {
                        role: Role::Leading,
                        item,
                        ..
                    }),
                    Some(free),
                ) => *free = Some(item.ch),
                _ => break Some(token),
            }
        };
        let around = [start.checked_sub(1), Some(at)].map(|index| {
            index
                .and_then(|index| bytes.get(index))
                .copied()
                .unwrap_or(b' ')
        });
        let bits = match (token, marks[0]) {
            (None, None) => break,
            (Some(Token::Invalid(_)), _) => {
                cost.invalid += 1;
                if charset == &UTF_8 {
                    INVALID_UTF_8
                } else {
                    INVALID
                }
            }
            (Some(Token::Char(Char { item, .. })), None)
                if matches!(item.ch, '\x1B' | '\x0E' | '\x0F') =>
            {
                STRAY_CONTROL
            }
            // Other readings take what follows an escape for ASCII, and pay nothing for it either.
            (Some(Token::Shift), _) => continue,
            (_, None) if bytes[start].is_ascii() => continue,
            _ if charset == &UTF_8 => WELL_FORMED,
            (Some(Token::Char(Char { item, .. })), None)
                if Some(item.ch) == charset.non_sort_sign =>
            {
                NON_SORT_SIGN
            }
            (Some(Token::Char(Char { item, .. })), _) => {
                // A half counts for little only where its partner can stand: on the letter before or after.
                let has_partner =
                    !around[1].is_ascii() || start >= 2 && !bytes[start - 2].is_ascii();
                let is_half = |mark: &char| matches!(mark, '\u{FE20}'..='\u{FE23}');
                if has_partner && item.ch.is_alphabetic() && marks.iter().flatten().any(is_half) {
                    HALF
                } else {
                    character(item.ch, marks, around)
                }
            }
            _ => MARK_ON_NON_LETTER,
        };
        let has_paid = at - start > 1;
        let next_letter = if !has_paid && around[1].is_ascii_alphabetic() {
            ASCII_LETTER
        } else {
            0
        };
        let key = bytes[start]
            .wrapping_mul(31)
            .wrapping_add(bytes.get(start + 1).copied().unwrap_or(0));
        let count = &mut seen[usize::from(key)];
        *count = count.saturating_add(1);
        if *count <= REPEATS || bytes[start].is_ascii() {
            cost.bits = cost.bits.saturating_add(bits + next_letter);
            cost.units += 1;
        }
    }
    cost
}

fn lower(ch: char) -> char {
    ch.to_lowercase().next().unwrap_or(ch)
}

pub(super) fn rarity(ch: char) -> Option<u32> {
    Some(RARITY.get(lower(ch).into())).filter(|&bits| bits != 0)
}

fn character(base: char, marks: [Option<char>; 3], around @ [before, after]: [u8; 2]) -> u32 {
    let is_letter = base.is_lowercase() || base.is_uppercase();
    let count = marks.iter().flatten().count() as u32;
    if !is_letter || matches!(base, 'ª' | 'º') {
        // Signs that are part of words, or that stand between them with no space.
        let joins = base.is_alphabetic()
            || is_non_sort_marker(base)
            || matches!(base, '‡' | '’' | '´' | '·' | '–' | '—' | '\u{A0}');
        let in_word = !joins && before.is_ascii_alphabetic() && after.is_ascii_alphabetic();
        return match rarity(base) {
            _ if count > 0 => count * MARK_ON_NON_LETTER,
            None if base.is_control() => INVALID,
            bits => bits.unwrap_or(UNLISTED_SYMBOL) + u32::from(in_word) * SYMBOL_IN_WORD,
        };
    }
    let stored = marks.into_iter().flatten();
    match stored
        .clone()
        .try_fold(base, compose)
        .or_else(|| stored.clone().rev().try_fold(base, compose))
    {
        Some(letter) => rarity(letter).unwrap_or(UNLISTED_LETTER) + in_word(letter, around),

        None => count * ODD_MARK + in_word(base, around),
    }
}

/// What a letter's neighbours add.
fn in_word(letter: char, around @ [before, after]: [u8; 2]) -> u32 {
    let is_vowel = |ch: char| "aeiouyøæœıơư".contains(lower(ch));
    let beside = |(byte, usual): (u8, &Paged)| match usual.get(lower(letter).into()) {
        _ if !byte.is_ascii() => 0,
        0 => {
            SAME_SOUND
                * u32::from(
                    byte.is_ascii_alphabetic()
                        && is_vowel(byte.into()) == is_vowel(bare_letter(letter)),
                )
        }
        usual => ODD_NEIGHBOUR * u32::from(usual & neighbour_bit(byte) == 0),
    };
    let capital = match letter.is_uppercase() {
        true if before.is_ascii_lowercase()
            || before.is_ascii_uppercase() && after.is_ascii_lowercase() =>
        {
            CAPITAL_IN_WORD
        }
        true => CAPITAL,
        false if after.is_ascii_uppercase() => CAPITAL_IN_WORD,
        false => 0,
    };
    let alone = around
        .iter()
        .all(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic())
        && (before.is_ascii_digit() || !matches!(bare_letter(letter), 'a' | 'e'));
    around.into_iter().zip(&NEIGHBOURS).map(beside).sum::<u32>()
        + capital
        + u32::from(alone) * LETTER_ALONE
}

/// Whether most bytes of the upper half form words of their own, as those of a Cyrillic, Greek or
/// Hebrew code page do. In a Latin charset they stand singly, beside ASCII letters.
pub(super) fn is_other_alphabet(bytes: &[u8]) -> bool {
    let words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let foreign = words.filter(|word| {
        word.len() >= 3
            && word.iter().all(|&byte| byte >= 0xC0)
            && word.iter().any(|&byte| byte != word[0])
    });
    2 * foreign.map(<[u8]>::len).sum::<usize>()
        > bytes.iter().filter(|byte| !byte.is_ascii()).count()
}
