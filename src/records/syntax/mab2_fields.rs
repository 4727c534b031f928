//! Lists the fields of a MAB2 record from any syntax, for an output that is laid out anew.
//!
//! Each comes to have a tag, one indicator, and then text or subfields, as MABxml has them:
//!
//! | From | The file has | Tag, indicator, data |
//! |---|---|---|
//! | The tape or the diskette layout | `425a1983` | `425`, `a`, `1983` |
//! | A control field of MARC's syntaxes | `030   L a|1uc` | `030`, blank, `a|1uc` |
//! | A data field of those | `331-1 L $$aTitel` | `331`, blank, `$aTitel` |
//!
//! Aleph writes `-` for a blank indicator, and adds a second one for the record that the field
//! comes from: `1` is the record itself. Its `FMT` and a field `LDR` only repeat the leader.
//!
//! MAB2 has no second indicator, so `1` is left out with a note, and any other is a loss. The lines
//! of a field on diskette are joined with a blank.

use alloc::{boxed::Box, format};
use core::{mem, ops::Range};

use super::{
    interface::{Gap, Next, Reader},
    leader::DISKETTE_PREFIX,
    markup,
};
use crate::{
    Action, Problem, ProblemKind,
    records::{
        input::{Input, ReadError, is_line_end},
        view::{
            Assembled, Family, Field, InlineTags, Kind, LEADER_LEN, Reason, Record, SUBFIELD, Slot,
            TAG_LEN, Tag, character_len, is_mab2_leader, tag_of,
        },
    },
};

/// Where MAB2's leader has its counts and its base address, and where it has nothing.
const COUNTS: Range<usize> = 10..17;
const UNUSED: Range<usize> = 17..23;

/// A reader of the same records as `inner`, with their fields listed.
pub(crate) fn as_mab2_fields(inner: Box<dyn Reader>) -> Box<dyn Reader> {
    Box::new(ListingReader {
        inner,
        list: List {
            record: Assembled::new(Family::Mab2),
            has_noted_level: false,
        },
        is_listed: false,
    })
}

struct ListingReader {
    inner: Box<dyn Reader>,
    list: List,
    /// Whether the latest record is that of `list`. If not, it needed no listing.
    is_listed: bool,
}

impl Reader for ListingReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        self.inner.gap(input)
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let next = self.inner.next(input)?;
        let Next::Record { len, repair } = &next else {
            return Ok(next);
        };
        let source = self.inner.view(&input.window()[..*len]);
        let assembled = self.inner.assembled();
        self.is_listed = source.family != Family::Mab2 || assembled.is_none();
        if !self.is_listed {
            return Ok(next);
        }
        let result = self.list.fill(&source, assembled);
        if let Some(repair) = repair {
            self.list.record.damage = Some(repair.clone());
        }
        Ok(markup::outcome(&mut self.list.record, *len, result))
    }

    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        self.assembled()
            .map_or_else(|| self.inner.view(bytes), Assembled::view)
    }

    fn assembled(&self) -> Option<&Assembled> {
        if self.is_listed {
            Some(&self.list.record)
        } else {
            self.inner.assembled()
        }
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        self.inner.end_of_overlong(window)
    }
}

struct List {
    record: Assembled,
    has_noted_level: bool,
}

impl List {
    fn fill(&mut self, source: &Record<'_>, assembled: Option<&Assembled>) -> Result<(), Reason> {
        self.record.start();
        let leader = source.leader();
        let leader = leader.strip_prefix(DISKETTE_PREFIX).unwrap_or(leader);
        if !is_mab2_leader(leader) {
            return Err("the record has no MAB2 leader".into());
        }
        self.record.push(leader);
        self.record.end_leader(0..LEADER_LEN);
        if source.family == Family::Marc {
            self.record.bytes[COUNTS].copy_from_slice(b"1200024");
            self.record.bytes[UNUSED].fill(b' ');
        }
        match (assembled, source.inline_tags) {
            (Some(assembled), _) => self.add_assembled(assembled),
            (None, Some(inline_tags)) => self.add_inline(source, inline_tags),
            (None, None) => self.add_listed(source),
        }
    }

    /// Adds the fields of the tape or the diskette layout.
    fn add_inline(&mut self, source: &Record<'_>, inline_tags: &InlineTags) -> Result<(), Reason> {
        let bytes = source.bytes;
        let all = source.fields.first().map_or(0..0, Field::range);
        let mut position = all.start;
        while position < all.end {
            let end = inline_field_end(&bytes[..all.end], position, inline_tags);
            let field = position..end;
            position = end + 1;
            if bytes[field.clone()].trim_ascii().is_empty() {
                continue;
            }
            let tag = tag_of(&bytes[field.start..field.end.min(field.start + TAG_LEN)])?;
            self.record.start_field(tag);
            let rest = field.start + TAG_LEN..field.end;
            let indicator_len = position_len(&bytes[rest.clone()]);
            let indicator = rest.start..rest.start + indicator_len;
            self.add_indicator(&bytes[indicator.clone()], indicator.clone())?;
            self.add_data(bytes, indicator.end..rest.end, inline_tags.terminators)?;
            self.record.end_field(field)?;
        }
        Ok(())
    }

    /// Adds the fields of ISO 2709.
    fn add_listed(&mut self, source: &Record<'_>) -> Result<(), Reason> {
        for field in source.fields {
            let data = &source.bytes[field.range()];
            if self.repeats_leader(field.tag, data) {
                continue;
            }
            let indicators = match data {
                [first, second, SUBFIELD, ..] => Some([[*first], [*second]]),
                _ => None,
            };
            let [first, second] = indicators.unwrap_or([*b" "; 2]);
            self.start_marc_field(field.tag, [&first, &second], field.start)?;
            let text_start = field.start + indicators.map_or(0, |both| both.len());
            self.add_data(source.bytes, text_start..field.end, source.terminators())?;
            self.record.end_field(field.range())?;
        }
        Ok(())
    }

    /// Adds the fields of one of MARC's syntaxes with markup.
    fn add_assembled(&mut self, source: &Assembled) -> Result<(), Reason> {
        self.record.problems.extend_from_slice(&source.problems);
        for (field, extent) in source.fields.iter().zip(&source.extents) {
            if self.repeats_leader(field.tag, &source.bytes[field.range()]) {
                continue;
            }
            let value = |slot: &Slot| &source.bytes[slot.read()];
            let (indicators, slots) = match &source.slots[extent.slots.clone()] {
                [first, second, rest @ ..] if first.kind == Kind::Indicator => {
                    ([value(first), value(second)], rest)
                }
                all => ([&b" "[..]; 2], all),
            };
            self.record.push(field.tag.bytes());
            let tag = self.record.take_tag().unwrap_or(field.tag);
            self.start_marc_field(tag, indicators, extent.stored.start)?;
            for slot in slots {
                self.record.copy_value(source, slot)?;
            }
            self.record.end_field(extent.stored.clone())?;
        }
        Ok(())
    }

    fn repeats_leader(&self, tag: Tag, data: &[u8]) -> bool {
        let record_type = self.record.bytes[LEADER_LEN - 1];
        match tag.bytes() {
            b"FMT" => data == [b'M', record_type.to_ascii_uppercase()],
            b"LDR" => is_mab2_leader(data),
            _ => false,
        }
    }

    /// Starts a field that has two indicators, and stands at `position` of the file's record.
    fn start_marc_field(
        &mut self,
        tag: Tag,
        [first, second]: [&[u8]; 2],
        position: usize,
    ) -> Result<(), Reason> {
        self.record.start_field(tag);
        let kind = ProblemKind::Unrepresentable;
        match second {
            b" " | b"-" => {}
            b"1" if mem::replace(&mut self.has_noted_level, true) => {}
            b"1" => {
                let detail = "Aleph's second indicator 1, for a field of the record's own, has no place in MAB2 (noted once a file)";
                let note = Problem::note(kind, position);
                self.record.report(note.with_detail(detail));
            }
            other => {
                let other = other.escape_ascii();
                let detail = format!("the second indicator \"{other}\" has no place in MAB2");
                let loss = Problem::new(kind, Action::Skipped, position);
                self.record.report(loss.with_detail(detail));
            }
        }
        let indicator = if first == b"-" { b" " } else { first };
        self.add_indicator(indicator, position..position)
    }

    fn add_indicator(&mut self, indicator: &[u8], stored: Range<usize>) -> Result<(), Reason> {
        if indicator.is_empty() {
            return self.record.supply_indicator();
        }
        self.record.push(indicator);
        self.record.end_value(Kind::Indicator, stored)
    }

    /// Adds the text and the subfields that stand at `range` of `bytes`.
    fn add_data(
        &mut self,
        bytes: &[u8],
        range: Range<usize>,
        terminators: [u8; 2],
    ) -> Result<(), Reason> {
        let [one, other] = terminators;
        // Most fields are one text on one line.
        if memchr::memchr3(SUBFIELD, one, other, &bytes[range.clone()]).is_none() {
            self.record.push(&bytes[range.clone()]);
            return self.record.end_value(Kind::Text, range);
        }
        let mut start = range.start;
        for (index, unit) in bytes[range].split(|&byte| byte == SUBFIELD).enumerate() {
            let mut code_len = 0;
            if index > 0 {
                code_len = position_len(unit);
                self.record.start_subfield();
                self.record.push(&unit[..code_len]);
                self.record.end_value(Kind::Code, start..start + code_len)?;
            }
            self.push_joined(&unit[code_len..], terminators);
            let end = start + unit.len();
            self.record.end_value(Kind::Text, start + code_len..end)?;
            start = end + 1;
        }
        Ok(())
    }

    /// On a diskette, a text may run on over several lines. A line end stands for a blank, unless
    /// there is one.
    fn push_joined(&mut self, text: &[u8], terminators: [u8; 2]) {
        let lines = text.split(|byte| terminators.contains(byte));
        for (index, line) in lines.filter(|line| !line.is_empty()).enumerate() {
            let has_blank = self.record.value().ends_with(b" ") || line.starts_with(b" ");
            if index > 0 && !has_blank {
                self.record.push(b" ");
            }
            self.record.push(line);
        }
    }
}

/// The length of the indicator or code that `bytes` start with. It is 0 where a subfield starts.
fn position_len(bytes: &[u8]) -> usize {
    match bytes {
        [SUBFIELD, ..] => 0,
        _ => character_len(bytes),
    }
}

/// Where the field ends that starts at `start`, with any lines that it runs on over.
fn inline_field_end(fields: &[u8], start: usize, inline_tags: &InlineTags) -> usize {
    let [one, other] = inline_tags.terminators;
    let ends = memchr::memchr2_iter(one, other, &fields[start..]).map(|len| start + len);
    let mut end_of_text = None;
    for end in ends {
        let first_end = *end_of_text.get_or_insert(end);
        let next = &fields[end + 1..];
        if next
            .first()
            .is_some_and(|&byte| is_line_end(byte) && is_line_end(one))
        {
            continue;
        }
        if first_end == start || next.is_empty() || (inline_tags.head_len)(next) > 0 {
            return first_end;
        }
        end_of_text = None;
    }
    fields.len()
}
