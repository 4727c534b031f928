//! Sound records that need not be taken apart. Each way gives what [`body`](super::body) would,
//! or says that it does not apply and leaves the output alone.

use alloc::vec::Vec;
use core::ops::Range;

use super::{
    FIELD_END, LEADER, SUBFIELD,
    declaration::MAB2_POSITION,
    directory::{self, MAX_FIELD, MAX_LENGTH},
    fields::{self, Layout, Record, TAG_AND_INDICATOR},
    stream::{PIECE, Stream},
};
use crate::scan::Plain;

/// Writes the record with `value` at the declaration's place `at`, and says whether it did.
#[inline]
pub(super) fn write(
    record: &Record<'_>,
    (at, value): (Range<usize>, &[u8]),
    stream: &mut Stream,
    plain: &Plain,
    out: &mut Vec<u8>,
) -> bool {
    let (start, first_stop) = (out.len(), plain.prefix_len(record.bytes));
    if first_stop < record.bytes.len() {
        let is_done = record.layout == Layout::Tape
            && is_one_text(record.bytes, first_stop, at.clone(), stream, plain)
            && convert(record.bytes, stream, out);
        if is_done && !at.is_empty() {
            declare(
                &mut out[start..],
                (at.start < first_stop).then_some(at.start),
                value[0],
            );
        }
        out.truncate(if is_done { out.len() } else { start });
        return is_done;
    }
    let fits = |field: &directory::Field| {
        record.layout != Layout::Directory || field.end - field.start < MAX_FIELD
    };
    let is_copied = record.bytes.len() <= MAX_LENGTH && record.fields.iter().all(fits);
    if is_copied {
        out.extend_from_slice(record.bytes);
        out[start + at.start..start + at.end].copy_from_slice(&value[..at.len()]);
    }
    is_copied
}

/// Whether a MAB2 record can be converted as one text: all its structure is plain, and so is
/// whatever could attach to that.
#[inline]
fn is_one_text(
    bytes: &[u8],
    first_stop: usize,
    declaration: Range<usize>,
    stream: &mut Stream,
    plain: &Plain,
) -> bool {
    let next = u8::from(stream.converter.decoder().engine.reader.trailing);
    let head = TAG_AND_INDICATOR as u8 + next;
    let around = declaration.start.saturating_sub(MAB2_POSITION)..declaration.end + 1;
    bytes.len() <= PIECE
        && first_stop >= LEADER + usize::from(head)
        && bytes[around].iter().all(|&byte| plain.contains(byte))
        && !plain.stops_after(
            &bytes[first_stop - usize::from(head)..],
            [(FIELD_END, head), (SUBFIELD, 1 + next)],
        )
}

/// A problem needs its tag and subfield, so it ends the attempt.
#[inline]
fn convert(bytes: &[u8], stream: &mut Stream, out: &mut Vec<u8>) -> bool {
    let start = out.len();
    stream.convert(bytes, true, out);
    let written = &mut out[start..];
    if !stream.problems.is_empty() || written.len() > MAX_LENGTH {
        stream.problems.clear();
        return false;
    }
    let len = written.len();
    directory::put_number(&mut written[..5], len);
    true
}

/// `unmoved` is the declaration's old place, if nothing before it has changed.
#[inline]
fn declare(record: &mut [u8], unmoved: Option<usize>, value: u8) {
    let sought = || {
        Some(
            LEADER
                + fields::on_tape(&record[LEADER..], b"030")?
                + TAG_AND_INDICATOR
                + MAB2_POSITION,
        )
    };
    if let Some(at) = unmoved.or_else(sought) {
        record[at] = value;
    }
}
