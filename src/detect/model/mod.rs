//! How unlikely a text is in a catalogue. Detection and repair both choose the cheaper of two texts.
//!
//! A *cost* is minus the binary logarithm of a chance, so the costs of the parts of a text add up,
//! and one more bit makes it half as likely.
//!
//! **Words** are priced by the counts in `mappings/detection/languages/`, which say for each language
//! how often each letter, pair and triple occurs. `Bär` is taken as `_bär_`, and costs what `b` costs
//! after `_`, `ä` after `_b`, `r` after `bä`, and the end after `är`. A language that has not counted
//! `bär` takes the cost of `r` after `ä`, or else of `r` alone, and adds a *back-off* for each longer
//! start that it has counted. `codegen/detection/costs.rs` works out both kinds of number, and
//! [`layout`] says how they are stored.
//!
//! The language of a text is not known, so each word is priced in all languages at once, as a
//! [`ByLanguage`]. The caller adds these up over a text and takes the least, which favours words
//! that agree on a language. Titles do quote other languages, though, so no word costs more than
//! [`FOREIGN_WORD`] above its price in the language that suits it best.
//!
//! **Romanized words** are in hundreds of languages that have no counts. So a word with a rare mark,
//! or with a modifier letter such as the `ʻ` of `Batsʻ`, may also be priced as its bare letters and a
//! fixed cost for each of those. That is lower if ANSI Z39.47's appendix B gives the letter that mark.
//!
//! **All else** is priced by rule, alike in all languages: capitals, digits, punctuation, and the
//! signs of `signs.csv`. A wrong charset mostly shows in where these stand. The byte `A3` is `£` in
//! Latin-1 and `Ł` in Latin-2, and the rules make `£5` and `Łuk` cheaper than `Ł5` and `£uk`.

mod layout;
mod tables;

use alloc::{string::String, vec, vec::Vec};
use core::{cell::RefCell, ops::AddAssign};

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

pub(crate) use layout::BIT;
use layout::MAX_SEQUENCE;
pub(crate) use tables::{COLUMNS, Cost, cost_by_itself, is_letter, is_usual};
use tables::{
    Class, Joins, LANGUAGES, Sign, UNCOUNTED, entries_of, listed_sign, lower_case, may_carry,
};

/// What the counts have for the start and the end of a word.
const EDGE: char = '_';

/// No letter costs more, whatever stands before it.
const MAX_LETTER: u8 = 21 * BIT as u8;

const LANES: usize = LANGUAGES.next_power_of_two();

/// A cost for each language.
#[derive(Clone, Copy)]
pub(crate) struct ByLanguage([Cost; LANGUAGES]);

impl ByLanguage {
    pub const ZERO: Self = Self([0; LANGUAGES]);

    /// The cost in the language that fits best.
    pub fn least(&self) -> Cost {
        self.0.into_iter().min().unwrap_or(0)
    }

    pub fn at_most(self, limit: Cost) -> Self {
        Self(self.0.map(|cost| cost.min(limit)))
    }

    pub fn plus(self, added: Cost) -> Self {
        Self(self.0.map(|cost| cost + added))
    }
}

impl AddAssign<&Self> for ByLanguage {
    fn add_assign(&mut self, other: &Self) {
        for (cost, added) in self.0.iter_mut().zip(&other.0) {
            *cost += added;
        }
    }
}

/// What a letter costs in each language. With a byte for each, a few vector instructions cover all.
type LetterCosts = [u8; LANES];

/// The costs of the last of three letters after the other two. A word starts with two of [`EDGE`].
fn costs_of_last(triple: [char; MAX_SEQUENCE]) -> LetterCosts {
    let is_first = triple[1] == EDGE;
    let after_one = entries_of(&triple[1..2]);
    let after_two = if is_first {
        &[]
    } else {
        entries_of(&triple[..2])
    };
    let single = entries_of(&triple[2..]);
    let pair = entries_of(&triple[1..]);
    let could_be_counted = !pair.is_empty() && !after_two.is_empty();
    let whole = if could_be_counted {
        entries_of(&triple)
    } else {
        &[]
    };

    let mut costs = [UNCOUNTED as u8; LANES];
    for (context, sequence) in [(&[][..], single), (after_one, pair), (after_two, whole)] {
        for &[language, _, back_off] in context {
            let cost = &mut costs[usize::from(language) % LANES];
            *cost = cost.saturating_add(back_off);
        }
        for &[language, own, _] in sequence {
            costs[usize::from(language) % LANES] = own;
        }
    }
    costs.map(|cost| cost.min(MAX_LETTER))
}

/// The costs of the latest triples, each in the slot of its hash. They take some 1 MB.
struct KnownTriples {
    keys: Vec<u64>,
    costs: Vec<u8>,
}

const KNOWN_TRIPLES: usize = 1 << 14;

std::thread_local! {
    static KNOWN: RefCell<KnownTriples> = RefCell::new(KnownTriples {
        keys: vec![0; KNOWN_TRIPLES],
        costs: vec![0; KNOWN_TRIPLES * LANES],
    });
}

impl KnownTriples {
    #[inline]
    fn costs_of_last(&mut self, triple: [char; MAX_SEQUENCE]) -> &LetterCosts {
        let key = triple
            .iter()
            .fold(0, |packed, &letter| packed << 21 | u64::from(letter));
        let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = (hash >> (u64::BITS - KNOWN_TRIPLES.ilog2())) as usize;
        let costs = &mut self.costs.as_chunks_mut().0[slot];
        if self.keys[slot] != key {
            self.keys[slot] = key;
            *costs = costs_of_last(triple);
        }
        costs
    }
}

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

/// In a romanized word: alif, ayn or a soft sign, a mark on a letter that may carry it, one on
/// another letter, and a further underscore.
const MODIFIER: Cost = 6 * BIT;
const LISTED_MARK: Cost = 12 * BIT;
const UNLISTED_MARK: Cost = 17 * BIT;
const REPEATED_MARK: Cost = BIT;

/// A degree or a prime after a digit, as in `42°22ʹ23ʺ`.
const UNIT: Cost = 2 * BIT;

/// MARC-8 has no primes but the modifier letters, so catalogues use those for minutes and seconds.
fn is_unit(ch: char, before: Option<char>) -> bool {
    matches!(ch, '°' | 'ʹ' | 'ʺ' | '′' | '″')
        && before.is_some_and(|before| before.is_ascii_digit())
}

/// Alif, ayn and the soft and hard signs.
pub(crate) fn is_modifier(ch: char) -> bool {
    matches!(ch, 'ʹ'..='ʼ' | 'ʾ' | 'ʿ')
}

/// What `text` costs if the text around it is in each language.
pub(crate) fn cost_by_language(text: &str) -> ByLanguage {
    cost_with(text, word)
}

/// Like [`cost_by_language`], for a choice between readings: a word may be romanized from any
/// language, and odd endings count. No repair may gain by such weak signs.
pub(crate) fn cost_in_catalogue(text: &str) -> ByLanguage {
    if let Some(with_degree) = ring_as_degree(text) {
        return cost_in_catalogue(&with_degree);
    }
    cost_with(text, word_or_romanized).plus(cost_of_odd_endings(text))
}

/// Catalogues have the ring without a letter for the degree sign, in `n˚ 12` and `360˚`.
fn ring_as_degree(text: &str) -> Option<String> {
    let stem = text
        .strip_suffix('\u{30A}')?
        .strip_suffix([' ', '\u{A0}'])?;
    let is_number = stem.ends_with(|ch: char| ch.is_ascii_digit());
    let is_numero = stem.trim_start_matches('[').eq_ignore_ascii_case("n");
    (is_number || is_numero).then(|| [stem, "°"].concat())
}

/// The word with a circumflex for each macron, if it has one. Romanizations have either for a long
/// vowel, so the counts cannot tell which is meant.
pub(super) fn with_circumflexes(word: &str) -> Option<String> {
    const MACRON: char = '\u{304}';
    let respell = |ch: char| if ch == MACRON { '\u{302}' } else { ch };
    let has_macron = word.nfd().any(|ch| ch == MACRON);
    has_macron.then(|| word.nfd().map(respell).nfc().collect())
}

fn cost_with(text: &str, word: fn(&str) -> ByLanguage) -> ByLanguage {
    let mut words = ByLanguage::ZERO;
    let mut others = 0;
    let mut rest = text;
    let mut before = None;
    while let Some(first) = rest.chars().next() {
        if is_unit(first, before) {
            others += UNIT;
            before = Some(' ');
            rest = &rest[first.len_utf8()..];
            continue;
        }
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
    let costs = counted(letters.chars());
    costs.at_most(costs.least() + FOREIGN_WORD)
}

fn word_or_romanized(letters: &str) -> ByLanguage {
    let costs = word(letters);
    let is_rare = |ch: char| is_modifier(ch) || is_combining_mark(ch) || !is_usual(ch);
    let romanized = letters.contains(is_rare).then(|| romanized(letters));
    // Such a word is half foreign in any language.
    romanized
        .flatten()
        .map_or(costs, |cost| costs.at_most(cost + FOREIGN_WORD / 2))
}

fn counted(letters: impl Iterator<Item = char>) -> ByLanguage {
    KNOWN.with_borrow_mut(|known| {
        let mut total = ByLanguage::ZERO;
        let mut triple = [EDGE; MAX_SEQUENCE];
        for letter in letters.map(lower_case).chain([EDGE]) {
            triple = [triple[1], triple[2], letter];
            for (sum, &cost) in total.0.iter_mut().zip(known.costs_of_last(triple)) {
                *sum += Cost::from(cost);
            }
        }
        total
    })
}

/// What a word costs as bare letters with marks. `None` if it is not in the Latin script.
fn romanized(word: &str) -> Option<Cost> {
    let mut bare = String::new();
    let mut cost = 0;
    let mut latest_mark = None;
    for ch in word.nfd().map(lower_case) {
        if is_modifier(ch) {
            cost += MODIFIER;
        } else if is_combining_mark(ch) {
            let base = bare.chars().next_back()?;
            let is_listed = may_carry(base, ch);
            // Words are underscored letter by letter.
            let is_repeated =
                latest_mark.replace(ch) == Some(ch) && matches!(ch, '\u{332}' | '\u{333}');
            cost += match (is_repeated, is_listed) {
                (true, _) => REPEATED_MARK,
                (false, true) => LISTED_MARK,
                (false, false) => UNLISTED_MARK,
            };
        } else if ch < '\u{250}' {
            bare.push(ch);
        } else {
            return None;
        }
    }
    (!bare.is_empty()).then(|| counted(bare.chars()).least() + cost)
}

/// What signs add that seldom follow a word, though they may. `n°` is usual, and `Bats°` is not.
/// Code pages have many of these signs where others have the last letter of `libertà` or `ciò`.
fn cost_of_odd_endings(text: &str) -> Cost {
    let ending = |(position, sign): (usize, &str)| {
        let before = text[..position].chars().rev();
        let len_after = text.len() - position - sign.len();
        match (sign, before.take_while(|ch| ch.is_alphabetic()).count()) {
            ("°", 3..) => ODD_NEIGHBOUR,
            ("«", 1..) => ODD_NEIGHBOUR / 2,
            ("…" | "•" | "‡", 2..) if len_after == 0 => ODD_NEIGHBOUR,
            ("—", 2..) if len_after <= 1 => ODD_NEIGHBOUR,
            _ => 0,
        }
    };
    text.match_indices(['°', '«', '…', '•', '‡', '—'])
        .map(ending)
        .sum()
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
    let is_odd =
        |&ch: &char| !ch.is_ascii() && Class::of(ch) == Class::Letter && !is_unit(ch, Some('0'));
    let odd_count = around.into_iter().flatten().filter(is_odd).count();
    DIGIT + ODD_NEIGHBOUR * odd_count as Cost
}

fn sign(ch: char, around: [Option<char>; 2]) -> Cost {
    let (cost, joins) = match (ch, listed_sign(ch)) {
        _ if is_stray_joiner(ch, around[0]) => return NO_TEXT,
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

/// The joiners belong to Arabic and Indic scripts.
fn is_stray_joiner(ch: char, before: Option<char>) -> bool {
    matches!(ch, '\u{200C}' | '\u{200D}') && before.is_none_or(|before| before < '\u{600}')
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
    let is_spaced_letter = |ch: Option<char>| ch.map(Class::of) == Some(Class::Letter);
    !matches!(joins, Joins::Both) && around.into_iter().all(is_spaced_letter)
}

/// Each character outside ASCII, with the ones before and after it.
fn with_neighbours(word: &str) -> impl Iterator<Item = (char, [Option<char>; 2])> {
    let mut chars = word.chars();
    let mut around = [None, chars.next()];
    core::iter::from_fn(move || {
        loop {
            let [before, ch] = around;
            let after = chars.next();
            around = [ch, after];
            if !ch?.is_ascii() {
                return Some((ch?, [before, after]));
            }
        }
    })
}

/// Whether all that `word` has outside ASCII are known signs in their usual places, as in `£5`.
pub(crate) fn has_only_signs(word: &str) -> bool {
    with_neighbours(word).all(|(ch, around)| is_sign_in_place(ch, around))
}

/// Whether it has a sign that is unknown, or stands where it seldom does, as in `℗e`.
pub(crate) fn has_odd_sign(word: &str) -> bool {
    let mut all = with_neighbours(word);
    all.any(|(ch, around)| Class::of(ch) == Class::Sign && !is_sign_in_place(ch, around))
}

fn is_sign_in_place(ch: char, around: [Option<char>; 2]) -> bool {
    let is_in_place =
        |sign: &Sign| !is_misplaced(sign.joins, around) && !is_stray_joiner(ch, around[0]);
    is_unit(ch, around[0]) || listed_sign(ch).is_some_and(is_in_place)
}

/// Whether it looks garbled in any language, as `h®t` and `hiƠn` do.
pub(crate) fn is_misshapen(word: &str) -> bool {
    with_neighbours(word).any(|(ch, around)| match listed_sign(ch) {
        Some(sign) => splits_word(sign.joins, around),
        None if Class::of(ch) == Class::Sign => {
            ch != char::REPLACEMENT_CHARACTER && splits_word(Joins::Neither, around)
        }
        None => is_capital_within(ch, around),
    })
}

fn is_capital_within(ch: char, around: [Option<char>; 2]) -> bool {
    around[0].is_some_and(|before| before.is_ascii_lowercase()) && ch.is_uppercase()
}

/// Whether a letter of another script stands between two of ASCII, or next to one within an
/// alphabet's word, as in `Mьller` and `cafй`. Thai does not stand within a word of ASCII at all.
pub(crate) fn mixes_scripts(word: &str) -> bool {
    let is_not_ascii_letter = |ch: char| !ch.is_ascii_alphabetic();
    let within_ascii = word.trim_matches(is_not_ascii_letter);
    if within_ascii.contains(|ch| ('\u{E01}'..'\u{E4F}').contains(&ch)) {
        return true;
    }
    let is_ascii_letter = |ch: &Option<char>| ch.is_some_and(|ch| ch.is_ascii_alphabetic());
    with_neighbours(word).any(|(ch, around)| match Class::of(ch) {
        Class::Letter => {
            ('\u{370}'..'\u{1E00}').contains(&ch) && around.iter().any(is_ascii_letter)
        }
        Class::UnspacedLetter => around.iter().all(is_ascii_letter),
        Class::Digit | Class::Sign => false,
    })
}

/// Whether it has a private character, or one from a plane that has no script.
pub(crate) fn has_unassigned(word: &str) -> bool {
    word.contains(|ch| matches!(ch, '\u{E000}'..='\u{F8FF}' | '\u{40000}'..))
}

/// Whether nothing in a word is new: its signs are in their places, and one language has counted each
/// of its triples of letters that is not all ASCII. That is much quicker to tell than its cost.
pub(crate) fn is_attested(word: &str) -> bool {
    let is_known = |(ch, around): (char, [Option<char>; 2])| match Class::of(ch) {
        Class::Sign => is_sign_in_place(ch, around),
        Class::UnspacedLetter => is_usual(ch),
        _ => !is_capital_within(ch, around),
    };
    let mut runs = word.split(|ch| Class::of(ch) != Class::Letter);
    with_neighbours(word).all(is_known) && runs.all(has_counted_triples)
}

fn has_counted_triples(letters: &str) -> bool {
    if letters.is_ascii() {
        return true;
    }
    let mut rest = letters.chars().map(lower_case).chain([EDGE]);
    let mut triple = [EDGE, EDGE, rest.next().unwrap_or(EDGE)];
    let mut languages = u128::MAX;
    rest.all(|letter| {
        triple = [triple[1], triple[2], letter];
        if !triple.iter().all(char::is_ascii) {
            let entries = entries_of(&triple).iter();
            languages &= entries.fold(0, |bits, &[language, ..]| bits | 1 << language);
        }
        languages != 0
    })
}

/// Whether it is a word of letters, and not a lone letter or a number with some.
pub(crate) fn is_word(text: &str) -> bool {
    let count = |class| text.chars().filter(|&ch| Class::of(ch) == class).count();
    let letter_count = count(Class::Letter) + count(Class::UnspacedLetter);
    letter_count > count(Class::Digit).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_cheaper_than_its_bytes_in_another_charset() {
        // Python: meant.encode(one).decode(other), for Latin-1, Latin-2, cp850 and cp1251.
        for (meant, misread) in [
            ("£5", "Ł5"),
            ("Łuk", "£uk"),
            ("Bär", "Bõr"),
            ("книга", "êíèãà"),
        ] {
            let cost = |text| cost_by_language(text).least();
            assert!(cost(meant) < cost(misread), "{meant}");
        }
    }
}
