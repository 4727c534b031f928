//! The types of the compiled tables, and the tables themselves.
//!
//! Start at [`Tables`], which holds the arrays of one charset. An entry of an array is a `u32`
//! whose bits `layout` lays down. [`Cell`], [`Written`], [`Unit`] and [`Stability`] wrap such an
//! entry, and give its parts names.

mod at_escapes;
mod entry;
mod generated;
pub(crate) mod layout;
mod mapping;
mod paged;
mod rows;
mod rules;
mod stability;
mod unit;

pub(crate) use at_escapes::AtEscapes;
#[cfg(feature = "mappings")]
pub(crate) use at_escapes::{ShortEscape, SpacingAccent};
pub(crate) use entry::{Cell, FastPathFlags, Written};
pub(crate) use generated::*;
pub(crate) use mapping::{Set, Slot, Tables};
pub(crate) use paged::Paged;
#[cfg(feature = "mappings")]
pub(crate) use rows::Origins;
pub use rows::{Basis, Direction};
pub(crate) use rows::{Row, Rows};
pub use rules::Position;
pub(crate) use rules::{OnRequest, Protype, Protypes, Substitute, Use};
pub(crate) use stability::Stability;
pub(crate) use unit::{Pairs, Unit};
