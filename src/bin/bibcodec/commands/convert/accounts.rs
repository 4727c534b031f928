//! Where each problem and each rejected record goes.

use std::io::{self, BufWriter, Write};

use bibcodec::records::{Event, Observer, Summary};

use super::Args;
use crate::{
    failure::Failure,
    files::{Output, Target},
    messages::{self, Level, Messages},
    report,
};

pub struct Accounts {
    pub messages: Messages,
    /// The input that is being read.
    pub file: String,
    report: Option<BufWriter<Output>>,
    rejects: Option<BufWriter<Output>>,
    /// Why one of those two could not be written.
    failure: Option<Failure>,
    records: u64,
    rejected: u64,
}

impl Accounts {
    pub fn new(args: &Args) -> Result<Self, Failure> {
        let [report, rejects] = [&args.report, &args.rejects].map(|path| {
            path.as_deref()
                .map(|path| {
                    Target::new(Some(path))
                        .and_then(Output::create)
                        .map(BufWriter::new)
                })
                .transpose()
        });
        let messages = Messages::new(args.inputs.quiet, args.spent_flags());
        Ok(Self {
            messages,
            file: String::new(),
            report: report?,
            rejects: rejects?,
            failure: None,
            records: 0,
            rejected: 0,
        })
    }

    pub fn add(&mut self, summary: &Summary) {
        self.records += summary.records_read();
        self.rejected += summary.records_rejected();
    }

    /// Makes sure that both files have taken all so far.
    pub fn flush(&mut self) -> Result<(), Failure> {
        self.failure.take().map_or(Ok(()), Err)?;
        self.report
            .iter_mut()
            .chain(&mut self.rejects)
            .try_for_each(|file| file.flush().map_err(|error| unwritten(file, &error)))
    }

    /// Puts both files in place.
    pub fn commit(&mut self) -> Result<(), Failure> {
        self.flush()?;
        [self.rejects.take(), self.report.take()]
            .into_iter()
            .flatten()
            .try_for_each(|file| file.into_parts().0.commit())
    }

    pub fn totals(&self) {
        self.messages.totals();
        if self.records > 0 && self.messages.has_losses() {
            let Self {
                records, rejected, ..
            } = self;
            messages::say(
                Level::Total,
                format_args!(
                    "records: {records} read, {} written, {rejected} rejected",
                    records - rejected
                ),
            );
        }
    }
}

/// A closed pipe is an error here too: the output would go on without its accounts.
fn unwritten(file: &BufWriter<Output>, error: &io::Error) -> Failure {
    Failure::about(&file.get_ref().name, format_args!("cannot write: {error}"))
}

impl Observer for Accounts {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.messages.event(&self.file, event);
        let Some(file) = &mut self.report else {
            return Ok(());
        };
        report::write(file, &self.file, event)
            .inspect_err(|error| self.failure = Some(unwritten(file, error)))
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(file) = &mut self.rejects else {
            return Ok(());
        };
        file.write_all(bytes)
            .inspect_err(|error| self.failure = Some(unwritten(file, error)))
    }
}
