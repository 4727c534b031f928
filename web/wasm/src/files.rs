//! Whole files, which JavaScript reads and writes a piece at a time.

use std::io::{self, Read, Write};

use bibcodec::{
    Action, Charset, named,
    records::{Conversion, Event, Observer, RecordSyntax, Summary},
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Failure, Result},
    keywords::Keywords,
};

#[wasm_bindgen]
extern "C" {
    /// No method throws. One that fails returns -1 or false, and the run ends.
    #[wasm_bindgen(typescript_type = "object")]
    pub type Host;

    #[wasm_bindgen(method, js_name = read)]
    fn fill(this: &Host, buffer: &mut [u8]) -> i32;
    #[wasm_bindgen(method, js_name = write)]
    fn take_output(this: &Host, bytes: &[u8]) -> bool;
    #[wasm_bindgen(method, js_name = report)]
    pub fn take_line(this: &Host, json: &str) -> bool;
    #[wasm_bindgen(method, js_name = reject)]
    fn take_reject(this: &Host, bytes: &[u8]) -> bool;
    #[wasm_bindgen(method, js_name = row)]
    pub fn take_row(this: &Host, json: &str) -> bool;
    /// Takes the `workList` or the `account`.
    #[wasm_bindgen(method, js_name = writeSideFile)]
    pub fn take_side_file(this: &Host, file: &str, bytes: &[u8]) -> bool;
}

pub(crate) fn checked(has_succeeded: bool) -> io::Result<()> {
    has_succeeded
        .then_some(())
        .ok_or_else(|| io::Error::other("the caller failed"))
}

impl Read for &Host {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        usize::try_from(self.fill(buffer)).map_err(io::Error::other)
    }
}

impl Write for &Host {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        checked(self.take_output(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) struct Reporter<'a> {
    host: &'a Host,
    /// What the report calls the input.
    name: &'a str,
    /// The line and the message of the problem that stopped the run.
    pub stop: Option<(String, String)>,
}

impl<'a> Reporter<'a> {
    pub fn new(host: &'a Host, name: &'a str) -> Self {
        let stop = None;
        Self { host, name, stop }
    }
}

impl Observer for Reporter<'_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let line = event.to_json(self.name);
        checked(self.host.take_line(&line))?;
        if event.problem().action() == Action::Stopped {
            self.stop = Some((line, event.to_string()));
        }
        Ok(())
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        checked(self.host.take_reject(bytes))
    }
}

pub(crate) fn conversion(keywords: Keywords) -> Result<Conversion> {
    Ok(named::conversion(keywords.into_named())?)
}

pub(crate) fn totals(summary: &Summary) -> Value {
    json!({
        "format": summary.format().name(),
        "charset": summary.charset().map(Charset::name),
        "recordsRead": summary.records_read(),
        "recordsWritten": summary.records_written(),
        "recordsRejected": summary.records_rejected(),
        "recordsGarbled": summary.records_garbled(),
        "losses": summary.losses(),
        "notes": summary.notes(),
    })
}

/// Returns what `detect --json` prints, with the records' `syntax` added.
#[wasm_bindgen]
pub fn detect(host: &Host, json: &str) -> Result<String> {
    let mut keywords = Keywords::parse(json)?;
    let name = keywords.name()?;
    let summary = conversion(keywords)?
        .survey(host)
        .map_err(|error| Failure::of_run(&error, None))?;
    Ok(detection(&summary, &name)?.to_string())
}

pub(crate) fn detection(summary: &Summary, name: &str) -> Result<Value> {
    let mut fields: Value =
        serde_json::from_str(&summary.to_detection_json(name)).map_err(Failure::usage)?;
    fields["syntax"] = summary.syntax().map(RecordSyntax::name).into();
    fields["garbled"] = (summary.records_garbled() + summary.lines_garbled()).into();
    Ok(fields)
}
