//! One module for each command.

pub mod check;
pub mod completions;
pub mod convert;
pub mod detect;
pub mod explain;
pub mod fold;
pub mod list;
pub mod man;
pub mod mappings;
pub mod table;
mod text;
