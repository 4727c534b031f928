//! Failures of files as Python's `OSError`.

use std::{
    io::{self, ErrorKind},
    path::Path,
};

use pyo3::{exceptions::PyOSError, prelude::*};

/// An `OSError` of the right subclass with `errno` and `filename`, or the Python error that is inside.
pub fn os_error(path: &Path, error: io::Error) -> PyErr {
    if error.get_ref().is_some_and(|inner| inner.is::<PyErr>()) {
        return error.into();
    }
    Python::attach(|py| {
        let code = match error.raw_os_error() {
            Some(code) if cfg!(unix) => code,
            _ => py
                .import("errno")?
                .getattr(name_of(error.kind()))?
                .extract()?,
        };
        let text = error.to_string();
        let reason = text.split(" (os error").next().unwrap_or_default();
        Ok(PyOSError::new_err((
            code,
            reason.to_owned(),
            path.as_os_str().to_owned(),
        )))
    })
    .unwrap_or_else(|failure| failure)
}

/// An error that another wraps has lost its number, and kept only its kind.
fn name_of(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NotFound => "ENOENT",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::AlreadyExists => "EEXIST",
        ErrorKind::NotADirectory => "ENOTDIR",
        ErrorKind::IsADirectory => "EISDIR",
        ErrorKind::ReadOnlyFilesystem => "EROFS",
        ErrorKind::StorageFull => "ENOSPC",
        ErrorKind::QuotaExceeded => "EDQUOT",
        ErrorKind::InvalidFilename => "ENAMETOOLONG",
        ErrorKind::InvalidInput => "EINVAL",
        ErrorKind::BrokenPipe => "EPIPE",
        _ => "EIO",
    }
}
