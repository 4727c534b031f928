//! The table generator, which turns the CSV files in `mappings/` into Rust. It has five steps:
//!
//! 1. `read` parses each row into a value of `model`.
//! 2. `merge` lays a user's folder over the project's own, if there is one.
//! 3. `validate` lays each charset's sets over each other, and checks rows against each other.
//! 4. `compile` turns the rows into arrays of numbers, with the bits that `layout` lays down.
//! 5. `emit` writes those as Rust. No other step knows of Rust source.
//!
//! The first three go on after a fault, so that one run lists them all. The last two cannot fail.
//! `prepare` runs the first three. The library has all but the last too, for mappings that it loads.
//!
//! `detection` compiles the folder `mappings/detection/`, and `mnemonics` the folder
//! `mappings/names/`. No folder is laid over those.

mod compile;
pub mod detection;
mod emit;
mod fault;
#[path = "../src/tables/layout.rs"]
mod layout;
mod limits;
mod merge;
pub mod mnemonics;
mod model;
mod prepare;
mod read;
mod unicode;
mod validate;

use std::path::Path;

pub use emit::Source;
pub use fault::Fault;
use read::folder::Folder;
use validate::IsWhatwgLabel;

/// What a build makes of its folders.
pub struct Generated {
    pub source: Source,
    pub warnings: Vec<Fault>,
    /// The folders as [`Folder::bundle`] packs them, for a program that lays another over them.
    #[allow(
        dead_code,
        reason = "only a build with the feature `mappings` needs it"
    )]
    pub bundle: Vec<u8>,
}

/// Turns the CSV files under `dir`, with those under `own` laid over them, into Rust source. If
/// any has a fault, it lists them all.
pub fn generate_with(
    dir: &Path,
    own: Option<&Path>,
    is_whatwg: IsWhatwgLabel,
) -> Result<Generated, Vec<Fault>> {
    let faults = fault::Faults::default();
    let built_in = Folder::open(dir, &faults);
    built_in.require_all(dir, &faults);
    let own = own.map(|dir| Folder::open(dir, &faults));
    let layers: Vec<Folder> = [built_in].into_iter().chain(own).collect();
    let mappings = prepare::rows(&layers, &faults);
    let resolved = prepare::charsets(&mappings, is_whatwg, &faults);
    let warnings = faults.into_result()?;
    let compiled: Vec<_> = compile::charsets(&mappings, &resolved).collect();
    Ok(Generated {
        source: emit::source(&mappings, &compiled),
        warnings,
        bundle: Folder::bundle(&layers),
    })
}

/// Like [`generate_with`], for the source of one folder alone.
#[allow(dead_code, reason = "the tests and the fuzz target call it")]
pub fn generate(dir: &Path) -> Result<Source, Vec<Fault>> {
    generate_with(dir, None, |_| false).map(|generated| generated.source)
}
