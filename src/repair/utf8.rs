//! Undoes the reading of UTF-8 as Latin-1, MARC-8 or ISO 5426.

use alloc::{string::String, vec::Vec};
use std::sync::LazyLock;

use super::{
    evidence::{History, Proposal, cost},
    misreading::{AS_ISO_5426, AS_LATIN_1, AS_MARC_8, Misreading, is_text, letters, words},
};
use crate::{
    detect::model::{BIT, Cost},
    garbling::Garbling,
};

static MISREADINGS: [(Garbling, &LazyLock<Misreading>); 3] = [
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
struct Reread {
    text: String,
    sequences: usize,
    /// Whether all that it had outside ASCII was such sequences.
    is_whole: bool,
}

/// The most plausible reading of a word, if it has another.
struct Candidate {
    reread: Reread,
    gain: Cost,
    may_be_measure: bool,
}

pub(super) fn propose(text: &str, history: &History) -> Option<Proposal> {
    let proposals = MISREADINGS
        .iter()
        .filter_map(|&(garbling, misreading)| propose_for(text, garbling, misreading, history));
    proposals.max_by_key(|proposal| proposal.gain)
}

/// Whether a word has anything that looks like a sequence of UTF-8.
pub(super) fn has_sequence(word: &str) -> bool {
    // Every sequence shows as two characters outside ASCII, or as a mark on a sign.
    let mut beyond_ascii = word.chars().filter(|ch| !ch.is_ascii());
    if beyond_ascii.nth(1).is_none() && !word.contains(['$', '#']) {
        return false;
    }
    MISREADINGS
        .iter()
        .any(|(_, misreading)| reread(word, misreading, &mut None).sequences > 0)
}

fn propose_for(
    text: &str,
    garbling: Garbling,
    misreading: &Misreading,
    history: &History,
) -> Option<Proposal> {
    let needed = history.needed_gain(garbling);
    let credit = if history.expects(garbling) || has_misplaced_copyright(text) {
        FURTHER_SEQUENCE
    } else {
        0
    };
    let has_garbled_pair = has_garbled_markers(text);
    let mut open_marker = None;
    let mut weighed = Vec::new();
    for word in words(text) {
        weighed.push((
            word,
            candidate(word, misreading, &mut open_marker, has_garbled_pair),
        ));
    }
    // A measure is mended along with garbled words, and never speaks for a repair itself.
    let candidates = || {
        let all = weighed
            .iter()
            .filter_map(|(_, candidate)| candidate.as_ref());
        all.filter(|candidate| !candidate.may_be_measure)
    };
    let best = candidates().map(|candidate| candidate.gain).max()?;
    let total = candidates()
        .map(|candidate| candidate.gain.saturating_add(FURTHER_SEQUENCE))
        .fold(-FURTHER_SEQUENCE, Cost::saturating_add);

    let is_whole = |(word, candidate): &(&str, Option<Candidate>)| {
        candidate
            .as_ref()
            .map_or(word.is_ascii(), |candidate| candidate.reread.is_whole)
    };
    let (least, gain) = if weighed.iter().all(is_whole) && total.saturating_add(credit) >= needed {
        (Cost::MIN, total)
    } else if best >= needed.max(GAIN_BESIDE_GARBLED) {
        (GAIN_BESIDE_GARBLED, best)
    } else {
        return None;
    };
    let chosen = weighed.iter().map(|(word, candidate)| match candidate {
        Some(candidate)
            if candidate.gain >= least && (least == Cost::MIN || !candidate.may_be_measure) =>
        {
            candidate.reread.text.as_str()
        }
        _ => word,
    });
    Some(Proposal {
        garbling,
        text: chosen.collect(),
        gain,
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

/// Whether both markers of a pair are there, each with the `Â` that Latin-1 puts before it.
/// Taking that away adds no control to the text.
fn has_garbled_markers(text: &str) -> bool {
    let is_garbled = |marker: char| {
        let mut before = text.match_indices(marker).map(|(start, _)| &text[..start]);
        before.any(|before| before.ends_with('Â') || before.ends_with("A\u{302}"))
    };
    MARKERS
        .iter()
        .any(|pair| pair.iter().copied().all(is_garbled))
}

/// Rereads a word as often as it can be. A reading on the way may have controls; the last may not.
fn candidate(
    word: &str,
    misreading: &Misreading,
    open_marker: &mut Option<char>,
    allows_markers: bool,
) -> Option<Candidate> {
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
        let is_marker = MARKERS.as_flattened().contains(&ch);
        is_text(ch)
            || ch.is_ascii()
            || word.contains(ch) && (!is_whole || is_marker && allows_markers)
    };
    let mut best: Option<Candidate> = None;
    for _ in 0..MAX_DEPTH {
        let next = reread(&latest.text, misreading, &mut None);
        let gain = old_cost - cost(&latest.text);
        let adds_no_control = latest.text.chars().all(is_allowed)
            && (is_whole || keeps_controls_apart(word, &latest.text));
        if adds_no_control && best.as_ref().is_none_or(|best| gain > best.gain) {
            best = Some(Candidate {
                may_be_measure: may_be_measure(word, &latest.text),
                reread: Reread { is_whole, ..latest },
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

/// `open_marker` is the non-sort marker that would close an open pair. That is no part of a sequence.
fn reread(word: &str, misreading: &Misreading, open_marker: &mut Option<char>) -> Reread {
    let mut result = Reread {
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
        if closes_pair || !misreading.unread(letter, len > 0, &mut bytes) {
            return None;
        }
        len += letter.len();
        match str::from_utf8(&bytes) {
            Ok(meant) => return (!meant.is_ascii()).then(|| (meant.into(), len)),
            Err(error) if error.error_len().is_some() => return None,
            Err(_) => {}
        }
    }
    None
}
