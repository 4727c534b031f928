//! What is known of a file's charsets before its bytes are looked at.

use alloc::vec::Vec;

use super::model::{BIT, COLUMNS, Cost};
use crate::{Charset, CharsetList, UTF_8, engine::hooks::Shifts};

/// The column of `candidates.csv` for plain text, and for any kind of file that has none.
pub(crate) const TEXT: &str = "text";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Expectation {
    /// The column of `candidates.csv` for this kind of file.
    pub column: &'static str,
    /// The charsets that the caller has listed, if several. No other is tried then, but UTF-8.
    pub listed: Option<CharsetList>,
    /// Set if the file names only a family, and its declared charset is the usual member.
    pub family: Option<Family>,
    /// A sign outside ASCII that the format has between the parts of a field.
    pub separator: Option<char>,
    /// A byte whose character is known from its place in the format. Only charsets that agree are tried.
    pub proven: Option<(u8, char)>,
    /// A charset that is usual in this kind of file, and in which common words are well-formed UTF-8.
    pub rival_of_utf8: Option<&'static Charset>,
}

/// What a record or a file says of its charset, or what its dialect implies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Declared {
    pub charset: &'static Charset,
    /// Which sets of that charset are in G0 to G3 at the start of each field.
    pub default_sets: Shifts,
}

impl Declared {
    pub fn new(charset: &'static Charset) -> Self {
        Self {
            charset,
            default_sets: Shifts::DEFAULT,
        }
    }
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

/// A charset that a text may be in.
pub(super) struct Candidate {
    pub charset: &'static Charset,
    pub default_sets: Shifts,
    /// How unlikely it is before any text is read. The likeliest candidate has 0.
    pub prior: Cost,
    pub is_ascii_based: bool,
}

impl Candidate {
    pub fn new(declared: Declared, prior: Cost) -> Self {
        Self {
            charset: declared.charset,
            default_sets: declared.default_sets,
            prior,
            is_ascii_based: declared.charset.is_ascii_based(),
        }
    }
}

impl Expectation {
    pub fn new(column: &'static str) -> Self {
        Self {
            column,
            listed: None,
            family: None,
            separator: None,
            proven: None,
            rival_of_utf8: None,
        }
    }

    fn agrees_with(&self, charset: &'static Charset) -> bool {
        self.proven
            .is_none_or(|(byte, ch)| charset.decode_lossy(&[byte]).0.chars().eq([ch]))
    }

    /// UTF-8 is the first of them.
    pub(super) fn candidates(&self) -> Vec<Candidate> {
        let candidate = |charset, prior| Candidate::new(Declared::new(charset), prior);
        let mut candidates: Vec<Candidate> = match self.listed {
            Some(listed) => listed.iter().map(|charset| candidate(charset, 0)).collect(),
            None => of_column(self.column)
                .filter(|(charset, _)| self.agrees_with(charset))
                .map(|(charset, prior)| candidate(charset, prior))
                .collect(),
        };
        candidates.retain(|other| other.charset != &UTF_8);
        candidates.sort_by_key(|other| other.prior);
        let least = candidates.first().map_or(0, |first| first.prior);
        for other in &mut candidates {
            other.prior -= least;
        }
        candidates.insert(0, candidate(&UTF_8, 0));
        candidates
    }
}

/// The charsets that plain text may be in, and how much less likely each is than the likeliest.
pub(crate) fn candidates_for_text() -> impl Iterator<Item = (&'static Charset, Cost)> {
    let candidates = Expectation::new(TEXT).candidates().into_iter();
    candidates.map(|candidate| (candidate.charset, candidate.prior))
}

fn of_column(name: &str) -> impl Iterator<Item = (&'static Charset, Cost)> {
    let find = |name: &str| COLUMNS.iter().find(|column| column.name == name);
    let column = find(name).or_else(|| find(TEXT));
    let rows = column.into_iter().flat_map(|column| column.candidates);
    rows.filter_map(|row| Some((Charset::for_label(row.label)?, Cost::from(row.bits) * BIT)))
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
