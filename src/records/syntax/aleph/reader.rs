//! Reads Aleph sequential.

use alloc::{format, vec::Vec};
use core::ops::Range;

use super::line::{
    DELIMITER, FieldLine, NEXT_SUBFIELD, NUMBER_LEN, Number, SAME_SUBFIELD, find_record_start,
    is_unimarc, number_of, spells_blanks, text_len,
};
use crate::{
    Problem, ProblemKind,
    records::{
        input::{Input, ReadError},
        syntax::{
            interface::{Gap, Next, Reader, Style},
            markup::{self, Line, RecordEnd, lines},
        },
        view::{Assembled, Kind, Reason, Record, character_len, is_mab2_leader},
    },
};

pub(super) struct AlephReader {
    record: Assembled,
    /// Whether the lines of a split field are joined. They are unless the markup stays.
    joins_fields: bool,
    /// What is missing after the latest record.
    missing_gap: Option<Gap>,
    /// The number of the latest record, if that is overlong.
    overlong: Option<Number>,
    has_noted_number: bool,
}

impl Reader for AlephReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        match self.missing_gap.take() {
            Some(gap) => Ok(gap),
            None => markup::blank_lines(input),
        }
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let end = markup::frame(input, record_end)?;
        let next = end.map_or(Next::Overlong, |end| {
            let stored = &input.window()[..end.len()];
            self.missing_gap = end.missing_gap(stored, 1);
            let result = self.assemble(stored);
            markup::outcome(&mut self.record, stored.len(), result)
        });
        self.overlong = number_of(input.window()).filter(|_| matches!(next, Next::Overlong));
        Ok(next)
    }

    fn view<'a>(&'a self, _: &'a [u8]) -> Record<'a> {
        self.record.view()
    }

    fn assembled(&self) -> Option<&Assembled> {
        Some(&self.record)
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        let mut numbers = lines(window, true)
            .skip(1)
            .filter_map(|line| Some((number_of(line.text)?, line.start)));
        let own = self.overlong.or_else(|| Some(numbers.next()?.0));
        numbers
            .find(|(number, _)| Some(*number) != own)
            .map(|(_, start)| start)
    }
}

/// A record ends with the last line that has its number, or before a second leader or `FMT`. Lines
/// without a number that stand between two records count as one that cannot be read.
fn record_end(window: &[u8], is_whole: bool) -> Option<RecordEnd> {
    let own = number_of(window);
    let mut has_leader = false;
    let mut has_format = false;
    let mut late_format_start = None;
    let mut len = 0;
    let mut follows_own = false;
    for line in lines(window, is_whole) {
        if follows_own || own.is_none() {
            len = line.start;
        }
        let number = number_of(line.text);
        let field = FieldLine::read(line);
        let is_leader = field.as_ref().is_some_and(FieldLine::is_leader);
        let is_format = field.as_ref().is_some_and(FieldLine::is_format);
        if number.is_some() && number != own || is_format && has_format {
            return Some(RecordEnd::AtLineStart(len));
        }
        if is_leader && has_leader {
            return Some(RecordEnd::AtLineStart(late_format_start.unwrap_or(len)));
        }
        late_format_start = is_format.then_some(len);
        has_leader |= is_leader;
        has_format |= is_format;
        if let Some((start, first)) = find_record_start(line.text) {
            let is_second = if first.is_leader() {
                has_leader
            } else {
                has_format
            };
            if is_second || number_of(&line.text[start..]) != own {
                return Some(RecordEnd::before(line, start));
            }
        }
        follows_own = number.is_some();
    }
    let ends_with_own = follows_own || own.is_none();
    is_whole.then_some(RecordEnd::AtLineStart(if ends_with_own {
        window.len()
    } else {
        len
    }))
}

impl AlephReader {
    pub fn new(style: Style) -> Self {
        Self {
            record: Assembled::default(),
            joins_fields: !style.is_in_place,
            missing_gap: None,
            overlong: None,
            has_noted_number: false,
        }
    }

    fn assemble(&mut self, stored: &[u8]) -> Result<(), Reason> {
        let record = &mut self.record;
        record.start();
        let filled = lines(stored, true)
            .enumerate()
            .filter(|(_, line)| !line.is_blank());
        let is_mab2 = has_mab2_leader(stored);
        let mut fields = filled
            .map(|(index, line)| read_field(line, index))
            .map(|field| field.map(|field| FieldLine { is_mab2, ..field }))
            .peekable();
        let mut previous_end = 0;
        let mut parts = Vec::new();
        while let Some(field) = fields.next().transpose()? {
            let mut end = field.data.end();
            if field.is_leader() {
                push_with_blanks(record, field.data.text, b"^-");
                record.end_leader(field.data.range());
                previous_end = end;
                continue;
            }
            parts.clear();
            while self.joins_fields
                && let Some(Ok(next)) = fields.peek()
                && let Some(part) = Continuation::of(&field, next)
            {
                end = part.subfields.end();
                parts.push(part);
                fields.next();
            }
            record.start_field(field.tag);
            add_data(record, &field, &parts)?;
            record.end_field(previous_end..end)?;
            previous_end = end;
        }
        read_carets(record);
        self.note_lost_number(stored);
        Ok(())
    }

    /// No other syntax has a place for the number. Usually field 001 has it too.
    fn note_lost_number(&mut self, stored: &[u8]) {
        let identifier = self.record.view().identifier();
        if self.has_noted_number || identifier.ends_with(&stored[..NUMBER_LEN]) {
            return;
        }
        self.has_noted_number = true;
        let detail = "Aleph's number of the record is not in its 001, and is not carried over (noted once a file)";
        let note = Problem::note(ProblemKind::Unrepresentable, 0);
        self.record.lose_without_markup(note.with_detail(detail));
    }
}

/// The leader need not be the first line, but says how the others are read.
fn has_mab2_leader(stored: &[u8]) -> bool {
    let mut fields = lines(stored, true).filter_map(FieldLine::read);
    let leader = fields.find(FieldLine::is_leader);
    leader.is_some_and(|leader| is_mab2_leader(leader.data.text))
}

fn read_field(line: Line<'_>, index: usize) -> Result<FieldLine<'_>, Reason> {
    let field = FieldLine::read(line).filter(|field| !field.is_leader() || !field.has_indicators());
    // A leader that is cut off may run into a field.
    let is_glued = |field: &FieldLine<'_>| {
        field.is_leader() && text_len(field.data.text) < field.data.text.len()
    };
    let field = field.filter(|field| !is_glued(field));
    let field = field.filter(|_| find_record_start(line.text).is_none());
    let number = index + 1;
    field.ok_or_else(|| {
        format!("line {number} of the record is no field of Aleph sequential").into()
    })
}

/// A further line of a split field.
struct Continuation<'a> {
    is_within_subfield: bool,
    subfields: Line<'a>,
}

impl<'a> Continuation<'a> {
    fn of(first: &FieldLine<'_>, next: &FieldLine<'a>) -> Option<Self> {
        let after_delimiter = next.data.text.strip_prefix(DELIMITER)?;
        let (mark, subfields) = next
            .data
            .split_at(DELIMITER.len() + text_len(after_delimiter));
        let is_further = next.tag == first.tag && !first.is_control() && !subfields.text.is_empty();
        (is_further && [NEXT_SUBFIELD, SAME_SUBFIELD].contains(&mark.text)).then_some(Self {
            is_within_subfield: mark.text == SAME_SUBFIELD,
            subfields,
        })
    }
}

fn push_with_blanks(record: &mut Assembled, text: &[u8], blanks: &[u8]) {
    let read = text
        .iter()
        .map(|byte| if blanks.contains(byte) { b' ' } else { *byte });
    record.bytes.extend(read);
}

fn add_data(
    record: &mut Assembled,
    field: &FieldLine<'_>,
    continuations: &[Continuation<'_>],
) -> Result<(), Reason> {
    if field.is_control() {
        push_with_blanks(record, field.data.text, b"^");
        return record.end_value(Kind::Control, field.data.range());
    }
    for indicator in field.indicators {
        record.push(indicator.text);
        record.end_value(Kind::Indicator, indicator.range())?;
    }
    let (text, subfields) = field.data.split_at(text_len(field.data.text));
    record.push(text.text);
    let mut open = OpenText {
        code: b"",
        stored: text.range(),
    };
    open.add_subfields(record, subfields, false)?;
    for part in continuations {
        if let Some(last @ b'^') = record.bytes.last_mut().filter(|_| !open.stored.is_empty()) {
            *last = b' ';
        }
        open.add_subfields(record, part.subfields, part.is_within_subfield)?;
    }
    record.end_value(Kind::Text, open.stored)
}

/// The latest text of a field, which is not ended yet since the next line may go on with it.
struct OpenText<'a> {
    code: &'a [u8],
    stored: Range<usize>,
}

impl<'a> OpenText<'a> {
    /// With `goes_on`, the first of the subfields is more of the open one if it has its code.
    fn add_subfields(
        &mut self,
        record: &mut Assembled,
        mut rest: Line<'a>,
        mut goes_on: bool,
    ) -> Result<(), Reason> {
        while !rest.text.is_empty() {
            let (_, subfield) = rest.split_at(DELIMITER.len());
            let (code, data) = subfield.split_at(character_len(subfield.text));
            let (text, after) = data.split_at(text_len(data.text));
            if !goes_on || code.text != self.code {
                record.end_value(Kind::Text, self.stored.clone())?;
                record.start_subfield();
                record.push(code.text);
                record.end_value(Kind::Code, code.range())?;
                self.code = code.text;
                self.stored.start = text.start;
            }
            record.push(text.text);
            self.stored.end = text.end();
            goes_on = false;
            rest = after;
        }
        Ok(())
    }
}

/// Makes blanks of the carets in coded subfields, which are then spelled like control fields.
fn read_carets(record: &mut Assembled) {
    let mut unimarc = None;
    for index in 0..record.fields.len() {
        let field = record.fields[index];
        let has_caret = || record.bytes[field.range()].contains(&b'^');
        let is_unimarc = || *unimarc.get_or_insert_with(|| is_unimarc(&record.view()));
        if !matches!(field.tag.bytes(), [b'0' | b'1', ..])
            || !has_caret()
            || !spells_blanks(field.tag, is_unimarc)
        {
            continue;
        }
        let slots = &mut record.slots[record.extents[index].slots.clone()];
        for slot in slots.iter_mut().filter(|slot| slot.kind == Kind::Text) {
            slot.kind = Kind::Control;
            let carets = record.bytes[slot.read()]
                .iter_mut()
                .filter(|byte| **byte == b'^');
            carets.for_each(|caret| *caret = b' ');
        }
    }
}
