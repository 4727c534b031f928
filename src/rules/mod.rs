//! The rules of PICA and the Zeitschriftendatenbank (ZDB): index keys, and what may be entered.
//!
//! ```
//! use bibcodec::rules::{self, Rules};
//!
//! assert_eq!(rules::fold("Größe Århus", Rules::Pica), "groesse aarhus");
//!
//! let (fixed, findings) = rules::check("Œuvre");
//! assert_eq!((fixed.as_str(), findings[0].column()), ("Oeuvre", 1));
//! ```

mod check;
mod filing;
mod fold;
mod letters;

pub use check::{Checker, Finding, FindingKind, check};
pub use filing::{FilingReader, FilingSign, InvalidFilingSign};
pub use fold::{Rules, fold, fold_with};
#[cfg(feature = "files")]
pub(crate) use letters::letters;

pub use crate::tables::Position;
