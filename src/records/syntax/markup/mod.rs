//! What the syntaxes with markup share: MARCXML, MARC-in-JSON, mnemonic text and Aleph sequential.
//!
//! Each reads a record into an `Assembled`, and has a `Notation` that says how it spells values
//! and fields. With that, `fresh` writes a file anew, and `in_place` changes only its values.

mod fields;
mod frame;
mod fresh;
mod in_place;
mod notation;

use alloc::boxed::Box;

use super::interface::{Style, Writer};
pub(super) use frame::{Line, blank_lines, frame, line_end_of, lines, outcome};
pub(super) use notation::{Notation, Out};

/// How deeply elements, arrays and objects may be nested.
pub(super) const MAX_DEPTH: usize = 256;

pub(super) fn writer<N: Notation + 'static>(notation: N, style: Style) -> Box<dyn Writer> {
    if style.is_in_place {
        Box::new(in_place::InPlace::new(notation, style))
    } else {
        Box::new(fresh::Fresh::new(notation, style))
    }
}
