//! Converts the pieces of a line into the output, and reports their problems with their place.

use alloc::vec::Vec;

use super::line::Line;
use crate::{
    Charset,
    records::{
        ledger::{Error, Ledger, Place},
        output::Output,
        pipeline::{Ends, LineCounter, PIECE, Routes},
        view::MAX_IDENTIFIER,
    },
};

/// Where in the file the current line stands.
#[derive(Default)]
pub(super) struct Position {
    pub lines: LineCounter,
    /// The number of its record; 0 before the first.
    pub record: u64,
    cross_reference: Vec<u8>,
}

impl Position {
    pub fn start_record(&mut self, number: u64, line: &Line<'_>) {
        self.record = number;
        self.cross_reference.clear();
        let shown = line.cross_reference.iter().take(MAX_IDENTIFIER);
        self.cross_reference.extend(shown);
    }

    pub fn place<'a>(&'a self, tag: &'a [u8], charset: &'static Charset) -> Place<'a> {
        Place {
            record: Some(self.record.max(1)),
            identifier: &self.cross_reference,
            tag,
            line: Some(self.lines.line()),
            charset: Some(charset),
            ..Place::default()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flushing {
    /// The whole line stays in the output's buffer, where it can be laid out anew.
    AfterLine,
    /// The line is too long for that.
    ByPiece,
}

impl Flushing {
    pub fn for_line(line: &Line<'_>) -> Self {
        if line.bytes.len() <= PIECE {
            Self::AfterLine
        } else {
            Self::ByPiece
        }
    }
}

/// Writes one line.
pub(super) struct LineWriter<'a, 'file, 'observer> {
    pub output: &'a mut Output<'file>,
    pub ledger: &'a mut Ledger<'observer>,
    pub routes: &'a mut Routes,
    pub source: &'static Charset,
    pub place: Place<'a>,
    /// Counts up to the start of this line.
    pub lines: LineCounter,
    /// Where the line starts in the file.
    pub offset: u64,
    pub flushing: Flushing,
}

impl LineWriter<'_, '_, '_> {
    /// Converts `parts` as one text, which starts at `column` of the line.
    pub fn write(&mut self, parts: &[&[u8]], column: usize) -> Result<(), Error> {
        let offset = self.offset + column as u64;
        let mut pieces = parts.iter().flat_map(|part| part.chunks(PIECE)).peekable();
        while let Some(piece) = pieces.next() {
            let ends = Ends::here_if(pieces.peek().is_none());
            let out = &mut self.output.buffer;
            let mut converted = self.routes.convert_lines(self.source, piece, ends, out);
            if !converted.problems.is_empty() {
                let mut lines = self.lines;
                converted.report(self.ledger, offset, self.place, &mut lines)?;
            }
            if self.flushing == Flushing::ByPiece {
                self.output.write_if_full()?;
            }
        }
        Ok(())
    }

    /// Adds bytes that are in the target charset already.
    pub fn write_converted(&mut self, bytes: &[u8]) {
        self.output.buffer.extend_from_slice(bytes);
    }
}
