//! The short way for a sound record that stays in its syntax: straight into the output.
//!
//! A plain record is copied. One with a directory is copied around the subfields that have stops,
//! and one without is converted as one text. The syntax then puts its lengths right.
//!
//! It gives up at anything but ordinary text, and at any problem, since reporting that takes the
//! place. The record then goes field by field, which gives the same bytes where both ways are open.

use alloc::vec::Vec;

use super::{
    convert::{Plan, Scratch, Stops, has_unguarded_lines},
    transcode::{Ends, PIECE, Transcoder},
};
use crate::{
    engine::hooks::{Mask, Surroundings},
    records::{
        dialect::Content,
        syntax::{Resized, Writer},
        view::{FIELD_END, Field, Record, SUBFIELD, TAG_AND_INDICATOR},
    },
};

/// Appends the record with its text converted, and returns where in it the code of its declaration
/// stands now. With `None`, what was appended is of no use.
#[inline(always)]
pub(super) fn append(
    record: &Record<'_>,
    plan: &Plan<'_>,
    scratch: &mut Scratch,
    syntax: &dyn Writer,
    out: &mut Vec<u8>,
) -> Option<usize> {
    let is_simple = plan.declaration.outdated_field.is_none()
        && matches!(plan.stops, Stops::InCharset | Stops::AmidText);
    if !is_simple || plan.history.is_some() {
        return None;
    }
    let has_same_mask = scratch.mask.is_for(&scratch.routes.of(plan.charset).plain);
    if !scratch.prepare(record, plan) {
        return None;
    }
    if scratch.mask.is_empty() {
        out.extend_from_slice(record.bytes);
        return Some(plan.declaration.code.start);
    }
    if record.bytes.len() > PIECE {
        return None;
    }
    let start = out.len();
    let Scratch {
        routes,
        mask,
        resized,
        ..
    } = scratch;
    if has_unguarded_lines(record, routes) {
        return None;
    }
    let transcoder = &mut routes.of(plan.charset).transcoder;
    resized.clear();
    let code_position = match record.inline_tags {
        Some(_) => {
            let known = if has_same_mask {
                plan.stops
            } else {
                Stops::InCharset
            };
            let is_safe = has_plain_structure(record, mask, known, transcoder);
            is_safe.then(|| as_one_text(record, plan, mask, transcoder, out))?
        }
        None => around_subfields(record, plan, mask, transcoder, resized, out),
    };
    // A record that switches to further sets may have to declare them.
    let used_sets = transcoder.converter.take_used_sets();
    let is_done = code_position.is_some()
        && used_sets == 0
        && syntax.restate(record, resized, &mut out[start..]);
    code_position.filter(|_| is_done)
}

#[inline(never)]
fn around_subfields(
    record: &Record<'_>,
    plan: &Plan<'_>,
    mask: &Mask,
    transcoder: &mut Transcoder,
    resized: &mut Vec<Resized>,
    out: &mut Vec<u8>,
) -> Option<usize> {
    let bytes = record.bytes;
    let code = &plan.declaration.code;
    let mut code_position = code.start;
    let mut index = 0;
    let mut done_to = 0;
    while let Some(stop) = mask.first_in(done_to..bytes.len()) {
        let mut fields = record.fields[index..].iter();
        index += fields.position(|field| stop < field.end)?;
        let field = &record.fields[index];
        let text_start = start_of_text(record, field, stop, plan)?;
        let text_len = memchr::memchr(SUBFIELD, &bytes[stop..field.end]);
        let text_end = text_len.map_or(field.end, |len| stop + len);

        out.extend_from_slice(&bytes[done_to..text_start]);
        let converted = transcoder.convert(&bytes[text_start..text_end], Ends::Here, out);
        if !converted.problems.is_empty() {
            return None;
        }
        let growth = converted.bytes.len() as isize - (text_end - text_start) as isize;
        if growth != 0 {
            resized.push(Resized { index, growth });
        }
        if text_end < code.start {
            code_position = code_position.wrapping_add_signed(growth);
        }
        done_to = text_end;
    }
    out.extend_from_slice(&bytes[done_to..]);
    Some(code_position)
}

/// Where the text of the subfield starts that holds `stop`, if that is ordinary text.
#[inline]
fn start_of_text(
    record: &Record<'_>,
    field: &Field,
    stop: usize,
    plan: &Plan<'_>,
) -> Option<usize> {
    let before = record.bytes.get(field.start..stop)?;
    let delimiter = memchr::memrchr(SUBFIELD, before)?;
    let code = before.get(delimiter + 1..delimiter + 2)?;
    let content = plan.dialect.content(field.tag.bytes(), code);
    let holds_declaration = field.range().contains(&plan.declaration.code.start);
    let is_ordinary = matches!(content, Content::Text | Content::Coded) && !holds_declaration;
    is_ordinary.then_some(field.start + delimiter + 2)
}

#[inline(never)]
fn as_one_text(
    record: &Record<'_>,
    plan: &Plan<'_>,
    mask: &Mask,
    transcoder: &mut Transcoder,
    out: &mut Vec<u8>,
) -> Option<usize> {
    let converted = transcoder.convert(record.bytes, Ends::Here, out);
    if !converted.problems.is_empty() {
        return None;
    }
    let code = &plan.declaration.code;
    if code.is_empty() || mask.first_in(0..code.end + 1).is_none() {
        return Some(code.start);
    }
    let field_start = record.inline_field_start(code.start);
    if mask.first_in(field_start..code.end + 1).is_some() {
        return None;
    }
    Some(record.moved_field_start(field_start, converted.bytes)? + code.start - field_start)
}

/// Whether the leader and all inline tags, indicators and subfield codes are plain. Where marks
/// follow their base, so must be the byte after each: U+0301 would turn the code of `$a` into `á`.
#[inline(always)]
fn has_plain_structure(
    record: &Record<'_>,
    mask: &Mask,
    known: Stops,
    transcoder: &Transcoder,
) -> bool {
    const { assert!(TAG_AND_INDICATOR <= Surroundings::BEFORE) };
    let margin = usize::from(transcoder.converter.marks_follow_base());
    let first_text = record.leader_len + TAG_AND_INDICATOR + margin;
    if record.bytes.len() < first_text || mask.first_in(0..first_text).is_some() {
        return false;
    }
    known == Stops::AmidText && margin == 0 || are_past_heads(record, mask, margin)
}

#[inline(never)]
fn are_past_heads(record: &Record<'_>, mask: &Mask, margin: usize) -> bool {
    let field_head = TAG_AND_INDICATOR + margin;
    record.masked_data(mask).stops().all(|stop| {
        let before = &record.bytes[stop - field_head..stop];
        let in_subfield_head = &before[field_head - 1 - margin..];
        before.iter().all(|&byte| byte != FIELD_END)
            && in_subfield_head.iter().all(|&byte| byte != SUBFIELD)
    })
}
