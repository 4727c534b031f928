//! The library as WebAssembly, for `web/src/package`. Options and results cross over as JSON.

pub mod charts;
pub mod compare;
mod failure;
pub mod files;
pub mod index;
mod keywords;
pub mod records;
pub mod review;
pub mod side_files;
pub mod source;
pub mod text;
