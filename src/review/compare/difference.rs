//! One thing in which two files differ, and how it reads on a terminal and in a work list.

use alloc::{
    format,
    string::{String, ToString},
};
use core::{fmt, ops::Range};

use unicode_normalization::char::is_combining_mark;

use super::texts::Cause;
use crate::{
    Escaped, Problem, ProblemKind,
    records::{
        Format,
        ledger::{Key, Record, Row, Scope},
    },
};

/// How many characters of a record's identifier and title each of its differences repeats.
const MAX_NAME_LEN: usize = 500;

/// How many characters a terminal shows on each side of the part of a text that has changed.
const CONTEXT_LEN: usize = 40;

choices! {
    /// One of the two files of a [`Comparison`](super::Comparison).
    Side {
        /// The source.
        Old = "old",
        /// What a conversion has made of it.
        New = "new",
    }

    /// What a [`Difference`] is about.
    DifferenceKind {
        /// A record that only the old file has.
        MissingRecord = "missing-record",
        /// A record that only the new file has.
        AddedRecord = "added-record",
        /// A field that only the old record has.
        MissingField = "missing-field",
        /// A field that only the new record has.
        AddedField = "added-field",
        /// A subfield that only the old field has.
        MissingSubfield = "missing-subfield",
        /// A subfield that only the new field has.
        AddedSubfield = "added-subfield",
        /// The text of a subfield, a control field or a line.
        Text = "text",
        /// The indicators of a field, or the level of a line of GEDCOM.
        Indicators = "indicators",
        /// A code in the leader.
        Leader = "leader",
        /// The order of a record's fields, or of a field's subfields.
        Order = "order",
        /// A loss or a doubt in reading the old file, so that nothing is proved of this place.
        UnreadInOld = "unread-in-old",
        /// The same in the new file.
        UnreadInNew = "unread-in-new",
        /// Text of the new file that is not in the charset around it, or not in the UTF-8 that is declared.
        NotConverted = "not-converted",
    }
}

impl Side {
    pub(super) fn index(self) -> usize {
        self as usize
    }

    pub(super) fn other(self) -> Self {
        match self {
            Self::Old => Self::New,
            Self::New => Self::Old,
        }
    }
}

impl DifferenceKind {
    pub(super) fn words_with(self, cause: Option<Cause>, is_line: bool) -> String {
        match (cause, self) {
            (Some(cause), _) => cause.to_string(),
            (None, Self::MissingRecord) if is_line => "missing line".into(),
            (None, Self::AddedRecord) if is_line => "added line".into(),
            (None, Self::MissingField) if is_line => "missing text".into(),
            (None, Self::AddedField) if is_line => "added text".into(),
            (None, _) => self.words().into(),
        }
    }

    /// A few words for a person, such as `missing record`.
    pub fn words(self) -> &'static str {
        match self {
            Self::MissingRecord => "missing record",
            Self::AddedRecord => "added record",
            Self::MissingField => "missing field",
            Self::AddedField => "added field",
            Self::MissingSubfield => "missing subfield",
            Self::AddedSubfield => "added subfield",
            Self::Text => "text changed",
            Self::Indicators => "indicators changed",
            Self::Leader => "leader changed",
            Self::Order => "order changed",
            Self::UnreadInOld => "loss in reading the old file",
            Self::UnreadInNew => "loss in reading the new file",
            Self::NotConverted => "not converted",
        }
    }
}

pub(super) fn is_line(record: &Record) -> bool {
    matches!(record.dialect(), Format::Text | Format::Xml)
}

/// What the parts of a file are called.
pub(super) fn noun(is_line: bool) -> &'static str {
    if is_line { "line" } else { "record" }
}

/// One thing in which two files differ, or which keeps a place from being compared.
///
/// Its texts may hold control characters. It displays as up to three lines that are safe on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub(super) kind: DifferenceKind,
    pub(super) cause: Option<Cause>,
    pub(super) problem: Option<Problem>,
    /// The record's number in each file.
    pub(super) numbers: [Option<u64>; 2],
    /// Whether those are numbers of lines.
    pub(crate) is_line: bool,
    pub(super) identifier: String,
    pub(super) title: String,
    pub(super) tag: String,
    pub(super) code: String,
    pub(super) texts: [Option<String>; 2],
    /// That of the new subfield, if there is one that a correction could replace.
    pub(super) text_key: Option<Key>,
}

impl Difference {
    /// One in the old record, the new one, both or none, with no place in them yet.
    pub(super) fn new(kind: DifferenceKind, records: [Option<&Record>; 2]) -> Self {
        let name = |part: fn(&Record) -> Option<&str>| {
            let whole = records.into_iter().flatten().find_map(part);
            whole
                .unwrap_or_default()
                .chars()
                .take(MAX_NAME_LEN)
                .collect()
        };
        Self {
            kind,
            cause: None,
            problem: None,
            numbers: records.map(|record| record.map(Record::number)),
            is_line: records.into_iter().flatten().any(is_line),
            identifier: name(Record::identifier),
            title: name(Record::title),
            tag: String::new(),
            code: String::new(),
            texts: [None, None],
            text_key: None,
        }
    }

    /// Another in the same record, with no place in that yet.
    pub(super) fn in_same_record(&self, kind: DifferenceKind) -> Self {
        Self {
            numbers: self.numbers,
            is_line: self.is_line,
            identifier: self.identifier.clone(),
            title: self.title.clone(),
            ..Self::new(kind, [None, None])
        }
    }

    /// What it is about.
    pub fn kind(&self) -> DifferenceKind {
        self.kind
    }

    /// What has happened to a [text](DifferenceKind::Text), where that shows.
    pub fn cause(&self) -> Option<Cause> {
        self.cause
    }

    /// The words for its cause, or else for its kind, as its [`Total`](super::Total) has them.
    pub fn words(&self) -> String {
        self.kind.words_with(self.cause, self.is_line)
    }

    /// The loss or the doubt in reading a file. Among very many problems, one difference without it
    /// stands for the losses that are not listed.
    pub fn problem(&self) -> Option<&Problem> {
        self.problem.as_ref()
    }

    /// The number of the record in one file, from 1. In text and XML without records, that of the line.
    pub fn record(&self, side: Side) -> Option<u64> {
        self.numbers[side.index()]
    }

    /// The record's identifier.
    pub fn identifier(&self) -> Option<&str> {
        filled(&self.identifier)
    }

    /// The record's title, from the old file if that has one.
    pub fn title(&self) -> Option<&str> {
        filled(&self.title)
    }

    /// The field's tag, or `LDR` for the leader.
    pub fn tag(&self) -> Option<&str> {
        filled(&self.tag)
    }

    /// The subfield's code.
    pub fn code(&self) -> Option<&str> {
        filled(&self.code)
    }

    /// What one file has there. A whole field is spelled as in `10 $a Title $c Author`, and an order as
    /// tags or codes with blanks between them.
    pub fn text(&self, side: Side) -> Option<&str> {
        self.texts[side.index()].as_deref()
    }

    /// The bytes of that text from its first to its last letter that the other text does not have.
    pub fn changed(&self, side: Side) -> Range<usize> {
        let [old, new] = [Side::Old, Side::New].map(|side| self.text(side).unwrap_or_default());
        let starts_letter = |text: &str, at: usize| {
            text.get(at..)
                .is_some_and(|rest| !rest.starts_with(is_combining_mark))
        };
        let same_start = old
            .bytes()
            .zip(new.bytes())
            .take_while(|(a, b)| a == b)
            .count();
        let start = (0..=same_start).rfind(|&at| starts_letter(old, at) && starts_letter(new, at));
        let start = start.unwrap_or(0);
        let backwards = old[start..].bytes().rev().zip(new[start..].bytes().rev());
        let same_end = backwards.take_while(|(a, b)| a == b).count();
        let end_len = (0..=same_end).rfind(|len| starts_letter(old, old.len() - len));
        start..[old, new][side.index()].len() - end_len.unwrap_or(0)
    }

    /// The difference for somebody who knows catalogues and not bytes, without its place.
    pub fn sentence(&self) -> String {
        use DifferenceKind::*;
        let only = |thing: &str, side: Side| format!("Only the {side} file has this {thing}.");
        match (self.kind, &self.problem, self.cause) {
            (_, Some(problem), _) => {
                format!(
                    "In the {} file: {}",
                    self.side(),
                    problem.sentence_of_reading()
                )
            }
            (_, _, Some(cause)) => format!("The text differs: {cause}."),
            (MissingRecord, ..) => only(noun(self.is_line), Side::Old),
            (AddedRecord, ..) => only(noun(self.is_line), Side::New),
            (MissingField, ..) if self.is_line => only("text", Side::Old),
            (AddedField, ..) if self.is_line => only("text", Side::New),
            (MissingField, ..) => only("field", Side::Old),
            (AddedField, ..) => only("field", Side::New),
            (MissingSubfield, ..) => only("subfield", Side::Old),
            (AddedSubfield, ..) => only("subfield", Side::New),
            (Indicators, ..) => "The indicators differ.".into(),
            (Leader, ..) => "The leader differs.".into(),
            (Order, ..) => "The order differs.".into(),
            (Text | NotConverted, ..) => "The text differs.".into(),
            (UnreadInOld | UnreadInNew, ..) => format!(
                "In the {} file: There are losses that are not listed here. A conversion of it reports all.",
                self.side()
            ),
        }
    }

    /// The file in which [its row](Self::to_row) numbers the record: the new one, if that has it.
    pub fn side(&self) -> Side {
        match self.kind {
            DifferenceKind::MissingRecord | DifferenceKind::UnreadInOld => Side::Old,
            _ => Side::New,
        }
    }

    /// Its row for a work list, with the old text as `before` and the new as `after`.
    ///
    /// If the new file has the subfield, the key is the one that a conversion of that file knows it by, so
    /// a correction in the row mends it. Other rows are only to be read.
    pub fn to_row(&self) -> Row {
        let [before, after] = self.texts.clone().map(Option::unwrap_or_default);
        let problem = self.sentence();
        let parts = [&problem, &self.tag, &self.code, &before, &after].map(|part| part.as_bytes());
        let other_key = || Key::new(Scope::Other, self.identifier.as_bytes(), &parts);
        Row {
            key: self.text_key.unwrap_or_else(other_key),
            record: self.record(self.side()),
            identifier: self.identifier.clone(),
            title: self.title.clone(),
            field: self.field(),
            kind: self.problem().map_or(ProblemKind::Differs, Problem::kind),
            is_loss: true,
            problem,
            before,
            after,
            readings: Default::default(),
        }
    }

    /// Such as `245 $a`.
    pub(crate) fn field(&self) -> String {
        match self.code() {
            Some(code) => format!("{} ${code}", self.tag),
            None => self.tag.clone(),
        }
    }

    fn write_place(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(number) = self.numbers.into_iter().flatten().next() else {
            return Ok(());
        };
        write!(f, "{} {number}", noun(self.is_line))?;
        if let Some(new) = self.record(Side::New).filter(|&new| new != number) {
            write!(f, ", now {new}")?;
        }
        if let Some(identifier) = self.identifier() {
            write!(f, " ({})", Escaped(identifier))?;
        }
        if self.tag().is_some() {
            write!(f, ", {}", Escaped(&self.field()))?;
        }
        f.write_str(": ")
    }

    fn write_text(&self, f: &mut fmt::Formatter<'_>, side: Side) -> fmt::Result {
        let Some(text) = self.text(side) else {
            return Ok(());
        };
        let changed = self.changed(side);
        let before = text[..changed.start].char_indices().nth_back(CONTEXT_LEN);
        let after = text[changed.end..].char_indices().nth(CONTEXT_LEN);
        let start = before.map_or(0, |(at, ch)| at + ch.len_utf8());
        let end = after.map_or(text.len(), |(at, _)| changed.end + at);
        let [opening, closing] = [before, after].map(|cut| cut.map_or("", |_| "…"));
        write!(
            f,
            "\n  {side}: {opening}\"{}\"{closing}",
            Escaped(&text[start..end])
        )
    }
}

fn filled(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_place(f)?;
        f.write_str(&self.words())?;
        if let Some(problem) = &self.problem {
            write!(f, ": {}", Escaped(&problem.to_string()))?;
        }
        let is_whole = matches!(
            self.kind,
            DifferenceKind::MissingRecord | DifferenceKind::AddedRecord
        );
        if let Some(title) = self.title().filter(|_| is_whole) {
            write!(f, ": \"{}\"", Escaped(title))?;
        }
        self.write_text(f, Side::Old)?;
        self.write_text(f, Side::New)
    }
}
