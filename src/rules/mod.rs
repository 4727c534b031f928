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
mod finding;
mod fold;
mod letters;
mod position;
mod suggestion;

pub use check::{Checker, check};
pub use finding::{Finding, FindingKind};
pub use fold::fold;
pub use position::Rules;

pub use crate::tables::Position;
