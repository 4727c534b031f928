//! Looking at records, settling what a conversion is unsure of, and proving the result.
//!
//! [`Conversion::records`](crate::records::Conversion::records) reads a file record by record:
//!
//! ```
//! use bibcodec::{UTF_8, records::Conversion};
//!
//! let file = b"=LDR  00000nam  2200000 a 4500\n=001  r1\n=245  00$aCaf{acute}e\n";
//! for record in Conversion::new(&UTF_8).records(&file[..])? {
//!     let record = record?;
//!     assert_eq!((record.identifier(), record.title()), (Some("r1"), Some("Café")));
//!     assert!(record.is_changed() && !record.has_other_script());
//! }
//! # Ok::<(), bibcodec::records::Error>(())
//! ```
//!
//! An [`Observer`](crate::records::Observer) can ask a conversion for the [`Row`]s that a person
//! should look at, and give the next one that person's [`Decisions`]. A [`Comparison`] holds any
//! conversion against its source.

#[cfg(feature = "account")]
mod account;
mod cell;
mod compare;
mod filled_lists;
mod letter_diff;
mod list_error;
mod saved_sheet;
mod search;
mod work_list;

#[cfg(feature = "account")]
pub use account::{Account, Meter, Metered};
pub use compare::{
    Cause, CompareError, Comparison, Difference, DifferenceKind, Side, Total, Totals,
};
pub use filled_lists::{FilledLists, ListNote};
pub use letter_diff::differing_letters;
pub use list_error::ListError;
pub use search::Search;
pub use work_list::WorkList;

#[cfg(feature = "cli")]
pub(crate) use cell::FORMULA_STARTS;

pub use crate::records::{
    ledger::{
        Bookmark, Decision, Decisions, Field, InvalidDecision, InvalidKey, Key, Record, Row, Scope,
        Subfield,
    },
    reading::Records,
};
