//! XML of any vocabulary: its text is converted, its markup stays, and its declaration is kept true.
//!
//! The `scanner` cuts the input into text and markup. The `writer` converts each text on its own,
//! so that no mark can join markup, and `escape` keeps the result from turning into markup.

mod escape;
mod file;
mod scanner;
mod source;
mod writer;

pub(super) use file::convert;
