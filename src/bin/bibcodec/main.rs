//! The `bibcodec` command.

mod args;
mod commands;
mod failure;
mod files;
mod json;
mod label;
mod messages;
mod notation;
mod progress;
mod report;
mod sheet;

use std::{env, ffi::OsString, process::ExitCode};

use clap::Parser;

use args::{Cli, Command};
use failure::Failure;

fn main() -> ExitCode {
    let result = match Cli::parse_from(with_command(env::args_os().collect())).command {
        Command::Convert(args) => commands::convert::run(&args),
        Command::Detect(args) => commands::detect::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Table(args) => commands::table::run(&args),
        Command::Fold(args) => commands::fold::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::List => commands::list::run(),
        Command::Completions(args) => commands::completions::run(&args),
        Command::Man => commands::man::run(),
    };
    ExitCode::from(result.unwrap_or_else(Failure::tell) as u8)
}

/// iconv's habits: options with no command mean `convert`, and `-l` means `list`.
fn with_command(mut args: Vec<OsString>) -> Vec<OsString> {
    match args.get(1).map(|first| first.to_string_lossy()).as_deref() {
        Some("-h" | "--help" | "-V" | "--version") => {}
        Some("-l" | "--list") => args[1] = "list".into(),
        Some(first) if first.starts_with('-') => args.insert(1, "convert".into()),
        _ => {}
    }
    args
}
