//! Records in XML's elements: MARCXML, MarcXchange, MABxml and PICA XML, alone or within OAI-PMH, SRU
//! or any other XML.
//!
//! A record is known by its build, whatever its prefix and namespace: in MARCXML, a `record` that has
//! a `leader` or a field. The scanning and the writing of XML as such are in `records::xml`.
//!
//! A file that is laid out anew keeps each record's `id` and `type`, and in MarcXchange its `format`,
//! which also tells the dialect.
//!
//! The same file can be converted as XML of any vocabulary. The results differ in three ways:
//!
//! - Here, normalization, non-sort markers and repair apply to the records' values alone, and not to
//!   wrappers or further attributes.
//! - References keep the normal form that was asked for. NFD in Latin-1 is `e&#x0301;` here, where
//!   other XML has the canonically equivalent `é`. They get no note here.
//! - `latin1` is declared as `windows-1252`. `€` is `&#x20AC;` here, and in other XML the byte 80,
//!   with a note.

mod findings;
mod protocol;
mod reader;
mod record;
mod usual;
mod vocabulary;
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
use vocabulary::Vocabulary;

pub(crate) struct Elements(Vocabulary);

pub(crate) static MARCXML: Elements = Elements(Vocabulary::MarcXml);
pub(crate) static MARCXCHANGE: Elements = Elements(Vocabulary::MarcXchange);
pub(crate) static MABXML: Elements = Elements(Vocabulary::MabXml);
pub(crate) static PICA_XML: Elements = Elements(Vocabulary::PicaXml);

impl Syntax for Elements {
    fn family(&self) -> Family {
        self.0.family()
    }

    fn fit(&self, head: &[u8]) -> Fit {
        let names =
            |vocabulary: Vocabulary| memchr::memmem::find(head, vocabulary.namespace_start());
        let is_exchange = || {
            let first = names(Vocabulary::MarcXchange);
            first.is_some_and(|at| names(Vocabulary::MarcXml).is_none_or(|other| at < other))
        };
        match self.0 {
            Vocabulary::MarcXml if is_exchange() => Fit::No,
            Vocabulary::MarcXchange if !is_exchange() => Fit::No,
            vocabulary => reader::fit(head, vocabulary),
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

    fn holds_odd_parts(&self) -> bool {
        true
    }

    fn seam(&self) -> Seam {
        Seam::OneDocument
    }

    fn reader(&self, style: Style) -> Box<dyn Reader> {
        Box::new(reader::XmlReader::new(self.0, style))
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(writer::XmlNotation::new(self.0, style), style)
    }
}
