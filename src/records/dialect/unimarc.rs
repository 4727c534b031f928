//! UNIMARC. Field 100 `$a` has four codes of two digits, for the sets in G0 to G3: `0103    ` is
//! ASCII with ISO 5426, and `50      ` is UTF-8. RUSMARC adds codes for three code pages.

use alloc::{format, string::String};
use core::ops::Range;

use super::{
    Content, Declaration, Dialect, NewDeclaration, coded_positions, further_sets,
    is_control_subfield, is_filler, sets,
};
use crate::{
    ASCII, Charset, ISO_5426, ISO_5426_7BIT, MAB2, UTF_8,
    engine::hooks::{SetBits, Shifts, Slot},
    records::{
        digits::{four_digits, number},
        view::{Fit, Record, Tag},
    },
};

const CODES_LEN: usize = 8;

/// Where the codes stand in 100 `$a`, for each type of record.
const IN_BIBLIOGRAPHIC: usize = 26;
const IN_AUTHORITY: usize = 13;
const IN_HOLDINGS: usize = 12;

/// The length of the date that 100 `$a` starts with.
const DATE_LEN: usize = 8;

/// What stands before the codes: the language of cataloguing, and a letter for transliteration.
const LANGUAGE_LEN: usize = 4;

/// The shortest 100 `$a` that is taken for coded data: an authority's, up to its second code.
const MIN_CODED_LEN: usize = IN_AUTHORITY + 4;

/// The charsets whose output a reader of ISO 5426 reads.
static WRITTEN_AS_ISO_5426: [&Charset; 4] = [&MAB2, &ISO_5426, &ISO_5426_7BIT, &ASCII];

/// RUSMARC's codes, which follow `01`, and the labels of their charsets.
const CODE_PAGES: [(&[u8], &str); 3] = [
    (b"79", "ibm866"),
    (b"89", "windows-1251"),
    (b"99", "koi8-r"),
];

/// The sets that UNIMARC has a code for, and that have no mapping here.
const LACKING_SETS: [(&str, &str); 4] = [
    ("07", "ISO 10586, Georgian"),
    ("08", "ISO 8957, Hebrew"),
    ("09", "ISO 8957, Hebrew cantillation"),
    ("11", "ISO 5426-2, Latin for minor languages"),
];

pub(crate) struct Unimarc;

impl Dialect for Unimarc {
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

    fn charset_with_escapes(&self) -> Option<&'static Charset> {
        Some(&ISO_5426)
    }

    fn content(&self, tag: &[u8], code: &[u8]) -> Content {
        match (tag, code) {
            // Fields 101 to 104 hold codes of languages and countries, which have no positions.
            ([b'1', b'0', b'1'..=b'4'], _) => Content::Coded,
            (b"005", _) | ([b'1', ..], b"a") => Content::Fixed,
            (_, b"6") => Content::Link,
            ([b'0' | b'1', ..] | b"801", _) => Content::Coded,
            _ if is_control_subfield(code) => Content::Coded,
            _ => Content::Text,
        }
    }

    fn declaration(&self, record: &Record<'_>) -> Declaration {
        let Some(code) = find_codes(record) else {
            return Declaration::missing();
        };
        let codes = &record.bytes[code.clone()];
        if codes.starts_with(b"50") || codes.starts_with(b"0150") {
            return Declaration::new(Some(&UTF_8), code);
        }
        if let Some(code_page) = code_page(codes) {
            return Declaration::new(Some(code_page), code);
        }
        let Some(default_sets) = default_sets(codes) else {
            return Declaration::new(None, code);
        };
        Declaration {
            default_sets,
            lacking_set: codes.chunks(2).find_map(lacking_set),
            ..Declaration::new(Some(&ISO_5426), code)
        }
    }

    fn declare(&self, target: &'static Charset, used_sets: SetBits) -> NewDeclaration {
        if target == &UTF_8 {
            return NewDeclaration::new(b"50", &UTF_8);
        }
        if WRITTEN_AS_ISO_5426.contains(&target.declared_as()) {
            return NewDeclaration::new(&iso_5426_codes(target, used_sets), &ISO_5426);
        }
        match CODE_PAGES.iter().find(|(_, label)| *label == target.name()) {
            Some((code, _)) => NewDeclaration::new(&[b"01", *code].concat(), target),
            None => NewDeclaration::unnamed(b""),
        }
    }
}

/// The code page of `0189`. Some programs leave the `01` out.
fn code_page(codes: &[u8]) -> Option<&'static Charset> {
    let codes = codes.strip_prefix(b"01").unwrap_or(codes);
    let (_, label) = CODE_PAGES
        .iter()
        .find(|(code, _)| codes.starts_with(code))?;
    Charset::for_label(label)
}

fn lacking_set(code: &[u8]) -> Option<String> {
    let (code, name) = LACKING_SETS
        .iter()
        .find(|(known, _)| known.as_bytes() == code)?;
    Some(format!("{code} ({name})"))
}

/// Field 100 `$a`, the "general processing data".
fn general_data(record: &Record<'_>) -> Option<Range<usize>> {
    record.subfield(record.field(Tag::new(b"100"))?, b'a')
}

/// In MARC 21, field 100 is a name. In UNIMARC it starts with a date, which may be left blank. So
/// may the start of a name, and beside MARC 21's 008 the date alone is not enough.
fn has_coded_field_100(record: &Record<'_>) -> bool {
    let Some(data) = general_data(record) else {
        return false;
    };
    let data = &record.bytes[data];
    data.len() >= MIN_CODED_LEN
        && starts_with_date(data)
        && (!record.has(Tag::new(b"008")) || find_codes(record).is_some())
}

/// `u` and `x` stand for digits that are not known.
fn starts_with_date(data: &[u8]) -> bool {
    let fits = |&byte: &u8| matches!(byte, b'0'..=b'9' | b'u' | b'x' | b'X') || is_filler(byte);
    data.iter().take(DATE_LEN).all(fits)
}

/// Where the codes stand. That depends on the type of record, in leader/06. `None` if the field
/// has another shape, as when it is a name or has lost a position: codes would overwrite its data.
fn find_codes(record: &Record<'_>) -> Option<Range<usize>> {
    let range = general_data(record)?;
    let data = &record.bytes[range.clone()];
    let position = match record.bytes[6] {
        b'u' | b'v' | b'x' | b'y' if is_of_holdings(data) => IN_HOLDINGS,
        b'x' | b'y' | b'z' => IN_AUTHORITY,
        _ => IN_BIBLIOGRAPHIC,
    };
    let place = coded_positions(record, range, position, CODES_LEN)?;
    let language = &data[position - LANGUAGE_LEN..position];
    if !starts_with_date(data) || language.iter().any(u8::is_ascii_digit) {
        return None;
    }
    let len = codes_len(&record.bytes[place.clone()])?;
    Some(place.start..place.start + len)
}

/// Holdings share two type codes with authorities, whose codes come one position later. So it is
/// told by where the codes start, or if they are blank, by where the script after them does.
fn is_of_holdings(data: &[u8]) -> bool {
    match data.get(IN_HOLDINGS..) {
        Some([b'0'..=b'9', ..]) => true,
        Some([first, rest @ ..]) if is_filler(*first) => {
            let after_codes = rest.get(CODES_LEN - 1);
            is_filler(rest.first().copied().unwrap_or_default())
                && after_codes.is_some_and(u8::is_ascii_alphabetic)
        }
        _ => false,
    }
}

/// How much of their place the codes take, each of two digits or left blank. The script may follow
/// early, where blanks were collapsed. `None` if there is no code, or a digit stands alone.
fn codes_len(place: &[u8]) -> Option<usize> {
    let mut len = 0;
    for &[first, second] in place.as_chunks().0 {
        match (first.is_ascii_digit(), second.is_ascii_digit()) {
            (true, true) => {}
            (false, false) if is_filler(first) && is_filler(second) => {}
            (false, false) => break,
            _ => return None,
        }
        len += 2;
    }
    (len > 0).then_some(len)
}

/// G0 to G3 as the codes name them. `None` if G0, or a G1 that is not blank, has no UNIMARC code.
///
/// A G1 that has no mapping here stays empty, so that its bytes are reported and not misread.
fn default_sets(codes: &[u8]) -> Option<Shifts> {
    const ISO_646: u8 = 0;
    const EXTENDED_LATIN: u8 = 1;
    let digits = |slot: usize| codes.get(2 * slot..2 * slot + 2);
    let code = |slot: usize| digits(slot).and_then(number);
    let set = |slot: usize| set_with_code(code(slot)?);
    let is_lacking = |slot: usize| digits(slot).and_then(lacking_set).is_some();

    let g0 = set(0).or_else(|| is_lacking(0).then_some(ISO_646))?;
    let g1 = match (code(1), set(1)) {
        (None, _) => Some(EXTENDED_LATIN),
        (_, None) if !is_lacking(1) => return None,
        (_, set) => set,
    };
    Some(Shifts::designating([Some(g0), g1, set(2), set(3)]))
}

/// The index of a set among those of ISO 5426.
fn set_with_code(code: usize) -> Option<u8> {
    let mut sets = sets(ISO_5426.in_force()).iter();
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
