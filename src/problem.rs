//! What a conversion could not keep, or thought worth a note.

use alloc::{borrow::Cow, string::String};
use core::fmt;

use crate::escaped::Escaped;
#[cfg(feature = "files")]
use crate::garbling::Repair;

choices! {
    /// What a [`Problem`] is about.
    ProblemKind {
        /// Bytes that are not a character of the source charset.
        InvalidBytes = "invalid-bytes",
        /// An unknown or cut-off escape sequence.
        InvalidEscape = "invalid-escape",
        /// A character that the target charset does not have.
        Unmappable = "unmappable",
        /// A letter with more than 255 marks.
        TooManyMarks = "too-many-marks",
        /// A mark with no letter to sit on.
        MarkWithoutBase = "mark-without-base",
        /// A character written as its accepted alternative, so that it reads back as another.
        Alternative = "alternative",
        /// A character written as `&#xXXXX;` in MARC-8.
        Reference = "reference",
        /// The use of a mapping that the source document does not state.
        Inferred = "inferred",
        /// U+001B in Unicode input, where an earlier conversion may have left an escape.
        StrayEscape = "stray-escape",
        /// U+FFFD in Unicode input, where an earlier conversion may have lost a character.
        ReplacementCharacter = "replacement-character",
        /// Text such as `Ã©`, which an earlier conversion garbled.
        ConvertedTwice = "converted-twice",
        /// Well-formed UTF-8 that was read as another charset, as asked.
        LooksLikeUtf8 = "looks-like-utf-8",
        /// A declaration that the bytes contradict.
        WrongDeclaration = "wrong-declaration",
        /// A record or file that cannot declare the charset that it is written in.
        Undeclared = "undeclared",
        /// Text whose charset is in doubt: no reading of it is plausible, or several are.
        Implausible = "implausible",
        /// A wrong length, a missing terminator or a directory out of order.
        Repaired = "repaired",
        /// Padding between records, which is left out.
        Padding = "padding",
        /// A tag, an indicator or a subfield code outside ASCII, or such a byte in a leader.
        NonAsciiStructure = "non-ascii-structure",
        /// A record that cannot be read.
        UnreadableRecord = "unreadable-record",
        /// A record or field that is too long for its length to be stated.
        Oversize = "oversize",
        /// A gzip stream that is cut off or damaged.
        DamagedGzip = "damaged-gzip",
        /// A code that the charset of the given label lacks, and the larger encoding that stands
        /// in for it has: `€` under `iso-8859-1`, which is written as Windows-1252.
        Superset = "superset",
        /// A subfield or a line that is in another charset than the text around it.
        MixedCharsets = "mixed-charsets",
        /// A fault in XML, JSON or lines of fields that costs something, such as an unknown
        /// entity or a file that is cut off.
        Malformed = "malformed",
        /// Something that the output's syntax cannot hold, such as a control character in XML.
        Unrepresentable = "unrepresentable",
        /// Garbled text that was repaired.
        Mended = "mended",
        /// Garbled text that a repair would mend, if one were asked for.
        Garbled = "garbled",
        /// Garbled text that a repair had to leave, since bytes of it are gone for good.
        Irreparable = "irreparable",
        /// A record that a wrapper such as OAI-PMH says is deleted, where the wrapper is left behind.
        Deleted = "deleted",
        /// MARCXML that its schema forbids, since the record has its fields so.
        AgainstSchema = "against-schema",
        /// A loss, a doubt or a repair that a person has decided about.
        Settled = "settled",
        /// Decisions in a work list whose keys the input does not have.
        UnmatchedDecisions = "unmatched-decisions",
        /// A work list that is not in Unicode, so that the code page of its corrections was guessed.
        ListCharset = "list-charset",
        /// A difference between two files, as the kind of a work list's row. No conversion reports it.
        Differs = "differs",
    }

    /// What was done about a [`Problem`]. All but [`Action::Noted`] are losses.
    Action {
        /// Nothing was lost.
        Noted = "noted",
        /// U+FFFD or the target's replacement character was written.
        Replaced = "replaced",
        /// Something similar was written, or a reference that the target does not read.
        Substituted = "substituted",
        /// It was left out.
        Skipped = "skipped",
        /// It was converted as declared or by the best guess, and may be garbled.
        Doubted = "doubted",
        /// The whole record was left out.
        Rejected = "rejected",
        /// The conversion ended here.
        Stopped = "stopped",
    }
}

/// A loss or a note: what, where, and what was done about it.
///
/// A problem that stops a conversion is also its error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub(crate) kind: ProblemKind,
    pub(crate) action: Action,
    pub(crate) offset: u64,
    pub(crate) text_offset: u64,
    /// How many bytes of the input it concerns.
    pub(crate) len: u32,
    /// The first of those bytes, held inline so that a problem needs no allocation.
    pub(crate) bytes: [u8; Self::MAX_BYTES],
    /// How much of `bytes` is in use.
    pub(crate) bytes_len: u8,
    pub(crate) character: Option<char>,
    pub(crate) replacement: Option<Cow<'static, str>>,
    /// What is wrong, in place of the usual words for `kind`.
    pub(crate) detail: Option<Cow<'static, str>>,
    #[cfg(feature = "files")]
    pub(crate) repair: Option<alloc::boxed::Box<Repair>>,
}

impl Problem {
    const MAX_BYTES: usize = 8;

    pub(crate) fn new(kind: ProblemKind, action: Action, offset: usize) -> Self {
        Self {
            kind,
            action,
            offset: offset as u64,
            text_offset: 0,
            len: 0,
            bytes: [0; Self::MAX_BYTES],
            bytes_len: 0,
            character: None,
            replacement: None,
            detail: None,
            #[cfg(feature = "files")]
            repair: None,
        }
    }

    pub(crate) fn note(kind: ProblemKind, offset: usize) -> Self {
        Self::new(kind, Action::Noted, offset)
    }

    pub(crate) fn with_bytes(mut self, bytes: &[u8]) -> Self {
        let kept = bytes.len().min(Self::MAX_BYTES);
        self.bytes[..kept].copy_from_slice(&bytes[..kept]);
        Self {
            bytes_len: kept as u8,
            len: bytes.len() as u32,
            ..self
        }
    }

    pub(crate) fn with_character(self, ch: char) -> Self {
        Self {
            character: Some(ch),
            ..self
        }
    }

    pub(crate) fn with_replacement(self, text: impl Into<Cow<'static, str>>) -> Self {
        Self {
            replacement: Some(text.into()),
            ..self
        }
    }

    pub(crate) fn with_detail(self, text: impl Into<Cow<'static, str>>) -> Self {
        Self {
            detail: Some(text.into()),
            ..self
        }
    }

    /// The same problem as the reason for stopping.
    pub(crate) fn stopped(self) -> Self {
        Self {
            action: Action::Stopped,
            replacement: None,
            ..self
        }
    }

    /// What it is about.
    pub fn kind(&self) -> ProblemKind {
        self.kind
    }

    /// What was done about it.
    pub fn action(&self) -> Action {
        self.action
    }

    /// Whether anything was lost. If not, this is a note.
    pub fn is_loss(&self) -> bool {
        self.action != Action::Noted
    }

    /// Where it starts, in bytes from the start of the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// How many bytes of the input it concerns; 0 if it concerns a place or a whole record.
    pub fn input_len(&self) -> usize {
        self.len as usize
    }

    /// Where its character starts on the Unicode side, in bytes of UTF-8: in a
    /// [`Decoder`](crate::Decoder)'s output, or an [`Encoder`](crate::Encoder)'s input.
    pub fn text_offset(&self) -> u64 {
        self.text_offset
    }

    /// The bytes in question, or the first eight of them. Empty for a problem of writing.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.bytes_len)]
    }

    /// The character in question.
    pub fn character(&self) -> Option<char> {
        self.character
    }

    /// What was written in its place.
    pub fn replacement(&self) -> Option<&str> {
        self.replacement.as_deref()
    }

    /// The repair that was made, if the kind is [`Mended`](ProblemKind::Mended), or that could be,
    /// if it is [`Garbled`](ProblemKind::Garbled).
    #[cfg(feature = "files")]
    pub fn repair(&self) -> Option<&Repair> {
        self.repair.as_deref()
    }

    /// The problem in words, without its offset.
    pub fn message(&self) -> impl fmt::Display {
        Message(self)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "offset {}: {}", self.offset, self.message())
    }
}

impl core::error::Error for Problem {}

/// A problem in words: what it concerns, what is wrong with that, and what was done.
/// For example: `U+2013 is not in the target charset; wrote "-"`.
struct Message<'a>(&'a Problem);

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = self.0;
        write_subject(f, problem)?;
        let detail = problem.detail.as_deref();
        f.write_str(detail.unwrap_or(default_detail(problem.kind)))?;
        write_action(f, problem)
    }
}

/// Writes the bytes, the character, or both: `C9 `, `U+0308 ` or `C9 (U+0308) `.
fn write_subject(f: &mut fmt::Formatter<'_>, problem: &Problem) -> fmt::Result {
    for byte in problem.bytes() {
        write!(f, "{byte:02X} ")?;
    }
    match problem.character.map(u32::from) {
        Some(code_point) if problem.bytes().is_empty() => write!(f, "U+{code_point:04X} "),
        Some(code_point) => write!(f, "(U+{code_point:04X}) "),
        None => Ok(()),
    }
}

/// What is wrong, for a problem that brings no words of its own.
fn default_detail(kind: ProblemKind) -> &'static str {
    use ProblemKind::*;
    match kind {
        InvalidBytes => "is not a character of the source charset",
        InvalidEscape => "is an unknown or cut-off escape",
        Unmappable | Reference => "is not in the target charset",
        TooManyMarks => "starts more than 255 marks on one letter",
        MarkWithoutBase => "is a mark with no base",
        Alternative => "is written as its accepted alternative",
        Inferred => "is mapped by an inferred row",
        StrayEscape => "is an escape left in Unicode text",
        ReplacementCharacter => "stands where an earlier conversion lost a character",
        NonAsciiStructure => "is an indicator, tag or subfield code outside ASCII",
        other => other.name(),
    }
}

fn write_action(f: &mut fmt::Formatter<'_>, problem: &Problem) -> fmt::Result {
    match (problem.action, problem.replacement()) {
        (_, Some("")) | (Action::Skipped, _) => f.write_str("; left out"),
        (_, Some("\u{FFFD}")) => f.write_str("; wrote U+FFFD"),
        (_, Some(text)) => write!(f, "; wrote \"{}\"", Escaped(text)),
        (Action::Rejected, None) => f.write_str("; record left out"),
        (Action::Stopped, None) => f.write_str("; stopped"),
        _ => Ok(()),
    }
}

/// The numeric character reference for `ch`, such as `&#x2019;`.
pub(crate) fn reference(ch: char) -> String {
    alloc::format!("&#x{:04X};", u32::from(ch))
}
