//! The library as WebAssembly, for `web/src/package`. Options and results cross over as JSON.

pub mod charts;
pub mod compare;
mod failure;
pub mod files;
mod keywords;
pub mod text;
