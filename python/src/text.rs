//! One call for one text.

use std::borrow::Cow;

use pyo3::{
    prelude::*,
    types::{PyDict, PyString},
};

use crate::{
    arguments,
    problem::{Positions, Problem, decode_error, encode_error, in_bytes},
    released,
};

fn tell(
    on_problem: Option<&Bound<'_, PyAny>>,
    mut problems: impl Iterator<Item = Problem>,
) -> PyResult<()> {
    on_problem.map_or(Ok(()), |on_problem| {
        problems.try_for_each(|problem| on_problem.call1((problem,)).map(drop))
    })
}

/// Decode bytes, and hand each loss and note to `on_problem`.
///
/// A loss raises `UnicodeDecodeError`, unless `on_invalid` says otherwise.
#[pyfunction]
#[pyo3(signature = (data, charset, *, on_problem = None, **options))]
pub fn decode<'py>(
    data: &Bound<'py, PyAny>,
    charset: &str,
    on_problem: Option<&Bound<'_, PyAny>>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Bound<'py, PyString>> {
    let (py, data) = (data.py(), &*arguments::bytes(data)?);
    let (charset, options) = (
        arguments::charset(charset)?,
        arguments::strict_without("on_invalid", options)?,
    );
    let (text, problems) = released(py, data.len(), || charset.decode_with(data, options))
        .map_err(|problem| decode_error(py, charset, data, &problem))?;
    tell(
        on_problem,
        problems
            .iter()
            .map(|problem| Problem::new(problem, in_bytes(problem))),
    )?;
    Ok(PyString::new(py, &text))
}

/// Encode text in any normal form, and hand each loss and note to `on_problem`.
///
/// A loss raises `UnicodeEncodeError`, unless `on_unmappable` says otherwise.
#[pyfunction]
#[pyo3(signature = (text, charset, *, on_problem = None, **options))]
pub fn encode<'a>(
    py: Python<'_>,
    text: &'a str,
    charset: &str,
    on_problem: Option<&Bound<'_, PyAny>>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Cow<'a, [u8]>> {
    let (charset, options) = (
        arguments::charset(charset)?,
        arguments::strict_without("on_unmappable", options)?,
    );
    let (bytes, problems) = released(py, text.len(), || charset.encode_with(text, options))
        .map_err(|problem| encode_error(charset, text, &problem))?;
    let mut positions = Positions::new(text);
    tell(
        on_problem,
        problems
            .iter()
            .map(|problem| Problem::new(problem, positions.of(problem))),
    )
    .map(|()| bytes)
}

/// The index key of a text, as PICA or the ZDB forms it.
#[pyfunction]
#[pyo3(signature = (text, rules = "pica"))]
pub fn fold(py: Python<'_>, text: &str, rules: &str) -> PyResult<String> {
    let rules = arguments::choice("rules", rules)?;
    Ok(released(py, text.len(), || {
        bibcodec::rules::fold(text, rules)
    }))
}
