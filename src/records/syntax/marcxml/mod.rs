//! MARCXML and MarcXchange, alone or within OAI-PMH, SRU or any other XML.
//!
//! A record is known by its build, whatever its prefix and namespace: a `record` that starts with a
//! `leader` or a field. The scanning and the writing of XML as such are in `records::xml`.

mod findings;
mod reader;
mod record;
mod usual;
mod writer;

use alloc::boxed::Box;

use super::{
    interface::{Encoding, Reader, Style, Syntax, Writer},
    markup,
};
use crate::{
    Charset, Problem,
    records::{
        view::{Family, Fit},
        xml::declaration::{Declared, encoding_name},
    },
};

/// The two differ only in the namespace that is written.
pub(crate) struct MarcXml {
    namespace: &'static str,
}

pub(crate) static MARCXML: MarcXml = MarcXml {
    namespace: "http://www.loc.gov/MARC21/slim",
};
pub(crate) static MARCXCHANGE: MarcXml = MarcXml {
    namespace: "info:lc/xmlns/marcxchange-v2",
};

impl Syntax for MarcXml {
    fn family(&self) -> Family {
        Family::Marc
    }

    fn fit(&self, head: &[u8]) -> Fit {
        if reader::holds_records(head) {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn file_charset(&self, head: &[u8]) -> Option<&'static Charset> {
        Some(Declared::in_file(head).presumed())
    }

    fn doubt_of_file_charset(&self, head: &[u8]) -> Option<Problem> {
        Declared::in_file(head).doubt()
    }

    fn encoding(&self, target: &Charset) -> Option<Encoding> {
        encoding_name(target).map(|_| Encoding::AsXml)
    }

    fn reader(&self) -> Box<dyn Reader> {
        Box::new(reader::XmlReader::new())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(writer::XmlNotation::new(self.namespace, style), style)
    }
}
