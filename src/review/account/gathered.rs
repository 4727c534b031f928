//! What an account holds, ready for its page.

use alloc::{collections::BTreeMap, string::String, vec::Vec};

use super::{
    characters::Characters,
    findings::{Findings, Section},
    meter::Meter,
};
use crate::{
    Charset,
    detect::Evidence,
    records::{Conversion, Format, Summary},
    review::compare::Totals,
};

pub(super) struct Gathered {
    /// In a comparison, how the old file was read.
    pub conversion: Conversion,
    pub compared: Option<Compared>,
    /// In seconds since the start of 1970.
    pub time: Option<u64>,
    pub files: Vec<File>,
    /// The name of a file, and why the run did not get through it.
    pub failures: Vec<(String, String)>,
    pub remarks: Vec<String>,
    pub records_read: u64,
    pub records_rejected: u64,
    pub charsets: Vec<Found>,
    pub sections: BTreeMap<Section, Findings>,
    /// `None` until an output was counted.
    pub characters: Option<Characters>,
}

/// What only the account of a comparison has.
pub(super) struct Compared {
    pub new_reading: Conversion,
    /// `None` until the comparison has ended.
    pub totals: Option<Totals>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Input,
    Old,
    New,
    Decisions,
    Output,
    /// It was measured before it was compressed.
    GzippedOutput,
}

pub(super) struct File {
    pub role: Role,
    pub name: String,
    pub size: u64,
    pub sha256: String,
    pub format: Option<Format>,
    pub records: u64,
}

/// The records, or files without records, that were read in one charset for one reason.
pub(super) struct Found {
    pub reading: Reading,
    pub count: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reading {
    pub role: Role,
    pub charset: Option<&'static Charset>,
    pub declared: Option<&'static Charset>,
    pub evidence: Evidence,
    pub is_of_whole_file: bool,
}

impl Gathered {
    pub fn new(conversion: &Conversion) -> Self {
        Self {
            conversion: *conversion,
            compared: None,
            time: None,
            files: Vec::new(),
            failures: Vec::new(),
            remarks: Vec::new(),
            records_read: 0,
            records_rejected: 0,
            charsets: Vec::new(),
            sections: BTreeMap::new(),
            characters: None,
        }
    }

    pub fn add_file(&mut self, role: Role, name: &str, meter: Meter, summary: Option<&Summary>) {
        self.files.push(File {
            role,
            name: name.into(),
            size: meter.size(),
            sha256: meter.sha256(),
            format: summary.map(Summary::format),
            records: summary.map_or(0, Summary::records_read),
        });
        if let Some(characters) = meter.into_characters() {
            self.characters.get_or_insert_default().add(characters);
        }
        if let Some(summary) = summary {
            self.add_summary(role, summary);
        }
    }

    fn add_summary(&mut self, role: Role, summary: &Summary) {
        self.records_read += summary.records_read();
        self.records_rejected += summary.records_rejected();
        for group in summary.groups() {
            let reading = Reading {
                role,
                charset: group.verdict().charset(),
                declared: group.declared(),
                evidence: group.verdict().evidence(),
                is_of_whole_file: summary.dialect().is_none(),
            };
            let count = group.count();
            match self
                .charsets
                .iter_mut()
                .find(|found| found.reading == reading)
            {
                Some(found) => found.count += count,
                None => self.charsets.push(Found { reading, count }),
            }
        }
    }

    pub fn count(&self, section: Section) -> u64 {
        let findings = self.sections.get(&section);
        findings.map_or(0, |findings| findings.extent.count)
    }
}
