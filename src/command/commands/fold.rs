//! `bibcodec fold`

use std::{
    io::{self, Write},
    mem,
};

use super::text;
use crate::{
    NonSort, NonSortSigns, Options,
    command::{
        args::{FormatFlag, Inputs, choice},
        failure::Outcome,
    },
    rules::{self, FilingReader, FilingSign, Rules},
};

/// Form index keys, line by line, as PICA or the ZDB does
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 'Größe Århus' | bibcodec fold          groesse aarhus
  bibcodec fold --rules zdb -f mab2 titles.txt
  echo 'Die @Bücher' | bibcodec fold --non-sort drop --filing-sign @      buecher")]
pub struct Args {
    /// Whose index values apply
    #[arg(long, default_value = "pica", value_parser = choice::<Rules>(Rules::NAMES))]
    rules: Rules,

    /// With drop, non-sort text is left out of the key; its markers always are
    #[arg(long, value_name = "WHAT", default_value = "strip", value_parser = choice::<NonSort>(NonSort::NAMES))]
    non_sort: NonSort,

    /// Visible signs that count as non-sort markers, such as '<< >>'
    #[arg(long, value_name = "SIGNS", allow_hyphen_values = true)]
    non_sort_signs: Option<NonSortSigns>,

    /// The words before this sign are non-sort text, as before @ in PICA
    #[arg(long, value_name = "SIGN", allow_hyphen_values = true)]
    filing_sign: Option<FilingSign>,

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
    let mut options = Options::new()
        .non_sort(args.non_sort)
        .protypes(args.protypes);
    if let Some(signs) = args.non_sort_signs {
        options = options.non_sort_signs(signs);
        // Visible signs would stay in the key, where no marker belongs.
        if args.non_sort == NonSort::Keep {
            options = options.non_sort(NonSort::Strip);
        }
    }
    let mut filing = args
        .filing_sign
        .map(|sign| FilingReader::new(sign, args.non_sort));
    text::read(&args.inputs, &args.format, options, |piece| {
        let mut lines = line_ends.unify(piece.text);
        if let Some(filing) = &mut filing {
            filing.read(&mem::take(&mut lines), piece.is_last, &mut lines);
        }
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
