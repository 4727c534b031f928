//! The rows of a CSV file, with any delimiter and its columns in any order.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use super::super::{
    fault::{Faults, Place},
    limits::{MAX_LINE_LEN, too_many_rows},
    model::Names,
};
use super::{
    folder,
    headings::{self, Columns},
    text,
};

/// The delimiters that are tried, in this order.
const DELIMITERS: &[u8] = b",;\t|";

/// Parses each row under the header, which is the first line that names the required columns. There
/// is `room` for that many rows. Only one is held as text at a time.
pub fn read<T>(
    source: &folder::File,
    columns: Columns<'_>,
    room: usize,
    faults: &Faults,
    mut parse: impl FnMut(&Row<'_>) -> Option<T>,
) -> Vec<T> {
    let file = File {
        name: source.path.as_str().into(),
        faults,
    };
    let refuse = |line: usize, cause: String| {
        faults.add_fatal(&file.place(line, 0), cause);
        Vec::new()
    };
    let text = match text::read(&source.bytes) {
        Ok(text) => text,
        Err(cause) => return refuse(1, cause),
    };
    if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE_LEN) {
        return refuse(index + 1, format!("a line may have {MAX_LINE_LEN} bytes"));
    }
    let sheet = match Sheet::open(&text, columns.required) {
        Ok(sheet) => sheet,
        Err(cause) => return refuse(1, cause),
    };
    sheet.check_above_header(&file, &mut parse);
    sheet.check_header(&file);
    sheet.check_spelling(&file, columns);
    let mut values = Vec::new();
    for (index, line) in sheet.below_header().enumerate() {
        if index == room {
            return refuse(line.number, too_many_rows());
        }
        let row = Row {
            file: &file,
            header: &sheet.header,
            line: &line,
        };
        if row.check_shape() {
            values.extend(parse(&row));
        }
    }
    values
}

/// The file that is being read, and where its faults go.
struct File<'a> {
    name: Rc<str>,
    faults: &'a Faults,
}

impl File<'_> {
    /// `line` counts from 1, and `cell_index` from 0.
    fn place(&self, line: usize, cell_index: usize) -> Place {
        Place {
            file: self.name.clone(),
            line,
            column: cell_index + 1,
        }
    }

    fn fault(&self, line: usize, cell_index: usize, cause: impl Into<String>) {
        self.faults.add(&self.place(line, cell_index), cause);
    }
}

/// The text of a file, and its header.
struct Sheet<'a> {
    text: &'a str,
    delimiter: u8,
    header: Line,
}

impl<'a> Sheet<'a> {
    /// The file's delimiter is the first with which a header is found.
    fn open(text: &'a str, required: &[&str]) -> Result<Self, String> {
        let is_header = |line: &Line| required.iter().all(|name| line.heading(name).is_some());
        for &delimiter in DELIMITERS {
            if let Some(header) = split(text, delimiter).find(is_header) {
                return Ok(Self {
                    text,
                    delimiter,
                    header,
                });
            }
        }
        let columns = required.join(", ");
        let hint = misspelt_heading(text, required).unwrap_or_default();
        Err(format!("no header with the columns {columns}{hint}"))
    }

    fn above_header(&self) -> impl Iterator<Item = Line> {
        split(self.text, self.delimiter).take_while(|line| line.number < self.header.number)
    }

    fn below_header(&self) -> impl Iterator<Item = Line> {
        split(self.text, self.delimiter).skip_while(|line| line.number <= self.header.number)
    }

    /// A title or `sep=;` may stand above the header. A row that was sorted there may not.
    fn check_above_header<T>(&self, file: &File<'_>, mut parse: impl FnMut(&Row<'_>) -> Option<T>) {
        for line in self.above_header().filter(|line| line.filled_cells() > 2) {
            let trial = File {
                name: file.name.clone(),
                faults: &Faults::default(),
            };
            parse(&Row {
                file: &trial,
                header: &self.header,
                line: &line,
            });
            let has_code = line
                .cells
                .iter()
                .any(|cell| cell.starts_with("0x") || cell.starts_with("U+"));
            let is_sound_row =
                !trial.faults.has_errors() && !line.cells[0].starts_with(char::is_uppercase);
            if has_code || is_sound_row {
                file.fault(line.number, 0, "this row stands above the header");
            }
        }
    }

    /// A column of another name is ignored, so a slip in a heading would lose all its cells.
    fn check_spelling(&self, file: &File<'_>, columns: Columns<'_>) {
        for (index, heading) in self.header.cells.iter().enumerate() {
            let is_known = columns.all().any(|column| headings::names(heading, column));
            let is_meant = |column: &&str| {
                self.header.heading(column).is_none() && headings::nearly_names(heading, column)
            };
            if !is_known && let Some(column) = columns.all().find(is_meant) {
                let cause = format!("column `{heading}` is ignored; did you mean `{column}`?");
                file.faults
                    .warn(&file.place(self.header.number, index), cause);
            }
        }
    }

    fn check_header(&self, file: &File<'_>) {
        let headings = &self.header.cells;
        for (index, name) in headings.iter().enumerate() {
            let earlier = &headings[..index];
            if !name.is_empty() && earlier.iter().any(|other| other.eq_ignore_ascii_case(name)) {
                let cause = format!("column `{name}` is given twice");
                file.fault(self.header.number, index, cause);
            }
        }
    }
}

/// One CSV record, with its cells trimmed.
struct Line {
    number: usize,
    cells: Vec<String>,
}

impl Line {
    fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The index of the cell that names this column.
    fn heading(&self, column: &str) -> Option<usize> {
        self.cells
            .iter()
            .position(|cell| headings::names(cell, column))
    }
}

/// A remark on a word in the first lines that was meant for one of the `required` columns.
fn misspelt_heading(text: &str, required: &[&str]) -> Option<String> {
    let lines = text.lines().take(5);
    let cells = lines
        .flat_map(|line| line.split([',', ';', '\t', '|']))
        .map(str::trim);
    let is_missing = |column: &&&str| !cells.clone().any(|cell| headings::names(cell, column));
    required.iter().filter(is_missing).find_map(|column| {
        let heading = cells
            .clone()
            .find(|cell| headings::nearly_names(cell, column))?;
        Some(format!("; is `{heading}` meant to be `{column}`?"))
    })
}

/// The lines that hold anything.
fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Line> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let records = reader.into_records().map_while(Result::ok);
    let lines = records.map(|record| Line {
        number: record.position().map_or(1, |at| line_number(text, at)),
        cells: record.iter().map(|cell| cell.trim().to_owned()).collect(),
    });
    lines.filter(|line| line.filled_cells() > 0)
}

/// The CSV reader places a record where it began to look for it, before any empty lines.
fn line_number(text: &str, position: &csv::Position) -> usize {
    let rest = &text.as_bytes()[position.byte() as usize..];
    let empty_lines = rest.iter().take_while(|&&byte| byte == b'\n').count();
    position.line() as usize + empty_lines
}

/// One row, with its cells found by the names in the header.
pub struct Row<'a> {
    file: &'a File<'a>,
    header: &'a Line,
    line: &'a Line,
}

impl Row<'_> {
    /// The cell's text; empty if the file has no such column.
    pub fn text(&self, column: &str) -> &str {
        let index = self.header.heading(column);
        let cell = index.and_then(|index| self.line.cells.get(index));
        cell.map_or("", String::as_str)
    }

    /// The names of the file's columns, in lower case.
    pub fn columns(&self) -> impl Iterator<Item = String> {
        self.header.cells.iter().map(|name| name.to_lowercase())
    }

    /// Where the cell stands; the row's first cell if the file has no such column.
    pub fn place(&self, column: &str) -> Place {
        let index = self.header.heading(column).unwrap_or(0);
        self.file.place(self.line.number, index)
    }

    /// Parses a cell, and records the fault if that fails.
    pub fn parse<T>(
        &self,
        column: &str,
        parser: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        parser(self.text(column))
            .map_err(|cause| self.fault(column, cause))
            .ok()
    }

    /// The cell as a list of names in lower case, such as `ascii ansel`.
    pub fn names(&self, column: &str) -> Names {
        let words = self.text(column).split_whitespace();
        Names {
            names: words.map(str::to_lowercase).collect(),
            place: self.place(column),
        }
    }

    /// The cell as free text on one line and in NFC, with nothing that a terminal would obey.
    pub fn prose(&self, column: &str) -> String {
        let words: Vec<&str> = self
            .text(column)
            .split(|ch: char| ch.is_whitespace() || ch.is_control())
            .filter(|word| !word.is_empty())
            .collect();
        words.join(" ").nfc().collect()
    }

    pub fn fault(&self, column: &str, cause: impl Into<String>) {
        self.file.faults.add(&self.place(column), cause);
    }

    pub fn warn(&self, column: &str, cause: impl Into<String>) {
        self.file.faults.warn(&self.place(column), cause);
    }

    /// Records that the row needs a cell in this column. If the file has no such column, that is
    /// one fault for all rows.
    pub fn require(&self, column: &str, cause: &str) {
        match self.header.heading(column) {
            Some(_) => self.fault(column, cause),
            None => self.file.fault(
                self.header.number,
                0,
                format!("there is no column `{column}`, but {cause}"),
            ),
        }
    }

    /// Whether the cells line up with the header. Records the fault if they do not.
    fn check_shape(&self) -> bool {
        let cells = &self.line.cells;
        let mut beyond_header = self.header.cells.len()..cells.len();
        if let Some(index) = beyond_header.find(|&index| !cells[index].is_empty()) {
            let cause =
                "more cells than the header has; put quotes around a cell that holds the delimiter";
            self.file.fault(self.line.number, index, cause);
            return false;
        }
        if let Some(index) = cells.iter().position(|cell| holds_further_rows(cell)) {
            let cause = "this cell runs into the next rows; is a quote left open?";
            self.file.fault(self.line.number, index, cause);
            return false;
        }
        true
    }
}

/// A cell may have several lines, but a later line with three delimiters is taken for a row.
fn holds_further_rows(cell: &str) -> bool {
    let mut later_lines = cell.lines().skip(1);
    later_lines.any(|line| line.matches([',', ';', '\t']).count() > 2)
}
