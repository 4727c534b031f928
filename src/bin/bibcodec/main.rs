//! The `bibcodec` command. It parses arguments, opens files and prints; every rule about text and
//! records is the library's. Each command has a module under `commands`.

mod args;
mod cli;
mod commands;
mod failure;
mod input;
mod label;
mod messages;
mod notation;
mod output;
mod progress;
mod sheet;
mod target;

use std::{env, ffi::OsString, process::ExitCode};

use clap::{CommandFactory, Parser};

use cli::{Cli, Command};
use failure::Failure;

fn main() -> ExitCode {
    let args = with_command(env::args_os().collect());
    let outcome = match Cli::parse_from(args).command {
        Command::Convert(args) => commands::convert::run(&args),
        Command::Detect(args) => commands::detect::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Table(args) => commands::table::run(&args),
        Command::Fold(args) => commands::fold::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::List => commands::list::run(),
        Command::Completions(args) => commands::completions::run(&args, Cli::command()),
        Command::Man => commands::man::run(Cli::command()),
    };
    ExitCode::from(outcome.unwrap_or_else(Failure::print) as u8)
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
