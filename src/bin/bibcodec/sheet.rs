//! Rows and columns, as an aligned list, CSV, JSON or Markdown.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthStr;

use crate::{json, notation::padded};

pub struct Sheet {
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        [self.header.clone()].into_iter().chain(
            self.rows
                .iter()
                .map(|row| row.iter().map(String::as_str).collect()),
        )
    }

    pub fn list(&self, out: &mut impl Write) -> io::Result<()> {
        let widths = self
            .lines()
            .fold(vec![0; self.header.len()], |widths, line| {
                line.iter()
                    .zip(widths)
                    .map(|(cell, width)| cell.width().max(width))
                    .collect()
            });
        self.lines().try_for_each(|line| {
            let cells: Vec<String> = line
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| padded(cell, width))
                .collect();
            writeln!(out, "{}", cells.join("  ").trim_end_matches(' '))
        })
    }

    pub fn csv(&self, out: &mut impl Write) -> io::Result<()> {
        // An apostrophe makes a spreadsheet take the cell as text. Some also heed the wide forms.
        let as_text = |cell: &&str| {
            format!(
                "{}{cell}",
                if cell.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠']) {
                    "'"
                } else {
                    ""
                }
            )
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.lines()
            .try_for_each(|line| writer.write_record(line.iter().map(as_text)))?;
        out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
    }

    /// An array of objects, one to a line.
    pub fn json(&self, out: &mut impl Write) -> io::Result<()> {
        for (index, row) in self.rows.iter().enumerate() {
            out.write_all(if index == 0 { b"[" } else { b"," })?;
            json::write_line(out, &Object(&self.header, row))?;
        }
        writeln!(out, "{}]", if self.rows.is_empty() { "[" } else { "" })
    }

    pub fn markdown(&self, out: &mut impl Write) -> io::Result<()> {
        let as_text = |cell: &&str| {
            cell.chars()
                .flat_map(|ch| {
                    "\\|`*_<>[]&~#"
                        .contains(ch)
                        .then_some('\\')
                        .into_iter()
                        .chain([ch])
                })
                .collect::<String>()
        };
        for (index, line) in self.lines().enumerate() {
            writeln!(
                out,
                "| {} |",
                line.iter()
                    .map(as_text)
                    .collect::<Vec<String>>()
                    .join(" | ")
            )?;
            if index == 0 {
                writeln!(out, "|{}", "---|".repeat(line.len()))?;
            }
        }
        Ok(())
    }
}

struct Object<'a>(&'a [&'static str], &'a [String]);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().zip(self.1))
    }
}
