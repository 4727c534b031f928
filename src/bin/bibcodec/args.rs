//! The commands, and the arguments that several of them share.

use std::{path::PathBuf, str::FromStr};

use bibcodec::UnknownValue;
use clap::{
    Args, Parser, Subcommand, ValueHint,
    builder::{PossibleValuesParser, TypedValueParser},
};

use crate::{
    commands::{check, completions, convert, detect, explain, fold, table},
    label::{Label, Source},
};

/// Converts the character sets of library catalogues, as text and inside record files.
#[derive(Parser)]
#[command(
    name = "bibcodec",
    version,
    max_term_width = 100,
    arg_required_else_help = true
)]
#[command(after_help = "\
Examples:
  bibcodec convert old.mrc -o new.mrc       a record file to UTF-8
  bibcodec -f mab2 -t utf-8 notes.txt       as with iconv
  bibcodec detect old.mrc                   what is in it?

Exit status:
  0  nothing was lost
  1  something was lost, or check found something that it did not mend
  2  wrong usage, unreadable input, undecidable charset, or a failed write")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    Convert(convert::Args),
    Detect(detect::Args),
    Explain(explain::Args),
    Table(table::Args),
    Fold(fold::Args),
    Check(check::Args),
    /// List the charsets and their labels
    #[command(after_help = "Examples:\n  bibcodec list\n  bibcodec -l")]
    List,
    Completions(completions::Args),
    /// Print the manual page
    #[command(
        after_help = "Examples:\n  bibcodec man | man -l -\n  bibcodec man > ~/.local/share/man/man1/bibcodec.1"
    )]
    Man,
}

/// What to read, and in which charset.
#[derive(Args)]
pub struct Inputs {
    /// Charset of the input, or auto; see `bibcodec list`
    #[arg(short, long, alias = "from-code", value_name = "FROM", default_value = "auto", value_parser = Label::<Source>::new(), hide_possible_values = true)]
    pub from: Source,

    /// Print no notes, only losses
    #[arg(short, long, short_alias = 's', alias = "silent")]
    pub quiet: bool,

    /// Files to read, plain or gzipped; standard input if there is none, or for -
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
}

/// Parses one of the library's enums, and shows its words in help and completions.
pub fn choice<T: FromStr<Err = UnknownValue> + Clone + Send + Sync + 'static>(
    names: &'static [&'static str],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().copied()).try_map(|word| word.parse::<T>())
}
