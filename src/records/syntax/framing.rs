//! Finds where a record ends that has a leader and a record terminator.
//!
//! Terminators count for more than the lengths in leaders, which go stale whenever somebody edits
//! or converts a file as text.

use super::{
    interface::{Damage, Gap, Next, Unreadable},
    leader::{CTRL_Z, ENTRY_LEN, find_leader, is_mab2_leader, is_padding, stated_length},
};
pub(super) use crate::records::view::Reason;
use crate::records::{
    input::{Input, MAX_RECORD, ReadError, UTF_8_MARK, is_line_end},
    view::{FIELD_END, LEADER_LEN, MAX_IDENTIFIER, RECORD_END, TAG_AND_INDICATOR},
};

/// How many bytes of a record must be in the window for its leader to be recognised.
pub(super) const RECOGNISABLE_LEN: usize = LEADER_LEN + ENTRY_LEN;

/// How far the first search for a record's end goes, if its leader asks for less.
pub(super) const FIRST_SEARCH: usize = 4096;

/// The largest block that a file is taken to be filled up to.
const MAX_BLOCK: usize = 4096;

/// Line ends between records are kept. Padding, byte-order marks and a final Ctrl-Z are not.
#[inline]
pub(super) fn gap(input: &mut Input<'_>) -> Result<Gap, ReadError> {
    Ok(match *input.fill(RECOGNISABLE_LEN)? {
        [] => Gap::EndOfFile,
        [b'0'..=b'9', ..] => Gap::RecordFollows,
        [byte, ..] if is_line_end(byte) => Gap::Kept(1),
        // Some systems fill a short length with spaces: `  714cam`.
        [b' ', _, _, _, b'0'..=b'9', b'a'..=b'z', ..] => Gap::RecordFollows,
        [CTRL_Z] => Gap::Ignored(1),
        [CTRL_Z, ..] => Gap::Padding(len_from_ctrl_z(input)?),
        [byte, ..] if is_padding(byte) || byte == RECORD_END => Gap::Padding(1),
        ref window if window.starts_with(UTF_8_MARK) => Gap::Ignored(UTF_8_MARK.len()),
        _ => Gap::RecordFollows,
    })
}

/// How many bytes are padding, from the Ctrl-Z that starts the window. The last block of a file
/// may hold anything after it, so that is all of them unless they could be part of a record.
#[cold]
fn len_from_ctrl_z(input: &mut Input<'_>) -> Result<usize, ReadError> {
    let rest = input.fill(MAX_BLOCK + 1)?;
    let is_number = |bytes: &[u8]| bytes.iter().all(u8::is_ascii_digit);
    let is_filler =
        rest.len() <= MAX_BLOCK && !rest.contains(&FIELD_END) && !rest.windows(5).any(is_number);
    Ok(if is_filler { rest.len() } else { 1 })
}

/// Brings the next record into the window, and has `read_fields` find its fields.
#[inline]
pub(super) fn next(
    input: &mut Input<'_>,
    read_fields: impl FnOnce(&[u8]) -> Result<Damage, Reason>,
) -> Result<Next, ReadError> {
    let len = match find_end(input)? {
        End::At(len) => len,
        End::AfterStrayTerminator(len) => {
            let cause = "a record terminator stands inside the record";
            return Ok(unreadable(&input.window()[..len], cause.into()));
        }
        End::OverLimit => return Ok(Next::Overlong),
    };
    let record = &input.window()[..len];
    Ok(match read_fields(record) {
        Ok(repair) => Next::Record { len, repair },
        Err(cause) => unreadable(record, cause),
    })
}

pub(super) fn end_of_overlong(window: &[u8]) -> Option<usize> {
    memchr::memchr(RECORD_END, window).map(|terminator| terminator + 1)
}

/// How far a record reaches.
enum End {
    At(usize),
    /// Its leader's length is right, but spans a second terminator.
    AfterStrayTerminator(usize),
    OverLimit,
}

#[inline]
fn find_end(input: &mut Input<'_>) -> Result<End, ReadError> {
    let stated = stated_length(input.fill(RECOGNISABLE_LEN)?).unwrap_or(0);
    let window = input.fill(stated)?;
    match memchr::memchr(RECORD_END, &window[..window.len().min(stated)]) {
        Some(terminator) if terminator + 1 == stated => Ok(End::At(stated)),
        _ => find_end_of_damaged(input, stated),
    }
}

/// The record ends at its terminator, or where the next leader or the end of the file cuts it.
fn find_end_of_damaged(input: &mut Input<'_>, stated: usize) -> Result<End, ReadError> {
    let mut searched = 1;
    let mut reach = stated.max(FIRST_SEARCH);
    loop {
        let window = input.fill(reach + RECOGNISABLE_LEN)?;
        let limit = window.len().min(reach);
        let terminator = memchr::memchr(RECORD_END, &window[searched..limit]);
        let terminator = terminator.map(|len| searched + len);

        if let Some(next_leader) = find_leader(window, searched..terminator.unwrap_or(limit)) {
            return Ok(End::At(len_without_gap(&window[..next_leader])));
        }
        if let Some(terminator) = terminator {
            return Ok(end_at_terminator(window, terminator, stated));
        }
        if limit == window.len() {
            return Ok(End::At(len_without_gap(window)));
        }
        if reach == MAX_RECORD {
            return Ok(End::OverLimit);
        }
        searched = reach;
        reach = MAX_RECORD.min(2 * reach);
    }
}

/// One stray terminator within a record does not make two records of it.
fn end_at_terminator(window: &[u8], terminator: usize, stated: usize) -> End {
    let is_stray = stated > terminator + 1
        && window.get(stated - 1) == Some(&RECORD_END)
        && find_leader(window, terminator..stated).is_none()
        && memchr::memchr_iter(RECORD_END, &window[..stated]).count() == 2;
    if is_stray {
        End::AfterStrayTerminator(stated)
    } else {
        End::At(terminator + 1)
    }
}

/// The length of a record that lacks its terminator, without what follows its last field.
fn len_without_gap(record: &[u8]) -> usize {
    let record = match record.strip_suffix(UTF_8_MARK) {
        Some(rest) if !rest.is_empty() => rest,
        _ => record,
    };
    match record.iter().rposition(|&byte| !is_padding(byte)) {
        Some(last) if record[last] == FIELD_END => last + 1,
        _ => record.len(),
    }
}

#[cold]
fn unreadable(bytes: &[u8], cause: Reason) -> Next {
    // By chance, the length of a cut-off record can reach exactly to the end of a later one.
    let len = find_leader(bytes, 1..bytes.len()).unwrap_or(bytes.len());
    let identifier = salvage_identifier(&bytes[..len]).unwrap_or_default();
    Next::Unreadable(Unreadable {
        len,
        cause,
        identifier: identifier[..identifier.len().min(MAX_IDENTIFIER)].to_vec(),
    })
}

/// Field 001 of an unreadable record, if that is its first field and is whole.
fn salvage_identifier(record: &[u8]) -> Option<&[u8]> {
    let after_leader = record.get(LEADER_LEN..)?;
    if !after_leader.starts_with(b"001") {
        return None;
    }
    let mut pieces = after_leader.split_inclusive(|&byte| byte == FIELD_END);
    let field = if is_mab2_leader(record) {
        pieces.next()?.get(TAG_AND_INDICATOR..)?
    } else {
        // The first piece is the directory.
        pieces.nth(1)?
    };
    field.strip_suffix(&[FIELD_END])
}
