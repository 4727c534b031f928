//! The table generator: read, validate, compile, emit.

mod compile;
mod emit;
mod fault;
#[path = "../src/tables/layout.rs"]
mod layout;
mod model;
mod read;
mod unicode;
mod validate;

use std::path::Path;

pub use fault::Fault;

/// Turns the CSV files under `dir` into Rust source, or lists every fault in them.
pub fn generate(dir: &Path) -> Result<String, Vec<Fault>> {
    let faults = fault::Faults::default();
    let mappings = read::mappings(dir, &faults);
    let charsets = validate::charsets(&mappings, &faults);
    validate::rules(&mappings, &faults);
    faults.into_result()?;
    Ok(emit::source(&mappings, &charsets))
}
