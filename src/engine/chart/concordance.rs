//! What becomes of a code in another charset, found by converting it.

use alloc::vec::Vec;

use super::row::{Row, rows};
use crate::{
    Action, Charset, Explainer, Meaning, Normalize, Options, Problem, ProblemKind, convert,
};

/// A mark cannot be converted alone, so it is tried on this letter. No mark composes with it.
const BASE: &str = "q";

/// The escape sequence that designates ASCII, in which [`BASE`] is written.
const ESCAPE_TO_ASCII: &[u8] = b"\x1B(B";

choices! {
    /// How well another charset keeps a code.
    Match {
        /// It has the same character.
        Same = "same",
        /// It has an accepted alternative, which reads back as another character.
        Alternative = "alternative",
        /// It writes the character as `&#xXXXX;`.
        Reference = "reference",
        /// It has only something similar.
        Substituted = "substituted",
        /// The character is left out.
        Omitted = "omitted",
        /// It has nothing for the character.
        Missing = "none",
    }
}

/// What a code becomes in another charset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterpart {
    result: Match,
    rows: Vec<Row>,
}

impl Counterpart {
    /// How well the code is kept.
    pub fn result(&self) -> Match {
        self.result
    }

    /// The codes that are written for it, in stored order: `é` may become a mark and a letter.
    /// There are none for [`Match::Missing`].
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }
}

/// What converting the code of `row` to the charset `to` gives, under the default rules.
pub fn counterpart(row: &Row, to: &'static Charset) -> Counterpart {
    let options = Options::new().normalize(Normalize::None);
    let (bytes, problems) = convert(row.charset(), to, &sample(row), options).unwrap_or_default();
    let result = judge(&problems);
    let mut rows = if result == Match::Missing {
        Vec::new()
    } else {
        rows_in(to, &bytes)
    };
    if row.is_mark() {
        rows.retain(|written| written.text() != BASE);
    }
    Counterpart { result, rows }
}

/// The rows of `charset` for which `other` has neither the same character nor an accepted
/// alternative. ASCII's controls and rows that are never read do not count, and a charset without
/// a chart has no rows.
pub fn unmatched(charset: &'static Charset, other: &'static Charset) -> Vec<Row> {
    let is_control = |row: &Row| row.text().starts_with(|ch: char| ch.is_ascii_control());
    let is_matched = |row: &Row| {
        matches!(
            counterpart(row, other).result,
            Match::Same | Match::Alternative
        )
    };
    let mut rows = rows(charset).unwrap_or_default();
    rows.retain(|row| row.is_read() && !is_control(row) && !is_matched(row));
    rows
}

/// The shortest input that uses the code: its escape sequence, its bytes, and a base if it needs one.
fn sample(row: &Row) -> Vec<u8> {
    let mut input = [row.escape(), row.bytes()].concat();
    if row.is_mark() || row.text().is_empty() {
        if !row.escape().is_empty() {
            input.extend(ESCAPE_TO_ASCII);
        }
        let (base, _problems) = row.charset().encode_lossy(BASE);
        input.extend_from_slice(&base);
    }
    input
}

/// The worst that the problems of one conversion tell of.
fn judge(problems: &[Problem]) -> Match {
    let any = |test: fn(&Problem) -> bool| problems.iter().any(test);
    if any(|problem| problem.action() == Action::Replaced) {
        Match::Missing
    } else if any(|problem| problem.replacement() == Some("")) {
        Match::Omitted
    } else if any(Problem::is_loss) {
        Match::Substituted
    } else if any(|problem| problem.kind() == ProblemKind::Reference) {
        Match::Reference
    } else if any(|problem| problem.kind() == ProblemKind::Alternative) {
        Match::Alternative
    } else {
        Match::Same
    }
}

/// The codes that `bytes` hold, without the escape sequences.
fn rows_in(charset: &'static Charset, bytes: &[u8]) -> Vec<Row> {
    let mut rows = Vec::new();
    Explainer::new(charset).explain(bytes, true, |_offset, bytes, meaning| match meaning {
        Meaning::Code(code) => rows.push(Row::mapped(charset, code)),
        Meaning::Text(text) => rows.push(Row::decoded(charset, bytes, text)),
        _ => {}
    });
    rows
}
