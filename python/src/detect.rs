//! `bibcodec.detect`

use bibcodec::{
    Charset,
    detect::{Evidence, Reading, Verdict},
    named,
    records::{Conversion, Error, Format},
};
use pyo3::prelude::*;

use crate::{
    arguments,
    gil::release_if_large,
    problem::{ConversionError, failure_message},
};

/// The container and the charset of some bytes, and why.
#[pyclass(frozen, get_all, module = "bibcodec")]
#[derive(Clone, Default)]
pub struct Detection {
    format: String,
    charset: Option<String>,
    evidence: String,
    candidates: Vec<String>,
    /// The best few charsets, the likeliest first, each with the same words as it reads them.
    readings: Vec<(String, String)>,
    /// How many records a repair would change.
    records_garbled: u64,
    /// The same for the lines of text and GEDCOM.
    lines_garbled: u64,
}

picklable! {
    Detection {
        format,
        charset,
        evidence,
        candidates,
        readings,
        records_garbled,
        lines_garbled
    },

    fn __repr__(&self) -> String {
        let charset = self.charset.as_deref().unwrap_or("undecided");
        format!("<Detection {}: {charset} ({})>", self.format, self.evidence)
    }
}

impl Detection {
    /// There is no verdict for a file without a readable record.
    fn new(format: Format, verdict: Option<&Verdict>) -> Self {
        let candidates = verdict.map(Verdict::candidates).unwrap_or_default();
        let readings = verdict.map(Verdict::readings).unwrap_or_default();
        let pair = |reading: &Reading| (reading.charset().name().into(), reading.words().into());
        Self {
            readings: readings.iter().map(pair).collect(),
            records_garbled: 0,
            lines_garbled: 0,
            format: format.name().into(),
            charset: verdict
                .and_then(Verdict::trusted_charset)
                .map(Charset::to_string),
            evidence: verdict
                .map_or(Evidence::Undecided, Verdict::evidence)
                .name()
                .into(),
            candidates: candidates
                .iter()
                .map(|charset| charset.to_string())
                .collect(),
        }
    }
}

/// Tell the container and the charset of text, of a record, or of a whole file's bytes.
///
/// Text is weighed against `declared`; records carry their own declarations. What is not text, such
/// as an archive or an image, raises `ConversionError` unless `format` is "text".
#[pyfunction]
#[pyo3(signature = (data, declared = None, *, format = "auto"))]
pub fn detect(
    data: &Bound<'_, PyAny>,
    declared: Option<&str>,
    format: &str,
) -> PyResult<Detection> {
    let py = data.py();
    let data = arguments::bytes(data)?;
    let declared = declared.map(arguments::charset).transpose()?;
    let conversion =
        named::conversion([("format", format.into())]).map_err(arguments::option_error)?;
    release_if_large(py, data.len(), || survey(conversion, &data, declared))
        .map_err(|error| ConversionError::new_err(failure_message(&error)))
}

fn survey(
    conversion: Conversion,
    data: &[u8],
    declared: Option<&'static Charset>,
) -> Result<Detection, Error> {
    let summary = match conversion.survey(data) {
        // What seems full of control codes may be text in the declared charset, such as UTF-16.
        Err(Error::NotText { .. }) if declared.is_some() => {
            conversion.source(declared).survey(data)
        }
        result => result,
    }?;
    let format = summary.format();
    if format == Format::Text && declared.is_some() {
        let verdict = bibcodec::detect::detect(data, declared);
        return Ok(Detection::new(format, Some(&verdict)));
    }
    Ok(Detection {
        records_garbled: summary.records_garbled(),
        lines_garbled: summary.lines_garbled(),
        ..Detection::new(format, summary.verdict())
    })
}
