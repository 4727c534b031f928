//! Tells a record from other JSON, and assembles it. Its keys may stand in any order.

use alloc::format;
use core::ops::Range;

use memchr::memmem;

use super::cursor::{Cursor, JsonError, code_unit, short_escape};
use crate::{
    Action, Problem, ProblemKind,
    records::view::{Assembled, Kind, Reason, resembles_leader},
};

/// How far into an object its leader and its first field are looked for.
pub(super) const MAX_LOOK: usize = 64 * 1024;

/// What the keys of an object show it to be, as far as the bytes reach.
#[derive(Default)]
pub(super) struct Shape {
    has_leader: bool,
    /// Whether the leader is more than a key of that name.
    has_true_leader: bool,
    has_fields: bool,
    has_tags: bool,
    /// Whether it lists fields in another way, such as `{"tag": …}`.
    has_other_fields: bool,
    /// Whether it is well-formed as far as is looked, and has a list of fields only further in.
    wraps_fields: bool,
    /// Whether the bytes end before the object does.
    pub is_cut: bool,
}

impl Shape {
    /// Looks at the object that `bytes` start with, until `is_enough` says so.
    pub fn of(bytes: &[u8], is_enough: fn(&Self) -> bool) -> Self {
        let bytes = &bytes[..bytes.len().min(MAX_LOOK)];
        let mut shape = Self::default();
        let mut cursor = Cursor { bytes, position: 0 };
        let result = cursor.object(|cursor, key| {
            let mut value = Cursor { ..*cursor };
            match &bytes[key] {
                b"leader" if value.peek()? == b'"' => {
                    shape.has_leader = true;
                    let rest = value.position + 1..bytes.len();
                    let leader = value.string().unwrap_or(rest);
                    shape.has_true_leader = resembles_leader(&bytes[leader]);
                }
                b"fields" => shape.look_at_fields(value)?,
                _ => {}
            }
            if is_enough(&shape) {
                return Err(JsonError::Malformed("".into()));
            }
            cursor.skip(1)
        });
        shape.is_cut = matches!(result, Err(JsonError::Incomplete));
        let is_sound = result.is_ok() || shape.is_cut && bytes.len() == MAX_LOOK;
        shape.wraps_fields = is_sound
            && shape.has_leader
            && !shape.has_fields
            && memmem::find(&bytes[..cursor.position.min(bytes.len())], b"\"fields\"").is_some();
        shape
    }

    fn look_at_fields(&mut self, mut cursor: Cursor<'_>) -> Result<(), JsonError> {
        self.has_fields = true;
        if !cursor.take_if(b'[')? {
            self.has_other_fields = true;
        } else if cursor.take_if(b'{')? && cursor.peek()? == b'"' {
            let key = &cursor.bytes[cursor.string()?];
            self.has_tags = key.len() >= 3
                && key
                    .iter()
                    .all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase());
            self.has_other_fields = matches!(
                key,
                b"tag"
                    | b"ind1"
                    | b"ind2"
                    | b"subfields"
                    | b"value"
                    | b"data"
                    | b"content"
                    | b"name"
            );
        } else {
            self.has_other_fields = cursor.peek()? != b']';
        }
        Ok(())
    }

    /// Whether no further key can show it to be something other than a record.
    pub fn is_surely_record(&self) -> bool {
        self.has_leader && self.has_fields || self.has_tags
    }

    /// Whether it is read as a record, in a file that is known to hold some. A wrapper may have a
    /// key `leader` too.
    pub fn is_record(&self) -> bool {
        self.has_leader && !self.wraps_fields || self.has_tags
    }

    /// Whether it shows its file to be MARC-in-JSON. `has_subfields` is asked if it has no leader.
    pub fn proves_marc(&self, has_subfields: impl FnOnce() -> bool) -> bool {
        !self.has_other_fields
            && (self.has_true_leader && (self.has_fields || self.is_cut)
                || self.has_tags && has_subfields())
    }
}

/// Reads the record that `bytes` start with, and returns its length.
pub(super) fn assemble(record: &mut Assembled, bytes: &[u8]) -> Result<usize, JsonError> {
    record.start();
    let mut cursor = Cursor { bytes, position: 0 };
    let mut has_fields = false;
    cursor.object(|cursor, key| match &bytes[key.clone()] {
        b"leader" if cursor.peek()? == b'n' => cursor.skip(2),
        b"leader" if cursor.peek()? == b'"' => {
            let leader = cursor.string()?;
            push_string(record, &bytes[leader.clone()])?;
            record.end_leader(leader);
            Ok(())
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
        if cursor.peek()? != b'{' {
            record.pass_over(cursor.position, "a field that is no object");
            cursor.skip(3)?;
            previous_end = Some(cursor.position);
            return Ok(());
        }
        let mut tag_count = 0;
        let mut is_added = false;
        cursor.object(|cursor, key| {
            tag_count += 1;
            push_string(record, &cursor.bytes[key.clone()])?;
            let tag = record.take_tag();
            let has_data = cursor.peek()? != b'[';
            let Some(tag) = tag.filter(|_| has_data) else {
                return pass_over(record, cursor, key, 4);
            };
            is_added = true;
            record.start_field(tag);
            add_data(record, cursor)
        })?;
        if tag_count > 1 {
            return Err(JsonError::Malformed(
                "a field must be an object with one tag".into(),
            ));
        }
        previous_end = Some(cursor.position);
        if is_added {
            record.end_field(start..cursor.position)?;
        }
        Ok(())
    })
}

fn add_data(record: &mut Assembled, cursor: &mut Cursor<'_>) -> Result<(), JsonError> {
    let bytes = cursor.bytes;
    if cursor.peek()? != b'{' {
        return add_scalar(record, Kind::Control, cursor);
    }
    let mut indicator_starts = [None, None];
    let mut subfields_start = None;
    cursor.object(|cursor, key| {
        let first = cursor.peek()?;
        let is_scalar = !matches!(first, b'[' | b'{');
        let start = match &bytes[key.clone()] {
            b"ind1" | b"ind2" | b"subfields" if first == b'n' => return cursor.skip(5),
            b"ind1" if is_scalar => &mut indicator_starts[0],
            b"ind2" if is_scalar => &mut indicator_starts[1],
            b"subfields" if first == b'[' => &mut subfields_start,
            _ => return pass_over(record, cursor, key, 5),
        };
        if start.is_some() {
            return pass_over(record, cursor, key, 5);
        }
        *start = Some(cursor.position);
        cursor.skip(5)
    })?;
    for start in indicator_starts {
        match start {
            Some(position) => add_scalar(record, Kind::Indicator, &mut Cursor { bytes, position })?,
            None => record.supply_indicator()?,
        }
    }
    subfields_start.map_or(Ok(()), |position| {
        add_subfields(record, Cursor { bytes, position })
    })
}

fn add_subfields(record: &mut Assembled, mut cursor: Cursor<'_>) -> Result<(), JsonError> {
    cursor.array(|cursor| {
        if cursor.peek()? != b'{' {
            record.pass_over(cursor.position, "a subfield that is no object");
            return cursor.skip(6);
        }
        cursor.object(|cursor, code| {
            if matches!(cursor.peek()?, b'[' | b'{') {
                return pass_over(record, cursor, code, 7);
            }
            record.start_subfield();
            add_value(record, Kind::Code, cursor.bytes, code)?;
            add_scalar(record, Kind::Text, cursor)
        })
    })
}

/// Adds a string. A number is its digits, and `null` is nothing.
#[inline]
fn add_scalar(
    record: &mut Assembled,
    kind: Kind,
    cursor: &mut Cursor<'_>,
) -> Result<(), JsonError> {
    if cursor.peek()? == b'"' {
        return Ok(add_value(record, kind, cursor.bytes, cursor.string()?)?);
    }
    let start = cursor.position;
    cursor.skip(0)?;
    match &cursor.bytes[start..cursor.position] {
        b"null" => record.report(
            Problem::note(ProblemKind::Repaired, start)
                .with_detail("a value is null; read as empty"),
        ),
        word => record.push(word),
    }
    Ok(record.end_fixed_value(kind, start..cursor.position)?)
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
    record.push(&[short_escape(rest)?]);
    Some(2)
}
