//! Recognises the leaders of ISO 2709 and of MAB2.
//!
//! Both have 24 bytes, and start with the record's length and status:
//! `00714cam a2200205 a 4500` and `00714nM2.01200024      h`.

use alloc::format;
use core::ops::Range;

use super::interface::Damage;
pub(super) use crate::records::view::is_mab2_leader;
use crate::records::{
    digits::{MAX_FIVE_DIGITS, four_digit_number, number},
    input::is_line_end,
    view::{FIELD_END, LEADER_LEN, MAB2_VERSION, RECORD_END},
};

/// Where a leader states the record's length.
pub(super) const RECORD_LENGTH: Range<usize> = 0..5;

/// Where it states the base address: the position of the first field.
pub(super) const BASE_ADDRESS: Range<usize> = 12..17;

/// The length of an entry in ISO 2709's directory.
pub(super) const ENTRY_LEN: usize = 12;

/// What stands before each leader in MAB2's diskette layout.
pub(super) const DISKETTE_PREFIX: &[u8] = b"### ";

/// Ends a DOS file.
pub(super) const CTRL_Z: u8 = 0x1A;

/// Whether this byte may stand between records without belonging to one.
pub(super) fn is_gap(byte: u8) -> bool {
    is_line_end(byte) || matches!(byte, 0 | b' ' | b'\t' | CTRL_Z)
}

/// Whether this byte may fill up a block after a record: a gap, or a control code other than ESC
/// and the delimiters.
pub(super) fn is_padding(byte: u8) -> bool {
    byte <= CTRL_Z || is_gap(byte)
}

pub(crate) fn skip_gap(bytes: &[u8]) -> &[u8] {
    let len = bytes.iter().take_while(|&&byte| is_gap(byte)).count();
    &bytes[len..]
}

pub(super) fn has_digits(bytes: &[u8], range: Range<usize>) -> bool {
    bytes
        .get(range)
        .is_some_and(|digits| digits.iter().all(u8::is_ascii_digit))
}

#[inline]
pub(super) fn stated_length(record: &[u8]) -> Option<usize> {
    let &[first, rest @ ..] = record.first_chunk::<5>()?;
    Some(number(&[first])? * 10_000 + four_digit_number(rest)?)
}

/// Whether an intact leader of either kind starts here. This is sure enough to cut a damaged
/// record short at it.
pub(super) fn is_leader(bytes: &[u8]) -> bool {
    bytes.len() >= LEADER_LEN
        && bytes[5].is_ascii_lowercase()
        && has_digits(bytes, RECORD_LENGTH)
        && (is_mab2_leader(bytes) || continues_like_iso_2709(bytes))
}

fn continues_like_iso_2709(leader: &[u8]) -> bool {
    // The leader, whole entries and the directory's terminator come before the base address.
    let ends_directory = |base: usize| base % ENTRY_LEN == 1;
    leader[6].is_ascii_lowercase()
        && leader[10..].starts_with(b"22")
        && number(&leader[BASE_ADDRESS]).is_some_and(ends_directory)
        && has_digits(leader, LEADER_LEN + 3..LEADER_LEN + ENTRY_LEN)
}

/// The first of the positions `starts` at which `bytes` have an intact leader.
pub(super) fn find_leader(bytes: &[u8], mut starts: Range<usize>) -> Option<usize> {
    starts.find(|&start| is_leader(&bytes[start..]))
}

/// The start of a file from its first intact leader on. The first record may be damaged, so a
/// later leader will do in a file that has field terminators.
pub(super) fn first_leader(head: &[u8]) -> Option<&[u8]> {
    let head = skip_gap(head);
    let last_start = if head.contains(&FIELD_END) {
        head.len()
    } else {
        0
    };
    find_leader(head, 0..last_start + 1).map(|start| &head[start..])
}

/// Where the `22` of positions 10 and 11 stands, in a leader that may have lost or gained bytes.
pub(super) fn find_counts(leader: &[u8]) -> Option<usize> {
    [10, 9, 11, 8, 12].into_iter().find(|&start| {
        leader.get(start..start + 2) == Some(b"22") && has_digits(leader, start + 2..start + 6)
    })
}

/// Whether two of three signs of an ISO 2709 leader are about where they belong: a length before a
/// letter, `22` before a number, and `45`.
fn resembles_leader(bytes: &[u8]) -> bool {
    let Some(start) = bytes.get(..LEADER_LEN) else {
        return false;
    };
    let digits = start.iter().take_while(|byte| byte.is_ascii_digit());
    let digits = digits.count();
    let signs = [
        (3..=6).contains(&digits) && start[digits].is_ascii_alphabetic(),
        find_counts(start).is_some(),
        start[18..].windows(2).any(|pair| pair == b"45"),
    ];
    // PICA+ has a subfield delimiter after its first tag, such as `021A `.
    let has_control = start[..LEADER_LEN - 2]
        .iter()
        .any(|&byte| byte > 0 && byte < b' ');
    !has_control && signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// Whether a file that starts so has field terminators, and a record with something like a leader.
pub(super) fn has_damaged_leader(head: &[u8]) -> bool {
    if head.contains(&FIELD_END) {
        let mut records = head.split(|&byte| byte == RECORD_END);
        return records.any(|record| resembles_leader(skip_gap(record)));
    }
    // The first terminator is not in sight if the directory has over 10,000 entries.
    let record = skip_gap(head);
    record.len() > MAX_FIVE_DIGITS
        && resembles_leader(record)
        && record[LEADER_LEN + 2..]
            .iter()
            .all(u8::is_ascii_alphanumeric)
}

/// Whether a file that starts so holds MAB2, in either layout.
pub(super) fn is_mab2_file(head: &[u8]) -> bool {
    let head = skip_gap(head);
    let first = head.strip_prefix(DISKETTE_PREFIX).unwrap_or(head);
    let is_more_than_a_word = head.contains(&FIELD_END) || has_digits(first, RECORD_LENGTH);
    is_mab2_leader(first) && is_more_than_a_word || first_leader(head).is_some_and(is_mab2_leader)
}

/// Whether a MAB2 leader stands anywhere in `bytes`, which may be markup.
pub(crate) fn has_mab2_leader(bytes: &[u8]) -> bool {
    let has_counts = |version: usize| has_digits(&bytes[version..], 4..11);
    memchr::memmem::find_iter(bytes, MAB2_VERSION).any(has_counts)
}

/// What is wrong with a record's end or with its stated length, if anything.
#[inline]
pub(super) fn check_length(record: &[u8]) -> Damage {
    if record.last() != Some(&RECORD_END) {
        return Some("the record terminator is missing; added".into());
    }
    if stated_length(record) == Some(record.len().min(MAX_FIVE_DIGITS)) {
        return None;
    }
    let stated = record[RECORD_LENGTH].escape_ascii();
    let len = record.len();
    let repair =
        format!("the leader's length is {stated}, but the record has {len} bytes; repaired");
    Some(repair.into())
}
