//! The way of a record, the same for every syntax and dialect:
//!
//! ```text
//! read ─▶ what does it declare? ─▶ choose its charset ─▶ convert its text ─▶ declare ─▶ write
//! ```
//!
//! `reading` goes through the file. `record` takes each record as far as the choice of its charset,
//! and `write` takes it from there.

mod choose;
mod convert;
mod converted;
mod declare;
mod flaws;
mod garbled;
mod plan;
mod positions;
mod read_back;
mod reading;
mod record;
mod source;
mod spelled;
mod transcoders;
mod write;

pub(super) use reading::convert;
