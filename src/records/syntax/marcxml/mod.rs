//! MARCXML and MarcXchange, alone or within OAI-PMH, SRU or any other XML.
//!
//! A record is known by its build, whatever its prefix and namespace: a `record` that has a
//! `leader` or a field. The scanning and the writing of XML as such are in `records::xml`.

mod findings;
mod protocol;
mod reader;
mod record;
mod usual;
mod writer;

use alloc::boxed::Box;

use super::{
    interface::{Encoding, Reader, Seam, Style, Syntax, Writer},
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

impl MarcXml {
    fn is_exchange(&self) -> bool {
        self.namespace == MARCXCHANGE.namespace
    }

    /// What all versions of its namespace start with.
    fn name_start(&self) -> &[u8] {
        self.namespace.trim_end_matches("-v2").as_bytes()
    }
}

impl Syntax for MarcXml {
    fn family(&self) -> Family {
        Family::Marc
    }

    fn fit(&self, head: &[u8]) -> Fit {
        let names = |syntax: &Self| memchr::memmem::find(head, syntax.name_start());
        let is_exchange =
            names(&MARCXCHANGE).is_some_and(|at| names(&MARCXML).is_none_or(|other| at < other));
        if is_exchange != self.is_exchange() {
            return Fit::No;
        }
        reader::fit(head)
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

    fn holds_odd_parts(&self) -> bool {
        true
    }

    fn seam(&self) -> Seam {
        Seam::OneDocument
    }

    fn reader(&self, style: Style) -> Box<dyn Reader> {
        Box::new(reader::XmlReader::new(style))
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(
            writer::XmlNotation::new(self.namespace, self.is_exchange(), style),
            style,
        )
    }
}
