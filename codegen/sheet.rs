//! A CSV file in any of the ways that a spreadsheet saves it.

use std::{fs, path::Path, rc::Rc};

use super::fault::{Faults, Place};

/// One row, with its cells found by the names in the header.
pub struct Row<'a> {
    header: &'a Line,
    line: &'a Line,
    file: &'a Rc<str>,
    faults: &'a Faults,
}

impl Row<'_> {
    fn column(&self, name: &str) -> Option<usize> {
        self.header
            .cells
            .iter()
            .position(|cell| is_heading(cell, name))
    }

    /// The cell's text; empty if the file has no such column.
    pub fn text(&self, name: &str) -> &str {
        self.column(name)
            .and_then(|column| self.line.cells.get(column))
            .map_or("", String::as_str)
    }

    pub fn place(&self, name: &str) -> Place {
        Place {
            file: self.file.clone(),
            line: self.line.number,
            column: self.column(name).unwrap_or(0) + 1,
        }
    }

    /// Parses a cell, and records the fault if that fails.
    pub fn parse<T>(
        &self,
        name: &str,
        parser: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        parser(self.text(name))
            .map_err(|cause| self.fault(name, cause))
            .ok()
    }

    pub fn fault(&self, name: &str, cause: impl Into<String>) {
        self.faults.add(&self.place(name), cause);
    }
}

struct Line {
    number: usize,
    cells: Vec<String>,
}

fn is_heading(cell: &str, name: &str) -> bool {
    cell.len() == name.len()
        && cell
            .bytes()
            .zip(name.bytes())
            .all(|(a, b)| a.to_ascii_lowercase() == b || (b == b'_' && b" -".contains(&a)))
}

/// Reads the rows under the first line that names the `required` columns.
pub fn read<T>(
    path: &Path,
    required: &[&str],
    faults: &Faults,
    mut parse: impl FnMut(&Row<'_>) -> Option<T>,
) -> Vec<T> {
    let file: Rc<str> = path.display().to_string().into();
    let fail = |line: usize, column: usize, cause: String| {
        faults.add(
            &Place {
                file: file.clone(),
                line,
                column,
            },
            cause,
        )
    };
    let text = match fs::read(path)
        .map_err(|error| error.to_string())
        .and_then(|bytes| decode(&bytes))
    {
        Ok(text) => text.replace("\r\n", "\n").replace('\r', "\n"),
        Err(cause) => {
            fail(1, 1, cause);
            return Vec::new();
        }
    };
    let is_header = |line: &Line| {
        required
            .iter()
            .all(|name| line.cells.iter().any(|cell| is_heading(cell, name)))
    };
    let found = b",;\t|".iter().find_map(|&delimiter| {
        let lines = split(&text, delimiter);
        lines
            .iter()
            .position(is_header)
            .map(|header| (lines, header))
    });
    let Some((lines, header)) = found else {
        fail(
            1,
            1,
            format!("no header with the columns {}", required.join(", ")),
        );
        return Vec::new();
    };
    // A title or `sep=;` may stand above the header. A row that was sorted there may not.
    for line in lines[..header]
        .iter()
        .filter(|line| line.cells.iter().filter(|cell| !cell.is_empty()).count() > 2)
    {
        fail(line.number, 1, "this row stands above the header".into());
    }
    let (header, lines) = (&lines[header], &lines[header + 1..]);
    for (column, name) in header.cells.iter().enumerate() {
        if !name.is_empty()
            && header.cells[..column]
                .iter()
                .any(|other| other.eq_ignore_ascii_case(name))
        {
            fail(
                header.number,
                column + 1,
                format!("column `{name}` is given twice"),
            );
        }
    }
    let mut rows = Vec::new();
    for line in lines {
        if let Some(extra) = line
            .cells
            .iter()
            .skip(header.cells.len())
            .position(|cell| !cell.is_empty())
        {
            let cause =
                "more cells than the header has; put quotes around a cell that holds the delimiter";
            fail(line.number, header.cells.len() + extra + 1, cause.into());
        } else if let Some(column) = line.cells.iter().position(|cell| swallows_rows(cell)) {
            fail(
                line.number,
                column + 1,
                "this cell runs into the next rows; is a quote left open?".into(),
            );
        } else {
            rows.extend(parse(&Row {
                header,
                line,
                file: &file,
                faults,
            }));
        }
    }
    rows
}

fn swallows_rows(cell: &str) -> bool {
    cell.lines()
        .skip(1)
        .any(|line| line.matches([',', ';', '\t']).count() > 2)
}

/// The lines that hold anything, with their cells trimmed.
fn split(text: &str, delimiter: u8) -> Vec<Line> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let records = reader.records().map_while(Result::ok).map(|record| {
        // The reader places a record where it began to look for it, before any empty lines.
        let (line, byte) = record
            .position()
            .map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let skipped = text.as_bytes()[byte..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        Line {
            number: line + skipped,
            cells: record.iter().map(|cell| cell.trim().to_owned()).collect(),
        }
    });
    records
        .filter(|line| line.cells.iter().any(|cell| !cell.is_empty()))
        .collect()
}

/// UTF-8, UTF-16 or, failing those, Windows-1252.
fn decode(bytes: &[u8]) -> Result<String, String> {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<u16>>());
        text.ok()
            .filter(|_| odd.is_empty())
            .ok_or("the file is damaged UTF-16")
    };
    let windows = |byte: u8| {
        byte.checked_sub(0x80)
            .and_then(|index| FROM_0X80.chars().nth(index.into()))
            .unwrap_or(byte.into())
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, ..] => utf16(u16::from_be_bytes)?,
        _ => match str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) => {
                bytes.iter().copied().map(windows).collect()
            }
            Err(error) => {
                let line = bytes[..error.valid_up_to()]
                    .split(|&byte| byte == b'\n')
                    .count();
                return Err(format!(
                    "the file is partly UTF-8, but line {line} is not; save it as UTF-8"
                ));
            }
        },
    };
    Ok(text
        .trim_start_matches('\u{FEFF}')
        .trim_end_matches('\x1A')
        .to_owned())
}
