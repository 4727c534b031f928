//! Loads a folder, and puts it in force.

use core::fmt;
use std::path::Path;

use super::{
    changes::{self, Change},
    fault::{Fault, LoadError},
    generator::{fault::Faults, prepare, read::folder::Folder},
    leak,
};
use crate::charset::installed::{self, Installed};

/// The folders that the library was built from, packed and deflated.
static BUILT_IN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/mappings.bin"));

/// A folder of mappings, laid over those that are compiled in.
#[derive(Clone)]
pub struct Mappings {
    tables: &'static Installed,
    warnings: Vec<Fault>,
}

impl Mappings {
    /// Reads, checks and compiles the folder, which may have 8 MiB. Its tables, of a few megabytes,
    /// stay in memory until the program ends.
    ///
    /// # Errors
    ///
    /// All faults in the files, if any of them is an error.
    pub fn load(dir: impl AsRef<Path>) -> Result<Self, LoadError> {
        let faults = Faults::default();
        let bundle = miniz_oxide::inflate::decompress_to_vec(BUILT_IN);
        let mut layers = Folder::unbundle(&bundle.unwrap_or_default());
        layers.push(Folder::open(dir.as_ref(), &faults));
        let rows = prepare::rows(&layers, &faults);
        drop(layers);
        let is_whatwg = |label: &str| encoding_rs::Encoding::for_label(label.as_bytes()).is_some();
        let compiled = prepare::tables(&rows, is_whatwg, &faults);
        let warnings = faults
            .into_result()
            .map_err(|faults| LoadError(Fault::all(faults)))?;
        Ok(Self {
            tables: leak::mappings(&rows, compiled),
            warnings: Fault::all(warnings),
        })
    }

    /// What works, but is probably not what was meant.
    pub fn warnings(&self) -> &[Fault] {
        &self.warnings
    }

    /// What it reads and writes differently from the mappings that are compiled in, by charset. A
    /// new charset is compared with the one that it extends, if any.
    pub fn changes(&self) -> Vec<Change> {
        changes::all(self.tables)
    }

    /// Puts it in force for the whole program, in place of any that was installed before.
    ///
    /// From now on, [`Charset::for_label`](crate::Charset::for_label) and
    /// [`Charset::all`](crate::Charset::all) give its charsets, and declarations, detection and
    /// [`rules`](crate::rules) use them. A static such as [`MAB2`](crate::MAB2) keeps its tables.
    pub fn install(&self) {
        installed::install(self.tables);
    }
}

impl fmt::Debug for Mappings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mappings")
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
