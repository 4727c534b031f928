//! What each syntax provides: a way to recognise it, a reader and a writer.

use alloc::{borrow::Cow, boxed::Box, format, string::String, vec::Vec};

use super::numbers::Numbers;
use crate::{
    Charset, OnUnmappable, Problem,
    engine::hooks::{Mask, Plain},
    records::{
        digits::MAX_FIVE_DIGITS,
        input::{Input, ReadError},
        view::{Assembled, Family, Fit, Reason, Record, Tag},
    },
};

pub(crate) trait Syntax: Sync {
    fn family(&self) -> Family;

    /// Whether a file that starts so is in this syntax. [`Fit::Possible`] is enough only if the
    /// caller has said that the file holds records of this family, and [`Fit::Empty`] if the caller
    /// expects records.
    fn fit(&self, head: &[u8]) -> Fit;

    /// The charset of a record that declares none, if the syntax implies one.
    fn presumed_charset(&self) -> Option<&'static Charset> {
        None
    }

    /// The charset of a file that starts so, if the syntax has one for the whole file. What the
    /// records declare then counts only if the bytes contradict that.
    fn file_charset(&self, _head: &[u8]) -> Option<&'static Charset> {
        None
    }

    /// The loss of going by [`Self::file_charset`], if the file names a charset that is not known.
    fn doubt_of_file_charset(&self, _head: &[u8]) -> Option<Problem> {
        None
    }

    /// Whether and how a file of this syntax can be in `target`.
    fn encoding(&self, target: &Charset) -> Option<Encoding> {
        target.is_ascii_based().then_some(Encoding::ByRecord)
    }

    /// Whether a tag or a subfield code may have any length.
    fn holds_odd_parts(&self) -> bool {
        false
    }

    /// How records stand beside those of another file.
    fn seam(&self) -> Seam {
        Seam::LineEnds(0)
    }

    fn reader(&self, style: Style) -> Box<dyn Reader>;

    fn writer(&self, style: Style) -> Box<dyn Writer>;
}

/// What several inputs need to make one sound output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seam {
    /// Each stays as it is, and ends with this many.
    LineEnds(usize),
    /// The records of all are laid out anew, in one document.
    OneDocument,
}

/// What an output holds from earlier inputs, as far as a writer must know.
#[derive(Default)]
pub(crate) struct Written {
    pub has_record: bool,
    /// Those of Aleph's records.
    pub numbers: Numbers,
}

/// How the target charset comes into a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Each record is converted to it, and declares it.
    ByRecord,
    /// The records are Unicode. The file is in the target, with references for what that lacks.
    AsXml,
}

choices! {
    /// Which part of the output a run writes. If several inputs go into one MARCXML collection,
    /// only the first opens it and only the last closes it.
    #[derive(Default)]
    OutputPart {
        /// All of it.
        #[default]
        Whole = "whole",
        /// Its start.
        First = "first",
        /// Neither its start nor its end.
        Middle = "middle",
        /// Its end.
        Last = "last",
    }
}

impl OutputPart {
    /// The part that the input with this index, from 0, has among `count`.
    pub fn nth(index: usize, count: usize) -> Self {
        match (index == 0, index + 1 >= count) {
            (true, true) => Self::Whole,
            (true, false) => Self::First,
            (false, false) => Self::Middle,
            (false, true) => Self::Last,
        }
    }

    pub(crate) fn has_start(self) -> bool {
        matches!(self, Self::Whole | Self::First)
    }

    pub(crate) fn has_end(self) -> bool {
        matches!(self, Self::Whole | Self::Last)
    }
}

/// How a file is read and written.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// Whether the input has the writer's syntax, and all but its text is to stay.
    pub is_in_place: bool,
    /// Whether the caller has named the output's syntax, and so wants its rules kept in any case.
    pub is_named: bool,
    /// The charset of the input's markup.
    pub markup_charset: &'static Charset,
    pub target: &'static Charset,
    pub on_unmappable: Option<OnUnmappable>,
    pub part: OutputPart,
}

/// A record as it was read, for a writer that keeps some of it.
#[derive(Clone, Copy)]
pub(crate) struct Original<'a> {
    pub stored: &'a [u8],
    pub assembled: Option<&'a Assembled>,
}

/// Says what stands at the start of the input's window. It consumes nothing, and what it returns
/// borrows nothing, so the caller can widen the window to look ahead.
pub(crate) trait Reader {
    /// The next bytes that belong to no record.
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError>;

    /// The length of the record that starts `window`, if all of it is there and is as its syntax
    /// would write it. The one pass that shows this also fills `mask` with its stops. Line ends
    /// after such a record are kept.
    fn next_if_sound(&mut self, _window: &[u8], _plain: &Plain, _mask: &mut Mask) -> Option<usize> {
        None
    }

    /// Brings the next record into the window, and finds its fields.
    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError>;

    /// The view of the record that [`next`](Self::next) found last, given its bytes.
    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a>;

    /// That record, if it was put together from markup.
    fn assembled(&self) -> Option<&Assembled> {
        None
    }

    /// The markup that would end the file here.
    fn unclosed(&self) -> Vec<u8> {
        Vec::new()
    }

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
    /// Markup that is missing here, and what is noted of that.
    Supplied(Vec<u8>, Option<Reason>),
    /// Something to report of the markup so far. Its offset counts from the start of the file.
    Told(Box<Problem>),
    /// The declaration of a further document, which is left out.
    Declaration(usize, &'static Charset),
    /// Left out, as a loss.
    Lost(usize, Reason),
    /// The file is beyond a limit, and cannot be read on.
    Refused(Reason),
    RecordFollows,
    EndOfFile,
}

pub(crate) enum Next {
    Record {
        len: usize,
        repair: Damage,
    },
    Unreadable(Unreadable),
    /// A record too long to be held in memory.
    Overlong,
}

/// What was wrong with a record that could still be read.
pub(crate) type Damage = Option<Cow<'static, str>>;

pub(crate) struct Unreadable {
    pub len: usize,
    pub cause: Cow<'static, str>,
    /// Field 001, if that much could be made out.
    pub identifier: Vec<u8>,
}

/// Appends records to a buffer. A record is [`begin`](Self::begin), its fields' bytes in one or
/// more pieces, and [`end`](Self::end).
pub(crate) trait Writer {
    /// Swaps what it knows of the output: before the first record, and after the last.
    fn exchange(&mut self, _written: &mut Written) {}

    fn start_file(&mut self, _out: &mut Vec<u8>) {}

    /// Writes bytes that stood between two records of the writer's own syntax.
    fn write_gap(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(bytes);
    }

    fn end_file(&mut self, _out: &mut Vec<u8>) {}

    /// What could not be written since the last call.
    fn take_losses(&mut self) -> Vec<Unwritten> {
        Vec::new()
    }

    /// Puts the lengths right in `written`, which is a sound record of this syntax whose text has
    /// changed. Says whether they can be stated.
    fn restate(&self, _source: &Record<'_>, _resized: &[Resized], _written: &mut [u8]) -> bool {
        false
    }

    /// What in the record is too long for the syntax to state its length.
    fn check_lengths(&self, _outline: &Outline<'_>) -> Option<TooLong> {
        None
    }

    /// Writes all that comes before the fields.
    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>);

    fn write_fields(&mut self, piece: &[u8], _original: Original<'_>, out: &mut Vec<u8>) {
        out.extend_from_slice(piece);
    }

    /// Writes all that comes after the fields.
    fn end(&mut self, original: Original<'_>, out: &mut Vec<u8>);
}

/// Something that a writer could not write as it was.
pub(crate) struct Unwritten {
    pub problem: Problem,
    pub tag: Option<Tag>,
    /// Without one, the problem's offset counts from the start of the record or gap.
    pub site: Option<Site>,
}

/// Where a problem stands in the output. With this it is traced back to the input.
pub(crate) struct Site {
    /// The index of its field among those that were written.
    pub field: Option<usize>,
    pub within: Within,
    /// Some text around it in UTF-8, and its position there.
    pub context: Vec<u8>,
    pub position: usize,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Within {
    /// The text of a subfield or a control field, on its way into `target`.
    Value {
        /// Empty for a control field.
        code: Vec<u8>,
        /// How many subfields before it have the same code.
        repeat: usize,
        target: &'static Charset,
    },
    /// A tag, a comment or the like. The problem's offset counts from its start.
    Markup {
        /// Its first bytes, in UTF-8.
        head: Vec<u8>,
        /// Where it starts in the output, which tells it from others with the same bytes.
        start: usize,
    },
}

/// What is known of a converted record before its fields are written.
pub(crate) struct Outline<'a> {
    pub leader: &'a [u8],
    /// The record before it was converted.
    pub source: &'a Record<'a>,
    pub assembled: Option<&'a Assembled>,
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

/// A change to the length of a listed field. Those of a record are in the order of its fields.
#[derive(Clone, Copy)]
pub(crate) struct Resized {
    pub index: usize,
    pub growth: isize,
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
