//! Writes Aleph sequential.
//!
//! Each record opens with `FMT`, which is made from its leader if it has none. Aleph has no escapes,
//! so text that would be its structure is a loss: a line end becomes a blank, `$$` becomes `$ $`,
//! and `?` stands for `^` in a control field and for `^` or `-` in the leader. A field with the tag
//! of the leader is left out.

use alloc::{format, vec::Vec};
use core::mem;

use super::line::{
    DELIMITER, FORMAT_TAG, FieldLine, LEADER_TAG, NEXT_SUBFIELD, NUMBER_LEN, Number, SAME_SUBFIELD,
    find_record_start, holds_no_indicators, is_unimarc, number_of, spells_blanks, text_len,
};
use crate::{
    Action, Problem, ProblemKind,
    engine::hooks::Plain,
    records::{
        digits,
        syntax::{
            interface::{Outline, Style, Written},
            markup::{self, Line, Notation, Out, lines},
            numbers::Numbers,
        },
        view::{
            Assembled, Kind, Record, SUBFIELD, Tag, character_len, is_delimiter, is_mab2_leader,
        },
    },
};

/// The most bytes that Aleph takes for the data of one line.
const MAX_DATA: usize = 2000;

static PLAIN: Plain = Plain::ascii_except(b"\n\r\x1D\x1E\x1F$^- ");
static PLAIN_IN_TEXT: Plain = Plain::ascii_except(b"\n\r\x1D\x1E\x1F$");

pub(super) struct AlephNotation {
    /// Whether a record that keeps its markup is made to keep Aleph's rules too.
    keeps_rules: bool,
    numbers: Numbers,
    line_end: &'static [u8],
    // Of the record that is being written:
    number: Number,
    is_unimarc: bool,
    is_mab2: bool,
    /// Whether its own `FMT` is written already, and is yet to come among its fields.
    has_moved_format: bool,
    // Of the field that is being written:
    tag: Tag,
    has_same_tag: bool,
    line_start: usize,
    text_kind: Kind,
}

impl AlephNotation {
    pub fn new(style: Style) -> Self {
        Self {
            keeps_rules: style.is_named,
            numbers: Numbers::default(),
            line_end: b"\n",
            number: [b'0'; NUMBER_LEN],
            is_unimarc: false,
            is_mab2: false,
            has_moved_format: false,
            tag: Tag::default(),
            has_same_tag: false,
            line_start: 0,
            text_kind: Kind::Text,
        }
    }

    fn start_line(&mut self, tag: &[u8], indicators: [&[u8]; 2], out: &mut Out<'_>) {
        self.line_start = out.bytes.len();
        self.text_kind = Kind::Text;
        out.put(&self.number);
        out.put(b" ");
        out.put(tag);
        for indicator in indicators {
            self.value(Kind::Indicator, indicator, out);
        }
        out.put(b" L ");
    }

    /// Gives the record the `wanted` number if that is one, and no earlier record has it.
    fn take_number(&mut self, wanted: &[u8]) {
        let wanted = digits::number(wanted).filter(|_| wanted.len() == NUMBER_LEN);
        let number = self.numbers.take(wanted.map(|wanted| wanted as u32));
        self.number
            .copy_from_slice(format!("{number:09}").as_bytes());
    }

    fn format_line(&mut self, format: &[u8], out: &mut Out<'_>) {
        self.start_line(FORMAT_TAG.bytes(), [b" "; 2], out);
        self.value(Kind::Control, format, out);
        out.put(self.line_end);
    }

    /// Splits the line that ends the output, if it is too long.
    fn split_line(&self, start: usize, out: &mut Out<'_>) {
        if out.bytes.len() - start <= MAX_DATA {
            return;
        }
        let line = out.bytes.split_off(start);
        let field = FieldLine::read(Line {
            start: 0,
            text: &line,
        });
        let (head, data) = line.split_at(field.map_or(line.len(), |field| field.data.start));
        let mut rest = data;
        let mut mark = Vec::new();
        let mut code: &[u8] = b"";
        while let Some(cut) = Cut::find(rest, MAX_DATA - mark.len(), &mut code) {
            let (part, after) = rest.split_at(cut.position);
            let before_blank = part.strip_suffix(b" ");
            let caret: &[u8] = if before_blank.is_some() { b"^" } else { b"" };
            out.put(
                &[
                    head,
                    &mark,
                    before_blank.unwrap_or(part),
                    caret,
                    self.line_end,
                ]
                .concat(),
            );
            mark = if cut.is_within_subfield {
                [SAME_SUBFIELD, DELIMITER, code].concat()
            } else {
                NEXT_SUBFIELD.into()
            };
            rest = after;
        }
        out.put(&[head, &mark, rest].concat());
    }

    /// Text has no escape in Aleph, so one that looks like its structure is a loss.
    fn check_line(&self, out: &mut Out<'_>) {
        let line = &out.bytes[self.line_start..];
        let field = FieldLine::read(Line {
            start: 0,
            text: line,
        });
        let data = field.map_or(&[][..], |field| field.data.text);
        let starts_with = |mark: &[u8]| {
            data.strip_prefix(mark)
                .is_some_and(|rest| rest.starts_with(DELIMITER))
        };
        if find_record_start(line).is_some() {
            out.change_field(
                Action::Doubted,
                "the text would be read as the start of another record",
            );
        } else if self.has_same_tag && (starts_with(NEXT_SUBFIELD) || starts_with(SAME_SUBFIELD)) {
            let detail = "starts with $9^, so that Aleph takes it for more of the field before";
            out.report(Problem::note(ProblemKind::Unrepresentable, 0).with_detail(detail));
        }
    }
}

/// Where the data of a line is split.
struct Cut {
    position: usize,
    is_within_subfield: bool,
}

impl Cut {
    /// Before the last subfield that starts within `room`, or else after its last blank. `None` if
    /// the data fits, or has no subfield. `code` is that of the subfield that the cut is in.
    fn find<'a>(data: &'a [u8], room: usize, code: &mut &'a [u8]) -> Option<Self> {
        // A look a little further shows a delimiter that starts at the very end of the room.
        let data = &data[..data.len().min(room + 8)];
        if data.len() <= room {
            return None;
        }
        // A caret at the end of a line would be read as a blank.
        let may_end_at = |position: usize| data[position - 1] != b'^';
        let mut last_subfield = None;
        let mut text_start = 0;
        let mut position = text_len(data);
        while position <= room {
            if position > 0 && may_end_at(position) {
                last_subfield = Some(position);
            }
            let subfield = &data[position + DELIMITER.len()..];
            *code = &subfield[..character_len(subfield)];
            text_start = position + DELIMITER.len() + code.len();
            position = text_start + text_len(&data[text_start..]);
        }
        if let Some(position) = last_subfield {
            return Some(Self {
                position,
                is_within_subfield: false,
            });
        }
        let places = || (text_start + 1..=room).rev();
        let after_blank = places().find(|&position| data[position - 1] == b' ');
        let starts_character =
            |&position: &usize| may_end_at(position) && data[position].is_ascii();
        let anywhere = || {
            places()
                .find(|&position| may_end_at(position) && !matches!(data[position], 0x80..=0xBF))
        };
        let position = after_blank
            .or_else(|| places().find(starts_character))
            .or_else(anywhere);
        Some(Self {
            position: position.filter(|_| !code.is_empty())?,
            is_within_subfield: true,
        })
    }
}

/// What Aleph has in `FMT` for a record with this leader.
fn format_of(leader: &[u8], is_unimarc: bool) -> [u8; 2] {
    if is_mab2_leader(leader) {
        return [b'M', leader[23].to_ascii_uppercase()];
    }
    *match (leader[6], leader[7]) {
        (b'x' | b'y' | b'z', _) if is_unimarc => b"AU",
        (b'l', _) if is_unimarc => b"CF",
        (b'm', _) if is_unimarc => b"MX",
        (b'z', _) => b"AU",
        (b'u' | b'v' | b'x' | b'y', _) => b"HO",
        (b'c' | b'd' | b'i' | b'j', _) => b"MU",
        (b'e' | b'f', _) => b"MP",
        (b'g' | b'k' | b'o' | b'r', _) => b"VM",
        (b'm', _) => b"CF",
        (b'p', _) => b"MX",
        (_, b'b' | b'i' | b's') => b"SE",
        _ => b"BK",
    }
}

/// The record's own `FMT`, if that can open it.
fn own_format<'a>(record: &Record<'a>) -> Option<&'a [u8]> {
    let data = &record.bytes[record.field(FORMAT_TAG)?];
    let is_code = !data.trim_ascii().is_empty() && data.is_ascii() && !data.contains(&SUBFIELD);
    is_code.then_some(data)
}

impl Notation for AlephNotation {
    const PLAIN_IN_TEXT: &Plain = &PLAIN_IN_TEXT;

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        let kind = if kind == Kind::Text {
            self.text_kind
        } else {
            kind
        };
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
                [b'-', ..] if kind == Kind::Leader && !self.is_mab2 => {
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

    fn exchange(&mut self, written: &mut Written) {
        mem::swap(&mut self.numbers, &mut written.numbers);
    }

    fn start_record(&mut self, outline: &Outline<'_>, out: &mut Out<'_>) {
        self.take_number(outline.source.identifier());
        self.is_unimarc = is_unimarc(outline.source);
        self.is_mab2 = is_mab2_leader(outline.leader);
        self.tag = Tag::default();
        let own = own_format(outline.source);
        self.has_moved_format = own.is_some();
        self.format_line(
            own.unwrap_or(&format_of(outline.leader, self.is_unimarc)),
            out,
        );
        self.start_line(LEADER_TAG, [b" "; 2], out);
        self.value(Kind::Leader, outline.leader, out);
    }

    fn is_leader_tag(&self, tag: Tag) -> bool {
        tag.bytes().eq_ignore_ascii_case(LEADER_TAG)
    }

    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.tag = tag;
        if tag == FORMAT_TAG {
            if !mem::take(&mut self.has_moved_format) {
                out.change_field(Action::Skipped, "a further FMT would start another record");
            }
            return;
        }
        out.put(self.line_end);
        if holds_no_indicators(tag, data, self.is_mab2) {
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
        self.check_line(out);
    }

    fn start_field(&mut self, tag: Tag, indicators: [&[u8]; 2], out: &mut Out<'_>) {
        out.put(self.line_end);
        self.start_line(tag.bytes(), indicators, out);
        self.has_same_tag = mem::replace(&mut self.tag, tag) == tag;
        if spells_blanks(tag, || self.is_unimarc) {
            self.text_kind = Kind::Control;
        }
    }

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        out.put(DELIMITER);
        self.value(Kind::Code, code, out);
    }

    fn plain_subfield(&mut self, code: u8, onward: &[u8], len: usize, out: &mut Out<'_>) {
        self.start_subfield(&[code], out);
        self.value(Kind::Text, &onward[..len], out);
    }

    fn end_field(&mut self, out: &mut Out<'_>) {
        self.check_line(out);
        self.split_line(self.line_start, out);
        self.text_kind = Kind::Text;
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(self.line_end);
    }

    fn follow(&mut self, stored: &[u8]) {
        self.number = number_of(stored).unwrap_or(self.number);
        self.line_end = markup::line_end_of(stored);
    }

    fn after_record(&mut self, record: &Assembled, start: usize, out: &mut Out<'_>) {
        if !self.keeps_rules {
            return;
        }
        let written = out.bytes.split_off(start);
        self.follow(&written);
        let own_number = self.number;
        self.take_number(&own_number);
        if self.number != own_number {
            let [own, new] = [&own_number, &self.number].map(|number| number.escape_ascii());
            let detail = format!("an earlier record has the number {own}; wrote {new}");
            out.report(Problem::note(ProblemKind::Repaired, 0).with_detail(detail));
        }
        let fields =
            || lines(&written, true).filter_map(|line| Some((line, FieldLine::read(line)?)));
        let (formats, others): (Vec<_>, Vec<_>) =
            fields().partition(|(_, field)| field.is_format());
        if formats.is_empty() {
            let view = record.view();
            self.format_line(&format_of(view.leader(), is_unimarc(&view)), out);
        }
        for (line, _) in formats.iter().chain(&others) {
            let line_start = out.bytes.len();
            out.put(&self.number);
            out.put(&line.text[NUMBER_LEN..]);
            self.split_line(line_start, out);
            out.put(self.line_end);
        }
    }
}
