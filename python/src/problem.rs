//! Problems as Python values and as Python's errors.

use std::borrow::Cow;

use bibcodec::{Charset, records::Event};
use pyo3::{
    exceptions::{PyUnicodeDecodeError, PyUnicodeEncodeError},
    prelude::*,
    types::PyBytes,
};

/// A loss or a note. The fields are named as in the command's report.
#[pyclass(frozen, get_all, module = "bibcodec")]
#[derive(Clone, Default)]
pub struct Problem {
    kind: &'static str,
    action: &'static str,
    loss: bool,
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
    /// One line that says where and what.
    pub message: String,
}

#[pymethods]
impl Problem {
    fn __str__(&self) -> &str {
        &self.message
    }

    fn __repr__(&self) -> String {
        format!("<Problem {}: {}>", self.kind, self.message)
    }
}

impl Problem {
    pub fn new(problem: &bibcodec::Problem, (start, end): (usize, usize)) -> Self {
        Self {
            kind: problem.kind().name(),
            action: problem.action().name(),
            loss: problem.is_loss(),
            offset: start,
            length: end - start,
            bytes: problem.bytes().into(),
            character: problem.character(),
            replacement: problem.replacement().map(String::from),
            message: format!("offset {start}: {}", problem.message()),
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
            ..Self::new(event.problem(), in_bytes(event.problem()))
        }
    }
}

/// Where a problem starts and ends in the input.
pub fn in_bytes(problem: &bibcodec::Problem) -> (usize, usize) {
    (
        problem.offset() as usize,
        problem.offset() as usize + problem.input_len(),
    )
}

/// Turns positions in UTF-8 into Python's, which count code points. Each is counted from the last.
pub struct Positions<'a> {
    text: &'a [u8],
    byte: usize,
    index: usize,
}

impl<'a> Positions<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text: text.as_bytes(),
            byte: 0,
            index: 0,
        }
    }

    pub fn at(&mut self, byte: usize) -> usize {
        let byte = byte.min(self.text.len());
        let between = &self.text[byte.min(self.byte)..byte.max(self.byte)];
        let count = between.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        (self.index, self.byte) = (
            if byte < self.byte {
                self.index - count
            } else {
                self.index + count
            },
            byte,
        );
        self.index
    }

    pub fn of(&mut self, problem: &bibcodec::Problem) -> (usize, usize) {
        let (start, end) = in_bytes(problem);
        (self.at(start), self.at(end))
    }
}

/// The message without what the library did, since a handler may do something else.
pub fn reason(problem: &bibcodec::Problem) -> String {
    problem
        .message()
        .to_string()
        .split("; ")
        .next()
        .unwrap_or_default()
        .into()
}

pub fn decode_error(
    py: Python<'_>,
    charset: &Charset,
    data: &[u8],
    problem: &bibcodec::Problem,
) -> PyErr {
    let (start, end) = in_bytes(problem);
    PyUnicodeDecodeError::new_err((
        charset.name(),
        PyBytes::new(py, data).unbind(),
        start,
        end,
        reason(problem),
    ))
}

pub fn encode_error(charset: &Charset, text: &str, problem: &bibcodec::Problem) -> PyErr {
    let (start, end) = Positions::new(text).of(problem);
    PyUnicodeEncodeError::new_err((charset.name(), text.to_owned(), start, end, reason(problem)))
}
