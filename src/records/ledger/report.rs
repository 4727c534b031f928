//! Events and summaries as JSON. Programs rely on these fields, so none is renamed or removed.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt::Write;

use super::{Event, Group, PlacedFinding, RecordName, Summary};
use crate::{Action, Charset, Escaped, Problem, detect::Reading};

/// The field `version` of both kinds of object.
const VERSION: u64 = 1;

impl Problem {
    /// The same line as [an event's](Event::to_json), for a problem that stands in no file.
    /// `charset` is the one that the text was read in, which is UTF-8 for a `str`.
    ///
    /// ```
    /// use bibcodec::MAB2;
    ///
    /// let json = MAB2.decode(b"a\xB3").unwrap_err().to_json(&MAB2);
    /// assert!(json.starts_with(r#"{"version":1,"file":null,"#));
    /// assert!(json.contains(r#""charset":"mab2","bytes":"B3","#));
    /// ```
    pub fn to_json(&self, charset: &'static Charset) -> String {
        let mut event = Event::without_place(self);
        event.place.charset = Some(charset);
        event.json_line(None)
    }
}

impl Event<'_> {
    /// The line that `bibcodec convert --report` writes for this event, without its line end: one
    /// JSON object that is safe on a terminal. `file` is the name to give the input.
    ///
    /// ```
    /// use bibcodec::{MAB2, UTF_8, records::{Conversion, Event}};
    ///
    /// let mut report = Vec::new();
    /// let mut observer = |event: &Event| report.push(event.to_json("notes.txt"));
    /// Conversion::new(&UTF_8).source(&MAB2).run(&b"a\xB3"[..], Vec::new(), &mut observer)?;
    ///
    /// assert!(report[0].starts_with(r#"{"version":1,"file":"notes.txt","#));
    /// assert!(report[0].contains(r#""kind":"invalid-bytes","loss":true,"#));
    /// # Ok::<(), bibcodec::records::Error>(())
    /// ```
    pub fn to_json(&self, file: &str) -> String {
        self.json_line(Some(file))
    }

    fn json_line(&self, file: Option<&str>) -> String {
        let problem = self.problem();
        let character = problem.character().map(code_point);
        let mut object = Object::new()
            .field("version", VERSION)
            .field("file", file)
            .field("record", self.record())
            .field("identifier", self.identifier().as_deref())
            .field("tag", self.tag().as_deref())
            .field("subfield", self.subfield().as_deref())
            .field("line", self.line())
            .field("offset", problem.offset())
            .field("length", problem.input_len() as u64)
            .field("kind", problem.kind().name())
            .field("loss", problem.is_loss())
            .field("action", problem.action().name())
            .field("charset", self.charset())
            .field("bytes", hex(problem.bytes()).as_deref())
            .field("character", character.as_deref())
            .field("replacement", problem.replacement())
            .field("context", self.context())
            .field("message", problem.message().to_string().as_str());
        if let Some(repair) = problem.repair() {
            object = object
                .field("garbling", repair.garbling().name())
                .field("before", repair.before())
                .field("after", repair.after());
        }
        if let Some(code_page) = problem.repair().and_then(|repair| repair.code_page()) {
            object = object.field("code_page", code_page.name());
        }
        object.finish()
    }
}

impl PlacedFinding<'_> {
    /// The line that `bibcodec check --report` writes for this finding, without its line end. It
    /// has the fields of [an event's](Event::to_json), and `column`, `text` and `suggestion`.
    pub fn to_json(&self, file: &str) -> String {
        let finding = self.finding();
        let character = finding.text().parse().ok().map(code_point);
        let action = if self.is_mended() {
            Action::Substituted
        } else {
            Action::Noted
        };
        let absent: Option<&str> = None;
        Object::new()
            .field("version", VERSION)
            .field("file", file)
            .field("record", self.record())
            .field("identifier", self.identifier().as_deref())
            .field("tag", self.tag().as_deref())
            .field("subfield", self.subfield().as_deref())
            .field("line", finding.line())
            .field("offset", self.offset)
            .field("length", 0)
            .field("kind", finding.kind().name())
            .field("loss", false)
            .field("action", action.name())
            .field("charset", self.place.charset)
            .field("bytes", absent)
            .field("character", character.as_deref())
            .field(
                "replacement",
                finding.suggestion().filter(|_| self.is_mended()),
            )
            .field("context", absent)
            .field("message", finding.to_string().as_str())
            .field("column", finding.column())
            .field("text", finding.text())
            .field("suggestion", finding.suggestion())
            .finish()
    }
}

impl Summary {
    /// The line that `bibcodec detect --json` prints for this file, without its line end: one JSON
    /// object that is safe on a terminal. `file` is the name to give the input.
    ///
    /// ```
    /// use bibcodec::{UTF_8, records::Conversion};
    ///
    /// let summary = Conversion::new(&UTF_8).survey("Müller".as_bytes())?;
    /// let json = summary.to_detection_json("notes.txt");
    /// assert!(json.contains(r#""container":"text","charset":"utf-8","#));
    /// # Ok::<(), bibcodec::records::Error>(())
    /// ```
    pub fn to_detection_json(&self, file: &str) -> String {
        let mut object = Object::new()
            .field("version", VERSION)
            .field("file", file)
            .field("container", self.format().name())
            .field("charset", self.charset())
            .field("records", self.records_read())
            .field("unreadable", self.records_rejected())
            .field("groups", self.groups());
        if let Some(dialect) = self.dialect().filter(|&dialect| dialect != self.format()) {
            object = object.field("dialect", dialect.name());
        }
        let garbled = self.records_garbled() + self.lines_garbled();
        if garbled > 0 {
            object = object.field("garbled", garbled);
        }
        if self.records_doubtful() > 0 {
            object = object
                .field("doubtful", self.records_doubtful())
                .field("first_doubtful", self.first_doubtful());
        }
        object.finish()
    }
}

/// `U+2013`
fn code_point(ch: char) -> String {
    format!("U+{:04X}", u32::from(ch))
}

/// `C9 75`, or `None` for no bytes.
fn hex(bytes: &[u8]) -> Option<String> {
    let digits: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    (!digits.is_empty()).then(|| digits.join(" "))
}

/// A JSON object that is written field by field.
struct Object {
    json: String,
}

impl Object {
    fn new() -> Self {
        // Room for a usual line of the report.
        let mut json = String::with_capacity(512);
        json.push('{');
        Self { json }
    }

    /// `name` must need no escaping.
    fn field(mut self, name: &str, value: impl Value) -> Self {
        if self.json != "{" {
            self.json.push(',');
        }
        self.json.extend(["\"", name, "\":"]);
        value.append_to(&mut self.json);
        self
    }

    fn finish(self) -> String {
        self.json + "}"
    }
}

/// What can be written as JSON. Writing to a `String` cannot fail.
trait Value {
    fn append_to(&self, json: &mut String);
}

impl Value for u64 {
    fn append_to(&self, json: &mut String) {
        let _ = write!(json, "{self}");
    }
}

impl Value for bool {
    fn append_to(&self, json: &mut String) {
        let _ = write!(json, "{self}");
    }
}

impl Value for &str {
    fn append_to(&self, json: &mut String) {
        let _ = write!(json, "{}", Escaped(self).json());
    }
}

impl Value for &Charset {
    fn append_to(&self, json: &mut String) {
        self.name().append_to(json);
    }
}

impl<T: Value> Value for Option<T> {
    fn append_to(&self, json: &mut String) {
        match self {
            Some(value) => value.append_to(json),
            None => json.push_str("null"),
        }
    }
}

impl<T: Value> Value for &[T] {
    fn append_to(&self, json: &mut String) {
        json.push('[');
        for (index, value) in self.iter().enumerate() {
            if index > 0 {
                json.push(',');
            }
            value.append_to(json);
        }
        json.push(']');
    }
}

impl Value for Group {
    fn append_to(&self, json: &mut String) {
        let verdict = self.verdict();
        let mut object = Object::new()
            .field("charset", verdict.trusted_charset())
            .field("declared", self.declared())
            .field("evidence", verdict.evidence().name())
            .field("count", self.count())
            .field("first_record", self.first_record())
            .field("candidates", verdict.candidates());
        if !verdict.readings().is_empty() {
            object = object.field("readings", verdict.readings());
        }
        json.push_str(&object.finish());
    }
}

impl Value for RecordName {
    fn append_to(&self, json: &mut String) {
        let object = Object::new()
            .field("record", self.number())
            .field("identifier", self.identifier());
        json.push_str(&object.finish());
    }
}

impl Value for Reading {
    fn append_to(&self, json: &mut String) {
        let object = Object::new()
            .field("charset", self.charset())
            .field("words", self.words());
        json.push_str(&object.finish());
    }
}
