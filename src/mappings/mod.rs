//! Mappings of one's own, loaded as the program runs.
//!
//! A folder is laid out like the project's `mappings/`, may have any of its files, and is laid over
//! it. The generator's own code reads, checks and compiles it, to the same tables. [`VendorTable`]
//! makes a set for it from a table in another form.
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
mod faults;
mod generator;
mod leak;
mod pool;
mod vendor;

use core::{fmt, hash::BuildHasher};
use std::{
    collections::HashMap,
    hash::RandomState,
    path::Path,
    sync::{LazyLock, Mutex, PoisonError},
};

pub use changes::{Change, Difference, Spelling};
pub use faults::{Fault, LoadError};
use generator::{compile, fault, prepare, read::folder::Folder};
use pool::Pool;
pub use vendor::{MarkPlace, VendorTable};

use crate::charset::installed::{self, Installed};

/// The folders that the library was built from, packed and deflated.
static BUILT_IN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/mappings.bin"));

fn built_in_folders() -> Vec<Folder> {
    let bundle = miniz_oxide::inflate::decompress_to_vec(BUILT_IN);
    Folder::unbundle(&bundle.unwrap_or_default())
}

/// What all loads so far have kept.
struct Loaded {
    pool: Pool,
    /// The tables of each folder, by a digest of its files' paths and contents.
    by_digest: HashMap<u64, &'static Installed>,
    digester: RandomState,
}

static LOADED: LazyLock<Mutex<Loaded>> = LazyLock::new(|| {
    Mutex::new(Loaded {
        pool: Pool::with_compiled_in(),
        by_digest: HashMap::new(),
        digester: RandomState::new(),
    })
});

/// A folder of mappings, laid over those that are compiled in.
#[derive(Clone)]
pub struct Mappings {
    tables: &'static Installed,
    warnings: Vec<Fault>,
}

impl Mappings {
    /// Reads, checks and compiles the folder. The tables that it changes stay in memory until the
    /// program ends. All others are shared, and loading an unchanged folder again keeps nothing more.
    ///
    /// # Errors
    ///
    /// All faults in the files, if any of them is an error. A folder beyond a limit, such as 8 MiB
    /// of files, is refused before it is compiled.
    pub fn load(dir: impl AsRef<Path>) -> Result<Self, LoadError> {
        let faults = fault::Faults::default();
        let own = Folder::open(dir.as_ref(), &faults);
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        let Loaded {
            pool,
            by_digest,
            digester,
        } = &mut *loaded;
        let digest = digester.hash_one(&own);
        let mut layers = built_in_folders();
        layers.push(own);
        let rows = prepare::rows(&layers, &faults);
        drop(layers);
        let is_whatwg = |label: &str| encoding_rs::Encoding::for_label(label.as_bytes()).is_some();
        let resolved = prepare::charsets(&rows, is_whatwg, &faults);
        let warnings = faults
            .into_result()
            .map_err(|faults| LoadError(Fault::all(faults)))?;
        let compile = || leak::mappings(&rows, compile::charsets(&rows, &resolved), pool);
        Ok(Self {
            tables: by_digest.entry(digest).or_insert_with(compile),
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

#[cfg(test)]
mod tests {
    use core::ptr;

    use super::*;
    use crate::{MARC_8, tables::Tables};

    fn tables_of(mappings: &Mappings, name: &str) -> &'static Tables {
        let mut charsets = mappings.tables.charsets.iter();
        let charset = charsets.find(|charset| charset.name == name).unwrap();
        charset.codec.tables().unwrap()
    }

    #[test]
    fn a_folder_shares_the_tables_that_it_does_not_change() {
        let mappings = Mappings::load("examples/house").unwrap();
        let ours = MARC_8.codec.tables().unwrap();
        let house = tables_of(&mappings, "house");
        assert!(ptr::eq(tables_of(&mappings, "marc-8").cells, ours.cells));
        assert!(!ptr::eq(house.cells, ours.cells));
        let eacc = |tables: &Tables| tables.sets.iter().find(|set| set.wide).unwrap();
        assert!(ptr::eq(eacc(house).cells.values, eacc(ours).cells.values));
        assert!(ptr::eq(
            eacc(house).reverse.values,
            eacc(ours).reverse.values
        ));
        assert!(ptr::eq(eacc(house).rows.entries, eacc(ours).rows.entries));
    }

    #[test]
    fn a_folder_is_compiled_again_only_when_it_has_changed() {
        let folder = tempfile::tempdir().unwrap();
        let load = |label: &str| {
            let rows = format!("label,extends\n{label},pica\n");
            std::fs::write(folder.path().join("charsets.csv"), rows).unwrap();
            Mappings::load(folder.path()).unwrap().tables
        };
        let first = load("one");
        assert_eq!(load("two").charsets.last().unwrap().name, "two");
        assert!(ptr::eq(first, load("one")));
    }
}
