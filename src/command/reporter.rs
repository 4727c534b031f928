//! Sends what a conversion finds to standard error and to the side files.

use std::{
    fmt::Display,
    io::{self, Read, Write},
    path::Path,
};

use crate::{
    command::{
        failure::{Failure, Outcome, Status},
        files::Input,
        messages::{self, Level, Messages, Progress, print_failure},
        metering::Metering,
        side_files::{SideFile, SideFiles},
    },
    records::{Error, Event, Observer, RecordSyntax, Summary},
    review::{Account, Decisions, FilledLists, ListNote, Meter, Metered, Row, WorkList},
};

/// The observer of all inputs of one run.
pub struct Reporter {
    pub messages: Messages,
    /// The name of the input that is being read.
    input_name: String,
    report: Option<SideFile>,
    rejects: Option<SideFile>,
    work_list: Option<WorkList<SideFile>>,
    pub account: Option<Account>,
    account_file: Option<SideFile>,
    filled_lists: FilledLists,
    /// A failed write to a side file. The library hands it back as a failed write to the output, so
    /// it is kept here under the right name.
    failure: Option<Failure>,
    records_read: u64,
    records_rejected: u64,
}

impl Reporter {
    pub fn new(
        messages: Messages,
        mut side_files: SideFiles,
        filled_lists: FilledLists,
        account: Option<Account>,
    ) -> Result<Self, Failure> {
        let notes = filled_lists.charset_notes().collect();
        let mut reporter = Self {
            messages,
            input_name: String::new(),
            report: side_files.create("--report")?,
            rejects: side_files.create("--rejects")?,
            work_list: side_files.create("--worklist")?.map(WorkList::new),
            account,
            account_file: side_files.create("--account")?,
            filled_lists,
            failure: None,
            records_read: 0,
            records_rejected: 0,
        };
        reporter.note_all(notes)?;
        Ok(reporter)
    }

    /// To be called when all inputs are read.
    pub fn note_unmatched_decisions(&mut self) -> Result<(), Failure> {
        self.note_all(self.filled_lists.unmatched_notes().collect())
    }

    fn note_all(&mut self, notes: Vec<ListNote>) -> Result<(), Failure> {
        for note in notes {
            self.messages.remark(&note);
            if let Some(account) = &mut self.account {
                account.add_remark(&note);
            }
            if let Some(file) = &mut self.report {
                writeln!(file, "{}", note.to_json()).map_err(|error| SideFile::failure(&error))?;
            }
        }
        Ok(())
    }

    /// Has `convert` take one input, and returns its losses.
    pub fn read(
        &mut self,
        input: &Input,
        output_name: &str,
        progress: &mut Progress,
        convert: impl FnOnce(&mut dyn Read, &mut Self) -> Result<Summary, Error>,
    ) -> Result<u64, Failure> {
        self.input_name.clone_from(&input.name);
        self.messages.start_input();
        let opened = input
            .open()
            .inspect_err(|_| self.account_for_failure(&input.name, "could not be opened"));
        let metering = Metering::new(self.account.as_ref().map(|_| Meter::new()));
        let mut source = Metered::new(progress.counting(opened?), metering);
        let summary = convert(&mut source, self).map_err(|error| {
            self.account_for_failure(&input.name, &error);
            self.messages.failure(&input.name, output_name, error)
        })?;
        if let Some(account) = &mut self.account {
            let metering = source
                .finish_reading()
                .map_err(|error| input.unreadable(&error))?;
            account.add_input(&input.name, metering.finish().unwrap_or_default(), &summary);
        }
        self.finish_input(&summary);
        self.note_other_syntax(&summary, output_name);
        Ok(summary.losses())
    }

    /// Has the account say that the run did not get through this file.
    pub fn account_for_failure(&mut self, name: &str, cause: impl Display) {
        if let Some(account) = &mut self.account {
            account.add_failure(name, cause);
        }
    }

    fn finish_input(&mut self, summary: &Summary) {
        self.messages.finish_input(summary);
        self.records_read += summary.records_read();
        self.records_rejected += summary.records_rejected();
    }

    /// Notes an output whose name suggests another syntax than it has.
    fn note_other_syntax(&mut self, summary: &Summary, output_name: &str) {
        let fitting: Vec<RecordSyntax> = RecordSyntax::all_for_path(Path::new(output_name))
            .filter(|syntax| summary.target_syntaxes().contains(syntax))
            .collect();
        let Some(&suggested) = fitting.first() else {
            return;
        };
        let written = match (summary.syntax(), summary.format()) {
            (Some(syntax), _) if fitting.contains(&syntax) => return,
            (Some(syntax), _) => syntax.to_string(),
            // Outside MARC, only the extension of XML has one meaning.
            (None, format) if format.is_xml() || suggested.extension() != "xml" => return,
            (None, format) => format.to_string(),
        };
        self.messages
            .note_other_syntax(output_name, &written, suggested);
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
            file.flush().map_err(|error| SideFile::failure(&error))?;
        }
        Ok(())
    }

    /// Writes each side file to its end, and hands them over. A second call gives none.
    fn finish_side_files(&mut self) -> Result<Vec<SideFile>, Failure> {
        self.flush()?;
        let work_list = self.work_list.take().map(WorkList::finish).transpose();
        let work_list = work_list.map_err(|error| SideFile::failure(&error))?;
        let mut page = self.account_file.take();
        if let (Some(account), Some(file)) = (&self.account, &mut page) {
            account
                .write_html(file)
                .map_err(|error| SideFile::failure(&error))?;
        }
        let files = [self.rejects.take(), self.report.take(), work_list, page];
        Ok(files.into_iter().flatten().collect())
    }

    /// Puts the side files in place. A second call does nothing.
    pub fn commit(&mut self) -> Result<(), Failure> {
        let files = self.finish_side_files()?;
        files.into_iter().try_for_each(SideFile::commit)
    }

    /// Ends a run whose output was closed.
    pub fn abandon(mut self) -> Outcome {
        let mut status = self.status();
        for file in self.finish_side_files()? {
            if let Err(failure) = file.abandon() {
                status = status.max(print_failure(failure));
            }
        }
        Ok(status)
    }

    pub fn print_totals(&mut self) {
        self.messages.print_totals();
        if self.records_read > 0 && self.messages.has_losses() {
            let read = self.records_read;
            let rejected = self.records_rejected;
            let written = read - rejected;
            let totals = format!("records: {read} read, {written} written, {rejected} rejected");
            messages::print(Level::Total, totals);
        }
    }

    /// Passes on the result of writing to a side file, and remembers a failure.
    fn keep_failure(&mut self, written: io::Result<()>) -> io::Result<()> {
        written.inspect_err(|error| self.failure = Some(SideFile::failure(error)))
    }
}

impl Observer for Reporter {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.messages.event(&self.input_name, event);
        if let Some(account) = &mut self.account {
            account.add_event(&self.input_name, event);
        }
        let Some(file) = &mut self.report else {
            return Ok(());
        };
        let written = writeln!(file, "{}", event.to_json(&self.input_name));
        self.keep_failure(written)
    }

    fn wants_rows(&self) -> bool {
        self.work_list.is_some()
    }

    fn row(&mut self, row: Row) -> io::Result<()> {
        let Some(list) = &mut self.work_list else {
            return Ok(());
        };
        let written = list.add(&self.input_name, row);
        self.keep_failure(written)
    }

    fn decisions(&self) -> Option<Decisions> {
        let decisions = self.filled_lists.decisions();
        (!decisions.is_empty()).then(|| decisions.clone())
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(file) = &mut self.rejects else {
            return Ok(());
        };
        let written = file.write_all(bytes);
        self.keep_failure(written)
    }
}
