//! The two steps for text that was read in a wrong charset.
//!
//! Both first get back the bytes, from a [`Misreading`]. Sound text seldom looks like UTF-8, so
//! [`propose_utf8`] can mend single words among sound ones. Misread MARC-8 is all letters, and much
//! sound text reads back too, so [`propose_legacy`] mends a whole text or none of it.

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use std::sync::LazyLock;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::gain::{History, Proposal, TREMA_JOINER, cost};
use crate::{
    Charset, ISO_5426, MAB2, MARC_8, Ncr, Options, Trema,
    detect::model::{BIT, Cost, is_misshapen},
    engine::hooks::WINDOWS_1252,
    garbling::Garbling,
};

/// Latin-1 and Windows-1252 differ only from 80 to 9F, so one table undoes both.
static AS_LATIN_1: LazyLock<Misreading> = LazyLock::new(|| Misreading::new(&[WINDOWS_1252]));
static AS_MARC_8: LazyLock<Misreading> = LazyLock::new(|| Misreading::new(&[&MARC_8]));
static AS_ISO_5426: LazyLock<Misreading> = LazyLock::new(|| Misreading::new(&[&ISO_5426, &MAB2]));

/// The byte from 80 on for each character that some charsets have there.
struct Misreading(BTreeMap<char, u8>);

impl Misreading {
    fn new(charsets: &[&'static Charset]) -> Self {
        // Many programs pass the controls through, whatever the charset has at those bytes.
        let mut bytes: BTreeMap<char, u8> =
            (0x80..0xA0).map(|byte| (char::from(byte), byte)).collect();
        for (index, charset) in charsets.iter().enumerate() {
            for byte in 0x80..=0xFF {
                let Some(ch) = read(charset, byte) else {
                    continue;
                };
                if ch.is_control() && index == 0 {
                    bytes.insert(ch, byte);
                }
                bytes.entry(ch).or_insert(byte);
            }
        }
        // The left half of a mark over two letters may have been joined with a right half.
        for (joined, left_half) in [('\u{361}', '\u{FE20}'), ('\u{360}', '\u{FE22}')] {
            if let Some(&byte) = bytes.get(&left_half) {
                bytes.insert(joined, byte);
            }
        }
        Self(bytes)
    }

    /// Adds a letter with its marks to the bytes of a sequence. `None` if it has no bytes.
    ///
    /// ASCII counts as its double in the upper half, such as ISO 5426's `$`, if it has a mark or is
    /// not the first of the sequence.
    fn unread(&self, letter: &str, bytes: &mut Vec<u8>) -> Option<()> {
        if let &[ascii] = letter.as_bytes() {
            let double = self.0.get(&ascii.into()).filter(|_| !bytes.is_empty());
            bytes.push(double.copied().unwrap_or(ascii));
            return Some(());
        }
        // A mark before a control is put on a no-break space, which has no byte of its own.
        if let Some(marks) = letter.strip_prefix('\u{A0}')
            && let Ok(mark) = marks.parse()
            && let Some(&byte) = self.0.get(&mark)
        {
            bytes.push(byte);
            return Some(());
        }
        let (base, marks) = self.split(letter)?;
        // The library charsets store marks first.
        for mark in marks {
            bytes.push(*self.0.get(&mark)?);
        }
        bytes.push(base);
        Some(())
    }

    /// The byte of as much of the letter as has one, and the marks that are left.
    fn split(&self, letter: &str) -> Option<(u8, Vec<char>)> {
        let mut chars = letter.chars();
        if let (Some(only), None) = (chars.next(), chars.next())
            && let Some(&byte) = self.0.get(&only)
        {
            return Some((byte, Vec::new()));
        }
        let parts: Vec<char> = letter.nfd().filter(|&ch| ch != TREMA_JOINER).collect();
        (1..=parts.len().min(2)).rev().find_map(|len| {
            let composed: String = parts[..len].iter().copied().nfc().collect();
            let base = composed
                .chars()
                .next()
                .filter(|base| base.len_utf8() == composed.len())?;
            let own_byte = base.is_ascii().then_some(base as u8);
            Some((
                self.0.get(&base).copied().or(own_byte)?,
                parts[len..].to_vec(),
            ))
        })
    }
}

fn read(charset: &'static Charset, byte: u8) -> Option<char> {
    charset
        .char_for(byte)
        .or_else(|| charset.decode(&[byte]).ok()?.chars().next())
}

/// Each character of `text` with the marks after it.
fn letters(mut text: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let first = text.chars().next()?;
        let after_first = &text[first.len_utf8()..];
        let rest = after_first.trim_start_matches(|ch| ch >= '\u{300}' && is_combining_mark(ch));
        let letter = &text[..text.len() - rest.len()];
        text = rest;
        Some(letter)
    })
}

/// Whether a repair may write this character. It writes no control, nothing that ends a line, and
/// nothing that only says that a character was lost.
pub(super) fn is_text(ch: char) -> bool {
    !ch.is_control() && !matches!(ch, '\u{2028}' | '\u{2029}' | '\u{FFFD}'..='\u{FFFF}')
}

/// How many characters of `text` no repair may write.
pub(super) fn count_non_text(text: &str) -> usize {
    text.chars().filter(|&ch| !is_text(ch)).count()
}

/// Each word of `text`, with the white space after it.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(|ch: char| ch.is_ascii_whitespace())
}

pub(super) fn latin_1_bytes(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    for letter in letters(text) {
        AS_LATIN_1.unread(letter, &mut bytes)?;
    }
    Some(bytes)
}

/// Decodes `bytes`, unless that would give as much as a note.
pub(super) fn read_cleanly(charset: &'static Charset, bytes: &[u8]) -> Option<String> {
    let options = Options::new().strict().ncr(Ncr::Keep).trema(Trema::Never);
    let (text, notes) = charset.decode_with(bytes, options).ok()?;
    notes.is_empty().then(|| text.into())
}

static UTF_8_MISREADINGS: [(Garbling, &LazyLock<Misreading>); 3] = [
    (Garbling::Utf8AsLatin1, &AS_LATIN_1),
    (Garbling::Utf8AsMarc8, &AS_MARC_8),
    (Garbling::Utf8AsIso5426, &AS_ISO_5426),
];

/// How many times over a word may have been misread.
const MAX_DEPTH: usize = 4;

/// Sound text seldom looks like a sequence of UTF-8, so each after the first speaks for a repair.
/// Amid garbled text, the first does too.
const FURTHER_SEQUENCE: Cost = 10 * BIT;

/// What a word must gain in a text that has sound letters too, if another word is surely garbled.
const GAIN_BESIDE_GARBLED: Cost = 4 * BIT;

/// The non-sort markers that open and close a pair, in both conventions.
const MARKERS: [[char; 2]; 2] = [['\u{98}', '\u{9C}'], ['\u{88}', '\u{89}']];

/// A word with the sequences of UTF-8 in it read as such.
struct Rereading {
    text: String,
    sequences: usize,
    /// Whether all that it had outside ASCII was such sequences.
    is_whole: bool,
}

/// The most plausible of the rereadings of a word, which may have been misread several times over.
struct BestRereading {
    text: String,
    /// As for the first rereading.
    is_whole: bool,
    gain: Cost,
    may_be_measure: bool,
}

/// The step for UTF-8 that was read in another charset.
pub(super) fn propose_utf8(text: &str, history: &History) -> Option<Proposal> {
    if text.is_ascii() {
        return None;
    }
    let proposals = UTF_8_MISREADINGS
        .iter()
        .filter_map(|&(garbling, misreading)| propose_for(text, garbling, misreading, history));
    proposals.max_by_key(|proposal| proposal.gain)
}

/// Whether a word has anything that looks like a sequence of UTF-8.
pub(super) fn has_utf8_sequence(word: &str) -> bool {
    // Every sequence shows as two characters outside ASCII, or as a mark on a sign.
    let mut beyond_ascii = word.chars().filter(|ch| !ch.is_ascii());
    if beyond_ascii.nth(1).is_none() && !word.contains(['$', '#']) {
        return false;
    }
    UTF_8_MISREADINGS
        .iter()
        .any(|(_, misreading)| reread(word, misreading, &mut None).sequences > 0)
}

/// If all that the text has outside ASCII rereads as UTF-8, the gains of its words add up, and all of
/// them are mended. Otherwise one word must gain enough by itself, and takes the likely ones along.
fn propose_for(
    text: &str,
    garbling: Garbling,
    misreading: &Misreading,
    history: &History,
) -> Option<Proposal> {
    let markers = garbled_markers(text);
    let mut open_marker = None;
    let mut weighed = Vec::new();
    let mut is_whole = true;
    for word in words(text) {
        let best = best_rereading(word, misreading, &mut open_marker, markers);
        is_whole &= best.as_ref().map_or(word.is_ascii(), |best| best.is_whole);
        weighed.push((word, best));
    }
    // A measure is mended along with garbled words, and never speaks for a repair itself.
    let gains = weighed
        .iter()
        .filter_map(|(_, best)| best.as_ref())
        .filter(|best| !best.may_be_measure)
        .map(|best| best.gain);
    let greatest = gains.clone().max()?;
    let total = gains
        .map(|gain| gain.saturating_add(FURTHER_SEQUENCE))
        .fold(-FURTHER_SEQUENCE, Cost::saturating_add);

    let needed = history.needed_gain(garbling);
    let is_expected = history.expects(garbling) || has_misplaced_copyright(text);
    let credit = FURTHER_SEQUENCE * Cost::from(is_expected);
    let mends_all = is_whole && total.saturating_add(credit) >= needed;
    if !mends_all && greatest < needed.max(GAIN_BESIDE_GARBLED) {
        return None;
    }
    let is_likely = |best: &BestRereading| best.gain >= GAIN_BESIDE_GARBLED && !best.may_be_measure;
    let chosen = weighed.iter().map(|(word, best)| match best {
        Some(best) if mends_all || is_likely(best) => best.text.as_str(),
        _ => word,
    });
    Some(Proposal {
        garbling,
        text: chosen.collect(),
        gain: if mends_all { total } else { greatest },
    })
}

/// MARC-8 shows the first byte of most accented letters as `©`. In sound text, that stands before a
/// year, a name or `®`, and not before another sign.
fn has_misplaced_copyright(text: &str) -> bool {
    let is_other_sign = |ch: char| !ch.is_ascii() && !ch.is_alphabetic() && ch != '®';
    text.split('©')
        .skip(1)
        .any(|after| after.starts_with(is_other_sign))
}

/// The markers that a repair may leave in a word. It may if both of a pair are there, each with the
/// `Â` that Latin-1 puts before it, since taking that away adds no control to the text.
fn garbled_markers(text: &str) -> &'static [char] {
    let is_garbled = |marker: char| {
        let mut before = text.match_indices(marker).map(|(start, _)| &text[..start]);
        before.any(|before| before.ends_with('Â') || before.ends_with("A\u{302}"))
    };
    let has_pair = MARKERS
        .iter()
        .any(|pair| pair.iter().copied().all(is_garbled));
    if has_pair {
        MARKERS.as_flattened()
    } else {
        &[]
    }
}

/// Rereads a word as often as it can be. A reading on the way may have controls; the last may not.
fn best_rereading(
    word: &str,
    misreading: &Misreading,
    open_marker: &mut Option<char>,
    allowed_markers: &[char],
) -> Option<BestRereading> {
    if word.is_ascii() {
        return None;
    }
    let mut latest = reread(word, misreading, open_marker);
    if latest.sequences == 0 {
        return None;
    }
    let old_cost = cost(word) + FURTHER_SEQUENCE * (latest.sequences.min(1000) as Cost - 1);
    let is_whole = latest.is_whole;
    let is_allowed = |ch: char| {
        let may_stay = !is_whole || allowed_markers.contains(&ch);
        is_text(ch) || ch.is_ascii() || word.contains(ch) && may_stay
    };
    let mut best: Option<BestRereading> = None;
    for _ in 0..MAX_DEPTH {
        let next = reread(&latest.text, misreading, &mut None);
        let gain = old_cost - cost(&latest.text);
        let adds_no_control = latest.text.chars().all(is_allowed)
            && (is_whole || keeps_controls_apart(word, &latest.text));
        if adds_no_control && best.as_ref().is_none_or(|best| gain > best.gain) {
            best = Some(BestRereading {
                may_be_measure: may_be_measure(word, &latest.text),
                text: latest.text,
                is_whole,
                gain,
            });
        }
        if next.sequences == 0 {
            break;
        }
        latest = next;
    }
    best
}

/// `Ø½`, `Å³` and `2×£5` are sound, and read as one letter of Arabic, Lithuanian or Hebrew.
fn may_be_measure(word: &str, meant: &str) -> bool {
    let is_rarely_alone = |ch: char| matches!(ch, '\u{100}'..'\u{370}' | '\u{530}'..'\u{800}');
    let mut runs_of_letters = meant.split(|ch: char| !ch.is_alphabetic());
    word.contains(|ch| ('¢'..='¾').contains(&ch))
        && meant.chars().all(|ch| ch.is_ascii() || is_rarely_alone(ch))
        && runs_of_letters.all(|run| run.is_ascii() || run.chars().count() == 1)
}

/// Whether no `Â` was taken from before a control, which would make one of a garbled letter.
fn keeps_controls_apart(before: &str, after: &str) -> bool {
    let count = |text: &str| {
        let pairs = text.chars().zip(text.chars().skip(1));
        pairs
            .filter(|&(first, second)| first == 'Â' && second.is_control())
            .count()
    };
    count(after) >= count(before)
}

/// Reads each sequence of UTF-8 in a word once. `open_marker` is the non-sort marker that would
/// close an open pair, and so is no part of a sequence.
fn reread(word: &str, misreading: &Misreading, open_marker: &mut Option<char>) -> Rereading {
    let mut result = Rereading {
        text: String::new(),
        sequences: 0,
        is_whole: true,
    };
    let mut rest = word;
    while let Some(letter) = letters(rest).next() {
        let sequence = (letter.len() > 1).then(|| sequence_at(rest, misreading, *open_marker));
        if let Some((meant, len)) = sequence.flatten() {
            result.text.push_str(&meant);
            result.sequences += 1;
            rest = &rest[len..];
            continue;
        }
        for [begin, end] in MARKERS {
            if letter.starts_with([begin, end]) {
                *open_marker = letter.starts_with(begin).then_some(end);
            }
        }
        result.text.push_str(letter);
        result.is_whole &= letter.is_ascii();
        rest = &rest[letter.len()..];
    }
    result
}

/// What the first letters of `text` were in UTF-8, and their length.
fn sequence_at(
    text: &str,
    misreading: &Misreading,
    open_marker: Option<char>,
) -> Option<(String, usize)> {
    let mut bytes = Vec::new();
    let mut len = 0;
    for letter in letters(text).take(4) {
        let closes_pair = open_marker.is_some_and(|marker| letter.starts_with(marker));
        if closes_pair {
            return None;
        }
        misreading.unread(letter, &mut bytes)?;
        len += letter.len();
        match str::from_utf8(&bytes) {
            Ok(meant) => return (!meant.is_ascii()).then(|| (meant.into(), len)),
            Err(error) if error.error_len().is_some() => return None,
            Err(_) => {}
        }
    }
    None
}

/// MAB2 is ISO 5426 with a few more codes. Of equal readings, the last is taken.
static LEGACY_CHARSETS: [(Garbling, &Charset); 3] = [
    (Garbling::Iso5426AsLatin1, &MAB2),
    (Garbling::Iso5426AsLatin1, &ISO_5426),
    (Garbling::Marc8AsLatin1, &MARC_8),
];

/// One odd letter may be sound in a language that was not counted, as in Gaelic `frèam`.
const GAIN_OF_SINGLE_LETTER: Cost = 14 * BIT;

/// The step for MARC-8 or ISO 5426 that was read as Latin-1.
pub(super) fn propose_legacy(text: &str, history: &History) -> Option<Proposal> {
    if text.is_ascii() {
        return None;
    }
    let is_single = letters(text).filter(|letter| !letter.is_ascii()).count() == 1;
    let is_enough = |proposal: &Proposal| {
        let mut needed = history.needed_gain(proposal.garbling);
        if is_single && !history.expects(proposal.garbling) {
            needed = needed.max(GAIN_OF_SINGLE_LETTER);
        }
        proposal.gain > needed
    };
    let margin = |proposal: &Proposal| proposal.gain - history.needed_gain(proposal.garbling);
    legacy_readings(text, |_| true)
        .into_iter()
        .filter(is_enough)
        .max_by_key(margin)
}

/// The most that any legacy reading gains. Weighing is slow, so a misshapen one is passed over.
pub(super) fn best_legacy_gain(word: &str) -> Option<Cost> {
    legacy_readings(word, |meant| !is_misshapen(meant))
        .iter()
        .map(|proposal| proposal.gain)
        .max()
}

fn legacy_readings(text: &str, is_wanted: fn(&str) -> bool) -> Vec<Proposal> {
    // Only a program that knew the library charsets writes this.
    if text.contains(TREMA_JOINER) {
        return Vec::new();
    }
    let Some(bytes) = latin_1_bytes(text).filter(|bytes| !bytes.is_ascii()) else {
        return Vec::new();
    };
    let mut old_cost = None;
    let mut proposals = Vec::new();
    for &(garbling, charset) in &LEGACY_CHARSETS {
        let Some(meant) = read_cleanly(charset, &bytes) else {
            continue;
        };
        let is_known = proposals
            .iter()
            .any(|known: &Proposal| known.garbling == garbling && known.text == meant);
        if meant != text
            && !is_known
            && is_wanted(&meant)
            && count_non_text(&meant) <= count_non_text(text)
            && !has_loose_mark(&meant)
            && !has_misplaced_sign(&meant)
        {
            let gain = *old_cost.get_or_insert_with(|| cost(text)) - cost(&meant);
            proposals.push(Proposal {
                garbling,
                text: meant,
                gain,
            });
        }
    }
    proposals
}

/// Whether a mark sits on something that is no letter, as that of `é` would in `café au lait`, or
/// is half of a mark over two letters.
fn has_loose_mark(text: &str) -> bool {
    let halves = |both: [char; 2]| text.matches(both).count();
    let has_lone_half = halves(['\u{FE20}', '\u{FE22}']) != halves(['\u{FE21}', '\u{FE23}']);
    has_lone_half
        || letters(text)
            .any(|letter| letter.chars().count() > 1 && !letter.starts_with(char::is_alphabetic))
}

/// Whether a sign stands where none does. MARC-8 has these at the bytes of `Â` to `Æ`, which start
/// the remains of garbled UTF-8.
fn has_misplaced_sign(text: &str) -> bool {
    const NOTES: [&str; 8] = ["do", "ut", "re", "mi", "fa", "sol", "la", "si"];
    text.match_indices(['♯', '♭', '©', '℗', '¿', '¡'])
        .any(|(start, sign)| {
            let mut words_before = text[..start].rsplit(|ch: char| !ch.is_alphabetic());
            let word = words_before.next().unwrap_or_default().to_lowercase();
            let after = text[start + sign.len()..].trim_start();
            match sign {
                "♯" | "♭" => word.len() != 1 && !NOTES.contains(&word.as_str()),
                "©" | "℗" => {
                    !word.is_empty()
                        || !after.starts_with(|ch: char| ch.is_ascii_digit() || ch.is_uppercase())
                }
                _ => !word.is_empty(),
            }
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mended(step: fn(&str, &History) -> Option<Proposal>, text: &str) -> Option<String> {
        step(text, &History::default()).map(|proposal| proposal.text)
    }

    #[test]
    fn utf8_is_reread_as_often_as_it_was_misread() {
        // Python: "Größe".encode().decode("cp1252"), once and twice.
        assert_eq!(mended(propose_utf8, "GrÃ¶ÃŸe").unwrap(), "Größe");
        assert_eq!(mended(propose_utf8, "GrÃƒÂ¶ÃƒÅ¸e").unwrap(), "Größe");
    }

    #[test]
    fn one_garbled_word_is_mended_beside_a_sound_one() {
        assert_eq!(mended(propose_utf8, "für GrÃ¶ÃŸe").unwrap(), "für Größe");
    }

    #[test]
    fn reading_back_cleanly_is_not_enough() {
        // Z39.47 has the diaeresis at E8, where Latin-1 has `è`.
        assert_eq!(
            read_cleanly(&MARC_8, &latin_1_bytes("père").unwrap()).unwrap(),
            "pr\u{308}e"
        );
        assert_eq!(mended(propose_legacy, "père"), None);
        assert_eq!(
            mended(propose_legacy, "Bèucher fèur Mèunchen").unwrap(),
            "Bücher für München"
        );
    }
}
