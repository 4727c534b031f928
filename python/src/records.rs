//! The native half of `bibcodec.records`.
//!
//! Records are read in batches, since taking the GIL back from a busy thread costs as much as reading
//! hundreds of them.

use std::sync::{Mutex, PoisonError};

use bibcodec::{
    Action, Charset,
    records::Event,
    review::{self, FilledLists, Records},
};
use pyo3::{
    exceptions::PyException,
    prelude::*,
    types::{PyDict, PyList},
};

use crate::{
    arguments,
    ends::End,
    files::Summary,
    interrupt::check_signals,
    problem::{Problem, byte_range},
    side_files::read_lists,
};

/// A batch ends at this many records, or when they span this many bytes of the file.
const BATCH_RECORDS: usize = 256;
const BATCH_BYTES: u64 = 128 << 10;

/// What `_records.py` makes a `Record` of.
#[derive(IntoPyObject)]
struct Record<'a> {
    number: u64,
    offset: u64,
    identifier: Option<&'a str>,
    title: Option<&'a str>,
    dialect: &'static str,
    charset: Option<&'static str>,
    leader: Option<&'a str>,
    is_rejected: bool,
    is_changed: bool,
    problems: Vec<Problem>,
    _fields: Vec<Field<'a>>,
    _marc: Option<Vec<u8>>,
    /// The losses in `_marc`, or why there is none.
    _marc_problems: Vec<Problem>,
}

/// The tag, the indicators, and the code and the text of each subfield.
type Field<'a> = (&'a str, &'a str, Vec<(&'a str, &'a str)>);

impl<'a> Record<'a> {
    fn new(record: &'a review::Record) -> Self {
        let (marc, marc_problems) = match record.as_marc() {
            Ok((bytes, losses)) => (Some(bytes), losses),
            Err(refusal) => (None, vec![refusal]),
        };
        let placed = |problem| {
            Problem::new(problem, byte_range(problem), record.charset())
                .in_record(record.number(), record.identifier())
        };
        let field = |field: review::Field<'a>| {
            let subfields = field.subfields().map(|each| (each.code(), each.text()));
            (field.tag(), field.indicators(), subfields.collect())
        };
        let problems = record.problems().map(|event| Problem::of_event(&event));
        Self {
            number: record.number(),
            offset: record.offset(),
            identifier: record.identifier(),
            title: record.title(),
            dialect: record.dialect().name(),
            charset: record.charset().map(Charset::name),
            leader: record.leader(),
            is_rejected: record.is_rejected(),
            is_changed: record.is_changed(),
            problems: problems.collect(),
            _fields: record.fields().map(field).collect(),
            _marc: marc,
            _marc_problems: marc_problems.iter().map(placed).collect(),
        }
    }
}

struct Reading {
    records: Records<'static>,
    /// What comes after the batch that was handed out last.
    failure: Option<PyErr>,
    /// The message of the problem that stopped the run.
    stop_message: Option<String>,
}

// SAFETY: `Records` is not `Send` since it boxes any reader, and its own steps, as trait objects. The
// reader here is a `Source`, which is `Send`. The steps own all their state, and share none with the
// thread that made them or with any other value.
unsafe impl Send for Reading {}

impl Reading {
    fn next_batch(&mut self, input: &End) -> Vec<review::Record> {
        let mut batch: Vec<review::Record> = Vec::new();
        while self.failure.is_none() && !is_full(&batch) {
            match self.records.next() {
                Some(Ok(record)) => {
                    self.stop_message = stop_message(record.problems());
                    batch.push(record);
                }
                Some(Err(error)) => {
                    let message = stop_message(self.records.problems());
                    self.failure = Some(input.failure(error, message.or(self.stop_message.take())));
                }
                None => break,
            }
        }
        batch
    }
}

fn is_full(batch: &[review::Record]) -> bool {
    match batch {
        [first, .., last] if last.offset() > first.offset() + BATCH_BYTES => true,
        _ => batch.len() == BATCH_RECORDS,
    }
}

fn stop_message<'a>(mut events: impl Iterator<Item = Event<'a>>) -> Option<String> {
    let stop = events.find(|event| event.problem().action() == Action::Stopped);
    stop.map(|event| event.to_string())
}

/// An open file of records.
#[pyclass(module = "bibcodec._native")]
pub struct Reader {
    input: End,
    lists: FilledLists,
    /// It is never locked. Python's classes must be `Sync`.
    reading: Mutex<Reading>,
}

impl Reader {
    fn records(&mut self) -> &Records<'static> {
        let reading = self.reading.get_mut();
        &reading.unwrap_or_else(PoisonError::into_inner).records
    }
}

#[pymethods]
impl Reader {
    #[new]
    fn new(input: End, decisions: Vec<End>, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let conversion = arguments::reading(keywords)?;
        keywords.py().detach(|| {
            let lists = read_lists(&decisions, None)?;
            let records = conversion.records(input.open()?);
            let records = records.map_err(|error| input.failure(error, None))?;
            let reading = Mutex::new(Reading {
                records: records.decisions(lists.decisions().clone()),
                failure: None,
                stop_message: None,
            });
            Ok(Self {
                input,
                lists,
                reading,
            })
        })
    }

    /// The next records, or none at the end. A failure is raised once those before it are handed out.
    fn next_batch<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let reading = self.reading.get_mut();
        let reading = reading.unwrap_or_else(PoisonError::into_inner);
        let batch = py.detach(|| reading.next_batch(&self.input));
        // Ctrl-C does not wait for the caller to work through a batch.
        let is_due =
            |failure: &mut PyErr| batch.is_empty() || !failure.is_instance_of::<PyException>(py);
        if let Some(failure) = reading.failure.take_if(is_due) {
            return Err(failure);
        }
        // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
        check_signals()?;
        PyList::new(py, batch.iter().map(Record::new))
    }

    /// The problems that are in no record. To be called at the end.
    fn problems(&mut self) -> Vec<Problem> {
        let events = self.records().problems();
        let mut problems: Vec<_> = events.map(|event| Problem::of_event(&event)).collect();
        let notes = self
            .lists
            .charset_notes()
            .chain(self.lists.unmatched_notes());
        problems.extend(notes.map(|note| Problem::of_list(&note)));
        problems
    }

    fn summary(&mut self, first_loss: Option<Problem>) -> Summary {
        Summary::new(self.records().summary(), first_loss)
    }
}
