//! How bytes and characters are shown.

use std::ops::RangeInclusive;

use unicode_width::UnicodeWidthStr;

use crate::Escaped;

/// Stands before U+0308 to tell a trema from an umlaut, and has no picture.
pub const GRAPHEME_JOINER: char = '\u{34F}';
const LEFT_TO_RIGHT_MARK: char = '\u{200E}';
const RIGHT_TO_LEFT_MARK: char = '\u{200F}';
/// The blocks from Hebrew to Arabic Extended-A.
const RIGHT_TO_LEFT_SCRIPTS: RangeInclusive<char> = '\u{590}'..='\u{8FF}';

/// `C9 75`
pub fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .map(|byte| format!("{byte:02X}"))
        .collect::<Vec<String>>()
        .join(" ")
}

/// `U+034F U+0308`
pub fn code_points(text: &str) -> String {
    text.chars()
        .map(|ch| format!("U+{:04X}", u32::from(ch)))
        .collect::<Vec<String>>()
        .join(" ")
}

/// A character as it can stand alone: a mark on a dotted circle, and an invisible one as a sign.
pub fn glyph(text: &str) -> String {
    let Some(first) = text.chars().next() else {
        return String::new();
    };
    if let Some(sign) = sign_for_invisible(first) {
        return sign;
    }
    let is_direction_mark = matches!(first, LEFT_TO_RIGHT_MARK | RIGHT_TO_LEFT_MARK);
    if is_direction_mark || text.contains(Escaped::escapes) {
        return "␦".into();
    }
    let base = if text.width() == 0 { "◌" } else { "" };
    if RIGHT_TO_LEFT_SCRIPTS.contains(&first) {
        // Without the mark, a Hebrew or Arabic letter would turn the rest of its row around.
        format!("{base}{text}{LEFT_TO_RIGHT_MARK}")
    } else if base.is_empty() {
        text.into()
    } else {
        format!("{base}{}", text.trim_start_matches(GRAPHEME_JOINER))
    }
}

fn sign_for_invisible(ch: char) -> Option<String> {
    let sign = match ch {
        // The block Control Pictures is in the order of the controls.
        '\0'..' ' => return char::from_u32(0x2400 + u32::from(ch)).map(String::from),
        ' ' => "␠",
        '\x7F' => "␡",
        '\u{98}' => "NSB",
        '\u{9C}' => "NSE",
        '\u{A0}' => "⍽",
        '\u{AD}' => "SHY",
        '\u{200C}' => "ZNJ",
        '\u{200D}' => "ZWJ",
        _ => return None,
    };
    Some(sign.into())
}

/// `text` and the spaces that bring it to `width` columns of a terminal.
pub fn padded(text: &str, width: usize) -> String {
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}

/// `mappings/sets/ansel.csv:12`
pub fn file_and_line(code: &crate::Code) -> Option<String> {
    code.file_and_line()
        .map(|(file, line)| format!("{file}:{line}"))
}
