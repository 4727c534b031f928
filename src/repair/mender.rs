//! Takes a line through the steps until none of them changes it.
//!
//! No repair yields an unassigned code point. None puts a symbol or a second script between two
//! letters, unless a reference or an escape spells that out. A pair of non-sort markers that is in the
//! text already loses the `Â` before each, though no step may add a control.

use alloc::{borrow::Cow, string::String, vec::Vec};

use super::{
    choice::Garblings,
    escapes,
    gain::{CLEAR_GAIN, Proposal},
    history::{Column, Findings, History, Outlook},
    letters::{self, Outcome, Reading},
    notes::{Cause, Change, Remains, after_spaces},
    references, remnants,
    text::{Forbidden, SIGNS, WithoutUrls, words},
    utf8,
};
use crate::{
    Problem,
    engine::hooks::{ESC, is_delimiter},
    garbling::Garbling,
};

/// A text that needs more rounds is left as it is, so that a second repair finds nothing new.
const MAX_ROUNDS: usize = 16;

/// The text with its garbling undone, and a note for each repair and for what is beyond repair.
///
/// Each line is weighed by itself, in the light of those before it. What needs no repair keeps
/// its normal form, and a text that needs none is borrowed. A note's offset is that of its first
/// word in `text`.
pub fn repair(text: &str) -> (Cow<'_, str>, Vec<Problem>) {
    Mender::new(Limits::default()).mend_lines(text)
}

/// Like [`repair`], but undoes only these garblings, and does so on less evidence.
pub fn repair_only(text: &str, garblings: Garblings) -> (Cow<'_, str>, Vec<Problem>) {
    let limits = Limits {
        named: Some(garblings),
        ..Limits::default()
    };
    Mender::new(limits).mend_lines(text)
}

/// What the caller and the file allow a repair to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Limits {
    pub named: Option<Garblings>,
    pub forbidden: Forbidden,
    /// Whether a line may be a row of a table, whose cells say nothing of each other.
    pub has_cells: bool,
}

impl Limits {
    pub fn allows(&self, garbling: Garbling) -> bool {
        self.named.is_none_or(|named| named.has(garbling.into()))
    }
}

/// Mends one line or subfield at a time.
pub(crate) struct Mender {
    pub history: History,
    pub limits: Limits,
}

/// A line after its repairs, if it needed any.
pub(crate) struct Mended<'a> {
    pub text: Cow<'a, str>,
    pub changes: Vec<Change>,
    pub findings: Findings,
    remains: Vec<Remains>,
}

impl Mender {
    pub fn new(limits: Limits) -> Self {
        Self {
            history: History::default(),
            limits,
        }
    }

    /// Mends each line of a text in turn, and returns it with the notes.
    pub(super) fn mend_lines<'a>(&mut self, text: &'a str) -> (Cow<'a, str>, Vec<Problem>) {
        let mut result = String::new();
        let mut notes = Vec::new();
        let mut line_start = 0;
        for line in text.split_inclusive(is_delimiter) {
            let mended = self.mend_and_learn(line);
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

    /// Mends a line, and adds it to the history.
    pub fn mend_and_learn<'a>(&mut self, line: &'a str) -> Mended<'a> {
        let mut mended = self.mend(line);
        if let Some(established) = self.history.hear(&mended.findings) {
            mended = self.mend(line);
            mended.remains.extend(established.left);
        }
        self.history.see_garbled(&mended.findings);
        if mended.changes.is_empty() && mended.findings.is_empty() && !line.is_ascii() {
            self.history.see_sound();
        }
        mended
    }

    pub fn mend<'a>(&self, line: &'a str) -> Mended<'a> {
        let first_len = self.cell_len(line);
        let mut mended = self.mend_cell(&line[..first_len], 0);
        let mut start = first_len;
        let mut spaces_before = count_spaces(&line[..start]);
        let mut column: Column = 0;
        while start < line.len() {
            let end = start + self.cell_len(&line[start..]);
            let cell = &line[start..end];
            column = column.saturating_add(1);
            let mended_cell = self.mend_cell(cell, column);
            match (&mended.text, &mended_cell.text) {
                (Cow::Borrowed(_), Cow::Borrowed(_)) => mended.text = line[..end].into(),
                (_, text) => mended.text.to_mut().push_str(text),
            }
            mended.take_notes(mended_cell, spaces_before);
            spaces_before += count_spaces(cell);
            start = end;
        }
        mended
    }

    /// A cell ends with a tab, or with a quote beside a comma or semicolon. A run in another set of
    /// MARC-8 may have those bytes too.
    fn cell_len(&self, line: &str) -> usize {
        let bytes = line.as_bytes();
        let mut position = 0;
        while self.limits.has_cells && position < bytes.len() {
            position += match &bytes[position..] {
                [b'\t', ..] => return position + 1,
                [b'"' | b'\'', b',' | b';', b'"' | b'\'', ..] => return position + 3,
                [b'"' | b'\'', b',' | b';', ..] | [b',' | b';', b'"' | b'\'', ..] => {
                    return position + 2;
                }
                rest @ [ESC | b'$' | b'(', ..] => escapes::closed_run_len(rest).unwrap_or(1),
                _ => 1,
            };
        }
        line.len()
    }

    fn mend_cell<'a>(&self, cell: &'a str, column: Column) -> Mended<'a> {
        let mut mended = Mended::unchanged(cell);
        if cell.is_ascii() && !cell.bytes().any(|byte| SIGNS.contains(&byte)) {
            return mended;
        }
        let mut outlook = Outlook {
            history: &self.history,
            column,
            named: self.limits.named.as_ref(),
            undone: Vec::new(),
            has_remnants: false,
        };
        let mut odd_word = None;
        for _ in 0..MAX_ROUNDS {
            let masked = WithoutUrls::new(&mended.text);
            let proposal = match self.propose(&masked.text, &mut outlook) {
                Outcome::Proposal(proposal, reading) => {
                    if let Reading::LeavesOddWord(number) = reading {
                        odd_word.get_or_insert(number);
                    }
                    proposal
                }
                outcome => {
                    let remains = first_garbled_word(cell, &masked.text, odd_word, &outlook);
                    mended.remains.extend(remains);
                    if let Outcome::Petitions(petitions) = outcome {
                        let placed = petitions.into_iter().map(|petition| (petition, column));
                        mended.findings.petitions.extend(placed);
                    }
                    return mended;
                }
            };
            let Proposal {
                mistake,
                text,
                gain,
            } = proposal;
            outlook.undone.push(mistake);
            if gain >= CLEAR_GAIN || mistake.needs_witnesses() {
                mended.findings.sure.push((mistake, column));
            }
            let text = masked.restore(text);
            mended
                .changes
                .push(Change::by_mistake(mistake, &mended.text, &text));
            mended.text = text.into();
        }
        let mut left = Mended::unchanged(cell);
        left.remains.push(Remains {
            text: cell.trim_ascii_end().into(),
            cause: Cause::TooManyLayers,
            spaces_before: 0,
        });
        left
    }

    /// References come first, since the bytes of an escaped run may be spelled with them. The step
    /// that is easiest to get wrong comes last, when all else that looks odd is gone.
    fn propose(&self, text: &str, outlook: &mut Outlook<'_>) -> Outcome {
        let is_allowed = |proposal: &Proposal| self.is_allowed(text, proposal, outlook);
        let taken = |proposal| Outcome::Proposal(proposal, Reading::Plausible);
        if let Some(proposal) = references::propose(text, self.limits.forbidden).filter(is_allowed)
        {
            return taken(proposal);
        }
        // Text in another script has sequences of UTF-8 by chance once it is read as Latin-1.
        let mut by_letters = outlook
            .expects_letters()
            .then(|| self.propose_by_letters(text, outlook));
        let is_settled =
            |outcome: &mut Outcome| outcome.is_convincing() && !text.contains(char::from(ESC));
        if let Some(outcome) = by_letters.take_if(is_settled) {
            return outcome;
        }
        if let Some(read) = utf8::propose(text, outlook).filter(|read| is_allowed(&read.proposal)) {
            let is_expected = outlook.expects(read.proposal.mistake);
            let is_sure = read.is_whole || is_expected && read.has_remnants;
            let own = taken(read.proposal);
            let rival =
                by_letters.or_else(|| (!is_sure).then(|| self.propose_by_letters(text, outlook)));
            if let Some(rival) = rival.filter(|rival| rival.rank(outlook) > own.rank(outlook)) {
                return rival;
            }
            outlook.has_remnants |= read.has_remnants;
            return own;
        }
        let with_esc = escapes::propose_with_esc(text).filter(is_allowed);
        let without_esc = || escapes::propose_without_esc(text, outlook).filter(is_allowed);
        match with_esc.or_else(without_esc) {
            Some(proposal) => taken(proposal),
            None => by_letters.unwrap_or_else(|| self.propose_by_letters(text, outlook)),
        }
    }

    fn propose_by_letters(&self, text: &str, outlook: &Outlook<'_>) -> Outcome {
        match letters::propose(text, outlook) {
            Outcome::Proposal(proposal, _) if !self.is_allowed(text, &proposal, outlook) => {
                Outcome::Nothing
            }
            outcome => outcome,
        }
    }

    fn is_allowed(&self, text: &str, proposal: &Proposal, outlook: &Outlook<'_>) -> bool {
        outlook.allows(proposal.mistake) && !self.limits.forbidden.is_added(text, &proposal.text)
    }
}

fn count_spaces(text: &str) -> usize {
    memchr::memchr_iter(b' ', text.as_bytes()).count()
}

impl<'a> Mended<'a> {
    fn unchanged(text: &'a str) -> Self {
        Self {
            text: text.into(),
            changes: Vec::new(),
            findings: Findings::default(),
            remains: Vec::new(),
        }
    }

    /// Takes in all but the text of a further cell.
    fn take_notes(&mut self, mut cell: Mended<'_>, spaces_before: usize) {
        for mut change in cell.changes {
            change.spaces_before += spaces_before;
            self.changes.push(change);
        }
        for mut remains in cell.remains {
            remains.spaces_before += spaces_before;
            self.remains.push(remains);
        }
        self.findings.append(&mut cell.findings);
    }

    pub fn has_notes(&self) -> bool {
        !self.changes.is_empty() || !self.remains.is_empty()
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
            .map(|remains| (remains.spaces_before, remains.note()));
        let mut notes: Vec<(usize, Problem)> = made.chain(left).collect();
        notes.sort_by_key(|(spaces, _)| *spaces);

        // Each note goes on from the one before, so that a line of many cells takes linear time.
        let mut passed_count = 0;
        let mut offset = 0;
        let mut text_offset = 0;
        let placed = notes.into_iter().map(|(spaces, note)| {
            let count = spaces - passed_count;
            passed_count = spaces;
            offset += after_spaces(&input[offset..], space, count);
            text_offset += after_spaces(&self.text.as_bytes()[text_offset..], b" ", count);
            Problem {
                offset: offset as u64,
                text_offset: text_offset as u64,
                ..note
            }
        });
        placed.collect()
    }
}

/// The first word that is garbled still. `odd_word` is the number of one that a step had to leave.
fn first_garbled_word(
    original: &str,
    mended: &str,
    odd_word: Option<usize>,
    outlook: &Outlook<'_>,
) -> Option<Remains> {
    let mut undone = outlook.undone.iter();
    let is_explained = undone.next().is_some_and(|first| !first.is_utf8_as_page());
    let original = WithoutUrls::new(if is_explained { "" } else { original });
    let mut originals = words(&original.text);
    let mut spaces_before = 0;
    for (number, word) in words(mended).enumerate() {
        let original = originals.next().filter(|word| !word.is_ascii());
        if odd_word == Some(number)
            || is_surely_garbled(word)
            || utf8::was_left(word, outlook)
            || original.is_some_and(|original| utf8::has_lost_byte(original, outlook))
        {
            return Some(Remains {
                text: word.trim_ascii_end().into(),
                cause: Cause::NeedsGuess,
                spaces_before,
            });
        }
        spaces_before += usize::from(word.contains(' '));
    }
    None
}

/// Whether the form of a word shows that it is garbled still.
pub(super) fn is_surely_garbled(word: &str) -> bool {
    let has_sign = word.bytes().any(|byte| SIGNS.contains(&byte));
    let has_run = || word.contains("$1") && word.contains("(B") && word.contains('!');
    let has_syntax = || has_run() || references::has_refused_reference(word) || has_escape(word);
    has_sign && has_syntax() || !word.is_ascii() && remnants::has_cut_sequence(word)
}

/// `ESC [` starts the codes of a terminal, such as colours, and no set of a library charset.
fn has_escape(word: &str) -> bool {
    let mut after_escapes = word.split(char::from(ESC)).skip(1);
    after_escapes.any(|after| !after.starts_with('['))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_steps_run_until_none_proposes_anything() {
        // Python: html.unescape(text).encode("latin-1").decode()
        let (text, notes) = repair("Das r&#xC3;&#xB6;mische Recht");
        assert_eq!(text, "Das römische Recht");
        let garblings = notes.iter().map(|note| note.repair().unwrap().garbling());
        assert!(garblings.eq([Garbling::Reference, Garbling::Utf8AsLatin1]));
    }
}
