//! danMARC2, the Danish format. It declares no charset, and has one of its own. Every field has
//! indicators and subfields, also 001 and 008.

use super::{Content, Declaration, Dialect, NewDeclaration};
use crate::{
    Charset, DANMARC,
    engine::hooks::SetBits,
    records::view::{Fit, Record, SUBFIELD, Tag},
};

pub(crate) struct Danmarc2;

impl Dialect for Danmarc2 {
    fn fit(&self, record: &Record<'_>) -> Fit {
        if has_subfields(record, b"001") != Some(true) {
            return Fit::No;
        }
        // A faulty export of MARC 21 or UNIMARC may have subfields in 001 too.
        let has_marc21_008 = has_subfields(record, b"008") == Some(false);
        let has_unimarc_title = record.has(Tag::new(b"200")) && !record.has(Tag::new(b"245"));
        if has_marc21_008 || has_unimarc_title {
            Fit::No
        } else {
            Fit::Sure
        }
    }

    fn presumed_charset(&self) -> Option<&'static Charset> {
        Some(&DANMARC)
    }

    fn content(&self, _: &[u8], _: &[u8]) -> Content {
        Content::Text
    }

    fn has_subfield_code(&self, code: char) -> bool {
        "æøåÆØÅ".contains(code)
    }

    fn declaration(&self, _: &Record<'_>) -> Declaration {
        Declaration::missing()
    }

    fn declare(&self, _: &'static Charset, _: SetBits) -> NewDeclaration {
        NewDeclaration::unnamed(b"")
    }
}

/// Whether a subfield follows two indicators in this field. `None` if there is no such field.
#[inline]
fn has_subfields(record: &Record<'_>, tag: &[u8; 3]) -> Option<bool> {
    let field = record.field(Tag::new(tag))?;
    Some(record.bytes[field].get(2) == Some(&SUBFIELD))
}
