//! The parts of a line, such as `0 @I1@ INDI`, and the characters that a `CONC` line breaks in two,
//! such as ANSEL's `<E2>e`:
//!
//! ```text
//! 1 NOTE caf<E2>
//! 2 CONC e noir
//! ```

use alloc::{borrow::Cow, vec::Vec};

use crate::{
    Charset, Options,
    detect::NEUTRAL,
    engine::hooks::{Cluster, Follows, REACH, Reader},
    records::input::{UTF_8_MARK, is_line_end},
};

pub(super) struct Line<'a> {
    /// All of it, without its line end.
    pub bytes: &'a [u8],
    pub level: &'a [u8],
    pub cross_reference: &'a [u8],
    pub tag: &'a [u8],
    /// Where the value starts, after the one space that follows the tag.
    pub value_start: usize,
}

impl<'a> Line<'a> {
    pub fn parse(bytes: &'a [u8]) -> Self {
        let mut rest = bytes;
        let level = take_word(&mut rest);
        let mut cross_reference: &[u8] = b"";
        let mut tag = take_word(&mut rest);
        if tag.starts_with(b"@") {
            cross_reference = tag;
            tag = take_word(&mut rest);
        }
        let value = rest.strip_prefix(b" ").unwrap_or(rest);
        Self {
            bytes,
            level,
            cross_reference,
            tag,
            value_start: bytes.len() - value.len(),
        }
    }

    /// All that comes before the value.
    pub fn head(&self) -> &'a [u8] {
        &self.bytes[..self.value_start]
    }

    pub fn value(&self) -> &'a [u8] {
        &self.bytes[self.value_start..]
    }

    pub fn is(&self, level: &[u8], tag: &[u8]) -> bool {
        self.level == level && self.tag.eq_ignore_ascii_case(tag)
    }

    /// Whether it is `0 HEAD`. In files that were joined, [a seam](seam_len) may stand before it.
    pub fn is_header(&self) -> bool {
        let level = &self.level[seam_len(self.level)..];
        level == b"0" && self.tag.eq_ignore_ascii_case(b"HEAD")
    }

    pub fn starts_record(&self) -> bool {
        self.level == b"0"
    }

    /// Whether its value goes on from that of the line before.
    pub fn is_continuation(&self) -> bool {
        self.tag.eq_ignore_ascii_case(b"CONC")
    }

    pub fn level_number(&self) -> Option<u8> {
        str::from_utf8(self.level).ok()?.parse().ok()
    }

    /// The level of a `CONC` line that goes on from this one.
    pub fn continuation_level(&self) -> Option<u8> {
        let is_sibling = self.is_continuation() || self.tag.eq_ignore_ascii_case(b"CONT");
        self.level_number()?.checked_add(u8::from(!is_sibling))
    }
}

/// The length of what may stand between two files that were joined: the Ctrl-Z with which DOS ends
/// the first, and the byte-order mark of the second.
pub(super) fn seam_len(bytes: &[u8]) -> usize {
    let second = bytes.strip_prefix(b"\x1A").unwrap_or(bytes);
    let rest = second.strip_prefix(UTF_8_MARK).unwrap_or(second);
    bytes.len() - rest.len()
}

fn take_word<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let text = &rest[rest.iter().take_while(is_blank).count()..];
    let len = text.iter().position(u8::is_ascii_whitespace);
    let (word, after) = text.split_at(len.unwrap_or(text.len()));
    *rest = after;
    word
}

/// The lines with the value of each `CONC` joined to the line before, for detection. They end
/// before any further header.
pub(super) fn join_continued(lines: &[u8]) -> Cow<'_, [u8]> {
    let mut joined = Vec::with_capacity(lines.len());
    let lines = lines.split(|&byte| is_line_end(byte));
    for line in lines.filter(|line| !line.is_empty()).map(Line::parse) {
        if line.is_header() && !joined.is_empty() {
            break;
        }
        if line.is_continuation() {
            joined.extend_from_slice(line.value());
        } else {
            joined.push(b'\n');
            joined.extend_from_slice(line.bytes);
        }
    }
    joined.into()
}

/// The length of the `CONC` lines that `following` starts with, with their line ends.
#[inline]
pub(super) fn continuations_len(following: &[u8]) -> usize {
    // This quick test spares most lines a closer look.
    if let [
        b'0'..=b'9',
        b' ',
        b'@' | b'A' | b'B' | b'D'..=b'Z' | b'_',
        ..,
    ] = following
    {
        return 0;
    }
    let lines = following.split_inclusive(|&byte| is_line_end(byte));
    let belongs = |line: &&[u8]| is_line_end(line[0]) || Line::parse(line).is_continuation();
    lines.take_while(belongs).map(<[u8]>::len).sum()
}

/// The value of a line, after any bytes that the line before has passed on to it.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub passed_on: &'a [u8],
    pub own: &'a [u8],
}

impl<'a> Value<'a> {
    pub fn len(self) -> usize {
        self.passed_on.len() + self.own.len()
    }

    /// Its first `len` bytes.
    pub fn prefix(self, len: usize) -> Self {
        let from_passed_on = len.min(self.passed_on.len());
        Self {
            passed_on: &self.passed_on[..from_passed_on],
            own: &self.own[..len - from_passed_on],
        }
    }

    /// Its bytes from `start` on.
    pub fn suffix(self, start: usize) -> Vec<u8> {
        let bytes = self.passed_on.iter().chain(self.own);
        bytes.skip(start).copied().collect()
    }

    /// Where its last character starts, if that goes on in the lines that follow.
    pub fn broken_character(self, charset: &Charset, following: &[u8]) -> Option<usize> {
        let continued = continued_value(following)?;
        let is_neutral = |byte: &u8| NEUTRAL.contains(*byte);
        if self.own.last().is_some_and(is_neutral) && continued.first().is_none_or(is_neutral) {
            return None;
        }
        let skipped = self.len().saturating_sub(REACH);
        let mut joined = self.suffix(skipped);
        let line_break = joined.len();
        joined.extend_from_slice(continued);
        Some(skipped + cluster_across(charset, &joined, line_break)?)
    }
}

/// Whether the first of the `following` lines is a `CONC` that belongs to `line`.
pub(super) fn is_continued(line: &Line<'_>, following: &[u8]) -> bool {
    let next = Line::parse(&following[..following.len().min(REACH)]);
    next.is_continuation()
        && line
            .continuation_level()
            .is_some_and(|level| next.level_number() == Some(level))
}

/// The start of the first line's value, if that line is a `CONC` with a place for a character.
fn continued_value(following: &[u8]) -> Option<&[u8]> {
    let next = Line::parse(&following[..following.len().min(REACH)]);
    if !next.is_continuation() || !next.head().ends_with(b" ") {
        return None;
    }
    next.value().split(|&byte| is_line_end(byte)).next()
}

/// The start of the cluster that reaches across `line_break`, or that is still open where `bytes`
/// end at it.
fn cluster_across(charset: &Charset, bytes: &[u8], line_break: usize) -> Option<usize> {
    let reader = Reader::new(charset.codec, &Options::new());
    let mut state = reader.start();
    let mut cluster = Cluster::default();
    let mut start = 0;
    while start < line_break {
        state = reader.read(state, &bytes[start..], Follows::Nothing, &mut cluster)?;
        let end = start + cluster.len;
        let is_open = end == bytes.len() && !cluster.problems.is_empty();
        if end > line_break || is_open {
            return Some(start);
        }
        start = end;
    }
    None
}
