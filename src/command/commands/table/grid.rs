//! The 16 x 16 chart: a line for each high hexadecimal digit, and a column for each low one.

use std::io::{self, Write};

use crate::{Basis, Charset, Direction, chart::Row};

use crate::command::notation::{glyph, padded};

const CELL_WIDTH: usize = 4;

// The signs that may follow a character.
const INFERRED: &str = "*";
const READ_ONLY: &str = "'";

/// Writes one grid for the default bytes, and one for each set that an escape sequence reaches.
pub fn write(out: &mut impl Write, charset: &Charset, rows: &[Row]) -> io::Result<()> {
    let rows: Vec<&Row> = rows.iter().filter(|row| row.is_read()).collect();
    for set in rows.chunk_by(|one, other| one.set() == other.set()) {
        let first = set[0];
        write_title(out, charset, first)?;
        if first.bytes().len() > 1 {
            let count = set.len();
            writeln!(out, "{count} codes of three bytes; --as list shows them")?;
        } else {
            write_grid(out, set)?;
        }
    }
    write_legend(out, &rows)
}

/// Names the set that `row` is in.
fn write_title(out: &mut impl Write, charset: &Charset, row: &Row) -> io::Result<()> {
    let Some(set) = row.set() else {
        return writeln!(out, "{charset}: {}", charset.description());
    };
    let after_escape = String::from_utf8_lossy(&row.escape()[1..]);
    writeln!(out, "\n{set}: ESC {after_escape}")
}

fn write_grid(out: &mut impl Write, set: &[&Row]) -> io::Result<()> {
    let cell = |byte: u8| match set.iter().find(|row| row.bytes()[0] == byte) {
        Some(row) => glyph(row.text()) + sign(row),
        None => String::new(),
    };
    // A designated set has only the codes from 0x20 to 0x7F.
    let high_digits = if set[0].set().is_some() { 2..8 } else { 0..16 };
    write_line(out, "", (0..16).map(|low| format!("_{low:X}")))?;
    for high in high_digits {
        let cells = (0..16).map(|low| cell(high << 4 | low));
        write_line(out, &format!("{high:X}_"), cells)?;
    }
    Ok(())
}

/// Explains those signs that occur.
fn write_legend(out: &mut impl Write, rows: &[&Row]) -> io::Result<()> {
    let mut legend = Vec::new();
    for (symbol, meaning) in [(INFERRED, "inferred"), (READ_ONLY, "read, but not written")] {
        if rows.iter().any(|row| sign(row) == symbol) {
            legend.push(format!("{symbol} {meaning}"));
        }
    }
    if legend.is_empty() {
        return Ok(());
    }
    writeln!(out, "\nAfter a character: {}", legend.join("; "))
}

fn sign(row: &Row) -> &'static str {
    if row.direction() == Direction::Decode {
        READ_ONLY
    } else if row.basis() == Basis::Inferred {
        INFERRED
    } else {
        ""
    }
}

fn write_line(
    out: &mut impl Write,
    label: &str,
    cells: impl Iterator<Item = String>,
) -> io::Result<()> {
    let mut line = padded(label, CELL_WIDTH);
    line.extend(cells.map(|cell| padded(&cell, CELL_WIDTH)));
    writeln!(out, "{}", line.trim_end_matches(' '))
}
