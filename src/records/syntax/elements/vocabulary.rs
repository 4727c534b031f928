//! The names that each family's XML has for its elements.

use crate::records::{
    view::Family,
    xml::token::{Token, local_name},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Vocabulary {
    MarcXml,
    /// It differs from MARCXML in its namespace, and in the attributes that a record may have.
    MarcXchange,
    MabXml,
    PicaXml,
}

/// What an element within a record is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Element {
    Leader,
    /// A field whose own text is its data.
    ControlField,
    DataField,
    Subfield,
}

impl Vocabulary {
    #[inline]
    pub fn family(self) -> Family {
        match self {
            Self::MarcXml | Self::MarcXchange => Family::Marc,
            Self::MabXml => Family::Mab2,
            Self::PicaXml => Family::Pica,
        }
    }

    pub fn namespace(self) -> &'static str {
        match self {
            Self::MarcXml => "http://www.loc.gov/MARC21/slim",
            Self::MarcXchange => "info:lc/xmlns/marcxchange-v2",
            Self::MabXml => "http://www.ddb.de/professionell/mabxml/mabxml-1.xsd",
            Self::PicaXml => "info:srw/schema/5/picaXML-v1.0",
        }
    }

    /// What all versions of its namespace start with.
    pub fn namespace_start(self) -> &'static [u8] {
        self.namespace().trim_end_matches("-v2").as_bytes()
    }

    /// Whether a namespace is that of its family.
    pub fn is_named_by(self, is_named: impl Fn(&[u8]) -> bool) -> bool {
        match self.family() {
            Family::Marc => [Self::MarcXml, Self::MarcXchange]
                .iter()
                .any(|marc| is_named(marc.namespace_start())),
            Family::Mab2 | Family::Pica => is_named(self.namespace_start()),
        }
    }

    pub fn collection(self) -> &'static str {
        match self {
            Self::MabXml => "datei",
            _ => "collection",
        }
    }

    #[inline]
    pub fn record(self) -> &'static [u8] {
        match self {
            Self::MabXml => b"datensatz",
            _ => b"record",
        }
    }

    /// `name` may have a prefix.
    pub fn element(self, name: &[u8]) -> Option<Element> {
        Some(match (self.family(), local_name(name)) {
            (Family::Marc, b"leader") => Element::Leader,
            (Family::Marc, b"controlfield") | (Family::Mab2, b"feld") => Element::ControlField,
            (Family::Marc | Family::Pica, b"datafield") => Element::DataField,
            (Family::Marc | Family::Pica, b"subfield") | (Family::Mab2, b"uf") => Element::Subfield,
            _ => return None,
        })
    }

    pub fn starts_part_of_record(self, token: &Token<'_>) -> bool {
        token.opens() && self.element(token.name).is_some()
    }
}

/// The characters that MABxml has elements for: `<tf/>`, and the two ends of `<ns>` and `<stw>`.
pub(super) const PART_SEPARATOR: &str = "‡";
pub(super) const NON_SORT: [&str; 2] = ["\u{98}", "\u{9C}"];
pub(super) const KEYWORD: [&str; 2] = ["{", "}"];
