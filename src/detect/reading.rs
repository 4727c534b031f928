//! Reads a word in one charset, and says what that reading costs and whether it looks like text.

use alloc::string::String;
use core::hash::{Hash, Hasher};
use std::hash::DefaultHasher;

use super::{
    model::{
        BIT, ByLanguage, Cost, cost_in_catalogue, has_odd_sign, has_only_signs, has_unassigned,
        is_misshapen, is_word, mixes_scripts,
    },
    passage::{Ending, Word},
};
use crate::{
    Charset, Decoder, DoubleMarks, Options, Problem, ProblemKind, UTF_8,
    engine::hooks::{Shifts, is_non_sort_marker},
};

/// The most bytes that a character or an escape may lack where a word is shortened.
const MAX_INCOMPLETE: usize = 4;

/// UTF-8 that ends within a character: a usual one such as `C3`, or any other.
const CUT_OFF_USUAL: Cost = 4 * BIT;
const CUT_OFF_OTHER: Cost = 20 * BIT;

/// What `¿` and `¡` add in the last word of a text, where no `?` or `!` can follow.
const UNCLOSED: Cost = 8 * BIT;

/// How much less a sign costs where it is the format's separator.
const SEPARATOR_BONUS: Cost = 11 * BIT;

/// A word as one charset reads it.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct ReadWord {
    pub text: String,
    /// What is added to the cost of the text, as for an incomplete last character.
    pub penalty: Cost,
    pub has_fault: bool,
}

impl ReadWord {
    pub fn has_ideographs(&self) -> bool {
        self.text
            .contains(|ch| ('\u{3000}'..'\u{FE00}').contains(&ch))
    }
}

pub(super) struct WordReader {
    pub charset: &'static Charset,
    decoder: Decoder,
    separator: Option<char>,
}

impl WordReader {
    pub fn new(charset: &'static Charset, default_sets: Shifts) -> Self {
        // The counts have U+0361 for the tie over two letters, and not its halves.
        let options = Options::new().double_marks(DoubleMarks::Joined);
        let mut decoder = Decoder::new(charset, options);
        decoder.set_default_sets(default_sets);
        Self {
            charset,
            decoder,
            separator: None,
        }
    }

    /// Has this sign count as usual, since the format uses it to separate parts of a field.
    pub fn with_separator(self, separator: Option<char>) -> Self {
        Self { separator, ..self }
    }

    pub fn read(&mut self, word: Word<'_>) -> ReadWord {
        let mut text = String::with_capacity(4 * word.bytes.len() + 128);
        let mut penalty = 0;
        let mut has_fault = false;
        let sound_len = match word.ending {
            Ending::Shortened => word.bytes.len().saturating_sub(MAX_INCOMPLETE),
            _ => word.bytes.len(),
        };
        let note_fault = |problem: Problem| {
            let is_lone_mark = problem.kind == ProblemKind::MarkWithoutBase;
            if problem.offset < sound_len as u64 {
                has_fault |= problem.is_loss() || is_lone_mark && !is_spacing_mark(word, &problem);
            }
        };
        // The default options stop at nothing.
        let _ = self.decoder.decode(word.bytes, true, &mut text, note_fault);
        if let Some(cost) = self.cost_of_incomplete_end(word)
            && text.ends_with(char::REPLACEMENT_CHARACTER)
        {
            text.pop();
            penalty += cost;
        }
        if word.ending == Ending::Text && text.starts_with(['¿', '¡']) && word.bytes.len() > 1 {
            penalty += UNCLOSED;
        }
        let separator_count = text.matches(|ch| Some(ch) == self.separator).count();
        penalty -= SEPARATOR_BONUS * separator_count as Cost;
        ReadWord {
            text,
            penalty,
            has_fault,
        }
    }

    /// `None` if there is no reason for the word's last character to be incomplete.
    fn cost_of_incomplete_end(&self, word: Word<'_>) -> Option<Cost> {
        match word.ending {
            Ending::Shortened => Some(0),
            Ending::Text if self.charset == &UTF_8 => match word.bytes {
                [.., 0xC2..=0xC5 | 0xCC | 0xCE..=0xD1 | 0xD7..=0xD9]
                | [.., 0xE0..=0xF4, 0x80..=0xBF] => Some(CUT_OFF_USUAL),
                [.., 0xC2..=0xF4] => Some(CUT_OFF_OTHER),
                _ => None,
            },
            _ => None,
        }
    }
}

/// Whether a mark without a base can be meant so, as the ring in `360˚` and `n˚` is. It is only one,
/// and not the one odd byte at the end of a word, as the `é` of Windows-1252 is in `café`.
fn is_spacing_mark(word: Word<'_>, problem: &Problem) -> bool {
    let before = word
        .bytes
        .get(..problem.offset as usize)
        .unwrap_or_default();
    let letters = before.iter().filter(|byte| byte.is_ascii_alphabetic());
    let ends_plain_word = before.is_ascii() && letters.count() > 1;
    let marks = problem.bytes().iter().filter(|byte| !byte.is_ascii());
    marks.count() == 1 && !ends_plain_word
}

/// How much more one word may cost than it would in an unknown charset. One damaged word then
/// cannot outweigh many sound ones.
const MAX_EXCESS: Cost = 40 * BIT;

/// A word with more letters of ASCII is likelier a list of them.
const MAX_ASCII_LETTERS: usize = 24;

/// What a reading of a word looks like.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    /// It has letters outside ASCII, and could be a word.
    Letters,
    /// It is a lone letter or sign, a number with letters, or longer than words are.
    Scraps,
    /// All that it has outside ASCII are signs in their usual places, as in `£5`.
    Signs,
    /// It has a mark that stands for itself, as in `360˚`, a sign out of its place, or nothing to see.
    Odd,
    /// It has a sign, a capital or a second script between two letters, or a control character.
    Misshapen,
    /// It has a mark without a letter.
    Faulty,
    /// Some of its bytes cannot be read.
    Unreadable,
}

/// What one reading of a word comes to.
pub(super) struct Price {
    /// A hash of the text.
    pub text: u64,
    pub costs: ByLanguage,
    /// The cost in the language that suits it best.
    pub least: Cost,
    pub shape: Shape,
    /// Whether all that it has outside ASCII are signs in their usual places.
    pub has_only_signs: bool,
}

impl Price {
    pub fn of(word: Word<'_>, read: &ReadWord) -> Self {
        let costs = cost_in_catalogue(&read.text).plus(read.penalty);
        let excess = costs.least() - cost_if_unknown(word);
        // The excess still counts a little, so that the less garbled of two readings stays ahead.
        let forgiven = (excess - MAX_EXCESS).max(0) * 3 / 4;
        let costs = costs.plus(-forgiven);
        Self {
            text: hash_of(read),
            costs,
            least: costs.least(),
            shape: shape_of(word, read),
            has_only_signs: !read.has_fault && has_only_signs(&read.text),
        }
    }
}

pub(super) fn hash_of(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

pub(super) fn shape_of(word: Word<'_>, read: &ReadWord) -> Shape {
    let text = &read.text;
    let is_misshapen = || {
        is_misshapen(text)
            || mixes_scripts(text)
            || has_unassigned(text)
            || text.contains(is_stray_control)
    };
    let ascii_letters = word.bytes.iter().filter(|byte| byte.is_ascii_alphabetic());
    let is_lone = word.bytes.len() == 1;
    let is_list = ascii_letters.count() > MAX_ASCII_LETTERS;
    if text.contains(char::REPLACEMENT_CHARACTER) {
        Shape::Unreadable
    } else if read.has_fault {
        Shape::Faulty
    } else if is_misshapen() {
        Shape::Misshapen
    } else if is_lone && text.chars().all(is_visible) {
        Shape::Scraps
    } else if is_lone || has_odd_sign(text) || text.contains('\u{A0}') && !has_only_signs(text) {
        Shape::Odd
    } else if is_list {
        Shape::Scraps
    } else if has_only_signs(text) {
        Shape::Signs
    } else if is_word(text) {
        Shape::Letters
    } else {
        Shape::Scraps
    }
}

fn is_visible(ch: char) -> bool {
    !ch.is_control() && !matches!(ch, '\u{A0}' | '\u{200B}'..='\u{200F}')
}

/// The non-sort markers and joiners are signs that catalogues use.
fn is_stray_control(ch: char) -> bool {
    ch.is_control()
        && (ch.is_ascii()
            || !has_only_signs(ch.encode_utf8(&mut [0; 4])) && !is_non_sort_marker(ch))
}

/// What the bytes of text in an unknown charset cost. They are a little more than the counts give
/// for real words, and far less than they give for garbled ones.
const ASCII: Cost = 40;
const FIRST_OF_RUN: Cost = 10 * BIT;
const WITHIN_RUN: Cost = 50;
const WORD_END: Cost = 3 * BIT;

/// What a word costs if its bytes outside ASCII may be any letters.
pub(super) fn cost_if_unknown(word: Word<'_>) -> Cost {
    let mut cost = WORD_END;
    let mut is_in_run = false;
    for byte in word.bytes {
        cost += match (byte.is_ascii(), is_in_run) {
            (true, _) => ASCII,
            (false, false) => FIRST_OF_RUN,
            (false, true) => WITHIN_RUN,
        };
        is_in_run = !byte.is_ascii();
    }
    cost
}

/// An unknown charset may be a near miss, which shares most of its codes with a candidate. It
/// costs this much in each passage, and a word that the candidate reads well costs a little more.
const NEAR_MISS: Cost = 4 * BIT;
const SOUND_IN_NEAR_MISS: Cost = BIT;
/// A garbled word costs a little more than in a wholly unknown charset, and saves only so much.
const GARBLED_IN_NEAR_MISS: Cost = 3 * BIT;
const MAX_SAVING: Cost = 10 * BIT;

/// How much a sign in its usual place speaks against an unknown charset.
const SIGN_IN_PLACE: Cost = 6 * BIT;

/// How much less some words would cost in an unknown charset than they do in one reading.
#[derive(Default)]
pub(super) struct Savings {
    if_wholly_unknown: Cost,
    if_near_miss: Cost,
}

impl Savings {
    /// Takes in a word that was read at this price.
    pub fn add(&mut self, word: Word<'_>, price: &Price) {
        // The cost of `ZDB‡9343` comes from its ASCII, which says nothing of the charset.
        if word.bytes.is_ascii() || price.has_only_signs {
            self.if_wholly_unknown -= SIGN_IN_PLACE;
            self.if_near_miss -= SIGN_IN_PLACE;
            return;
        }
        let saving = price.least - cost_if_unknown(word);
        self.if_wholly_unknown += saving;
        self.if_near_miss += (saving - GARBLED_IN_NEAR_MISS).clamp(-SOUND_IN_NEAR_MISS, MAX_SAVING);
    }

    pub fn greatest(&self) -> Cost {
        self.if_wholly_unknown.max(self.if_near_miss - NEAR_MISS)
    }
}
