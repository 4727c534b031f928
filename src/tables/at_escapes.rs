//! The escapes of a charset in which `@` starts one, as in danMARC2.

/// What a charset spells with `@`, besides the `@0131` that names any code point.
pub(crate) struct AtEscapes {
    pub short: &'static [ShortEscape],
    pub accents: &'static [SpacingAccent],
}

/// `@` and one byte, as `@*` for `*`.
pub(crate) struct ShortEscape {
    pub byte: u8,
    pub ch: char,
}

/// A character such as `^` that stands for a mark when a letter follows it.
pub(crate) struct SpacingAccent {
    pub ch: char,
    pub mark: char,
}

impl AtEscapes {
    /// The word joiner. Its escape keeps an accent that has no byte apart from the next letter:
    /// `@02C7s` is `š`, and `@02C7@2060s` is `ˇs`.
    pub const SEPARATOR: char = '\u{2060}';

    /// The mark that this character stands for before a letter, if it is a spacing accent.
    pub fn mark_for(&self, ch: char) -> Option<char> {
        let accent = self.accents.iter().find(|accent| accent.ch == ch)?;
        Some(accent.mark)
    }

    /// Whether `@` and four hexadecimal digits can name this character. NUL and the delimiters of
    /// records, fields and subfields cannot be named.
    pub fn can_name(ch: char) -> bool {
        !matches!(ch, '\0' | '\x1D'..='\x1F' | '\u{10000}'..)
    }

    /// Whether this is a diacritic, which is stored before its letter. The marks that belong to one
    /// script, such as Hebrew's points, follow their letter.
    pub fn is_leading(ch: char) -> bool {
        matches!(
            ch,
            '\u{300}'..='\u{34E}'
                | '\u{350}'..='\u{36F}'
                | '\u{1DC0}'..='\u{1DFF}'
                | '\u{20D0}'..='\u{20DC}'
                | '\u{FE20}'..='\u{FE2F}'
        )
    }
}
