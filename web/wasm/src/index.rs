//! What one pass keeps of each record, so that any can be listed, found and shown at once.
//!
//! A pass goes on in short steps, between which its caller can do other things. One under new options
//! overwrites the entries as it goes, so the old ones serve until then.

use std::collections::BTreeMap;

use bibcodec::{
    Charset, UTF_16BE, UTF_16LE,
    records::Format,
    review::{self, Bookmark, Record, Records},
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{
    failure::Result,
    records::{Place, Plan, record_json},
    source::Source,
};

/// How many bytes of the file a step reads.
const STEP: u64 = 256 << 10;

/// How many characters of a title are kept.
const MAX_TITLE: usize = 100;

struct Entry {
    bookmark: Bookmark,
    charset: Option<&'static Charset>,
    /// The identifier, and then the title.
    names: Box<str>,
    identifier_len: usize,
    is_changed: bool,
    is_rejected: bool,
    has_other_script: bool,
}

impl Entry {
    fn of(record: &Record) -> Self {
        let identifier = record.identifier().unwrap_or_default();
        let is_line = matches!(record.dialect(), Format::Text | Format::Xml);
        let line = record.fields().next().filter(|_| is_line);
        let title = record.title().or(line.map(|field| field.data()));
        let title = title.unwrap_or_default();
        let cut = title.char_indices().nth(MAX_TITLE);
        let title = cut.map_or(title, |(end, _)| &title[..end]);
        Self {
            bookmark: record.bookmark(),
            charset: record.charset(),
            names: [identifier, title].concat().into(),
            identifier_len: identifier.len(),
            is_changed: record.is_changed(),
            is_rejected: record.is_rejected(),
            has_other_script: record.has_other_script(),
        }
    }

    fn identifier(&self) -> &str {
        &self.names[..self.identifier_len]
    }

    fn number(&self) -> f64 {
        self.bookmark.number() as f64
    }
}

/// Hands the records of the next step to `take`, and returns the offset of the last. `None` at the end.
fn step(records: &mut Records<'_>, mut take: impl FnMut(Record)) -> Result<Option<f64>> {
    let mut start = None;
    for record in records {
        let record = record?;
        let offset = record.offset();
        take(record);
        if offset > *start.get_or_insert(offset) + STEP {
            return Ok(Some(offset as f64));
        }
    }
    Ok(None)
}

#[wasm_bindgen]
pub struct Index {
    source: Source,
    entries: Vec<Entry>,
    format: Format,
    pass: Option<Records<'static>>,
    /// How many entries the pass has made.
    done: usize,
    dialects: BTreeMap<&'static str, u64>,
}

#[wasm_bindgen]
impl Index {
    #[wasm_bindgen(constructor)]
    pub fn new(source: Source) -> Self {
        Self {
            source,
            entries: Vec::new(),
            format: Format::Text,
            pass: None,
            done: 0,
            dialects: BTreeMap::new(),
        }
    }

    /// Starts a pass.
    pub fn start(&mut self, options: &str) -> Result<()> {
        self.pass = None;
        self.done = 0;
        self.dialects.clear();
        let pass = Plan::parse(options)?.records(&self.source);
        let pass = pass.inspect_err(|_| self.entries.clear())?;
        self.format = pass.summary().format();
        self.pass = Some(pass);
        Ok(())
    }

    /// Returns the offset that the pass has come to, or nothing once it has ended.
    pub fn step(&mut self) -> Result<Option<f64>> {
        let Some(mut pass) = self.pass.take() else {
            return Ok(None);
        };
        let reached = step(&mut pass, |record| self.add(&record));
        match reached {
            Ok(Some(_)) => self.pass = Some(pass),
            _ => self.entries.truncate(self.done),
        }
        reached
    }

    fn add(&mut self, record: &Record) {
        if !record.is_rejected() {
            *self.dialects.entry(record.dialect().name()).or_default() += 1;
        }
        match self.entries.get_mut(self.done) {
            Some(entry) => *entry = Entry::of(record),
            None => self.entries.push(Entry::of(record)),
        }
        self.done += 1;
    }

    /// How many records the pass has met of each dialect.
    pub fn dialects(&self) -> String {
        json!(self.dialects).to_string()
    }

    /// The numbers of the records that are `changed`, have an `other-script`, or else of all.
    pub fn numbers(&self, filter: &str) -> Vec<f64> {
        let is_wanted = |entry: &&Entry| match filter {
            "changed" => entry.is_changed,
            "other-script" => entry.has_other_script,
            _ => true,
        };
        self.entries
            .iter()
            .filter(is_wanted)
            .map(Entry::number)
            .collect()
    }

    /// The number of the first record with this identifier.
    pub fn find(&self, identifier: &str) -> Option<f64> {
        let has_it = |entry: &&Entry| entry.identifier().trim().eq_ignore_ascii_case(identifier);
        self.entries.iter().find(has_it).map(Entry::number)
    }

    fn entry(&self, number: f64) -> Option<&Entry> {
        let position = self
            .entries
            .partition_point(|entry| entry.number() < number);
        self.entries
            .get(position)
            .filter(|entry| entry.number() == number)
    }

    /// An array with what is kept of each of these records, or `null` for one that is not known.
    pub fn entries(&self, numbers: &[f64]) -> String {
        let describe = |entry: &Entry| {
            json!({
                "number": entry.bookmark.number(),
                "identifier": entry.identifier(),
                "title": &entry.names[entry.identifier_len..],
                "isRejected": entry.is_rejected,
            })
        };
        Value::from_iter(
            numbers
                .iter()
                .map(|&number| self.entry(number).map(describe)),
        )
        .to_string()
    }

    /// A record as it reads under these options, or `null`.
    pub fn record(&self, number: f64, options: &str) -> Result<String> {
        let Some(entry) = self.entry(number) else {
            return Ok(Value::Null.to_string());
        };
        let is_as_stored = |charset: &&Charset| ![&UTF_16BE, &UTF_16LE].contains(charset);
        let place = Place {
            bookmark: entry.bookmark,
            format: self.format,
            charset: entry.charset.filter(is_as_stored),
            header_len: self.entries.get(1).map(|second| second.bookmark.offset()),
        };
        let record = Plan::parse(options)?.record_at(&self.source, place)?;
        let mut fields = record.as_ref().map(record_json);
        if let Some(fields) = &mut fields {
            fields["number"] = entry.bookmark.number().into();
        }
        Ok(Value::from(fields).to_string())
    }
}

/// A pass that looks for words, without regard to case and accents.
#[wasm_bindgen]
pub struct Search {
    records: Records<'static>,
    search: review::Search,
    found: Vec<f64>,
}

#[wasm_bindgen]
impl Search {
    #[wasm_bindgen(constructor)]
    pub fn new(source: &Source, options: &str, query: &str) -> Result<Self> {
        Ok(Self {
            records: Plan::parse(options)?.records(source)?,
            search: review::Search::new(query),
            found: Vec::new(),
        })
    }

    /// Returns the offset that it has come to, or nothing once it has ended.
    pub fn step(&mut self) -> Result<Option<f64>> {
        step(&mut self.records, |record| {
            if self.search.matches_record(&record) {
                self.found.push(record.number() as f64);
            }
        })
    }

    /// The numbers of the records that have the words, so far.
    pub fn numbers(&self) -> Vec<f64> {
        self.found.clone()
    }
}

/// Whether a [`Search`] for these words finds this text.
#[wasm_bindgen]
pub fn matches(query: &str, text: &str) -> bool {
    review::Search::new(query).matches(text)
}
