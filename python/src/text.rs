//! One call for one text.

use std::borrow::Cow;

use pyo3::{prelude::*, types::PyDict};

use crate::{
    arguments,
    problem::{Positions, Problem, decode_error, encode_error, in_bytes},
    released,
};

fn tell(on_problem: Option<&Bound<'_, PyAny>>, mut problems: impl Iterator<Item = Problem>) -> PyResult<()> {
    on_problem.map_or(Ok(()), |on_problem| problems.try_for_each(|problem| on_problem.call1((problem,)).map(drop)))
}

#[pyfunction]
pub fn decode<'a>(
    data: &'a [u8],
    label: &str,
    on_problem: Option<&Bound<'_, PyAny>>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Cow<'a, str>> {
    let (py, charset, options) =
        (keywords.py(), arguments::charset(label)?, arguments::strict_without("on_invalid", keywords)?);
    let (text, problems) = released(py, data.len(), || charset.decode_with(data, options))
        .map_err(|problem| decode_error(py, charset, data, &problem))?;
    tell(on_problem, problems.iter().map(|problem| Problem::new(problem, in_bytes(problem)))).map(|()| text)
}

#[pyfunction]
pub fn encode<'a>(
    text: &'a str,
    label: &str,
    on_problem: Option<&Bound<'_, PyAny>>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Cow<'a, [u8]>> {
    let (charset, options) = (arguments::charset(label)?, arguments::strict_without("on_unmappable", keywords)?);
    let (bytes, problems) = released(keywords.py(), text.len(), || charset.encode_with(text, options))
        .map_err(|problem| encode_error(charset, text, &problem))?;
    let mut positions = Positions::new(text);
    tell(on_problem, problems.iter().map(|problem| Problem::new(problem, positions.of(problem)))).map(|()| bytes)
}

/// The index key of a text, as PICA or the ZDB forms it.
#[pyfunction]
#[pyo3(signature = (text, rules = "pica"))]
pub fn fold(py: Python<'_>, text: &str, rules: &str) -> PyResult<String> {
    let rules = arguments::choice("rules", rules)?;
    Ok(released(py, text.len(), || bibcodec::rules::fold(text, rules)))
}
