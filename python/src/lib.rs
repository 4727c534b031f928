//! The native half of the Python package. `_native.pyi` describes it to Python.

mod arguments;
mod codec;
mod files;
mod problem;
mod text;

use pyo3::prelude::*;

/// The input size from which other threads run meanwhile. Below it, taking turns costs more.
const LARGE: usize = 16 * 1024;

fn released<T: Send>(py: Python<'_>, len: usize, work: impl FnOnce() -> T + Send) -> T {
    if len < LARGE { work() } else { py.detach(work) }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        codec::{Codec, Encoder},
        files::{ConversionError, Detection, Summary, convert_file, detect},
        problem::Problem,
        text::{decode, encode, fold},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
