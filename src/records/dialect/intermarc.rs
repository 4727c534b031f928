//! INTERMARC, of the Bibliothèque nationale de France. It declares no charset, and its leader/09
//! is the record's level.

use super::{Content, Declaration, Dialect, NewDeclaration};
use crate::{
    Charset,
    engine::hooks::SetBits,
    records::view::{Fit, Record},
};

pub(crate) struct Intermarc;

impl Dialect for Intermarc {
    /// The other dialects have a letter for the type of record, in leader/06.
    fn fit(&self, record: &Record<'_>) -> Fit {
        if record.bytes[6].is_ascii_digit() {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn content(&self, tag: &[u8], _: &[u8]) -> Content {
        match tag {
            b"008" | b"009" => Content::Fixed,
            _ => Content::Text,
        }
    }

    fn declaration(&self, _: &Record<'_>) -> Declaration {
        Declaration::missing()
    }

    fn declare(&self, _: &'static Charset, _: SetBits) -> NewDeclaration {
        NewDeclaration::unnamed(b"")
    }
}
