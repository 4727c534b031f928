//! The columns of a chart and of a concordance.

use crate::{
    Charset, Code, PICA, ZDB,
    chart::{Row, counterpart},
    rules::{Position, Rules},
};

use crate::command::{
    notation::{GRAPHEME_JOINER, code_points, file_and_line, glyph},
    sheet::Sheet,
};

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
pub enum Characters {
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
pub fn chart(charset: &Charset, rows: &[Row], characters: Characters) -> Sheet {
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
pub fn add_origins(chart: &mut Sheet, rows: &[Row]) {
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
pub fn concordance(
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
