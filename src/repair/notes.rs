//! The notes on what was mended, and on what could not be.

use alloc::{boxed::Box, format, string::String};

use super::choice::Mistake;
use crate::{
    Charset, Escaped, Problem, ProblemKind,
    garbling::{Garbling, Repair},
};

impl Repair {
    /// Which one it was, for [`Garbling::Utf8AsCodePage`] and [`Garbling::CodePageAsLatin1`].
    pub fn code_page(&self) -> Option<&'static Charset> {
        self.code_page.and_then(Charset::for_label)
    }
}

/// How many characters of a text a message shows.
const MAX_SHOWN: usize = 60;

/// The offset after so many spaces, or after the last one.
pub(crate) fn after_spaces(bytes: &[u8], space: &[u8], count: usize) -> usize {
    let units = bytes.chunks_exact(space.len()).enumerate();
    let spaces = units.filter(|(_, unit)| *unit == space).take(count);
    spaces
        .last()
        .map_or(0, |(index, _)| (index + 1) * space.len())
}

/// A repair and its place in the line.
#[derive(Clone)]
pub(crate) struct Change {
    mistake: Mistake,
    repair: Repair,
    /// How many spaces stand before it. That number holds in every charset, and after other steps.
    pub spaces_before: usize,
}

impl Change {
    /// The words in which two texts differ, and those between them.
    pub fn between(garbling: Garbling, before: &str, after: &str) -> Self {
        Self::by_mistake(garbling.into(), before, after)
    }

    pub(super) fn by_mistake(mistake: Mistake, before: &str, after: &str) -> Self {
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
            garbling: mistake.garbling,
            code_page: mistake.page.map(|page| page.charset().name()),
            before: without_end(before),
            after: without_end(after),
        };
        Self {
            mistake,
            repair,
            spaces_before,
        }
    }

    /// The note that it was made.
    pub fn made(&self) -> Problem {
        let before = quoted(&self.repair.before);
        let after = quoted(&self.repair.after);
        let detail = format!("mended {before} to {after} ({})", self.mistake);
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

/// Text that stays garbled, and its place in the line.
pub(crate) struct Remains {
    pub(super) text: String,
    pub(super) cause: Cause,
    pub(super) spaces_before: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    NeedsGuess,
    TooManyLayers,
    /// It came before this mistake was established.
    TooEarly(Mistake),
}

impl Remains {
    pub fn note(&self) -> Problem {
        let cause = match self.cause {
            Cause::NeedsGuess => "cannot be restored without a guess".into(),
            Cause::TooManyLayers => {
                "was still changing after the last round, and is left as it is".into()
            }
            Cause::TooEarly(mistake) => {
                format!("came before that was sure, and was left; --repair={mistake} mends it too")
            }
        };
        let detail = format!("{} looks garbled, but {cause}", quoted(&self.text));
        Problem::note(ProblemKind::Irreparable, 0).with_detail(detail)
    }
}

fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN) {
        Some((end, _)) => format!("\"{}…\"", Escaped(&text[..end])),
        None => format!("\"{}\"", Escaped(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_reaches_from_the_first_word_that_differs_to_the_last() {
        let change = Change::between(Garbling::Reference, "a b c d e\n", "a B c D e\n");
        assert_eq!(change.repair.before, "b c d");
        assert_eq!(change.repair.after, "B c D");
        assert_eq!(change.spaces_before, 1);
    }
}
