mod concordance;
mod grid;
mod rows;

use std::io::{self, BufWriter, Write};

use bibcodec::{
    Basis, Charset, PICA, ZDB,
    rules::{Position, Rules},
};
use clap::ValueEnum;

use crate::{
    args::choice,
    failure::{Failure, Outcome, Status},
    label::Label,
    sheet::Sheet,
};
use rows::Row;

/// Show a charset's chart, or the concordance of two
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec table mab2
  bibcodec table pica --as csv > pica.csv
  bibcodec table bis zdb               what becomes of each BIS code in the ZDB")]
pub struct Args {
    /// The charset; see `bibcodec list`
    #[arg(value_parser = Label::<&'static Charset>::new(), hide_possible_values = true)]
    charset: &'static Charset,

    /// A second charset, for the concordance from the first to it
    #[arg(value_parser = Label::<&'static Charset>::new(), hide_possible_values = true)]
    other: Option<&'static Charset>,

    /// The layout [default: grid for a chart, list for a concordance]
    #[arg(long = "as", value_name = "LAYOUT")]
    layout: Option<Layout>,

    /// Only the codes that are this sure
    #[arg(long, value_parser = choice::<Basis>(Basis::NAMES))]
    basis: Option<Basis>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Layout {
    Grid,
    List,
    Csv,
    Json,
    Markdown,
}

pub fn run(args: &Args) -> Outcome {
    let all = rows::of(args.charset).ok_or_else(|| {
        Failure::about(
            args.charset,
            "has no table to show; name it as the second charset of a concordance",
        )
    })?;
    let rows: Vec<Row> = all
        .into_iter()
        .filter(|row| args.basis.is_none_or(|basis| row.basis == basis))
        .collect();
    let has_grid = args.other.is_none() && rows.iter().any(|row| row.bytes.len() == 1);
    let layout = args
        .layout
        .unwrap_or(if has_grid { Layout::Grid } else { Layout::List });
    // JSON is for programs, which want the character itself and not a picture of it.
    let literal = layout == Layout::Json;
    let sheet = match args.other {
        Some(other) => {
            concordance::sheet(args.charset, other, &rows, args.basis.is_none(), literal)
        }
        None => chart(args.charset, &rows, literal),
    };
    let mut out = BufWriter::new(io::stdout().lock());
    match layout {
        Layout::Grid if has_grid => grid::write(&mut out, args.charset, &rows),
        Layout::Grid | Layout::List => sheet.list(&mut out),
        Layout::Csv => sheet.csv(&mut out),
        Layout::Json => sheet.json(&mut out),
        Layout::Markdown => sheet.markdown(&mut out),
    }?;
    out.flush()?;
    Ok(Status::Clean)
}

fn chart(charset: &Charset, rows: &[Row], literal: bool) -> Sheet {
    let (has_sets, has_positions) = (
        rows.iter().any(|row| row.set.is_some()),
        charset == &PICA || charset == &ZDB,
    );
    let mut header = vec![
        "code",
        "char",
        "unicode",
        "kind",
        "direction",
        "basis",
        "name",
    ];
    header.extend(has_sets.then_some("set"));
    header.extend(
        ["position", "zdb", "keyboard", "index", "zdb_index"]
            .iter()
            .filter(|_| has_positions),
    );
    header.push("note");
    let cells = |row: &Row| {
        let mut cells = row.identity(literal).to_vec();
        cells.extend(
            [
                if row.is_mark { "mark" } else { "char" },
                row.direction.name(),
                row.basis.name(),
                row.name,
            ]
            .map(String::from),
        );
        cells.extend(has_sets.then(|| row.set.unwrap_or_default().into()));
        if has_positions {
            cells.extend(
                Position::of(row.bytes[0])
                    .map(position_cells)
                    .unwrap_or_default(),
            );
        }
        cells.push(row.note.into());
        cells
    };
    Sheet {
        header,
        rows: rows.iter().map(cells).collect(),
    }
}

fn position_cells(position: Position) -> [String; 5] {
    let zdb = if position.is_allowed() {
        "allowed"
    } else {
        "forbidden"
    };
    [
        &position.number().to_string(),
        zdb,
        position.keyboard(),
        position.index_value(Rules::Pica),
        position.index_value(Rules::Zdb),
    ]
    .map(String::from)
}
