//! What the start of a file says of its container and its encoding.

use super::{FIELD_END, Format, LEADER, directory::number};
use crate::{Charset, UTF_8, UTF_16BE, UTF_16LE};

pub(super) const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// What starts a record in MAB2's diskette layout.
pub(super) const DISKETTE: &[u8] = b"### ";

/// The encoding that a byte-order mark or the zero bytes of UTF-16 show, and the mark's length.
pub(super) fn signature(head: &[u8]) -> Option<(&'static Charset, usize)> {
    let units = head[..head.len().min(128)].as_chunks::<2>().0;
    let zeros = |half: usize| units.iter().filter(|unit| unit[half] == 0).count();
    // A program that adds a mark does not always look whether there is one.
    let marks = |len: usize| {
        len * head
            .chunks(len)
            .take_while(|mark| *mark == &head[..len])
            .count()
    };
    match (head, zeros(0), zeros(1)) {
        ([0xEF, 0xBB, 0xBF, ..], ..) => Some((&UTF_8, marks(UTF_8_MARK.len()))),
        ([0xFF, 0xFE, ..], ..) => Some((&UTF_16LE, marks(2))),
        ([0xFE, 0xFF, ..], ..) => Some((&UTF_16BE, marks(2))),
        ([b'\t'..=0xFF, ..], 0, odd @ 3..) if 2 * odd > units.len() => Some((&UTF_16LE, 0)),
        ([_, b'\t'..=0xFF, ..], even @ 3.., 0) if 2 * even > units.len() => Some((&UTF_16BE, 0)),
        _ => None,
    }
}

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// What stands between records without belonging to one. Ctrl-Z ends a DOS file.
pub(super) fn is_gap(byte: u8) -> bool {
    is_line_end(byte) || matches!(byte, 0 | b' ' | b'\t' | 0x1A)
}

fn digits(bytes: Option<&[u8]>) -> bool {
    bytes.is_some_and(|bytes| bytes.iter().all(u8::is_ascii_digit))
}

pub(super) fn is_mab2_leader(bytes: &[u8]) -> bool {
    bytes.len() >= LEADER && bytes[6..].starts_with(b"M2.0")
}

/// Whether an intact leader starts here, sure enough to cut a damaged record short at it.
pub(super) fn is_leader(bytes: &[u8]) -> bool {
    let is_iso_2709 = || {
        let ends_directory = bytes
            .get(12..17)
            .and_then(number)
            .is_some_and(|base| base % 12 == 1);
        bytes[6].is_ascii_lowercase() && bytes[10..].starts_with(b"22") && ends_directory
    };
    bytes.len() >= LEADER
        && bytes[5].is_ascii_lowercase()
        && digits(bytes.get(..5))
        && (is_mab2_leader(bytes) || is_iso_2709() && digits(bytes.get(LEADER + 3..LEADER + 12)))
}

/// Whether a directory follows whatever the first 24 bytes are.
fn has_directory(bytes: &[u8]) -> bool {
    let directory = memchr::memchr(FIELD_END, bytes)
        .and_then(|end| bytes.get(LEADER..end))
        .unwrap_or_default();
    let (entries, rest) = directory.as_chunks::<12>();
    !entries.is_empty() && rest.is_empty() && entries.iter().all(|entry| digits(entry.get(3..)))
}

pub(super) fn skip_gap(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| is_gap(byte)).count()..]
}

/// The container of a file that starts so. MARC 21 stands for UNIMARC too, until a record tells.
pub(super) fn format(head: &[u8]) -> Format {
    let start = skip_gap(head);
    let mut words = start
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    if words.next() == Some(b"0")
        && words
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(b"HEAD"))
    {
        return Format::Gedcom;
    }
    // The first record may be damaged, so any leader will do in a file that has field ends.
    let reach = if memchr::memchr(FIELD_END, start).is_some() {
        start.len()
    } else {
        0
    };
    let first = start.strip_prefix(DISKETTE).unwrap_or(start);
    let later = (0..=reach)
        .map(|at| &start[at..])
        .find(|rest| is_leader(rest));
    if is_mab2_leader(first) && (reach > 0 || digits(first.get(..5)))
        || later.is_some_and(is_mab2_leader)
    {
        Format::Mab2
    } else if later.is_some() || has_directory(start) || has_directory(head) {
        Format::Marc21
    } else {
        Format::Text
    }
}
