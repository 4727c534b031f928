//! GEDCOM: lines of level, tag and value, with the charset in the header's `1 CHAR`.
//!
//! A long value goes on in `CONC` lines, and programs break it anywhere, also between a mark and
//! its letter. Such a character is moved whole to the later line.

mod file;
mod header;
mod layout;
mod line;

pub(super) use file::start;
pub(super) use header::starts_with_header;
