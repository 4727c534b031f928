//! `bibcodec.use_mappings`

use std::path::PathBuf;

use bibcodec::mappings::{Fault, Mappings};
use pyo3::{exceptions::PyValueError, prelude::*};

/// Load a folder of mappings and put it in force. Returns its warnings.
#[pyfunction]
pub fn install_mappings(py: Python<'_>, folder: PathBuf) -> PyResult<Vec<String>> {
    let loaded = py.detach(|| Mappings::load(folder));
    let mappings = loaded.map_err(|error| PyValueError::new_err(error.to_string()))?;
    mappings.install();
    crate::arguments::forget_labels();
    Ok(mappings.warnings().iter().map(Fault::to_string).collect())
}
