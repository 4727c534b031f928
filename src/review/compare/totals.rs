//! What a comparison has counted.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use core::fmt;

use super::{
    difference::{Difference, DifferenceKind, Side, noun},
    texts::Cause,
};

/// What a [`Comparison`](super::Comparison) has counted. It displays as one line about the records.
///
/// The records of a file are those that are equal, changed, unread, and only in that file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub(super) records: [u64; 2],
    pub(super) equal: u64,
    pub(super) changed: u64,
    pub(super) unread: u64,
    pub(super) alone: [u64; 2],
    pub(super) without_identifier: u64,
    /// Those of the new file that are no difference.
    pub(super) wrong_declarations: u64,
    pub(crate) are_lines: bool,
    repeats: u64,
    first_repeat: Option<u64>,
    by_kind: BTreeMap<(DifferenceKind, Option<Cause>), Total>,
}

impl Totals {
    pub(super) fn add(&mut self, difference: &Difference) {
        let (kind, cause) = (difference.kind, difference.cause);
        let total = self.by_kind.entry((kind, cause)).or_insert(Total {
            kind,
            cause,
            is_line: difference.is_line,
            count: 0,
            records: 0,
            latest: [None; 2],
        });
        total.count += 1;
        if difference.numbers != total.latest && difference.numbers != [None; 2] {
            total.records += 1;
            total.latest = difference.numbers;
        }
    }

    pub(super) fn add_repeat(&mut self, number: u64) {
        self.repeats += 1;
        self.first_repeat = Some(self.first_repeat.map_or(number, |first| first.min(number)));
    }

    /// How many records one file has. In text and XML without records, lines count.
    pub fn records(&self, side: Side) -> u64 {
        self.records[side.index()]
    }

    /// How many pairs of records have no difference.
    pub fn records_equal(&self) -> u64 {
        self.equal
    }

    /// How many pairs have some.
    pub fn records_changed(&self) -> u64 {
        self.changed
    }

    /// How many pairs were not compared, since one of the two is too damaged.
    pub fn records_unread(&self) -> u64 {
        self.unread
    }

    /// How many records only the old file has.
    pub fn records_missing(&self) -> u64 {
        self.alone[Side::Old.index()]
    }

    /// How many only the new file has.
    pub fn records_added(&self) -> u64 {
        self.alone[Side::New.index()]
    }

    /// How many old records lack the identifier that their format has a place for.
    pub fn records_without_identifier(&self) -> u64 {
        self.without_identifier
    }

    /// How many old records have the identifier of an earlier one. It is 0 until the end.
    pub fn repeated_identifiers(&self) -> u64 {
        self.repeats
    }

    /// How many differences there are.
    pub fn differences(&self) -> u64 {
        self.by_kind().map(Total::count).sum()
    }

    /// The same for each kind and cause that occurs.
    pub fn by_kind(&self) -> impl ExactSizeIterator<Item = &Total> {
        self.by_kind.values()
    }

    /// Sentences about records that their identifiers could not pair, and about wrong declarations. Those are no differences.
    pub fn notes(&self) -> Vec<String> {
        let have = |count: u64| match count {
            1 => "1 old record has".into(),
            _ => format!("{count} old records have"),
        };
        let mut notes = Vec::new();
        if let Some(first) = self.first_repeat {
            notes.push(format!(
                "{} a repeated identifier, from record {first} on; such records are paired in the order of the files",
                have(self.repeats)
            ));
        }
        if self.without_identifier > 0 {
            notes.push(format!(
                "{} no identifier; such records are paired by their text, or else by position",
                have(self.without_identifier)
            ));
        }
        if self.wrong_declarations > 0 {
            notes.push(format!(
                "wrong declarations of the charset in the new file: {}; other programs may misread it",
                self.wrong_declarations
            ));
        }
        notes
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [old, new] = self.records;
        let [missing, added] = self.alone;
        let Self { equal, changed, .. } = self;
        write!(
            f,
            "{}s: {old} old, {new} new; {equal} equal, {changed} changed, ",
            noun(self.are_lines)
        )?;
        if self.unread > 0 {
            write!(f, "{} unread, ", self.unread)?;
        }
        write!(f, "{missing} missing, {added} added")
    }
}

/// The differences of one kind and cause. It displays as in `accents dropped: 12, in 9 records`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Total {
    kind: DifferenceKind,
    cause: Option<Cause>,
    is_line: bool,
    count: u64,
    records: u64,
    /// The record of the latest. The differences of a record come one after another.
    latest: [Option<u64>; 2],
}

impl Total {
    /// What they are about.
    pub fn kind(&self) -> DifferenceKind {
        self.kind
    }

    /// What has happened to their texts.
    pub fn cause(&self) -> Option<Cause> {
        self.cause
    }

    /// The words for their cause, or else for their kind.
    pub fn words(&self) -> String {
        self.kind.words_with(self.cause, self.is_line)
    }

    /// How many there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// In how many records.
    pub fn records(&self) -> u64 {
        self.records
    }
}

impl fmt::Display for Total {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.words(), self.count)?;
        match (self.kind, self.records) {
            (DifferenceKind::MissingRecord | DifferenceKind::AddedRecord, _) | (_, 0) => Ok(()),
            (_, 1) => write!(f, ", in 1 {}", noun(self.is_line)),
            (_, records) => write!(f, ", in {records} {}s", noun(self.is_line)),
        }
    }
}
