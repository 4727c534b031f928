//! MAB2's diskette layout: a line with `### ` and the leader, and then a line for each field.
//!
//! The length in the leader means nothing, and is left as it is.

use alloc::{boxed::Box, vec::Vec};

use super::{
    framing::{self, FIRST_SEARCH, RECOGNISABLE_LEN},
    interface::{Gap, Next, Original, Outline, Reader, Seam, Style, Syntax, Writer},
    leader::{DISKETTE_PREFIX, is_mab2_file, is_mab2_leader, skip_gap},
};
use crate::{
    Charset, MAB_DISKETTE,
    records::{
        input::{Input, MAX_RECORD, ReadError, is_line_end},
        view::{
            Family, Field, Fit, InlineTags, LEADER_LEN, Record, TAG_AND_INDICATOR, TAG_LEN, Tag,
        },
    },
};

static INLINE_TAGS: InlineTags = InlineTags {
    terminators: [b'\n', b'\r'],
    find: find_field,
    head_len,
};

pub(crate) struct Mab2Diskette;

impl Syntax for Mab2Diskette {
    fn family(&self) -> Family {
        Family::Mab2
    }

    fn fit(&self, head: &[u8]) -> Fit {
        if !skip_gap(head).starts_with(DISKETTE_PREFIX) {
            Fit::No
        } else if is_mab2_file(head) {
            Fit::Sure
        } else {
            Fit::Possible
        }
    }

    fn presumed_charset(&self) -> Option<&'static Charset> {
        Some(&MAB_DISKETTE)
    }

    fn seam(&self) -> Seam {
        Seam::LineEnds(1)
    }

    fn reader(&self, _: Style) -> Box<dyn Reader> {
        Box::new(DisketteReader::default())
    }

    fn writer(&self, _: Style) -> Box<dyn Writer> {
        Box::new(DisketteWriter)
    }
}

#[derive(Default)]
struct DisketteReader {
    all_fields: [Field; 1],
}

impl Reader for DisketteReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        framing::gap(input)
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let Some(len) = record_len(input)? else {
            return Ok(Next::Overlong);
        };
        let [all_fields] = &mut self.all_fields;
        all_fields.start = leader_line_len(&input.window()[..len]);
        all_fields.end = len;
        Ok(Next::Record { len, repair: None })
    }

    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        Record {
            leader_len: self.all_fields[0].start,
            inline_tags: Some(&INLINE_TAGS),
            family: Family::Mab2,
            ..Record::new(bytes, &self.all_fields)
        }
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        next_record_start(window, 0)
    }
}

/// Brings the record into the window, up to the line that starts the next. `None` if it is too long.
fn record_len(input: &mut Input<'_>) -> Result<Option<usize>, ReadError> {
    let mut searched = 0;
    loop {
        let wanted = searched + FIRST_SEARCH;
        let window = input.fill(wanted)?;
        let end_of_file = (window.len() < wanted).then_some(window.len());
        if let Some(len) = next_record_start(window, searched).or(end_of_file) {
            return Ok((len <= MAX_RECORD).then_some(len));
        }
        if window.len() > MAX_RECORD + RECOGNISABLE_LEN {
            return Ok(None);
        }
        searched = window.len() - RECOGNISABLE_LEN;
    }
}

fn next_record_start(window: &[u8], from: usize) -> Option<usize> {
    let starts_record = |&start: &usize| {
        let leader = window[start..].strip_prefix(DISKETTE_PREFIX);
        start > 0 && is_line_end(window[start - 1]) && leader.is_some_and(is_mab2_leader)
    };
    memchr::memchr_iter(b'#', &window[from..])
        .map(|position| from + position)
        .find(starts_record)
}

fn leader_line_len(record: &[u8]) -> usize {
    if !record.starts_with(DISKETTE_PREFIX) {
        return 0;
    }
    let longest = record.iter().take(DISKETTE_PREFIX.len() + LEADER_LEN);
    longest.take_while(|&&byte| !is_line_end(byte)).count()
}

/// Where the first line with this tag starts. `fields` start with the end of the leader's line.
fn find_field(fields: &[u8], tag: Tag) -> Option<usize> {
    memchr::memchr2_iter(b'\n', b'\r', fields)
        .map(|line_end| line_end + 1)
        .find(|&start| fields[start..].starts_with(tag.bytes()))
}

/// A long field may run on over lines that have no tag.
fn head_len(line: &[u8]) -> usize {
    let has_tag = line.iter().take(TAG_LEN).all(u8::is_ascii_digit);
    if has_tag { TAG_AND_INDICATOR } else { 0 }
}

struct DisketteWriter;

impl Writer for DisketteWriter {
    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>) {
        out.extend_from_slice(outline.leader);
    }

    fn end(&mut self, _: Original<'_>, _: &mut Vec<u8>) {}
}
