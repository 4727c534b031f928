//! Problems and errors as JSON.

use std::fmt::Display;

use bibcodec::{Charset, Problem, named, records::Error};
use serde_json::{Value, json};
use wasm_bindgen::JsValue;

pub type Result<T> = std::result::Result<T, Failure>;

/// What JavaScript makes a `BibcodecError` of.
pub struct Failure(Value);

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self(json!({ "code": "usage", "message": message.to_string() }))
    }

    /// With one more field, or another value in one.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0[key] = value.into();
        self
    }

    pub fn loss(problem: &Problem, charset: &'static Charset) -> Self {
        let stop = (problem.to_json(charset), problem.to_string());
        Self::of_run(&Error::Stopped(problem.clone()), Some(stop))
    }

    /// `stop` is the report's line for the problem that ended the run, and that in words.
    pub fn of_run(error: &Error, stop: Option<(String, String)>) -> Self {
        let code = match error {
            Error::Stopped(_) => "loss",
            Error::Limit(_) => "limit",
            Error::Undecided { .. } => "undecided",
            Error::NotText { .. } => "not-text",
            Error::Read(_) | Error::Write(_) => "io",
            _ => "unsupported",
        };
        let (line, message) = stop.unwrap_or_else(|| (String::new(), error.to_string()));
        let problem: Value = serde_json::from_str(&line).unwrap_or_default();
        Self(json!({ "code": code, "message": message, "problem": problem }))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::of_run(&error, None)
    }
}

impl From<named::Error> for Failure {
    fn from(error: named::Error) -> Self {
        Self::usage(error)
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        failure.0.to_string().into()
    }
}

/// `C9 75`
pub fn hex(bytes: &[u8]) -> String {
    let digits: String = bytes.iter().map(|byte| format!(" {byte:02X}")).collect();
    digits.trim_start().into()
}
