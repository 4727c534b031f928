//! The list of commands, each with a module of its own, and the top page of the help.

mod check;
mod compare;
mod completions;
mod convert;
mod detect;
mod explain;
mod fold;
mod list;
mod man;
mod mappings;
mod show;
mod table;
mod text;

use std::{ffi::OsString, path::PathBuf};

use clap::{CommandFactory, Parser, Subcommand, ValueHint};

use crate::command::failure::Outcome;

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
  1  something was lost, or check or compare found something
  2  wrong usage, unreadable input, undecidable charset, or a failed write")]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Lay a folder of your own mappings over the built-in ones
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    mappings: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    Convert(convert::Args),
    Detect(detect::Args),
    Show(show::Args),
    Compare(compare::Args),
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

pub fn run(args: Vec<OsString>) -> Outcome {
    mappings::install_named(&args)?;
    match Cli::parse_from(args).command {
        Command::Convert(args) => convert::run(&args),
        Command::Detect(args) => detect::run(&args),
        Command::Show(args) => show::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Table(args) => table::run(&args),
        Command::Fold(args) => fold::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Mappings(args) => mappings::run(&args),
        Command::List => list::run(),
        Command::Completions(args) => completions::run(&args, Cli::command()),
        Command::Man => man::run(Cli::command()),
    }
}
