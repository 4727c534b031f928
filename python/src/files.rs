//! Whole files.

use std::{
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use bibcodec::{
    Charset, UTF_8,
    detect::{self as detection, Evidence, Verdict},
    records::{Conversion, Error, Event, Format, Observer, OutputFile},
};
use pyo3::{
    create_exception,
    exceptions::{PyOSError, PyValueError},
    prelude::*,
    types::PyDict,
};

use crate::{arguments, problem::Problem, released};

create_exception!(
    bibcodec,
    ConversionError,
    PyValueError,
    "A file was not converted, and the output is as it was."
);

/// The container and the charset of some bytes, and why.
#[pyclass(frozen, get_all, module = "bibcodec")]
pub struct Detection {
    format: &'static str,
    charset: Option<&'static str>,
    evidence: &'static str,
    candidates: Vec<&'static str>,
}

#[pymethods]
impl Detection {
    fn __repr__(&self) -> String {
        format!(
            "<Detection {}: {} ({})>",
            self.format,
            self.charset.unwrap_or("undecided"),
            self.evidence
        )
    }
}

fn answer(verdict: &Verdict) -> Option<&'static Charset> {
    verdict
        .charset()
        .filter(|_| verdict.evidence() != Evidence::Doubtful)
}

/// Tell the container and the charset of text, of a record, or of a whole file's bytes.
///
/// Text is weighed against `declared`; records carry their own declarations.
#[pyfunction]
#[pyo3(signature = (data, declared = None))]
pub fn detect(data: &Bound<'_, PyAny>, declared: Option<&str>) -> PyResult<Detection> {
    let (py, data) = (data.py(), &*arguments::bytes(data)?);
    let declared = declared.map(arguments::charset).transpose()?;
    let found = released(py, data.len(), || {
        let summary = Conversion::new(&UTF_8).survey(data)?;
        let charset = summary.charset();
        let groups = summary
            .groups()
            .iter()
            .filter(|group| answer(group.verdict()) == charset);
        let verdict = match summary.format() {
            Format::Text if declared.is_some() => Some(detection::detect(data, declared)),
            _ => groups
                .max_by_key(|group| (group.verdict().evidence() != Evidence::Ascii, group.count()))
                .map(|group| group.verdict().clone()),
        };
        Ok((summary.format(), verdict))
    });
    let (format, verdict) =
        found.map_err(|error: Error| ConversionError::new_err(error.to_string()))?;
    Ok(Detection {
        format: format.name(),
        charset: verdict.as_ref().and_then(answer).map(Charset::name),
        evidence: verdict
            .as_ref()
            .map_or(Evidence::Undecided, Verdict::evidence)
            .name(),
        candidates: verdict
            .iter()
            .flat_map(Verdict::candidates)
            .map(|charset| charset.name())
            .collect(),
    })
}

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

struct Accounts {
    on_problem: Option<Py<PyAny>>,
    rejects: Option<OutputFile>,
    first_loss: Option<Problem>,
    /// The message of the problem that stopped the run.
    stop: Option<String>,
}

impl Observer for Accounts {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        if event.problem().is_loss() {
            self.first_loss
                .get_or_insert_with(|| Problem::of_event(event));
        }
        if event.problem().action() == bibcodec::Action::Stopped {
            self.stop = Some(event.to_string());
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

/// Lets Ctrl-C end a long run. It asks seldom, since each time it has to wait for the GIL.
struct Interruptible(File, Instant);

impl Read for Interruptible {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.1.elapsed() > Duration::from_millis(100) {
            self.1 = Instant::now();
            Python::attach(|py| py.check_signals()).map_err(io::Error::other)?;
        }
        self.0.read(buf)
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

/// The paths, which the caller has checked for clashes, and whether the output is the input.
type Paths = (PathBuf, PathBuf, Option<PathBuf>, bool);

#[pyfunction]
pub fn convert_file(
    paths: Paths,
    words: [String; 4],
    strict: bool,
    on_problem: Option<Py<PyAny>>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Summary> {
    let ((input, output, rejects, replaces_input), [source, target, format, oversize]) =
        (paths, words);
    let options = arguments::options(keywords)?;
    let conversion = Conversion::new(arguments::charset(&target)?)
        .source(arguments::unless_auto(&source, arguments::charset)?)
        .format(arguments::unless_auto(&format, |word| {
            arguments::choice::<Format>("format", word)
        })?)
        .oversize(arguments::choice("oversize", &oversize)?)
        .options(if strict { options.strict() } else { options });
    let refusal = |why: &str| ConversionError::new_err(format!("{}: {why}", input.display()));
    keywords.py().detach(|| {
        let create = |path: &Path| OutputFile::create(path).map_err(|error| os_error(path, error));
        let source = Interruptible(
            File::open(&input).map_err(|error| os_error(&input, error))?,
            Instant::now(),
        );
        let (mut file, rejects) = (
            create(&output)?,
            rejects.as_deref().map(create).transpose()?,
        );
        let mut accounts = Accounts {
            on_problem,
            rejects,
            first_loss: None,
            stop: None,
        };
        let summary =
            conversion
                .run(source, &mut file, &mut accounts)
                .map_err(|error| match error {
                    Error::Read(error) => os_error(&input, error),
                    Error::Write(error) => os_error(&output, error),
                    _ => refusal(&accounts.stop.take().unwrap_or_else(|| error.to_string())),
                })?;
        if replaces_input {
            if let Some(loss) = accounts.first_loss {
                return Err(refusal(&format!(
                    "is also the output and something was lost: {}",
                    loss.message
                )));
            }
            file.sync()?;
        }
        // The rejects are safe before the output takes its place.
        accounts
            .rejects
            .into_iter()
            .chain([file])
            .try_for_each(OutputFile::commit)?;
        Ok(Summary {
            format: summary.format().name(),
            charset: summary.charset().map(Charset::name),
            records_read: summary.records_read(),
            records_written: summary.records_written(),
            records_rejected: summary.records_rejected(),
            losses: summary.losses(),
            notes: summary.notes(),
            first_loss: accounts.first_loss,
        })
    })
}
