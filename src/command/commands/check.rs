//! `bibcodec check`

use std::{
    io::{self, BufWriter, Read, Write},
    path::{Path, PathBuf},
};

use clap::{ValueHint, builder::PossibleValuesParser};

use super::text;
use crate::{
    Escaped,
    command::{
        args::Inputs,
        failure::{Failure, Outcome, STDOUT, Status},
        files::{Input, Output, PlannedOutput},
        messages::Messages,
    },
    records::{Check, CheckObserver, Error, Event, Format, Observer, PlacedFinding, Summary},
};

/// Find what the ZDB does not allow, and mend it
///
/// In a file of records, only the text of the fields is checked, and a finding names its record,
/// its field and its subfield.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec check --rules zdb titles.txt                    FILE:LINE:COLUMN: what is wrong
  bibcodec check --rules zdb --fix titles.txt > fixed.txt
  bibcodec check --rules zdb --fix --report log.jsonl titles.mab > fixed.mab")]
pub struct Args {
    /// Whose rules apply
    #[arg(long, required = true, value_parser = ["zdb"])]
    rules: String,

    /// Print the file as UTF-8, mended where the ZDB's table says how; findings go to standard error
    #[arg(long)]
    fix: bool,

    /// Write every finding, loss and note to this file, as JSON Lines
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,

    /// The container; with text, even records or an archive are read as plain text
    #[arg(long, default_value = "auto", value_parser = PossibleValuesParser::new(["auto"].iter().chain(Format::NAMES).copied()))]
    format: String,

    #[command(flatten)]
    inputs: Inputs,
}

pub fn run(args: &Args) -> Outcome {
    let inputs = Input::all(&args.inputs.files);
    let report = args.report.as_deref();
    let mut printer = Printer {
        args,
        messages: text::messages(&args.inputs),
        file: String::new(),
        report: report
            .map(|path| create_report(path, &inputs))
            .transpose()?,
        report_failure: None,
        has_unmended: false,
    };
    let result = check_all(args, &inputs, &mut printer);
    printer.messages.print_hints_and_notes();
    printer.messages.print_totals();
    let has_losses = printer.messages.has_losses();
    if let Some(report) = printer.report {
        finish_report(report, result)?;
    } else {
        result?;
    }
    Ok(Status::lost_if(has_losses || printer.has_unmended))
}

fn check_all(args: &Args, inputs: &[Input], printer: &mut Printer<'_>) -> Result<(), Failure> {
    let check = Check::new()
        .sources(args.inputs.from.charsets)
        .format(args.format.parse::<Format>().ok());
    if !args.fix {
        return inputs.iter().try_for_each(|input| {
            printer.read(input, |source, printer| check.run(source, printer))
        });
    }
    let output = Output::create(PlannedOutput::new(None)?)?;
    if let [input] = inputs {
        return printer.read(input, |source, printer| check.fix(source, output, printer));
    }
    let mut merge = check.merge(output);
    let result = inputs
        .iter()
        .try_for_each(|input| printer.read(input, |source, printer| merge.add(source, printer)));
    // Even after an error, the records so far make a well-formed file.
    let finished = merge.finish();
    result?;
    finished.map_err(|error| Failure::converting(STDOUT, STDOUT, error))?;
    Ok(())
}

fn create_report(path: &Path, inputs: &[Input]) -> Result<BufWriter<Output>, Failure> {
    let report = PlannedOutput::new(Some(path))?;
    let is_report = |input: &&Input| report.id.is_some() && input.id() == report.id;
    if let Some(input) = inputs.iter().find(is_report) {
        let cause = format!("--report would overwrite the input {}", input.name);
        return Err(Failure::about(&report.name, cause));
    }
    if report.is_same(&PlannedOutput::new(None)?) {
        let cause = "--report and the output name the same file";
        return Err(Failure::about(&report.name, cause));
    }
    Output::create(report).map(BufWriter::new)
}

/// Puts the report in place if the run was complete. Otherwise that of an earlier run stays.
fn finish_report(mut report: BufWriter<Output>, run: Result<(), Failure>) -> Result<(), Failure> {
    if matches!(run, Err(Failure::ClosedPipe)) && report.get_ref().awaits_commit() {
        let cause = "is not written, since the output was closed before its end";
        return Err(Failure::about(&report.get_ref().name, cause));
    }
    run?;
    report
        .flush()
        .map_err(|error| report.get_ref().unwritable(&error))?;
    let (output, _empty_buffer) = report.into_parts();
    output.commit()
}

/// Prints findings and problems, and writes them to the report.
struct Printer<'a> {
    args: &'a Args,
    messages: Messages,
    /// The name of the input that is being read.
    file: String,
    report: Option<BufWriter<Output>>,
    /// The library hands a failed write to the report back as one to the output, so it is kept here
    /// under the right name.
    report_failure: Option<Failure>,
    has_unmended: bool,
}

impl Printer<'_> {
    /// Has `check` take one input.
    fn read(
        &mut self,
        input: &Input,
        check: impl FnOnce(Box<dyn Read>, &mut Self) -> Result<Summary, Error>,
    ) -> Result<(), Failure> {
        text::refuse_own_output(input)?;
        self.file.clone_from(&input.name);
        self.messages.start_input();
        let summary = check(input.open()?, self).map_err(|error| self.failure(error))?;
        self.messages.finish_input(&summary);
        Ok(())
    }

    fn failure(&mut self, error: Error) -> Failure {
        match (self.report_failure.take(), error) {
            (Some(failure), _) => failure,
            (None, error @ Error::OtherSyntax { .. }) => Failure::about(
                &self.file,
                format_args!("{error}; fix it in a run of its own"),
            ),
            (None, error) => self.messages.failure(&self.file, STDOUT, error),
        }
    }

    fn write_report(&mut self, to_json: impl FnOnce(&str) -> String) -> io::Result<()> {
        let Some(report) = &mut self.report else {
            return Ok(());
        };
        writeln!(report, "{}", to_json(&self.file))
            .inspect_err(|error| self.report_failure = Some(report.get_ref().unwritable(error)))
    }
}

impl Observer for Printer<'_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.messages.event(&self.file, event);
        self.write_report(|file| event.to_json(file))
    }
}

impl CheckObserver for Printer<'_> {
    fn finding(&mut self, finding: &PlacedFinding<'_>) -> io::Result<()> {
        self.has_unmended |= !finding.is_mended();
        self.write_report(|file| finding.to_json(file))?;
        if finding.is_mended() && self.args.inputs.quiet {
            return Ok(());
        }
        let line = format!("{}:{finding}\n", Escaped(&self.file));
        if !self.args.fix {
            return io::stdout().write_all(line.as_bytes());
        }
        // With --fix the text is what counts, and a closed standard error must not cut it short.
        let _ = io::stderr().write_all(line.as_bytes());
        Ok(())
    }
}
