//! Parsers for the text of one cell. Each error is the cause that the fault will give.

use super::super::model::{ShortEscape, SpacingAccent, Word};

/// A charset's label. It also names the charset's static, so it must make a Rust identifier.
pub fn label(cell: &str) -> Result<String, String> {
    let starts_with_letter = cell.starts_with(|ch: char| ch.is_ascii_alphabetic());
    let is_allowed = |ch: char| ch.is_ascii_alphanumeric() || ch == '-';
    let numbered = cell.to_lowercase();
    let number = ["table-", "plain-"]
        .iter()
        .find_map(|start| numbered.strip_prefix(start));
    if number.is_some_and(|number| number.parse::<u32>().is_ok()) {
        return Err(format!(
            "label `{cell}` clashes with a name in the generated Rust"
        ));
    }
    if starts_with_letter && cell.chars().all(is_allowed) {
        Ok(cell.to_lowercase())
    } else {
        Err(format!(
            "label `{cell}` must start with a letter and hold only letters, digits and `-`"
        ))
    }
}

/// A code of one byte, `0xC8`, or of three, `0x213021`.
pub fn code(cell: &str) -> Result<u32, String> {
    match hex(cell, "0x") {
        Some(code @ (0..=0xFF | 0x21_2020..=0x7F_7F7F)) => Ok(code),
        _ => Err(format!(
            "bad hex `{cell}`: a code is one byte such as 0xC8, or three such as 0x213021"
        )),
    }
}

/// `U+00E6`.
pub fn code_point(cell: &str) -> Result<char, String> {
    hex(cell, "U+")
        .and_then(char::from_u32)
        .ok_or_else(|| format!("bad hex `{cell}`: expected a code point such as U+00E6"))
}

/// `U+0041 U+0065`, or nothing.
pub fn code_points(cell: &str) -> Result<String, String> {
    cell.split_whitespace().map(code_point).collect()
}

/// `0x40=U+0040 0xE5=U+A733`, or nothing. A hexadecimal digit after `@` starts a code point.
pub fn short_escapes(cell: &str) -> Result<Vec<ShortEscape>, String> {
    let parse = |pair: &str| {
        let (code, text) = pair.split_once('=').unwrap_or((pair, ""));
        let byte = hex(code, "0x").and_then(|code| u8::try_from(code).ok());
        let Some(byte) = byte.filter(|&byte| byte > b' ' && !byte.is_ascii_hexdigit()) else {
            return Err(format!(
                "bad escape `{pair}`: expected a pair such as 0x2A=U+002A, whose byte is visible and no hex digit"
            ));
        };
        let ch = code_point(text)?;
        Ok(ShortEscape { byte, ch })
    };
    cell.split_whitespace().map(parse).collect()
}

/// `U+005E=U+0302 U+0060=U+0300`, or nothing.
pub fn spacing_accents(cell: &str) -> Result<Vec<SpacingAccent>, String> {
    let parse = |pair: &str| {
        let Some((accent, mark)) = pair.split_once('=') else {
            return Err(format!(
                "bad accent `{pair}`: expected a pair such as U+005E=U+0302"
            ));
        };
        Ok(SpacingAccent {
            ch: code_point(accent)?,
            mark: code_point(mark)?,
        })
    };
    cell.split_whitespace().map(parse).collect()
}

/// The bytes that end an escape sequence and name its set: `0x42`, or `0x21 0x45`.
pub fn final_bytes(cell: &str) -> Result<Vec<u8>, String> {
    let byte = |word| u8::try_from(hex(word, "0x")?).ok();
    let bytes: Option<Vec<u8>> = cell.split_whitespace().map(byte).collect();
    match bytes {
        Some(bytes) if matches!(bytes[..], [0x30..=0x7E] | [0x21, 0x30..=0x7E]) => Ok(bytes),
        _ => Err(format!(
            "bad final `{cell}`: expected a byte from 0x30 to 0x7E, which 0x21 may precede"
        )),
    }
}

/// A number from 1 to 99.
pub fn number(cell: &str) -> Result<u8, String> {
    match cell.parse() {
        Ok(number @ 1..=99) => Ok(number),
        _ => Err(format!("`{cell}` is not a number from 1 to 99")),
    }
}

/// `yes` or `no`. An empty cell is `no`.
pub fn flag(cell: &str) -> Result<bool, String> {
    match cell.to_lowercase().as_str() {
        "yes" => Ok(true),
        "" | "no" => Ok(false),
        _ => Err(format!("`{cell}` is neither yes nor no")),
    }
}

/// A variant of the enum `T`, in any letter case: `top-down` is `TopDown`.
pub fn word<T: Word>(cell: &str) -> Result<T, String> {
    let word = cell.to_lowercase();
    let mut allowed = Vec::new();
    for &variant in T::ALL {
        let spelling = spelling(variant);
        if spelling == word {
            return Ok(variant);
        }
        allowed.push(format!("`{spelling}`"));
    }
    let expected = match &allowed[..] {
        [first, second] => format!("{first} or {second}"),
        _ => format!("one of {}", allowed.join(", ")),
    };
    Err(if word.is_empty() {
        format!("empty cell, expected {expected}")
    } else {
        format!("unknown value `{word}`, expected {expected}")
    })
}

/// `top-down` for `TopDown`.
fn spelling(variant: impl Word) -> String {
    let mut word = String::new();
    for ch in format!("{variant:?}").chars() {
        if ch.is_ascii_uppercase() && !word.is_empty() {
            word.push('-');
        }
        word.push(ch.to_ascii_lowercase());
    }
    word
}

/// Makes a parser like [`word`] that gives `default` for an empty cell.
pub fn word_or<T: Word>(default: T) -> impl FnOnce(&str) -> Result<T, String> {
    move |cell| {
        if cell.is_empty() {
            Ok(default)
        } else {
            word(cell)
        }
    }
}

/// Makes a parser like `parser` that gives `None` for an empty cell.
pub fn optional<T>(
    parser: fn(&str) -> Result<T, String>,
) -> impl Fn(&str) -> Result<Option<T>, String> {
    move |cell| {
        if cell.is_empty() {
            Ok(None)
        } else {
            parser(cell).map(Some)
        }
    }
}

/// The value of the hex digits after `prefix`.
fn hex(word: &str, prefix: &str) -> Option<u32> {
    let (start, digits) = word.split_at_checked(prefix.len())?;
    // `from_str_radix` alone would also take a sign.
    let only_digits = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    if !start.eq_ignore_ascii_case(prefix) || !only_digits {
        return None;
    }
    u32::from_str_radix(digits, 16).ok()
}
