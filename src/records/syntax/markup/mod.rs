//! What the syntaxes with markup share: XML, MARC-in-JSON, mnemonic text, Aleph and PICA plain.
//!
//! Each reads a record into an `Assembled`, and has a `Notation` that says how it spells values
//! and fields. With that, the `writer` lays a file out anew, or changes only its values.

mod notation;
mod reader;
mod wrapper;
mod writer;

pub(super) use notation::{MAX_LISTED, Notation, Out};
pub(super) use reader::{
    Line, MAX_DEPTH, RecordEnd, blank_lines, frame, is_direction_mark, line_end_of, lines, outcome,
};
pub(super) use wrapper::{deleted_yet_written, left_behind, no_records};
pub(super) use writer::writer;
