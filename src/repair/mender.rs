//! Takes a line through the steps until none of them changes it, and writes the notes on that.

use alloc::{borrow::Cow, boxed::Box, format, string::String, vec::Vec};

use super::{
    escapes,
    gain::{CLEAR_GAIN, Garblings, History, Proposal},
    misreading::{self, words},
    references,
};
use crate::{
    Escaped, Problem, ProblemKind,
    engine::hooks::{ESC, Url, is_delimiter},
    garbling::{Garbling, Repair},
};

/// A text that needs more rounds is left as it is, so that a second repair finds nothing new.
const MAX_ROUNDS: usize = 16;

/// Stands in for a URL while the steps work. No step adds or drops a control.
const HIDDEN: &str = "\0";

/// How many characters of a text a message shows.
const MAX_SHOWN: usize = 60;

/// The text with its garbling undone, and a note for each repair and for what is beyond repair.
///
/// Each line is weighed by itself, in the light of those before it. What needs no repair keeps
/// its normal form, and a text that needs none is borrowed. A note's offset is that of its first
/// word in `text`.
pub fn repair(text: &str) -> (Cow<'_, str>, Vec<Problem>) {
    let mut mender = Mender::new(History::default());
    let mut result = String::new();
    let mut notes = Vec::new();
    let mut line_start = 0;
    for line in text.split_inclusive(is_delimiter) {
        let mended = mender.mend_and_learn(line);
        let start = result.len();
        result.push_str(&mended.text);
        for mut note in mended.notes(line.as_bytes(), b" ") {
            note.offset += line_start as u64;
            note.text_offset += start as u64;
            notes.push(note);
        }
        line_start += line.len();
    }
    let result = if result == text {
        text.into()
    } else {
        result.into()
    };
    (result, notes)
}

/// Mends one line or subfield at a time.
#[derive(Clone, Copy)]
pub(crate) struct Mender {
    pub history: History,
    /// A character that is syntax in the container, so that no repair may add one.
    pub forbidden: Option<char>,
}

/// A line after its repairs, if it needed any.
pub(crate) struct Mended<'a> {
    pub text: Cow<'a, str>,
    pub changes: Vec<Change>,
    /// The garblings that it had beyond doubt.
    pub sure: Garblings,
    /// The first word that is garbled still, and how many spaces stand before it.
    remains: Option<(usize, String)>,
}

impl Mender {
    pub fn new(history: History) -> Self {
        Self {
            history,
            forbidden: None,
        }
    }

    /// Mends a line, and adds it to the history.
    pub fn mend_and_learn<'a>(&mut self, line: &'a str) -> Mended<'a> {
        let mended = self.mend(line);
        self.history.see_garbled(mended.sure);
        if mended.changes.is_empty() && !line.is_ascii() {
            self.history.see_sound();
        }
        mended
    }

    pub fn mend<'a>(&self, text: &'a str) -> Mended<'a> {
        let mut mended = Mended::unchanged(text);
        let mut mender = *self;
        for _ in 0..MAX_ROUNDS {
            let Some(proposal) = mender.propose_outside_urls(&mended.text) else {
                mended.remains = first_garbled_word(&mended.text);
                return mended;
            };
            mender.history.settle(proposal.garbling);
            if proposal.gain >= CLEAR_GAIN {
                mended.sure.add(proposal.garbling);
            }
            let change = Change::between(proposal.garbling, &mended.text, &proposal.text);
            mended.changes.push(change);
            mended.text = proposal.text.into();
        }
        Mended::unchanged(text)
    }

    fn propose_outside_urls(&self, text: &str) -> Option<Proposal> {
        let (masked, urls) = hide_urls(text);
        let proposal = self.propose(&masked)?;
        let mut urls = urls.into_iter();
        let parts = proposal.text.split(HIDDEN);
        let text = parts
            .flat_map(|part| [part, urls.next().unwrap_or_default()])
            .collect();
        Some(Proposal { text, ..proposal })
    }

    /// References come first, since the bytes of an escaped run may be spelled with them.
    fn propose(&self, text: &str) -> Option<Proposal> {
        let count = |text: &str| self.forbidden.map_or(0, |ch| text.matches(ch).count());
        let is_allowed = |proposal: &Proposal| count(&proposal.text) <= count(text);
        let steps: [&dyn Fn() -> Option<Proposal>; 5] = [
            &|| references::propose(text),
            &|| misreading::propose_utf8(text, &self.history),
            &|| misreading::propose_legacy(text, &self.history),
            &|| escapes::propose_with_esc(text),
            &|| escapes::propose_without_esc(text, &self.history),
        ];
        steps.iter().find_map(|step| step().filter(is_allowed))
    }
}

impl<'a> Mended<'a> {
    fn unchanged(text: &'a str) -> Self {
        Self {
            text: text.into(),
            changes: Vec::new(),
            sure: Garblings::default(),
            remains: None,
        }
    }

    pub fn has_notes(&self) -> bool {
        !self.changes.is_empty() || self.remains.is_some()
    }

    /// The notes, with their offsets in the `input` that the line was read from. `space` is a space
    /// in the charset of that input.
    pub fn notes(&self, input: &[u8], space: &[u8]) -> Vec<Problem> {
        let made = self
            .changes
            .iter()
            .map(|change| (change.spaces_before, change.made()));
        let left = self
            .remains
            .iter()
            .map(|(spaces, word)| (*spaces, irreparable(word)));
        let placed = made.chain(left).map(|(spaces, note)| Problem {
            offset: after_spaces(input, space, spaces) as u64,
            text_offset: after_spaces(self.text.as_bytes(), b" ", spaces) as u64,
            ..note
        });
        placed.collect()
    }
}

/// The offset after so many spaces, or after the last one.
pub(crate) fn after_spaces(bytes: &[u8], space: &[u8], count: usize) -> usize {
    let units = bytes.chunks_exact(space.len()).enumerate();
    let spaces = units.filter(|(_, unit)| *unit == space).take(count);
    spaces
        .last()
        .map_or(0, |(index, _)| (index + 1) * space.len())
}

/// The text with [`HIDDEN`] for each URL, and what each [`HIDDEN`] in it stands for.
fn hide_urls(text: &str) -> (String, Vec<&str>) {
    let mut masked = String::with_capacity(text.len());
    let mut hidden = Vec::new();
    for word in words(text) {
        let end = word.trim_ascii_end().len();
        let start = url_start(word).unwrap_or(end);
        masked.push_str(&word[..start]);
        hidden.extend(word[..start].matches(HIDDEN));
        if start < end {
            masked.push_str(HIDDEN);
            hidden.push(&word[start..end]);
        }
        masked.push_str(&word[end..]);
    }
    (masked, hidden)
}

/// Where the part of a URL starts that follows its `http://` or `www.`.
fn url_start(word: &str) -> Option<usize> {
    let mut state = Url::Outside;
    let (position, _) = word.char_indices().find(|&(_, ch)| {
        state = state.after(ch);
        state == Url::Inside
    })?;
    Some(position + 1)
}

/// A repair and its place in the line.
#[derive(Clone)]
pub(crate) struct Change {
    repair: Repair,
    /// How many spaces stand before it. That number holds in every charset, and after other steps.
    pub spaces_before: usize,
}

impl Change {
    /// The words in which two texts differ, and those between them.
    pub fn between(garbling: Garbling, before: &str, after: &str) -> Self {
        let pairs = before.split_inclusive(' ').zip(after.split_inclusive(' '));
        let same = pairs.take_while(|(old, new)| old == new);
        let spaces_before = same.clone().count();
        let start = same.map(|(old, _)| old.len()).sum();
        let before = before[start..].trim_end_matches(['\r', '\n']);
        let after = after[start..].trim_end_matches(['\r', '\n']);

        let pairs = before.rsplit(' ').zip(after.rsplit(' '));
        let same = pairs.take_while(|(old, new)| old == new);
        let end_len: usize = same.map(|(old, _)| old.len() + 1).sum();
        let without_end = |text: &str| text[..text.len().saturating_sub(end_len)].into();
        let repair = Repair {
            garbling,
            before: without_end(before),
            after: without_end(after),
        };
        Self {
            repair,
            spaces_before,
        }
    }

    /// The note that it was made.
    pub fn made(&self) -> Problem {
        let before = quoted(&self.repair.before);
        let after = quoted(&self.repair.after);
        let detail = format!("mended {before} to {after} ({})", self.repair.garbling);
        self.note(ProblemKind::Mended).with_detail(detail)
    }

    /// The note that it could be made.
    pub fn offered(&self) -> Problem {
        let before = quoted(&self.repair.before);
        let after = quoted(&self.repair.after);
        let detail = format!(
            "{before} looks garbled, and --repair would make it {after} (noted once a file)"
        );
        self.note(ProblemKind::Garbled).with_detail(detail)
    }

    fn note(&self, kind: ProblemKind) -> Problem {
        Problem {
            repair: Some(Box::new(self.repair.clone())),
            ..Problem::note(kind, 0)
        }
    }
}

/// The note on a word that stays garbled.
fn irreparable(word: &str) -> Problem {
    let detail = format!(
        "{} looks garbled, but cannot be restored without a guess",
        quoted(word)
    );
    Problem::note(ProblemKind::Irreparable, 0).with_detail(detail)
}

fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN) {
        Some((end, _)) => format!("\"{}…\"", Escaped(&text[..end])),
        None => format!("\"{}\"", Escaped(text)),
    }
}

/// The first word that is garbled outside a URL, and how many spaces stand before it.
fn first_garbled_word(text: &str) -> Option<(usize, String)> {
    let (index, word) = text.split(' ').enumerate().find(|(_, word)| {
        let end = url_start(word).unwrap_or(word.len());
        is_surely_garbled(&word[..end])
    })?;
    Some((index, word.trim_end().into()))
}

/// Whether a word is surely garbled still. Mostly a byte of it was dropped, or replaced by a space,
/// `?` or U+FFFD.
pub(super) fn is_surely_garbled(word: &str) -> bool {
    let has_run = word.contains("$1") && word.contains("(B") && word.contains('!');
    has_run
        || has_cut_sequence(word)
        || references::has_refused_reference(word)
        || word.contains(char::from(ESC))
}

/// Whether a word has the first byte of a sequence of UTF-8 as Latin-1 or MARC-8 shows it, in a place
/// where sound text does not.
fn has_cut_sequence(word: &str) -> bool {
    let chars = || word.chars().map(Some);
    let before = [None].into_iter().chain(chars());
    let after = chars().skip(1).chain([None]);
    before
        .zip(word.chars())
        .zip(after)
        .any(|((before, ch), after)| {
            let follows_lower_case = before.is_some_and(|ch| ch.is_ascii_lowercase());
            match (ch, after) {
                ('Â'..='Å' | '©', Some(char::REPLACEMENT_CHARACTER)) | ('â', Some('€')) => {
                    true
                }
                ('Â', Some('˜' | 'œ' | '\u{80}'..='\u{9F}')) => true,
                ('Ã', _) => follows_lower_case,
                ('Ä' | 'Å', Some('?')) => follows_lower_case,
                ('ï', Some('¿')) => true,
                _ => false,
            }
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_steps_run_until_none_proposes_anything() {
        // Python: html.unescape(text).encode("latin-1").decode()
        let mended = Mender::new(History::default()).mend("Das r&#xC3;&#xB6;mische Recht");
        assert_eq!(mended.text, "Das römische Recht");
        let garblings = mended.changes.iter().map(|change| change.repair.garbling);
        assert!(garblings.eq([Garbling::Reference, Garbling::Utf8AsLatin1]));
    }

    #[test]
    fn a_change_reaches_from_the_first_word_that_differs_to_the_last() {
        let change = Change::between(Garbling::Reference, "a b c d e\n", "a B c D e\n");
        assert_eq!(change.repair.before, "b c d");
        assert_eq!(change.repair.after, "B c D");
        assert_eq!(change.spaces_before, 1);
    }
}
