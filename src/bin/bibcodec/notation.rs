//! How bytes and characters are shown.

use bibcodec::Escaped;
use unicode_width::UnicodeWidthStr;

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

/// A character as it can stand alone: a mark on a dotted circle, and the invisible by a sign.
pub fn glyph(text: &str) -> String {
    let Some(first) = text.chars().next() else {
        return String::new();
    };
    match first {
        '\0'..' ' => char::from_u32(0x2400 + u32::from(first))
            .into_iter()
            .collect(),
        ' ' => "␠".into(),
        '\x7F' => "␡".into(),
        '\u{98}' => "NSB".into(),
        '\u{9C}' => "NSE".into(),
        '\u{A0}' => "⍽".into(),
        '\u{AD}' => "SHY".into(),
        '\u{200C}' => "ZNJ".into(),
        '\u{200D}' => "ZWJ".into(),
        _ if first == '\u{200E}' || first == '\u{200F}' || Escaped(text).to_string() != text => {
            "␦".into()
        }
        // A left-to-right mark keeps a Hebrew or Arabic letter from turning its row around.
        '\u{590}'..='\u{8FF}' => {
            format!("{}{text}\u{200E}", if text.width() == 0 { "◌" } else { "" })
        }
        _ if text.width() == 0 => format!("◌{}", text.trim_start_matches('\u{34F}')),
        _ => text.into(),
    }
}

/// `text` and the spaces that bring it to `width` columns of a terminal.
pub fn padded(text: &str, width: usize) -> String {
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}
