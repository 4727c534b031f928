//! `bibcodec fold`

use std::io::{self, Write};

use super::text;
use crate::{
    NonSort, Options,
    command::{
        args::{FormatFlag, Inputs, choice},
        failure::Outcome,
    },
    rules::{self, Rules},
};

/// Form index keys, line by line, as PICA or the ZDB does
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 'Größe Århus' | bibcodec fold          groesse aarhus
  bibcodec fold --rules zdb -f mab2 titles.txt")]
pub struct Args {
    /// Whose index values apply
    #[arg(long, default_value = "pica", value_parser = choice::<Rules>(Rules::NAMES))]
    rules: Rules,

    /// With drop, non-sort text is left out of the key; its markers always are
    #[arg(long, value_name = "WHAT", default_value = "strip", value_parser = choice::<NonSort>(NonSort::NAMES))]
    non_sort: NonSort,

    /// Read protypes such as _347 within 8-bit pica and zdb
    #[arg(long)]
    protypes: bool,

    #[command(flatten)]
    format: FormatFlag,

    #[command(flatten)]
    inputs: Inputs,
}

pub fn run(args: &Args) -> Outcome {
    let mut out = io::stdout().lock();
    let mut line_ends = LineEnds::new();
    let options = Options::new()
        .non_sort(args.non_sort)
        .protypes(args.protypes);
    text::read(&args.inputs, &args.format, options, |piece| {
        let lines = line_ends.unify(piece.text);
        out.write_all(rules::fold(&lines, args.rules).as_bytes())?;
        if piece.is_last {
            if line_ends.is_line_open() {
                out.write_all(b"\n")?;
            }
            line_ends = LineEnds::new();
        }
        out.flush()
    })
}

/// Makes every line of one file end in LF, also if a CR LF is cut between two pieces.
struct LineEnds {
    last_char: char,
}

impl LineEnds {
    fn new() -> Self {
        Self { last_char: '\n' }
    }

    fn unify(&mut self, text: &str) -> String {
        let rest = match text.strip_prefix('\n') {
            Some(rest) if self.last_char == '\r' => rest,
            _ => text,
        };
        self.last_char = text.chars().next_back().unwrap_or(self.last_char);
        rest.replace("\r\n", "\n").replace('\r', "\n")
    }

    /// Whether the last line so far lacks its end.
    fn is_line_open(&self) -> bool {
        !matches!(self.last_char, '\n' | '\r')
    }
}
