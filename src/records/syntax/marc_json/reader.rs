//! Finds the records in JSON, within any wrapper and also after damage.
//!
//! What stands around the records is handed on a token at a time, and only as far as it is
//! well-formed: anything else counts as a record that cannot be read.

use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::mem;

use memchr::memmem;

use super::{
    cursor::{Cursor, JsonError, is_sound_string},
    record::{MAX_LOOK, Shape, assemble},
};
use crate::{
    Action, Problem, ProblemKind,
    records::{
        input::{CHUNK, Input, ReadError, UTF_8_MARK},
        syntax::{
            interface::{Gap, Next, Reader, Style},
            leader::CTRL_Z,
            markup::{self, MAX_DEPTH, lines},
        },
        view::{Assembled, Fit, Reason, Record},
    },
};

/// Stands before each record in a JSON text sequence (RFC 7464).
const RECORD_SEPARATOR: u8 = 0x1E;

/// How many lines may be damaged, or be no JSON, at the start of a file.
const MAX_STRAY_LINES: usize = 8;

/// How many objects are looked at before a file is taken for other JSON.
const MAX_LOOKED_AT: usize = 500;

pub(super) fn fit(head: &[u8]) -> Fit {
    let opens = |bytes: &[u8]| matches!(after_separators(bytes), [b'{' | b'[', ..]);
    let may_be_json = || head.len() >= CHUNK || matches!(head.trim_ascii_end(), [.., b'}' | b']']);
    let mut first_lines = lines(head, true).take(MAX_STRAY_LINES);
    let has_json = |line: &[u8]| opens(line) || starts_within_array(line);
    let starts_as_json =
        opens(head) || may_be_json() && first_lines.any(|line| has_json(line.text));
    if !starts_as_json {
        return Fit::No;
    }
    let has_subfields = || memmem::find(head, b"\"subfields\"").is_some();
    let is_record = |start: usize| Shape::of(&head[start..], |_| false).proves_marc(has_subfields);
    let has_key = [&b"\"leader\""[..], b"\"fields\""]
        .iter()
        .any(|key| memmem::find(head, key).is_some());
    if has_key
        && memchr::memchr_iter(b'{', head)
            .take(MAX_LOOKED_AT)
            .any(is_record)
    {
        return Fit::Sure;
    }
    if is_empty_list(head) {
        Fit::Empty
    } else {
        Fit::No
    }
}

/// Whether the first record that starts in a line follows the end of another.
fn starts_within_array(line: &[u8]) -> bool {
    next_record_start(line).is_some_and(|start| line[..start].trim_ascii_end().ends_with(b"]},"))
}

/// `[]`, or a wrapper with such a list and no text.
fn is_empty_list(head: &[u8]) -> bool {
    let mut cursor = Cursor {
        bytes: head,
        position: 0,
    };
    let mut has_list = false;
    let mut empty_list = |cursor: &mut Cursor<'_>| {
        has_list = true;
        cursor.take(b'[').and_then(|()| cursor.take(b']'))
    };
    let result = match cursor.peek() {
        Ok(b'[') => empty_list(&mut cursor),
        _ => cursor.object(|cursor, _| match cursor.peek()? {
            b'[' | b'{' | b'"' => empty_list(cursor),
            _ => cursor.skip(0),
        }),
    };
    result.is_ok() && has_list && cursor.peek().is_err()
}

fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b',' | RECORD_SEPARATOR)
}

fn after_separators(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| is_separator(byte)).count()..]
}

/// No string can hold this, since its quotes would be escaped.
fn starts_record(bytes: &[u8]) -> bool {
    let key = bytes
        .strip_prefix(b"{")
        .unwrap_or_default()
        .trim_ascii_start();
    key.starts_with(b"\"leader\"") || key.starts_with(b"\"fields\"")
}

/// Where the next record starts, by its first key or by a brace at the start of a line.
fn next_record_start(window: &[u8]) -> Option<usize> {
    let starts_line = |at: usize| {
        window[at - 1] == b'\n'
            && window[..at].trim_ascii_end().last() != Some(&b'[')
            && !looks_like_field(&window[at..])
    };
    memchr::memchr_iter(b'{', window)
        .find(|&at| at > 0 && (starts_record(&window[at..]) || starts_line(at)))
}

/// A field or a subfield has a tag or a code for its first key.
fn looks_like_field(bytes: &[u8]) -> bool {
    matches!(bytes[1..].trim_ascii_start(), [] | [b'"', _, b'"', ..] | [b'"', b'0'..=b'9' | b'A'..=b'Z', _, _, b'"', ..])
}

/// An array or an object that is open around the records, or the file itself.
#[derive(Default)]
struct Wrapper {
    /// The bracket that closes it. The file has none.
    end: Option<u8>,
    /// In an object: whether a key waits for its value.
    has_key: bool,
    record_count: u64,
    /// How many of its items hold no record, and where the first of those starts.
    barren_count: u64,
    barren_offset: u64,
    offset: u64,
    is_deleted: bool,
}

impl Wrapper {
    fn is_object(&self) -> bool {
        self.end == Some(b'}')
    }

    fn count_barren(&mut self, offset: u64) {
        if self.barren_count == 0 {
            self.barren_offset = offset;
        }
        self.barren_count += 1;
    }
}

pub(super) struct JsonReader {
    record: Assembled,
    is_in_place: bool,
    file: Wrapper,
    open: Vec<Wrapper>,
    /// Whether the latest key is `deleted`, as FOLIO has it.
    follows_deleted: bool,
    has_text: bool,
    /// Whether the latest thing was damage, after which open brackets are no further loss.
    follows_damage: bool,
    told: Vec<Problem>,
}

impl Reader for JsonReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        if let Some(problem) = self.told.pop() {
            return Ok(Gap::Told(Box::new(problem)));
        }
        let offset = input.offset();
        let gap = markup::frame(input, |window, is_whole| {
            self.next_gap(window, is_whole, offset)
        })?;
        Ok(gap.unwrap_or(Gap::Refused(
            "a string is longer than the limit of 16 MiB".into(),
        )))
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let found = markup::frame(input, |window, is_whole| {
            let reason = match assemble(&mut self.record, window) {
                Ok(len) => return Some((len, Ok(()))),
                Err(JsonError::Incomplete) if !is_whole => return None,
                Err(JsonError::Incomplete) => Reason::from("the record is cut off"),
                Err(JsonError::Malformed(reason)) => reason,
            };
            Some((
                damaged_len(window, is_whole, !self.open.is_empty())?,
                Err(reason),
            ))
        })?;
        let innermost = self.innermost();
        innermost.record_count += 1;
        innermost.has_key = false;
        self.follows_damage = !matches!(found, Some((_, Ok(()))));
        Ok(found.map_or(Next::Overlong, |(len, result)| {
            markup::outcome(&mut self.record, len, result)
        }))
    }

    fn view<'a>(&'a self, _: &'a [u8]) -> Record<'a> {
        self.record.view()
    }

    fn assembled(&self) -> Option<&Assembled> {
        Some(&self.record)
    }

    fn unclosed(&self) -> Vec<u8> {
        self.open
            .iter()
            .rev()
            .filter_map(|wrapper| wrapper.end)
            .collect()
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        next_record_start(window)
    }
}

impl JsonReader {
    pub fn new(style: Style) -> Self {
        Self {
            record: Assembled::default(),
            is_in_place: style.is_in_place,
            file: Wrapper::default(),
            open: Vec::new(),
            follows_deleted: false,
            has_text: false,
            follows_damage: false,
            told: Vec::new(),
        }
    }

    fn innermost(&mut self) -> &mut Wrapper {
        self.open.last_mut().unwrap_or(&mut self.file)
    }

    /// What the window, which is at `offset`, starts with. `None` asks for more input.
    fn next_gap(&mut self, window: &[u8], is_whole: bool, offset: u64) -> Option<Gap> {
        let separators_len = window.len() - after_separators(window).len();
        match *window {
            [] => is_whole.then(|| self.end_of_file(offset)),
            _ if separators_len > 0 => Some(Gap::Kept(separators_len.min(MAX_LOOK))),
            [CTRL_Z, ..] => Some(Gap::Ignored(1)),
            _ if window.starts_with(UTF_8_MARK) => Some(Gap::Ignored(UTF_8_MARK.len())),
            [end @ (b']' | b'}'), ref rest @ ..] => self.bracket(end, rest, is_whole),
            [b'{' | b'[', ..] => self.opening(window, is_whole, offset),
            _ => self.scalar(window, is_whole, offset),
        }
    }

    fn bracket(&mut self, end: u8, rest: &[u8], is_whole: bool) -> Option<Gap> {
        if self.open.iter().all(|wrapper| wrapper.end != Some(end)) {
            return Some(Gap::RecordFollows);
        }
        if self.innermost().end != Some(end) {
            return Some(self.supply_end());
        }
        // Two files that were joined make one array.
        if end == b']' && self.open.len() == 1 {
            let is_between_files =
                |byte: &&u8| is_separator(**byte) || **byte == CTRL_Z || UTF_8_MARK.contains(byte);
            let gap_len = rest.iter().take_while(is_between_files).count();
            match rest.get(gap_len) {
                Some(b'[') => return Some(Gap::Ignored(gap_len + "][".len())),
                None if !is_whole && gap_len < MAX_LOOK => return None,
                _ => {}
            }
        }
        self.close();
        Some(Gap::Kept(1))
    }

    fn opening(&mut self, window: &[u8], is_whole: bool, offset: u64) -> Option<Gap> {
        if self.lacks_key() {
            return Some(self.supply_end());
        }
        if window[0] == b'{' {
            let shape = Shape::of(window, Shape::is_surely_record);
            let may_go_on = shape.is_cut && !is_whole && window.len() < MAX_LOOK;
            if may_go_on && !shape.is_surely_record() {
                return None;
            }
            if shape.is_record() {
                return Some(Gap::RecordFollows);
            }
            // What is cut off before any further object is more likely a record than a wrapper.
            if shape.is_cut && is_whole && !window[1..].contains(&b'{') {
                return Some(Gap::RecordFollows);
            }
        }
        if self.open.len() == MAX_DEPTH {
            let reason = format!("the JSON is nested deeper than the limit of {MAX_DEPTH} levels");
            return Some(Gap::Refused(reason.into()));
        }
        self.innermost().has_key = false;
        self.follows_damage = false;
        self.open.push(Wrapper {
            end: Some(if window[0] == b'{' { b'}' } else { b']' }),
            offset,
            ..Wrapper::default()
        });
        Some(Gap::Kept(1))
    }

    /// A key with its colon, or a value without brackets.
    fn scalar(&mut self, window: &[u8], is_whole: bool, offset: u64) -> Option<Gap> {
        let mut cursor = Cursor {
            bytes: window,
            position: 0,
        };
        let read = cursor.skip(0).map(|()| cursor.position);
        let (len, next) = match read.and_then(|len| Ok((len, cursor.peek()?))) {
            Ok(found) => found,
            Err(JsonError::Incomplete) if !is_whole => return None,
            Err(_) => return Some(Gap::RecordFollows),
        };
        let token = &window[..len];
        let is_string = token[0] == b'"';
        let is_key = is_string && next == b':';
        let is_expected = !self.open.is_empty() && is_key == self.lacks_key();
        if !is_expected || !is_sound_string(token) {
            return Some(Gap::RecordFollows);
        }
        let follows_deleted = mem::replace(&mut self.follows_deleted, token == b"\"deleted\"");
        self.has_text |= is_string && !is_key;
        let innermost = self.innermost();
        innermost.has_key = is_key;
        innermost.is_deleted |= follows_deleted && token == b"true";
        if is_key {
            return Some(Gap::Kept(cursor.position + 1));
        }
        innermost.count_barren(offset);
        Some(Gap::Kept(len))
    }

    fn lacks_key(&self) -> bool {
        self.open
            .last()
            .is_some_and(|wrapper| wrapper.is_object() && !wrapper.has_key)
    }

    fn supply_end(&mut self) -> Gap {
        let end = Vec::from_iter(self.innermost().end);
        self.close();
        let shown = end.escape_ascii();
        let note = (!self.follows_damage).then(|| format!("{shown} is missing; added").into());
        Gap::Supplied(end, note)
    }

    fn close(&mut self) {
        let Some(closed) = self.open.pop() else {
            return;
        };
        self.tell_of(&closed);
        let outer = self.innermost();
        outer.record_count += closed.record_count;
        if closed.record_count == 0 && (closed.is_object() || closed.barren_count > 0) {
            outer.count_barren(closed.offset);
        }
    }

    /// What would vanish with a wrapper that is left behind.
    fn tell_of(&mut self, wrapper: &Wrapper) {
        if self.is_in_place || wrapper.record_count == 0 {
            return;
        }
        let record = self.record.view();
        if wrapper.is_deleted && wrapper.record_count == 1 && record.leader()[5] != b'd' {
            let identifier = String::from_utf8_lossy(record.identifier());
            self.told
                .push(markup::deleted_yet_written(&identifier, wrapper.offset));
        }
        if !wrapper.is_object() && wrapper.barren_count > 0 {
            let count = wrapper.barren_count;
            let detail = format!("a value among the records holds none ({count} in all)");
            self.told
                .push(markup::left_behind(detail, wrapper.barren_offset));
        }
    }

    fn end_of_file(&mut self, offset: u64) -> Gap {
        if !self.open.is_empty() {
            if !mem::replace(&mut self.follows_damage, true) {
                let detail = "the file ends within an array or an object, and may be cut off";
                let problem = Problem::new(ProblemKind::Malformed, Action::Doubted, 0);
                return Gap::Told(Box::new(Problem {
                    offset,
                    ..problem.with_detail(detail)
                }));
            }
            return self.supply_end();
        }
        let file = mem::take(&mut self.file);
        self.tell_of(&file);
        if mem::take(&mut self.has_text) && file.record_count == 0 {
            self.told.push(markup::no_records());
        }
        self.told
            .pop()
            .map_or(Gap::EndOfFile, |problem| Gap::Told(Box::new(problem)))
    }
}

/// A value that is no record ends where JSON says. Ill-formed JSON reaches to the next record, or
/// to the key of that.
fn damaged_len(window: &[u8], is_whole: bool, is_wrapped: bool) -> Option<usize> {
    let next_start = next_record_start(window);
    let mut cursor = Cursor {
        bytes: &window[..next_start.unwrap_or(window.len())],
        position: 0,
    };
    if cursor.skip(1).is_ok() {
        let len = cursor.position;
        let is_followed_well = match after_separators(&cursor.bytes[len..]) {
            [] => next_start.is_some() || is_whole,
            // A record that has lost a brace ends too early, and its other fields follow it.
            rest @ [b'{', ..] => !looks_like_field(rest),
            [b']', ..] => true,
            [next, ..] => is_wrapped && window[0] == b'{' && matches!(next, b'}' | b'"'),
        };
        if is_followed_well {
            return Some(len);
        }
    }
    let before_bracket = window.trim_ascii_end().strip_suffix(b"]");
    let last_record =
        before_bracket.filter(|rest| is_wrapped && rest.trim_ascii_end().ends_with(b"}"));
    let end = next_start.or(is_whole.then_some(last_record.unwrap_or(window).len()))?;
    let damaged = &window[..end];
    let damaged = without_last_key(damaged)
        .filter(|_| is_wrapped && next_start.is_some())
        .unwrap_or(damaged);
    let damaged = without_last_opening(damaged)
        .filter(|_| !is_wrapped && next_start.is_some())
        .unwrap_or(damaged);
    let last = damaged.iter().rposition(|&byte| !is_separator(byte));
    Some(last.map_or(end, |last| last + 1))
}

/// A bracket at the start of a line opens the array that follows the damage.
fn without_last_opening(bytes: &[u8]) -> Option<&[u8]> {
    bytes.trim_ascii_end().strip_suffix(b"\n[")
}

fn without_last_key(bytes: &[u8]) -> Option<&[u8]> {
    let key = bytes.trim_ascii_end().strip_suffix(b":")?.trim_ascii_end();
    let start = memchr::memrchr(b'"', key.strip_suffix(b"\"")?)?;
    Some(&bytes[..start])
}
