//! The 16 x 16 chart.

use std::io::{self, Write};

use bibcodec::{Basis, Charset, Direction};

use super::rows::Row;
use crate::notation::{glyph, padded};

const CELL: usize = 4;

/// One chart for the default bytes, and one for each set that an escape reaches.
pub fn write(out: &mut impl Write, charset: &Charset, rows: &[Row]) -> io::Result<()> {
    let read: Vec<&Row> = rows.iter().filter(|row| row.is_read()).collect();
    for set in read.chunk_by(|one, other| one.set == other.set) {
        match set[0].set {
            Some(name) => writeln!(
                out,
                "\n{name}: ESC {}",
                String::from_utf8_lossy(&set[0].escape[1..])
            )?,
            None => writeln!(out, "{charset}: {}", charset.description())?,
        }
        if set[0].bytes.len() > 1 {
            writeln!(
                out,
                "{} codes of three bytes; --as list shows them",
                set.len()
            )?;
            continue;
        }
        line(out, "", (0..16).map(|low| format!("_{low:X}")))?;
        for high in if set[0].set.is_some() { 2..8 } else { 0..16 } {
            let cell = |low: u8| {
                set.iter()
                    .find(|row| row.bytes[0] == high << 4 | low)
                    .map_or(String::new(), |row| glyph(&row.text) + flag(row))
            };
            line(out, &format!("{high:X}_"), (0..16).map(cell))?;
        }
    }
    let legend = [("*", "* inferred"), ("'", "' read, but not written")]
        .into_iter()
        .filter(|(sign, _)| read.iter().any(|row| flag(row) == *sign));
    let legend: Vec<&str> = legend.map(|(_, words)| words).collect();
    if legend.is_empty() {
        Ok(())
    } else {
        writeln!(out, "\nAfter a character: {}", legend.join("; "))
    }
}

fn flag(row: &Row) -> &'static str {
    match (row.direction, row.basis) {
        (Direction::Decode, _) => "'",
        (_, Basis::Inferred) => "*",
        _ => "",
    }
}

fn line(out: &mut impl Write, head: &str, cells: impl Iterator<Item = String>) -> io::Result<()> {
    let line: String = [head.to_owned()]
        .into_iter()
        .chain(cells)
        .map(|cell| padded(&cell, CELL))
        .collect();
    writeln!(out, "{}", line.trim_end_matches(' '))
}
