use std::{
    io::{self, Write},
    path::PathBuf,
};

use bibcodec::{
    Charset, Escaped, UTF_8,
    detect::Evidence,
    records::{Conversion, Format, Group, Summary},
};
use clap::ValueHint;
use serde::Serialize;

use crate::{
    failure::{Failure, Outcome, Status},
    files::{Input, STDOUT},
    json,
};

/// Tell the container and the charset of files, and why
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec detect old.mrc
  bibcodec detect --json *.mrc        one line of JSON for each file")]
pub struct Args {
    /// Print JSON Lines
    #[arg(long)]
    json: bool,

    /// Files to read, plain or gzipped; standard input if there is none, or for -
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

#[derive(Serialize)]
struct Found<'a> {
    version: u32,
    file: &'a str,
    container: &'static str,
    charset: Option<&'static str>,
    records: u64,
    unreadable: u64,
    groups: Vec<FoundGroup>,
}

#[derive(Serialize)]
struct FoundGroup {
    charset: Option<&'static str>,
    declared: Option<&'static str>,
    evidence: &'static str,
    count: u64,
    first_record: u64,
    candidates: Vec<&'static str>,
}

pub fn run(args: &Args) -> Outcome {
    let (mut out, mut status) = (io::stdout().lock(), Status::Clean);
    for input in Input::all(&args.files) {
        let survey = input.open().and_then(|source| {
            Conversion::new(&UTF_8)
                .survey(source)
                .map_err(|error| Failure::about(&input.name, error))
        });
        let summary = match survey {
            Ok(summary) => summary,
            Err(failure) => {
                status = failure.tell();
                continue;
            }
        };
        if summary.groups().iter().any(is_open) {
            status = Status::Failed;
        }
        let found = found(&input.name, &summary);
        if args.json {
            json::write_line(&mut out, &found)
        } else {
            describe(&mut out, &found, &summary)
        }
        .map_err(|error| Failure::writing(STDOUT, error))?;
    }
    Ok(status)
}

fn is_open(group: &Group) -> bool {
    matches!(
        group.verdict().evidence(),
        Evidence::Undecided | Evidence::Doubtful
    )
}

fn found<'a>(file: &'a str, summary: &Summary) -> Found<'a> {
    let groups = summary.groups().iter().map(|group| FoundGroup {
        charset: group
            .verdict()
            .charset()
            .filter(|_| !is_open(group))
            .map(Charset::name),
        declared: group.declared().map(Charset::name),
        evidence: group.verdict().evidence().name(),
        count: group.count(),
        first_record: group.first_record(),
        candidates: group
            .verdict()
            .candidates()
            .iter()
            .map(|charset| charset.name())
            .collect(),
    });
    let (container, charset) = (
        summary.format().name(),
        summary.charset().map(Charset::name),
    );
    Found {
        version: 1,
        file,
        container,
        charset,
        records: summary.records_read(),
        unreadable: summary.records_rejected(),
        groups: groups.collect(),
    }
}

fn describe(out: &mut impl Write, found: &Found<'_>, summary: &Summary) -> io::Result<()> {
    let records = |count: u64| format!("{count} record{}", if count == 1 { "" } else { "s" });
    write!(
        out,
        "{}: {}, {}",
        Escaped(found.file),
        found.container,
        found.charset.unwrap_or("undecided")
    )?;
    if summary.format() != Format::Text {
        write!(out, ", {}", records(found.records))?;
    }
    writeln!(out)?;
    for (group, found) in summary.groups().iter().zip(&found.groups) {
        let by_record = !matches!(summary.format(), Format::Text | Format::Gedcom);
        let which = if by_record {
            format!(
                "{} (the first is record {}): ",
                records(found.count),
                found.first_record
            )
        } else {
            String::new()
        };
        let why = match group.verdict().evidence() {
            Evidence::Ascii => "nothing but ASCII".into(),
            Evidence::WellFormed => "well-formed multi-byte sequences".into(),
            Evidence::Signature => "by the first bytes".into(),
            Evidence::Letters => "marks and letters fit".into(),
            Evidence::Declaration => "the bytes leave it open".into(),
            _ => format!("candidates: {}", found.candidates.join(", ")),
        };
        writeln!(
            out,
            "  {which}{}; {why}; declared: {}",
            found.charset.unwrap_or("undecided"),
            found.declared.unwrap_or("nothing")
        )?;
    }
    if found.unreadable > 0 {
        writeln!(out, "  {}: unreadable", records(found.unreadable))
    } else {
        Ok(())
    }
}
