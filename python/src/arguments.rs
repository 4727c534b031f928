//! Labels and keywords as the library's values.

use std::{
    borrow::Cow,
    fmt::Display,
    slice,
    str::FromStr,
    sync::{Mutex, PoisonError},
};

use bibcodec::{
    Charset, CharsetList, InvalidCharsetList, Options, records::Format, repair::Garblings,
};
use pyo3::{
    exceptions::{PyLookupError, PyTypeError, PyValueError},
    ffi,
    prelude::*,
    types::{PyBytes, PyDict, PyMemoryView},
};

static LATEST_LABEL: Mutex<Option<(String, &'static Charset)>> = Mutex::new(None);

pub fn charset(label: &str) -> PyResult<&'static Charset> {
    // A catalogue is decoded subfield by subfield, so the label is nearly always the last one.
    let mut latest = LATEST_LABEL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, charset)) = latest.as_ref().filter(|(known, _)| known == label) {
        return Ok(charset);
    }
    let charset = Charset::for_label(label)
        .ok_or_else(|| PyLookupError::new_err(format!("unknown charset: {label:?}")))?;
    *latest = Some((label.into(), charset));
    Ok(charset)
}

/// The value of `source`: `auto`, labels with commas between them, or a sequence of labels.
#[derive(FromPyObject)]
pub enum Sources {
    #[pyo3(annotation = "str")]
    Text(String),
    #[pyo3(annotation = "Sequence[str]")]
    Labels(Vec<String>),
}

impl Sources {
    /// `None` for `auto`.
    pub fn charsets(&self) -> PyResult<Option<CharsetList>> {
        let list = match self {
            Self::Text(word) if word == "auto" => return Ok(None),
            Self::Text(label) if !label.contains(',') => Ok(charset(label)?.into()),
            Self::Text(labels) => labels.parse(),
            Self::Labels(labels) => CharsetList::for_labels(labels),
        };
        list.map(Some).map_err(|error| match error {
            InvalidCharsetList::UnknownLabel(_) => PyLookupError::new_err(error.to_string()),
            _ => PyValueError::new_err(format!("source: {error}")),
        })
    }
}

/// The names of garblings: in one string with commas between them, or as a sequence.
#[derive(FromPyObject)]
pub enum Names {
    #[pyo3(annotation = "str")]
    Text(String),
    #[pyo3(annotation = "Sequence[str]")]
    Each(Vec<String>),
}

impl Names {
    pub fn garblings(&self, keyword: &str) -> PyResult<Garblings> {
        match self {
            Self::Text(names) => parse(keyword, names),
            Self::Each(names) => parse(keyword, &names.join(",")),
        }
    }
}

/// The value of `repair`.
#[derive(FromPyObject)]
pub enum Repairs {
    #[pyo3(annotation = "bool")]
    All(bool),
    #[pyo3(annotation = "str | Sequence[str]")]
    Only(Names),
}

/// To be called when labels get new meanings.
pub fn forget_labels() {
    *LATEST_LABEL.lock().unwrap_or_else(PoisonError::into_inner) = None;
}

/// Parses the value of `keyword` as one of the library's values.
pub fn parse<T: FromStr<Err: Display>>(keyword: &str, word: &str) -> PyResult<T> {
    word.parse()
        .map_err(|error| PyValueError::new_err(format!("{keyword}: {error}")))
}

/// `None` for `auto`.
pub fn unless_auto<T>(word: &str, read: impl FnOnce(&str) -> PyResult<T>) -> PyResult<Option<T>> {
    (word != "auto").then(|| read(word)).transpose()
}

/// `None` has the format recognised.
pub fn format(word: &str) -> PyResult<Option<Format>> {
    unless_auto(word, |word| parse("format", word))
}

/// The options that the keyword arguments set.
pub fn options(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    let mut options = Options::new();
    for (keyword, word) in keywords {
        options = match keyword.extract()? {
            "protypes" => options.protypes(word.extract()?),
            keyword => with_keyword(options, keyword, word.extract()?)?,
        };
    }
    Ok(options)
}

fn with_keyword(options: Options, keyword: &str, word: &str) -> PyResult<Options> {
    Ok(match keyword {
        "normalize" => options.normalize(parse(keyword, word)?),
        "mark_order" => options.mark_order(parse(keyword, word)?),
        "double_marks" => options.double_marks(parse(keyword, word)?),
        "trema" => options.trema(parse(keyword, word)?),
        "non_sort" => options.non_sort(parse(keyword, word)?),
        "non_sort_signs" => options.non_sort_signs(parse(keyword, word)?),
        "ncr" => options.ncr(parse(keyword, word)?),
        "on_invalid" => options.on_invalid(parse(keyword, word)?),
        "on_unmappable" => options.on_unmappable(parse(keyword, word)?),
        _ => {
            let message = format!("unexpected keyword argument {keyword:?}");
            return Err(PyTypeError::new_err(message));
        }
    })
}

/// Like [`options`], but strict unless `loss_keyword` is among them and says what becomes of a loss.
pub fn strict_unless_given(
    loss_keyword: &str,
    keywords: Option<&Bound<'_, PyDict>>,
) -> PyResult<Options> {
    let Some(keywords) = keywords else {
        return Ok(Options::new().strict());
    };
    let options = options(keywords)?;
    if keywords.contains(loss_keyword)? {
        Ok(options)
    } else {
        Ok(options.strict())
    }
}

/// Any buffer but `bytes` is copied, since another thread could change it while the GIL is released.
pub fn bytes<'a>(data: &'a Bound<'_, PyAny>) -> PyResult<Cow<'a, [u8]>> {
    // `bytes.decode` hands its codec a view.
    if data.is_exact_instance_of::<PyMemoryView>()
        && let Some(copy) = contiguous_bytes(data)
    {
        return Ok(copy.into());
    }
    if let Ok(bytes) = data.cast::<PyBytes>() {
        return Ok(bytes.as_bytes().into());
    }
    let copy = PyMemoryView::from(data)?.call_method0("tobytes")?;
    Ok(copy.cast::<PyBytes>()?.as_bytes().to_vec().into())
}

/// PyO3's own buffers take longer than the conversion of a subfield does.
fn contiguous_bytes(data: &Bound<'_, PyAny>) -> Option<Vec<u8>> {
    let mut view = ffi::Py_buffer::new();
    // SAFETY: `data` proves the GIL. A simple buffer is `len` bytes at `buf` until it is released.
    unsafe {
        if ffi::PyObject_GetBuffer(data.as_ptr(), &raw mut view, ffi::PyBUF_SIMPLE) != 0 {
            ffi::PyErr_Clear();
            return None;
        }
        let copy = (view.len > 0)
            .then(|| slice::from_raw_parts(view.buf.cast(), view.len as usize).to_vec());
        ffi::PyBuffer_Release(&raw mut view);
        copy
    }
}
