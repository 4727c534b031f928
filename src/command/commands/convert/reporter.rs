//! Sends each problem to standard error and the report, and each rejected record to the rejects.

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use crate::records::{Event, Observer, RecordSyntax, Summary};

use super::args::Args;
use crate::command::{
    failure::{Failure, Status},
    messages::{self, Level, Messages},
    output::Output,
    target::Target,
};

/// The observer of all conversions of one command.
pub struct Reporter {
    messages: Messages,
    /// The name of the input that is being read.
    input_name: String,
    report: Option<BufWriter<Output>>,
    rejects: Option<BufWriter<Output>>,
    /// A failed write to the report or the rejects. The library hands it back as a failed write to
    /// the output, so it is kept here under the right name.
    failure: Option<Failure>,
    records_read: u64,
    records_rejected: u64,
}

impl Reporter {
    pub fn new(args: &Args) -> Result<Self, Failure> {
        Ok(Self {
            messages: Messages::new(args.inputs.verbosity(), args.given_flags()),
            input_name: String::new(),
            report: args.report.as_deref().map(create).transpose()?,
            rejects: args.rejects.as_deref().map(create).transpose()?,
            failure: None,
            records_read: 0,
            records_rejected: 0,
        })
    }

    pub fn start_input(&mut self, name: &str) {
        self.input_name = name.into();
    }

    pub fn finish_input(&mut self, summary: &Summary) {
        self.records_read += summary.records_read();
        self.records_rejected += summary.records_rejected();
    }

    /// Notes an output whose name suggests another syntax than it has.
    pub fn note_other_syntax(&mut self, summary: &Summary, output_name: &str) {
        if let Some(suggested) = RecordSyntax::for_path(Path::new(output_name))
            && let Some(written) = summary.syntax().filter(|&written| written != suggested)
        {
            let advice = format!("--to-format {suggested} would write what the name suggests");
            self.messages.note(
                "--to-format",
                format_args!("{output_name} is {written}, like its input; {advice}"),
            );
        }
    }

    /// The exit status that the problems so far call for.
    pub fn status(&self) -> Status {
        Status::lost_if(self.messages.has_losses())
    }

    /// Makes sure that everything so far is written to the report and the rejects.
    pub fn flush(&mut self) -> Result<(), Failure> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        for file in self.report.iter_mut().chain(&mut self.rejects) {
            file.flush().map_err(|error| write_failure(file, &error))?;
        }
        Ok(())
    }

    /// Puts the rejects and the report in place. A second call does nothing.
    pub fn commit(&mut self) -> Result<(), Failure> {
        self.flush()?;
        let files = [self.rejects.take(), self.report.take()];
        for file in files.into_iter().flatten() {
            let (output, _empty_buffer) = file.into_parts();
            output.commit()?;
        }
        Ok(())
    }

    pub fn print_totals(&self) {
        self.messages.print_totals();
        if self.records_read > 0 && self.messages.has_losses() {
            let read = self.records_read;
            let rejected = self.records_rejected;
            let written = read - rejected;
            let totals = format!("records: {read} read, {written} written, {rejected} rejected");
            messages::print(Level::Total, totals);
        }
    }
}

fn create(path: &Path) -> Result<BufWriter<Output>, Failure> {
    let target = Target::new(Some(path))?;
    Ok(BufWriter::new(Output::create(target)?))
}

/// A closed pipe is an error here too, since the output would go on without its report or rejects.
fn write_failure(file: &BufWriter<Output>, error: &io::Error) -> Failure {
    Failure::about(&file.get_ref().name, format_args!("cannot write: {error}"))
}

impl Observer for Reporter {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.messages.event(&self.input_name, event);
        let Some(file) = &mut self.report else {
            return Ok(());
        };
        writeln!(file, "{}", event.to_json(&self.input_name))
            .inspect_err(|error| self.failure = Some(write_failure(file, error)))
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(file) = &mut self.rejects else {
            return Ok(());
        };
        file.write_all(bytes)
            .inspect_err(|error| self.failure = Some(write_failure(file, error)))
    }
}
