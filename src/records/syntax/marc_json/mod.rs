//! MARC-in-JSON: one record, an array of them, one after another, or within any wrapper.
//!
//! ```text
//! {"leader":"…","fields":[{"001":"r1"},{"245":{"ind1":"0","ind2":"0","subfields":[{"a":"Title"}]}}]}
//! ```
//!
//! `serde_json` cannot read it for us: it takes only UTF-8, tells no positions, and cannot go on
//! after a fault.

mod cursor;
mod reader;
mod record;
mod writer;

use alloc::boxed::Box;

use super::{
    interface::{Encoding, Reader, Seam, Style, Syntax, Writer},
    markup,
};
use crate::{
    Charset, UTF_8,
    records::view::{Family, Fit},
};

/// The two are read alike.
pub(crate) enum MarcJson {
    /// A record to a line.
    Lines,
    /// The same within brackets, and with commas.
    Array,
}

impl Syntax for MarcJson {
    fn family(&self) -> Family {
        Family::Marc
    }

    fn fit(&self, head: &[u8]) -> Fit {
        let is_array = head.trim_ascii_start().starts_with(b"[");
        if is_array != matches!(self, Self::Array) {
            return Fit::No;
        }
        reader::fit(head)
    }

    fn file_charset(&self, _: &[u8]) -> Option<&'static Charset> {
        Some(&UTF_8)
    }

    fn encoding(&self, target: &Charset) -> Option<Encoding> {
        (target == &UTF_8).then_some(Encoding::ByRecord)
    }

    fn holds_odd_parts(&self) -> bool {
        true
    }

    fn seam(&self) -> Seam {
        Seam::OneDocument
    }

    fn reader(&self, style: Style) -> Box<dyn Reader> {
        Box::new(reader::JsonReader::new(style))
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        let is_array = matches!(self, Self::Array);
        markup::writer(writer::JsonNotation::new(is_array, style), style)
    }
}
