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
mod fault;
mod generator;
mod leak;
mod load;

pub use changes::{Change, Difference, Spelling};
pub use fault::{Fault, LoadError};
pub use load::Mappings;
