//! MARC 21. Leader/09 is `a` for UTF-8 and blank for MARC-8, and field 066 lists the further sets
//! that a MARC-8 record switches to.

use core::ops::Range;

use super::interface::{AddedField, Declaration, Dialect, NewDeclaration, further_sets};
use crate::{
    ANSEL, ASCII, Charset, ISO_5426, MARC_8, UTF_8,
    charset::whatwg::WINDOWS_1252,
    records::view::{FIELD_END, Family, Fit, Record, Tag},
    tables::{Slot, layout::SetBits},
};

const CODE: Range<usize> = 9..10;
const SETS_FIELD: Tag = Tag::new(b"066");

static CANDIDATES: [&Charset; 3] = [&MARC_8, &ISO_5426, WINDOWS_1252];

pub(crate) struct Marc21;

impl Dialect for Marc21 {
    fn family(&self) -> Family {
        Family::Marc
    }

    fn fit(&self, record: &Record<'_>) -> Fit {
        match (record.has(Tag::new(b"008")), record.has(Tag::new(b"245"))) {
            (true, true) => Fit::Sure,
            (false, false) => Fit::No,
            _ => Fit::Possible,
        }
    }

    fn candidates(&self) -> &'static [&'static Charset] {
        &CANDIDATES
    }

    fn declaration(&self, record: &Record<'_>) -> Declaration {
        let charset = match &record.bytes[CODE] {
            b"a" => Some(&UTF_8),
            b" " => Some(&MARC_8),
            _ => None,
        };
        Declaration {
            outdated_field: record.has(SETS_FIELD).then_some(SETS_FIELD),
            ..Declaration::new(charset, CODE)
        }
    }

    fn declare(&self, target: &'static Charset, used_sets: SetBits) -> NewDeclaration {
        if target == &UTF_8 {
            NewDeclaration::naming(b"a")
        } else if target == &MARC_8 {
            NewDeclaration {
                added_field: sets_field(used_sets),
                ..NewDeclaration::naming(b" ")
            }
        } else if target == &ANSEL || target == &ASCII {
            NewDeclaration::naming(b" ")
        } else {
            NewDeclaration::untrue(b" ")
        }
    }
}

/// Field 066, with a `$c` for each set that an escape designates, such as `(N` for Cyrillic. The
/// subscripts, superscripts and Greek symbols have short escapes of their own, and are not listed.
fn sets_field(used_sets: SetBits) -> Option<AddedField> {
    if used_sets == 0 {
        return None;
    }
    let indicators = b"  ";
    let mut bytes = indicators.to_vec();
    for set in further_sets(&MARC_8, used_sets).filter(|set| set.slot == Slot::G0) {
        bytes.extend([b"\x1Fc", set.g0_intermediate(), set.final_bytes].concat());
    }
    if bytes == indicators {
        return None;
    }
    bytes.push(FIELD_END);
    Some(AddedField {
        tag: SETS_FIELD,
        bytes,
    })
}
