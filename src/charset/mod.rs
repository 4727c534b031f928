//! What a charset is, how to find one by its label, and the rows of its table.
//!
//! [`Charset`] is defined in `definition`, with Unicode's own encodings. The other values come from
//! `generated` for those with a mapping file, and from `whatwg`. `installed` holds any that were
//! loaded in place of the first kind, and finds them all by label. `codes` lists a charset's rows.
//! `list` has the charsets that a person names for a file that mixes them.

mod codes;
mod definition;
mod generated;
pub(crate) mod installed;
#[cfg(feature = "files")]
mod list;
#[cfg(feature = "files")]
pub(crate) mod whatwg;

pub use codes::Code;
pub(crate) use definition::{ByteOrder, CodePage, Codec, Subset, UpperHalf};
pub use definition::{Charset, UTF_8, UTF_16BE, UTF_16LE};
#[cfg(feature = "mappings")]
pub(crate) use generated::ALL as COMPILED_IN;
pub(crate) use generated::charsets;
#[cfg(feature = "files")]
pub use list::{CharsetList, InvalidCharsetList};
