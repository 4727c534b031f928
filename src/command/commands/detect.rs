//! `bibcodec detect`

use std::{
    cmp::Reverse,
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
        messages::{print_failure, records},
    },
    detect::{Evidence, Verdict},
    records::{Conversion, Format, Group, RecordName, Summary},
};

/// Tell the container and the charsets of files, and which records are in doubt
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec detect old.mrc
  bibcodec detect --verbose old.mrc   why, and how other charsets read it
  bibcodec detect --json *.mrc        one line of JSON for each file")]
pub struct Args {
    /// Print JSON Lines
    #[arg(long)]
    json: bool,

    /// Also print the evidence for each charset, and the readings of its rivals
    #[arg(short, long)]
    verbose: bool,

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
                status = print_failure(failure);
                continue;
            }
        };
        if summary.groups().iter().any(is_undecided) {
            status = Status::Failed;
        }
        if args.json {
            writeln!(out, "{}", summary.to_detection_json(&input.name))?;
            continue;
        }
        write_summary(&mut out, &input.name, &summary)?;
        if args.verbose {
            for group in summary.groups() {
                write_group(&mut out, group, summary.format())?;
            }
        } else if let Some(verdict) = summary.verdict()
            && summary.charset().is_none()
        {
            write_readings(&mut out, verdict)?;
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

fn is_judged_whole(format: Format) -> bool {
    matches!(format, Format::Text | Format::Xml | Format::Gedcom)
}

/// The records beyond ASCII that are surely in one charset.
struct Share {
    charset: &'static Charset,
    count: u64,
    /// How many of them declare another.
    mislabelled: u64,
}

/// The file's charsets, the most frequent first.
fn shares(summary: &Summary) -> Vec<Share> {
    let mut shares: Vec<Share> = Vec::new();
    for group in summary.groups().iter().filter(|group| !is_ascii(group)) {
        let Some(charset) = group.verdict().trusted_charset() else {
            continue;
        };
        let count = group.count();
        let is_mislabelled = group.declared().is_some_and(|declared| declared != charset);
        let mislabelled = if is_mislabelled { count } else { 0 };
        if let Some(share) = shares.iter_mut().find(|share| share.charset == charset) {
            share.count += count;
            share.mislabelled += mislabelled;
        } else {
            shares.push(Share {
                charset,
                count,
                mislabelled,
            });
        }
    }
    shares.sort_by_key(|share| Reverse(share.count));
    shares
}

fn is_ascii(group: &Group) -> bool {
    group.verdict().evidence() == Evidence::Ascii
}

/// Writes one line for the file, and indented ones that count its records.
fn write_summary(out: &mut impl Write, file: &str, summary: &Summary) -> io::Result<()> {
    let format = summary.format();
    write!(out, "{}: {format}", Escaped(file))?;
    if let Some(dialect) = summary.dialect().filter(|&dialect| dialect != format) {
        write!(out, " ({dialect})")?;
    }
    let shares = shares(summary);
    match summary.charset() {
        None => write!(out, ", undecided")?,
        Some(charset) if shares.len() < 2 => write!(out, ", {charset}")?,
        Some(_) => {
            let names: Vec<&str> = shares.iter().map(|share| share.charset.name()).collect();
            write!(out, ", {}", names.join(" + "))?;
        }
    }
    if !matches!(format, Format::Text | Format::Xml) {
        write!(out, ", {}", records(summary.records_read()))?;
    }
    writeln!(out)?;

    if !is_judged_whole(format) {
        write_counts(out, summary, &shares)?;
    } else if shares.iter().any(|share| share.mislabelled > 0) {
        writeln!(out, "  it declares another charset")?;
    }
    if summary.records_garbled() > 0 {
        writeln!(
            out,
            "  {}: garbled; convert --repair would mend them",
            records(summary.records_garbled())
        )?;
    }
    if let count @ 1.. = summary.lines_garbled() {
        let lines = if count == 1 { "line" } else { "lines" };
        writeln!(
            out,
            "  {count} {lines}: garbled; convert --repair would mend them"
        )?;
    }
    if summary.records_rejected() > 0 {
        writeln!(out, "  {}: unreadable", records(summary.records_rejected()))?;
    }
    Ok(())
}

/// Writes how many records are in each charset, and which are in doubt.
fn write_counts(out: &mut impl Write, summary: &Summary, shares: &[Share]) -> io::Result<()> {
    for share in shares {
        write!(out, "  {}: {}", records(share.count), share.charset)?;
        if share.mislabelled > 0 {
            write!(out, "; {} declared as another charset", share.mislabelled)?;
        }
        writeln!(out)?;
    }
    let in_ascii = summary.groups().iter().filter(|group| is_ascii(group));
    let ascii_count: u64 = in_ascii.map(Group::count).sum();
    if ascii_count > 0 {
        writeln!(out, "  {}: nothing but ASCII", records(ascii_count))?;
    }

    let doubtful_count = summary.records_doubtful();
    if doubtful_count > 0 {
        let mut names: Vec<String> = summary.first_doubtful().iter().map(name).collect();
        let unnamed = doubtful_count - names.len() as u64;
        if unnamed > 0 {
            names.push(format!("and {unnamed} more"));
        }
        let count = records(doubtful_count);
        writeln!(out, "  {count}: in doubt: {}", names.join(", "))?;
    }
    Ok(())
}

/// The identifier, or `record 7` if there is none.
fn name(record: &RecordName) -> String {
    match record.identifier() {
        Some(identifier) => Escaped(identifier).to_string(),
        None => format!("record {}", record.number()),
    }
}

fn write_group(out: &mut impl Write, group: &Group, format: Format) -> io::Result<()> {
    write!(out, "  ")?;
    if !is_judged_whole(format) {
        let count = records(group.count());
        let first = group.first_record();
        write!(out, "{count} (the first is record {first}): ")?;
    }
    let verdict = group.verdict();
    let charset = verdict.trusted_charset().map_or("undecided", Charset::name);
    let declared = group.declared().map_or("nothing", Charset::name);
    writeln!(out, "{charset}; {}; declared: {declared}", reason(verdict))?;
    write_readings(out, verdict)
}

fn write_readings(out: &mut impl Write, verdict: &Verdict) -> io::Result<()> {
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
