//! The tables of the fast paths. Their entries are units: up to three bytes of finished output,
//! with the length of the input that they stand for. In ANSEL, `E2 65` has the unit `é` in UTF-8.

use std::collections::BTreeMap;

use unicode_normalization::{UnicodeNormalization, char::compose};

use super::super::{
    layout::{cell, pair_row, stability, takes_umlaut, unit},
    model::{Charset, Code, Direction},
    unicode,
};
use super::entries::Cells;

/// The entry for input that the fast path must leave to the general one.
const NO_UNIT: u32 = 0;

/// Reading: finished NFC for a byte, or for a mark and the byte after it.
pub struct Pairs {
    /// For each first byte, where its units are, as [`pair_row`] lays down.
    pub rows: Vec<u32>,
    /// For each second byte, its place among a mark's units.
    pub columns: Vec<u8>,
    /// One unit for each byte on its own. Then, for each mark, an empty one and one for each letter.
    pub units: Vec<u32>,
}

pub fn pairs(cells: &Cells) -> Pairs {
    let mut rows = Vec::new();
    let mut units = Vec::new();
    for byte in 0..256 {
        let ch = quick_char(cells, byte, cell::BASE | cell::CONTROL);
        rows.push(byte << pair_row::START_SHIFT);
        units.push(ch.map_or(NO_UNIT, |ch| nfc_unit(&[ch])));
    }
    let mut columns = vec![0; 256];
    let mut letters = Vec::new();
    for byte in 0..255 {
        if let Some(letter) = quick_char(cells, byte, cell::BASE).filter(|ch| ch.is_alphabetic()) {
            letters.push(letter);
            columns[byte as usize] = letters.len() as u8;
        }
    }
    for first in 0..256 {
        let Some(mark) = quick_char(cells, first, cell::MARK) else {
            continue;
        };
        let start = units.len() as u32;
        rows[first as usize] = (start << pair_row::START_SHIFT) | u32::from(u8::MAX);
        units.push(NO_UNIT);
        units.extend(letters.iter().map(|&letter| nfc_unit(&[letter, mark])));
    }
    Pairs {
        rows,
        columns,
        units,
    }
}

/// Reading: finished NFC for the bytes below 0x80 while a set is designated. Those that no set
/// changes, such as the space, come from `default_cells`.
pub fn set_units(set_cells: &Cells, default_cells: &Cells) -> Vec<u32> {
    let mut units = Vec::new();
    for byte in 0..0x80 {
        let is_graphic = (0x21..=0x7E).contains(&byte);
        let cells = if is_graphic { set_cells } else { default_cells };
        let base = quick_char(cells, byte, cell::BASE);
        units.push(base.map_or(NO_UNIT, |base| nfc_unit(&[base])));
    }
    units
}

/// Writing: finished bytes for each character that is one code, or one mark on one code.
pub fn direct(charset: &Charset, codes: &[Code]) -> BTreeMap<u32, u32> {
    let mut units = BTreeMap::new();
    if charset.seven_bit || charset.protypes.is_some() {
        return units;
    }
    // Any other row is reported when it is written, which the fast path cannot do.
    let is_exact = |code: &&Code| code.direction == Direction::Both && !code.is_inferred();
    let exact = codes.iter().filter(is_exact);
    let marks: Vec<&Code> = exact.clone().filter(|code| code.is_mark()).collect();
    let letters: Vec<&Code> = exact.filter(|code| stands_alone(charset, code)).collect();

    for letter in &letters {
        for mark in &marks {
            if let Some(composed) = compose(letter.ch(), mark.ch()) {
                units.insert(u32::from(composed), marked_letter(composed, mark, letter));
            }
        }
    }
    // A character with a code of its own is never written as mark and letter, exact or not.
    for code in codes.iter().filter(|code| code.is_written()) {
        units.remove(&u32::from(code.ch()));
    }
    for letter in letters {
        let ch = letter.ch();
        units.insert(u32::from(ch), pack(ch.len_utf8(), &[letter.code as u8]));
    }
    units
}

/// Whether the code is a character that NFC keeps, and that is neither a mark nor syntax.
fn stands_alone(charset: &Charset, code: &Code) -> bool {
    let stays_in_nfc = unicode::stability(code.ch()) <= stability::COMPOSED;
    !code.is_mark() && stays_in_nfc && !charset.is_syntax(code.ch())
}

/// The unit that writes `composed` as `mark` and then `letter`.
fn marked_letter(composed: char, mark: &Code, letter: &Code) -> u32 {
    let input_len = composed.len_utf8();
    if mark.ch() != '\u{308}' {
        return pack(input_len, &[mark.code as u8, letter.code as u8]);
    }
    // Whether a diaeresis is an umlaut or a trema depends on the options, so its byte stays open.
    let diaeresis = if takes_umlaut(unicode::first_of_decomposition(letter.ch())) {
        unit::DIAERESIS_ON_AOU
    } else {
        unit::DIAERESIS_ON_OTHER
    };
    pack(input_len, &[0, letter.code as u8]) | (diaeresis << unit::DIAERESIS_SHIFT)
}

/// The character of a code that has one of these `roles`, and needs no look at its neighbours.
fn quick_char(cells: &Cells, code: u32, roles: u32) -> Option<char> {
    let entry = *cells.get(&code)?;
    if entry & cell::FAST_PATH == 0 || entry & roles == 0 {
        return None;
    }
    char::from_u32(entry & cell::CHAR)
}

/// The unit that holds the NFC of these characters, each of which was one byte of input.
fn nfc_unit(chars: &[char]) -> u32 {
    let text: String = chars.iter().copied().nfc().collect();
    pack(chars.len(), text.as_bytes())
}

/// The unit that gives `output` for `input_len` bytes, or none if either is over three bytes.
fn pack(input_len: usize, output: &[u8]) -> u32 {
    if input_len > 3 || output.len() > 3 {
        return NO_UNIT;
    }
    let mut bytes = [0; 4];
    bytes[..output.len()].copy_from_slice(output);
    u32::from_le_bytes(bytes)
        | ((output.len() as u32) << unit::LEN_SHIFT)
        | ((input_len as u32) << unit::USED_SHIFT)
}
