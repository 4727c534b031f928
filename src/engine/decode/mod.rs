//! From a charset to Unicode.
//!
//! `decoder` joins the pieces of a stream, and alternates between two paths. `fast_path` converts
//! all that a table look-up can settle, through `table_stepper` if the charset has tables. The
//! general path takes whatever is left, one cluster (a base with its marks) at a time, and `marks`
//! puts those into Unicode's order.

mod decoder;
mod fast_path;
mod marks;
mod table_stepper;

pub(crate) use decoder::DecodeEngine;
pub use decoder::{Decoder, DecoderState};
pub(crate) use fast_path::at_once;
