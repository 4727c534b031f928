//! PICA plain: a line for each field, and an empty line after each record.
//!
//! ```text
//! 003@ $0123456789
//! 021A $aDie @Bücher$hfür 5 $$
//! ```
//!
//! `$$` is a dollar. A download from WinIBW has `ƒ` in the place of `$`, and no way to write a `ƒ`
//! before a letter or digit. It also has *remarks*: lines such as `SET:` that are no fields. Where
//! the markup stays, a remark is read as a field without a tag, so that its text is converted too.
//!
//! In a download, text that would become `ƒ` before a letter or digit is written as `f`, and a line
//! end in text as a blank. Both are losses. Another syntax leaves remarks behind: with a note if they
//! start with `SET:`, `Eingabe:`, `Warnung:`, `#` or a library's number in brackets, and otherwise as
//! a loss. A second `003@` starts another record, and a record that is cut off shows only by a
//! missing line end. Both are notes.

use alloc::{boxed::Box, format};
use core::mem;

use super::tag::{IDENTIFIER, false_head, split_head};
use crate::{
    Action, Charset, Problem, ProblemKind,
    engine::hooks::Plain,
    records::{
        input::{Input, ReadError, UTF_8_MARK, is_line_end},
        syntax::{
            interface::{Gap, Next, Outline, Reader, Seam, Style, Syntax, Writer},
            markup::{self, Line, Notation, Out, lines},
        },
        view::{Assembled, Family, Fit, Kind, Reason, Record, Tag, is_delimiter},
    },
};

pub(crate) const WINIBW_SIGN: char = 'ƒ';

const DOLLAR: &[u8] = b"$";

/// `ƒ` in UTF-8, in Windows-1252, and in the PICA set and code page 850.
const WINIBW_SPELLINGS: [&[u8]; 3] = [b"\xC6\x92", b"\x83", b"\x9F"];

/// What WinIBW starts a record with.
const RECORD_HEADING: &[u8] = b"SET:";

/// How the remarks start that hold none of a record's data.
const USUAL_REMARKS: [&[u8]; 4] = [RECORD_HEADING, b"Eingabe:", b"Warnung:", b"#"];

pub(crate) struct PicaPlain;

impl Syntax for PicaPlain {
    fn family(&self) -> Family {
        Family::Pica
    }

    /// Prose that only quotes a record has more other lines than fields.
    fn fit(&self, head: &[u8]) -> Fit {
        let is_telling = |line: &Line<'_>| !line.is_blank() && !is_usual_remark(line.text);
        let first_lines = || lines(head, true).filter(is_telling).take(8);
        let fields = first_lines().filter(|line| sign_of(line.text).is_some());
        if fields.count() * 2 > first_lines().count() {
            Fit::Sure
        } else {
            Fit::Possible
        }
    }

    fn seam(&self) -> Seam {
        Seam::LineEnds(2)
    }

    fn reader(&self, style: Style) -> Box<dyn Reader> {
        Box::new(PlainReader {
            record: Assembled::new(Family::Pica),
            keeps_remarks: style.is_in_place,
            has_noted_remark: false,
            missing_gap: None,
        })
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(PlainNotation::new(style.target), style)
    }
}

fn is_usual_remark(line: &[u8]) -> bool {
    let names_library = matches!(
        line,
        [b'[', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..]
    );
    let is_utf8 = str::from_utf8(line).is_ok();
    let is_within_utf8 = |start: usize| is_utf8 && matches!(line[start], 0x80..=0xBF);
    let has_subfield =
        || (0..line.len()).any(|start| sign_at(&line[start..]).is_some() && !is_within_utf8(start));
    (names_library || USUAL_REMARKS.iter().any(|start| line.starts_with(start))) && !has_subfield()
}

/// The sign and a code, if `bytes` start with those.
fn sign_at(bytes: &[u8]) -> Option<&'static [u8]> {
    let mut signs = [DOLLAR].into_iter().chain(WINIBW_SPELLINGS);
    signs.find(|sign| starts_subfield(bytes, sign))
}

fn starts_subfield(bytes: &[u8], sign: &[u8]) -> bool {
    let after = bytes.strip_prefix(sign);
    after.is_some_and(|after| after.first().is_some_and(u8::is_ascii_alphanumeric))
}

/// For a sign that has no escape.
fn subfield_starts(bytes: &[u8], sign: &[u8]) -> impl Iterator<Item = usize> {
    let candidates = memchr::memchr_iter(sign[0], bytes);
    candidates.filter(move |&start| starts_subfield(&bytes[start..], sign))
}

/// The sign before the first subfield, if the line is a field.
fn sign_of(line: &[u8]) -> Option<&'static [u8]> {
    sign_at(split_head(line)?.1)
}

/// Whether a line is meant to be a field, even if it is damaged: it starts with a tag and a blank, or
/// has a subfield about where the first should be.
fn resembles_field(line: &[u8]) -> bool {
    let starts_subfields = |blank: usize| blank <= 9 && sign_at(&line[blank + 1..]).is_some();
    let has_subfields = || memchr::memchr(b' ', line).is_some_and(starts_subfields);
    split_head(line).is_some() || line.first().is_some_and(u8::is_ascii_digit) && has_subfields()
}

struct PlainReader {
    record: Assembled,
    keeps_remarks: bool,
    has_noted_remark: bool,
    /// What is missing after the latest record.
    missing_gap: Option<Gap>,
}

impl Reader for PlainReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        if let Some(gap) = self.missing_gap.take() {
            return Ok(gap);
        }
        let gap = markup::blank_lines(input)?;
        if !matches!(gap, Gap::RecordFollows) {
            return Ok(gap);
        }
        // Remarks belong to the record after them. The last ones have none.
        let last_remarks_len = markup::frame(input, |window, is_whole| {
            let mut others = lines(window, is_whole).filter(|line| !line.is_blank());
            match others.find(|line| !is_usual_remark(line.text)) {
                Some(_) => Some(0),
                None => is_whole.then_some(window.len()),
            }
        })?;
        Ok(last_remarks_len
            .filter(|&len| len > 0)
            .map_or(gap, Gap::Kept))
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let Some((len, ending)) = markup::frame(input, record_end)? else {
            return Ok(Next::Overlong);
        };
        let stored = &input.window()[..len];
        if ending == Ending::SecondIdentifier {
            let note = "a second 003@ follows with no empty line, as where two files were joined";
            let line_end = markup::line_end_of(stored);
            self.missing_gap = Some(Gap::Supplied(line_end.into(), Some(note.into())));
        }
        let result = self.assemble(stored);
        Ok(markup::outcome(&mut self.record, len, result))
    }

    fn view<'a>(&'a self, _: &'a [u8]) -> Record<'a> {
        self.record.view()
    }

    fn assembled(&self) -> Option<&Assembled> {
        Some(&self.record)
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        // The window may start within a line end.
        let mut later_lines = lines(window, false).filter(|line| line.start > 2);
        later_lines.find(Line::is_blank).map(|line| line.start)
    }
}

#[derive(PartialEq, Eq)]
enum Ending {
    Usual,
    SecondIdentifier,
}

/// A record ends before the first empty line or heading after a field, unless its holdings follow the
/// empty line: their tags start with 1 or 2. One that runs into another ends where the tags start anew before a second identifier.
fn record_end(window: &[u8], is_whole: bool) -> Option<(usize, Ending)> {
    let mut has_field = false;
    let mut has_identifier = false;
    let mut previous_tag = Tag::default();
    let mut latest_restart = 0;
    let mut empty_line = None;
    for line in lines(window, is_whole) {
        if has_field && line.is_blank() {
            empty_line.get_or_insert(line.start);
            continue;
        }
        if has_field && line.text.starts_with(RECORD_HEADING) {
            return Some((empty_line.unwrap_or(line.start), Ending::Usual));
        }
        if let Some(end) = empty_line.filter(|_| !is_usual_remark(line.text)) {
            let is_holding = matches!(line.text, [b'1' | b'2', ..]) && sign_of(line.text).is_some();
            if !is_holding || !has_identifier {
                return Some((end, Ending::Usual));
            }
            empty_line = None;
        }
        let text = line.text.strip_prefix(UTF_8_MARK).unwrap_or(line.text);
        has_field |= resembles_field(text);
        let Some((tag, _)) = split_head(text) else {
            continue;
        };
        if tag <= mem::replace(&mut previous_tag, tag) {
            latest_restart = line.start;
        }
        if tag.bytes() == IDENTIFIER {
            if mem::replace(&mut has_identifier, true) && latest_restart > 0 {
                return Some((latest_restart, Ending::SecondIdentifier));
            }
            latest_restart = 0;
        }
    }
    is_whole.then_some((empty_line.unwrap_or(window.len()), Ending::Usual))
}

impl PlainReader {
    fn assemble(&mut self, stored: &[u8]) -> Result<(), Reason> {
        self.record.start();
        let sign = lines(stored, true).find_map(|line| sign_of(line.text));
        if let Some(sign) = sign.filter(|&sign| sign != DOLLAR) {
            self.record.attributes.subfield_sign = sign;
        }
        let mut first_fault = None;
        for line in lines(stored, true).filter(|line| !line.is_blank()) {
            match (split_head(line.text), sign) {
                (Some((tag, data)), Some(sign))
                    if data.is_empty() || starts_subfield(data, sign) =>
                {
                    let (_, data) = line.split_at(line.text.len() - data.len());
                    self.record.start_field(tag);
                    self.add_subfields(data, sign)?;
                    self.record.end_field(line.range())?;
                }
                // The other fields are still read, since one may name the record.
                _ if resembles_field(line.text) => _ = first_fault.get_or_insert(line.text),
                _ => self.add_remark(line)?,
            }
        }
        if !stored.last().is_some_and(|&byte| is_line_end(byte)) {
            let damage = "the last line has no line end; the file may be cut off";
            self.record.damage.get_or_insert(damage.into());
        }
        match (first_fault, sign) {
            (Some(line), _) => Err(false_head(line)),
            (None, None) => Err("the lines hold no field of PICA+".into()),
            (None, Some(_)) => Ok(()),
        }
    }

    fn add_subfields(&mut self, mut rest: Line<'_>, sign: &[u8]) -> Result<(), Reason> {
        while !rest.text.is_empty() {
            let (code, data) = rest.split_at(sign.len()).1.split_at(1);
            self.record.start_subfield();
            self.record.push(code.text);
            self.record.end_value(Kind::Code, code.range())?;
            let len = if sign == DOLLAR {
                self.push_up_to_dollar(data)
            } else {
                self.push_up_to_sign(data.text, sign)
            };
            let (text, after) = data.split_at(len);
            self.record.end_value(Kind::Text, text.range())?;
            rest = after;
        }
        Ok(())
    }

    /// Adds the text that `data` starts with, and returns its length.
    fn push_up_to_dollar(&mut self, data: Line<'_>) -> usize {
        let mut position = 0;
        while let Some(len) = memchr::memchr(b'$', &data.text[position..]) {
            self.record.push(&data.text[position..][..len]);
            position += len;
            let rest = &data.text[position..];
            if starts_subfield(rest, DOLLAR) {
                return position;
            }
            self.record.push(DOLLAR);
            if rest.starts_with(b"$$") {
                position += 2;
                continue;
            }
            let note = Problem::note(ProblemKind::Repaired, data.start + position);
            let detail = "a $ has no subfield code after it; read as a dollar sign";
            self.record.report(note.with_detail(detail));
            self.record.rewrite_value();
            position += 1;
        }
        self.record.push(&data.text[position..]);
        data.text.len()
    }

    /// The same in a download from WinIBW.
    fn push_up_to_sign(&mut self, data: &[u8], sign: &[u8]) -> usize {
        let len = subfield_starts(data, sign).next();
        let text = &data[..len.unwrap_or(data.len())];
        self.record.push(text);
        // The output may have `$` for its sign.
        if text.contains(&b'$') {
            self.record.rewrite_value();
        }
        text.len()
    }

    fn add_remark(&mut self, line: Line<'_>) -> Result<(), Reason> {
        if self.keeps_remarks {
            if !is_usual_remark(line.text) {
                let damage = "a line is no field; kept as it is";
                self.record.damage.get_or_insert(damage.into());
            }
            self.record.start_field(Tag::default());
            self.record.push(line.text);
            self.record.rewrite_value();
            self.record.end_value(Kind::Control, line.range())?;
            return self.record.end_field(line.range());
        }
        if !is_usual_remark(line.text) {
            let shown = line.text[..line.text.len().min(40)].escape_ascii();
            let what = format!("the line \"{shown}\", which is no field,");
            self.record.pass_over(line.start, &what);
        } else if !mem::replace(&mut self.has_noted_remark, true) {
            let detail =
                "lines such as SET: are no fields, and are left behind (noted once a file)";
            let note = Problem::note(ProblemKind::Unrepresentable, line.start);
            self.record.report(note.with_detail(detail));
        }
        Ok(())
    }
}

static PLAIN: Plain = Plain::ascii_except(b"\n\r\x1D\x1E\x1F$");

struct PlainNotation {
    /// What takes the place of `ƒ`: the target's, or `$` if it has none that would be recognised.
    for_winibw: &'static [u8],
    /// That of the record as it was read, and as it is written.
    stored_sign: &'static [u8],
    sign: &'static [u8],
}

impl PlainNotation {
    fn new(target: &'static Charset) -> Self {
        let is_sign = |bytes: &&[u8]| target.decode_lossy(bytes).0.chars().eq([WINIBW_SIGN]);
        Self {
            for_winibw: WINIBW_SPELLINGS.into_iter().find(is_sign).unwrap_or(DOLLAR),
            stored_sign: DOLLAR,
            sign: DOLLAR,
        }
    }
}

impl Notation for PlainNotation {
    const PLAIN_IN_TEXT: &Plain = &PLAIN;

    fn family(&self) -> Family {
        Family::Pica
    }

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        let is_remark = kind == Kind::Control;
        out.escape(value, &PLAIN, |rest, out| {
            match rest[0] {
                byte @ (b'\n' | b'\r') => out.lose(kind, byte.into(), " ", "would end the line"),
                byte if is_delimiter(byte) => out.lose_delimiter(kind, byte),
                byte if is_remark => out.put(&[byte]),
                b'$' if self.sign == DOLLAR => out.put(b"$$"),
                _ if starts_subfield(rest, self.sign) => {
                    out.lose(kind, WINIBW_SIGN, "f", "would start a subfield");
                    return self.sign.len();
                }
                byte => out.put(&[byte]),
            }
            1
        });
    }

    fn start_record(&mut self, _: &Outline<'_>, _: &mut Out<'_>) {}

    fn start_field(&mut self, tag: Tag, _: [&[u8]; 2], out: &mut Out<'_>) {
        out.put(tag.bytes());
        out.put(b" ");
    }

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        out.put(DOLLAR);
        match code {
            [code] if code.is_ascii_alphanumeric() => out.put(&[*code]),
            _ => {
                let detail = "a subfield code is no letter or digit; wrote it as $a";
                out.change_field(Action::Substituted, detail);
                out.put(b"a");
            }
        }
    }

    fn end_field(&mut self, out: &mut Out<'_>) {
        out.put(b"\n");
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(b"\n");
    }

    fn expect(&mut self, record: &Assembled) {
        (self.stored_sign, self.sign) = match record.attributes.subfield_sign {
            [] => (DOLLAR, DOLLAR),
            stored => (stored, self.for_winibw),
        };
    }

    /// It holds the values that are unchanged too, so signs are found as in reading.
    fn markup(&self, markup: &[u8], out: &mut Out<'_>) {
        let mut done_to = 0;
        if self.stored_sign != self.sign {
            for start in subfield_starts(markup, self.stored_sign) {
                out.put(&markup[done_to..start]);
                out.put(self.sign);
                done_to = start + self.stored_sign.len();
            }
        }
        out.put(&markup[done_to..]);
    }
}
