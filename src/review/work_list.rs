//! Writes the rows that a person should look at as a CSV file for a spreadsheet.
//!
//! Losses are written as they come, and repairs are held back until the end, so losses stand first.
//! When too many are held they are written, so a long list alternates between the two.

use alloc::{
    borrow::Cow,
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::{fmt, mem};
use std::{
    collections::HashSet,
    io::{self, Write},
};

use super::cell;
use crate::records::ledger::{Decisions, Key, Row};

const HEADER: &str = "\u{FEFF}key,file,record,id,title,field,problem,before,after,other readings,\
                      decision,correction\r\n";

/// How many columns stand between the key and the decision.
const DESCRIBING_COLUMNS: usize = 9;

/// How many bytes of repairs are held back.
const MAX_HELD: usize = 8 << 20;

/// Writes a work list: UTF-8 with a byte-order mark, and a line for each [`Row`]. No cell is a formula
/// or has a control character. [`FilledLists`](super::FilledLists) reads it back.
pub struct WorkList<W> {
    writer: W,
    has_header: bool,
    held: Vec<u8>,
    decisions: Decisions,
    /// The keys among the decisions that a row has had.
    listed: HashSet<Key>,
}

impl<W: Write> WorkList<W> {
    /// A list with the columns `decision` and `correction` left empty. It writes a row at a time, so
    /// a file should be buffered.
    pub fn new(writer: W) -> Self {
        Self::with_decisions(writer, Decisions::new())
    }

    /// A list with those columns filled in. A decision for which no row is added gets one at the end,
    /// with only its key, so that none is lost.
    pub fn with_decisions(writer: W, decisions: Decisions) -> Self {
        Self {
            writer,
            has_header: false,
            held: Vec::new(),
            decisions,
            listed: HashSet::new(),
        }
    }

    /// Adds a row about the input of this name.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    pub fn add(&mut self, file_name: &str, row: Row) -> io::Result<()> {
        let record = row.record().map(|number| number.to_string());
        let readings: Vec<String> = row
            .readings()
            .iter()
            .map(|reading| format!("{}: {}", reading.charset(), reading.words()))
            .collect();
        let readings = readings.join(" | ");
        let description = [
            file_name,
            record.as_deref().unwrap_or_default(),
            row.identifier(),
            row.title(),
            row.field(),
            row.problem(),
            row.before(),
            row.after(),
            &readings,
        ];
        let line = self.line(row.key(), description);
        if row.is_loss() {
            return self.write(&line);
        }
        if self.held.len() + line.len() > MAX_HELD {
            self.write_held()?;
            return self.write(&line);
        }
        // All at once, since doubling could take twice the limit.
        self.held.reserve_exact(MAX_HELD - self.held.len());
        self.held.extend_from_slice(&line);
        Ok(())
    }

    /// Writes the rest, and flushes the writer. Without this call the list is not complete.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.write_held()?;
        let is_unlisted = |key: &Key| !self.listed.contains(key);
        let mut unlisted: Vec<Key> = self.decisions.keys().filter(is_unlisted).collect();
        unlisted.sort_unstable();
        for key in unlisted {
            let line = self.line(key, [""; DESCRIBING_COLUMNS]);
            self.write(&line)?;
        }
        self.writer.flush()?;
        Ok(self.writer)
    }

    fn line(&mut self, key: Key, description: [&str; DESCRIBING_COLUMNS]) -> Vec<u8> {
        let decision = self.decisions.decision(key);
        let correction = self.decisions.correction(key);
        if decision.is_some() || correction.is_some() {
            self.listed.insert(key);
        }
        let decision = decision.map_or(Cow::default(), |word| word.to_string().into());
        let correction = correction.map_or(Cow::default(), cell::from_correction);

        let mut line = key.to_string();
        let cells = description.map(cell::from_text);
        for cell in cells.iter().chain([&decision, &correction]) {
            line.push(',');
            push_quoted(&mut line, cell);
        }
        line.push_str("\r\n");
        line.into_bytes()
    }

    fn write_held(&mut self) -> io::Result<()> {
        self.write_header()?;
        self.writer.write_all(&self.held)?;
        self.held.clear();
        Ok(())
    }

    fn write(&mut self, line: &[u8]) -> io::Result<()> {
        self.write_header()?;
        self.writer.write_all(line)
    }

    /// Only the first call writes it.
    fn write_header(&mut self) -> io::Result<()> {
        if !mem::replace(&mut self.has_header, true) {
            self.writer.write_all(HEADER.as_bytes())?;
        }
        Ok(())
    }
}

/// RFC 4180 §2. A semicolon is quoted too, since LibreOffice also splits there unless told not to.
fn push_quoted(line: &mut String, cell: &str) {
    if !cell.contains([',', ';', '"']) {
        line.push_str(cell);
        return;
    }
    line.push('"');
    line.push_str(&cell.replace('"', "\"\""));
    line.push('"');
}

impl<W> fmt::Debug for WorkList<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WorkList").finish_non_exhaustive()
    }
}
