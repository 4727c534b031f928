//! Reads MARC-in-JSON: finds the records, also after a damaged one, and assembles each.
//!
//! A record's keys may stand in any order.

use alloc::{format, vec::Vec};
use core::ops::Range;

use crate::{
    Action,
    records::{
        input::{Input, ReadError, UTF_8_MARK},
        syntax::{
            interface::{Gap, Next, Reader},
            markup::{self, MAX_DEPTH},
        },
        view::{Assembled, Escapes, Kind, Reason, Record, Stored},
    },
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

/// Reads the record that `bytes` start with, and returns its length.
fn assemble(record: &mut Assembled, bytes: &[u8]) -> Result<usize, JsonError> {
    record.start(Escapes::Unicode);
    let mut cursor = Cursor { bytes, position: 0 };
    let mut has_fields = false;
    cursor.object(|cursor, key| match &bytes[key.clone()] {
        b"leader" => {
            let leader = cursor.string()?;
            push_string(record, &bytes[leader.clone()])?;
            Ok(record.end_leader(leader)?)
        }
        b"fields" => {
            has_fields = true;
            add_fields(record, cursor)
        }
        _ => pass_over(record, cursor, key, 2),
    })?;
    if !has_fields {
        return Err(JsonError::Malformed("the object has no \"fields\"".into()));
    }
    Ok(cursor.position)
}

fn pass_over(
    record: &mut Assembled,
    cursor: &mut Cursor<'_>,
    key: Range<usize>,
    depth: usize,
) -> Result<(), JsonError> {
    let shown = cursor.bytes[key.start..key.end.min(key.start + 32)].escape_ascii();
    record.pass_over(key.start, &format!("the key \"{shown}\""));
    cursor.skip(depth)
}

fn add_fields(record: &mut Assembled, cursor: &mut Cursor<'_>) -> Result<(), JsonError> {
    let mut previous_end = None;
    cursor.array(|cursor| {
        let start = previous_end.unwrap_or(cursor.position);
        let mut tag_count = 0;
        cursor.object(|cursor, key| {
            tag_count += 1;
            push_string(record, &cursor.bytes[key])?;
            let tag = record.take_tag()?;
            record.start_field(tag);
            add_data(record, cursor)
        })?;
        if tag_count != 1 {
            return Err(JsonError::Malformed(
                "a field must be an object with one tag".into(),
            ));
        }
        previous_end = Some(cursor.position);
        Ok(record.end_field(start..cursor.position)?)
    })
}

fn add_data(record: &mut Assembled, cursor: &mut Cursor<'_>) -> Result<(), JsonError> {
    let bytes = cursor.bytes;
    if cursor.peek()? == b'"' {
        return Ok(add_value(record, Kind::Control, bytes, cursor.string()?)?);
    }
    let mut indicators = [None, None];
    let mut subfields_start = None;
    cursor.object(|cursor, key| {
        match &bytes[key.clone()] {
            b"ind1" | b"ind2" if cursor.peek()? == b'n' => cursor.skip(0)?,
            b"ind1" if indicators[0].is_none() => indicators[0] = Some(cursor.string()?),
            b"ind2" if indicators[1].is_none() => indicators[1] = Some(cursor.string()?),
            b"subfields" if subfields_start.is_none() => {
                subfields_start = Some(cursor.position);
                cursor.skip(5)?;
            }
            _ => pass_over(record, cursor, key, 5)?,
        }
        Ok(())
    })?;
    for indicator in indicators {
        match indicator {
            Some(stored) => add_value(record, Kind::Indicator, bytes, stored)?,
            None => record.supply_indicator()?,
        }
    }
    subfields_start.map_or(Ok(()), |position| {
        add_subfields(record, Cursor { bytes, position })
    })
}

fn add_subfields(record: &mut Assembled, mut cursor: Cursor<'_>) -> Result<(), JsonError> {
    cursor.array(|cursor| {
        cursor.object(|cursor, code| {
            record.start_subfield();
            add_value(record, Kind::Code, cursor.bytes, code)?;
            Ok(add_value(
                record,
                Kind::Text,
                cursor.bytes,
                cursor.string()?,
            )?)
        })
    })
}

#[inline]
fn add_value(
    record: &mut Assembled,
    kind: Kind,
    bytes: &[u8],
    stored: Range<usize>,
) -> Result<(), Reason> {
    push_string(record, &bytes[stored.clone()])?;
    record.end_value(kind, stored)
}

#[inline]
fn push_string(record: &mut Assembled, string: &[u8]) -> Result<(), Reason> {
    let mut rest = string;
    while let Some(at) = rest.iter().position(|&byte| byte == b'\\' || byte < b' ') {
        record.push(&rest[..at]);
        rest = &rest[at..];
        let len = if rest[0] == b'\\' {
            push_escape(record, rest).ok_or("a string has an escape that JSON lacks")?
        } else {
            record.push(&rest[..1]);
            record.note_damage_in_value("a string holds a control character that is not escaped");
            1
        };
        rest = &rest[len..];
    }
    record.push(rest);
    Ok(())
}

/// Adds the escape that `rest` starts with, and returns its length.
fn push_escape(record: &mut Assembled, rest: &[u8]) -> Option<usize> {
    const UNIT_LEN: usize = "\\u00e9".len();
    if let Some(first) = code_unit(rest) {
        let units = [Some(first), code_unit(&rest[UNIT_LEN..])];
        let ch = char::decode_utf16(units.into_iter().flatten())
            .next()?
            .unwrap_or_else(|_| {
                record.lose_in_value(
                    Action::Replaced,
                    "an escape names half a character; wrote \"?\"",
                );
                '?'
            });
        record.push_character(ch);
        return Some(UNIT_LEN * ch.len_utf16());
    }
    let index = b"\"\\/bfnrt"
        .iter()
        .position(|name| Some(name) == rest.get(1))?;
    record.push(&b"\"\\/\x08\x0C\n\r\t"[index..=index]);
    Some(2)
}

fn code_unit(bytes: &[u8]) -> Option<u16> {
    let digits = bytes.strip_prefix(b"\\u")?.get(..4)?;
    let digits = str::from_utf8(digits)
        .ok()
        .filter(|digits| !digits.starts_with('+'))?;
    u16::from_str_radix(digits, 16).ok()
}

enum JsonError {
    /// The bytes end too early.
    Incomplete,
    Malformed(Reason),
}

impl From<Reason> for JsonError {
    fn from(reason: Reason) -> Self {
        Self::Malformed(reason)
    }
}

/// Goes through JSON, and finds where its strings stand.
struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Cursor<'_> {
    /// Moves to the next byte that is no white space, and returns it.
    #[inline]
    fn peek(&mut self) -> Result<u8, JsonError> {
        loop {
            match *self.bytes.get(self.position).ok_or(JsonError::Incomplete)? {
                b' ' | b'\t' | b'\n' | b'\r' => self.position += 1,
                byte => return Ok(byte),
            }
        }
    }

    #[inline]
    fn take_if(&mut self, byte: u8) -> Result<bool, JsonError> {
        let is_next = self.peek()? == byte;
        self.position += usize::from(is_next);
        Ok(is_next)
    }

    #[inline]
    fn take(&mut self, byte: u8) -> Result<(), JsonError> {
        if self.take_if(byte)? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", char::from(byte))))
        }
    }

    #[cold]
    fn expected(&self, what: &str) -> JsonError {
        let position = self.position;
        JsonError::Malformed(
            format!("the JSON lacks {what} at byte {position} of the record").into(),
        )
    }

    /// Where the next string stands, without its quotes.
    #[inline]
    fn string(&mut self) -> Result<Range<usize>, JsonError> {
        self.take(b'"')?;
        let start = self.position;
        loop {
            let rest = self.bytes.get(self.position..).unwrap_or_default();
            self.position +=
                memchr::memchr3(b'"', b'\\', b'\n', rest).ok_or(JsonError::Incomplete)?;
            match self.bytes[self.position] {
                b'\\' => self.position += 2,
                b'\n' => return Err(self.expected("the end of a string")),
                _ => break,
            }
        }
        self.position += 1;
        Ok(start..self.position - 1)
    }

    /// Reads an array. `item` reads each of its values.
    #[inline]
    fn array(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<(), JsonError>,
    ) -> Result<(), JsonError> {
        self.list([b'[', b']'], item)
    }

    /// Reads an object. `member` gets each key, and reads its value.
    #[inline]
    fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, Range<usize>) -> Result<(), JsonError>,
    ) -> Result<(), JsonError> {
        self.list([b'{', b'}'], |cursor| {
            let key = cursor.string()?;
            cursor.take(b':')?;
            member(cursor, key)
        })
    }

    #[inline]
    fn list(
        &mut self,
        [open, close]: [u8; 2],
        mut item: impl FnMut(&mut Self) -> Result<(), JsonError>,
    ) -> Result<(), JsonError> {
        self.take(open)?;
        if self.take_if(close)? {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.take_if(b',')? {
                return self.take(close);
            }
        }
    }

    /// Passes over any value, which stands `depth` levels deep.
    fn skip(&mut self, depth: usize) -> Result<(), JsonError> {
        if depth > MAX_DEPTH {
            return Err(JsonError::Malformed(
                format!("the JSON is nested deeper than the limit of {MAX_DEPTH} levels").into(),
            ));
        }
        match self.peek()? {
            b'"' => self.string().map(drop),
            b'[' => self.array(|cursor| cursor.skip(depth + 1)),
            b'{' => self.object(|cursor, _| cursor.skip(depth + 1)),
            _ => self.skip_word(),
        }
    }

    fn skip_word(&mut self) -> Result<(), JsonError> {
        let rest = &self.bytes[self.position..];
        let ends_word = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"+-.".contains(byte);
        let word = &rest[..rest
            .iter()
            .position(ends_word)
            .ok_or(JsonError::Incomplete)?];
        let is_number = matches!(word, [b'-' | b'0'..=b'9', ..])
            && str::from_utf8(word).is_ok_and(|word| word.parse::<f64>().is_ok());
        if !is_number && !matches!(word, b"true" | b"false" | b"null") {
            return Err(self.expected("a value"));
        }
        self.position += word.len();
        Ok(())
    }
}
