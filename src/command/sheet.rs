//! Rows and columns, as an aligned list, CSV, JSON or Markdown.

use std::{
    io::{self, Write},
    iter,
};

use unicode_width::UnicodeWidthStr;

use crate::{Escaped, command::notation::padded, review::FORMULA_STARTS};

/// The characters that are markup in a cell of a Markdown table.
const MARKDOWN_SIGNS: &str = "\\|`*_<>[]&~#";

/// A table in which every row has one cell for each word of the header.
pub struct Sheet {
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    /// The header, and then the rows.
    fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().map(String::as_str).collect());
        iter::once(self.header.clone()).chain(rows)
    }

    fn column_widths(&self) -> Vec<usize> {
        let mut widths = vec![0; self.header.len()];
        for line in self.lines() {
            for (width, cell) in widths.iter_mut().zip(line) {
                *width = cell.width().max(*width);
            }
        }
        widths
    }

    pub fn write_list(&self, out: &mut impl Write) -> io::Result<()> {
        let widths = self.column_widths();
        for line in self.lines() {
            let cells: Vec<String> = iter::zip(line, &widths)
                .map(|(cell, &width)| padded(cell, width))
                .collect();
            writeln!(out, "{}", cells.join("  ").trim_end_matches(' '))?;
        }
        Ok(())
    }

    pub fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        // Into memory first, since the CSV writer's errors would hide a closed pipe.
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in self.lines() {
            writer.write_record(line.into_iter().map(csv_cell))?;
        }
        let csv = writer.into_inner().map_err(|error| error.into_error())?;
        out.write_all(&csv)
    }

    /// Writes an array of objects, one to a line.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "[")?;
        for (index, row) in self.rows.iter().enumerate() {
            let separator = if index == 0 { "" } else { "," };
            let fields: Vec<String> = iter::zip(&self.header, row)
                .map(|(name, cell)| format!("{}:{}", Escaped(name).json(), Escaped(cell).json()))
                .collect();
            writeln!(out, "{separator}{{{}}}", fields.join(","))?;
        }
        writeln!(out, "]")
    }

    pub fn write_markdown(&self, out: &mut impl Write) -> io::Result<()> {
        for (index, line) in self.lines().enumerate() {
            let cells: Vec<String> = line.into_iter().map(markdown_cell).collect();
            writeln!(out, "| {} |", cells.join(" | "))?;
            if index == 0 {
                writeln!(out, "|{}", "---|".repeat(cells.len()))?;
            }
        }
        Ok(())
    }
}

/// An apostrophe makes a spreadsheet take the cell as text.
fn csv_cell(text: &str) -> String {
    if text.starts_with(FORMULA_STARTS) {
        format!("'{text}")
    } else {
        text.into()
    }
}

fn markdown_cell(text: &str) -> String {
    let mut cell = String::new();
    for ch in text.chars() {
        if MARKDOWN_SIGNS.contains(ch) {
            cell.push('\\');
        }
        cell.push(ch);
    }
    cell
}
