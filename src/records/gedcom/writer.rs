//! Converts the pieces of a line into the output, and reports their problems with their place.

use alloc::vec::Vec;

use super::line::Line;
use crate::records::{
    job::Job,
    ledger::{Error, Place},
    lines::LineCounter,
    transcoder::{PIECE, Transcoder},
    view::MAX_IDENTIFIER,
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

    pub fn place<'a>(&'a self, tag: &'a [u8], transcoder: &Transcoder) -> Place<'a> {
        Place {
            record: Some(self.record.max(1)),
            identifier: &self.cross_reference,
            tag,
            line: Some(self.lines.line()),
            charset: Some(transcoder.source()),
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
pub(super) struct LineWriter<'a, 'job> {
    pub job: &'a mut Job<'job>,
    pub transcoder: &'a mut Transcoder,
    pub place: Place<'a>,
    /// Where the line starts in the file.
    pub offset: u64,
    pub flushing: Flushing,
}

impl LineWriter<'_, '_> {
    /// Converts `parts` as one text, which starts at `column` of the line.
    pub fn write(&mut self, parts: &[&[u8]], column: usize) -> Result<(), Error> {
        let Job { ledger, output, .. } = &mut *self.job;
        let offset = self.offset + column as u64;
        let mut pieces = parts.iter().flat_map(|part| part.chunks(PIECE)).peekable();
        while let Some(piece) = pieces.next() {
            let start = output.buffer.len();
            let is_last = pieces.peek().is_none();
            self.transcoder.convert(piece, is_last, &mut output.buffer);
            if self.transcoder.has_problems() {
                for (problem, context) in self.transcoder.take_problems(&output.buffer[start..]) {
                    ledger.report(
                        problem,
                        offset,
                        Place {
                            context,
                            ..self.place
                        },
                    )?;
                }
            }
            if self.flushing == Flushing::ByPiece {
                output.write_if_full()?;
            }
        }
        Ok(())
    }

    /// Adds bytes that are in the target charset already.
    pub fn write_converted(&mut self, bytes: &[u8]) {
        self.job.output.buffer.extend_from_slice(bytes);
    }
}
