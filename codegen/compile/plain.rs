//! The plain bytes of a charset: those that turn into one other byte whatever stands around them.
//! In most charsets they are ASCII, and turn into themselves.

use super::super::{
    layout::{ESC, STOP, is_delimiter},
    model::{Charset, Code, Direction, Protypes},
};

/// For each byte, the byte that it turns into, or [`STOP`] if it is not plain.
pub struct PlainBytes {
    pub read: [u8; 256],
    pub write: [u8; 256],
}

impl PlainBytes {
    const NONE: Self = Self {
        read: [STOP; 256],
        write: [STOP; 256],
    };

    pub fn new(charset: &Charset, codes: &[Code]) -> Self {
        match charset.protypes {
            // A `_` starts no protype within a URL, so the decoder must see every character.
            Some(Protypes::Listed) => Self::NONE,
            Some(Protypes::Numbered) => Self::ascii_except(&[b'#', ESC]),
            None => Self::from_codes(charset, codes),
        }
    }

    fn ascii_except(exceptions: &[u8]) -> Self {
        let mut plain = Self::NONE;
        for byte in (0..0x80).filter(|byte| !exceptions.contains(byte)) {
            plain.read[usize::from(byte)] = byte;
            plain.write[usize::from(byte)] = byte;
        }
        plain
    }

    fn from_codes(charset: &Charset, codes: &[Code]) -> Self {
        let mut rows: Vec<&Code> = codes
            .iter()
            .filter(|code| is_ordinary_ascii(charset, code))
            .collect();
        // Where ASCII is itself, a run can be copied, which is faster than translating it. To keep
        // it so, a second code for an ASCII character (`$` at 0xA4) does not count as plain.
        let is_own_code = |code: &&Code| code.code == u32::from(code.ch());
        if rows.iter().any(|row| row.ch() == 'a' && is_own_code(row)) {
            rows.retain(is_own_code);
        }
        let mut plain = Self::NONE;
        for row in rows {
            if row.is_read() {
                plain.read[row.code as usize] = row.ch() as u8;
            }
            if row.direction == Direction::Both {
                plain.write[row.ch() as usize] = row.code as u8;
            }
        }
        plain
    }
}

/// Whether the code is certain to be an ASCII character, and one with no special meaning.
fn is_ordinary_ascii(charset: &Charset, code: &Code) -> bool {
    let ch = code.ch();
    let is_special = charset.is_syntax(ch) || Some(ch) == charset.non_sort_sign;
    // Unlike the line feed, these have the same code in EBCDIC.
    let is_moved_delimiter = is_delimiter(ch) && ch != '\n' && code.code != u32::from(ch);
    ch.is_ascii() && !code.is_inferred() && !is_special && !is_moved_delimiter
}
