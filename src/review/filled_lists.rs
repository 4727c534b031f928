//! Reads filled-in work lists into [`Decisions`].
//!
//! Keys and decisions are ASCII, so a file's charset matters only for its corrections. Those wait until
//! the file is read to its end. If it has no signature and a cell is not UTF-8, it is in a code page,
//! which is told from the corrections and the titles. A note says which. If that is in doubt, or the
//! spreadsheet seems to have put `?` for letters that the code page lacks, the file is refused.

use alloc::{
    boxed::Box,
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt;
use std::io::Read;

use super::{
    cell,
    list_error::{Cause, ListError, SAVE_AS_UTF_8},
    saved_sheet::{Cells, Columns, SavedSheet, bare},
};
use crate::{
    Charset, Escaped, Options, Problem, ProblemKind, UTF_8,
    detect::detect,
    engine::hooks::WINDOWS_1252,
    records::{
        Event,
        input::is_line_end,
        ledger::{Decisions, InvalidDecision, Key},
    },
};

/// How many bytes of titles, and of corrections, a code page is told from.
const SAMPLE: usize = 64 << 10;

/// The decisions of one or more work lists, as a spreadsheet has saved them.
///
/// Only the columns `key`, `decision` and `correction` count, in any order and with any separator.
///
/// ```
/// use bibcodec::review::{Decision, FilledLists};
///
/// let saved = "decision;key;who\nKeep;sm3k7q2xw4hb6tze5;Ann\n";
/// let lists = FilledLists::new().read("list.csv", saved.as_bytes())?;
/// let key = "sm3k7q2xw4hb6tze5".parse().unwrap();
/// assert_eq!(lists.decisions().decision(key), Some(Decision::Keep));
/// # Ok::<(), bibcodec::review::ListError>(())
/// ```
#[derive(Clone, Default)]
pub struct FilledLists {
    decisions: Decisions,
    lists: Vec<List>,
    /// How many origins the lists have.
    count: usize,
    correction_bytes: usize,
}

#[derive(Clone)]
struct List {
    name: String,
    /// The first row in which each decision and each correction was given.
    origins: Vec<Origin>,
    /// What is said about its code page.
    remark: Option<String>,
}

#[derive(Clone, Copy)]
struct Origin {
    key: Key,
    row: u32,
    column: Column,
}

/// The two columns that a person fills in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Decision,
    Correction,
}

/// A correction whose charset is not yet known.
struct Waiting {
    origin: Origin,
    cell: Box<[u8]>,
}

/// What the cells of a file show of its charset.
#[derive(Default)]
struct Letters {
    has_utf_8: bool,
    has_other: bool,
    /// Titles that are not UTF-8.
    titles: Vec<u8>,
}

/// What is wrong with a list, and in which row.
struct Fault {
    cause: Cause,
    row: Option<u32>,
}

fn in_row(row: u32) -> impl Fn(Cause) -> Fault {
    move |cause| Fault {
        cause,
        row: Some(row),
    }
}

impl FilledLists {
    /// How many decisions and corrections all lists may have together. Rows that are not filled in, or
    /// that repeat another, do not count.
    pub const MAX_DECISIONS: usize = 2_000_000;

    /// How many bytes their corrections may have together.
    pub const MAX_CORRECTION_BYTES: usize = 256 << 20;

    /// None so far.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a list. `name` is what errors and notes call it.
    ///
    /// # Errors
    ///
    /// If it cannot be read or is no work list; at the first row with an unknown word, a contradiction or a
    /// correction whose letters are in doubt; and beyond the limits.
    pub fn read(mut self, name: &str, source: impl Read) -> Result<Self, ListError> {
        self.lists.push(List {
            name: name.into(),
            origins: Vec::new(),
            remark: None,
        });
        self.read_rows(source).map_err(|fault| ListError {
            file: name.into(),
            row: fault.row.map(u64::from),
            cause: Box::new(fault.cause),
        })?;
        Ok(self)
    }

    /// What an [`Observer`](crate::records::Observer) gives to a conversion.
    pub fn decisions(&self) -> &Decisions {
        &self.decisions
    }

    /// Whether `others` has each of its decisions and corrections, so that the lists can go.
    pub fn is_within(&self, others: &Decisions) -> bool {
        let own = &self.decisions;
        let mut origins = self.lists.iter().flat_map(|list| &list.origins);
        origins.all(|&Origin { key, column, .. }| match column {
            Column::Decision => others.decision(key) == own.decision(key),
            Column::Correction => others.correction(key) == own.correction(key),
        })
    }

    /// Whether overwriting the file that `source` reads would lose a person's work: it is a filled-in
    /// work list, and not all of that is among the decisions that are `kept` elsewhere.
    pub fn would_be_lost(source: impl Read, kept: &Decisions) -> bool {
        match Self::new().read("", source) {
            Ok(old) => !old.is_within(kept),
            // A list with a slip in one row has as much work in it.
            Err(error) => error.row().is_some(),
        }
    }

    /// A note for each list whose corrections were read in a code page.
    pub fn charset_notes(&self) -> impl Iterator<Item = ListNote> {
        self.lists.iter().filter_map(|list| {
            let remark = list.remark.clone()?;
            Some(ListNote::new(list, ProblemKind::ListCharset, remark))
        })
    }

    /// A note for each list with decisions that have matched nothing in any run so far.
    pub fn unmatched_notes(&self) -> impl Iterator<Item = ListNote> {
        self.lists.iter().filter_map(|list| {
            let is_unmatched = |origin: &&Origin| !self.decisions.has_matched(origin.key);
            let unmatched = list.origins.iter().filter(is_unmatched);
            let mut rows: Vec<u32> = unmatched.map(|origin| origin.row).collect();
            rows.sort_unstable();
            rows.dedup();
            let words = match rows[..] {
                [] => return None,
                [row] => format!("1 decision matches nothing in the input, in row {row}"),
                [row, ..] => format!(
                    "{} decisions match nothing in the input, the first in row {row}",
                    rows.len()
                ),
            };
            Some(ListNote::new(list, ProblemKind::UnmatchedDecisions, words))
        })
    }

    fn read_rows(&mut self, source: impl Read) -> Result<(), Fault> {
        let (mut sheet, mut columns) =
            SavedSheet::open(source).map_err(|cause| Fault { cause, row: None })?;
        let mut letters = Letters::default();
        let mut corrections = Vec::new();
        let mut is_below_header = false;
        let mut row = Cells::new();
        while sheet
            .next(&mut row)
            .map_err(|cause| in_row(row.number)(cause))?
        {
            let in_row = in_row(row.number);
            letters.learn(&row, columns);
            check_quotes(&row, sheet.separator).map_err(&in_row)?;
            if let Some(key) = key_in(row.get(Some(columns.key))) {
                check_width(&row, columns).map_err(&in_row)?;
                self.take_row(key, &row, columns, &mut corrections)
                    .map_err(&in_row)?;
            } else if let Some(header) = Columns::of(&row).map_err(&in_row)? {
                // Lists that were joined into one file have a header each.
                columns = header;
                is_below_header = true;
            } else if is_below_header {
                check_row_without_key(&row, columns).map_err(&in_row)?;
            }
        }
        if sheet.has_signature {
            letters.has_utf_8 = true;
            letters.has_other = false;
        }
        self.take_corrections(corrections, &letters)
    }

    fn take_row(
        &mut self,
        key: Key,
        row: &Cells,
        columns: Columns,
        corrections: &mut Vec<Waiting>,
    ) -> Result<(), Cause> {
        let origin = |column| Origin {
            key,
            row: row.number,
            column,
        };
        let word = bare(row.get(columns.decision));
        if !word.is_empty() {
            let decision = String::from_utf8_lossy(word).parse();
            let decision = decision.map_err(Cause::Decision)?;
            let is_new = self.decisions.decision(key).is_none();
            let result = self.decisions.decide(key, decision);
            self.enter(origin(Column::Decision), is_new, result)?;
        }
        let cell = correction_in(row, columns);
        if !cell.is_empty() {
            self.correction_bytes += cell.len();
            self.check_limits(corrections.len() + 1)?;
            corrections.push(Waiting {
                origin: origin(Column::Correction),
                cell: cell.into(),
            });
        }
        Ok(())
    }

    fn take_corrections(&mut self, all: Vec<Waiting>, letters: &Letters) -> Result<(), Fault> {
        let charset = letters.charset(&all)?;
        let is_unicode = letters.has_utf_8 && !letters.has_other;
        let mut example = None;
        for Waiting { origin, cell } in all {
            let in_row = in_row(origin.row);
            let cell = decode(&cell, charset).map_err(&in_row)?;
            if !is_unicode && seems_to_have_lost_letters(&cell) {
                let reason =
                    "the correction has ? where a letter seems to be lost, so type it again";
                return Err(in_row(Cause::Letters(reason.into())));
            }
            let text = cell::to_text(&cell).map_err(|error| in_row(Cause::Correction(error)))?;
            let is_new = self.decisions.correction(origin.key).is_none();
            let result = self.decisions.correct(origin.key, &text);
            self.enter(origin, is_new, result).map_err(&in_row)?;
            if example
                .as_ref()
                .is_none_or(|(_, text): &(u32, String)| text.is_ascii())
            {
                example = Some((origin.row, text));
            }
        }
        if let Some((row, text)) = example.filter(|_| letters.has_other)
            && let Some(list) = self.lists.last_mut()
        {
            list.remark = Some(format!(
                "is not UTF-8, so its corrections are read as {charset}, as in row {row}: \"{}\"; if \
                 letters are wrong or have lost accents, {SAVE_AS_UTF_8}",
                Escaped(&shortened(&text))
            ));
        }
        Ok(())
    }

    /// Notes where a decision or a correction came from, or explains why it was refused.
    fn enter(
        &mut self,
        origin: Origin,
        is_new: bool,
        result: Result<(), InvalidDecision>,
    ) -> Result<(), Cause> {
        if let Err(error) = result {
            let earlier = self.lists.iter().find_map(|list| {
                let is_same =
                    |other: &&Origin| (other.key, other.column) == (origin.key, origin.column);
                let row = list.origins.iter().find(is_same)?.row;
                Some(Cause::Contradiction(list.name.clone(), row.into()))
            });
            let earlier = earlier.filter(|_| error == InvalidDecision::Contradiction);
            return Err(earlier.unwrap_or(Cause::Decision(error)));
        }
        if is_new && let Some(list) = self.lists.last_mut() {
            list.origins.push(origin);
            self.count += 1;
        }
        self.check_limits(0)
    }

    fn check_limits(&self, waiting_count: usize) -> Result<(), Cause> {
        let excess = if self.count + waiting_count > Self::MAX_DECISIONS {
            format!("{} decisions and corrections", Self::MAX_DECISIONS)
        } else if self.correction_bytes > Self::MAX_CORRECTION_BYTES {
            format!("{} MiB of corrections", Self::MAX_CORRECTION_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(Cause::Layout(format!("is beyond the limit of {excess}")))
    }
}

impl fmt::Debug for FilledLists {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("FilledLists");
        fields
            .field("decisions", &self.decisions)
            .finish_non_exhaustive()
    }
}

fn key_in(cell: &[u8]) -> Option<Key> {
    str::from_utf8(bare(cell)).ok()?.parse().ok()
}

/// Spaces at its ends belong to the text, unless the header or the key shows that all cells are padded. A
/// line end there is left over from pasting.
fn correction_in(row: &Cells, columns: Columns) -> &[u8] {
    let key = row.get(Some(columns.key));
    let mut cell = row.get(columns.correction);
    if columns.are_padded || key.trim_ascii() != key || cell.trim_ascii().is_empty() {
        return cell.trim_ascii();
    }
    while let [rest @ .., b'\r' | b'\n'] | [b'\r' | b'\n', rest @ ..] = cell {
        cell = rest;
    }
    cell
}

/// A cell may have several lines, but one whose later lines hold a key has swallowed other rows.
fn check_quotes(row: &Cells, separator: u8) -> Result<(), Cause> {
    let later_lines = row
        .iter()
        .filter(|cell| memchr::memchr2(b'\r', b'\n', cell).is_some())
        .flat_map(|cell| cell.split(|&byte| is_line_end(byte)).skip(1));
    let mut later_rows = later_lines.filter(|line| line.contains(&separator));
    let has_key = |line: &[u8]| {
        let mut cells = line.split(|&byte| byte == separator);
        cells.any(|cell| key_in(cell).is_some())
    };
    if later_rows.any(has_key) {
        return Err(Cause::OpenQuote);
    }
    Ok(())
}

fn check_width(row: &Cells, columns: Columns) -> Result<(), Cause> {
    if row
        .iter()
        .skip(columns.count)
        .all(|cell| bare(cell).is_empty())
    {
        return Ok(());
    }
    let words = "has more cells than the header; put quotes around a cell that holds the separator";
    Err(Cause::Layout(words.into()))
}

/// Such a row is a remark or a total, unless it is filled in or has its key in another column.
fn check_row_without_key(row: &Cells, columns: Columns) -> Result<(), Cause> {
    let is_empty = |column| bare(row.get(column)).is_empty();
    if is_empty(columns.decision) && is_empty(columns.correction) {
        return check_width(row, columns);
    }
    let cell = String::from_utf8_lossy(bare(row.get(Some(columns.key))));
    Err(Cause::Key(shortened(&cell)))
}

fn shortened(text: &str) -> String {
    const MAX_CHARACTERS: usize = 60;
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_string(),
    }
}

impl Letters {
    fn learn(&mut self, row: &Cells, columns: Columns) {
        for cell in row.iter().filter(|cell| !cell.is_ascii()) {
            let is_utf_8 = str::from_utf8(cell).is_ok();
            self.has_utf_8 |= is_utf_8;
            self.has_other |= !is_utf_8;
        }
        add_to_sample(&mut self.titles, row.get(columns.title));
    }

    /// The charset of the corrections.
    fn charset(&self, corrections: &[Waiting]) -> Result<&'static Charset, Fault> {
        if !self.has_other {
            return Ok(&UTF_8);
        }
        let refuse = |waiting: &Waiting, reason: &str| {
            Err(in_row(waiting.origin.row)(Cause::Letters(reason.into())))
        };
        let mut sample = Vec::new();
        let mut first = None;
        for waiting in corrections
            .iter()
            .filter(|waiting| !waiting.cell.is_ascii())
        {
            if str::from_utf8(&waiting.cell).is_ok() {
                return refuse(
                    waiting,
                    "the correction may be UTF-8, but other cells are not",
                );
            }
            add_to_sample(&mut sample, &waiting.cell);
            first.get_or_insert(waiting);
        }
        let Some(first) = first else {
            return Ok(WINDOWS_1252);
        };
        sample.extend(&self.titles);
        match detect(&sample, Some(WINDOWS_1252)).trusted_charset() {
            Some(charset) => Ok(charset),
            None => refuse(
                first,
                "the correction is not UTF-8, and its code page is in doubt",
            ),
        }
    }
}

fn add_to_sample(sample: &mut Vec<u8>, cell: &[u8]) {
    if sample.len() < SAMPLE && str::from_utf8(cell).is_err() {
        sample.extend(cell.iter().take(SAMPLE));
        sample.push(b'\n');
    }
}

fn decode(cell: &[u8], charset: &'static Charset) -> Result<String, Cause> {
    let text = if charset == &UTF_8 {
        str::from_utf8(cell).ok().map(String::from)
    } else {
        let decoded = charset.decode_with(cell, Options::new().strict());
        decoded.ok().map(|(text, _notes)| text.into_owned())
    };
    text.ok_or_else(|| {
        Cause::Letters(format!(
            "the correction is not {charset}, as other cells are"
        ))
    })
}

/// `Gda?sk` and `???`, but not `Why?`, `[19??]` or an address with a query.
fn seems_to_have_lost_letters(text: &str) -> bool {
    let is_damaged = |word: &str| {
        let mut after_marks = word.split('?').skip(1);
        let has_letter_after = after_marks.any(|after| after.starts_with(char::is_alphabetic));
        (has_letter_after || word.starts_with("??")) && !word.contains("://")
    };
    text.split_whitespace().any(is_damaged)
}

/// A note about a whole list, which is no loss. It displays as one line with the list's name.
#[derive(Clone, Debug)]
pub struct ListNote {
    file: String,
    problem: Problem,
}

impl ListNote {
    fn new(list: &List, kind: ProblemKind, words: String) -> Self {
        Self {
            file: list.name.clone(),
            problem: Problem::note(kind, 0).with_detail(words),
        }
    }

    /// Its kind and its words.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The line that `bibcodec convert --report` writes for it, like [an event's](Event::to_json).
    pub fn to_json(&self) -> String {
        Event::without_place(&self.problem).to_json(&self.file)
    }
}

impl fmt::Display for ListNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", Escaped(&self.file), self.problem.message())
    }
}
