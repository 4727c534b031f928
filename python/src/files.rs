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
use pyo3::{
    exceptions::{PyOSError, PyValueError},
    prelude::*,
    types::PyDict,
};

use crate::{
    arguments,
    interrupt::{Interruptible, check_signals},
    problem::{ConversionError, Problem, failure_message},
};

/// What `convert_file` did.
#[pyclass(frozen, get_all, module = "bibcodec")]
pub struct Summary {
    format: &'static str,
    charset: Option<&'static str>,
    records_read: u64,
    records_written: u64,
    records_rejected: u64,
    losses: u64,
    notes: u64,
    first_loss: Option<Problem>,
}

#[pymethods]
impl Summary {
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
            format: summary.format().name(),
            charset: summary.charset().map(Charset::name),
            records_read: summary.records_read(),
            records_written: summary.records_written(),
            records_rejected: summary.records_rejected(),
            losses: summary.losses(),
            notes: summary.notes(),
            first_loss,
        }
    }
}

/// Hands each problem to Python, and each rejected record to the rejects.
struct Reporter {
    on_problem: Option<Py<PyAny>>,
    rejects: Option<OutputFile>,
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
        self.rejects
            .as_mut()
            .map_or(Ok(()), |rejects| rejects.write_all(bytes))
    }
}

/// An `OSError` of the right subclass that names the file, or the Python error that is inside.
fn os_error(path: &Path, error: io::Error) -> PyErr {
    match error.raw_os_error() {
        Some(code) if cfg!(unix) => {
            PyOSError::new_err((code, error.to_string(), path.as_os_str().to_owned()))
        }
        _ => error.into(),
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

/// The keywords of `convert_file` that concern the file as a whole. Python passes them as a `dict`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    source: String,
    target: String,
    format: String,
    to_format: Option<String>,
    oversize: String,
}

impl Settings {
    fn conversion(&self) -> PyResult<Conversion> {
        let to_format = self.to_format.as_deref();
        let to_format = to_format.map(|word| arguments::parse("to_format", word));
        Ok(Conversion::new(arguments::charset(&self.target)?)
            .source(arguments::unless_auto(&self.source, arguments::charset)?)
            .format(arguments::format(&self.format)?)
            .to_format(to_format.transpose()?)
            .oversize(arguments::parse("oversize", &self.oversize)?))
    }
}

#[pyfunction]
pub fn convert_file(
    paths: Paths,
    settings: Settings,
    strict: bool,
    on_problem: Option<Py<PyAny>>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Summary> {
    paths.check()?;
    let mut options = arguments::options(keywords)?;
    if strict {
        options = options.strict();
    }
    let conversion = settings.conversion()?.options(options);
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
        rejects: paths.rejects.as_deref().map(create).transpose()?,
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
    if !output.prepare_commit(input_id, summary.losses())? {
        let loss = reporter.first_loss.unwrap_or_default().message;
        let reason = format!("is also the output and something was lost: {loss}");
        return Err(paths.refusal(&reason));
    }
    commit(paths, output, reporter.rejects)?;
    Ok(Summary::new(&summary, reporter.first_loss))
}

fn commit(paths: &Paths, output: OutputFile, rejects: Option<OutputFile>) -> PyResult<()> {
    // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
    check_signals()?;
    // The rejects are safe before the output takes its place.
    if let Some(rejects) = rejects {
        rejects.commit()?;
    }
    output
        .commit()
        .map_err(|error| os_error(&paths.output, error))
}
