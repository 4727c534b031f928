//! Puts a leader that has lost or gained bytes back in place.
//!
//! Each code of a leader has its meaning by its position. The constants `22` and `45` in
//! `00714cam a2200205 a 4500`, or `M2.0` in MAB2, show which part has moved.

use core::ops::Range;

use memchr::memmem;

use super::record::LEADER_LEN;

pub(crate) type Leader = [u8; LEADER_LEN];

/// What a MAB2 leader has at position 6.
pub(crate) const MAB2_VERSION: &[u8] = b"M2.0";

/// Whether a leader is that of MAB2, in whichever syntax it stands.
#[inline]
pub(crate) fn is_mab2_leader(bytes: &[u8]) -> bool {
    bytes.len() >= LEADER_LEN && bytes[6..].starts_with(MAB2_VERSION)
}

const COUNTS: Range<usize> = 10..12;
const NUMBER_LEN: usize = 5;

/// A leader that was put back in place.
pub(super) struct Restored {
    pub leader: Leader,
    /// Whether its constants vouch for the positions, and all its codes have found one.
    pub is_sure: bool,
}

/// Whether text has one of the constants, and about the length of a leader.
pub(crate) fn resembles_leader(text: &[u8]) -> bool {
    let has = |constant: &[u8]| memmem::find(text, constant).is_some();
    let starts_with_length = digit_count(text) == NUMBER_LEN;
    let has_constant = has(b"22") || has(b"45") || has(MAB2_VERSION);
    (12..=2 * LEADER_LEN).contains(&text.len()) && (starts_with_length || has_constant)
}

/// Whether nothing shows that a code of this leader has moved.
#[inline]
pub(super) fn is_in_place(given: &[u8]) -> bool {
    let has_moved = || {
        let counts = find_counts(given);
        counts.is_some_and(|counts| digit_count(&given[counts + 2..]) >= NUMBER_LEN)
    };
    given.len() == LEADER_LEN
        && (given[COUNTS] == *b"22" || given[6..].starts_with(MAB2_VERSION) || !has_moved())
}

/// For a leader in ASCII whose blanks an editor or an XML tool may have trimmed or collapsed.
pub(super) fn restore(given: &[u8]) -> Restored {
    let mut leader = [b' '; LEADER_LEN];
    let mut is_vouched_for = true;
    if let Some(version) = memmem::find(given, MAB2_VERSION) {
        realign_mab2(given, version, &mut leader);
    } else if let Some(counts) = find_counts(given) {
        realign(given.trim_ascii_end(), counts, &mut leader);
    } else {
        let trimmed = given.trim_ascii();
        let has_length = digit_count(trimmed) == NUMBER_LEN;
        overwrite(&mut leader, if has_length { trimmed } else { given });
        // Without its constants, only a leader that ends early or is whole can be trusted.
        let is_whole = trimmed.len() == LEADER_LEN;
        is_vouched_for = trimmed.is_empty() || has_length && (is_whole || trimmed.len() <= 10);
    }
    let is_code = |byte: &&u8| !byte.is_ascii_digit() && !byte.is_ascii_whitespace();
    let has_all_codes = leader
        .iter()
        .filter(is_code)
        .eq(given.iter().filter(is_code));
    Restored {
        leader,
        is_sure: is_vouched_for && has_all_codes,
    }
}

/// Where the `22` stands: about five bytes after the first code.
fn find_counts(given: &[u8]) -> Option<usize> {
    let first_code = given.iter().position(u8::is_ascii_alphabetic)?;
    let mut starts = [5, 4, 3, 6, 7].into_iter().map(|len| first_code + len);
    starts.find(|&start| given.get(start..start + 2) == Some(b"22"))
}

fn realign_mab2(given: &[u8], version: usize, leader: &mut Leader) {
    let (start, end) = given.split_at(version);
    let start = &start[start.len().saturating_sub(6)..];
    leader[6 - start.len()..6].copy_from_slice(start);
    // The type of the record is the last code, after a row of blanks.
    match end.trim_ascii_end().split_last() {
        Some((&last, others)) if last.is_ascii_lowercase() => {
            overwrite(&mut leader[6..LEADER_LEN - 1], others);
            leader[LEADER_LEN - 1] = last;
        }
        _ => overwrite(&mut leader[6..], end),
    }
}

/// Writes `damaged`, whose `22` stands at `counts`, over `leader`. What `damaged` lacks of the
/// entry map stays as `leader` has it.
pub(crate) fn realign(damaged: &[u8], counts: usize, leader: &mut Leader) {
    realign_start(&damaged[..counts], leader);
    leader[COUNTS].copy_from_slice(b"22");
    realign_end(&damaged[counts + 2..], leader);
}

/// `start` should be the record's length and five codes: `00714cam a`.
fn realign_start(start: &[u8], leader: &mut Leader) {
    if start.len() == COUNTS.start {
        return overwrite(leader, start);
    }
    let start = start.trim_ascii_start();
    let (length, codes) = start.split_at(digit_count(start));
    write_number(length, &mut leader[..NUMBER_LEN]);
    leader[5..10].fill(b' ');
    // The last code may be the declaration, so it keeps its place before the `22`.
    if let Some((&last, others)) = codes.split_last() {
        overwrite(&mut leader[5..9], others);
        leader[9] = last;
    }
}

/// `end` should be the base address, three codes and the entry map: `00205 a 4500`.
fn realign_end(end: &[u8], leader: &mut Leader) {
    let address_len = digit_count(end).min(NUMBER_LEN);
    let mut starts = [8, 7, 9, 6, 10, 5, 4, 3, 2, 1].into_iter();
    let map_start =
        starts.find(|&start| start >= address_len && end.get(start..start + 2) == Some(b"45"));
    let (before_map, map) = end.split_at(map_start.unwrap_or(8).min(end.len()));
    let codes_start = address_len.max(before_map.len().saturating_sub(3));
    write_number(&end[..address_len], &mut leader[12..17]);
    leader[17..20].fill(b' ');
    overwrite(&mut leader[17..20], &before_map[codes_start..]);
    overwrite(&mut leader[20..], map);
}

/// A number that is blank stays so.
fn write_number(digits: &[u8], place: &mut [u8]) {
    place.fill(if digits.is_empty() { b' ' } else { b'0' });
    for (written, digit) in place.iter_mut().rev().zip(digits.iter().rev()) {
        *written = *digit;
    }
}

fn digit_count(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count()
}

/// Copies as many bytes as both have.
fn overwrite(place: &mut [u8], bytes: &[u8]) {
    let len = place.len().min(bytes.len());
    place[..len].copy_from_slice(&bytes[..len]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_that_were_trimmed_collapsed_or_added_are_put_right() {
        for (given, expected) in [
            ("00000nam 2200000 a 4500", "00000nam  2200000 a 4500"),
            ("00000nz a2200000n 4500", "00000nz  a2200000n  4500"),
            ("00000nz 2200000n 4500  ", "00000nz   2200000n  4500"),
            ("nam a22      a 4500", "     nam a22      a 4500"),
            (" nam a22 a 4500", "     nam a22      a 4500"),
            ("     cam a2200433 i 4500 ", "     cam a2200433 i 4500"),
            ("   00714cam a2200457 a 4500  ", "00714cam a2200457 a 4500"),
            ("00000nam0 2200000 450", "00000nam0 2200000   450 "),
            ("00000nam a2200457", "00000nam a2200457       "),
            ("714cam a2200205 a 4500", "00714cam a2200205 a 4500"),
            ("00714nM2.01200024 h", "00714nM2.01200024      h"),
            ("nM2.01200024      h", "     nM2.01200024      h"),
        ] {
            let restored = restore(given.as_bytes());
            assert_eq!(str::from_utf8(&restored.leader), Ok(expected));
            assert!(restored.is_sure, "{given}");
        }
    }

    #[test]
    fn a_leader_without_constants_or_with_codes_to_spare_is_not_sure() {
        for given in [
            "nam a a",
            "00000nam 0000000 a 4500",
            "00000nam a2200000 a 4500xy",
        ] {
            assert!(!restore(given.as_bytes()).is_sure, "{given}");
        }
    }

    #[test]
    fn a_leader_of_the_right_length_may_have_moved() {
        assert!(is_in_place(b"00000nam a2200000 a 4500"));
        assert!(is_in_place(b"00000nam a  00000 a 4500"));
        assert!(!is_in_place(b"00000nam 2200000 a 4500 "));
    }
}
