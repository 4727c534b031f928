//! Aleph sequential: a line for each field, which starts with the record's number.
//!
//! ```text
//! 000000001 LDR   L 00000nam^^22^^^^^^a^4500
//! 000000001 24500 L $$aTitle
//! ```

use alloc::{boxed::Box, format, vec::Vec};
use core::ops::Range;

use super::{
    interface::{Gap, Next, Reader, Style, Syntax, Writer},
    markup::{self, Line, Notation, Out, lines},
};
use crate::{
    Action, Problem, ProblemKind,
    engine::hooks::Plain,
    records::{
        input::{Input, ReadError, UTF_8_MARK},
        view::{
            Assembled, Escapes, Family, FieldProblem, Fit, Kind, Reason, Record, Tag,
            character_len, is_delimiter, tag_of,
        },
    },
};

const NUMBER_LEN: usize = 9;
const TAG: Range<usize> = 10..13;
const LEADER_TAG: &[u8] = b"LDR";
const DELIMITER: &[u8] = b"$$";

type Number = [u8; NUMBER_LEN];

pub(crate) struct Aleph;

impl Syntax for Aleph {
    fn family(&self) -> Family {
        Family::Marc
    }

    /// The first lines may be damaged, or be a title.
    fn fit(&self, head: &[u8]) -> Fit {
        let first_lines = || lines(head, true).filter(|line| !line.is_blank()).take(8);
        let mut fields = first_lines().filter_map(FieldLine::read);
        let is_sure =
            fields.any(|field| field.is_leader() || field.data.text.starts_with(DELIMITER));
        let has_fields =
            first_lines().filter_map(FieldLine::read).count() * 2 > first_lines().count();
        if is_sure && has_fields {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn reader(&self) -> Box<dyn Reader> {
        Box::new(AlephReader::default())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(
            AlephNotation {
                number: [b'0'; NUMBER_LEN],
                count: 0,
                line_end: b"\n",
            },
            style,
        )
    }
}

fn number_of(line: &[u8]) -> Option<Number> {
    let line = line.strip_prefix(UTF_8_MARK).unwrap_or(line);
    let (number, [b' ', ..]) = line.split_first_chunk::<NUMBER_LEN>()? else {
        return None;
    };
    number.iter().all(u8::is_ascii_digit).then_some(*number)
}

/// The parts of a line.
struct FieldLine<'a> {
    tag: Tag,
    indicators: [Line<'a>; 2],
    data: Line<'a>,
}

impl<'a> FieldLine<'a> {
    fn read(line: Line<'a>) -> Option<Self> {
        number_of(line.text)?;
        let tag = tag_of(line.text.get(TAG)?).ok()?;
        let (_, rest) = line.split_at(TAG.end);
        let (first, rest) = rest.split_at(character_len(rest.text));
        let (second, rest) = rest.split_at(character_len(rest.text));
        // An editor may have taken the blank off a line that has no data.
        let ([b' ', b'A'..=b'Z'] | [b' ', b'A'..=b'Z', b' ', ..]) = rest.text else {
            return None;
        };
        let (_, data) = rest.split_at(rest.text.len().min(3));
        Some(Self {
            tag,
            indicators: [first, second],
            data,
        })
    }

    fn is_leader(&self) -> bool {
        self.tag.bytes() == LEADER_TAG
    }

    fn has_indicators(&self) -> bool {
        self.indicators
            .iter()
            .any(|indicator| indicator.text != b" ")
    }

    fn is_control(&self) -> bool {
        !self.has_indicators()
            && !self.data.text.starts_with(DELIMITER)
            && holds_no_indicators(self.tag, self.data.text)
    }
}

/// Whether a field without subfields is all data.
fn holds_no_indicators(tag: Tag, data: &[u8]) -> bool {
    let is_numeric = tag.bytes().iter().all(u8::is_ascii_digit);
    tag.bytes().starts_with(b"00") || !is_numeric && !data.is_empty()
}

#[derive(Default)]
struct AlephReader {
    record: Assembled,
    /// The number of the latest record, if that is overlong.
    overlong: Option<Number>,
    has_noted_number: bool,
}

impl Reader for AlephReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        markup::blank_lines(input)
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let len = markup::frame(input, record_len)?;
        let next = len.map_or(Next::Overlong, |len| {
            let result = self.assemble(&input.window()[..len]);
            markup::outcome(&mut self.record, len, result)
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

/// A record ends with the last line that has its number, or before a second leader. Lines without
/// a number that stand between two records count as one that cannot be read.
fn record_len(window: &[u8], is_whole: bool) -> Option<usize> {
    let own = number_of(window);
    let mut has_leader = false;
    let mut len = 0;
    let mut follows_own = false;
    for line in lines(window, is_whole) {
        if follows_own || own.is_none() {
            len = line.start;
        }
        let number = number_of(line.text);
        let is_leader = number.is_some() && line.text.get(TAG) == Some(LEADER_TAG);
        if number.is_some() && (number != own || is_leader && has_leader) {
            return Some(len);
        }
        has_leader |= is_leader;
        follows_own = number.is_some();
    }
    is_whole.then_some(if follows_own || own.is_none() {
        window.len()
    } else {
        len
    })
}

impl AlephReader {
    fn assemble(&mut self, stored: &[u8]) -> Result<(), Reason> {
        self.record.start(Escapes::Unicode);
        let mut previous_end = 0;
        for (index, line) in lines(stored, true)
            .enumerate()
            .filter(|(_, line)| !line.is_blank())
        {
            let reason = || {
                format!(
                    "line {} of the record is no field of Aleph sequential",
                    index + 1
                )
            };
            let field =
                FieldLine::read(line).filter(|field| !field.is_leader() || !field.has_indicators());
            let field = field.ok_or_else(reason)?;
            if field.is_leader() {
                push_with_blanks(&mut self.record, field.data.text, b"^-");
                self.record.end_leader(field.data.range())?;
            } else {
                self.record.start_field(field.tag);
                add_data(&mut self.record, &field)?;
                self.record.end_field(previous_end..line.end())?;
            }
            previous_end = line.end();
        }
        self.note_lost_number(stored);
        Ok(())
    }

    /// No other syntax has a place for the number. Usually field 001 has it too.
    fn note_lost_number(&mut self, stored: &[u8]) {
        if self.has_noted_number
            || self
                .record
                .view()
                .identifier()
                .ends_with(&stored[..NUMBER_LEN])
        {
            return;
        }
        self.has_noted_number = true;
        let detail = "Aleph's number of the record is not in its 001, and is not carried over (noted once a file)";
        self.record.problems.push(FieldProblem {
            problem: Problem::note(ProblemKind::Unrepresentable, 0).with_detail(detail),
            tag: None,
            needs_markup: true,
        });
    }
}

fn push_with_blanks(record: &mut Assembled, text: &[u8], blanks: &[u8]) {
    let read = text
        .iter()
        .map(|byte| if blanks.contains(byte) { b' ' } else { *byte });
    record.bytes.extend(read);
}

fn add_data(record: &mut Assembled, field: &FieldLine<'_>) -> Result<(), Reason> {
    if field.is_control() {
        push_with_blanks(record, field.data.text, b"^");
        return record.end_value(Kind::Control, field.data.range());
    }
    let add = |record: &mut Assembled, kind, value: Line<'_>| {
        record.push(value.text);
        record.end_value(kind, value.range())
    };
    for indicator in field.indicators {
        add(record, Kind::Indicator, indicator)?;
    }
    let (text, mut rest) = field.data.split_at(text_len(field.data.text));
    add(record, Kind::Text, text)?;
    while !rest.text.is_empty() {
        let (_, subfield) = rest.split_at(DELIMITER.len());
        let (code, data) = subfield.split_at(character_len(subfield.text));
        let (text, after) = data.split_at(text_len(data.text));
        record.start_subfield();
        add(record, Kind::Code, code)?;
        add(record, Kind::Text, text)?;
        rest = after;
    }
    Ok(())
}

/// How far it is to the next `$$` that has a code. In `US$$$b`, the first `$` is text.
fn text_len(data: &[u8]) -> usize {
    let starts_subfield = |&at: &usize| matches!(data[at..], [_, b'$', code, ..] if code != b'$');
    memchr::memchr_iter(b'$', data)
        .find(starts_subfield)
        .unwrap_or(data.len())
}

static PLAIN: Plain = Plain::ascii_except(b"\n\r\x1D\x1E\x1F$^- ");
static PLAIN_IN_TEXT: Plain = Plain::ascii_except(b"\n\r\x1D\x1E\x1F$");

struct AlephNotation {
    number: Number,
    count: u32,
    line_end: &'static [u8],
}

impl AlephNotation {
    fn start_line(&self, tag: &[u8], indicators: [&[u8]; 2], out: &mut Out<'_>) {
        out.put(&self.number);
        out.put(b" ");
        out.put(tag);
        for indicator in indicators {
            self.value(Kind::Indicator, indicator, out);
        }
        out.put(b" L ");
    }

    /// Field 001 if that is such a number, or else the next in line. Two records in a row differ.
    fn next_number(&mut self, source: &Record<'_>) -> Number {
        let identifier = Number::try_from(source.identifier()).ok();
        let mut number = identifier.filter(|number| number.iter().all(u8::is_ascii_digit));
        self.count += 1;
        loop {
            match number {
                Some(number) if number != self.number => return number,
                Some(_) => self.count += 1,
                None => {}
            }
            let digits: Vec<u8> = format!("{:09}", self.count % 1_000_000_000).into();
            number = digits.try_into().ok();
        }
    }
}

impl Notation for AlephNotation {
    const PLAIN_IN_TEXT: &Plain = &PLAIN_IN_TEXT;

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        let spells_blanks = matches!(kind, Kind::Leader | Kind::Control);
        let plain = if spells_blanks {
            &PLAIN
        } else {
            &PLAIN_IN_TEXT
        };
        out.escape(value, plain, |rest, out| {
            match *rest {
                [b' ', ..] => out.put(b"^"),
                [byte @ (b'\n' | b'\r'), ..] => {
                    out.lose(kind, byte.into(), " ", "would end the line")
                }
                [b'^', ..] => out.lose(kind, '^', "?", "would be read as a blank"),
                [b'-', ..] if kind == Kind::Leader => {
                    out.lose(kind, '-', "?", "would be read as a blank")
                }
                [b'$', b'$', ..] => {
                    out.lose(kind, '$', "$ ", "and the next would start a subfield")
                }
                [b'$'] if kind == Kind::Code => {
                    out.lose(kind, '$', "?", "cannot be a subfield code")
                }
                [byte, ..] if is_delimiter(byte) => out.lose_delimiter(kind, byte),
                _ => out.put(&rest[..1]),
            }
            1
        });
    }

    fn start_record(&mut self, leader: &[u8], source: &Record<'_>, out: &mut Out<'_>) {
        self.number = self.next_number(source);
        self.start_line(LEADER_TAG, [b" "; 2], out);
        self.value(Kind::Leader, leader, out);
    }

    fn is_leader_tag(&self, tag: Tag) -> bool {
        tag.bytes() == LEADER_TAG
    }

    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        out.put(self.line_end);
        if holds_no_indicators(tag, data) {
            self.start_line(tag.bytes(), [b" "; 2], out);
            return self.value(Kind::Control, data, out);
        }
        // It reads back as it was if its start stands in the columns of the indicators.
        let (first, rest) = data.split_at(character_len(data));
        let (second, rest) = rest.split_at(character_len(rest));
        if second.is_empty() {
            out.change_field(
                Action::Substituted,
                "an indicator is missing; wrote a blank",
            );
        }
        let indicators = [first, second].map(|one| if one.is_empty() { b" " } else { one });
        self.start_line(tag.bytes(), indicators, out);
        self.value(Kind::Text, rest, out);
    }

    fn start_field(&mut self, tag: Tag, indicators: [&[u8]; 2], out: &mut Out<'_>) {
        out.put(self.line_end);
        self.start_line(tag.bytes(), indicators, out);
    }

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        out.put(DELIMITER);
        self.value(Kind::Code, code, out);
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(self.line_end);
    }

    fn follow(&mut self, stored: &[u8]) {
        self.number = number_of(stored).unwrap_or(self.number);
        self.line_end = markup::line_end_of(stored);
    }
}
