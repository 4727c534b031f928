//! What `build.rs` has compiled from `mappings/detection/`, and what that says of one character.

use alloc::boxed::Box;
use core::array;
use std::sync::OnceLock;

use unicode_normalization::char::is_combining_mark;

use super::layout::{BIT, ENTRY_LEN, Key, MAX_LANGUAGES, WORD_LEN};

// The number of `LANGUAGES`, the `SIGNS`, the letters that carry each of the `MARKS`, and the
// `COLUMNS` of candidates, from `build.rs`.
include!(concat!(env!("OUT_DIR"), "/detection.rs"));

static LETTERS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/letters.bin"));

/// A row of `signs.csv`: a character that is no part of a word.
pub(crate) struct Sign {
    /// How unlikely it is.
    pub bits: u8,
    pub joins: Joins,
}

/// On which side of a sign a letter may stand.
#[derive(Clone, Copy)]
pub(crate) enum Joins {
    /// As with `£`.
    Neither,
    /// As with `®`.
    Before,
    /// As with `¿`.
    After,
    /// On one side at a time, as with `»`.
    Either,
    /// As with `’`.
    Both,
}

/// A column of `candidates.csv`: the charsets that one kind of file may be in.
pub(crate) struct Column {
    pub name: &'static str,
    pub candidates: &'static [Candidate],
}

pub(crate) struct Candidate {
    pub label: &'static str,
    /// How unlikely it is in that kind of file.
    pub bits: u8,
}

/// How unlikely something is, in units of which [`BIT`] make a halving of its chance.
pub(crate) type Cost = i32;

/// A letter that a language has not counted.
pub(super) const UNCOUNTED: Cost = 18 * BIT;

/// The entries of one sequence: `[language, own cost, back-off]`.
type Entries = &'static [[u8; ENTRY_LEN]];

#[inline]
pub(super) fn entries_of(letters: &[char]) -> Entries {
    let key = Key::of(letters);
    let (offsets, _) = LETTERS.as_chunks::<WORD_LEN>();
    let offset = |bucket: usize| u32::from_le_bytes(offsets[bucket]) as usize;
    let mut bucket = &LETTERS[offset(key.bucket())..offset(key.bucket() + 1)];
    while let Some((&head, rest)) = bucket.split_first_chunk() {
        let head = u32::from_le_bytes(head);
        let count = head as usize & MAX_LANGUAGES;
        let (entries, after) = rest.split_at(count * ENTRY_LEN);
        if head == key.head(count) {
            return entries.as_chunks().0;
        }
        bucket = after;
    }
    &[]
}

/// What a lower-case letter costs by itself, in the language that uses it most.
fn cost_alone(letter: char) -> Cost {
    let costs = entries_of(&[letter]).iter().map(|&[_, own, _]| own.into());
    costs.min().unwrap_or(UNCOUNTED)
}

/// A letter that costs no more than this is in everyday use in some language.
const USUAL_LETTER: Cost = 13 * BIT;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// Of an alphabet whose words have spaces between them.
    Letter,
    /// Of Thai, or of a script of East Asia.
    UnspacedLetter,
    Digit,
    Sign,
}

impl Class {
    #[inline]
    pub fn of(ch: char) -> Self {
        match ch {
            'a'..='z' | 'A'..='Z' => Self::Letter,
            '0'..='9' => Self::Digit,
            _ if ch.is_ascii() => Self::Sign,
            _ => Traits::of(ch).class,
        }
    }
}

/// What is asked of a character again and again.
#[derive(Clone, Copy)]
struct Traits {
    class: Class,
    lower_case: char,
    /// What it costs with nothing around it.
    cost: Cost,
    sign: Option<&'static Sign>,
}

/// The traits of so many neighbouring characters are worked out when the first of them is met.
const BLOCK_LEN: usize = 64;

impl Traits {
    #[inline]
    fn of(ch: char) -> Self {
        type Block = OnceLock<Box<[Traits; BLOCK_LEN]>>;
        static BLOCKS: [Block; 0x1_0000 / BLOCK_LEN] =
            [const { OnceLock::new() }; 0x1_0000 / BLOCK_LEN];

        let place = ch as usize % BLOCK_LEN;
        let Some(block) = BLOCKS.get(ch as usize / BLOCK_LEN) else {
            return Self::work_out(ch);
        };
        let neighbour = |index: usize| {
            let code = ch as usize - place + index;
            Self::work_out(char::from_u32(code as u32).unwrap_or(ch))
        };
        block.get_or_init(|| Box::new(array::from_fn(neighbour)))[place]
    }

    #[cold]
    fn work_out(ch: char) -> Self {
        let sign = SIGNS.get(&ch);
        let class = match ch {
            _ if sign.is_some() => Class::Sign,
            _ if !ch.is_alphabetic() && !is_combining_mark(ch) => Class::Sign,
            '\u{E00}'..='\u{E7F}' | '\u{3000}'..='\u{D7FF}' => Class::UnspacedLetter,
            _ => Class::Letter,
        };
        // The half rings are another spelling of alif and ayn.
        let lower_case = match ch {
            'ʾ' => 'ʼ',
            'ʿ' => 'ʻ',
            _ => ch.to_lowercase().next().unwrap_or(ch),
        };
        Self {
            class,
            lower_case,
            cost: sign.map_or_else(
                || cost_alone(lower_case),
                |sign| Cost::from(sign.bits) * BIT,
            ),
            sign,
        }
    }
}

/// Whether catalogues often have this character.
#[inline]
pub(crate) fn is_usual(ch: char) -> bool {
    ch.is_ascii() || listed_sign(ch).is_some() || cost_by_itself(ch) <= USUAL_LETTER
}

/// What a character costs in the language that uses it most, whatever stands around it.
#[inline]
pub(crate) fn cost_by_itself(ch: char) -> Cost {
    Traits::of(ch).cost
}

/// Whether it is a letter of any script, or a mark.
#[inline]
pub(crate) fn is_letter(ch: char) -> bool {
    matches!(Class::of(ch), Class::Letter | Class::UnspacedLetter)
}

#[inline]
pub(super) fn lower_case(letter: char) -> char {
    if letter.is_ascii() {
        return letter.to_ascii_lowercase();
    }
    Traits::of(letter).lower_case
}

/// The row of `signs.csv` for a character.
#[inline]
pub(super) fn listed_sign(ch: char) -> Option<&'static Sign> {
    Traits::of(ch).sign
}

/// Whether ANSI Z39.47 gives this letter that mark.
pub(super) fn may_carry(letter: char, mark: char) -> bool {
    MARKS
        .get(&mark)
        .is_some_and(|letters| letters.contains(letter))
}
