//! The table generator, which turns the CSV files in `mappings/` into Rust. It has four steps:
//!
//! 1. `read` parses each row into a value of `model`.
//! 2. `validate` lays each charset's sets over each other, and checks rows against each other.
//! 3. `compile` turns the rows into arrays of numbers, with the bits that `layout` lays down.
//! 4. `emit` writes those as Rust. No other step knows of Rust source.
//!
//! The first two go on after a fault, so that one run lists them all. The last two cannot fail.
//!
//! `detection` does the same for the folder `mappings/detection/`, which has no part in converting.

mod compile;
pub mod detection;
mod emit;
mod fault;
#[path = "../src/tables/layout.rs"]
mod layout;
mod model;
mod read;
mod unicode;
mod validate;

use std::path::Path;

pub use emit::Source;
pub use fault::Fault;

/// Turns the CSV files under `dir` into Rust source, or lists every fault in them.
pub fn generate(dir: &Path) -> Result<Source, Vec<Fault>> {
    let faults = fault::Faults::default();
    let mappings = read::mappings(dir, &faults);
    let resolved = validate::charsets(&mappings, &faults);
    validate::rules(&mappings, &faults);
    faults.into_result()?;

    let compiled: Vec<_> = resolved.iter().map(compile::charset).collect();
    Ok(emit::source(&mappings, &compiled))
}
