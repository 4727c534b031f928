//! Finds the records in a file of MARC-in-JSON, also after a damaged one.

use alloc::{format, vec::Vec};

use super::{
    cursor::{Cursor, JsonError},
    record::assemble,
};
use crate::records::{
    input::{Input, ReadError, UTF_8_MARK},
    syntax::{
        interface::{Gap, Next, Reader},
        markup::{self, MAX_DEPTH},
    },
    view::{Assembled, Reason, Record, Stored},
};

/// Stands before each record in a JSON text sequence (RFC 7464).
const RECORD_SEPARATOR: u8 = 0x1E;

/// Whether a file starts with a record: a sound one, or the likes of one.
pub(super) fn starts_file(head: &[u8]) -> bool {
    let first = head
        .iter()
        .position(|&byte| !is_between_records(byte) && byte != b'[');
    let first = &head[first.unwrap_or(0)..];
    let mut record = Assembled::default();
    let is_whole = first.starts_with(b"{") && assemble(&mut record, first).is_ok();
    let has_leader = record
        .leader
        .is_some_and(|leader| leader.state == Stored::Sound);
    let has = |word: &[u8]| memchr::memmem::find(head, word).is_some();
    is_whole && has_leader || starts_record(first) && has(b"\"subfields\"") && has(b"\"ind1\"")
}

fn is_between_records(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == b',' || byte == RECORD_SEPARATOR
}

/// No string can hold this, since its quotes would be escaped.
fn starts_record(bytes: &[u8]) -> bool {
    let key = bytes
        .strip_prefix(b"{")
        .unwrap_or_default()
        .trim_ascii_start();
    key.starts_with(b"\"leader\"") || key.starts_with(b"\"fields\"")
}

/// Where the next record starts, by its first key or by a brace at the start of a line.
fn next_record_start(window: &[u8]) -> Option<usize> {
    let starts_line = |at: usize| {
        window[at - 1] == b'\n'
            && window[..at].trim_ascii_end().last() != Some(&b'[')
            && !looks_like_field(&window[at..])
    };
    memchr::memchr_iter(b'{', window)
        .find(|&at| at > 0 && (starts_record(&window[at..]) || starts_line(at)))
}

/// A field or a subfield has a tag or a code for its first key.
fn looks_like_field(bytes: &[u8]) -> bool {
    matches!(bytes[1..].trim_ascii_start(), [] | [b'"', _, b'"', ..] | [b'"', b'0'..=b'9' | b'A'..=b'Z', _, _, b'"', ..])
}

#[derive(Default)]
pub(super) struct JsonReader {
    record: Assembled,
    open_arrays: usize,
    has_reported_cut: bool,
}

impl Reader for JsonReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        Ok(match *input.fill(UTF_8_MARK.len())? {
            [] if self.open_arrays > 0 && !self.has_reported_cut => {
                self.has_reported_cut = true;
                Gap::Lost(
                    0,
                    "the file ends within an array, and may be cut off".into(),
                )
            }
            [] => Gap::EndOfFile,
            [b'[', ..] if self.open_arrays == MAX_DEPTH => Gap::Refused(
                format!("the JSON is nested deeper than the limit of {MAX_DEPTH} levels").into(),
            ),
            [b'[', ..] => {
                self.open_arrays += 1;
                Gap::Kept(1)
            }
            [b']', ..] if self.open_arrays > 0 => {
                self.open_arrays -= 1;
                Gap::Kept(1)
            }
            [byte, ..] if is_between_records(byte) => Gap::Kept(1),
            ref window if window.starts_with(UTF_8_MARK) => Gap::Ignored(UTF_8_MARK.len()),
            _ => Gap::RecordFollows,
        })
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let found = markup::frame(input, |window, is_whole| {
            match assemble(&mut self.record, window) {
                Ok(len) => Some((len, Ok(()))),
                Err(JsonError::Incomplete) if !is_whole => None,
                Err(JsonError::Incomplete) => Some((
                    damaged_len(window, is_whole, self.open_arrays > 0)?,
                    Err(Reason::from("the record is cut off")),
                )),
                Err(JsonError::Malformed(reason)) => Some((
                    damaged_len(window, is_whole, self.open_arrays > 0)?,
                    Err(reason),
                )),
            }
        })?;
        Ok(found.map_or(Next::Overlong, |(len, result)| {
            markup::outcome(&mut self.record, len, result)
        }))
    }

    fn view<'a>(&'a self, _: &'a [u8]) -> Record<'a> {
        self.record.view()
    }

    fn assembled(&self) -> Option<&Assembled> {
        Some(&self.record)
    }

    fn unclosed(&self) -> Vec<u8> {
        b"]".repeat(self.open_arrays)
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        next_record_start(window)
    }
}

/// A value that is no record ends where JSON says. Ill-formed JSON reaches to the next record.
fn damaged_len(window: &[u8], is_whole: bool, is_in_array: bool) -> Option<usize> {
    let next_start = next_record_start(window);
    let mut cursor = Cursor {
        bytes: &window[..next_start.unwrap_or(window.len())],
        position: 0,
    };
    if cursor.skip(1).is_ok()
        && cursor
            .peek()
            .map_or(next_start.is_some() || is_whole, |next| {
                matches!(next, b'{' | b']')
            })
    {
        return Some(cursor.position);
    }
    let before_bracket = window.trim_ascii_end().strip_suffix(b"]");
    let last_record =
        before_bracket.filter(|rest| is_in_array && rest.trim_ascii_end().ends_with(b"}"));
    let end = next_start.or(is_whole.then_some(last_record.unwrap_or(window).len()))?;
    let last = window[..end]
        .iter()
        .rposition(|&byte| !is_between_records(byte));
    Some(last.map_or(end, |last| last + 1))
}
