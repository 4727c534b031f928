//! Mnemonic text, as MarcEdit and MARCMaker have it: a line for each field, and names in braces for
//! the codes of MARC-8.
//!
//! ```text
//! =LDR  00000nam  2200000 a 4500
//! =245  0\$aCaf{acute}e
//! ```
//!
//! A line that starts with `#` is a comment, and any other without `=` continues the one before.
//!
//! Such files are edited by hand, so the reader allows for these:
//!
//! - Lines may end in CR CR LF. A leader within a line starts a record, with a note.
//! - A line that continues another is joined to it with a blank, with a note.
//! - Records may lack their leader, with a note. A second 001 then starts another.
//! - A `$` before a blank or at the end is a dollar sign, with a note. A price such as `$25.00` is
//!   read as the subfield `$2`, which is a loss.
//! - A name means the character that it names, so `1{frac12}` is `1½`. An unknown name stays text,
//!   and in a record that declares UTF-8 so do `{x}` and `{AB}`.
//!
//! MARC-8 is written with the usual names. Other charsets get only those that protect the syntax,
//! such as `{dollar}` and `{0A}`. A file that is laid out anew has CR LF.

use alloc::{boxed::Box, format};
use core::mem;

use super::{
    interface::{Gap, Next, Outline, Reader, Seam, Style, Syntax, Writer},
    markup::{self, Line, Notation, Out, RecordEnd, is_direction_mark, lines},
};
use crate::{
    ANSEL, Action, Charset, MARC_8, Problem, ProblemKind,
    engine::hooks::{ESC, Plain, mnemonics},
    records::{
        input::{Input, ReadError, UTF_8_MARK, is_line_end},
        view::{
            Assembled, Escapes, Family, Fit, Kind, LEADER_LEN, Reason, Record, TAG_LEN, Tag,
            character_len, is_delimiter, resembles_leader, tag_of,
        },
    },
};

pub(crate) struct Mnemonic;

impl Syntax for Mnemonic {
    fn family(&self) -> Family {
        Family::Marc
    }

    /// A title may stand above the first record, and the records may have no leaders.
    fn fit(&self, head: &[u8]) -> Fit {
        let filled = || lines(head, true).filter(holds_data).map(|line| line.text);
        let starts_with_field = filled().next().is_some_and(is_field);
        let reach = if starts_with_field { usize::MAX } else { 6 };
        let mut pairs = filled()
            .zip(filled().skip(1).map(Some).chain([None]))
            .take(reach);
        let starts_record = |(line, next): (&[u8], Option<&[u8]>)| {
            is_leader(line) && next.is_none_or(|next| is_field(next) || next.len() < HEAD_LEN)
        };
        let first_lines = || filled().take(8);
        let has_only_fields = first_lines().all(is_field) && first_lines().any(is_data_field);
        if has_only_fields || pairs.any(starts_record) {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn seam(&self) -> Seam {
        Seam::LineEnds(LINE_ENDS_AFTER_RECORD)
    }

    fn reader(&self, style: Style) -> Box<dyn Reader> {
        Box::new(MnemonicReader {
            is_in_place: style.is_in_place,
            notes_comment: !style.is_in_place,
            ..MnemonicReader::default()
        })
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(MnemonicNotation::new(style.target), style)
    }
}

/// `=245`
const HEAD_LEN: usize = 1 + TAG_LEN;

const LINE_ENDS_AFTER_RECORD: usize = 2;

/// How many bytes of direction marks `text` starts with.
fn marks_len(text: &[u8]) -> usize {
    let is_mark =
        |bytes: &&[u8]| str::from_utf8(bytes).is_ok_and(|ch| ch.starts_with(is_direction_mark));
    let mark_len = '\u{200E}'.len_utf8();
    text.chunks_exact(mark_len).take_while(is_mark).count() * mark_len
}

/// A line without what may stand before its `=` or `#`.
fn unindented(line: &[u8]) -> &[u8] {
    let line = line
        .strip_prefix(UTF_8_MARK)
        .unwrap_or(line)
        .trim_ascii_start();
    line[marks_len(line)..].trim_ascii_start()
}

fn is_blank(line: &Line<'_>) -> bool {
    line.is_blank() || unindented(line.text).is_empty()
}

fn is_comment(line: &[u8]) -> bool {
    line[marks_len(line)..].starts_with(b"#")
}

fn holds_data(line: &Line<'_>) -> bool {
    !is_blank(line) && !is_comment(line.text)
}

/// The tag of a line that starts a field, and what follows it.
fn split_tag(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let (tag, rest) = unindented(line)
        .strip_prefix(b"=")?
        .split_at_checked(TAG_LEN)?;
    let ends_tag = |byte: &u8| byte.is_ascii_whitespace() || !byte.is_ascii();
    rest.first().is_none_or(ends_tag).then_some((tag, rest))
}

fn is_field(line: &[u8]) -> bool {
    split_tag(line).is_some()
}

fn is_data_field(line: &[u8]) -> bool {
    matches!(split_tag(line), Some((_, [b' ', b' ', _, _, b'$', ..])))
}

fn is_leader(line: &[u8]) -> bool {
    split_tag(line).is_some_and(|(tag, data)| names_leader(tag, data))
}

/// `000` is a field like any other, unless it holds a leader.
fn names_leader(tag: &[u8], data: &[u8]) -> bool {
    tag.eq_ignore_ascii_case(b"LDR")
        || tag == b"000" && !data.contains(&b'$') && resembles_leader(data)
}

fn is_identifier(line: &[u8]) -> bool {
    matches!(split_tag(line), Some((b"001", _)))
}

/// Whether `text`, which is the rest of a line, is the line of a leader. That may have been trimmed.
fn starts_with_leader(text: &[u8]) -> bool {
    let (b"=LDR  " | b"=000  ") = text.get(..HEAD_LEN + 2).unwrap_or_default() else {
        return false;
    };
    let data = &text[HEAD_LEN + 2..];
    let has_constant =
        |leader: &[u8]| leader[10..].starts_with(b"22") || leader[20..].starts_with(b"45");
    let is_all_leader = data.len() <= 2 * LEADER_LEN && !data.contains(&b'$');
    data.get(..LEADER_LEN).is_some_and(has_constant) || is_all_leader && resembles_leader(data)
}

/// Whether text could be taken for the first line of a record that is glued to the line before it.
/// In a URL such as `…?id=000633200`, the digits go on.
fn may_start_record(text: &[u8]) -> bool {
    let has_tag = matches!(text.get(..HEAD_LEN), Some(b"=LDR" | b"=000" | b"=001"));
    has_tag && !text.get(HEAD_LEN).is_some_and(u8::is_ascii_alphanumeric)
}

#[derive(Default)]
struct MnemonicReader {
    record: Assembled,
    /// What is missing after the latest record.
    missing_gap: Option<Gap>,
    has_had_leader: bool,
    is_in_place: bool,
    /// Whether the next comment is noted as left behind.
    notes_comment: bool,
}

const COMMENTS_LEFT: &str =
    "lines that start with # are comments, and are left behind (noted once a file)";

impl Reader for MnemonicReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        if let Some(gap) = self.missing_gap.take() {
            return Ok(gap);
        }
        let gap = markup::blank_lines(input)?;
        if !matches!(gap, Gap::RecordFollows) {
            return Ok(gap);
        }
        let aside_len = markup::frame(input, |window, is_whole| {
            let line = lines(window, is_whole).next()?;
            Some(if holds_data(&line) { 0 } else { line.end() })
        })?;
        Ok(aside_len.filter(|&len| len > 0).map_or(gap, Gap::Kept))
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let Some(end) = markup::frame(input, record_end)? else {
            return Ok(Next::Overlong);
        };
        let stored = &input.window()[..end.len()];
        self.missing_gap = end.missing_gap(stored, LINE_ENDS_AFTER_RECORD);
        let result = self.assemble(stored);
        Ok(markup::outcome(&mut self.record, stored.len(), result))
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

/// A record ends before the next leader, or with its blank lines. One without a leader also ends
/// before a second 001.
fn record_end(window: &[u8], is_whole: bool) -> Option<RecordEnd> {
    let mut follows_blank = false;
    let mut has_leader = false;
    let mut ends_at_identifier = false;
    for line in lines(window, is_whole) {
        let is_blank = is_blank(&line);
        let is_leader = is_leader(line.text);
        has_leader |= is_leader;
        let is_identifier = !has_leader && is_identifier(line.text);
        if is_identifier && mem::replace(&mut ends_at_identifier, true) {
            return Some(RecordEnd::AtLineStart(line.start));
        }
        if line.start > 0 && is_leader || follows_blank && !is_blank {
            return Some(RecordEnd::AtLineStart(line.start));
        }
        let indentation_len = line.text.len() - unindented(line.text).len();
        let mut signs = memchr::memchr_iter(b'=', line.text).filter(|&sign| sign > indentation_len);
        let starts_record = |text: &[u8]| {
            starts_with_leader(text) || ends_at_identifier && text.starts_with(b"=001  ")
        };
        if !is_comment(line.text)
            && let Some(sign) = signs.find(|&sign| starts_record(&line.text[sign..]))
        {
            return Some(RecordEnd::before(line, sign));
        }
        follows_blank = is_blank;
    }
    is_whole.then_some(RecordEnd::AtLineStart(window.len()))
}

impl MnemonicReader {
    /// Among records with leaders, fields without one are the rest of a record that an empty line
    /// has cut, unless they start as a record does.
    fn check_start(&mut self, first_line: &[u8]) -> Result<(), Reason> {
        self.has_had_leader |= is_leader(first_line);
        let may_lack_leader = !self.has_had_leader && is_field(first_line);
        if is_leader(first_line) || is_identifier(first_line) || may_lack_leader {
            return Ok(());
        }
        Err("the lines do not start with =LDR; an empty line ends a record".into())
    }

    fn assemble(&mut self, stored: &[u8]) -> Result<(), Reason> {
        self.record.start();
        let mut all_lines = lines(stored, true).peekable();
        self.check_start(all_lines.peek().map_or(b"", |line| line.text))?;
        let starts_field = |line: &Line<'_>| is_field(line.text) || line.text.starts_with(b"=");
        let mut previous_end = 0;
        while let Some(first) = all_lines.next() {
            if !starts_field(&first) {
                self.pass_over(first);
                previous_end = first.end();
                continue;
            }
            let mut end = first.end();
            while let Some(line) = all_lines.next_if(|line| holds_data(line) && !starts_field(line))
            {
                end = line.end();
                let joined = "a line without a tag is joined to the one before";
                self.record.damage.get_or_insert(joined.into());
            }
            let field = Line {
                text: &stored[first.start..end],
                ..first
            };
            if self.is_in_place && long_tag(field.text).is_some() {
                self.keep_unread(field);
            } else {
                add_field(&mut self.record, field, previous_end)?;
            }
            previous_end = end;
        }
        Ok(())
    }

    /// For a field with a long tag, which cannot be written as mnemonic text.
    fn keep_unread(&mut self, field: Line<'_>) {
        if !field.text.is_ascii() {
            self.record.asides.push(field.range());
        }
        let detail = "a line has a tag of over three characters, and is not read as a field";
        let doubt = Problem::new(ProblemKind::Malformed, Action::Doubted, field.start);
        self.record.report(doubt.with_detail(detail));
    }

    /// For a line that belongs to no field.
    fn pass_over(&mut self, line: Line<'_>) {
        if !line.text.is_ascii() {
            self.record.asides.push(line.range());
        }
        if holds_data(&line) {
            self.record
                .pass_over(line.start, "a line without a tag after a comment");
        } else if is_comment(line.text) && mem::take(&mut self.notes_comment) {
            let note = Problem::note(ProblemKind::Unrepresentable, line.start);
            self.record.report(note.with_detail(COMMENTS_LEFT));
        }
    }
}

/// The line before the field ends at `previous_end`.
fn add_field(record: &mut Assembled, field: Line<'_>, previous_end: usize) -> Result<(), Reason> {
    let (tag, data) = split_head(record, field)?;
    if !names_leader(tag.bytes(), data.text) {
        record.start_field(tag);
        add_data(record, tag, data)?;
        return record.end_field(previous_end..field.end());
    }
    if data.text.contains(&b'$') {
        return Err("the leader runs into the subfields of another line".into());
    }
    let data = after_marks(record, data);
    let mut ends = 0..=data.text.len();
    let len = ends.find(|&end| end + marks_len(&data.text[end..]) == data.text.len());
    let (leader, marks) = data.split_at(len.unwrap_or_default());
    after_marks(record, marks);
    push_value(record, Kind::Leader, leader.text);
    record.end_leader(leader.range());
    Ok(())
}

/// Outside a value, direction marks are no data.
fn after_marks<'a>(record: &mut Assembled, line: Line<'a>) -> Line<'a> {
    let (marks, rest) = line.split_at(marks_len(line.text));
    if !marks.text.is_empty() {
        record.asides.push(marks.range());
    }
    rest
}

/// The tag of a field, and what follows its two blanks.
fn split_head<'a>(record: &mut Assembled, field: Line<'a>) -> Result<(Tag, Line<'a>), Reason> {
    let (indentation, field) = field.split_at(field.text.len() - unindented(field.text).len());
    if !indentation.text.is_ascii() {
        record.asides.push(indentation.range());
    }
    let no_field = || {
        let shown = field.text[..field.text.len().min(2 * HEAD_LEN)].escape_ascii();
        Reason::from(format!(
            "a line starts with \"{shown}\", not with a tag and two blanks"
        ))
    };
    if let Some(name) = long_tag(field.text) {
        record.push(name);
        let tag = record.take_tag().ok_or_else(no_field)?;
        return Ok((tag, field.split_at("=  ".len() + name.len()).1));
    }
    let (head, rest) = field.split_at(field.text.len().min(HEAD_LEN));
    let tag = tag_of(&head.text[1..]).map_err(|_| no_field())?;
    let rest = after_marks(record, rest);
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

/// The tag of a line such as Alma's `=INST  00$a…`.
fn long_tag(line: &[u8]) -> Option<&[u8]> {
    let text = line.strip_prefix(b"=")?;
    let len = text.iter().position(|byte| !byte.is_ascii_alphanumeric())?;
    (len > TAG_LEN && text[len..].starts_with(b"  ")).then_some(&text[..len])
}

fn add_data(record: &mut Assembled, tag: Tag, data: Line<'_>) -> Result<(), Reason> {
    let add = |record: &mut Assembled, kind, value: Line<'_>| {
        push_value(record, kind, value.text);
        record.end_value(kind, value.range())
    };
    let aside_count = record.asides.len();
    let (first, rest) = split_position(record, data);
    let (second, rest) = split_position(record, rest);
    let rest = after_marks(record, rest);
    let has_subfields = if tag.bytes().starts_with(b"00") {
        rest.text.len() > 1 && rest.text[0] == b'$' && !second.text.is_empty()
    } else {
        data.text.contains(&b'$')
    };
    if !has_subfields {
        record.asides.truncate(aside_count);
        return add(record, Kind::Control, data);
    }
    for indicator in [first, second] {
        if indicator.text.is_empty() {
            record.supply_indicator()?;
        } else {
            add(record, Kind::Indicator, indicator)?;
        }
    }
    let (text, mut rest) = split_text(record, rest);
    add(record, Kind::Text, text)?;
    while !rest.text.is_empty() {
        let (_, subfield) = rest.split_at(1);
        let (code, data) = split_position(record, subfield);
        let (text, after) = split_text(record, data);
        record.start_subfield();
        add(record, Kind::Code, code)?;
        add(record, Kind::Text, text)?;
        let is_for_price = code.text == b"c" && matches!(tag.bytes(), b"020" | b"024" | b"037");
        if may_cut_price(is_for_price, text.text, after.text) {
            let detail = "a $ is read as the start of a subfield, but may belong to a price; write {dollar} for that";
            let doubt = Problem::new(ProblemKind::Malformed, Action::Doubted, after.start);
            record.report(doubt.with_detail(detail));
        }
        rest = after;
    }
    Ok(())
}

/// Whether the `$` that starts `after` may be the sign of a price that belongs to `text`.
fn may_cut_price(is_for_price: bool, text: &[u8], after: &[u8]) -> bool {
    if is_for_price {
        let lacks_amount = text.is_empty() && matches!(after, [b'$', b'0'..=b'9', b'0'..=b'9', ..]);
        return lacks_amount || is_price(after);
    }
    // `$81.10` is a usual link, so the text must lead up to a price.
    matches!(text, [.., b' ' | b'('] | [.., b'U', b'S']) && is_price(after)
}

/// Whether `text` starts like `$25.00`.
fn is_price(text: &[u8]) -> bool {
    let amount = text.get(1..).unwrap_or_default();
    let whole_len = amount
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    whole_len > 0 && matches!(amount[whole_len..], [b'.', b'0'..=b'9', b'0'..=b'9', ..])
}

/// An indicator or a code, and the rest.
fn split_position<'a>(record: &mut Assembled, line: Line<'a>) -> (Line<'a>, Line<'a>) {
    let line = after_marks(record, line);
    line.split_at(position_len(line.text))
}

/// The length of one character or mnemonic. It is 0 where a subfield starts.
fn position_len(text: &[u8]) -> usize {
    match mnemonics::name_in_braces(text) {
        Some(name) => name.len() + 2,
        None if text.starts_with(b"$") => 0,
        None => character_len(text),
    }
}

/// The text up to the next subfield, and the rest. A `$` with no code after it is text.
fn split_text<'a>(record: &mut Assembled, data: Line<'a>) -> (Line<'a>, Line<'a>) {
    for at in memchr::memchr_iter(b'$', data.text) {
        let after = &data.text[at + 1..];
        let next = after.get(marks_len(after));
        if next.is_some_and(|&next| next != b'$' && !next.is_ascii_whitespace()) {
            return data.split_at(at);
        }
        let note = Problem::note(ProblemKind::Repaired, data.start + at);
        record.report(note.with_detail("a $ has no subfield code after it; read as a dollar sign"));
    }
    data.split_at(data.text.len())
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
            b'{' => push_mnemonic(record, kind, rest),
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
fn push_mnemonic(record: &mut Assembled, kind: Kind, rest: &[u8]) -> usize {
    let name = mnemonics::name_in_braces(rest).unwrap_or_default();
    let len = name.len() + "{}".len();
    if let Some(ch) = mnemonics::character(name) {
        record.push_character(ch);
        record.rewrite_value();
        return len;
    }
    if let Some(codes) = mnemonics::codes(name) {
        record.push_spelled(codes, Escapes::Marc8);
        return len;
    }
    if let Some(code) = code_by_rule(name) {
        // In Unicode, `x^{2}` and `{AB}` are likelier to be text. The leader may change, so such
        // a value is written in a way that reads the same under either.
        let could_be_text = kind != Kind::Code && !b"\t\n\r\x1B".contains(&code);
        let declares_utf8 = record.bytes[9] == b'a';
        if could_be_text && (declares_utf8 || code.is_ascii()) {
            record.rewrite_value();
        }
        if !could_be_text || !declares_utf8 {
            record.push_spelled(&[code], Escapes::Marc8);
            return len;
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

static PLAIN: Plain = Plain::ascii_except(b"\n\r\x1B\x1D\x1E\x1F$={}\\");
static PLAIN_BUT_BLANK: Plain = Plain::ascii_except(b"\n\r\x1B\x1D\x1E\x1F$={}\\ ");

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
        if let (Kind::Code, &[blank]) = (kind, value)
            && blank.is_ascii_whitespace()
        {
            return out.put(format!("{{{blank:02X}}}").as_bytes());
        }
        let plain = if spells_blanks {
            &PLAIN_BUT_BLANK
        } else {
            &PLAIN
        };
        out.escape(value, plain, |rest, out| {
            match rest[0] {
                b' ' => out.put(b"\\"),
                b'=' if may_start_record(rest) => out.put(b"{equals}"),
                b'=' => out.put(b"="),
                byte if is_delimiter(byte) => out.lose_delimiter(kind, byte),
                ESC | 0x80.. if !self.names_codes => out.put(&rest[..1]),
                byte => write_name(byte, out),
            }
            1
        });
    }

    fn start_record(&mut self, outline: &Outline<'_>, out: &mut Out<'_>) {
        out.put(b"=LDR  ");
        self.value(Kind::Leader, outline.leader, out);
    }

    fn is_leader_tag(&self, tag: Tag) -> bool {
        tag.bytes().eq_ignore_ascii_case(b"LDR")
    }

    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        if tag.bytes() == b"000" {
            return out.change_field(
                Action::Skipped,
                "a control field 000 could be read as a leader",
            );
        }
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
