//! `bibcodec detect`

use std::{
    io::{self, Write},
    path::PathBuf,
};

use clap::ValueHint;

use crate::{
    Charset, Escaped, UTF_8,
    command::{
        args::FormatFlag,
        failure::{Failure, Outcome, STDOUT, Status},
        files::Input,
    },
    detect::{Evidence, Verdict},
    records::{Conversion, Format, Group, Summary},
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

    #[command(flatten)]
    format: FormatFlag,

    /// Files to read, plain or gzipped; standard input if there is none, or for -
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let mut out = io::stdout().lock();
    let mut status = Status::Clean;
    for input in Input::all(&args.files) {
        let summary = match survey(&input, args.format.named()) {
            Ok(summary) => summary,
            Err(failure) => {
                status = failure.print();
                continue;
            }
        };
        if summary.groups().iter().any(is_undecided) {
            status = Status::Failed;
        }
        if args.json {
            writeln!(out, "{}", summary.to_detection_json(&input.name))?;
        } else {
            write_summary(&mut out, &input.name, &summary)?;
        }
    }
    Ok(status)
}

fn survey(input: &Input, format: Option<Format>) -> Result<Summary, Failure> {
    Conversion::new(&UTF_8)
        .format(format)
        .survey(input.open()?)
        .map_err(|error| Failure::converting(&input.name, STDOUT, error))
}

fn is_undecided(group: &Group) -> bool {
    group.verdict().trusted_charset().is_none()
}

/// Writes one line for the file, and an indented one for each group of its records.
fn write_summary(out: &mut impl Write, file: &str, summary: &Summary) -> io::Result<()> {
    let format = summary.format();
    let charset = summary.charset().map_or("undecided", Charset::name);
    write!(out, "{}: {format}", Escaped(file))?;
    if let Some(dialect) = summary.dialect().filter(|&dialect| dialect != format) {
        write!(out, " ({dialect})")?;
    }
    write!(out, ", {charset}")?;
    if !matches!(format, Format::Text | Format::Xml) {
        write!(out, ", {}", records(summary.records_read()))?;
    }
    writeln!(out)?;
    for group in summary.groups() {
        write_group(out, group, format)?;
    }
    if summary.records_garbled() > 0 {
        writeln!(
            out,
            "  {}: garbled; convert --repair would mend them",
            records(summary.records_garbled())
        )?;
    }
    if summary.records_rejected() > 0 {
        writeln!(out, "  {}: unreadable", records(summary.records_rejected()))?;
    }
    Ok(())
}

fn write_group(out: &mut impl Write, group: &Group, format: Format) -> io::Result<()> {
    write!(out, "  ")?;
    let is_judged_whole = matches!(format, Format::Text | Format::Xml | Format::Gedcom);
    if !is_judged_whole {
        let count = records(group.count());
        let first = group.first_record();
        write!(out, "{count} (the first is record {first}): ")?;
    }
    let verdict = group.verdict();
    let charset = verdict.trusted_charset().map_or("undecided", Charset::name);
    let declared = group.declared().map_or("nothing", Charset::name);
    writeln!(out, "{charset}; {}; declared: {declared}", reason(verdict))?;
    for reading in verdict.readings() {
        let flag = format!("-f {}", reading.charset());
        writeln!(out, "    {flag:17} {}", Escaped(reading.words()))?;
    }
    Ok(())
}

fn reason(verdict: &Verdict) -> String {
    match verdict.evidence() {
        Evidence::Ascii => "nothing but ASCII".into(),
        Evidence::WellFormed => "well-formed multi-byte sequences".into(),
        Evidence::Signature => "by the first bytes".into(),
        Evidence::Letters => "marks and letters fit".into(),
        Evidence::Neighbours => "the bytes leave it open, and the records around them fit".into(),
        Evidence::Declaration => "the bytes leave it open".into(),
        _ => {
            let names: Vec<&str> = verdict
                .candidates()
                .iter()
                .map(|charset| charset.name())
                .collect();
            format!("candidates: {}", names.join(", "))
        }
    }
}

/// `1 record`, `2 records`
fn records(count: u64) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} record{plural}")
}
