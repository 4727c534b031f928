//! The native half of the Python package. `_native.pyi` describes it to Python.

#[macro_use]
mod pickling;

mod arguments;
mod codec;
mod command;
mod detect;
mod files;
mod gil;
mod interrupt;
mod mappings;
mod os_error;
mod problem;
mod states;
mod text;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        codec::{Codec, Encoder, Loss, Piece},
        command::run_command,
        detect::{Detection, detect},
        files::{Summary, convert_file},
        mappings::install_mappings,
        problem::{ConversionError, Problem},
        text::{decode, encode, fold, repair},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
