//! The native half of `bibcodec.convert_file` and `bibcodec.convert`.

use std::io::{self, Write};

use bibcodec::{
    Action, Charset,
    records::{self, Conversion, Event, Observer},
    review::{Account, Decisions, ListNote, Meter, Metered, Row},
};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    arguments,
    ends::{End, Sink},
    problem::Problem,
    side_files::{Metering, SideEnds, SideFiles},
};

/// What a conversion did.
#[pyclass(frozen, get_all, module = "bibcodec")]
#[derive(Clone, Default)]
pub struct Summary {
    format: String,
    charset: Option<String>,
    records_read: u64,
    records_written: u64,
    records_rejected: u64,
    records_garbled: u64,
    lines_garbled: u64,
    losses: u64,
    notes: u64,
    first_loss: Option<Problem>,
}

picklable! {
    Summary {
        format,
        charset,
        records_read,
        records_written,
        records_rejected,
        records_garbled,
        lines_garbled,
        losses,
        notes,
        first_loss
    },

    fn __repr__(&self) -> String {
        let Self {
            format,
            records_read,
            records_written,
            losses,
            notes,
            ..
        } = self;
        format!(
            "<Summary {format}: {records_written} of {records_read} records, {losses} losses, {notes} notes>"
        )
    }
}

impl Summary {
    pub fn new(summary: &records::Summary, first_loss: Option<Problem>) -> Self {
        Self {
            format: summary.format().name().into(),
            charset: summary.charset().map(Charset::to_string),
            records_read: summary.records_read(),
            records_written: summary.records_written(),
            records_rejected: summary.records_rejected(),
            records_garbled: summary.records_garbled(),
            lines_garbled: summary.lines_garbled(),
            losses: summary.losses(),
            notes: summary.notes(),
            first_loss,
        }
    }
}

/// Hands each problem to Python, and all else to the side files.
struct Reporter<'a> {
    input: &'a End,
    on_problem: Option<Py<PyAny>>,
    rejects: Option<Sink>,
    side_files: SideFiles,
    first_loss: Option<Problem>,
    /// The message of the problem that stopped the run.
    stop_message: Option<String>,
    /// How many notes there were about the lists of decisions.
    list_notes: u64,
}

impl Reporter<'_> {
    fn tell(&self, problem: impl FnOnce() -> Problem) -> PyResult<()> {
        let Some(on_problem) = &self.on_problem else {
            return Ok(());
        };
        Python::attach(|py| on_problem.call1(py, (problem(),)).map(drop))
    }

    fn note_all(&mut self, notes: &[ListNote]) -> PyResult<()> {
        self.list_notes += notes.len() as u64;
        let tell = |note| self.tell(|| Problem::of_list(note));
        notes.iter().try_for_each(tell)
    }
}

impl Observer for Reporter<'_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        if event.problem().is_loss() {
            self.first_loss
                .get_or_insert_with(|| Problem::of_event(event));
        }
        if event.problem().action() == Action::Stopped {
            self.stop_message = Some(event.to_string());
        }
        if let Some(account) = self.side_files.account() {
            account.add_event(&self.input.name, event);
        }
        self.tell(|| Problem::of_event(event))
            .map_err(io::Error::other)
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        let rejects = self.rejects.as_mut();
        rejects.map_or(Ok(()), |sink| sink.write_all(bytes))
    }

    fn wants_rows(&self) -> bool {
        self.side_files.has_work_list()
    }

    fn row(&mut self, row: Row) -> io::Result<()> {
        self.side_files.add_row(&self.input.name, row)
    }

    fn decisions(&self) -> Option<Decisions> {
        self.side_files.decisions()
    }
}

/// The files of a run. Python passes them as a `dict`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Ends {
    input: End,
    output: End,
    rejects: Option<End>,
    side: SideEnds,
}

#[pyfunction]
pub fn convert_file(
    ends: Ends,
    on_problem: Option<Py<PyAny>>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Summary> {
    let conversion = arguments::conversion(keywords)?;
    keywords.py().detach(|| run(&conversion, &ends, on_problem))
}

fn run(conversion: &Conversion, ends: &Ends, on_problem: Option<Py<PyAny>>) -> PyResult<Summary> {
    ends.side
        .refuse_clashes(&[&ends.input], Some(&ends.output), ends.rejects.as_ref())?;
    let source = ends.input.open()?;
    let input_id = ends.input.id();
    let mut side_files = SideFiles::open(&ends.side, || Account::of_conversion(conversion))?;
    let has_account = side_files.account().is_some();
    let mut input = Metered::new(source, Metering(has_account.then(Meter::new)));
    let meter = has_account.then(|| Meter::for_output(conversion));
    let mut output = Metered::new(ends.output.create()?, Metering(meter));
    let mut reporter = Reporter {
        input: &ends.input,
        on_problem,
        rejects: ends.rejects.as_ref().map(End::create).transpose()?,
        side_files,
        first_loss: None,
        stop_message: None,
        list_notes: 0,
    };

    let notes = reporter.side_files.charset_notes();
    reporter.note_all(&notes)?;
    let result = conversion.run(&mut input, &mut output, &mut reporter);
    let summary =
        result.map_err(|error| ends.input.failure(error, reporter.stop_message.take()))?;
    let notes = reporter.side_files.unmatched_notes();
    reporter.note_all(&notes)?;

    let (output, Metering(meter)) = output.into_parts();
    if !output.prepare_commit(input_id, summary.losses())? {
        let loss = reporter.first_loss.unwrap_or_default().message;
        let reason = format!("is also the output and something was lost: {loss}");
        return Err(ends.input.refusal(reason));
    }
    if let (Some(account), Some(meter)) = (reporter.side_files.account(), meter) {
        let Metering(input_meter) = input.finish_reading()?;
        account.add_input(&ends.input.name, input_meter.unwrap_or_default(), &summary);
        account.add_output(&ends.output.name, meter, ends.output.compression());
    }
    // The side files are safe before the output takes its place.
    let sinks = reporter.rejects.into_iter().chain([output]);
    reporter.side_files.commit_before(sinks)?;
    let mut result = Summary::new(&summary, reporter.first_loss);
    result.notes += reporter.list_notes;
    Ok(result)
}
