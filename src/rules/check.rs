//! What the ZDB does not allow in its data.

use alloc::{
    string::{String, ToString},
    vec::Vec,
};
use core::fmt;

use unicode_normalization::UnicodeNormalization;

use super::fold::letters;
use crate::{
    Action, Escaped, PICA, ProblemKind, ZDB,
    engine::cluster::{REACH, normalize::bare_letter, syntax::Url},
    tables::{PROTYPES, Use},
};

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
    kind: FindingKind,
    line: u64,
    column: u64,
    text: String,
    suggestion: Option<String>,
    is_fixed: bool,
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

    /// Whether the ZDB's table says how to mend it, so that the fixed text has the suggestion.
    pub fn is_fixed(&self) -> bool {
        self.is_fixed
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", Escaped(&self.text))?;
        if self.kind != FindingKind::ForbiddenProtype {
            self.text
                .chars()
                .try_for_each(|ch| write!(f, " U+{:04X}", u32::from(ch)))?;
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

/// Checks text in any normal form against the ZDB's rules.
///
/// Returns the text as NFC, mended where the ZDB's table says how, and all findings.
pub fn check(text: &str) -> (String, Vec<Finding>) {
    let (mut fixed, mut findings) = (String::new(), Vec::new());
    Checker::new().check(text, true, &mut fixed, |finding| findings.push(finding));
    (fixed, findings)
}

/// Does what [`check`] does, piece by piece.
#[derive(Clone, Debug, Default)]
pub struct Checker {
    held: String,
    url: Url,
    /// How many lines and columns lie behind.
    line: u64,
    column: u64,
    after_return: bool,
}

impl Checker {
    /// A checker at the start of a text.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the mended text to `fixed`, and hands each finding to `report`. The final call
    /// must say `last`; the checker is then ready for a new text.
    pub fn check(
        &mut self,
        text: &str,
        last: bool,
        fixed: &mut String,
        mut report: impl FnMut(Finding),
    ) {
        let mut held = core::mem::take(&mut self.held);
        held.push_str(text);
        // A protype or a letter's marks may go on in the next piece, but not past a line end.
        let end = if last {
            held.len()
        } else {
            held.len()
                .saturating_sub(REACH)
                .max(held.rfind(['\n', '\r']).map_or(0, |at| at + 1))
        };
        let mut at = 0;
        while let Some(letter) = letters(&held[at..]).next().filter(|_| at < end) {
            let protype = if letter == "_" && self.url != Url::Inside {
                self.protype(&held[at..], fixed, &mut report)
            } else {
                None
            };
            let len = protype.unwrap_or_else(|| {
                self.letter(letter, fixed, &mut report);
                letter.len()
            });
            letters(&held[at..at + len]).for_each(|letter| self.advance(letter));
            at += len;
        }
        if last {
            *self = Self::new();
        } else {
            self.held = held.split_off(at);
        }
    }

    fn advance(&mut self, letter: &str) {
        // By its base, so that a slash with a stray mark on it is still a slash.
        self.url = letter
            .chars()
            .next()
            .map_or(self.url, |base| self.url.after(bare_letter(base)));
        match letter {
            "\n" if self.after_return => {}
            "\n" | "\r" => (self.line, self.column) = (self.line + 1, 0),
            _ => self.column += 1,
        }
        self.after_return = letter == "\r";
    }

    fn finding(
        &self,
        kind: FindingKind,
        text: &str,
        suggestion: Option<String>,
        is_fixed: bool,
    ) -> Finding {
        Finding {
            kind,
            line: self.line + 1,
            column: self.column + 1,
            text: text.nfc().collect(),
            suggestion,
            is_fixed,
        }
    }

    /// Handles the protype that `text` starts with, and returns its length.
    fn protype(
        &self,
        text: &str,
        fixed: &mut String,
        report: &mut impl FnMut(Finding),
    ) -> Option<usize> {
        // Whole letters, so that a mark on the last one makes it no protype in any normal form.
        let found = &text[..letters(text).take(4).map(str::len).sum()];
        let composed: String = found.nfc().collect();
        let protype = PROTYPES
            .at(composed.as_bytes())
            .filter(|protype| protype.text.is_empty() || protype.protype == composed)?;
        let meant: String = protype.text.nfc().collect();
        let is_fixed = protype.zdb == Use::Mended;
        fixed.push_str(if is_fixed { &meant } else { protype.protype });
        if protype.zdb != Use::Allowed {
            let suggestion = if meant.is_empty() {
                composed.get(protype.protype.len()..).and_then(suggest)
            } else {
                suggest(&meant)
            };
            report(self.finding(
                FindingKind::ForbiddenProtype,
                &composed,
                suggestion,
                is_fixed,
            ));
        }
        Some(protype.protype.len())
    }

    fn letter(&self, letter: &str, fixed: &mut String, report: &mut impl FnMut(Finding)) {
        if letter.len() == 1 {
            return fixed.push_str(letter);
        }
        let mut parts: Vec<char> = letter.nfd().collect();
        let mut plain = String::new();
        if self.url == Url::Inside && !parts[0].is_whitespace() {
            parts.retain(|&ch| plain_in_url(ch).inspect(|&sign| plain.push(sign)).is_none());
        }
        let rest: String = parts.iter().copied().nfc().collect();
        let (before, after) = if rest.starts_with(char::is_alphabetic) {
            (plain.as_str(), "")
        } else {
            ("", plain.as_str())
        };
        if !plain.is_empty() {
            report(self.finding(
                FindingKind::MarkInUrl,
                letter,
                Some([before, &rest, after].concat()),
                true,
            ));
        }
        fixed.push_str(before);
        // A mark with no base is a loss in the encoder, but breaks no rule of the table.
        let (_, problems) = ZDB.encode_lossy(&rest);
        if problems
            .iter()
            .any(|problem| problem.kind == ProblemKind::Unmappable)
        {
            let mended = mend(&parts);
            let is_fixed = ZDB.encode(&mended).is_ok();
            let kind = if PICA.encode(&rest).is_ok() {
                FindingKind::ForbiddenCharacter
            } else {
                FindingKind::OutsideSet
            };
            report(self.finding(
                kind,
                &rest,
                if is_fixed {
                    Some(mended.clone())
                } else {
                    suggest(&rest)
                },
                is_fixed,
            ));
            fixed.push_str(if is_fixed { &mended } else { &rest });
        } else {
            fixed.push_str(&rest);
        }
        fixed.push_str(after);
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

/// Applies the substitutes that the ZDB's table states.
fn mend(parts: &[char]) -> String {
    let rule = |ch: char| {
        ZDB.substitutes
            .iter()
            .find(|rule| rule.fixes && rule.ch == ch)
    };
    parts
        .iter()
        .map(|&ch| rule(ch).map_or_else(|| ch.to_string(), |rule| rule.text.into()))
        .collect::<String>()
        .nfc()
        .collect()
}

/// What the `zdb` encoder would write, if that is better than a question mark.
fn suggest(text: &str) -> Option<String> {
    let (bytes, problems) = ZDB.encode_lossy(text);
    problems
        .iter()
        .all(|problem| problem.action != Action::Replaced)
        .then(|| ZDB.decode_lossy(&bytes).0.into_owned())
}
