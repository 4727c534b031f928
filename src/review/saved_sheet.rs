//! The rows of a work list as a spreadsheet has saved it, one at a time.
//!
//! The header is the first row with a heading `key` and a heading `decision` or `correction`, and the
//! separator is the one with which there is such a row. The file is then read from its start, since
//! sorting may have moved rows above the header. Cells stay bytes, as the file may be in a code page.

use alloc::{boxed::Box, format, string::String, vec, vec::Vec};
use std::io::Read;

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::list_error::Cause;
use crate::{
    Escaped, UTF_8,
    records::{
        Error,
        input::{Input, Signature, is_line_end, not_text::refuse_known_kinds},
    },
};

/// Those that are tried, in this order, after the one that a first line such as `sep=;` names.
const SEPARATORS: &[u8] = b",;\t|: ";

/// How many bytes are searched for the header.
const HEADER_SEARCH: usize = 4 << 20;

/// A row holds a subfield three times, and that may be as long as a record.
const MAX_ROW: usize = 64 << 20;

/// Spreadsheets have 16,384 columns.
const MAX_CELLS: usize = 1 << 16;

/// Where the columns are that count, from 0.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub key: usize,
    pub decision: Option<usize>,
    pub correction: Option<usize>,
    /// Its letters help to tell a code page.
    pub title: Option<usize>,
    pub count: usize,
    /// Whether the headings show that a blank follows each separator.
    pub are_padded: bool,
}

impl Columns {
    /// `None` if the row is no header.
    pub fn of(row: &Cells) -> Result<Option<Self>, Cause> {
        if !row
            .iter()
            .any(|cell| bare(cell).eq_ignore_ascii_case(b"key"))
        {
            return Ok(None);
        }
        let lowercase = |cell| String::from_utf8_lossy(bare(cell)).to_lowercase();
        let headings: Vec<String> = row.iter().map(lowercase).collect();
        let position = |name: &str| headings.iter().position(|heading| heading == name);
        let decision = position("decision");
        let correction = position("correction");
        let Some(key) = position("key").filter(|_| decision.or(correction).is_some()) else {
            return Ok(None);
        };
        for name in ["key", "decision", "correction"] {
            check_heading(&headings, name)?;
        }
        Ok(Some(Self {
            key,
            decision,
            correction,
            title: position("title"),
            count: headings.len(),
            are_padded: row.iter().skip(1).all(|cell| cell.starts_with(b" ")),
        }))
    }
}

/// A column of another name is ignored, so a slip in a heading would lose all its cells.
fn check_heading(headings: &[String], name: &str) -> Result<(), Cause> {
    let is_slip = |heading: &&String| {
        let is_near_in_length = heading.len().abs_diff(name.len()) <= 4;
        heading.starts_with(name) || (is_near_in_length && strsim::osa_distance(heading, name) <= 2)
    };
    let count = headings.iter().filter(|heading| *heading == name).count();
    match (count, headings.iter().find(is_slip)) {
        (0, Some(heading)) => Err(Cause::Layout(format!(
            "has no column \"{name}\"; is \"{}\" meant to be it?",
            Escaped(heading)
        ))),
        (0 | 1, _) => Ok(()),
        _ => Err(Cause::Layout(format!("has the column \"{name}\" twice"))),
    }
}

/// A word without what may stand around it unseen: spaces, also no-break ones, and a byte-order mark.
/// Quotes remain on a cell that has a space before them.
pub(super) fn bare(mut cell: &[u8]) -> &[u8] {
    const AROUND: [&[u8]; 4] = [b"\xEF\xBB\xBF", b"\xC2\xA0", b"\xA0", b"\""];
    loop {
        let trimmed = AROUND.iter().fold(cell.trim_ascii(), |rest, sign| {
            let rest = rest.strip_prefix(*sign).unwrap_or(rest);
            rest.strip_suffix(*sign).unwrap_or(rest)
        });
        if trimmed.len() == cell.len() {
            return cell;
        }
        cell = trimmed;
    }
}

/// The cells of one row.
pub(super) struct Cells {
    /// As a spreadsheet numbers it, from 1: an empty line counts, and a line within a cell does not.
    pub number: u32,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    count: usize,
}

impl Cells {
    pub fn new() -> Self {
        Self {
            number: 0,
            bytes: vec![0; 1024],
            ends: vec![0; 16],
            count: 0,
        }
    }

    /// A cell that the row lacks is empty.
    pub fn get(&self, index: Option<usize>) -> &[u8] {
        let Some(index) = index.filter(|&index| index < self.count) else {
            return &[];
        };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.count).map(|index| self.get(Some(index)))
    }
}

pub(super) struct SavedSheet<'a> {
    input: Input<'a>,
    parser: csv_core::Reader,
    pub separator: u8,
    /// Whether the file says that it is Unicode. It then comes as UTF-8.
    pub has_signature: bool,
    /// Whether the last byte was CR, so that an LF belongs to the same line end.
    follows_return: bool,
}

impl<'a> SavedSheet<'a> {
    pub fn open(source: impl Read + 'a) -> Result<(Self, Columns), Cause> {
        let mut input = Input::open(Box::new(source))?;
        let start = input.head(4096)?;
        if let Err(Error::NotText { kind, .. }) = refuse_known_kinds(start) {
            return Err(Cause::NotCsv(kind));
        }
        let signature = Signature::of(start);
        if let Some(Signature { charset, len }) = signature {
            input.consume(len);
            if charset != &UTF_8 {
                input.decode_utf16(charset);
            }
        }
        let (separator, columns) = find_header(input.head(HEADER_SEARCH)?)?;
        let mut sheet = Self::new(input, separator);
        sheet.has_signature = signature.is_some();
        Ok((sheet, columns))
    }

    fn new(input: Input<'a>, separator: u8) -> Self {
        Self {
            input,
            parser: ReaderBuilder::new().delimiter(separator).build(),
            separator,
            has_signature: false,
            follows_return: false,
        }
    }

    /// Reads the next row that is not an empty line, and says whether there was one.
    pub fn next(&mut self, row: &mut Cells) -> Result<bool, Cause> {
        row.number = row
            .number
            .saturating_add(1)
            .saturating_add(self.skip_empty_lines()?);
        if self.input.window().is_empty() {
            let is_damaged = self.input.take_gzip_damage() != Default::default();
            let damage = || Cause::Layout("the gzip stream is damaged or cut off".into());
            return if is_damaged { Err(damage()) } else { Ok(false) };
        }
        let mut len = 0;
        row.count = 0;
        loop {
            let window = self.input.fill(1)?;
            let has_ended = window.is_empty();
            // The last line may lack its end. Only an open quote would go on after one.
            let piece = if has_ended { b"\n" } else { window };
            let bytes = &mut row.bytes[len..];
            let ends = &mut row.ends[row.count..];
            let (result, used, written, cells) = self.parser.read_record(piece, bytes, ends);
            self.follows_return = piece[..used].ends_with(b"\r");
            self.input.consume(if has_ended { 0 } else { used });
            len += written;
            row.count += cells;
            match result {
                ReadRecordResult::Record | ReadRecordResult::End => return Ok(true),
                ReadRecordResult::InputEmpty if has_ended => return Err(Cause::OpenQuote),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => grow(&mut row.bytes, MAX_ROW)?,
                ReadRecordResult::OutputEndsFull => grow(&mut row.ends, MAX_CELLS)?,
            }
        }
    }

    /// The parser would skip them without a count.
    fn skip_empty_lines(&mut self) -> Result<u32, Cause> {
        let mut count = 0_u32;
        while let Some(&byte) = self.input.fill(1)?.first()
            && is_line_end(byte)
        {
            let ends_line = byte == b'\r' || !self.follows_return;
            count = count.saturating_add(ends_line.into());
            self.follows_return = byte == b'\r';
            self.input.consume(1);
        }
        Ok(count)
    }
}

fn grow<T: Clone + Default>(buffer: &mut Vec<T>, limit: usize) -> Result<(), Cause> {
    if buffer.len() >= limit {
        let mebibytes = MAX_ROW >> 20;
        return Err(Cause::Layout(format!(
            "has over {mebibytes} MiB or {MAX_CELLS} cells; is a quote left open?"
        )));
    }
    buffer.resize(2 * buffer.len(), T::default());
    Ok(())
}

fn find_header(head: &[u8]) -> Result<(u8, Columns), Cause> {
    let named = bare(head).strip_prefix(b"sep=").and_then(<[u8]>::first);
    for &separator in named.into_iter().chain(SEPARATORS) {
        let mut sheet = SavedSheet::new(Input::open(Box::new(head))?, separator);
        let mut row = Cells::new();
        // With a wrong separator, any row may seem to be damaged.
        while sheet.next(&mut row).unwrap_or(false) {
            if let Some(columns) = Columns::of(&row)? {
                return Ok((separator, columns));
            }
        }
    }
    if head.trim_ascii_start().starts_with(b"<") {
        return Err(Cause::NotCsv("XML or HTML"));
    }
    Err(Cause::NoHeader)
}
