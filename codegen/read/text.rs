//! The text of a file, in any of the encodings that a spreadsheet saves.

use std::borrow::Cow;

/// What Windows-1252 has at 0x80 to 0x9F. Every other byte is its own code point.
const WINDOWS_1252_FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// DOS programs end a file with Ctrl-Z.
const END_OF_FILE: char = '\x1A';

/// The file's text with `\n` for each line end, or why it cannot be read.
pub fn read(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let text = decode(bytes)?;
    let content = text
        .trim_start_matches(BYTE_ORDER_MARK)
        .trim_end_matches(END_OF_FILE);
    if content.len() == text.len() && !content.contains('\r') {
        return Ok(text);
    }
    let mut unified = String::with_capacity(content.len());
    for (index, part) in content.split('\r').enumerate() {
        if index > 0 && !part.starts_with('\n') {
            unified.push('\n');
        }
        unified.push_str(part);
    }
    Ok(unified.into())
}

/// UTF-16 shows by its byte-order mark, or by the zero byte in its first letter.
fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    match bytes {
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf_16(bytes, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, ..] | [0, ..] => utf_16(bytes, u16::from_be_bytes).map(Cow::Owned),
        _ => utf_8_or_windows_1252(bytes),
    }
}

fn utf_16(bytes: &[u8], to_unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(to_unit).collect();
    match String::from_utf16(&units) {
        Ok(text) if odd_byte.is_empty() => Ok(text),
        _ => Err("the file is damaged UTF-16".into()),
    }
}

/// A file that mixes the two is refused, since either reading would garble a part of it.
fn utf_8_or_windows_1252(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let error = match str::from_utf8(bytes) {
        Ok(text) => return Ok(text.into()),
        Err(error) => error,
    };
    let is_partly_utf_8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if is_partly_utf_8 {
        let valid = &bytes[..error.valid_up_to()];
        let line = valid.split(|&byte| byte == b'\n').count();
        return Err(format!(
            "the file is partly UTF-8, but line {line} is not; save it as UTF-8"
        ));
    }
    Ok(bytes.iter().copied().map(windows_1252).collect())
}

fn windows_1252(byte: u8) -> char {
    byte.checked_sub(0x80)
        .and_then(|index| WINDOWS_1252_FROM_0X80.chars().nth(index.into()))
        .unwrap_or(byte.into())
}
