//! Mappings of one's own, loaded as the program runs.
//!
//! A folder is laid out like the project's `mappings/`, may have any of its files, and is laid over
//! it. The generator's own code reads, checks and compiles it, to the same tables.
//!
//! ```
//! use bibcodec::{Charset, mappings::Mappings};
//!
//! let mappings = Mappings::load("examples/house")?;
//! assert!(mappings.warnings().is_empty());
//! mappings.install();
//!
//! let house = Charset::for_label("house").unwrap();
//! assert_eq!(house.decode(b"Caf\xE2e\xAF")?, "Café™");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod changes;
mod generator;
mod leak;

use core::fmt;
use std::path::Path;

pub use changes::{Change, Difference, Spelling};
use generator::{fault, prepare, read::folder::Folder};

use crate::{
    Escaped,
    charset::installed::{self, Installed},
};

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
        let faults = fault::Faults::default();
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

/// An error or a warning. It displays as `file:line:column: cause`, with `warning: ` before the
/// cause of a warning, and is safe on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    file: String,
    line: usize,
    column: usize,
    cause: String,
    is_warning: bool,
}

impl Fault {
    fn all(faults: Vec<fault::Fault>) -> Vec<Self> {
        let convert = |fault: fault::Fault| Self {
            file: fault.place.file.to_string(),
            line: fault.place.line,
            column: fault.place.column,
            cause: fault.cause,
            is_warning: fault.is_warning,
        };
        faults.into_iter().map(convert).collect()
    }

    /// The path of the file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The number of the cell in its row, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong, in words.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// Whether the folder can be used in spite of it.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning { "warning: " } else { "" };
        let file = Escaped(&self.file);
        let cause = Escaped(&self.cause);
        write!(f, "{file}:{}:{}: {level}{cause}", self.line, self.column)
    }
}

/// A folder of mappings has errors. It displays as one line for each fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError(Vec<Fault>);

impl LoadError {
    /// The errors and any warnings, by file, line and column.
    pub fn faults(&self) -> &[Fault] {
        &self.0
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Fault::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl core::error::Error for LoadError {}
