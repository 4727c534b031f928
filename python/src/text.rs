//! One call for one text.

use std::borrow::Cow;

use bibcodec::{UTF_8, named, repair::Garblings, rules::fold_with};
use pyo3::{
    prelude::*,
    types::{PyDict, PyString},
};

use crate::{
    arguments::{self, option_error},
    gil::release_if_large,
    interrupt::Watch,
    problem::{CharIndexer, Problem, byte_range, decode_error, encode_error, text_to_encode},
};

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
    let py = data.py();
    let data = arguments::bytes(data)?;
    let charset = arguments::charset(charset)?;
    let options = named::decoding(arguments::named(options)?).map_err(option_error)?;
    let (text, problems) = release_if_large(py, data.len(), || charset.decode_with(&data, options))
        .map_err(|problem| decode_error(py, charset, &data, &problem))?;
    if let Some(on_problem) = on_problem {
        for problem in &problems {
            on_problem.call1((Problem::new(problem, byte_range(problem), Some(charset)),))?;
        }
    }
    Ok(PyString::new(py, &text))
}

/// Encode text in any normal form, and hand each loss and note to `on_problem`.
///
/// A loss raises `UnicodeEncodeError`, unless `on_unmappable` says otherwise.
#[pyfunction]
#[pyo3(signature = (text, charset, *, on_problem = None, **options))]
pub fn encode<'a>(
    py: Python<'_>,
    text: &'a Bound<'_, PyString>,
    charset: &str,
    on_problem: Option<&Bound<'_, PyAny>>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Cow<'a, [u8]>> {
    let charset = arguments::charset(charset)?;
    let text = text_to_encode(charset, text)?;
    let options = named::encoding(arguments::named(options)?).map_err(option_error)?;
    let (bytes, problems) = release_if_large(py, text.len(), || charset.encode_with(text, options))
        .map_err(|problem| encode_error(charset, text, &problem))?;
    if let Some(on_problem) = on_problem {
        let mut indexer = CharIndexer::new(text);
        for problem in &problems {
            on_problem.call1((Problem::new(
                problem,
                indexer.range_of(problem),
                Some(&UTF_8),
            ),))?;
        }
    }
    Ok(bytes)
}

/// Undo what an earlier program did to a text, and hand a note on each repair to `on_problem`.
/// With `only`, just the named garblings are undone, and on less evidence.
#[pyfunction]
#[pyo3(signature = (text, *, only = None, on_problem = None))]
pub fn repair<'a>(
    py: Python<'_>,
    text: &'a str,
    only: Option<&Bound<'_, PyAny>>,
    on_problem: Option<&Bound<'_, PyAny>>,
) -> PyResult<Cow<'a, str>> {
    let named = garblings(only)?;
    let (mended, notes) = release_if_large(py, text.len(), || match named {
        Some(named) => bibcodec::repair::repair_only(text, named),
        None => bibcodec::repair::repair(text),
    });
    if let Some(on_problem) = on_problem {
        let mut indexer = CharIndexer::new(text);
        for note in &notes {
            on_problem.call1((Problem::new(note, indexer.range_of(note), Some(&UTF_8)),))?;
        }
    }
    Ok(mended)
}

fn garblings(only: Option<&Bound<'_, PyAny>>) -> PyResult<Option<Garblings>> {
    let named = only.map(|names| named::garblings("only", &arguments::value(names)));
    named.transpose().map_err(option_error)
}

/// The native half of `bibcodec.repair_all`. What needs no repair is returned as the same object.
#[pyfunction]
pub fn repair_all<'py>(
    py: Python<'py>,
    items: Vec<Bound<'py, PyAny>>,
    only: Option<&Bound<'_, PyAny>>,
    on_problem: Option<&Bound<'_, PyAny>>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let named = garblings(only)?;
    let texts = items
        .iter()
        .zip(1..)
        .map(|(item, number)| text_of(item, number));
    let texts: Vec<&str> = texts.collect::<PyResult<_>>()?;
    let input_len = texts.iter().map(|text| text.len()).sum();
    let results = release_if_large(py, input_len, || {
        let watch = Watch::new();
        // After Ctrl-C the remaining texts count as empty, so that the run ends at once.
        let watched = texts
            .iter()
            .map(|&text| if watch.may_go_on() { text } else { "" });
        let results = bibcodec::repair::repair_all(watched, named);
        watch.finish().map(|()| results)
    })?;

    let mut mended_items = items.clone();
    for (index, (mended, notes)) in results.into_iter().enumerate() {
        if let Cow::Owned(mended) = mended {
            mended_items[index] = PyString::new(py, &mended).into_any();
        }
        let Some(on_problem) = on_problem else {
            continue;
        };
        let mut indexer = CharIndexer::new(texts[index]);
        for note in &notes {
            let problem = Problem::new(note, indexer.range_of(note), Some(&UTF_8));
            on_problem.call1((problem.in_record(index as u64 + 1, None),))?;
        }
    }
    Ok(mended_items)
}

/// What is no string counts as an empty one.
fn text_of<'a>(item: &'a Bound<'_, PyAny>, number: u64) -> PyResult<&'a str> {
    let Ok(text) = item.cast::<PyString>() else {
        return Ok("");
    };
    text.to_str().or_else(|error| {
        error.add_note(item.py(), format!("in text {number}"))?;
        Err(error)
    })
}

/// The index key of a text, as PICA or the ZDB forms it.
#[pyfunction]
#[pyo3(signature = (text, rules = "pica", *, non_sort = "strip"))]
pub fn fold(py: Python<'_>, text: &str, rules: &str, non_sort: &str) -> PyResult<String> {
    let rules = arguments::parse("rules", rules)?;
    let non_sort = arguments::parse("non_sort", non_sort)?;
    release_if_large(py, text.len(), || fold_with(text, rules, non_sort))
        .map_err(|problem| encode_error(&UTF_8, text, &problem))
}
