//! ISO 2709's directory: read against the field terminators, and written anew.

use alloc::{borrow::Cow, format, vec::Vec};

use super::{FIELD_END, LEADER, RECORD_END, sniff::is_gap};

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
    digits.iter().try_fold(0, |value, digit| digit.is_ascii_digit().then(|| value * 10 + usize::from(digit - b'0')))
}

/// Writes `value` as up to eight decimal digits, or all 9s if it does not fit.
#[inline(always)]
pub(super) fn put_number(digits: &mut [u8], value: usize) {
    let value = value.min(10usize.pow(digits.len() as u32) - 1);
    digits.copy_from_slice(&eight_digits(value as u64)[8 - digits.len()..]);
}

/// The reverse of [`entry_numbers`]: one word is split into two numbers of four digits, those into
/// four of two, and those into eight. Each division is a multiplication and a shift.
#[inline(always)]
fn eight_digits(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
    (tens | (twos - 10 * tens) << 8 | 0x3030_3030_3030_3030).to_le_bytes()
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
    if read_sound(record, fields).is_some() { Ok(None) } else { read_damaged(record, fields) }
}

/// The usual case: every number is right, and the fields follow each other without a gap.
#[inline]
fn read_sound(record: &[u8], fields: &mut Vec<Field>) -> Option<()> {
    let base = number(record.get(12..17)?)?;
    let (entries, [FIELD_END]) = record.get(LEADER..base)?.as_chunks::<ENTRY>() else { return None };
    let (mut at, mut sound) = (base, true);
    fields.clear();
    fields.extend(entries.iter().map(|entry| {
        let (len, start) = entry_numbers(entry).unwrap_or((0, usize::MAX));
        let field = Field { tag: [entry[0], entry[1], entry[2]], start: at, end: at + len - 1 };
        sound &= start == at - base && len > 0 && record.get(field.end) == Some(&FIELD_END) && has_tag(entry);
        at += len;
        field
    }));
    let whole = sound && record.get(at..) == Some(&[RECORD_END]) && number(&record[..5]) == Some(record.len());
    (whole && memchr::memchr_iter(FIELD_END, record).count() == entries.len() + 1).then_some(())
}

#[inline]
fn has_tag(entry: &[u8; ENTRY]) -> bool {
    entry[..3].iter().fold(true, |fits, byte| fits & (b' '..=b'~').contains(byte))
}

/// An entry's length and start. The last eight of its nine digits are read as one word.
#[inline]
fn entry_numbers(entry: &[u8; ENTRY]) -> Option<(usize, usize)> {
    let [_, _, _, thousands, rest @ ..] = *entry;
    let digits = u64::from_le_bytes(rest) ^ 0x3030_3030_3030_3030;
    if (digits | digits.wrapping_add(0x0606_0606_0606_0606)) & 0xF0F0_F0F0_F0F0_F0F0 != 0 || !thousands.is_ascii_digit()
    {
        return None;
    }
    // Neighbours merge into numbers of two digits, those into four, and those into eight.
    let twos = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    let eight = ((fours & 0xFFFF) * 10_000 + (fours >> 32)) as usize;
    Some((usize::from(thousands - b'0') * 1000 + eight / 100_000, eight % 100_000))
}

fn read_damaged(record: &[u8], fields: &mut Vec<Field>) -> Result<Repair, Unreadable> {
    let (body, is_terminated) = record.strip_suffix(&[RECORD_END]).map_or((record, false), |body| (body, true));
    let cut_off = |otherwise: Unreadable| if is_terminated { otherwise } else { "the record is cut off".into() };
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
        entries.iter().any(|entry| number(&entry[3..7]) == Some(len + 1) && number(&entry[7..]) == Some(at - base))
    };
    if pieces.len() + 1 == entries.len() && at < body.len() && (is_terminated || stated(body.len() - at)) {
        pieces.push((at, body.len()));
    } else if pieces.len() != entries.len() || !body[at..].iter().all(|&byte| is_gap(byte)) {
        return Err(cut_off(
            format!("the directory lists {} fields, but the data has another number", entries.len()).into(),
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
                    && stated == Some(1 + body[start..end].iter().filter(|&&byte| byte & 0xC0 != 0x80).count());
            usize::from(fits) + usize::from(number(&entries[index][7..]) == Some((start - base).min(MAX_LENGTH)))
        });
        agree.sum()
    };
    let order = if agreeing(&by_start, true) > agreeing(&in_directory, true) { &by_start } else { &in_directory };
    fields.clear();
    fields.extend(entries.iter().map(|entry| Field { tag: [entry[0], entry[1], entry[2]], start: 0, end: 0 }));
    for (&index, &piece) in order.iter().zip(&pieces) {
        (fields[index].start, fields[index].end) = piece;
    }
    Ok(if *order != in_directory {
        Some("the directory is out of order; the fields are written in its order".into())
    } else if agreeing(order, false) < 2 * entries.len() || number(&record[12..17]) != Some(base) {
        Some("lengths or addresses in the directory disagree with the field terminators; repaired".into())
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
    for (entry, &(tag, len)) in out[start + LEADER..].as_chunks_mut::<ENTRY>().0.iter_mut().zip(fields) {
        let (stated, start) = (len.min(MAX_FIELD) as u64, at.min(MAX_LENGTH) as u64);
        entry[..4].copy_from_slice(&[tag[0], tag[1], tag[2], b'0' + (stated / 1000) as u8]);
        entry[4..].copy_from_slice(&eight_digits(stated % 1000 * 100_000 + start));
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
        for value in (0..100_000_000).step_by(997).chain(0..20_000).chain([99_999_999]) {
            assert_eq!(eight_digits(value), format!("{value:08}").as_bytes());
        }
    }
}
