//! Step 4: writes the compiled tables as Rust.
//!
//! The source names the library's types, such as `Tables` and `Charset`, with no path. The file
//! that includes it imports them.

mod charsets;
mod rarity;
mod rules;
mod source;
mod statics;
mod tables;
mod tokens;

pub use source::{Source, source};
