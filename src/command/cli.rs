//! The command line as a whole: the list of commands, and the top page of the help.

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueHint};

use crate::command::commands::{
    check, completions, convert, detect, explain, fold, mappings, table,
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

    /// Lay a folder of your own mappings over the built-in ones
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    mappings: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    Convert(convert::Args),
    Detect(detect::Args),
    Explain(explain::Args),
    Table(table::Args),
    Fold(fold::Args),
    Check(check::Args),
    Mappings(mappings::Args),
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
