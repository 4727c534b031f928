//! How MARC 21, UNIMARC and MAB2 say what charset a record is in.

use alloc::vec::Vec;
use core::ops::Range;

use super::{
    FIELD_END, Format, SUBFIELD,
    directory::{number, put_number},
    fields::Record,
};
use crate::{
    ANSEL, ASCII, CP437, CP850, Charset, ISO_5426, ISO_5426_7BIT, MAB_DISKETTE, MAB2, MARC_8,
    UTF_8,
    charset::whatwg::WINDOWS_1252,
    engine::cluster::shifts::Shifts,
    tables::{Set, Slot, layout::SetBits},
};

/// MARC 21's list of the sets that a MARC-8 record designates.
pub(super) const SETS_TAG: [u8; 3] = *b"066";

/// Where MAB2's field 030 names the charset.
pub(super) const MAB2_POSITION: usize = 3;

/// What a record declares, and where.
pub(super) struct Declaration {
    pub charset: Option<&'static Charset>,
    /// The sets in G0 to G3 at the start of each field.
    pub default_sets: Shifts,
    /// Empty if the record has no place for a declaration.
    pub at: Range<usize>,
}

/// Tells MARC 21 from UNIMARC, if the record shows it.
#[inline]
pub(super) fn dialect(record: &Record<'_>) -> Option<Format> {
    let has = |tag: &[u8; 3]| record.field(tag).is_some();
    // In MARC 21, field 100 is a name. In UNIMARC it starts with a date.
    let is_coded = || {
        general_data(record).is_some_and(|at| {
            at.len() >= 17
                && record.bytes[at][..8]
                    .iter()
                    .all(|byte| b"0123456789 |-".contains(byte))
        })
    };
    if has(b"008") && has(b"245") {
        Some(Format::Marc21)
    } else if is_coded() || has(b"200") && !has(b"245") && !has(b"008") {
        Some(Format::Unimarc)
    } else {
        (has(b"008") || has(b"245")).then_some(Format::Marc21)
    }
}

/// UNIMARC's 100 `$a`.
fn general_data(record: &Record<'_>) -> Option<Range<usize>> {
    let field = record.field(b"100")?;
    let start = field.start
        + record.bytes[field.clone()]
            .windows(2)
            .position(|pair| pair == b"\x1Fa")?
        + 2;
    Some(
        start
            ..start
                + record.bytes[start..field.end]
                    .iter()
                    .take_while(|&&byte| byte != SUBFIELD)
                    .count(),
    )
}

/// What the bytes may turn out to be, besides UTF-8 and what is declared.
pub(super) fn candidates(format: Format) -> &'static [&'static Charset] {
    static IN_MAB2: [&Charset; 4] = [&MAB2, &MAB_DISKETTE, WINDOWS_1252, &MARC_8];
    static IN_MARC: [&Charset; 3] = [&MARC_8, &ISO_5426, WINDOWS_1252];
    if format == Format::Mab2 {
        &IN_MAB2
    } else {
        &IN_MARC
    }
}

#[inline]
pub(super) fn read(format: Format, record: &Record<'_>) -> Declaration {
    // Positions count characters, so they are known only where all before them is ASCII.
    let within = |data: Range<usize>, position: usize, len: usize| {
        let at = data.start + position..data.end.min(data.start + position + len);
        let fits = at.len() >= len.min(2)
            && record.bytes[data.start..at.end]
                .iter()
                .all(|byte| (b' '..=b'~').contains(byte));
        fits.then_some(at)
    };
    let at = match format {
        Format::Mab2 => record
            .field(b"030")
            .and_then(|data| within(data, MAB2_POSITION, 1)),
        Format::Unimarc => general_data(record).and_then(|data| {
            let position = match record.bytes[6] {
                // Holdings share two type codes with authorities, which have a letter at 12.
                b'u' | b'v' | b'x' | b'y'
                    if data.len() == 23 && record.bytes[data.start + 12].is_ascii_digit() =>
                {
                    12
                }
                b'x' | b'y' | b'z' => 13,
                _ => 26,
            };
            within(data, position, 8)
        }),
        _ => Some(9..10),
    };
    let at = at.unwrap_or(0..0);
    let (charset, default_sets) = match (format, &record.bytes[at.clone()]) {
        (Format::Marc21, b"a")
        | (Format::Mab2, b"u")
        | (Format::Unimarc, [b'5', b'0', ..] | [b'0', b'1', b'5', b'0', ..]) => {
            (Some(&UTF_8), None)
        }
        (Format::Marc21, b" ") => (Some(&MARC_8), None),
        (Format::Mab2, b"d") => (Some(&MAB2), None),
        (Format::Mab2, b"i") => (Some(&MAB_DISKETTE), None),
        (Format::Unimarc, codes) => unimarc_sets(codes).map_or((None, None), |default_sets| {
            (Some(&ISO_5426), Some(default_sets))
        }),
        _ => (None, None),
    };
    Declaration {
        charset,
        default_sets: default_sets.unwrap_or(Shifts::DEFAULT),
        at,
    }
}

fn sets(charset: &Charset) -> &'static [Set] {
    charset.codec.tables().map_or(&[], |tables| tables.sets)
}

/// G0 to G3 as field 100 names them, if G0 is known, and G1 is known or blank.
fn unimarc_sets(codes: &[u8]) -> Option<Shifts> {
    let code = |slot: usize| codes.get(2 * slot..2 * slot + 2).and_then(number);
    let set = |slot: usize| {
        sets(&ISO_5426)
            .iter()
            .position(|set| Some(set.unimarc_code.into()) == code(slot))
            .map(|index| index as u8)
    };
    let g1 = if code(1).is_some() { set(1)? } else { 1 };
    Some(Shifts::designating([
        Some(set(0)?),
        Some(g1),
        set(2),
        set(3),
    ]))
}

/// The sets beyond the defaults whose bit is in `used`.
fn used_sets(charset: &Charset, used: SetBits) -> impl Iterator<Item = &'static Set> {
    sets(charset)
        .iter()
        .enumerate()
        .skip(2)
        .filter(move |(index, _)| used >> index & 1 == 1)
        .map(|(_, set)| set)
}

/// The declaration for output in `to` that uses these sets, and whether it is a true one.
#[inline]
pub(super) fn write(format: Format, to: &'static Charset, used: SetBits) -> ([u8; 8], bool) {
    let one = |byte: u8, is_true: bool| ([byte; 8], is_true);
    let is_iso_5426 = [&MAB2, &ISO_5426, &ISO_5426_7BIT, &ASCII].contains(&to);
    match format {
        Format::Mab2 if to == &UTF_8 => one(b'u', true),
        Format::Mab2 if [&MAB_DISKETTE, &CP850, &CP437].contains(&to) => one(b'i', true),
        Format::Mab2 if is_iso_5426 => one(b'd', true),
        Format::Mab2 => one(b'z', false),
        Format::Unimarc if to == &UTF_8 => (*b"50      ", true),
        Format::Unimarc if is_iso_5426 => {
            let mut value = *b"0103    ";
            for set in used_sets(to, used) {
                let slots = if set.slot == Slot::G3 { [6, 4] } else { [4, 6] };
                if let Some(at) = slots.into_iter().find(|&at| value[at] == b' ') {
                    put_number(&mut value[at..at + 2], set.unimarc_code.into());
                }
            }
            (value, true)
        }
        Format::Unimarc => one(b' ', false),
        _ if to == &UTF_8 => one(b'a', true),
        _ => one(b' ', [&MARC_8, &ANSEL, &ASCII].contains(&to)),
    }
}

/// Field 066 for MARC-8 output that uses these sets: one `$c` for each that is designated by
/// technique 2. Empty if there is none.
#[inline]
pub(super) fn sets_field(to: &'static Charset, used: SetBits) -> Vec<u8> {
    let mut field = Vec::new();
    for set in used_sets(to, used).filter(|set| to == &MARC_8 && set.slot == Slot::G0) {
        field.extend([b"\x1Fc", set.g0_intermediate(), set.final_bytes].concat());
    }
    if field.is_empty() {
        field
    } else {
        [b"  ", &field[..], &[FIELD_END]].concat()
    }
}
