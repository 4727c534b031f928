//! Step 1: reads the mapping files, and finds the faults that show within one row.
//!
//! `folder` says which files there are. Each is decoded by `text` and split into rows by `sheet`.
//! A function in `charsets`, `sets` or `rules` then turns each row into a typed value, with the
//! parsers in `values`. Such a function parses every cell before it gives up on the row, so that
//! one run shows every fault.

mod charsets;
pub mod folder;
pub mod headings;
mod mappings;
mod rules;
pub mod sets;
pub mod sheet;
pub mod single;
pub mod text;
pub mod values;

pub use mappings::mappings;
