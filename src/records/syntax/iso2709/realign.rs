//! Makes a leader of 24 bytes from one that has lost or gained a byte or two.
//!
//! The `22` and the `45` in `00714cam a2200205 a 4500` show which part has moved.

use super::{
    irregular::{Shape, Widths},
    listing::EntryMap,
};
use crate::records::{syntax::leader::find_counts, view::LEADER_LEN};

/// Overwrites the codes in `leader`, which starts as the record's first 24 bytes. Its two numbers
/// are left to the writer.
pub(super) fn repair_leader(record: &[u8], shape: Shape, leader: &mut [u8; LEADER_LEN]) {
    if shape.leader_len != LEADER_LEN {
        let damaged = &record[..shape.leader_len];
        match find_counts(damaged) {
            Some(counts) => {
                realign_start(&damaged[..counts], leader);
                realign_end(&damaged[counts + 2..], leader);
            }
            None => leader[20..].copy_from_slice(b"4500"),
        }
    }
    if matches!(shape.widths, Widths::Fixed(map) if map != EntryMap::USUAL) {
        leader[20..23].copy_from_slice(b"450");
    }
}

/// `start` should be the record's length and five codes: `00714cam a`.
fn realign_start(start: &[u8], leader: &mut [u8; LEADER_LEN]) {
    if start.len() == 10 {
        return;
    }
    let codes = without_digits(start.trim_ascii_start());
    leader[5..12].copy_from_slice(b"     22");
    // The last code may be the declaration, so it keeps its place before the `22`.
    if let Some((&last, others)) = codes.split_last() {
        overwrite(&mut leader[5..9], others);
        leader[9] = last;
    }
}

/// `end` should be the base address, three codes and the entry map: `00205 a 4500`.
fn realign_end(end: &[u8], leader: &mut [u8; LEADER_LEN]) {
    let mut starts = [8, 7, 9, 6, 10].into_iter();
    let map_start = starts.find(|&start| end.get(start..start + 2) == Some(b"45"));
    let (before_map, map) = end.split_at(map_start.unwrap_or(8).min(end.len()));
    let address_len = before_map.len() - without_digits(before_map).len();
    let codes_start = address_len.min(5).max(before_map.len().saturating_sub(3));
    leader[17..].copy_from_slice(b"   4500");
    overwrite(&mut leader[17..20], &before_map[codes_start..]);
    overwrite(&mut leader[20..], map);
}

fn without_digits(bytes: &[u8]) -> &[u8] {
    let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
    &bytes[digits.count()..]
}

/// Copies as many bytes as both have.
fn overwrite(place: &mut [u8], bytes: &[u8]) {
    let len = place.len().min(bytes.len());
    place[..len].copy_from_slice(&bytes[..len]);
}
