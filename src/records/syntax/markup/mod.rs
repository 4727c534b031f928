//! What the syntaxes with markup share: XML, MARC-in-JSON, mnemonic text, Aleph and PICA plain.
//!
//! Each reads a record into an `Assembled`, and has a `Notation` that says how it spells values
//! and fields. With that, the `writer` lays a file out anew, or changes only its values.
//!
//! Their readers repair these, with a note: a bare `&`, a raw control character, a missing indicator
//! or leader, and `null` in JSON. A number in JSON is its digits. A leader that was trimmed, collapsed
//! or padded is put back in place by its `22` and `45`; if it lacks those, or has codes to spare, that
//! is a loss. An escape that names a delimiter, such as `&#x1F;`, becomes `?` and is a loss.
//!
//! Their writers put a blank for a missing indicator, and `$a` before text that has no subfield. Both
//! are losses. A tag of over eight characters stays only where the markup does.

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
