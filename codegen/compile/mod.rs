//! Step 4: turns validated rows into the arrays that the library looks into.
//!
//! The structs here own their data, and have the fields of the library's types in `src/tables/`.
//! The bits of each entry are laid down in `layout`.

mod charset;
mod entries;
mod paged;
mod plain;
mod rows;
mod rules;
mod units;

pub use charset::{Codec, CompiledCharset, Set, SetCodes, Tables, charsets};
pub use paged::Paged;
pub use rows::Rows;
pub use rules::Rules;
