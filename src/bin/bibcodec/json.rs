//! JSON that is safe on a terminal.

use std::io::{self, Write};

use serde::Serialize;

/// Writes `value` as one line. JSON escapes only the controls below U+0020; a terminal obeys more.
pub fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let json = serde_json::to_string(value)?;
    let mut written = 0;
    for (at, obeyed) in json
        .match_indices(|ch: char| matches!(ch, '\x7F'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}'))
    {
        out.write_all(&json.as_bytes()[written..at])?;
        obeyed.encode_utf16().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
        written = at + obeyed.len();
    }
    out.write_all(&json.as_bytes()[written..])?;
    out.write_all(b"\n")
}
