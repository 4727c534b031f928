//! Finds UTF-8 among text in a legacy charset, as a later edit leaves it in an old record.
//!
//! Short legacy text can be well-formed UTF-8 by chance: `C3 A9` is `é`, and in GBK it is `茅`. So
//! the two readings are weighed against each other.

use super::{
    bytes::is_utf8,
    model::{BIT, Cost},
    passage::{Passage, Word},
    reader::WordReader,
    weigh::cost_of_word,
};
use crate::{
    Charset, UTF_8,
    engine::hooks::{Masked, Shifts},
};

/// By how much UTF-8 must lead: for a whole subfield or line, and for some words of one.
const LEAD_OF_TEXT: Cost = 6 * BIT;
const LEAD_OF_WORDS: Cost = 18 * BIT;

/// What is added for a legacy charset of East Asia, whose pairs of bytes often look like UTF-8.
const LEAD_OVER_IDEOGRAPHS: Cost = 10 * BIT;

/// So many well-formed sequences, and no others, do not come about by chance.
const BEYOND_CHANCE: usize = 12;

const MAX_WORDS: usize = 8;

/// How much of a subfield or a line is UTF-8.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Utf8Share {
    None,
    /// No one charset can read it.
    Part,
    All,
}

/// Whether a byte that could start a UTF-8 sequence is followed by one that could go on with it.
#[inline]
pub(crate) fn may_hold_utf8(text: Masked<'_>) -> bool {
    text.any_pair(starts_like_utf8)
}

#[inline]
pub(super) fn starts_like_utf8(first: u8, second: u8) -> bool {
    matches!((first, second), (0xC2.., 0x80..=0xBF))
}

/// `text` is a subfield or a line among others in `legacy`.
pub(crate) fn utf8_share(text: &[u8], legacy: &'static Charset) -> Utf8Share {
    let mut pairs = text.windows(2);
    if !pairs.any(|pair| starts_like_utf8(pair[0], pair[1])) {
        return Utf8Share::None;
    }
    if !is_utf8(text) {
        return match lead_of_utf8(text, legacy) {
            LEAD_OF_WORDS.. => Utf8Share::Part,
            _ => Utf8Share::None,
        };
    }
    if is_beyond_chance(text) || lead_of_utf8(text, legacy) >= LEAD_OF_TEXT {
        Utf8Share::All
    } else {
        Utf8Share::None
    }
}

/// Whether a well-formed record is better read in `legacy`, like the records before it.
pub(super) fn is_utf8_by_chance(record: &[u8], legacy: &'static Charset) -> bool {
    !is_beyond_chance(record) && lead_of_utf8(record, legacy) < -LEAD_OVER_IDEOGRAPHS
}

fn is_beyond_chance(utf8: &[u8]) -> bool {
    let mut starts = utf8.iter().filter(|&&byte| byte >= 0xC2);
    starts.nth(BEYOND_CHANCE).is_some()
}

/// How much less the well-formed words cost in UTF-8 than in `legacy`.
#[cold]
fn lead_of_utf8(bytes: &[u8], legacy: &'static Charset) -> Cost {
    let words = Passage::of_utf8(bytes, MAX_WORDS).words;
    if words.is_empty() {
        return 0;
    }
    let mut legacy = WordReader::new(legacy, Shifts::DEFAULT);
    let mut utf8 = WordReader::new(&UTF_8, Shifts::DEFAULT);
    let lead = |word: Word<'_>| {
        let as_legacy = legacy.read(word);
        let has_ideographs = as_legacy
            .text
            .contains(|ch| ('\u{3000}'..'\u{FE00}').contains(&ch));
        let legacy_cost = cost_of_word(word, &as_legacy).least();
        let utf8_cost = cost_of_word(word, &utf8.read(word)).least();
        legacy_cost - utf8_cost - LEAD_OVER_IDEOGRAPHS * Cost::from(has_ideographs)
    };
    words.into_iter().map(lead).sum()
}
