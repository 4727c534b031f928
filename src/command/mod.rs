//! The `bibcodec` command, which the binary and the Python package both run.
//!
//! It parses arguments, opens files and prints; every rule about text and
//! records is the library's. Each command has a module under `commands`.

mod args;
mod commands;
mod failure;
mod files;
mod hints;
mod list_files;
mod messages;
mod metering;
mod notation;
mod reading_flags;
mod reporter;
mod sheet;
mod side_files;
mod signals;
mod wildcards;

use std::{
    ffi::OsString,
    io::{self, Write},
};

/// Runs the command and returns its exit status. The first argument is the program's name.
///
/// It is for a program that is the command and nothing else: it uses the standard streams, and ends
/// the process itself after `--help` and at wrong usage. Once it writes a file, it handles SIGINT,
/// SIGTERM and SIGHUP for the rest of the process. Nothing else in the library touches a signal.
pub fn main(args: impl IntoIterator<Item = OsString>) -> u8 {
    let args = with_command(args.into_iter().collect());
    let status = commands::run(args).unwrap_or_else(messages::print_failure);
    signals::end_if_received();
    // A program that is not written in Rust would not do this at its end.
    let _ = io::stdout().flush();
    status as u8
}

/// iconv's habits: options with no command mean `convert`, and `-l` means `list`.
fn with_command(mut args: Vec<OsString>) -> Vec<OsString> {
    // `--mappings` may stand before the command.
    let index = match args.get(1).and_then(|first| first.to_str()) {
        Some("--mappings") => 3,
        Some(first) if first.starts_with("--mappings=") => 2,
        _ => 1,
    };
    match args
        .get(index)
        .map(|first| first.to_string_lossy())
        .as_deref()
    {
        Some("-h" | "--help" | "-V" | "--version") => {}
        Some("-l" | "--list") => args[index] = "list".into(),
        Some(first) if first.starts_with('-') => args.insert(index, "convert".into()),
        _ => {}
    }
    args
}
