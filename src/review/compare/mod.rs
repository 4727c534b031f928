//! Holds a conversion against its source.
//!
//! `pairs` finds each record's partner, with the help of `spool` and `nameless`. `fields` lists what differs
//! in a pair: it asks `align` which field or subfield has become which, and `texts` whether and why their
//! texts differ.

mod align;
mod difference;
mod fields;
mod nameless;
mod pairs;
mod spool;
mod step;
mod texts;
mod totals;

use alloc::collections::VecDeque;
use core::fmt;
use std::io::{self, Read, Seek, Write};

use crate::{
    Problem, ProblemKind, UTF_8,
    records::{Error, Event, Summary, ledger::Record, reading::Records},
};
pub use difference::{Difference, DifferenceKind, Side};
use pairs::Pairs;
use spool::{Buckets, Entry, Spool};
use step::Step;
pub use texts::Cause;
pub use totals::{Total, Totals};

/// The [`Difference`]s between a file and its conversion, whatever their charsets and syntaxes. An
/// error is the last item. If there is no item, the conversion is faithful.
///
/// ```
/// use bibcodec::{UTF_8, records::Conversion, review::{Cause, Comparison, Side}};
///
/// let old = "=LDR  00000nam  2200000 a 4500\n=001  r1\n=245  00$aCaf{acute}e\n";
/// let new = r#"{"leader":"00000nam a2200000 a 4500","fields":[{"001":"r1"},
///     {"245":{"ind1":"0","ind2":"0","subfields":[{"a":"Cafe"}]}}]}"#;
/// let reading = Conversion::new(&UTF_8);
/// let (old, new) = (reading.records(old.as_bytes())?, reading.records(new.as_bytes())?);
/// let mut comparison = Comparison::new(old, new, std::io::Cursor::new(Vec::new()));
///
/// let difference = comparison.next().unwrap()?;
/// assert_eq!((difference.tag(), difference.cause()), (Some("245"), Some(Cause::AccentsDropped)));
/// assert_eq!(difference.text(Side::Old), Some("Café"));
/// assert!(comparison.next().is_none());
/// assert_eq!(comparison.totals().records_changed(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Records are paired by their identifiers. Those that share one are paired in the order of their files.
/// Those without one, and lines, are paired by their text, or else by position.
pub struct Comparison<'a> {
    files: [Records<'a>; 2],
    has_ended: [bool; 2],
    /// How many losses in reading each file have become differences.
    listed_losses: [u64; 2],
    pairs: Pairs<'a>,
    /// The identifiers of the old file, each with the number of its record.
    identifiers: Buckets,
    found: VecDeque<Difference>,
    error: Option<CompareError>,
    is_over: bool,
    totals: Totals,
}

impl<'a> Comparison<'a> {
    /// Each file is read once, so either may be a pipe.
    ///
    /// What does not fit in a few MiB goes to `scratch`, which is overwritten from its start: 24 bytes for
    /// each old record, and all of a record that must wait for its partner. With a temporary file,
    /// memory is flat for files of any size and in any order.
    pub fn new(old: Records<'a>, new: Records<'a>, scratch: impl Read + Write + Seek + 'a) -> Self {
        Self {
            files: [old, new],
            has_ended: [false; 2],
            listed_losses: [0; 2],
            pairs: Pairs::new(Spool::new(scratch)),
            identifiers: Buckets::new(),
            found: VecDeque::new(),
            error: None,
            is_over: false,
            totals: Totals::default(),
        }
    }

    /// The counts so far.
    pub fn totals(&self) -> &Totals {
        &self.totals
    }

    /// What one file has shown so far, such as its format and charsets.
    pub fn summary(&self, side: Side) -> &Summary {
        self.files[side.index()].summary()
    }

    fn step(&mut self) -> Result<(), CompareError> {
        self.read_on(Side::Old)?;
        self.read_on(Side::New)?;
        match self.pairs.step().map_err(CompareError::Scratch)? {
            Step::Equal => self.totals.equal += 1,
            Step::Pair(old, new) => self.compare(&old, &new),
            Step::Alone(side, record) => self.add_alone(side, &record),
            Step::Nothing => {}
            Step::End => {
                self.is_over = true;
                self.count_repeats().map_err(CompareError::Scratch)?;
            }
        }
        Ok(())
    }

    /// Reads the next record of a file, if the latest has been dealt with.
    fn read_on(&mut self, side: Side) -> Result<(), CompareError> {
        let index = side.index();
        if self.pairs.heads[index].is_some() || self.has_ended[index] {
            return Ok(());
        }
        let file = &mut self.files[index];
        let next = file.next().transpose();
        let mut list = |record: Option<&Record>, event: Event<'_>| {
            if event.problem().is_loss() {
                self.listed_losses[index] += 1;
                self.found.push_back(unread(side, record, &event));
            } else if side == Side::New && shows_unconverted_text(event.problem()) {
                self.found.push_back(Difference {
                    kind: DifferenceKind::NotConverted,
                    ..unread(side, record, &event)
                });
            } else if side == Side::New && event.problem().kind() == ProblemKind::WrongDeclaration {
                self.totals.wrong_declarations += 1;
            }
        };
        let Ok(Some(record)) = next else {
            self.has_ended[index] = true;
            file.problems().for_each(|event| list(None, event));
            // A reader keeps only so many problems, but it counts all.
            if file.summary().losses() > self.listed_losses[index] {
                self.found.push_back(unread_somewhere(side, None));
            }
            return next
                .map(drop)
                .map_err(|error| CompareError::Read(side, error));
        };
        record
            .problems()
            .for_each(|event| list(Some(&record), event));

        self.totals.records[index] += 1;
        if side == Side::Old || self.totals.records[Side::Old.index()] == 0 {
            self.totals.are_lines = difference::is_line(&record);
        }
        if side == Side::Old && record.identifier().is_some() {
            let entry = Entry {
                hash: pairs::hash_of(&record),
                value: record.number(),
                len: 0,
            };
            let pushed = self.identifiers.push(entry, &mut self.pairs.spool);
            pushed.map_err(CompareError::Scratch)?;
        } else if side == Side::Old && fields::should_have_identifier(&record) {
            self.totals.without_identifier += 1;
        }
        self.pairs.heads[index] = Some(record);
        Ok(())
    }

    fn compare(&mut self, old: &Record, new: &Record) {
        // The loss has been reported, and the legible parts would only add false differences.
        if old.is_rejected() || new.is_rejected() {
            self.totals.unread += 1;
            return;
        }
        let differences = fields::differences(old, new);
        if differences.is_empty() {
            self.totals.equal += 1;
        } else {
            self.totals.changed += 1;
        }
        self.found.extend(differences);
    }

    fn add_alone(&mut self, side: Side, record: &Record) {
        let kind = match side {
            Side::Old => DifferenceKind::MissingRecord,
            Side::New => DifferenceKind::AddedRecord,
        };
        let mut difference = Difference::new(kind, only(side, Some(record)));
        difference.texts[side.index()] = fields::text_of_line(record);
        self.found.push_back(difference);
        self.totals.alone[side.index()] += 1;
    }

    fn count_repeats(&mut self) -> io::Result<()> {
        while let Some(entries) = self.identifiers.pop(&mut self.pairs.spool)? {
            for pair in entries
                .windows(2)
                .filter(|pair| pair[0].hash == pair[1].hash)
            {
                self.totals.add_repeat(pair[1].value);
            }
        }
        Ok(())
    }
}

/// Detection reads such text rightly, so it would equal its source. The program that loads the file will not.
fn shows_unconverted_text(note: &Problem) -> bool {
    let claim = note
        .detail
        .as_deref()
        .and_then(|detail| detail.split_once(", but "));
    let claims_utf_8 = claim.is_some_and(|(claim, _)| claim.ends_with(UTF_8.name()));
    match note.kind() {
        ProblemKind::WrongDeclaration => claims_utf_8,
        kind => kind == ProblemKind::MixedCharsets,
    }
}

fn only(side: Side, record: Option<&Record>) -> [Option<&Record>; 2] {
    [Side::Old, Side::New].map(|each| record.filter(|_| each == side))
}

fn unread_somewhere(side: Side, record: Option<&Record>) -> Difference {
    let kind = match side {
        Side::Old => DifferenceKind::UnreadInOld,
        Side::New => DifferenceKind::UnreadInNew,
    };
    Difference::new(kind, only(side, record))
}

fn unread(side: Side, record: Option<&Record>, event: &Event<'_>) -> Difference {
    let mut difference = unread_somewhere(side, record);
    difference.problem = Some(event.problem().clone());
    difference.tag = event.tag().unwrap_or_default().into();
    difference.code = event.subfield().unwrap_or_default().into();
    difference.texts[side.index()] = event.context().map(Into::into);
    difference
}

impl Iterator for Comparison<'_> {
    type Item = Result<Difference, CompareError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.found.is_empty() && !self.is_over {
            self.error = self.step().err();
            self.is_over |= self.error.is_some();
        }
        let Some(difference) = self.found.pop_front() else {
            return self.error.take().map(Err);
        };
        self.totals.add(&difference);
        Some(Ok(difference))
    }
}

impl fmt::Debug for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Comparison");
        fields.field("totals", &self.totals).finish_non_exhaustive()
    }
}

/// Why a [`Comparison`] ended early.
#[derive(Debug)]
#[non_exhaustive]
pub enum CompareError {
    /// This file could not be read to its end.
    Read(Side, Error),
    /// The scratch space could not be written or read.
    Scratch(io::Error),
}

impl fmt::Display for CompareError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(side, error) => write!(f, "the {side} file: {error}"),
            Self::Scratch(error) => write!(f, "cannot use the scratch space: {error}"),
        }
    }
}

impl core::error::Error for CompareError {}
