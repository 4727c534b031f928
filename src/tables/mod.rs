//! The types of the compiled tables, and the tables themselves.
//!
//! Start at [`Tables`], which holds the arrays of one charset. An entry of an array is a `u32`
//! whose bits `layout` lays down. [`Cell`], [`Written`], [`Unit`] and [`Stability`] wrap such an
//! entry, and give its parts names.

#[cfg(any(test, not(feature = "files")))]
mod compact_unicode;
mod embedded;
mod entry;
mod generated;
pub(crate) mod layout;
mod mapping;
#[cfg(feature = "files")]
pub(crate) mod mnemonics;
mod rows;
mod rules;
mod stability;

#[cfg(not(feature = "files"))]
pub(crate) use compact_unicode::{canonical_combining_class, compose, decompose_canonical};
pub(crate) use entry::{Cell, FastPathFlags, Paged, Pairs, Unit, Written};
pub(crate) use generated::*;
pub(crate) use mapping::{AtEscapes, Set, Slot, Tables};
#[cfg(feature = "mappings")]
pub(crate) use mapping::{ShortEscape, SpacingAccent};
#[cfg(feature = "mappings")]
pub(crate) use rows::Origins;
pub(crate) use rows::Rows;
pub use rows::{Basis, Direction};
#[cfg(feature = "mappings")]
pub(crate) use rules::OnRequest;
pub use rules::Position;
pub(crate) use rules::{Protype, Protypes, Substitute, Use};
pub(crate) use stability::Stability;
#[cfg(feature = "files")]
pub(crate) use unicode_normalization::char::{
    canonical_combining_class, compose, decompose_canonical,
};
