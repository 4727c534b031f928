//! MARC-in-JSON: one record, an array of them, or one after another.
//!
//! ```text
//! {"leader":"…","fields":[{"001":"r1"},{"245":{"ind1":"0","ind2":"0","subfields":[{"a":"Title"}]}}]}
//! ```
//!
//! `serde_json` cannot read it for us: it takes only UTF-8, tells no positions, and cannot go on
//! after a fault.

mod reader;
mod writer;

use alloc::boxed::Box;

use super::{
    interface::{Encoding, Reader, Style, Syntax, Writer},
    markup,
};
use crate::{
    Charset, UTF_8,
    records::view::{Family, Fit},
};

pub(crate) struct MarcJson;

impl Syntax for MarcJson {
    fn family(&self) -> Family {
        Family::Marc
    }

    fn fit(&self, head: &[u8]) -> Fit {
        if reader::starts_file(head) {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn file_charset(&self, _: &[u8]) -> Option<&'static Charset> {
        Some(&UTF_8)
    }

    fn encoding(&self, target: &Charset) -> Option<Encoding> {
        (target == &UTF_8).then_some(Encoding::ByRecord)
    }

    fn reader(&self) -> Box<dyn Reader> {
        Box::new(reader::JsonReader::default())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(writer::JsonNotation::default(), style)
    }
}
