//! Problems as Python values and as Python's errors.

use std::{borrow::Cow, ops::Range};

use bibcodec::{
    Charset, Escaped,
    records::{Error, Event},
    review::ListNote,
};
use pyo3::{
    create_exception,
    exceptions::{PyUnicodeDecodeError, PyUnicodeEncodeError, PyValueError},
    prelude::*,
    types::{PyBytes, PyString},
};

create_exception!(
    bibcodec,
    ConversionError,
    PyValueError,
    "The input was refused or its conversion was stopped, and any output is as it was."
);

/// A loss or a note. The fields are named as in the command's report.
#[pyclass(frozen, get_all, from_py_object, module = "bibcodec")]
#[derive(Clone, Default)]
pub struct Problem {
    kind: String,
    action: String,
    loss: bool,
    /// The one that the text was read in.
    charset: Option<String>,
    offset: usize,
    length: usize,
    bytes: Vec<u8>,
    character: Option<char>,
    replacement: Option<String>,
    record: Option<u64>,
    identifier: Option<String>,
    tag: Option<String>,
    subfield: Option<String>,
    line: Option<u64>,
    context: Option<String>,
    garbling: Option<String>,
    before: Option<String>,
    after: Option<String>,
    /// One line that says where and what.
    pub message: String,
}

picklable! {
    Problem {
        kind,
        action,
        loss,
        charset,
        offset,
        length,
        bytes,
        character,
        replacement,
        record,
        identifier,
        tag,
        subfield,
        line,
        context,
        garbling,
        before,
        after,
        message
    },

    fn __str__(&self) -> &str {
        &self.message
    }

    fn __repr__(&self) -> String {
        format!("<Problem {}: {}>", self.kind, self.message)
    }
}

impl Problem {
    /// `range` is where it stands in the input, as Python would slice that.
    pub fn new(
        problem: &bibcodec::Problem,
        range: Range<usize>,
        charset: Option<&Charset>,
    ) -> Self {
        let repair = problem.repair();
        Self {
            kind: problem.kind().name().into(),
            action: problem.action().name().into(),
            loss: problem.is_loss(),
            charset: charset.map(Charset::to_string),
            offset: range.start,
            length: range.len(),
            bytes: problem.bytes().into(),
            character: problem.character(),
            replacement: problem.replacement().map(String::from),
            garbling: repair.map(|repair| repair.garbling().name().into()),
            before: repair.map(|repair| repair.before().into()),
            after: repair.map(|repair| repair.after().into()),
            message: format!("offset {}: {}", range.start, problem.message()),
            ..Self::default()
        }
    }

    pub fn of_event(event: &Event<'_>) -> Self {
        Self {
            record: event.record(),
            identifier: event.identifier().map(Cow::into_owned),
            tag: event.tag().map(Cow::into_owned),
            subfield: event.subfield().map(Cow::into_owned),
            line: event.line(),
            context: event.context().map(String::from),
            message: event.to_string(),
            ..Self::new(
                event.problem(),
                byte_range(event.problem()),
                event.charset(),
            )
        }
    }

    pub fn of_list(note: &ListNote) -> Self {
        Self {
            message: note.to_string(),
            ..Self::new(note.problem(), 0..0, None)
        }
    }

    /// The same problem in the record with this number, from 1.
    pub fn in_record(self, number: u64, identifier: Option<&str>) -> Self {
        let name = identifier.map(|name| format!(" ({})", Escaped(name)));
        let name = name.unwrap_or_default();
        Self {
            record: Some(number),
            identifier: identifier.map(String::from),
            message: format!("record {number}{name}, {}", self.message),
            ..self
        }
    }
}

/// Which bytes of the input a problem concerns.
pub fn byte_range(problem: &bibcodec::Problem) -> Range<usize> {
    let start = problem.offset() as usize;
    start..start + problem.input_len()
}

/// Turns offsets in UTF-8 into Python's indices, which count code points. It counts from the
/// offset that it was last asked for, so that many problems take only one pass over the text.
pub struct CharIndexer<'a> {
    text: &'a [u8],
    last_offset: usize,
    last_index: usize,
}

impl<'a> CharIndexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text: text.as_bytes(),
            last_offset: 0,
            last_index: 0,
        }
    }

    pub fn index_at(&mut self, offset: usize) -> usize {
        let offset = offset.min(self.text.len());
        if offset < self.last_offset {
            self.last_index -= count_chars(&self.text[offset..self.last_offset]);
        } else {
            self.last_index += count_chars(&self.text[self.last_offset..offset]);
        }
        self.last_offset = offset;
        self.last_index
    }

    /// Which characters of the text a problem of encoding concerns.
    pub fn range_of(&mut self, problem: &bibcodec::Problem) -> Range<usize> {
        let bytes = byte_range(problem);
        self.index_at(bytes.start)..self.index_at(bytes.end)
    }
}

/// Every byte of UTF-8 starts a character, except those of the form `10xxxxxx`.
fn count_chars(utf_8: &[u8]) -> usize {
    utf_8.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

/// The message without what the library did, since a handler may do something else.
pub fn reason(problem: &bibcodec::Problem) -> String {
    let message = problem.message().to_string();
    match message.split_once("; ") {
        Some((reason, _action)) => reason.into(),
        None => message,
    }
}

/// Why a run failed, and the keyword that would overrule it.
pub fn failure_message(error: &Error) -> String {
    match error {
        Error::NotText { .. } => format!("{error} (format=\"text\" reads it regardless)"),
        _ => error.to_string(),
    }
}

pub fn decode_error(
    py: Python<'_>,
    charset: &Charset,
    data: &[u8],
    problem: &bibcodec::Problem,
) -> PyErr {
    let Range { start, end } = byte_range(problem);
    PyUnicodeDecodeError::new_err((
        charset.name(),
        PyBytes::new(py, data).unbind(),
        start,
        end,
        reason(problem),
    ))
}

pub fn encode_error(charset: &Charset, text: &str, problem: &bibcodec::Problem) -> PyErr {
    let Range { start, end } = CharIndexer::new(text).range_of(problem);
    PyUnicodeEncodeError::new_err((charset.name(), text.to_owned(), start, end, reason(problem)))
}

/// The text, unless it has a lone surrogate. Python would blame that on UTF-8.
pub fn text_to_encode<'a>(charset: &Charset, text: &'a Bound<'_, PyString>) -> PyResult<&'a str> {
    text.to_str().inspect_err(|error| {
        // The error is raised as it is if it has no such attribute.
        let _ = error.value(text.py()).setattr("encoding", charset.name());
    })
}
