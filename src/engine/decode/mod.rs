//! From a charset to Unicode.
//!
//! `decoder` joins the pieces of a stream and hands them to `engine`, which alternates between two
//! paths. `fast_path` converts all that a table look-up can settle, through `table_stepper` or
//! `char_stepper`. The general path takes whatever is left, one cluster (a base with its marks) at
//! a time; `marks` puts those into Unicode's order, and `letter_cache` remembers the results.

mod char_stepper;
mod decoder;
mod engine;
mod fast_path;
mod letter_cache;
mod marks;
mod table_stepper;

pub use decoder::{Decoder, DecoderState};
pub(crate) use fast_path::at_once;
