//! What bytes show without being weighed: ASCII, and UTF-8 alone, among other text, or twice over.
//!
//! Short legacy text can be well-formed UTF-8 by chance: `C3 A9` is `é`, and in GBK it is `茅`. So
//! amid legacy text the two readings are weighed against each other.

use alloc::{format, vec::Vec};

use crate::{
    Charset, MARC_8, Problem, ProblemKind, UTF_8,
    engine::hooks::{Masked, Shifts, WINDOWS_1252},
};
use unicode_normalization::char::is_combining_mark;

use super::{
    model::{BIT, Cost, is_usual},
    passage::{NEUTRAL, Passage, is_utf8},
    reading::{Price, Shape, WordReader, cost_if_unknown},
    verdict::{Evidence, Reading, Verdict},
};

/// `bytes` without a UTF-8 sequence that their end may have cut.
pub(crate) fn whole_characters(bytes: &[u8]) -> &[u8] {
    let is_continuation = |byte: &u8| byte & 0xC0 == 0x80;
    match bytes.iter().rposition(|byte| !is_continuation(byte)) {
        Some(last_start) if last_start + 4 >= bytes.len() => &bytes[..last_start],
        _ => bytes,
    }
}

/// The verdict on bytes that are ASCII or well-formed UTF-8, which need no comparison.
#[inline]
pub(super) fn at_a_glance(bytes: &[u8], declared: Option<&'static Charset>) -> Option<Verdict> {
    let starts_tellingly = bytes.first().is_none_or(|&byte| !NEUTRAL.contains(byte));
    let rest = if starts_tellingly {
        bytes
    } else {
        &bytes[NEUTRAL.prefix_len(bytes)..]
    };
    if rest.is_empty() {
        Some(Verdict::new(declared.unwrap_or(&UTF_8), Evidence::Ascii))
    } else if !is_utf8(rest) {
        None
    } else if rest.is_ascii() {
        declared.map(|charset| Verdict::new(charset, Evidence::Declaration))
    } else {
        Some(Verdict::new(&UTF_8, Evidence::WellFormed))
    }
}

/// By how much UTF-8 must lead: for a whole subfield or line, and for some words of one.
const LEAD_OF_TEXT: Cost = 6 * BIT;
const LEAD_OF_WORDS: Cost = 18 * BIT;

/// What is added for a legacy charset of East Asia, whose pairs of bytes often look like UTF-8.
const LEAD_OVER_IDEOGRAPHS: Cost = 10 * BIT;

/// What is added where UTF-8 has a rare character in place of a plausible word, such as `SOUTĚŽ`.
const LEAD_OF_RARE: Cost = 18 * BIT;

/// So many well-formed sequences, and no others, do not come about by chance.
const BEYOND_CHANCE: usize = 12;

const MAX_WORDS: usize = 8;

/// How much of a subfield or a line is UTF-8.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Utf8Share {
    None,
    /// No one charset can read it.
    Part,
    /// It is well-formed, and does not read much worse so.
    Possibly,
    /// It is as short as chance would have it, but reads better so, in letters that the legacy
    /// charset has too.
    Probably,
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
        return match lead_of_utf8(text, legacy).beyond_chance {
            LEAD_OF_WORDS.. => Utf8Share::Part,
            _ => Utf8Share::None,
        };
    }
    if is_beyond_chance(text) {
        return Utf8Share::All;
    }
    let lead = lead_of_utf8(text, legacy);
    let is_native = || str::from_utf8(text).is_ok_and(|text| legacy.encode(text).is_ok());
    if lead.beyond_chance >= LEAD_OF_TEXT {
        Utf8Share::All
    } else if lead.in_all >= LEAD_OF_TEXT && is_native() {
        Utf8Share::Probably
    } else if lead.in_all > -LEAD_OF_TEXT {
        Utf8Share::Possibly
    } else {
        Utf8Share::None
    }
}

/// The doubt about a well-formed subfield or line that is read in `legacy`.
pub(crate) fn in_doubt_with_utf8(text: &[u8], legacy: &'static Charset) -> Verdict {
    let words = Passage::of_utf8(text, MAX_WORDS).words;
    let reading = |charset| {
        let mut reader = WordReader::new(charset, Shifts::DEFAULT);
        let texts: Vec<_> = words.iter().map(|&word| reader.read(word).text).collect();
        Reading {
            charset,
            words: texts.join(" "),
        }
    };
    Verdict {
        readings: [legacy, &UTF_8].map(reading).into(),
        ..Verdict::new(legacy, Evidence::Doubtful)
    }
}

/// Whether a well-formed record is better read in `legacy`, as it or the records before it declare.
pub(super) fn is_utf8_by_chance(record: &[u8], legacy: &'static Charset) -> bool {
    !is_beyond_chance(record) && lead_of_utf8(record, legacy).beyond_chance < -LEAD_OVER_IDEOGRAPHS
}

fn is_beyond_chance(utf8: &[u8]) -> bool {
    let mut starts = utf8.iter().filter(|&&byte| byte >= 0xC2);
    starts.nth(BEYOND_CHANCE).is_some()
}

/// Whether a word of UTF-8 is such as any two or three bytes may give: it has a character that
/// catalogues lack, or is one letter beyond Latin-1 by itself. KOI8-R's `её` is `ţ`, and Latin-1's
/// `Ø½` a rare letter of Arabic.
fn may_be_chance(word: &str) -> bool {
    let mut letters = word.chars().filter(|ch| ch.is_alphabetic());
    let is_lone_letter =
        letters.next().is_some_and(|first| first > 'ÿ') && letters.next().is_none();
    let is_counted = |ch: char| is_usual(ch) || is_combining_mark(ch);
    let has_ascii_letter = word.contains(|ch: char| ch.is_ascii_alphabetic());
    is_lone_letter || !has_ascii_letter && !word.chars().any(|ch| !ch.is_ascii() && is_counted(ch))
}

/// How much less the well-formed words of a text cost in UTF-8 than in a legacy charset.
#[derive(Default)]
struct Lead {
    in_all: Cost,
    /// Without what UTF-8 gains on words that [may be chance](may_be_chance).
    beyond_chance: Cost,
}

#[cold]
fn lead_of_utf8(bytes: &[u8], legacy: &'static Charset) -> Lead {
    let words = Passage::of_utf8(bytes, MAX_WORDS).words;
    let mut total = Lead::default();
    if words.is_empty() {
        return total;
    }
    let mut legacy = WordReader::new(legacy, Shifts::DEFAULT);
    let mut utf8 = WordReader::new(&UTF_8, Shifts::DEFAULT);
    for word in words {
        let as_legacy = legacy.read(word);
        let as_utf8 = utf8.read(word);
        let legacy_price = Price::of(word, &as_legacy);
        let lead = legacy_price.least - Price::of(word, &as_utf8).least;
        let lead = lead - LEAD_OVER_IDEOGRAPHS * Cost::from(as_legacy.has_ideographs());
        let is_word =
            legacy_price.shape == Shape::Letters && legacy_price.least <= cost_if_unknown(word);
        let is_rare = !as_utf8.text.chars().all(is_usual);
        let lead = lead - LEAD_OF_RARE * Cost::from(is_word && is_rare);
        let is_readable = legacy_price.shape < Shape::Faulty;
        let is_chance = is_readable && may_be_chance(&as_utf8.text);
        total.in_all += lead;
        total.beyond_chance += if is_chance { lead.min(0) } else { lead };
    }
    total
}

/// Notes each `Ã©` and `©♭` in UTF-8 `bytes`, with its offset in them.
pub(crate) fn find_converted_twice(bytes: &[u8], mut report: impl FnMut(Problem)) {
    // Both misreadings show a UTF-8 lead byte as a character of Latin-1, and more after it.
    for at in memchr::memchr2_iter(0xC2, 0xC3, bytes) {
        if let Some(
            window @ ([0xC3, 0x82..=0xA2, 0xC2 | 0xC5 | 0xC6 | 0xCB | 0xE2, ..]
            | [0xC2, 0xA9 | 0xBF, 0xC2..=0xFF, ..]),
        ) = bytes.get(at..(at + 8).min(bytes.len()))
        {
            let text = window
                .utf8_chunks()
                .next()
                .map_or("", |chunk| chunk.valid());
            if let Some((charset, (meant, len))) = [WINDOWS_1252, &MARC_8]
                .into_iter()
                .find_map(|charset| Some((charset, undo(charset, text)?)))
            {
                let detail = format!(
                    "starts what looks like {meant:?} converted twice, as if its UTF-8 had been {charset}"
                );
                let problem = Problem::note(ProblemKind::ConvertedTwice, at)
                    .with_bytes(&window[..len])
                    .with_detail(detail);
                report(Problem {
                    text_offset: at as u64,
                    ..problem
                });
            }
        }
    }
}

/// The usual character whose UTF-8, read as `charset`, gives the start of `text`; and its length there.
fn undo(charset: &'static Charset, text: &str) -> Option<(char, usize)> {
    let mut bytes = Vec::new();
    for (at, ch) in text.char_indices().take(3) {
        let end = at + ch.len_utf8();
        let &[byte] = &*charset.encode(&text[at..end]).ok()? else {
            return None;
        };
        bytes.push(byte);
        if let Ok(meant) = str::from_utf8(&bytes) {
            return meant
                .chars()
                .next()
                .filter(|&ch| is_usual(ch))
                .map(|ch| (ch, end));
        }
    }
    None
}
