//! Breaks a converted line anew where GEDCOM 5.5.1 asks for it: a line has at most 255 characters,
//! and one before `CONC` does not end in a space, which many programs would drop.
//!
//! The space moves on with the letter before it: `il est ` and `à Paris` become `il es` and
//! `t à Paris`. The exceptions are a line over 32 KiB, and a run of over 255 spaces.

use alloc::{format, string::String, vec::Vec};

use super::line::Line;
use crate::{
    Charset, Options, UTF_8,
    engine::hooks::{ByteOrder, Cluster, Codec, Follows, Reader},
};

/// The most characters in a line, with its line end.
const MAX_LINE: usize = 255;

/// The length of a line as GEDCOM counts it. Outside Unicode, each byte is a character.
pub(super) fn count_characters(charset: &Charset, bytes: &[u8]) -> usize {
    if charset.is_unicode() {
        bytes.iter().filter(|&&byte| starts_in_utf8(byte)).count()
    } else {
        bytes.len()
    }
}

fn starts_in_utf8(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

/// What decides how one line is laid out.
pub(super) struct Layout<'a> {
    pub target: &'static Charset,
    /// What a line that is added ends in.
    pub line_end: &'a [u8],
    /// Whether the next line is a `CONC` of this one.
    pub is_continued: bool,
    /// How many characters the line had in the input. `None` if lines may have any length.
    pub old_len: Option<usize>,
}

/// A converted line, without its line end, after it is laid out.
pub(super) struct LaidOut {
    pub lines: Vec<u8>,
    /// The end of the value, which is to open that of the next `CONC` line.
    pub moved: Vec<u8>,
}

impl Layout<'_> {
    /// `None` if the converted line can stay as it is.
    pub fn apply(&self, converted: &[u8]) -> Option<LaidOut> {
        let Codec::Utf16(order) = self.target.codec else {
            return self.apply_in(self.target, converted);
        };
        let laid_out = self.apply_in(&UTF_8, from_utf16(order, converted).as_bytes())?;
        Some(LaidOut {
            lines: to_utf16(order, &laid_out.lines),
            moved: to_utf16(order, &laid_out.moved),
        })
    }

    /// `charset` is one in which ASCII has single bytes.
    fn apply_in(&self, charset: &Charset, converted: &[u8]) -> Option<LaidOut> {
        let has_loose_space = self.is_continued && converted.ends_with(b" ");
        if !has_loose_space && !self.has_outgrown(charset, converted) {
            return None;
        }
        let line = Line::parse(converted);
        let breaks = Breaks::find(charset, line.value());
        let value_len = line.value().len();
        // The limit keeps a row of blank lines from being handed on without end.
        let earliest = value_len.saturating_sub(MAX_LINE);
        let kept_len = match breaks.last_between(earliest, value_len) {
            Some(position) if has_loose_space => position,
            _ => value_len,
        };
        let (kept, moved) = converted.split_at(line.value_start + kept_len);
        let kept = if kept_len == 0 {
            kept.trim_ascii_end()
        } else {
            kept
        };
        let lines = if self.has_outgrown(charset, kept) {
            self.fold(charset, &Line::parse(kept), &breaks)?
        } else {
            kept.to_vec()
        };
        Some(LaidOut {
            lines,
            moved: moved.to_vec(),
        })
    }

    /// A line that was too long already is left to the program that wrote it so.
    fn has_outgrown(&self, charset: &Charset, line: &[u8]) -> bool {
        let Some(old_len) = self.old_len.filter(|&len| len <= MAX_LINE) else {
            return false;
        };
        count_characters(charset, line) > old_len.max(MAX_LINE - self.line_end.len())
    }

    /// Spreads a value over its own line and `CONC` lines. `None` if the line has no level.
    fn fold(&self, charset: &Charset, line: &Line<'_>, breaks: &Breaks<'_>) -> Option<Vec<u8>> {
        let next_head = format!("{} CONC ", line.continuation_level()?);
        let value = line.value();
        let mut lines = line.head().to_vec();
        let mut head_len = count_characters(charset, line.head());
        let mut start = 0;
        loop {
            let room = MAX_LINE.saturating_sub(head_len + self.line_end.len());
            let end = start + prefix_len(charset, &value[start..], room);
            let position = breaks.last_between(start + 1, end);
            let position = position.or_else(|| breaks.first_after(start));
            let Some(position) = position.filter(|&at| end < value.len() && at < value.len())
            else {
                lines.extend_from_slice(&value[start..]);
                return Some(lines);
            };
            lines.extend_from_slice(&value[start..position]);
            lines.extend_from_slice(self.line_end);
            lines.extend_from_slice(next_head.as_bytes());
            head_len = next_head.len();
            start = position;
        }
    }
}

/// How many bytes the first `count` characters have.
fn prefix_len(charset: &Charset, bytes: &[u8], count: usize) -> usize {
    let is_start = |&index: &usize| !charset.is_unicode() || starts_in_utf8(bytes[index]);
    let mut starts = (0..bytes.len()).filter(is_start);
    starts.nth(count).unwrap_or(bytes.len())
}

fn from_utf16(order: ByteOrder, utf16: &[u8]) -> String {
    let (pairs, _) = utf16.as_chunks();
    let units = pairs.iter().map(|&pair| order.code_unit(pair));
    char::decode_utf16(units).flatten().collect()
}

fn to_utf16(order: ByteOrder, utf8: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(utf8);
    text.encode_utf16()
        .flat_map(|unit| order.bytes(unit))
        .collect()
}

/// How many bytes a break is moved back at most, to get it away from spaces.
const MAX_RETREAT: usize = 40;

/// The places in a value at which both parts read alone as they read together, and the first does
/// not end in a space. None is between a mark and its letter, or where an escape is in force.
pub(super) struct Breaks<'a> {
    value: &'a [u8],
    /// In ascending order, from 0. The value's end is not among them.
    positions: Vec<usize>,
}

impl<'a> Breaks<'a> {
    pub fn find(charset: &Charset, value: &'a [u8]) -> Self {
        let reader = Reader::new(charset.codec, &Options::new());
        let mut state = reader.start();
        let mut cluster = Cluster::default();
        let mut positions = Vec::new();
        let mut position = 0;
        while position < value.len() {
            let (before, after) = value.split_at(position);
            // GEDCOM writes `@` as `@@`.
            let splits_at_sign = before.ends_with(b"@") && after.starts_with(b"@");
            if state == reader.start() && !before.ends_with(b" ") && !splits_at_sign {
                positions.push(position);
            }
            match reader.read(state, after, Follows::Nothing, &mut cluster) {
                Some(next) if cluster.len > 0 => state = next,
                _ => break,
            }
            position += cluster.len;
        }
        Self { value, positions }
    }

    /// The last break from `start` to `end`, both included. One inside a word is preferred, since
    /// some programs also drop a space at the start of a `CONC` line.
    pub fn last_between(&self, start: usize, end: usize) -> Option<usize> {
        let count = self.positions.partition_point(|&position| position <= end);
        let backwards = self.positions[..count].iter().rev().copied();
        let mut backwards = backwards
            .take_while(|&position| position >= start)
            .peekable();
        let last = *backwards.peek()?;
        let mut near = backwards.take_while(|position| last - position <= MAX_RETREAT);
        let in_word = near.find(|&position| self.value[position] != b' ');
        in_word.or(Some(last))
    }

    pub fn first_after(&self, start: usize) -> Option<usize> {
        let count = self
            .positions
            .partition_point(|&position| position <= start);
        self.positions.get(count).copied()
    }
}
