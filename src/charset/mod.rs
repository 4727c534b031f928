//! What a charset is, how to find one by its label, and the rows of its table.
//!
//! [`Charset`] is defined in `definition`; `labels` and `codes` add methods to it. Its values come
//! from three places: `generated` for those with a mapping file, `unicode`, and `whatwg`.
//! `installed` holds any that were loaded in place of the first kind.

mod codec;
mod codes;
mod definition;
mod generated;
pub(crate) mod installed;
mod labels;
mod subset;
#[cfg(feature = "files")]
mod subsets;
mod unicode;
#[cfg(feature = "files")]
pub(crate) mod whatwg;

pub(crate) use codec::{CodePage, Codec, UpperHalf};
pub use codes::Code;
pub use definition::Charset;
#[cfg(feature = "mappings")]
pub(crate) use generated::ALL as COMPILED_IN;
pub(crate) use generated::charsets;
pub(crate) use subset::Subset;
pub use unicode::{UTF_8, UTF_16BE, UTF_16LE};
