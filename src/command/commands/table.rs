//! `bibcodec table`

use std::io::{self, BufWriter, Write};

use clap::ValueEnum;

use crate::{
    Basis, Charset, Code, Direction, PICA, ZDB,
    chart::{self, Row, counterpart},
    command::{
        args::{LabelParser, choice},
        failure::{Failure, Outcome, Status},
        notation::{GRAPHEME_JOINER, code_points, file_and_line, glyph, padded},
        sheet::Sheet,
    },
    rules::{Position, Rules},
};

/// Show a charset's chart, or the concordance of two
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec table mab2
  bibcodec table pica --as csv > pica.csv
  bibcodec table bis zdb               what becomes of each BIS code in the ZDB")]
pub struct Args {
    /// The charset; see `bibcodec list`
    #[arg(value_parser = LabelParser::<&'static Charset>::new(), hide_possible_values = true)]
    charset: &'static Charset,

    /// A second charset, for the concordance from the first to it
    #[arg(value_parser = LabelParser::<&'static Charset>::new(), hide_possible_values = true)]
    other: Option<&'static Charset>,

    /// The layout [default: grid for a chart, list for a concordance]
    #[arg(long = "as", value_name = "LAYOUT")]
    layout: Option<Layout>,

    /// Only the codes that are this sure
    #[arg(long, value_parser = choice::<Basis>(Basis::NAMES))]
    basis: Option<Basis>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    Grid,
    List,
    Csv,
    Json,
    Markdown,
}

pub fn run(args: &Args) -> Outcome {
    let rows = selected_rows(args)?;
    let has_grid = args.other.is_none() && rows.iter().any(|row| row.bytes().len() == 1);
    let layout = args.layout.unwrap_or(Layout::Grid);
    let sheet = |characters| sheet(args, &rows, characters);
    let mut out = BufWriter::new(io::stdout().lock());
    match layout {
        Layout::Grid if has_grid => write_grids(&mut out, args.charset, &rows)?,
        Layout::Grid | Layout::List => sheet(Characters::Glyphs).write_list(&mut out)?,
        Layout::Csv => sheet(Characters::Glyphs).write_csv(&mut out)?,
        Layout::Json => sheet(Characters::Literal).write_json(&mut out)?,
        Layout::Markdown => sheet(Characters::Glyphs).write_markdown(&mut out)?,
    }
    out.flush()?;
    Ok(Status::Clean)
}

/// The rows of the first charset that `--basis` lets through.
fn selected_rows(args: &Args) -> Result<Vec<Row>, Failure> {
    let Some(mut rows) = chart::rows(args.charset) else {
        let cause = "has no table to show; name it as the second charset of a concordance";
        return Err(Failure::about(args.charset, cause));
    };
    if let Some(basis) = args.basis {
        rows.retain(|row| row.basis() == basis);
    }
    Ok(rows)
}

fn sheet(args: &Args, rows: &[Row], characters: Characters) -> Sheet {
    let Some(other) = args.other else {
        let mut chart = chart_sheet(args.charset, rows, characters);
        // A chart in a document would be outdated by every line that a file gains.
        if !matches!(args.layout, Some(Layout::Markdown)) {
            add_origins(&mut chart, rows);
        }
        return chart;
    };
    // `--basis` asks about the first charset alone.
    let only_in_other = match args.basis {
        Some(_) => Vec::new(),
        None => chart::unmatched(other, args.charset),
    };
    concordance_sheet(rows, other, &only_in_other, characters)
}

const CHART_COLUMNS: [&str; 7] = [
    "code",
    "char",
    "unicode",
    "kind",
    "direction",
    "basis",
    "name",
];
const POSITION_COLUMNS: [&str; 5] = ["position", "zdb", "keyboard", "index", "zdb_index"];
const CONCORDANCE_COLUMNS: [&str; 7] = [
    "code",
    "char",
    "unicode",
    "name",
    "result",
    "other_code",
    "other_char",
];

/// How characters stand in the cells.
#[derive(Clone, Copy)]
enum Characters {
    /// As they are, for programs.
    Literal,
    /// As pictures for people: `◌́` for a mark, `␠` for a space.
    Glyphs,
}

impl Characters {
    /// The text of one code.
    fn show(self, text: &str) -> String {
        match self {
            Self::Literal => text.into(),
            Self::Glyphs => glyph(text),
        }
    }

    /// The text of several codes, where each character gets a picture of its own.
    fn show_each(self, text: &str) -> String {
        match self {
            Self::Literal => text.into(),
            Self::Glyphs => {
                let visible = text.chars().filter(|&ch| ch != GRAPHEME_JOINER);
                visible.map(|ch| glyph(&ch.to_string())).collect()
            }
        }
    }
}

/// One line for each of the `rows` of `charset`.
fn chart_sheet(charset: &Charset, rows: &[Row], characters: Characters) -> Sheet {
    let has_sets = rows.iter().any(|row| row.set().is_some());
    let has_positions = charset == &PICA || charset == &ZDB;

    let mut header = CHART_COLUMNS.to_vec();
    if has_sets {
        header.push("set");
    }
    if has_positions {
        header.extend(POSITION_COLUMNS);
    }
    header.push("note");

    let line = |row: &Row| {
        let mut cells = chart_cells(row, characters).to_vec();
        if has_sets {
            cells.push(row.set().unwrap_or_default().into());
        }
        if has_positions {
            let position = Position::of(row.bytes()[0]);
            cells.extend(position.map(position_cells).unwrap_or_default());
        }
        cells.push(row.note().into());
        cells
    };
    let rows = rows.iter().map(line).collect();
    Sheet { header, rows }
}

/// Adds to a chart where each of its `rows` stands in the source document and in the mapping files.
fn add_origins(chart: &mut Sheet, rows: &[Row]) {
    if rows
        .iter()
        .all(|row| row.mapping().and_then(file_and_line).is_none())
    {
        return;
    }
    chart.header.extend(["where", "file"]);
    for (cells, row) in chart.rows.iter_mut().zip(rows) {
        let code = row.mapping();
        cells.push(code.map_or("", Code::place_in_source).into());
        cells.push(code.and_then(file_and_line).unwrap_or_default());
    }
}

fn chart_cells(row: &Row, characters: Characters) -> [String; CHART_COLUMNS.len()] {
    let kind = if row.is_mark() { "mark" } else { "char" };
    [
        row.code(),
        characters.show(row.text()),
        code_points(row.text()),
        kind.into(),
        row.direction().to_string(),
        row.basis().to_string(),
        row.name().into(),
    ]
}

fn position_cells(position: Position) -> [String; POSITION_COLUMNS.len()] {
    let in_zdb = if position.is_allowed() {
        "allowed"
    } else {
        "forbidden"
    };
    [
        position.number().to_string(),
        in_zdb.into(),
        position.keyboard().into(),
        position.index_value(Rules::Pica).into(),
        position.index_value(Rules::Zdb).into(),
    ]
}

/// What becomes of each of the `rows` in `other`, and then the rows that only `other` has.
fn concordance_sheet(
    rows: &[Row],
    other: &'static Charset,
    only_in_other: &[Row],
    characters: Characters,
) -> Sheet {
    let converted = rows
        .iter()
        .filter(|row| row.is_read())
        .map(|row| counterpart_cells(row, other, characters));
    let unmatched = only_in_other
        .iter()
        .map(|row| unmatched_cells(row, characters));
    Sheet {
        header: CONCORDANCE_COLUMNS.to_vec(),
        rows: converted.chain(unmatched).collect(),
    }
}

fn counterpart_cells(row: &Row, other: &'static Charset, characters: Characters) -> Vec<String> {
    let counterpart = counterpart(row, other);
    let other_codes: Vec<String> = counterpart.rows().iter().map(code_with_set).collect();
    let other_text: String = counterpart.rows().iter().map(Row::text).collect();
    vec![
        code_with_set(row),
        characters.show(row.text()),
        code_points(row.text()),
        row.name().into(),
        counterpart.result().to_string(),
        other_codes.join(" "),
        characters.show_each(&other_text),
    ]
}

fn unmatched_cells(row: &Row, characters: Characters) -> Vec<String> {
    vec![
        String::new(),
        String::new(),
        code_points(row.text()),
        row.name().into(),
        format!("only in {}", row.charset()),
        code_with_set(row),
        characters.show(row.text()),
    ]
}

/// The code, followed by the name of its graphic set if it needs an escape sequence.
fn code_with_set(row: &Row) -> String {
    match row.set() {
        Some(set) => format!("{} ({set})", row.code()),
        None => row.code(),
    }
}

const CELL_WIDTH: usize = 4;

// The signs that may follow a character.
const INFERRED: &str = "*";
const READ_ONLY: &str = "'";

/// Writes one grid for the default bytes, and one for each set that an escape sequence reaches. A
/// grid has a line for each high hexadecimal digit, and a column for each low one.
fn write_grids(out: &mut impl Write, charset: &Charset, rows: &[Row]) -> io::Result<()> {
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
