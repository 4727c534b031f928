//! Step 5: writes the compiled tables as Rust.
//!
//! The source names the library's types, such as `Tables` and `Charset`, with no path. The file
//! that includes it imports them.

mod canonical;
mod charsets;
mod rules;
mod source;
mod statics;
mod tables;
pub mod tokens;

pub use source::{Source, source};
