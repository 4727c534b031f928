//! What the ledger keeps while a run is reviewed.
//!
//! A problem shows deep in a conversion, where nobody knows which row of a work list it belongs to.
//! So the events of a record or a line are *held* until that is converted. Whoever converted it then
//! says what each is [`About`]. One that a decision settles becomes a note, the others make rows, and
//! all go on to the observer. A record without problems costs nothing.

use alloc::{
    collections::{BTreeMap, VecDeque},
    format,
    vec::Vec,
};
use core::mem;

use super::{
    decisions::{Decisions, Ruling},
    event::Event,
    held::HeldEvent,
    key::{Key, Scope},
    record::Record,
    row::Row,
};
use crate::{Charset, Problem, ProblemKind, records::view::MAX_IDENTIFIER};

/// The most events that are held for one record, or kept outside all records. It keeps memory flat.
/// Further ones are told at once, and can be settled only by correcting the text.
const MAX_HELD: usize = 10_000;

/// A record or a line whose events were held.
pub(crate) trait About {
    fn key(&mut self, event: &HeldEvent) -> Key;

    /// Adds the place and the texts to the row that this event has opened.
    fn describe(&mut self, event: &HeldEvent, row: &mut Row);
}

#[derive(Default)]
pub(crate) struct Desk {
    pub decisions: Option<Decisions>,
    pub(super) wants_rows: bool,
    /// The key of the current record, or of a file without records, if its charset is in doubt.
    pub doubt_key: Option<Key>,
    /// The charset of the next record, if that is known from a bookmark.
    pub known_charset: Option<&'static Charset>,
    /// Set if the records themselves are wanted.
    pub(super) shelf: Option<Shelf>,
    held: Vec<HeldEvent>,
    /// The identifier of the latest record, or the start of the latest line.
    latest: Vec<u8>,
}

/// The records that are read, and not yet taken.
#[derive(Default)]
pub(crate) struct Shelf {
    pub(super) ready: VecDeque<Record>,
    /// One that further lines may belong to.
    pub open: Option<Record>,
    /// Those of the next record.
    problems: Vec<HeldEvent>,
    pub(super) outside_records: Vec<HeldEvent>,
}

impl Shelf {
    pub(super) fn keep(&mut self, event: HeldEvent) {
        let events = match event.record.or(event.line) {
            Some(_) => &mut self.problems,
            None => &mut self.outside_records,
        };
        if events.len() < MAX_HELD {
            events.push(event);
        }
    }

    /// Takes a whole record, and gives it the events since the one before.
    pub fn add(&mut self, mut record: Record) {
        record.problems.append(&mut self.problems);
        self.ready.push_back(record);
    }

    /// Gives the open record the events so far.
    pub fn add_problems_to_open(&mut self) {
        if let Some(record) = &mut self.open {
            self.problems.truncate(MAX_HELD - record.problems.len());
            record.problems.append(&mut self.problems);
        }
    }

    pub fn close(&mut self) {
        self.ready.extend(self.open.take());
    }

    /// At the end of the file, no record is left to take the latest events, as in XML's last markup.
    pub fn end(&mut self) {
        self.outside_records.append(&mut self.problems);
        self.outside_records.truncate(MAX_HELD);
    }
}

impl Desk {
    /// Hears of the next record or line. A loss between two of them is told from others by this.
    #[inline]
    pub fn pass(&mut self, name: &[u8]) {
        name[..name.len().min(MAX_IDENTIFIER)].clone_into(&mut self.latest);
    }

    /// The decisions, unless none is about the record with this identifier.
    pub fn decisions_about(&self, identifier: &[u8]) -> Option<Decisions> {
        let decisions = self.decisions.as_ref()?;
        decisions.may_concern(identifier).then(|| decisions.clone())
    }

    #[inline]
    pub fn holds_events(&self) -> bool {
        !self.held.is_empty()
    }

    pub(super) fn has_room(&self) -> bool {
        self.held.len() < MAX_HELD
    }

    pub(super) fn hold(&mut self, event: HeldEvent) {
        self.held.push(event);
    }

    /// Drops the events of a text that a decision replaces.
    pub fn drop_events(&mut self) {
        self.held.clear();
    }

    /// Takes the held events as they are.
    pub(super) fn take_events(&mut self) -> Vec<HeldEvent> {
        mem::take(&mut self.held)
    }

    /// Makes notes of the events that are settled, and returns the rows of the others.
    pub(super) fn settle(&self, events: &mut [HeldEvent], about: &mut dyn About) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        let mut row_by_key = BTreeMap::new();
        if !self.wants_rows && self.decisions.is_none() {
            return rows;
        }
        for event in events.iter_mut().filter(|event| event.event().has_row()) {
            let key = about.key(event);
            let ruling = self.decisions.as_ref().and_then(|all| all.ruling(key));
            if ruling.is_some_and(|ruling| settles(ruling, &event.problem)) {
                event.problem = accepted(&event.problem);
                continue;
            }
            if !self.wants_rows {
                continue;
            }
            let index = *row_by_key.entry(key).or_insert_with(|| {
                let mut row = Row::new(key, &event.problem);
                about.describe(event, &mut row);
                rows.push(row);
                rows.len() - 1
            });
            rows[index].add(&event.problem, &event.readings);
        }
        rows
    }

    /// What an event is about that is in no record and no line.
    pub(super) fn about_file(&self) -> impl About + use<> {
        AboutFile {
            doubt_key: self.doubt_key,
            latest: self.latest.clone(),
        }
    }
}

impl Event<'_> {
    /// Whether it belongs to a [`Row`]: it is a loss, a repair, or text that a repair has given up on.
    pub fn has_row(&self) -> bool {
        let has_text = self.line().is_some() || self.tag().is_some();
        Row::is_made_for(self.problem()) && (has_text || self.problem().is_loss())
    }
}

/// A correction also settles what a reader found wrong with the markup of the old text.
fn settles(ruling: &Ruling, problem: &Problem) -> bool {
    ruling.is_content() || ruling.correction.is_some() && problem.kind() == ProblemKind::Malformed
}

fn accepted(problem: &Problem) -> Problem {
    let detail = format!("accepted by a decision: {}", problem.message());
    Problem {
        offset: problem.offset,
        ..Problem::note(ProblemKind::Settled, 0).with_detail(detail)
    }
}

struct AboutFile {
    doubt_key: Option<Key>,
    latest: Vec<u8>,
}

impl About for AboutFile {
    /// To accept that one export is cut off says nothing of the next, which is cut elsewhere.
    fn key(&mut self, event: &HeldEvent) -> Key {
        let kind = event.problem.kind();
        let doubt_key = self.doubt_key.filter(|_| kind == ProblemKind::Implausible);
        doubt_key
            .unwrap_or_else(|| Key::new(Scope::Other, b"", &[kind.name().as_bytes(), &self.latest]))
    }

    fn describe(&mut self, _: &HeldEvent, _: &mut Row) {}
}
