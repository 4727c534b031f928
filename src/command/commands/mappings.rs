//! `bibcodec mappings`, and the flag `--mappings`.

use std::{
    ffi::OsString,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use clap::ValueHint;

use crate::{
    Code, Escaped,
    command::{
        failure::{Failure, Outcome, Status},
        notation::{code_points, hex},
    },
    mappings::{Difference, Fault, Mappings, Spelling},
};

/// Check a folder of your own mappings, or see what it changes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec mappings check house       0: sound, 1: warnings, 2: errors
  bibcodec mappings diff house        1 if anything is read or written differently
  bibcodec convert --mappings house -f house old.mrc")]
pub struct Args {
    /// What to do with the folder
    action: Action,

    /// A folder laid out like the project's mappings/, with any of its files
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Print its errors and warnings as FILE:LINE:COLUMN
    Check,
    /// Print the codes and characters that it changes
    Diff,
}

pub fn run(args: &Args) -> Outcome {
    let mappings = load(&args.dir)?;
    match args.action {
        Action::Check => Ok(Status::lost_if(!mappings.warnings().is_empty())),
        Action::Diff => diff(&mappings),
    }
}

/// Installs the folder that `--mappings` names. That must come before the other arguments are
/// parsed, since they may name its charsets.
pub fn install_named(args: &[OsString]) -> Result<(), Failure> {
    let mut options = args.iter().take_while(|arg| *arg != "--");
    while let Some(arg) = options.next() {
        let dir = match arg.to_str() {
            Some("--mappings") => options.next().map(Path::new),
            Some(other) => other.strip_prefix("--mappings=").map(Path::new),
            None => None,
        };
        if let Some(dir) = dir {
            load(dir)?.install();
        }
    }
    Ok(())
}

/// Prints all faults.
fn load(dir: &Path) -> Result<Mappings, Failure> {
    let print = |faults: &[Fault]| {
        for fault in faults {
            // A closed standard error leaves the exit status to tell.
            let _ = writeln!(io::stderr(), "{fault}");
        }
    };
    let result = Mappings::load(dir).inspect_err(|error| print(error.faults()));
    let mappings = result.map_err(|_| Failure::Stopped(Status::Failed))?;
    print(mappings.warnings());
    Ok(mappings)
}

fn diff(mappings: &Mappings) -> Outcome {
    let changes = mappings.changes();
    let mut out = BufWriter::new(io::stdout().lock());
    for of_one_charset in changes.chunk_by(|one, other| one.charset == other.charset) {
        writeln!(
            out,
            "{}",
            of_one_charset[0].charset.unwrap_or("all charsets")
        )?;
        for change in of_one_charset {
            writeln!(out, "  {}", Escaped(&describe(&change.difference)))?;
        }
    }
    out.flush()?;
    Ok(Status::lost_if(!changes.is_empty()))
}

fn describe(difference: &Difference) -> String {
    let (subject, before, after) = match difference {
        Difference::Read { before, after } => {
            let code = after
                .as_ref()
                .or(before.as_ref())
                .map(bytes)
                .unwrap_or_default();
            (
                format!("{code} reads as"),
                before.as_ref().map(meaning),
                after.as_ref().map(meaning),
            )
        }
        Difference::Written {
            text,
            before,
            after,
        } => (
            format!("{} is written as", named(text)),
            before.as_ref().map(spelled),
            after.as_ref().map(spelled),
        ),
        Difference::Setting {
            name,
            before,
            after,
        } => (format!("{name} is"), before.clone(), after.clone()),
    };
    let after = after.as_deref().unwrap_or("nothing");
    format!(
        "{subject} {after}; was {}",
        before.as_deref().unwrap_or("nothing")
    )
}

/// `A4`, or `41 in Basic Cyrillic`.
fn bytes(code: &Code) -> String {
    match code.set() {
        Some(set) => format!("{} in {set}", hex(code.bytes())),
        None => hex(code.bytes()),
    }
}

fn meaning(code: &Code) -> String {
    let kind = if code.is_mark() { " (mark)" } else { "" };
    named(code.text()) + kind
}

fn spelled(spelling: &Spelling) -> String {
    match spelling {
        Spelling::Code(code) => bytes(code),
        Spelling::Substitute(text) => format!("the substitute \"{text}\""),
    }
}

/// `U+00A4 CURRENCY SIGN`
fn named(text: &str) -> String {
    let names = text.chars().filter_map(unicode_names2::name);
    let names: Vec<String> = names.map(|name| name.to_string()).collect();
    format!("{} {}", code_points(text), names.join(", "))
        .trim_end()
        .into()
}
