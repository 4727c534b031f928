//! Mnemonic text, as MarcEdit and MARCMaker have it: a line for each field, and names in braces for
//! the codes of MARC-8.
//!
//! ```text
//! =LDR  00000nam  2200000 a 4500
//! =245  0\$aCaf{acute}e
//! ```

use alloc::{boxed::Box, format};

use super::{
    interface::{Gap, Next, Reader, Style, Syntax, Writer},
    markup::{self, Line, Notation, Out, lines},
};
use crate::{
    ANSEL, Charset, MARC_8,
    engine::hooks::{ESC, Plain, mnemonics},
    records::{
        input::{Input, ReadError, UTF_8_MARK, is_line_end},
        view::{
            Assembled, Escapes, Family, Fit, Kind, Reason, Record, TAG_LEN, Tag, character_len,
            is_delimiter, tag_of,
        },
    },
};

pub(crate) struct Mnemonic;

impl Syntax for Mnemonic {
    fn family(&self) -> Family {
        Family::Marc
    }

    /// A title may stand above the first record, or its leader may be lost.
    fn fit(&self, head: &[u8]) -> Fit {
        let filled = || {
            lines(head, true)
                .filter(|line| !line.is_blank())
                .map(|line| line.text)
        };
        let starts_with_field = filled().next().is_some_and(is_field);
        let reach = if starts_with_field { usize::MAX } else { 6 };
        let mut pairs = filled()
            .zip(filled().skip(1).map(Some).chain([None]))
            .take(reach);
        let starts_record = |(line, next)| is_leader(line) && Option::is_none_or(next, is_field);
        if pairs.any(starts_record) {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn reader(&self) -> Box<dyn Reader> {
        Box::new(MnemonicReader::default())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(MnemonicNotation::new(style.target), style)
    }
}

/// `=245`
const HEAD_LEN: usize = 1 + TAG_LEN;

fn is_leader_tag(tag: &[u8]) -> bool {
    tag.eq_ignore_ascii_case(b"LDR") || tag == b"000"
}

/// The tag of a line that starts a field. It may be indented.
fn tag_of_line(line: &[u8]) -> Option<&[u8]> {
    let line = line
        .strip_prefix(UTF_8_MARK)
        .unwrap_or(line)
        .trim_ascii_start();
    let (tag, rest) = line.strip_prefix(b"=")?.split_at_checked(TAG_LEN)?;
    rest.first()
        .is_none_or(|byte| byte.is_ascii_whitespace() || !byte.is_ascii())
        .then_some(tag)
}

fn is_field(line: &[u8]) -> bool {
    tag_of_line(line).is_some()
}

fn is_leader(line: &[u8]) -> bool {
    tag_of_line(line).is_some_and(is_leader_tag)
}

#[derive(Default)]
struct MnemonicReader {
    record: Assembled,
}

impl Reader for MnemonicReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        markup::blank_lines(input)
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let Some(len) = markup::frame(input, record_len)? else {
            return Ok(Next::Overlong);
        };
        let result = assemble(&mut self.record, &input.window()[..len]);
        Ok(markup::outcome(&mut self.record, len, result))
    }

    fn view<'a>(&'a self, _: &'a [u8]) -> Record<'a> {
        self.record.view()
    }

    fn assembled(&self) -> Option<&Assembled> {
        Some(&self.record)
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        let mut later_lines = lines(window, true).filter(|line| line.start > 2);
        later_lines
            .find(|line| is_leader(line.text))
            .map(|line| line.start)
    }
}

/// A record ends before the next leader, or with its blank lines.
fn record_len(window: &[u8], is_whole: bool) -> Option<usize> {
    let mut follows_blank = false;
    for line in lines(window, is_whole).skip(1) {
        if is_leader(line.text) || follows_blank && !line.is_blank() {
            return Some(line.start);
        }
        follows_blank = line.is_blank();
    }
    is_whole.then_some(window.len())
}

fn assemble(record: &mut Assembled, stored: &[u8]) -> Result<(), Reason> {
    record.start(Escapes::Marc8);
    let mut filled = lines(stored, true)
        .filter(|line| !line.is_blank())
        .peekable();
    if !filled.peek().is_some_and(|line| is_leader(line.text)) {
        return Err("the lines do not start with =LDR; an empty line ends a record".into());
    }
    let mut previous_end = 0;
    while let Some(first) = filled.next() {
        let mut end = first.end();
        while let Some(line) =
            filled.next_if(|line| !is_field(line.text) && !line.text.starts_with(b"="))
        {
            end = line.end();
            record
                .damage
                .get_or_insert("a line without a tag is joined to the one before".into());
        }
        let field = Line {
            text: &stored[first.start..end],
            ..first
        };
        let (tag, data) = split_head(record, field)?;
        if is_leader_tag(tag.bytes()) {
            push_value(record, Kind::Leader, data.text);
            record.end_leader(data.range())?;
        } else {
            record.start_field(tag);
            add_data(record, tag, data)?;
            record.end_field(previous_end..end)?;
        }
        previous_end = end;
    }
    Ok(())
}

/// The tag of a field, and what follows its two blanks.
fn split_head<'a>(record: &mut Assembled, field: Line<'a>) -> Result<(Tag, Line<'a>), Reason> {
    let (_, field) = field.split_at(field.text.len() - field.text.trim_ascii_start().len());
    let no_field = || {
        let shown = field.text[..field.text.len().min(2 * HEAD_LEN)].escape_ascii();
        Reason::from(format!(
            "a line starts with \"{shown}\", not with a tag and two blanks"
        ))
    };
    let (head, rest) = field.split_at(field.text.len().min(HEAD_LEN));
    let tag = tag_of(&head.text[1..]).map_err(|_| no_field())?;
    let blank_len = match rest.text {
        [b' ', b' ', ..] => 2,
        [] => 0,
        [b' ' | b'\t', ..] => {
            record
                .damage
                .get_or_insert("a tag is not followed by two blanks".into());
            1
        }
        _ => return Err(no_field()),
    };
    Ok((tag, rest.split_at(blank_len).1))
}

fn add_data(record: &mut Assembled, tag: Tag, data: Line<'_>) -> Result<(), Reason> {
    let add = |record: &mut Assembled, kind, value: Line<'_>| {
        push_value(record, kind, value.text);
        record.end_value(kind, value.range())
    };
    let (first, rest) = data.split_at(position_len(data.text));
    let (second, rest) = rest.split_at(position_len(rest.text));
    let has_subfields = if tag.bytes().starts_with(b"00") {
        rest.text.len() > 1 && rest.text[0] == b'$' && !second.text.is_empty()
    } else {
        data.text.contains(&b'$')
    };
    if !has_subfields {
        return add(record, Kind::Control, data);
    }
    for indicator in [first, second] {
        if indicator.text.is_empty() {
            record.supply_indicator()?;
        } else {
            add(record, Kind::Indicator, indicator)?;
        }
    }
    let (text, mut rest) = rest.split_at(text_len(rest.text));
    add(record, Kind::Text, text)?;
    while !rest.text.is_empty() {
        let (_, subfield) = rest.split_at(1);
        let (code, data) = subfield.split_at(position_len(subfield.text));
        let (text, after) = data.split_at(text_len(data.text));
        record.start_subfield();
        add(record, Kind::Code, code)?;
        add(record, Kind::Text, text)?;
        rest = after;
    }
    Ok(())
}

/// The length of one character or mnemonic. It is 0 where a subfield starts.
fn position_len(text: &[u8]) -> usize {
    match mnemonics::name_in_braces(text) {
        Some(name) => name.len() + 2,
        None if text.starts_with(b"$") => 0,
        None => character_len(text),
    }
}

/// How far it is to the next subfield. A `$` with no code after it is text.
fn text_len(data: &[u8]) -> usize {
    let has_code = |&at: &usize| {
        data.get(at + 1)
            .is_some_and(|&next| next != b'$' && !is_line_end(next))
    };
    memchr::memchr_iter(b'$', data)
        .find(has_code)
        .unwrap_or(data.len())
}

fn push_value(record: &mut Assembled, kind: Kind, text: &[u8]) {
    let spells_blanks = matches!(kind, Kind::Leader | Kind::Control | Kind::Indicator);
    let is_special =
        |&byte: &u8| byte == b'{' || is_line_end(byte) || spells_blanks && byte == b'\\';
    let mut rest = text;
    while let Some(at) = rest.iter().position(is_special) {
        record.push(&rest[..at]);
        rest = &rest[at..];
        let len = match rest[0] {
            b'{' => push_mnemonic(record, rest),
            b'\\' => {
                record.push(b" ");
                1
            }
            _ => join_lines(record, kind, rest),
        };
        rest = &rest[len..];
    }
    record.push(rest);
}

/// A line end within a text stands for a blank, unless there is one or a subfield starts.
fn join_lines(record: &mut Assembled, kind: Kind, rest: &[u8]) -> usize {
    let len = rest.iter().take_while(|&&byte| is_line_end(byte)).count();
    let has_blank =
        record.bytes.last() == Some(&b' ') || matches!(rest.get(len), None | Some(b' '));
    if !has_blank && kind != Kind::Leader {
        record.push(b" ");
    }
    len
}

/// Adds the mnemonic or the plain brace that `rest` starts with, and returns its length.
fn push_mnemonic(record: &mut Assembled, rest: &[u8]) -> usize {
    let name = mnemonics::name_in_braces(rest).unwrap_or_default();
    if let Some(codes) = mnemonics::codes(name) {
        record.push_spelled(codes);
        return name.len() + 2;
    }
    if let Some(code) = code_by_rule(name) {
        // In Unicode, `x^{2}` and `{19}` are likelier to be text. The leader may change, so such
        // a value is written in a way that reads the same under either.
        let could_be_text = code.is_ascii() && !b"\t\n\r\x1B".contains(&code);
        if could_be_text {
            record.rewrite_value();
        }
        if !could_be_text || record.bytes[9] != b'a' {
            record.push_spelled(&[code]);
            return name.len() + 2;
        }
    }
    record.push(b"{");
    1
}

/// A letter or digit names itself, and two capital hex digits name any code.
fn code_by_rule(name: &[u8]) -> Option<u8> {
    match *name {
        [itself] => Some(itself),
        [_, _] if !name.iter().any(u8::is_ascii_lowercase) => {
            u8::from_str_radix(str::from_utf8(name).ok()?, 16).ok()
        }
        _ => None,
    }
}

static PLAIN: Plain = Plain::ascii_except(b"\n\r\x1B\x1D\x1E\x1F${}\\");
static PLAIN_BUT_BLANK: Plain = Plain::ascii_except(b"\n\r\x1B\x1D\x1E\x1F${}\\ ");

struct MnemonicNotation {
    /// Whether the names mean the target's codes. If not, only the syntax is protected.
    names_codes: bool,
    line_end: &'static [u8],
}

impl MnemonicNotation {
    fn new(target: &'static Charset) -> Self {
        Self {
            names_codes: [&MARC_8, &ANSEL].contains(&target.declared_as()),
            // MarcEdit, the main reader, runs on Windows.
            line_end: b"\r\n",
        }
    }

    fn start_line(&self, tag: Tag, out: &mut Out<'_>) {
        out.put(self.line_end);
        out.put(b"=");
        out.put(tag.bytes());
        out.put(b"  ");
    }
}

fn write_name(code: u8, out: &mut Out<'_>) {
    out.put(b"{");
    match mnemonics::usual_name(code) {
        Some(name) => out.put(name.as_bytes()),
        None => out.put(format!("{code:02X}").as_bytes()),
    }
    out.put(b"}");
}

impl Notation for MnemonicNotation {
    const PLAIN_IN_TEXT: &Plain = &PLAIN;

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        // A blank at the start of a leader could be taken for one of those after the tag.
        let spells_blanks = matches!(
            (kind, value),
            (Kind::Control | Kind::Indicator, _) | (Kind::Leader, [b' ', _, ..])
        );
        let plain = if spells_blanks {
            &PLAIN_BUT_BLANK
        } else {
            &PLAIN
        };
        out.escape(value, plain, |rest, out| {
            match rest[0] {
                b' ' => out.put(b"\\"),
                byte if is_delimiter(byte) => out.lose_delimiter(kind, byte),
                ESC | 0x80.. if !self.names_codes => out.put(&rest[..1]),
                byte => write_name(byte, out),
            }
            1
        });
    }

    fn start_record(&mut self, leader: &[u8], _: &Record<'_>, out: &mut Out<'_>) {
        out.put(b"=LDR  ");
        self.value(Kind::Leader, leader, out);
    }

    fn is_leader_tag(&self, tag: Tag) -> bool {
        is_leader_tag(tag.bytes())
    }

    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.start_line(tag, out);
        self.value(Kind::Control, data, out);
    }

    fn start_field(&mut self, tag: Tag, indicators: [&[u8]; 2], out: &mut Out<'_>) {
        self.start_line(tag, out);
        for indicator in indicators {
            self.value(Kind::Indicator, indicator, out);
        }
    }

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        out.put(b"$");
        self.value(Kind::Code, code, out);
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(self.line_end);
        out.put(self.line_end);
    }

    fn follow(&mut self, stored: &[u8]) {
        self.line_end = markup::line_end_of(stored);
    }
}
