//! What each syntax provides: a way to recognise it, a reader and a writer.

use alloc::{borrow::Cow, boxed::Box, format, string::String, vec::Vec};
use core::ops::Range;

use crate::{
    Charset,
    records::{
        digits::MAX_FIVE_DIGITS,
        input::{Input, ReadError},
        transcoder::Transcoder,
        view::{Family, Fit, Record, Tag},
    },
    scan::Plain,
};

pub(crate) trait Syntax: Sync {
    fn family(&self) -> Family;

    /// Whether a file that starts so is in this syntax. [`Fit::Possible`] is enough only if the
    /// caller has said that the file holds records of this family.
    fn fit(&self, head: &[u8]) -> Fit;

    /// The charset of a record that declares none, if the syntax implies one.
    fn presumed_charset(&self) -> Option<&'static Charset> {
        None
    }

    fn reader(&self) -> Box<dyn Reader>;

    fn writer(&self) -> Box<dyn Writer>;
}

/// Says what stands at the start of the input's window. It consumes nothing, and what it returns
/// borrows nothing, so the caller can widen the window to look ahead.
pub(crate) trait Reader {
    /// The next bytes that belong to no record.
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError>;

    /// Brings the next record into the window, and finds its fields.
    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError>;

    /// The view of the record that [`next`](Self::next) found last, given its bytes.
    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a>;

    /// Where an [overlong](Next::Overlong) record ends, if it does within `window`.
    fn end_of_overlong(&self, window: &[u8]) -> Option<usize>;
}

/// Bytes between records, with their length.
pub(crate) enum Gap {
    /// Copied to the output, as line ends are.
    Kept(usize),
    /// Left out, with a note.
    Padding(usize),
    /// Left out with no note, as a byte-order mark is.
    Ignored(usize),
    RecordFollows,
    EndOfFile,
}

pub(crate) enum Next {
    Record {
        len: usize,
        repair: Repair,
    },
    Unreadable(Unreadable),
    /// A record too long to be held in memory.
    Overlong,
}

/// What was wrong with a record that could still be read.
pub(crate) type Repair = Option<Cow<'static, str>>;

pub(crate) struct Unreadable {
    pub len: usize,
    pub cause: Cow<'static, str>,
    /// Field 001, if that much could be made out.
    pub identifier: Vec<u8>,
}

/// Appends records to a buffer. A record is [`begin`](Self::begin), its fields' bytes in one or
/// more pieces, and [`end`](Self::end).
pub(crate) trait Writer {
    /// Writes a sound record without taking it apart, and says whether it could. If not, `out` is
    /// left as it was. The result is what the long way would give.
    ///
    /// The record must have been read in the writer's own syntax.
    fn write_by_shortcut(&mut self, shortcut: Shortcut<'_>, out: &mut Vec<u8>) -> bool {
        shortcut.copy_if_plain(out)
    }

    /// What in the record is too long for the syntax to state its length.
    fn check_lengths(&self, outline: &Outline<'_>) -> Option<TooLong>;

    /// Writes all that comes before the fields.
    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>);

    fn write_fields(&mut self, piece: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(piece);
    }

    /// Writes all that comes after the fields.
    fn end(&mut self, out: &mut Vec<u8>);
}

/// What is known of a converted record before its fields are written.
pub(crate) struct Outline<'a> {
    pub leader: &'a [u8],
    pub entries: &'a [Entry],
    /// The length of all fields together.
    pub fields_len: usize,
}

/// A converted field's tag, and its length with its terminator.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub tag: Tag,
    pub len: usize,
}

pub(crate) struct TooLong {
    /// `None` if it is the record as a whole.
    pub tag: Option<Tag>,
    pub detail: String,
}

impl TooLong {
    /// For a record whose length is stated in the five digits of a leader.
    #[inline]
    pub(super) fn for_leader(len: usize) -> Option<Self> {
        (len > MAX_FIVE_DIGITS).then(|| Self {
            tag: None,
            detail: format!(
                "the record comes to {len} bytes, but a leader can state only {MAX_FIVE_DIGITS}"
            ),
        })
    }
}

/// A sound record, and what is to change in it.
pub(crate) struct Shortcut<'a> {
    pub record: &'a Record<'a>,
    /// Where its declaration stands, and the bytes to put there.
    pub code_range: Range<usize>,
    pub code: &'a [u8],
    pub transcoder: &'a mut Transcoder,
    /// The bytes that converting would not change.
    pub plain: &'a Plain,
}

impl Shortcut<'_> {
    /// Copies a record in which only the declaration changes, and says whether it is one.
    #[inline]
    pub(super) fn copy_if_plain(&self, out: &mut Vec<u8>) -> bool {
        self.plain.keeps(self.record.bytes) && self.copy(out)
    }

    /// Copies the record with its new declaration, unless it is too long for its leader.
    #[inline]
    pub(super) fn copy(&self, out: &mut Vec<u8>) -> bool {
        if self.record.bytes.len() > MAX_FIVE_DIGITS {
            return false;
        }
        let start = out.len();
        out.extend_from_slice(self.record.bytes);
        out[start..][self.code_range.clone()].copy_from_slice(self.code);
        true
    }
}
