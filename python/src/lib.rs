//! The native half of the Python package. `_native.pyi` describes it to Python.

mod arguments;
mod codec;
mod detect;
mod files;
mod gil;
mod interrupt;
mod mappings;
mod problem;
mod states;
mod text;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        codec::{Codec, Encoder, Loss, Piece},
        detect::{Detection, detect},
        files::{Summary, convert_file},
        mappings::install_mappings,
        problem::{ConversionError, Problem},
        text::{decode, encode, fold},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
