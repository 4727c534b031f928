//! Finds where each record ends. Terminators count for more than the lengths in leaders.

use core::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::{
    Error, FIELD_END, LEADER, MAX_RECORD, RECORD_END,
    directory::number,
    event::Place,
    input::Input,
    run::Run,
    sniff::{self, DISKETTE, UTF_8_MARK, is_gap, is_leader, is_line_end},
};
use crate::{Problem, ProblemKind};

/// How far past its start a leader must be in the window to be known as one.
const LOOKAHEAD: usize = LEADER + 12;

/// How far the first search for a record's end goes, if its leader asks for less.
const FIRST_SEARCH: usize = 4096;

/// Passes over what stands between two records, and says whether another follows. Line ends are
/// kept; padding, byte-order marks and a final Ctrl-Z are not.
#[inline]
pub(super) fn gap(run: &mut Run<'_>, input: &mut Input<'_>) -> Result<bool, Error> {
    let (offset, mut padding) = (input.offset, 0u64);
    let more = loop {
        let len = match *input.fill(LOOKAHEAD)? {
            [] => break false,
            [b'0'..=b'9', ..] => break true,
            [byte, ..] if is_line_end(byte) => {
                run.out.push(byte);
                run.drain()?;
                1
            }
            // Some systems fill a short length with spaces.
            [b' ', _, _, _, b'0'..=b'9', b'a'..=b'z', ..] => break true,
            [0x1A] => 1,
            [byte, ..] if is_gap(byte) || byte == RECORD_END => {
                padding += 1;
                1
            }
            ref data if data.starts_with(UTF_8_MARK) => UTF_8_MARK.len(),
            _ => break true,
        };
        input.consume(len);
    };
    if padding > 0 {
        let detail = alloc::format!("padding between records is skipped ({padding} bytes)");
        run.report(
            Problem::note(ProblemKind::Padding, 0).with_detail(detail),
            offset,
            Place::default(),
        )?;
    }
    Ok(more)
}

/// How far the next record reaches.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    Record(usize),
    /// Its leader's length spans a stray terminator.
    Broken(usize),
    OverLimit,
}

/// Brings the next record into the window.
#[inline]
pub(super) fn next(input: &mut Input<'_>) -> Result<Frame, Error> {
    let stated = input
        .fill(LOOKAHEAD)?
        .get(..5)
        .and_then(number)
        .unwrap_or(0);
    match memchr::memchr(RECORD_END, first(input.fill(stated)?, stated)) {
        Some(end) if end + 1 == stated => Ok(Frame::Record(stated)),
        _ => damaged(input, stated),
    }
}

fn first(data: &[u8], len: usize) -> &[u8] {
    &data[..data.len().min(len)]
}

/// The record ends at its terminator, or where the next leader or the end of the file cuts it.
fn damaged(input: &mut Input<'_>, stated: usize) -> Result<Frame, Error> {
    let (mut searched, mut reach) = (1, stated.max(FIRST_SEARCH));
    loop {
        let data = input.fill(reach + LOOKAHEAD)?;
        let window = first(data, reach);
        let terminator = memchr::memchr(RECORD_END, &window[searched..]).map(|at| searched + at);

        let end = terminator.unwrap_or(window.len());
        if let Some(cut) = leader_within(data, searched..end)
            .or((terminator.is_none() && window.len() == data.len()).then_some(end))
        {
            return Ok(Frame::Record(without_gap(&data[..cut])));
        }
        if let Some(end) = terminator {
            // A stray terminator within a record does not make two records of it.
            let is_stray = stated > end + 1
                && data.get(stated - 1) == Some(&RECORD_END)
                && leader_within(data, end..stated).is_none();
            let is_one = is_stray && memchr::memchr_iter(RECORD_END, &data[..stated]).count() == 2;
            return Ok(if is_one {
                Frame::Broken(stated)
            } else {
                Frame::Record(end + 1)
            });
        }
        if reach == MAX_RECORD {
            return Ok(Frame::OverLimit);
        }
        (searched, reach) = (reach, MAX_RECORD.min(2 * reach));
    }
}

/// Whether another record starts inside this one. In MAB2, no directory would show that.
#[inline]
pub(super) fn holds_mab2_leader(record: &[u8]) -> bool {
    static VERSION: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(b"M2.0"));
    VERSION.find(&record[LEADER / 2..]).is_some() && up_to_next_leader(record) < record.len()
}

pub(super) fn up_to_next_leader(record: &[u8]) -> usize {
    leader_within(record, 1..record.len()).unwrap_or(record.len())
}

fn leader_within(data: &[u8], mut starts: Range<usize>) -> Option<usize> {
    starts.find(|&at| is_leader(&data[at..]))
}

/// The length of a record that lacks its terminator, without what follows its last field.
fn without_gap(record: &[u8]) -> usize {
    let record = record
        .strip_suffix(UTF_8_MARK)
        .filter(|rest| !rest.is_empty())
        .unwrap_or(record);
    let len = record.len()
        - record
            .iter()
            .rev()
            .take_while(|&&byte| is_gap(byte))
            .count();
    if len > 0 && record[len - 1] == FIELD_END {
        len
    } else {
        record.len()
    }
}

/// Like [`next`], in the diskette layout: a record ends where a line starts the next.
pub(super) fn next_on_diskette(input: &mut Input<'_>) -> Result<Frame, Error> {
    let mut searched = 0;
    loop {
        let data = input.fill(searched + FIRST_SEARCH)?;
        let is_whole = data.len() < searched + FIRST_SEARCH;
        match diskette_start(data, searched).or(is_whole.then_some(data.len())) {
            Some(len) => {
                return Ok(if len <= MAX_RECORD {
                    Frame::Record(len)
                } else {
                    Frame::OverLimit
                });
            }
            None if data.len() > MAX_RECORD + LOOKAHEAD => return Ok(Frame::OverLimit),
            None => searched = data.len() - LOOKAHEAD,
        }
    }
}

fn diskette_start(data: &[u8], from: usize) -> Option<usize> {
    let starts = memchr::memchr_iter(b'#', &data[from..]).map(|at| from + at);
    starts
        .filter(|&at| at > 0 && is_line_end(data[at - 1]))
        .find(|&at| {
            data[at..]
                .strip_prefix(DISKETTE)
                .is_some_and(sniff::is_mab2_leader)
        })
}

/// Hands a record that is over the limit to the rejects, a window at a time.
pub(super) fn reject_overlong(
    run: &mut Run<'_>,
    input: &mut Input<'_>,
    on_diskette: bool,
) -> Result<(), Error> {
    loop {
        let data = input.fill(FIRST_SEARCH)?;
        let end = if on_diskette {
            diskette_start(data, 0)
        } else {
            memchr::memchr(RECORD_END, data).map(|at| at + 1)
        };
        let end = end.or((data.len() < FIRST_SEARCH).then_some(data.len()));
        let len = end.unwrap_or_else(|| data.len() - LOOKAHEAD);
        run.reject(&data[..len])?;
        input.consume(len);
        if end.is_some() {
            return Ok(());
        }
    }
}
