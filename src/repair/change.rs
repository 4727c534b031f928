//! What a step changed in a text, as a note for the cataloguer who reviews it.

use alloc::{boxed::Box, format};

use crate::{
    Escaped, Problem, ProblemKind,
    garbling::{Garbling, Repair},
};

/// How many characters of a text a message shows.
const MAX_SHOWN: usize = 60;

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
        let Repair {
            garbling,
            before,
            after,
        } = &self.repair;
        let detail = format!(
            "mended {} to {} ({garbling})",
            quoted(before),
            quoted(after)
        );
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
pub(super) fn irreparable(word: &str) -> Problem {
    let detail = format!(
        "{} looks garbled, but cannot be restored without a guess",
        quoted(word)
    );
    Problem::note(ProblemKind::Irreparable, 0).with_detail(detail)
}

fn quoted(text: &str) -> alloc::string::String {
    match text.char_indices().nth(MAX_SHOWN) {
        Some((end, _)) => format!("\"{}…\"", Escaped(&text[..end])),
        None => format!("\"{}\"", Escaped(text)),
    }
}
