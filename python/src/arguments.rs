//! Labels and keywords as the library's values.

use std::{
    borrow::Cow,
    fmt::Display,
    slice,
    str::FromStr,
    sync::{Mutex, PoisonError},
};

use bibcodec::{
    Charset,
    named::{self, ErrorKind, Value},
    records::Conversion,
};
use pyo3::{
    exceptions::{PyLookupError, PyTypeError, PyValueError},
    ffi,
    prelude::*,
    types::{PyBytes, PyDict, PyMemoryView, PyString},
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

/// To be called when labels get new meanings.
pub fn forget_labels() {
    *LATEST_LABEL.lock().unwrap_or_else(PoisonError::into_inner) = None;
}

/// Parses the value of `keyword` as one of the library's values.
pub fn parse<T: FromStr<Err: Display>>(keyword: &str, word: &str) -> PyResult<T> {
    word.parse()
        .map_err(|error| PyValueError::new_err(format!("{keyword}: {error}")))
}

/// An argument as the value of one of the library's options.
pub fn value(object: &Bound<'_, PyAny>) -> Value {
    if object.is_instance_of::<PyString>() {
        object.extract().map_or(Value::Other, Value::Word)
    } else if let Ok(flag) = object.extract() {
        Value::Flag(flag)
    } else {
        object.extract().map_or(Value::Other, Value::Words)
    }
}

/// Keyword arguments, for the functions of [`named`].
pub fn named(keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Vec<(String, Value)>> {
    let entries = keywords.into_iter().flatten();
    entries
        .map(|(keyword, object)| Ok((keyword.extract()?, value(&object))))
        .collect()
}

pub fn option_error(error: named::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::UnknownName | ErrorKind::WrongType => PyTypeError::new_err(message),
        ErrorKind::UnknownCharset => PyLookupError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// The conversion that keyword arguments ask for.
pub fn conversion(keywords: &Bound<'_, PyDict>) -> PyResult<Conversion> {
    named::conversion(named(Some(keywords))?).map_err(option_error)
}

/// The same for a file that is only read, and so has no keywords for its output.
pub fn reading(keywords: &Bound<'_, PyDict>) -> PyResult<Conversion> {
    for keyword in ["target", "to_format", "oversize"] {
        if keywords.contains(keyword)? {
            return Err(PyTypeError::new_err(format!("unknown option: {keyword:?}")));
        }
    }
    conversion(keywords)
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
