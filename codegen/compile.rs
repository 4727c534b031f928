//! Turns validated rows into the arrays that the runtime walks.

use std::collections::{BTreeMap, HashMap};

use unicode_normalization::{UnicodeNormalization, char::compose};

use super::{
    layout::{self, PAGE_BITS, STOP, cell, stability, unit, written},
    model::*,
    unicode,
    validate::ResolvedCharset,
};

/// Splits a sparse array into pages, and keeps equal pages once. Page 0 is empty.
pub fn paged(entries: &BTreeMap<u32, u32>) -> (Vec<u16>, Vec<u32>) {
    const PAGE: usize = 1 << PAGE_BITS;
    let mut pages: BTreeMap<usize, [u32; PAGE]> = BTreeMap::new();
    for (&key, &value) in entries {
        pages.entry(key as usize / PAGE).or_insert([0; PAGE])[key as usize % PAGE] = value;
    }
    let mut index = vec![0; pages.keys().next_back().map_or(0, |last| last + 1)];
    let mut values = vec![0; PAGE];
    let mut known = HashMap::new();
    for (number, page) in pages {
        index[number] = *known.entry(page).or_insert_with(|| {
            values.extend(page);
            (values.len() / PAGE - 1) as u16
        });
    }
    (index, values)
}

fn bit(set: bool, bit: u32) -> u32 {
    if set { bit } else { 0 }
}

/// What each code reads as.
pub fn cells(charset: &Charset, codes: &[Code]) -> BTreeMap<u32, u32> {
    let mut cells = BTreeMap::new();
    for code in codes
        .iter()
        .filter(|code| code.is_read() && !(code.ch().is_control() && charset.is_syntax(code.ch())))
    {
        let (ch, stability) = (code.ch(), unicode::stability(code.ch()));
        let role = match code.kind {
            Kind::Trema => cell::TREMA,
            Kind::Mark => cell::MARK,
            Kind::Char if ch.is_control() => cell::CONTROL,
            Kind::Char => cell::BASE,
        };
        let inferred = code.is_inferred();
        let needs_context = match code.kind {
            Kind::Char => stability == stability::ATTACHES || charset.is_syntax(ch),
            _ => {
                matches!(ch, '\u{FE20}'..='\u{FE23}' | '\u{360}' | '\u{361}')
                    || stability != stability::ATTACHES
            }
        };
        let flags = bit(inferred, cell::INFERRED)
            | bit(!inferred && !needs_context, cell::QUICK)
            | bit(
                code.text.chars().next_back().into_iter().nfc().eq([ch]),
                cell::NFC,
            )
            | bit(unicode::first_of_decomposition(ch) == ch, cell::NFD)
            | bit(
                !layout::is_non_sort_marker(ch) && Some(ch) != charset.non_sort_sign,
                cell::SORTS,
            );
        cells.insert(code.code, ch as u32 | role | flags);
    }
    for code in codes
        .iter()
        .filter(|code| code.direction == Direction::Context)
    {
        cells
            .entry(code.code)
            .and_modify(|cell| *cell |= cell::SHARED_HALF);
    }
    cells
}

/// The code for each character. The trema is kept apart, since it shares U+0308.
pub fn reverse(charset: &Charset, codes: &[Code]) -> BTreeMap<u32, u32> {
    let writable = codes
        .iter()
        .filter(|code| code.is_written() && code.kind != Kind::Trema);
    let entries = writable
        .filter(|code| !(code.ch().is_control() && charset.is_syntax(code.ch())))
        .map(|code| {
            let flags = bit(code.kind == Kind::Mark, written::MARK)
                | bit(code.direction == Direction::Encode, written::ALTERNATIVE)
                | bit(code.is_inferred(), written::INFERRED);
            (
                code.ch() as u32,
                code.code & written::CODE | written::PRESENT | flags,
            )
        });
    entries.collect()
}

pub fn trema(codes: &[Code]) -> Option<u8> {
    codes
        .iter()
        .find(|code| code.kind == Kind::Trema && code.is_written())
        .map(|code| code.code as u8)
}

/// A unit for `used` bytes of input, or none if either side is too long.
fn pack(used: usize, bytes: &[u8]) -> u32 {
    let packed = bytes
        .iter()
        .rev()
        .fold(0, |packed, &byte| packed << 8 | u32::from(byte));
    bit(
        used.max(bytes.len()) <= 3,
        packed | (bytes.len() as u32) << unit::LEN_SHIFT | (used as u32) << unit::USED_SHIFT,
    )
}

/// The NFC of these characters, which are one byte each.
fn nfc(chars: &[char]) -> u32 {
    pack(
        chars.len(),
        chars.iter().copied().nfc().collect::<String>().as_bytes(),
    )
}

/// The character of a code that has one of these roles, and needs no look at its neighbours.
fn quick(cells: &BTreeMap<u32, u32>, code: u32, roles: u32) -> Option<char> {
    cells
        .get(&code)
        .filter(|&cell| cell & cell::QUICK != 0 && cell & roles != 0)
        .map(|&cell| char_of(cell))
}

/// Finished NFC for each letter of a set, given by its 7-bit code, and for the charset's space.
pub fn units(set: &BTreeMap<u32, u32>, own: &BTreeMap<u32, u32>) -> Vec<u32> {
    let cells = |byte: u32| {
        if (0x21..0x7F).contains(&byte) {
            set
        } else {
            own
        }
    };
    (0..0x80)
        .map(|byte| quick(cells(byte), byte, cell::BASE).map_or(0, |ch| nfc(&[ch])))
        .collect()
}

fn char_of(cell: u32) -> char {
    char::from_u32(cell & cell::CHAR).unwrap_or_default()
}

/// Finished NFC for a byte, or for a mark and the byte after it. `rows[first]` holds the start
/// of its entries in `units`, shifted by 8, and a mask for the second byte: 0 unless it is a mark.
pub fn pairs(cells: &BTreeMap<u32, u32>) -> (Vec<u32>, Vec<u32>) {
    let quick = |byte: u32, roles: u32| quick(cells, byte, roles);
    let mut units: Vec<u32> = (0..256)
        .map(|byte| quick(byte, cell::BASE | cell::CONTROL).map_or(0, |ch| nfc(&[ch])))
        .collect();
    let mut rows: Vec<u32> = (0..256).map(|byte| byte << 8).collect();
    for (byte, mark) in (0..256).filter_map(|byte| Some((byte as usize, quick(byte, cell::MARK)?)))
    {
        rows[byte] = (units.len() as u32) << 8 | 0xFF;
        units.extend(
            (0..256).map(|next| quick(next, cell::BASE).map_or(0, |base| nfc(&[base, mark]))),
        );
    }
    (rows, units)
}

/// Finished bytes for each character that is one code, or one mark on one code, with no note.
pub fn direct(ResolvedCharset { charset, codes, .. }: &ResolvedCharset<'_>) -> BTreeMap<u32, u32> {
    if charset.seven_bit || charset.protypes.is_some() {
        return BTreeMap::new();
    }
    let exact = codes
        .iter()
        .filter(|code| code.direction == Direction::Both && code.basis != Basis::Inferred);
    let (letters, marks): (Vec<&Code>, Vec<&Code>) =
        exact.partition(|code| code.kind == Kind::Char);
    let letters = letters.iter().filter(|code| {
        unicode::stability(code.ch()) <= stability::COMPOSED && !charset.is_syntax(code.ch())
    });
    let mut table = BTreeMap::new();
    for letter in letters.clone() {
        for (mark, composed) in marks
            .iter()
            .filter_map(|mark| Some((mark, compose(letter.ch(), mark.ch())?)))
        {
            let entry = if mark.ch() == '\u{308}' {
                let which = if layout::takes_umlaut(unicode::first_of_decomposition(letter.ch())) {
                    1
                } else {
                    2
                };
                pack(composed.len_utf8(), &[0, letter.code as u8]) | which << unit::DIAERESIS_SHIFT
            } else {
                pack(composed.len_utf8(), &[mark.code as u8, letter.code as u8])
            };
            table.insert(composed as u32, entry);
        }
    }
    // A set's own letter goes before its decomposition, also where it needs a note.
    for code in codes.iter().filter(|code| code.is_written()) {
        table.remove(&(code.ch() as u32));
    }
    table.extend(letters.map(|letter| {
        (
            letter.ch() as u32,
            pack(letter.ch().len_utf8(), &[letter.code as u8]),
        )
    }));
    table
}

/// The bytes that turn into one other byte whatever stands around them: when reading, and when writing.
pub fn plain(ResolvedCharset { charset, codes, .. }: &ResolvedCharset<'_>) -> [Vec<u8>; 2] {
    let mut tables = [vec![STOP; 256], vec![STOP; 256]];
    match charset.protypes {
        // Whether `_` starts a protype depends on a URL, and that on every character before it.
        Some(Protypes::Listed) => {}
        Some(Protypes::Numbered) => {
            for byte in (0..0x80).filter(|byte| !b"#\x1B".contains(byte)) {
                tables
                    .iter_mut()
                    .for_each(|table| table[usize::from(byte)] = byte);
            }
        }
        None => {
            let ascii = codes
                .iter()
                .filter(|code| code.ch().is_ascii() && code.basis != Basis::Inferred);
            let plain: Vec<&Code> = ascii
                .filter(|code| {
                    !charset.is_syntax(code.ch()) && Some(code.ch()) != charset.non_sort_sign
                })
                .collect();
            // Where ASCII is itself, the run is a plain copy; a second `$` is left to the look-up.
            let copies = plain
                .iter()
                .any(|code| code.ch() == 'a' && code.code == 0x61);
            for code in plain
                .iter()
                .filter(|code| !copies || code.code == code.ch() as u32)
            {
                if code.is_read() {
                    tables[0][code.code as usize] = code.ch() as u8;
                }
                if code.direction == Direction::Both {
                    tables[1][code.ch() as usize] = code.code as u8;
                }
            }
        }
    }
    tables
}
