//! Brings a whole record into the window, and finds its lines.

use core::{iter, ops::Range};

use crate::records::{
    input::{Input, MAX_RECORD, ReadError, UTF_8_MARK, is_line_end},
    syntax::{
        interface::{Gap, Next, Unreadable},
        leader::CTRL_Z,
    },
    view::{Assembled, MAX_IDENTIFIER, Reason},
};

/// How deeply elements, arrays and objects may be nested.
pub(crate) const MAX_DEPTH: usize = 256;

/// How much is looked at first, and how far beyond the limit the end of a record may show.
const FIRST_LOOK: usize = 4096;

/// Widens the window until `find` has an answer, or else to the limit for a record. `find` is told
/// whether the file ends with the window, and must answer then. It does not see a final Ctrl-Z.
pub(crate) fn frame<T>(
    input: &mut Input<'_>,
    mut find: impl FnMut(&[u8], bool) -> Option<T>,
) -> Result<Option<T>, ReadError> {
    let mut wanted = FIRST_LOOK;
    loop {
        input.fill(wanted)?;
        let mut window = input.window();
        if input.has_ended() || window.last() == Some(&CTRL_Z) {
            window = without_end_mark(window);
        }
        let found = find(window, input.has_ended());
        if found.is_some() || input.has_ended() || input.window().len() >= MAX_RECORD + FIRST_LOOK {
            return Ok(found);
        }
        wanted = (2 * input.window().len()).min(MAX_RECORD + FIRST_LOOK);
    }
}

/// DOS ends a file with Ctrl-Z, and may fill its last block with more.
fn without_end_mark(window: &[u8]) -> &[u8] {
    let mark_len = window
        .iter()
        .rev()
        .take_while(|&&byte| byte == CTRL_Z)
        .count();
    &window[..window.len() - mark_len]
}

/// Where a record of lines ends.
#[derive(Clone, Copy)]
pub(crate) enum RecordEnd {
    AtLineStart(usize),
    /// The next record starts within a line, as it does after a file without a last line end.
    WithinLine(usize),
}

impl RecordEnd {
    /// The end before a record that starts at `position` of `line`, or at its byte-order mark.
    pub fn before(line: Line<'_>, position: usize) -> Self {
        let text = &line.text[..position];
        let text = without_end_mark(text.strip_suffix(UTF_8_MARK).unwrap_or(text));
        if text.is_empty() {
            Self::AtLineStart(line.start)
        } else {
            Self::WithinLine(line.start + text.len())
        }
    }

    pub fn len(self) -> usize {
        let (Self::AtLineStart(len) | Self::WithinLine(len)) = self;
        len
    }

    /// The `count` line ends that are missing after the record `stored`, if any are.
    pub fn missing_gap(self, stored: &[u8], count: usize) -> Option<Gap> {
        const NOTE: &str = "a record starts within a line, as where two files were joined";
        let line_ends = || line_end_of(stored).repeat(count);
        matches!(self, Self::WithinLine(_)).then(|| Gap::Supplied(line_ends(), Some(NOTE.into())))
    }
}

/// What became of the `len` bytes that were read into `record`.
pub(crate) fn outcome(record: &mut Assembled, len: usize, result: Result<(), Reason>) -> Next {
    match result {
        _ if len > MAX_RECORD => Next::Overlong,
        Ok(()) => Next::Record {
            len,
            repair: record.finish(),
        },
        Err(cause) => {
            let identifier = record.view().identifier();
            let identifier = identifier[..identifier.len().min(MAX_IDENTIFIER)].to_vec();
            Next::Unreadable(Unreadable {
                len,
                cause,
                identifier,
            })
        }
    }
}

/// A line without its end, or a part of one.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub start: usize,
    pub text: &'a [u8],
}

impl Line<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    pub fn split_at(self, len: usize) -> (Self, Self) {
        let (text, rest) = self.text.split_at(len);
        (
            Self { text, ..self },
            Self {
                start: self.start + len,
                text: rest,
            },
        )
    }

    pub fn is_blank(&self) -> bool {
        self.text
            .iter()
            .all(|&byte| byte.is_ascii_whitespace() || byte == CTRL_Z)
    }
}

/// The lines that end with LF, CR LF, CR CR LF or CR. With `is_whole`, the last needs no end.
pub(crate) fn lines(bytes: &[u8], is_whole: bool) -> impl Iterator<Item = Line<'_>> {
    let mut start = 0;
    iter::from_fn(move || {
        let rest = bytes.get(start..).filter(|rest| !rest.is_empty())?;
        let len = memchr::memchr2(b'\n', b'\r', rest).or(is_whole.then_some(rest.len()))?;
        let line = Line {
            start,
            text: &rest[..len],
        };
        start += len + line_end_of(&rest[len..]).len();
        Some(line)
    })
}

/// Blank lines between records are kept. Byte-order marks and Ctrl-Z are not.
pub(crate) fn blank_lines(input: &mut Input<'_>) -> Result<Gap, ReadError> {
    let window = input.fill(FIRST_LOOK)?;
    let blank_len = window
        .iter()
        .take_while(|byte| byte.is_ascii_whitespace())
        .count();
    Ok(match window {
        [] => Gap::EndOfFile,
        [CTRL_Z, ..] => Gap::Ignored(1),
        _ if window.starts_with(UTF_8_MARK) => Gap::Ignored(UTF_8_MARK.len()),
        _ if blank_len == 0 => Gap::RecordFollows,
        _ => {
            let whole_lines = window[..blank_len]
                .iter()
                .rposition(|&byte| is_line_end(byte));
            Gap::Kept(whole_lines.map_or(blank_len, |last| last + 1))
        }
    })
}

/// How the first line of a record ends.
pub(crate) fn line_end_of(stored: &[u8]) -> &'static [u8] {
    match memchr::memchr2(b'\n', b'\r', stored).map(|end| &stored[end..]) {
        // Windows makes this of CR LF when it takes a file for one from Unix.
        Some([b'\r', b'\r', b'\n', ..]) => b"\r\r\n",
        Some([b'\r', b'\n', ..]) => b"\r\n",
        Some([b'\r', ..]) => b"\r",
        _ => b"\n",
    }
}

/// Editors put these into lines of right-to-left text, so that they show in the right order.
pub(crate) fn is_direction_mark(ch: char) -> bool {
    matches!(ch, '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}')
}
