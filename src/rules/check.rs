//! Finds what the ZDB does not allow in its data, and fixes it where the ZDB says how.

use alloc::{string::String, vec::Vec};
use core::fmt;

use unicode_normalization::UnicodeNormalization;

use super::letters::letters;
use crate::{
    Action, Charset, Escaped, PICA, ProblemKind, ZDB,
    charset::installed,
    engine::cluster::{REACH, normalize::bare_letter, syntax::Url},
    tables::{Protypes, Use},
};

/// Checks text in any normal form against the ZDB's rules.
///
/// Returns the text as NFC, fixed where the ZDB's table says how, and all findings.
pub fn check(text: &str) -> (String, Vec<Finding>) {
    let mut fixed = String::new();
    let mut findings = Vec::new();
    Checker::new().check(text, true, &mut fixed, |finding| findings.push(finding));
    (fixed, findings)
}

/// Does what [`check`] does, piece by piece.
#[derive(Clone, Debug, Default)]
pub struct Checker {
    /// The end of the previous piece, which could not be checked without the next.
    unchecked: String,
    /// How much of a URL the checked text ends with.
    url: Url,
    /// How many lines are complete.
    line: u64,
    /// How many letters of the current line were checked.
    column: u64,
    /// Whether the last letter was CR, after which LF starts no further line.
    after_return: bool,
    /// The charset that the text was read from.
    source: Option<&'static Charset>,
}

/// What a finding proposes.
enum Remedy {
    /// The ZDB prescribes it, and the fixed text has it.
    Fixed(Option<String>),
    /// It is only proposed. The fixed text has the original.
    Suggested(Option<String>),
}

impl Checker {
    /// A checker at the start of a text.
    pub fn new() -> Self {
        Self::default()
    }

    /// A checker for text that was read from `source`. The ZDB has substitutes for some characters
    /// of BIS that it allows from anywhere else, such as the halves of a ligature.
    pub fn for_source(source: &'static Charset) -> Self {
        Self {
            source: Some(source),
            ..Self::default()
        }
    }

    /// Appends the fixed text to `fixed`, and hands each finding to `report`. The final call
    /// must say `last`; the checker is then ready for a new text.
    pub fn check(
        &mut self,
        text: &str,
        last: bool,
        fixed: &mut String,
        mut report: impl FnMut(Finding),
    ) {
        let mut unchecked = core::mem::take(&mut self.unchecked);
        unchecked.push_str(text);
        let end = if last {
            unchecked.len()
        } else {
            decidable_len(&unchecked)
        };
        let at = self.check_start(&unchecked, end, fixed, &mut report);
        if last {
            *self = Self {
                source: self.source,
                ..Self::default()
            };
        } else {
            self.unchecked = unchecked.split_off(at);
        }
    }

    /// Checks a whole subfield, in NFC, but not its non-sort markers and other signs of the
    /// structure. Returns the fixed text if that is another.
    #[cfg(feature = "files")]
    pub(crate) fn check_subfield(
        mut self,
        text: &str,
        is_sign: impl Fn(char) -> bool,
        mut report: impl FnMut(Finding),
    ) -> Option<String> {
        if text.is_ascii() && !text.contains('_') {
            return None;
        }
        let is_sign = |ch| crate::tables::layout::as_non_sort_marker(ch).is_some() || is_sign(ch);
        let mut fixed = String::new();
        for part in text.split_inclusive(is_sign) {
            let words = part.strip_suffix(is_sign).unwrap_or(part);
            self.check_start(words, words.len(), &mut fixed, &mut report);
            fixed.push_str(&part[words.len()..]);
            // The sign takes a column, and ends a URL.
            self.advance_past(" ");
        }
        (fixed != text).then_some(fixed)
    }

    /// Checks all that starts before `end`, and returns its length.
    fn check_start(
        &mut self,
        text: &str,
        end: usize,
        fixed: &mut String,
        report: &mut impl FnMut(Finding),
    ) -> usize {
        let mut at = 0;
        while at < end
            && let Some(len) = self.check_next(&text[at..], fixed, report)
        {
            for letter in letters(&text[at..at + len]) {
                self.advance_past(letter);
            }
            at += len;
        }
        at
    }

    /// Checks the protype or the letter that `text` starts with, and returns its length. `None` if
    /// `text` is empty.
    fn check_next(
        &self,
        text: &str,
        fixed: &mut String,
        report: &mut impl FnMut(Finding),
    ) -> Option<usize> {
        let letter = letters(text).next()?;
        if letter == "_"
            && self.url != Url::Inside
            && let Some(len) = self.check_protype(text, fixed, report)
        {
            return Some(len);
        }
        if letter.len() == 1 {
            // All of ASCII is allowed.
            fixed.push_str(letter);
        } else {
            self.check_letter(letter, fixed, report);
        }
        Some(letter.len())
    }

    /// Checks the protype that `text` starts with, and returns its length. A protype is `_` and
    /// three characters that stand for another, or a prefix such as `_1h` that raises the next.
    fn check_protype(
        &self,
        text: &str,
        fixed: &mut String,
        report: &mut impl FnMut(Finding),
    ) -> Option<usize> {
        // Whole letters, so that a mark on the last one makes it no protype in any normal form.
        let candidate_len = letters(text).take(Protypes::LEN).map(str::len).sum();
        let candidate: String = text[..candidate_len].nfc().collect();
        let entry = match installed::protypes().at(candidate.as_bytes()) {
            Some(entry) => entry,
            None => return self.check_unlisted_greek(&candidate, fixed, report),
        };
        let is_prefix = entry.text.is_empty();
        if !is_prefix && entry.protype != candidate {
            return None;
        }

        let meaning: String = entry.text.nfc().collect();
        let is_fixed = entry.zdb == Use::Mended;
        fixed.push_str(if is_fixed { &meaning } else { entry.protype });
        if entry.zdb != Use::Allowed {
            let suggestion = if is_prefix {
                let operand = candidate.get(entry.protype.len()..);
                operand.and_then(nearest_allowed)
            } else {
                nearest_allowed(&meaning)
            };
            let remedy = if is_fixed {
                Remedy::Fixed(suggestion)
            } else {
                Remedy::Suggested(suggestion)
            };
            report(self.finding(FindingKind::ForbiddenProtype, &candidate, remedy));
        }
        Some(entry.protype.len())
    }

    /// The ZDB forbids `_*63` for every letter, also where no Greek one is known for it.
    fn check_unlisted_greek(
        &self,
        candidate: &str,
        fixed: &mut String,
        report: &mut impl FnMut(Finding),
    ) -> Option<usize> {
        let [b'_', b'a'..=b'z' | b'A'..=b'Z', b'6', b'3'] = candidate.as_bytes() else {
            return None;
        };
        fixed.push_str(candidate);
        report(self.finding(
            FindingKind::ForbiddenProtype,
            candidate,
            Remedy::Suggested(None),
        ));
        Some(candidate.len())
    }

    /// Checks one letter with its marks.
    fn check_letter(&self, letter: &str, fixed: &mut String, report: &mut impl FnMut(Finding)) {
        if self.url == Url::Inside && !letter.starts_with(char::is_whitespace) {
            return self.check_in_url(letter, fixed, report);
        }
        let mut parts: Vec<char> = letter.nfd().collect();
        if let Some(substituted) = self.source.and_then(|source| for_source(&parts, source)) {
            let fix = substituted.iter().copied().nfc().collect();
            report(self.finding(
                FindingKind::ForbiddenCharacter,
                letter,
                Remedy::Fixed(Some(fix)),
            ));
            parts = substituted;
        }
        let composed: String = parts.iter().copied().nfc().collect();
        self.check_repertoire(&composed, &parts, fixed, report);
    }

    /// A tilde or an underline that makes no letter was meant as `~` or `_`. One that does, as in
    /// `ñ`, may be right, and is only reported.
    fn check_in_url(&self, letter: &str, fixed: &mut String, report: &mut impl FnMut(Finding)) {
        let loose = UrlSigns::take(letter.nfc());
        if !loose.signs.is_empty() {
            let remedy = Remedy::Fixed(Some(loose.spelled()));
            report(self.finding(FindingKind::MarkInUrl, letter, remedy));
        }
        let composed = UrlSigns::take(loose.rest.nfd());
        if !composed.signs.is_empty() {
            let remedy = Remedy::Suggested(Some(composed.spelled()));
            report(self.finding(FindingKind::MarkInUrl, &loose.rest, remedy));
        }
        self.check_repertoire(&loose.rest, &[], &mut String::new(), report);
        fixed.push_str(&loose.spelled());
    }

    /// Checks that the ZDB allows a letter, given both as NFC and as its decomposed `parts`.
    fn check_repertoire(
        &self,
        letter: &str,
        parts: &[char],
        fixed: &mut String,
        report: &mut impl FnMut(Finding),
    ) {
        // A mark with no base is a loss in the encoder too, but breaks no rule of the table.
        let (_, problems) = ZDB.in_force().encode_lossy(letter);
        if problems
            .iter()
            .all(|problem| problem.kind != ProblemKind::Unmappable)
        {
            fixed.push_str(letter);
            return;
        }
        let kind = if PICA.in_force().encode(letter).is_ok() {
            FindingKind::ForbiddenCharacter
        } else {
            FindingKind::OutsideSet
        };
        // Any other spelling would be another address.
        if self.url == Url::Inside && !letter.starts_with(char::is_whitespace) {
            fixed.push_str(letter);
            return report(self.finding(kind, letter, Remedy::Suggested(None)));
        }
        let fix = prescribed_fix(parts);
        fixed.push_str(fix.as_deref().unwrap_or(letter));
        let remedy = if fix.is_some() {
            Remedy::Fixed(fix)
        } else {
            Remedy::Suggested(nearest_allowed(letter))
        };
        report(self.finding(kind, letter, remedy));
    }

    /// Moves the line, the column and the URL state past one letter.
    fn advance_past(&mut self, letter: &str) {
        // By its base, so that a slash with a stray mark on it is still a slash.
        if let Some(base) = letter.chars().next() {
            self.url = self.url.after(bare_letter(base));
        }
        match letter {
            "\n" if self.after_return => {}
            "\n" | "\r" => {
                self.line += 1;
                self.column = 0;
            }
            _ => self.column += 1,
        }
        self.after_return = letter == "\r";
    }

    /// A finding at the current line and column.
    fn finding(&self, kind: FindingKind, text: &str, remedy: Remedy) -> Finding {
        let is_fixed = matches!(remedy, Remedy::Fixed(_));
        let (Remedy::Fixed(suggestion) | Remedy::Suggested(suggestion)) = remedy;
        Finding {
            kind,
            line: self.line + 1,
            column: self.column + 1,
            text: text.nfc().collect(),
            suggestion,
            is_fixed,
        }
    }
}

/// Up to where letters can be checked without the next piece. A protype or a letter's marks may go
/// on there, but not past a line end, and not for more than [`REACH`] bytes.
fn decidable_len(text: &str) -> usize {
    let complete_lines_len = text.rfind(['\n', '\r']).map_or(0, |at| at + 1);
    complete_lines_len.max(text.len().saturating_sub(REACH))
}

choices! {
    /// Which rule a [`Finding`] breaks.
    FindingKind {
        /// A position of PICA's table that the ZDB forbids.
        ForbiddenCharacter = "forbidden-character",
        /// A character that PICA does not have.
        OutsideSet = "outside-set",
        /// A protype that the ZDB forbids.
        ForbiddenProtype = "forbidden-protype",
        /// A combining underline or tilde in a URL, where the plain character belongs.
        MarkInUrl = "mark-in-url",
    }
}

/// A place where text breaks the ZDB's rules. It displays as what is wrong, and what to write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(super) kind: FindingKind,
    pub(super) line: u64,
    pub(super) column: u64,
    pub(super) text: String,
    pub(super) suggestion: Option<String>,
    pub(super) is_fixed: bool,
}

impl Finding {
    /// Which rule it breaks.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column, from 1. A letter with its marks is one column, whatever its normal form.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// The text in question, as NFC.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What to write instead; empty if it is to be left out.
    pub fn suggestion(&self) -> Option<&str> {
        self.suggestion.as_deref()
    }

    /// Whether the ZDB's table says how to fix it, so that the fixed text has the suggestion.
    pub fn is_fixed(&self) -> bool {
        self.is_fixed
    }
}

#[cfg(feature = "files")]
impl Finding {
    /// Makes its position that in a file, where its text starts at this line and column.
    pub(crate) fn count_from(&mut self, line: u64, column: u64) {
        if self.line == 1 {
            self.column += column - 1;
        }
        self.line += line - 1;
    }

    /// Makes its fix a suggestion.
    pub(crate) fn leave_unfixed(&mut self) {
        self.is_fixed = false;
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", Escaped(&self.text))?;
        if self.kind != FindingKind::ForbiddenProtype {
            for ch in self.text.chars() {
                write!(f, " U+{:04X}", u32::from(ch))?;
            }
        }
        f.write_str(match self.kind {
            FindingKind::ForbiddenCharacter => " is forbidden in the ZDB",
            FindingKind::OutsideSet => " is not in the PICA set",
            FindingKind::ForbiddenProtype => " is a protype that the ZDB forbids",
            FindingKind::MarkInUrl => " has a mark where a URL needs the plain character",
        })?;
        match self.suggestion() {
            Some("") => f.write_str("; leave it out"),
            Some(text) => write!(f, "; write \"{}\"", Escaped(text)),
            None => f.write_str("; reword it"),
        }
    }
}

/// The decomposed letter with the substitutes that the ZDB's table prescribes, as NFC: `Œ` gives
/// `Oe`. `None` if the result is still not allowed.
fn prescribed_fix(parts: &[char]) -> Option<String> {
    let mut substituted = String::new();
    for &ch in parts {
        let rule = ZDB
            .in_force()
            .substitutes
            .iter()
            .find(|rule| rule.fixes && rule.ch == ch);
        match rule {
            Some(rule) => substituted.push_str(rule.text),
            None => substituted.push(ch),
        }
    }
    let fix: String = substituted.nfc().collect();
    ZDB.in_force().encode(&fix).is_ok().then_some(fix)
}

/// What the `zdb` encoder would write, if that is better than a question mark.
fn nearest_allowed(text: &str) -> Option<String> {
    let (bytes, problems) = ZDB.in_force().encode_lossy(text);
    if problems
        .iter()
        .any(|problem| problem.action == Action::Replaced)
    {
        return None;
    }
    let (allowed, _) = ZDB.in_force().decode_lossy(&bytes);
    Some(allowed.into_owned())
}

/// A decomposed letter with the substitutes that the ZDB has for text from `source`, if any applies.
fn for_source(parts: &[char], source: &Charset) -> Option<Vec<char>> {
    let rules = ZDB
        .in_force()
        .substitutes
        .iter()
        .filter(|rule| rule.applies_to(source));
    let mut substituted = Vec::new();
    for &ch in parts {
        match rules.clone().find(|rule| rule.ch == ch) {
            Some(rule) => substituted.extend(rule.text.chars()),
            None => substituted.push(ch),
        }
    }
    (substituted != parts).then_some(substituted)
}

/// A letter in a URL, taken apart.
struct UrlSigns {
    /// Its tildes and underlines, as `~` and `_`.
    pub signs: String,
    /// All else, as NFC.
    pub rest: String,
}

impl UrlSigns {
    pub fn take(letter: impl Iterator<Item = char> + Clone) -> Self {
        let rest = letter.clone().filter(|&ch| plain_in_url(ch).is_none());
        Self {
            signs: letter.filter_map(plain_in_url).collect(),
            rest: rest.nfc().collect(),
        }
    }

    /// PICA stores a mark before its letter, so a tilde on `x` was meant as `~x`. One on anything
    /// else, such as a slash, stays after it.
    pub fn spelled(&self) -> String {
        if self.rest.starts_with(char::is_alphabetic) {
            [&*self.signs, &self.rest].concat()
        } else {
            [&*self.rest, &self.signs].concat()
        }
    }
}

/// The keyboard character that a mark in a URL was meant to be.
fn plain_in_url(mark: char) -> Option<char> {
    match mark {
        '\u{303}' => Some('~'),
        '\u{331}' | '\u{332}' => Some('_'),
        _ => None,
    }
}
