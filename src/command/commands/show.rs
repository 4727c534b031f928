//! `bibcodec show`

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    ops::RangeInclusive,
    path::PathBuf,
};

use anstream::{AutoStream, ColorChoice};
use clap::{
    ValueHint,
    builder::styling::{AnsiColor, Style},
};

use super::text;
use crate::{
    Escaped, ProblemKind, UTF_8,
    command::{
        args::Inputs,
        failure::{Failure, Outcome, STDOUT, Status},
        files::{Input, Output, PlannedOutput},
        list_files::ListFiles,
        messages::{self, Level, Progress, print_failure},
        reading_flags::ReadingFlags,
    },
    records::{Error, Event, Format},
    review::{Decisions, Field, Record, Search},
};

/// Print records as they will read, with their problems
///
/// Of a damaged record, what is legible is shown. In plain text each line counts as a record. If
/// several of --record, --id and --find are given, a record must match them all.
///
/// Exits with 0 if a record was shown, whatever its problems, and with 1 if none matches.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec show old.mrc --record 5,9-12
  bibcodec show old.mrc --id ocm01234567 --repair
  bibcodec show old.mrc --find 'lodz bucher'      finds Łódź and Bücher")]
pub struct Args {
    /// The records with these numbers, from 1, as in 5,9-12,100-
    #[arg(long, value_name = "NUMBERS", value_delimiter = ',', value_parser = parse_numbers)]
    record: Vec<RangeInclusive<u64>>,

    /// The records with this identifier; may be given more than once
    #[arg(long, allow_hyphen_values = true)]
    id: Vec<String>,

    /// The records that have all these words, whatever their case and accents
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true)]
    find: Option<String>,

    /// Apply a work list that is filled in; may be given more than once
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    decisions: Vec<PathBuf>,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    reading: ReadingFlags,
}

/// `5`, `9-12` or `100-`
fn parse_numbers(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let number = |digits: &str| match digits.trim().parse() {
        Ok(0) => Err("the first record has the number 1"),
        Ok(number) => Ok(number),
        Err(_) => Err("expected numbers and ranges, as in 5,9-12"),
    };
    let numbers = match text.trim().split_once('-') {
        None => number(text)?..=number(text)?,
        Some((first, "")) => number(first)?..=u64::MAX,
        Some((first, last)) => number(first)?..=number(last)?,
    };
    if numbers.is_empty() {
        return Err("the range ends before it starts");
    }
    Ok(numbers)
}

pub fn run(args: &Args) -> Outcome {
    let inputs = Input::all(&args.inputs.files);
    let lists = ListFiles::new(&args.decisions, &inputs)?.read()?;
    let mut progress = Progress::new(inputs.iter().map(Input::size).sum());
    let mut printer = Printer {
        args,
        search: args.find.as_deref().map(Search::new),
        names_files: inputs.len() > 1,
        out: BufWriter::new(Output::create(PlannedOutput::new(None)?)?),
        is_terminal: io::stdout().is_terminal(),
        has_colour: AutoStream::choice(&io::stdout()) != ColorChoice::Never,
        has_shown: false,
    };
    let mut status = Status::Clean;
    for input in &inputs {
        let shown = printer.show(input, lists.decisions(), &mut progress);
        printer.out.flush()?;
        match shown {
            Ok(()) => {}
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            Err(failure) => status = status.max(print_failure(failure)),
        }
    }
    if status == Status::Clean && !printer.has_shown {
        printer.note("no record matches");
        return Ok(Status::Lost);
    }
    Ok(status)
}

struct Printer<'a> {
    args: &'a Args,
    search: Option<Search>,
    names_files: bool,
    out: BufWriter<Output>,
    is_terminal: bool,
    has_colour: bool,
    has_shown: bool,
}

impl Printer<'_> {
    fn show(
        &mut self,
        input: &Input,
        decisions: &Decisions,
        progress: &mut Progress,
    ) -> Result<(), Failure> {
        text::refuse_own_output(input)?;
        let args = self.args;
        let failure = |error| match error {
            // No observer has printed these.
            Error::Stopped(_) | Error::Limit(_) => Failure::about(&input.name, error),
            _ => Failure::converting(&input.name, STDOUT, error),
        };
        let conversion = args.reading.conversion(&UTF_8, &args.inputs.from);
        let mut records = conversion
            .records(progress.counting(input.open()?))
            .map_err(failure)?;
        if !decisions.is_empty() {
            records = records.decisions(decisions.clone());
        }
        let last_wanted = args.record.iter().map(|numbers| *numbers.end()).max();
        let mut latest = 0;
        while last_wanted.is_none_or(|last| latest < last)
            && let Some(record) = records.next()
        {
            let record = record.map_err(failure)?;
            latest = record.number();
            if self.wants(&record) {
                self.print(&record, &input.name)?;
            }
        }
        self.out.flush()?;
        for event in records.problems().filter(|event| self.tells_of(event)) {
            let level = if event.problem().is_loss() {
                Level::Loss
            } else {
                Level::Note
            };
            messages::print(level, format_args!("{}: {event}", input.name));
        }
        let is_beyond = |numbers: &RangeInclusive<u64>| *numbers.start() > latest;
        if args.record.iter().any(is_beyond) {
            self.note(&format!(
                "{} has only {}",
                input.name,
                messages::records(latest)
            ));
        }
        Ok(())
    }

    fn note(&self, note: &str) {
        if !self.args.inputs.quiet {
            messages::print(Level::Note, note);
        }
    }

    fn wants(&self, record: &Record) -> bool {
        let Args {
            record: numbers,
            id: identifiers,
            ..
        } = self.args;
        // Many systems pad their identifiers with blanks.
        let identifier = record.identifier().map(str::trim);
        let has_number = numbers.iter().any(|range| range.contains(&record.number()));
        let has_identifier = identifiers.iter().any(|id| identifier == Some(id.trim()));
        (numbers.is_empty() || has_number)
            && (identifiers.is_empty() || has_identifier)
            && self
                .search
                .as_ref()
                .is_none_or(|search| search.matches_record(record))
    }

    /// What an output could not declare is of no concern here.
    fn tells_of(&self, event: &Event<'_>) -> bool {
        let problem = event.problem();
        problem.is_loss() || !self.args.inputs.quiet && problem.kind() != ProblemKind::Undeclared
    }

    fn print(&mut self, record: &Record, file: &str) -> io::Result<()> {
        if !self.is_terminal {
            return self.write_record(record, file);
        }
        messages::above_bar(|| {
            self.write_record(record, file)
                .and_then(|()| self.out.flush())
        })
    }

    fn style(&self, style: Style) -> Style {
        if self.has_colour { style } else { Style::new() }
    }

    fn write_record(&mut self, record: &Record, file: &str) -> io::Result<()> {
        let is_line =
            matches!(record.dialect(), Format::Text | Format::Xml) && !record.is_rejected();
        if self.has_shown && !is_line {
            writeln!(self.out)?;
        }
        self.has_shown = true;
        let bold = self.style(Style::new().bold());
        write!(self.out, "{bold}")?;
        if self.names_files {
            write!(self.out, "{}: ", Escaped(file))?;
        }
        if is_line {
            write!(self.out, "line {}:{bold:#}", record.number())?;
            for field in record.fields() {
                write!(self.out, " {}", Escaped(field.data()))?;
            }
            writeln!(self.out)?;
        } else {
            writeln!(self.out, "{}{bold:#}", heading(record))?;
            self.write_fields(record)?;
        }
        for event in record.problems() {
            if self.tells_of(&event) {
                self.write_problem(&event)?;
            }
        }
        Ok(())
    }

    fn write_fields(&mut self, record: &Record) -> io::Result<()> {
        let coded = self.style(AnsiColor::Blue.on_default());
        let head_of = |field: &Field<'_>| head(field, record.dialect());
        // One overlong tag must not push all text to the right.
        let widths = record.fields().map(|field| head_of(&field).chars().count());
        let width = widths.filter(|&width| width <= 12).max().unwrap_or(0);
        if let Some(leader) = record.leader() {
            writeln!(
                self.out,
                "{coded}{:width$}{coded:#} {}",
                "LDR",
                Escaped(leader)
            )?;
        }
        for field in record.fields() {
            write!(self.out, "{coded}{:width$}{coded:#}", head_of(&field))?;
            for subfield in field.subfields() {
                if !subfield.code().is_empty() {
                    write!(self.out, " {coded}${}{coded:#}", Escaped(subfield.code()))?;
                }
                write!(self.out, " {}", Escaped(subfield.text()))?;
            }
            writeln!(self.out)?;
        }
        Ok(())
    }

    fn write_problem(&mut self, event: &Event<'_>) -> io::Result<()> {
        let problem = event.problem();
        let level = if problem.is_loss() {
            Level::Loss
        } else {
            Level::Note
        };
        let (word, style) = level.word_and_style();
        let style = self.style(style);
        write!(self.out, "  {style}{word}:{style:#} ")?;
        if let Some(tag) = event.tag() {
            let code = event.subfield().map(|code| format!(" ${code}"));
            write!(
                self.out,
                "{}{}, ",
                Escaped(&tag),
                Escaped(&code.unwrap_or_default())
            )?;
        }
        writeln!(self.out, "{}", Escaped(&problem.to_string()))
    }
}

/// `record 3 (a3), read as marc-8`
fn heading(record: &Record) -> String {
    let identifier = record.identifier().map(|id| format!(" ({})", Escaped(id)));
    let state = match record.charset() {
        _ if record.is_rejected() => ", left out; this is what is legible".into(),
        Some(charset) => format!(", read as {charset}"),
        None => String::new(),
    };
    format!(
        "record {}{}{state}",
        record.number(),
        identifier.unwrap_or_default()
    )
}

/// The tag and the indicators, with `_` for a blank. In GEDCOM, the level and the tag.
fn head(field: &Field<'_>, dialect: Format) -> String {
    let tag = Escaped(field.tag());
    let indicators = field.indicators().replace(' ', "_");
    match (dialect, Escaped(&indicators)) {
        (_, Escaped("")) => tag.to_string(),
        (Format::Gedcom, level) => format!("{level} {tag}"),
        (_, indicators) => format!("{tag} {indicators}"),
    }
}
