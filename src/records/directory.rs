//! ISO 2709's directory: read against the field terminators, and written anew.

use alloc::{borrow::Cow, format, vec::Vec};

use super::{FIELD_END, LEADER, RECORD_END, sniff::is_gap};
use crate::scan::Backend;

pub(super) const MAX_LENGTH: usize = 99_999;
pub(super) const MAX_FIELD: usize = 9_999;
const ENTRY: usize = 12;

/// A field's tag, and where its data stands in the record, without the terminator.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub tag: [u8; 3],
    pub start: usize,
    pub end: usize,
}

/// What was wrong with a record that could still be read.
pub(super) type Repair = Option<Cow<'static, str>>;

/// Why a record cannot be read.
pub(super) type Unreadable = Cow<'static, str>;

#[inline]
pub(super) fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |value, digit| {
        digit
            .is_ascii_digit()
            .then(|| value * 10 + usize::from(digit - b'0'))
    })
}

/// Each number below 10,000 as four digits. A look-up writes a number, and checks one that was read.
static DIGITS: [[u8; 4]; 10_000] = {
    let (mut table, mut value) = ([[0; 4]; 10_000], 0);
    while value < table.len() {
        let (high, low) = ((value / 100) as u8, (value % 100) as u8);
        table[value] = [
            b'0' + high / 10,
            b'0' + high % 10,
            b'0' + low / 10,
            b'0' + low % 10,
        ];
        value += 1;
    }
    table
};

/// All 9s if `value` does not fit.
#[inline(always)]
fn five_digits(value: usize) -> (u8, [u8; 4]) {
    match DIGITS.get(value) {
        Some(&digits) => (b'0', digits),
        None => (
            b'0' + (value.min(MAX_LENGTH) / 10_000) as u8,
            DIGITS[value.min(MAX_LENGTH) % 10_000],
        ),
    }
}

/// Writes the last one to five digits of [`five_digits`].
#[inline(always)]
pub(super) fn put_number(digits: &mut [u8], value: usize) {
    let (first, [a, b, c, d]) = five_digits(value);
    digits.copy_from_slice(&[first, a, b, c, d][5 - digits.len()..]);
}

/// What is wrong with the record's end or its length, if anything.
#[inline]
pub(super) fn check_length(record: &[u8]) -> Repair {
    if record.last() != Some(&RECORD_END) {
        Some("the record terminator is missing; added".into())
    } else if number(&record[..5]) != Some(record.len().min(MAX_LENGTH)) {
        Some(
            format!(
                "the leader's length is {}, but the record has {} bytes; repaired",
                record[..5].escape_ascii(),
                record.len()
            )
            .into(),
        )
    } else {
        None
    }
}

/// Lists the fields in the order of the directory.
#[inline]
pub(super) fn read(record: &[u8], fields: &mut Vec<Field>) -> Result<Repair, Unreadable> {
    if read_sound(record, fields).is_some() {
        Ok(None)
    } else {
        read_damaged(record, fields)
    }
}

/// The usual case: every number is right, and the fields follow each other without a gap.
#[inline]
fn read_sound(record: &[u8], fields: &mut Vec<Field>) -> Option<()> {
    let base = number(record.get(12..17)?)?;
    let (entries, [FIELD_END]) = record.get(LEADER..base)?.as_chunks::<ENTRY>() else {
        return None;
    };
    let (data, mut at) = (&record[base..], 0);
    fields.resize(
        entries.len(),
        Field {
            tag: [0; 3],
            start: 0,
            end: 0,
        },
    );
    for (field, entry @ &[t, a, g, k, l, m, n, first, o, p, q, r]) in fields.iter_mut().zip(entries)
    {
        let len = four_digits([k, l, m, n])?.checked_sub(1)?;
        if (first, [o, p, q, r]) != five_digits(at)
            || data.get(at + len) != Some(&FIELD_END)
            || !has_tag(entry)
        {
            return None;
        }
        *field = Field {
            tag: [t, a, g],
            start: base + at,
            end: base + at + len,
        };
        at += len + 1;
    }
    let whole = data[at..] == [RECORD_END] && number(&record[..5]) == Some(record.len());
    (whole && Backend::best().count(record, FIELD_END) == entries.len() + 1).then_some(())
}

#[inline]
fn has_tag(entry: &[u8; ENTRY]) -> bool {
    // Each byte is tested in its own lane: the top bit stays clear only from 0x20 to 0x7E.
    let tag = u32::from_le_bytes([entry[0], entry[1], entry[2], entry[3]]);
    (tag | tag.wrapping_sub(0x20_2020) | tag.wrapping_add(0x01_0101)) & 0x80_8080 == 0
}

/// Reads the digits as one word: neighbours merge into two numbers, and those into one.
#[inline]
fn four_digits(digits: [u8; 4]) -> Option<usize> {
    let twos = (u32::from_le_bytes(digits) & 0x0F0F_0F0F).wrapping_mul(0x0A01) >> 8 & 0x00FF_00FF;
    let value = (twos.wrapping_mul(0x64_0001) >> 16) as usize;
    (DIGITS.get(value) == Some(&digits)).then_some(value)
}

fn read_damaged(record: &[u8], fields: &mut Vec<Field>) -> Result<Repair, Unreadable> {
    let (body, is_terminated) = record
        .strip_suffix(&[RECORD_END])
        .map_or((record, false), |body| (body, true));
    let cut_off = |otherwise: Unreadable| {
        if is_terminated {
            otherwise
        } else {
            "the record is cut off".into()
        }
    };
    let end = memchr::memchr(FIELD_END, body)
        .filter(|&end| end >= LEADER)
        .ok_or_else(|| cut_off("the record has no leader and directory".into()))?;
    let (entries, rest) = body[LEADER..end].as_chunks::<ENTRY>();
    if !rest.is_empty() || end >= MAX_LENGTH || !entries.iter().all(has_tag) {
        return Err("the directory is not a row of 12-byte entries".into());
    }
    let (base, mut at) = (end + 1, end + 1);
    let mut pieces = Vec::new();
    for end in memchr::memchr_iter(FIELD_END, &body[base..]).take(entries.len() + 1) {
        pieces.push((at, base + end));
        at = base + end + 1;
    }
    // The last field may lack its terminator. At the end of a file, only its length shows that it is whole.
    let stated = |len: usize| {
        entries.iter().any(|entry| {
            number(&entry[3..7]) == Some(len + 1) && number(&entry[7..]) == Some(at - base)
        })
    };
    if pieces.len() + 1 == entries.len()
        && at < body.len()
        && (is_terminated || stated(body.len() - at))
    {
        pieces.push((at, body.len()));
    } else if pieces.len() != entries.len() || !body[at..].iter().all(|&byte| is_gap(byte)) {
        return Err(cut_off(
            format!(
                "the directory lists {} fields, but the data has another number",
                entries.len()
            )
            .into(),
        ));
    }
    // Either the data is in the directory's order and numbers are wrong, or it is in the order
    // of the numbers. The reading that more numbers agree with wins.
    let in_directory: Vec<usize> = (0..entries.len()).collect();
    let mut by_start = in_directory.clone();
    by_start.sort_by_key(|&index| number(&entries[index][7..]));
    let agreeing = |order: &[usize], characters: bool| -> usize {
        let agree = order.iter().zip(&pieces).map(|(&index, &(start, end))| {
            let (len, stated) = (end + 1 - start, number(&entries[index][3..7]));
            let fits = stated == Some(len.min(MAX_FIELD))
                || characters
                    && stated
                        == Some(
                            1 + body[start..end]
                                .iter()
                                .filter(|&&byte| byte & 0xC0 != 0x80)
                                .count(),
                        );
            usize::from(fits)
                + usize::from(number(&entries[index][7..]) == Some((start - base).min(MAX_LENGTH)))
        });
        agree.sum()
    };
    let order = if agreeing(&by_start, true) > agreeing(&in_directory, true) {
        &by_start
    } else {
        &in_directory
    };
    fields.clear();
    fields.extend(entries.iter().map(|entry| Field {
        tag: [entry[0], entry[1], entry[2]],
        start: 0,
        end: 0,
    }));
    for (&index, &piece) in order.iter().zip(&pieces) {
        (fields[index].start, fields[index].end) = piece;
    }
    Ok(if *order != in_directory {
        Some("the directory is out of order; the fields are written in its order".into())
    } else if agreeing(order, false) < 2 * entries.len() || number(&record[12..17]) != Some(base) {
        Some(
            "lengths or addresses in the directory disagree with the field terminators; repaired"
                .into(),
        )
    } else if at < body.len() {
        Some("the last field does not end in its terminator; repaired".into())
    } else {
        check_length(record)
    })
}

/// Appends a leader and a directory for fields of these tags and lengths, and returns the
/// record's length.
#[inline]
pub(super) fn write(leader: &[u8], fields: &[([u8; 3], usize)], out: &mut Vec<u8>) -> usize {
    let (start, base) = (out.len(), LEADER + ENTRY * fields.len() + 1);
    out.extend_from_slice(&leader[..LEADER]);
    out.resize(start + base, FIELD_END);
    let mut at = 0;
    for (entry, &(tag, len)) in out[start + LEADER..]
        .as_chunks_mut::<ENTRY>()
        .0
        .iter_mut()
        .zip(fields)
    {
        entry[..3].copy_from_slice(&tag);
        entry[3..7].copy_from_slice(&DIGITS[len.min(MAX_FIELD)]);
        let (first, rest) = five_digits(at);
        entry[7] = first;
        entry[8..].copy_from_slice(&rest);
        at += len;
    }
    put_number(&mut out[start..start + 5], base + at + 1);
    put_number(&mut out[start + 12..start + 17], base);
    base + at + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_those_of_the_standard_library() {
        for value in 0..110_000 {
            let (first, rest) = five_digits(value);
            assert_eq!(
                [&[first][..], &rest].concat(),
                format!("{:05}", value.min(99_999)).as_bytes()
            );
            assert_eq!(four_digits(rest), Some(value.min(99_999) % 10_000));
        }
        assert_eq!([*b"00 1", *b"00:0", [0xFF; 4]].map(four_digits), [None; 3]);
    }
}
