//! Assembles one record of MARC-in-JSON. Its keys may stand in any order.

use alloc::format;
use core::ops::Range;

use super::cursor::{Cursor, JsonError};
use crate::{
    Action,
    records::view::{Assembled, Escapes, Kind, Reason},
};

/// Reads the record that `bytes` start with, and returns its length.
pub(super) fn assemble(record: &mut Assembled, bytes: &[u8]) -> Result<usize, JsonError> {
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
