//! XML of any vocabulary. MARCXML is read and written with the same parts.
//!
//! The `scanner` cuts bytes into text and markup, and `token` joins those into tags. On them build
//! `declaration`, `doctype` and `well_formed`. All output goes through `writer`. `file` converts a
//! file that holds no records: its text changes, its markup stays, and its declaration is kept
//! true.

pub(super) mod declaration;
mod doctype;
mod file;
pub(super) mod scanner;
pub(super) mod token;
pub(super) mod well_formed;
pub(super) mod writer;

pub(super) use file::start;
