//! Undoes the reading of MARC-8 or ISO 5426 as Latin-1.
//!
//! Such text is all letters, as `Mèunchen` is, and much sound text can be read back in the same
//! way. So the whole text must read back without a fault, and only its plausibility decides.

use alloc::{string::String, vec::Vec};

use super::{
    evidence::{History, Proposal, TREMA_JOINER, cost},
    misreading::{AS_LATIN_1, count_non_text, letters},
};
use crate::{
    Charset, ISO_5426, MAB2, MARC_8, Ncr, Options, Trema,
    detect::model::{BIT, Cost, is_misshapen},
    garbling::Garbling,
};

/// MAB2 is ISO 5426 with a few more codes. Of equal readings, the last is taken.
static CHARSETS: [(Garbling, &Charset); 3] = [
    (Garbling::Iso5426AsLatin1, &MAB2),
    (Garbling::Iso5426AsLatin1, &ISO_5426),
    (Garbling::Marc8AsLatin1, &MARC_8),
];

/// One odd letter may be sound in a language that was not counted, as in Gaelic `frèam`.
const GAIN_OF_SINGLE_LETTER: Cost = 14 * BIT;

pub(super) fn propose(text: &str, history: &History) -> Option<Proposal> {
    let is_single = letters(text).filter(|letter| !letter.is_ascii()).count() == 1;
    let is_enough = |proposal: &Proposal| {
        let is_unsupported = is_single && !history.expects(proposal.garbling);
        let needed = history.needed_gain(proposal.garbling);
        proposal.gain
            > if is_unsupported {
                needed.max(GAIN_OF_SINGLE_LETTER)
            } else {
                needed
            }
    };
    let margin = |proposal: &Proposal| proposal.gain - history.needed_gain(proposal.garbling);
    readings(text, |_| true)
        .into_iter()
        .filter(is_enough)
        .max_by_key(margin)
}

/// The most that any reading gains. Weighing is dear, so a misshapen one is passed over.
pub(super) fn best_gain(word: &str) -> Option<Cost> {
    readings(word, |meant| !is_misshapen(meant))
        .iter()
        .map(|proposal| proposal.gain)
        .max()
}

fn readings(text: &str, is_wanted: fn(&str) -> bool) -> Vec<Proposal> {
    // Only a program that knew the library charsets writes this.
    if text.contains(TREMA_JOINER) {
        return Vec::new();
    }
    let Some(bytes) = latin_1_bytes(text).filter(|bytes| !bytes.is_ascii()) else {
        return Vec::new();
    };
    let mut old_cost = None;
    let mut proposals = Vec::new();
    for &(garbling, charset) in &CHARSETS {
        let Some(meant) = read_without_fault(charset, &bytes) else {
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

pub(super) fn latin_1_bytes(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    let has_bytes = letters(text).all(|letter| AS_LATIN_1.unread(letter, false, &mut bytes));
    has_bytes.then_some(bytes)
}

/// `None` for anything that would get as much as a note.
pub(super) fn read_without_fault(charset: &'static Charset, bytes: &[u8]) -> Option<String> {
    let options = Options::new().strict().ncr(Ncr::Keep).trema(Trema::Never);
    let (text, notes) = charset.decode_with(bytes, options).ok()?;
    notes.is_empty().then(|| text.into())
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
