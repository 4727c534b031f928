//! Single records as JSON, and what would become of a file under other options.

use std::io::{self, Read};

use bibcodec::{
    Action, Charset,
    records::{Conversion, Error, Event, Format},
    review::{Bookmark, Decisions, Field, Record, Records},
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Failure, Result},
    files::{self, Host, checked},
    keywords::Keywords,
    side_files::{read_lists, report_notes},
    source::{Source, SourceReader},
};

/// A conversion with its decisions.
#[derive(Clone)]
pub(crate) struct Plan {
    pub conversion: Conversion,
    pub decisions: Decisions,
}

impl Plan {
    pub fn parse(json: &str) -> Result<Self> {
        Self::of(Keywords::parse(json)?)
    }

    pub fn of(mut keywords: Keywords) -> Result<Self> {
        Ok(Self {
            decisions: keywords.decisions()?,
            conversion: files::conversion(keywords)?,
        })
    }

    pub fn records(&self, source: &Source) -> Result<Records<'static>> {
        let records = self.conversion.records(SourceReader::new(source))?;
        Ok(records.decisions(self.decisions.clone()))
    }

    /// The record at a bookmark, in a file of this container.
    pub fn record_at(&self, source: &Source, place: Place) -> Result<Option<Record>> {
        /// Up to here, a file without records is read from its start.
        const NEAR: u64 = 2 << 20;
        let offset = place.bookmark.offset();
        let is_unpacked = place.charset.is_some() && offset > NEAR;
        let header_len = match place.format {
            Format::Text if is_unpacked => Some(0),
            Format::Gedcom if is_unpacked => place.header_len,
            _ => None,
        };
        let (records, wanted) = match header_len {
            // The header and the rest from the record on make a file of their own.
            Some(len) => {
                let header = SourceReader::new(source).take(len);
                let file = header.chain(SourceReader::at(source, offset));
                let mut conversion = self.conversion.source(place.charset);
                if place.format == Format::Text {
                    conversion = conversion.ignore_records();
                }
                (conversion.records(file)?, len)
            }
            None => {
                let file = SourceReader::new(source);
                (self.conversion.records_from(file, place.bookmark)?, offset)
            }
        };
        let is_earlier = |record: &core::result::Result<Record, Error>| {
            record.as_ref().is_ok_and(|record| record.offset() < wanted)
        };
        let mut records = records.decisions(self.decisions.clone());
        Ok(records.find(|record| !is_earlier(record)).transpose()?)
    }
}

/// What it takes to read a record without those before it.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub bookmark: Bookmark,
    pub format: Format,
    /// That of the record. `None` if its offset is not one in the file as it is stored.
    pub charset: Option<&'static Charset>,
    /// Where the second record starts.
    pub header_len: Option<u64>,
}

pub(crate) fn record_json(record: &Record) -> Value {
    let field = |field: Field<'_>| {
        let subfields = field.subfields();
        let subfields = subfields.map(|each| json!({ "code": each.code(), "text": each.text() }));
        json!({
            "tag": field.tag(),
            "indicators": field.indicators(),
            "subfields": Value::from_iter(subfields),
        })
    };
    json!({
        "number": record.number(),
        "identifier": record.identifier(),
        "title": record.title(),
        "dialect": record.dialect().name(),
        "charset": record.charset().map(Charset::name),
        "leader": record.leader(),
        "isRejected": record.is_rejected(),
        "isChanged": record.is_changed(),
        "fields": Value::from_iter(record.fields().map(field)),
    })
}

/// Hands on each record as a row, with its problems, and reports the problems that are in no record.
/// Returns the summary as JSON.
#[wasm_bindgen]
pub fn records(host: &Host, json: &str, lists: Vec<Source>) -> Result<String> {
    let mut keywords = Keywords::parse(json)?;
    let name = keywords.name()?;
    let conversion = files::conversion(keywords)?;
    let lists = read_lists(&lists, None)?;
    report_notes(host, lists.charset_notes(), None)?;

    let mut records = conversion.records(host)?;
    if !lists.decisions().is_empty() {
        records = records.decisions(lists.decisions().clone());
    }
    let mut stop = None;
    let mut line_of = |event: Event<'_>| {
        let line = event.to_json(&name);
        if event.problem().action() == Action::Stopped {
            stop = Some((line.clone(), event.to_string()));
        }
        line
    };
    let ending = records.try_for_each(|record| {
        let record = record?;
        let problems: Vec<String> = record.problems().map(&mut line_of).collect();
        let problems: serde_json::Result<Value> =
            problems.iter().map(|line| line.parse::<Value>()).collect();
        let mut fields = record_json(&record);
        fields["offset"] = record.offset().into();
        fields["problems"] = problems.map_err(|error| Error::Write(error.into()))?;
        checked(host.take_row(&fields.to_string())).map_err(Error::Write)
    });
    for line in records.problems().map(line_of) {
        checked(host.take_line(&line)).map_err(Error::Write)?;
    }
    ending.map_err(|error| Failure::of_run(&error, stop))?;
    report_notes(host, lists.unmatched_notes(), None)?;
    Ok(files::totals(records.summary()).to_string())
}

/// For each set of options in an array: `null` if the file can be converted so, or else why not.
#[wasm_bindgen]
pub fn obstacles(source: &Source, json: &str) -> Result<String> {
    /// All that a conversion looks at before it starts.
    const HEAD: u64 = 128 << 10;
    let mut head = Vec::new();
    let read = SourceReader::new(source).take(HEAD).read_to_end(&mut head);
    read.map_err(Error::Read)?;
    let all: Vec<Value> = serde_json::from_str(json).map_err(Failure::usage)?;
    let mut answers = Vec::new();
    for options in all {
        let conversion = Plan::parse(&options.to_string())?.conversion;
        let result = conversion.run(&head[..], io::sink(), &mut |_: &Event<'_>| {});
        answers.push(match result {
            Err(error @ (Error::Unsupported { .. } | Error::NoOtherSyntax { .. })) => {
                Some(error.to_string())
            }
            _ => None,
        });
    }
    Ok(json!(answers).to_string())
}

/// Counts the records whose text differs between two sets of options, and those among them that are
/// sound under the first. The count ends where the first cannot go on.
#[wasm_bindgen]
pub fn differences(source: &Source, first: &str, second: &str) -> Result<String> {
    let mut others = Plan::parse(second)?.records(source)?.peekable();
    let mut changed = 0_u64;
    let mut sound = 0_u64;
    let mut example = None;
    let records = Plan::parse(first)?.records(source).into_iter().flatten();
    for record in records.map_while(core::result::Result::ok) {
        let is_reached = |other: &core::result::Result<Record, Error>| {
            other
                .as_ref()
                .map_or(true, |other| other.number() <= record.number())
        };
        let mut other = None;
        while let Some(next) = others.next_if(is_reached) {
            other = Some(next?);
        }
        let old: Vec<&str> = record.fields().map(|field| field.data()).collect();
        let new: Vec<&str> = other
            .iter()
            .flat_map(Record::fields)
            .map(|field| field.data())
            .collect();
        if old == new {
            continue;
        }
        changed += 1;
        if record.problems().any(|event| event.problem().is_loss()) {
            continue;
        }
        sound += 1;
        let mut pairs = old.iter().zip(&new).filter(|(old, new)| old != new);
        example = example.or_else(|| {
            let (before, after) = pairs.next()?;
            Some(json!({ "record": record.number(), "before": before, "after": after }))
        });
    }
    Ok(json!({ "changed": changed, "sound": sound, "example": example }).to_string())
}
