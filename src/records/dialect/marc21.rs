//! MARC 21. Leader/09 is `a` for UTF-8 and blank for MARC-8, and field 066 lists the sets of a
//! MARC-8 record: `$a` and `$b` those that each field starts in, and `$c` those that it switches to.

use alloc::string::ToString;
use core::ops::Range;

use super::{
    AddedField, Content, Declaration, Dialect, NewDeclaration, further_sets, is_control_subfield,
};
use crate::{
    Charset, MARC_8, UTF_8,
    engine::hooks::{ESC, Escape, Follows, SetBits, Shifts, Slot},
    records::view::{FIELD_END, Fit, Record, Tag},
};

const CODE: Range<usize> = 9..10;
const SETS_FIELD: Tag = Tag::new(b"066");

pub(crate) struct Marc21;

impl Dialect for Marc21 {
    fn fit(&self, record: &Record<'_>) -> Fit {
        match (record.has(Tag::new(b"008")), record.has(Tag::new(b"245"))) {
            (true, true) => Fit::Sure,
            (false, false) => Fit::No,
            _ => Fit::Possible,
        }
    }

    fn charset_with_escapes(&self) -> Option<&'static Charset> {
        Some(&MARC_8)
    }

    fn content(&self, tag: &[u8], code: &[u8]) -> Content {
        match (tag, code) {
            (b"005" | b"006" | b"007" | b"008", _) => Content::Fixed,
            (_, b"6" | b"8") => Content::Link,
            ([b'0', ..], _) => Content::Coded,
            _ if is_control_subfield(code) => Content::Coded,
            _ => Content::Text,
        }
    }

    fn declaration(&self, record: &Record<'_>) -> Declaration {
        let charset = match &record.bytes[CODE] {
            b"a" => Some(&UTF_8),
            b" " => Some(&MARC_8),
            _ => None,
        };
        let mut declaration = Declaration::new(charset, CODE);
        if let Some(field) = record.field(SETS_FIELD) {
            declaration.outdated_field = Some(SETS_FIELD);
            if charset == Some(&MARC_8) {
                read_default_sets(record, field, &mut declaration);
            }
        }
        declaration
    }

    fn declare(&self, target: &'static Charset, used_sets: SetBits) -> NewDeclaration {
        if target == &UTF_8 {
            return NewDeclaration::new(b"a", &UTF_8);
        }
        let mut declaration = NewDeclaration::new(b" ", &MARC_8);
        if target.declared_as() == &MARC_8 {
            declaration.added_field = sets_field(target, used_sets);
        }
        declaration
    }
}

/// 066 `$a` and `$b` are escapes without their ESC: `$b)Q` puts extended Cyrillic into G1.
#[cold]
fn read_default_sets(record: &Record<'_>, field: Range<usize>, declaration: &mut Declaration) {
    for code in [b'a', b'b'] {
        let Some(data) = record.subfield(field.clone(), code) else {
            continue;
        };
        let designation = record.bytes[data].trim_ascii();
        match designate(declaration.default_sets, designation) {
            Some(sets) => declaration.default_sets = sets,
            // Some libraries have other things in this field, which declare nothing.
            None if matches!(
                designation,
                [b'(' | b')' | b',' | b'-' | b'$', _] | [b'$', _, _]
            ) =>
            {
                declaration.lacking_set = Some(designation.escape_ascii().to_string());
            }
            None => {}
        }
    }
}

fn designate(sets: Shifts, designation: &[u8]) -> Option<Shifts> {
    let escape = [&[ESC], designation].concat();
    match sets.escape(MARC_8.in_force().codec.tables()?, &escape, Follows::Nothing)? {
        (Escape::Shift(sets), len) if len == escape.len() && len > 2 => Some(sets),
        _ => None,
    }
}

/// Field 066, with a `$c` for each set that an escape designates, such as `(N` for Cyrillic. The
/// subscripts, superscripts and Greek symbols have short escapes of their own, and are not listed.
fn sets_field(target: &Charset, used_sets: SetBits) -> Option<AddedField> {
    if used_sets == 0 {
        return None;
    }
    let indicators = b"  ";
    let mut bytes = indicators.to_vec();
    for set in further_sets(target, used_sets).filter(|set| set.slot == Slot::G0) {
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
