//! Reads a word in one charset.

use alloc::string::String;

use super::{
    model::{BIT, Cost},
    passage::{Ending, Word},
};
use crate::{
    Charset, Decoder, DoubleMarks, Options, Problem, ProblemKind, UTF_8, engine::hooks::Shifts,
};

/// The most bytes that a character or an escape may lack where a word is shortened.
const MAX_INCOMPLETE: usize = 4;

/// UTF-8 that ends within a character: a usual one such as `C3`, or any other.
const CUT_OFF_USUAL: Cost = 4 * BIT;
const CUT_OFF_OTHER: Cost = 20 * BIT;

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
