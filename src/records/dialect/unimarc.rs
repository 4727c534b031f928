//! UNIMARC. Field 100 `$a` has four codes of two digits, for the sets in G0 to G3: `0103    ` is
//! ASCII with ISO 5426, and `50      ` is UTF-8.

use core::ops::Range;

use super::interface::{Declaration, Dialect, NewDeclaration, coded_positions, further_sets, sets};
use crate::{
    ASCII, Charset, ISO_5426, ISO_5426_7BIT, MAB2, MARC_8, UTF_8,
    charset::whatwg::WINDOWS_1252,
    engine::cluster::shifts::Shifts,
    records::{
        digits::{four_digits, number},
        view::{Family, Fit, Record, Tag},
    },
    tables::{Slot, layout::SetBits},
};

const CODES_LEN: usize = 8;

/// Where the codes stand in 100 `$a`, for each type of record.
const IN_BIBLIOGRAPHIC: usize = 26;
const IN_AUTHORITY: usize = 13;
const IN_HOLDINGS: usize = 12;

/// The length of 100 `$a` in a holdings record.
const HOLDINGS_LEN: usize = 23;

/// The shortest 100 `$a` that is taken for coded data: an authority's, up to its second code.
const MIN_CODED_LEN: usize = IN_AUTHORITY + 4;

static CANDIDATES: [&Charset; 3] = [&MARC_8, &ISO_5426, WINDOWS_1252];

/// The charsets whose output a reader of ISO 5426 reads.
static WRITTEN_AS_ISO_5426: [&Charset; 4] = [&MAB2, &ISO_5426, &ISO_5426_7BIT, &ASCII];

pub(crate) struct Unimarc;

impl Dialect for Unimarc {
    fn family(&self) -> Family {
        Family::Marc
    }

    fn fit(&self, record: &Record<'_>) -> Fit {
        let has_title = || {
            record.has(Tag::new(b"200"))
                && !record.has(Tag::new(b"245"))
                && !record.has(Tag::new(b"008"))
        };
        if has_coded_field_100(record) || has_title() {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn candidates(&self) -> &'static [&'static Charset] {
        &CANDIDATES
    }

    fn declaration(&self, record: &Record<'_>) -> Declaration {
        let Some(code) = find_codes(record) else {
            return Declaration::missing();
        };
        let codes = &record.bytes[code.clone()];
        if codes.starts_with(b"50") || codes.starts_with(b"0150") {
            return Declaration::new(Some(&UTF_8), code);
        }
        match default_sets(codes) {
            Some(default_sets) => Declaration {
                default_sets,
                ..Declaration::new(Some(&ISO_5426), code)
            },
            None => Declaration::new(None, code),
        }
    }

    fn declare(&self, target: &'static Charset, used_sets: SetBits) -> NewDeclaration {
        if target == &UTF_8 {
            NewDeclaration::naming(b"50")
        } else if WRITTEN_AS_ISO_5426.contains(&target) {
            NewDeclaration::naming(&iso_5426_codes(target, used_sets))
        } else {
            NewDeclaration::untrue(b"")
        }
    }
}

/// Field 100 `$a`, the "general processing data".
fn general_data(record: &Record<'_>) -> Option<Range<usize>> {
    record.subfield(record.field(Tag::new(b"100"))?, b'a')
}

/// In MARC 21, field 100 is a name. In UNIMARC it starts with a date, which may be left blank.
fn has_coded_field_100(record: &Record<'_>) -> bool {
    let Some(data) = general_data(record) else {
        return false;
    };
    let data = &record.bytes[data];
    data.len() >= MIN_CODED_LEN && data[..8].iter().all(|byte| b"0123456789 |-".contains(byte))
}

/// Where the codes stand. That depends on the type of record, in leader/06.
fn find_codes(record: &Record<'_>) -> Option<Range<usize>> {
    let data = general_data(record)?;
    // Holdings share two type codes with authorities, which have a letter at position 12.
    let looks_like_holdings =
        data.len() == HOLDINGS_LEN && record.bytes[data.start + IN_HOLDINGS].is_ascii_digit();
    let position = match record.bytes[6] {
        b'u' | b'v' | b'x' | b'y' if looks_like_holdings => IN_HOLDINGS,
        b'x' | b'y' | b'z' => IN_AUTHORITY,
        _ => IN_BIBLIOGRAPHIC,
    };
    coded_positions(record, data, position, CODES_LEN)
}

/// G0 to G3 as the codes name them, if G0 is known, and G1 is known or blank.
fn default_sets(codes: &[u8]) -> Option<Shifts> {
    let code = |slot: usize| codes.get(2 * slot..2 * slot + 2).and_then(number);
    let set = |slot: usize| set_with_code(code(slot)?);
    let g0 = set(0)?;
    let g1 = if code(1).is_some() { set(1)? } else { 1 };
    Some(Shifts::designating([Some(g0), Some(g1), set(2), set(3)]))
}

/// The index of a set among those of ISO 5426.
fn set_with_code(code: usize) -> Option<u8> {
    let mut sets = sets(&ISO_5426).iter();
    let index = sets.position(|set| usize::from(set.unimarc_code) == code)?;
    Some(index as u8)
}

/// `0103`, and then the codes of up to two further sets, each in its usual slot if that is free.
fn iso_5426_codes(target: &Charset, used_sets: SetBits) -> [u8; CODES_LEN] {
    const G2: usize = 4;
    const G3: usize = 6;
    let mut codes = *b"0103    ";
    for set in further_sets(target, used_sets) {
        let positions = if set.slot == Slot::G3 {
            [G3, G2]
        } else {
            [G2, G3]
        };
        if let Some(free) = positions.into_iter().find(|&at| codes[at] == b' ') {
            codes[free..free + 2].copy_from_slice(&four_digits(set.unimarc_code.into())[2..]);
        }
    }
    codes
}
