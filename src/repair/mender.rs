//! Takes one line or subfield through the steps, until none of them changes it.

use alloc::{borrow::Cow, string::String, vec::Vec};

use super::{
    change::{self, Change},
    escapes,
    evidence::{CLEAR_GAIN, Garblings, History, Proposal},
    legacy, misreading, references, remains, utf8,
};
use crate::{Problem, engine::hooks::Url};

/// A text that needs more rounds is left as it is, so that a second repair finds nothing new.
const MAX_ROUNDS: usize = 16;

/// Stands in for a URL while the steps work. No step adds or drops a control.
const HIDDEN: &str = "\0";

#[derive(Clone, Copy)]
pub(crate) struct Mender {
    pub history: History,
    /// A character that is syntax in the container, so that no repair may add one.
    pub forbidden: Option<char>,
}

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

    /// Mends a line, and takes it as evidence for the next.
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
                mended.find_remains();
                return mended;
            };
            mender.history.settle(proposal.garbling);
            if proposal.gain >= CLEAR_GAIN {
                mended.sure.add(proposal.garbling);
            }
            mended.changes.push(Change::between(
                proposal.garbling,
                &mended.text,
                &proposal.text,
            ));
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
        let beyond_ascii = || Some(text).filter(|text| !text.is_ascii());
        let steps: [&dyn Fn() -> Option<Proposal>; 5] = [
            &|| references::propose(text),
            &|| utf8::propose(beyond_ascii()?, &self.history),
            &|| legacy::propose(beyond_ascii()?, &self.history),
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

    fn find_remains(&mut self) {
        let mut words = self.text.split(' ').enumerate();
        let found = words
            .find(|(_, word)| remains::is_garbled(&word[..url_start(word).unwrap_or(word.len())]));
        self.remains = found.map(|(index, word)| (index, word.trim_end().into()));
    }

    pub fn has_notes(&self) -> bool {
        !self.changes.is_empty() || self.remains.is_some()
    }

    /// Its notes, with their offsets in the `input` that it was read from, whose space is `space`.
    pub fn notes(&self, input: &[u8], space: &[u8]) -> Vec<Problem> {
        let made = self
            .changes
            .iter()
            .map(|change| (change.spaces_before, change.made()));
        let left = self
            .remains
            .iter()
            .map(|(spaces, word)| (*spaces, change::irreparable(word)));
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
    for word in misreading::words(text) {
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
