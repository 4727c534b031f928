//! MARCXML and MarcXchange, alone or within OAI-PMH, SRU or any other XML.
//!
//! A record is known by its build, whatever its prefix and namespace: a `record` that starts with a
//! `leader` or a field. `quick-xml` cannot read it for us, since it takes only UTF-8, and
//! catalogues put MARC-8 and Latin-1 into XML.

mod reader;
mod record;
mod text;
mod token;
mod usual;
mod writer;

use alloc::boxed::Box;

use super::{
    interface::{Encoding, Reader, Style, Syntax, Writer},
    markup,
};
use crate::{
    Charset, UTF_8,
    records::{
        view::{Family, Fit},
        xml_declaration::{Declaration, encoding_name},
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
        let label = Declaration::read(head)
            .ok()
            .and_then(|declaration| declaration.label());
        let declared = label.and_then(Charset::for_label);
        Some(
            declared
                .filter(|charset| charset.is_ascii_based())
                .unwrap_or(&UTF_8),
        )
    }

    fn encoding(&self, target: &Charset) -> Option<Encoding> {
        encoding_name(target).map(|_| Encoding::AsXml)
    }

    fn reader(&self) -> Box<dyn Reader> {
        Box::new(reader::XmlReader::default())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        let encoding = encoding_name(style.target).unwrap_or_default();
        markup::writer(writer::XmlNotation::new(self.namespace, encoding), style)
    }
}
