//! What a charset is, how to find one by its label, and the rows of its table.

mod codes;
mod definition;
#[cfg(feature = "files")]
pub(crate) mod whatwg;

pub use codes::Code;
pub use definition::{Charset, UTF_8, UTF_16BE, UTF_16LE};
pub(crate) use definition::{CodePage, Codec};
