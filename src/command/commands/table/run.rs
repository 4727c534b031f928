//! The arguments of `table`, and the choice of what to show in which layout.

use std::io::{self, BufWriter, Write};

use crate::{Basis, Charset, chart};
use clap::ValueEnum;

use super::{
    grid,
    sheets::{self, Characters},
};
use crate::command::{
    args::choice,
    failure::{Failure, Outcome, Status},
    label::LabelParser,
    sheet::Sheet,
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
        Layout::Grid if has_grid => grid::write(&mut out, args.charset, &rows)?,
        Layout::Grid | Layout::List => sheet(Characters::Glyphs).write_list(&mut out)?,
        Layout::Csv => sheet(Characters::Glyphs).write_csv(&mut out)?,
        Layout::Json => sheet(Characters::Literal).write_json(&mut out)?,
        Layout::Markdown => sheet(Characters::Glyphs).write_markdown(&mut out)?,
    }
    out.flush()?;
    Ok(Status::Clean)
}

/// The rows of the first charset that `--basis` lets through.
fn selected_rows(args: &Args) -> Result<Vec<chart::Row>, Failure> {
    let Some(mut rows) = chart::rows(args.charset) else {
        let cause = "has no table to show; name it as the second charset of a concordance";
        return Err(Failure::about(args.charset, cause));
    };
    if let Some(basis) = args.basis {
        rows.retain(|row| row.basis() == basis);
    }
    Ok(rows)
}

fn sheet(args: &Args, rows: &[chart::Row], characters: Characters) -> Sheet {
    let Some(other) = args.other else {
        let mut chart = sheets::chart(args.charset, rows, characters);
        // A chart in a document would be outdated by every line that a file gains.
        if !matches!(args.layout, Some(Layout::Markdown)) {
            sheets::add_origins(&mut chart, rows);
        }
        return chart;
    };
    // `--basis` asks about the first charset alone.
    let only_in_other = match args.basis {
        Some(_) => Vec::new(),
        None => chart::unmatched(other, args.charset),
    };
    sheets::concordance(rows, other, &only_in_other, characters)
}
