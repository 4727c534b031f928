//! The native half of `bibcodec.convert_file`.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use bibcodec::{
    Action, Charset,
    records::{
        self, Compression, Conversion, Error, Event, FileId, Observer, OutputFile, is_same_file,
    },
};
use pyo3::{exceptions::PyValueError, prelude::*, types::PyDict};

use crate::{
    arguments,
    interrupt::{Interruptible, check_signals},
    os_error::os_error,
    problem::{ConversionError, Problem, failure_message},
};

/// What `convert_file` did.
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
    fn new(summary: &records::Summary, first_loss: Option<Problem>) -> Self {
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

struct Rejects {
    path: PathBuf,
    file: OutputFile,
}

impl Rejects {
    fn create(path: &Path) -> PyResult<Self> {
        Ok(Self {
            path: path.into(),
            file: create(path)?,
        })
    }
}

/// Hands each problem to Python, and each rejected record to the rejects.
struct Reporter {
    on_problem: Option<Py<PyAny>>,
    rejects: Option<Rejects>,
    first_loss: Option<Problem>,
    /// The message of the problem that stopped the run.
    stop_message: Option<String>,
}

impl Observer for Reporter {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        if event.problem().is_loss() {
            self.first_loss
                .get_or_insert_with(|| Problem::of_event(event));
        }
        if event.problem().action() == Action::Stopped {
            self.stop_message = Some(event.to_string());
        }
        let Some(on_problem) = &self.on_problem else {
            return Ok(());
        };
        Python::attach(|py| on_problem.call1(py, (Problem::of_event(event),)).map(drop))
            .map_err(io::Error::other)
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(Rejects { path, file }) = &mut self.rejects else {
            return Ok(());
        };
        // The library hands it back as a failure of the output, so it is given its name here.
        file.write_all(bytes)
            .map_err(|error| io::Error::other(os_error(path, error)))
    }
}

fn create(path: &Path) -> PyResult<OutputFile> {
    OutputFile::create_with(path, Compression::for_path(path))
        .map_err(|error| os_error(path, error))
}

/// The files of a run. Python passes them as a `dict`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Paths {
    input: PathBuf,
    output: PathBuf,
    rejects: Option<PathBuf>,
}

impl Paths {
    fn check(&self) -> PyResult<()> {
        if let Some(rejects) = &self.rejects
            && (is_same_file(rejects, &self.input) || is_same_file(rejects, &self.output))
        {
            return Err(PyValueError::new_err(
                "rejects names the input or the output",
            ));
        }
        Ok(())
    }

    /// A `ConversionError` that names the input.
    fn refusal(&self, reason: &str) -> PyErr {
        ConversionError::new_err(format!("{}: {reason}", self.input.display()))
    }
}

#[pyfunction]
pub fn convert_file(
    paths: Paths,
    on_problem: Option<Py<PyAny>>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Summary> {
    paths.check()?;
    let conversion = arguments::conversion(keywords)?;
    keywords
        .py()
        .detach(|| run(&conversion, &paths, on_problem))
}

fn run(conversion: &Conversion, paths: &Paths, on_problem: Option<Py<PyAny>>) -> PyResult<Summary> {
    let input = Interruptible::open(&paths.input).map_err(|error| os_error(&paths.input, error))?;
    let input_id = FileId::of(&paths.input);
    let mut output = create(&paths.output)?;
    let mut reporter = Reporter {
        on_problem,
        rejects: paths.rejects.as_deref().map(Rejects::create).transpose()?,
        first_loss: None,
        stop_message: None,
    };
    let summary = match conversion.run(input, Interruptible::new(&mut output), &mut reporter) {
        Ok(summary) => summary,
        Err(Error::Read(error)) => return Err(os_error(&paths.input, error)),
        Err(Error::Write(error)) => return Err(os_error(&paths.output, error)),
        Err(error) => {
            let reason = reporter
                .stop_message
                .unwrap_or_else(|| failure_message(&error));
            return Err(paths.refusal(&reason));
        }
    };
    let may_commit = output.prepare_commit(input_id, summary.losses());
    if !may_commit.map_err(|error| os_error(&paths.output, error))? {
        let loss = reporter.first_loss.unwrap_or_default().message;
        let reason = format!("is also the output and something was lost: {loss}");
        return Err(paths.refusal(&reason));
    }
    commit(paths, output, reporter.rejects)?;
    Ok(Summary::new(&summary, reporter.first_loss))
}

fn commit(paths: &Paths, output: OutputFile, rejects: Option<Rejects>) -> PyResult<()> {
    // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
    check_signals()?;
    // The rejects are safe before the output takes its place.
    if let Some(Rejects { path, file }) = rejects {
        file.commit().map_err(|error| os_error(&path, error))?;
    }
    output
        .commit()
        .map_err(|error| os_error(&paths.output, error))
}
