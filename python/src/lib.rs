//! The native half of the Python package. `_native.pyi` describes it to Python.

#[macro_use]
mod pickling;

mod arguments;
mod charsets;
mod codec;
mod command;
mod compare;
mod detect;
mod ends;
mod files;
mod gil;
mod interrupt;
mod mappings;
mod os_error;
mod problem;
mod records;
mod side_files;
mod states;
mod text;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        charsets::charsets,
        codec::{Codec, Encoder, Loss, Piece},
        command::run_command,
        compare::compare,
        detect::{Detection, detect},
        files::{Summary, convert_file},
        mappings::install_mappings,
        problem::{ConversionError, Problem},
        records::Reader,
        text::{decode, encode, fold, repair, repair_all},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
