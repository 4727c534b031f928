//! Turns `mappings/detection/` into the tables by which the library tells charsets apart.
//!
//! `read` parses the files, `costs` turns a language's counts into costs, `pack` lays those of all
//! languages out in one array of bytes, and `emit` writes the Rust.

mod costs;
mod emit;
#[path = "../../src/detect/model/layout.rs"]
mod layout;
mod pack;
mod read;

use std::path::Path;

use super::fault::{Fault, Faults};

/// What `src/detect/model/mod.rs` includes.
pub struct Detection {
    /// The signs, the marks and the candidates, as Rust.
    pub source: String,
    /// The costs of letters, in the form that `layout` lays down.
    pub letters: Vec<u8>,
}

/// Compiles the CSV files under `dir`, or lists every fault in them.
pub fn generate(dir: &Path) -> Result<Detection, Vec<Fault>> {
    let faults = Faults::default();
    let languages = read::languages(&dir.join("languages"), &faults);
    let signs = read::signs(&dir.join("signs.csv"), &faults);
    let marks = read::marks(&dir.join("marks.csv"), &faults);
    let candidates = read::candidates(&dir.join("candidates.csv"), &faults);
    faults.into_result()?;

    let costs: Vec<_> = languages.iter().map(costs::of_language).collect();
    Ok(Detection {
        source: emit::source(languages.len(), &signs, &marks, &candidates),
        letters: pack::letters(&costs),
    })
}
