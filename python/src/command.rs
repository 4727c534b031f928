//! The command, for the script that the wheel installs.

use std::ffi::OsString;

use pyo3::prelude::*;

/// Run the command with these arguments, and return its exit status.
#[pyfunction]
pub fn run_command(args: Vec<OsString>) -> u8 {
    bibcodec::command::main(args)
}
