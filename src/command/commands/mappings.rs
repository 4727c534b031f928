//! `bibcodec mappings`, and the flag `--mappings`.

use std::{
    ffi::OsString,
    fmt::Display,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use clap::ValueHint;

use crate::{
    Code, Escaped,
    command::{
        args::choice,
        failure::{Failure, Outcome, Status},
        files::Input,
        notation::{code_points, hex},
    },
    mappings::{Difference, LoadError, Mappings, MarkPlace, Spelling, VendorTable},
};

/// Check a folder of your own mappings, see what it changes, or import a vendor's table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec mappings check house       0: sound, 1: warnings, 2: errors
  bibcodec mappings diff house        1 if anything is read or written differently
  bibcodec mappings import vendor.ucm > house/sets/vendor.csv
  bibcodec convert --mappings house -f house old.mrc")]
pub struct Args {
    /// What to do
    action: Action,

    /// A folder laid out like the project's mappings/; for import, a file or - for standard input
    #[arg(value_name = "DIR|FILE", value_hint = ValueHint::AnyPath)]
    path: PathBuf,

    /// For import: where combining characters are stored, seen from their letter [default: before]
    #[arg(long, value_name = "PLACE", value_parser = choice::<MarkPlace>(MarkPlace::NAMES))]
    marks: Option<MarkPlace>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Print a folder's errors and warnings as FILE:LINE:COLUMN
    Check,
    /// Print the codes and characters that a folder changes
    Diff,
    /// Print a set from a table of single bytes: Unicode.org's text form, a POSIX charmap or a .ucm
    Import,
}

pub fn run(args: &Args) -> Outcome {
    match args.action {
        Action::Import => import(&args.path, args.marks),
        _ if args.marks.is_some() => Err(Failure::about("--marks", "only import takes it")),
        Action::Check => Ok(Status::lost_if(!load(&args.path)?.warnings().is_empty())),
        Action::Diff => diff(&load(&args.path)?),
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
    let mappings = Mappings::load(dir).map_err(refuse)?;
    tell(mappings.warnings());
    Ok(mappings)
}

fn tell(lines: &[impl Display]) {
    for line in lines {
        // A closed standard error leaves the exit status to tell.
        let _ = writeln!(io::stderr(), "{line}");
    }
}

fn refuse(error: LoadError) -> Failure {
    tell(error.faults());
    Failure::Stopped(Status::Failed)
}

fn import(path: &Path, marks: Option<MarkPlace>) -> Outcome {
    let input = Input::new(Some(path));
    let table = VendorTable::read(&input.name, input.open()?).map_err(refuse)?;
    tell(table.warnings());
    if table.has_marks() && marks.is_none() {
        tell(&[
            "note: combining characters are taken to stand before their letter, as in MARC-8; if they follow it, as in most code pages, use --marks after",
        ]);
    }
    let set = table.to_csv(marks.unwrap_or(MarkPlace::Before));
    io::stdout().write_all(set.as_bytes())?;
    Ok(Status::lost_if(!table.warnings().is_empty()))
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
    format!(
        "{} {}",
        code_points(text),
        crate::lookup::unicode_name(text)
    )
    .trim_end()
    .into()
}
