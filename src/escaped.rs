//! Showing text from a file on a terminal, without letting it control the terminal.

use core::fmt::{self, Write};

/// Displays text with its control characters as `<U+001B>`, so that it is safe on a terminal.
///
/// ```
/// assert_eq!(bibcodec::Escaped("a\x1B[2J").to_string(), "a<U+001B>[2J");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

impl<'a> Escaped<'a> {
    /// Whether `ch` is escaped, because a terminal would obey it rather than show it. These are
    /// the control characters, the line and paragraph separators, and the embeddings, overrides
    /// and isolates that change the direction of a line.
    ///
    /// ```
    /// use bibcodec::Escaped;
    ///
    /// assert!(Escaped::escapes('\u{9B}') && Escaped::escapes('\u{202E}'));
    /// assert!(!Escaped::escapes('é'));
    /// ```
    pub fn escapes(ch: char) -> bool {
        ch.is_control() || matches!(ch, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    }

    /// Displays the text as a JSON string, quotes included. JSON itself demands an escape only
    /// for the controls below U+0020; this gives one to all that a terminal obeys.
    ///
    /// ```
    /// let json = bibcodec::Escaped("\"é\"\n\u{9B}").json();
    /// assert_eq!(json.to_string(), r#""\"é\"\n\u009b""#);
    /// ```
    pub fn json(self) -> impl fmt::Display + use<'a> {
        JsonString(self.0)
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ch in self.0.chars() {
            if Self::escapes(ch) {
                write!(f, "<U+{:04X}>", u32::from(ch))?;
            } else {
                f.write_char(ch)?;
            }
        }
        Ok(())
    }
}

struct JsonString<'a>(&'a str);

impl fmt::Display for JsonString<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0;
        let needs_escape = |ch: char| matches!(ch, '"' | '\\') || Escaped::escapes(ch);
        f.write_char('"')?;
        let mut written_len = 0;
        for (at, ch) in text.char_indices().filter(|&(_, ch)| needs_escape(ch)) {
            f.write_str(&text[written_len..at])?;
            write_json_escape(f, ch)?;
            written_len = at + ch.len_utf8();
        }
        f.write_str(&text[written_len..])?;
        f.write_char('"')
    }
}

/// RFC 8259 §7. Every escaped character is below U+10000, so none needs a surrogate pair.
fn write_json_escape(f: &mut fmt::Formatter<'_>, ch: char) -> fmt::Result {
    match ch {
        '"' => f.write_str("\\\""),
        '\\' => f.write_str("\\\\"),
        '\x08' => f.write_str("\\b"),
        '\x0C' => f.write_str("\\f"),
        '\n' => f.write_str("\\n"),
        '\r' => f.write_str("\\r"),
        '\t' => f.write_str("\\t"),
        _ => write!(f, "\\u{:04x}", u32::from(ch)),
    }
}
