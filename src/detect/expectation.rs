//! What is known of a text's charset before its bytes are looked at.

use alloc::vec::Vec;

use super::model::{BIT, COLUMNS, Cost};
use crate::{
    Charset,
    engine::hooks::{Shifts, WINDOWS_1252},
};

/// The column of `candidates.csv` for plain text, and for any kind of file that has none.
pub(crate) const TEXT: &str = "text";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Expectation {
    /// The column of `candidates.csv` for this kind of file.
    pub column: &'static str,
    /// The charset that is declared, or presumed.
    pub charset: Option<&'static Charset>,
    /// Which sets of that charset are in G0 to G3 at the start of each field.
    pub default_sets: Shifts,
    pub claim: Claim,
    /// A sign outside ASCII that the format has between the parts of a field.
    pub separator: Option<char>,
}

/// How much speaks for the expected charset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Claim {
    /// It is the likeliest of a family of code pages, and only the family is declared.
    Family(Family),
    Declared,
    /// It is declared, and is none that programs name out of habit.
    Deliberate,
    /// A sample of the whole file was found to be in it.
    Found,
}

/// The code pages of one system. A program that names only the system means its computer's page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Windows,
    Dos,
}

impl Family {
    /// Whether a program that names only the system may mean this charset.
    pub fn has(self, charset: &Charset) -> bool {
        let name = charset.name();
        let is_east_asian = ["shift_jis", "gbk", "euc-kr", "big5"].contains(&name);
        match self {
            Self::Windows => is_east_asian || name.starts_with("windows-"),
            Self::Dos => is_east_asian || name.starts_with("cp") || name == "ibm866",
        }
    }
}

/// A charset that the text may be in.
pub(super) struct Candidate {
    pub charset: &'static Charset,
    pub default_sets: Shifts,
    /// How unlikely it is before any text is read. The likeliest candidate has 0.
    pub prior: Cost,
}

impl Expectation {
    pub fn new(column: &'static str, charset: Option<&'static Charset>) -> Self {
        Self {
            column,
            charset,
            default_sets: Shifts::DEFAULT,
            claim: Claim::Declared,
            separator: None,
        }
    }

    /// The expected charset, if there is one, and then the others, the likeliest first.
    pub(super) fn candidates(&self) -> Vec<Candidate> {
        let mut others = listed(self.column);
        others.retain(|other| Some(other.charset) != self.charset);
        others.sort_by_key(|other| other.prior);
        let expected = self.charset.map(|charset| Candidate {
            charset,
            default_sets: self.default_sets,
            prior: -self.head_start(),
        });
        let mut candidates: Vec<Candidate> = expected.into_iter().chain(others).collect();
        let least = candidates.first().map_or(0, |first| first.prior);
        for candidate in &mut candidates {
            candidate.prior -= least;
        }
        candidates
    }

    fn head_start(&self) -> Cost {
        match self.claim {
            Claim::Family(_) => 0,
            Claim::Declared | Claim::Deliberate => 3 * BIT,
            Claim::Found => 12 * BIT,
        }
    }

    /// Whether the expected charset was named by default, and reads any bytes without a fault. That
    /// it can read a text then says nothing.
    pub(super) fn is_cheap_guess(&self) -> bool {
        matches!(self.claim, Claim::Family(_)) || self.charset == Some(WINDOWS_1252)
    }
}

fn listed(column: &str) -> Vec<Candidate> {
    let find = |name: &str| COLUMNS.iter().find(|column| column.name == name);
    let column = find(column).or_else(|| find(TEXT));
    let rows = column.into_iter().flat_map(|column| column.candidates);
    rows.filter_map(|row| {
        Some(Candidate {
            charset: Charset::for_label(row.label)?,
            default_sets: Shifts::DEFAULT,
            prior: Cost::from(row.bits) * BIT,
        })
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_candidate_is_a_charset() {
        for row in COLUMNS.iter().flat_map(|column| column.candidates) {
            assert!(Charset::for_label(row.label).is_some(), "{}", row.label);
        }
    }
}
