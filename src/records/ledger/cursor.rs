//! Counts the lines and columns of a file.

use crate::{Charset, rules::letters};

/// A position in a file, as a text editor shows it. A letter with its marks is one column.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    lines: LineCounter,
    /// How many letters of the current line are before it.
    letters: u64,
}

/// How much is decoded at a time. It keeps memory flat.
const MAX_DECODED: usize = 32 * 1024;

impl Cursor {
    /// From 1.
    pub fn line(&self) -> u64 {
        self.lines.line()
    }

    /// From 1.
    pub fn column(&self) -> u64 {
        self.letters + 1
    }

    /// Moves past `bytes`, which are in `charset` unless they are well-formed UTF-8.
    #[inline(never)]
    pub fn advance(&mut self, bytes: &[u8], charset: &'static Charset) {
        self.lines.count(bytes);
        let mut last_line = bytes;
        if let Some(line_end) = memchr::memrchr2(b'\n', b'\r', bytes) {
            self.letters = 0;
            last_line = &bytes[line_end + 1..];
        }
        let count_in_piece = |piece| letters(&charset.decode_lossy(piece).0).count();
        let count = match str::from_utf8(last_line) {
            Ok(text) if text.is_ascii() => text.len(),
            Ok(text) => letters(text).count(),
            Err(_) => last_line.chunks(MAX_DECODED).map(count_in_piece).sum(),
        };
        self.letters += count as u64;
    }
}

/// Counts line ends: LF, CR, or both in a row.
#[derive(Clone, Copy, Default)]
pub(crate) struct LineCounter {
    line_ends: u64,
    /// Whether the text so far ends in CR, so that an LF next is no new line end.
    ends_in_return: bool,
}

impl LineCounter {
    /// The number of the current line, from 1.
    pub fn line(&self) -> u64 {
        self.line_ends + 1
    }

    pub fn count(&mut self, text: &[u8]) {
        let Some(&last) = text.last() else { return };
        let feeds = memchr::memchr_iter(b'\n', text).count();
        let lone_returns = memchr::memchr_iter(b'\r', text)
            .filter(|position| text.get(position + 1) != Some(&b'\n'))
            .count();
        let counted_already = usize::from(self.ends_in_return && text[0] == b'\n');
        self.line_ends += (feeds + lone_returns - counted_already) as u64;
        self.ends_in_return = last == b'\r';
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAB2;

    #[test]
    fn a_letter_with_its_marks_is_one_column_in_any_charset() {
        let mut cursor = Cursor::default();
        cursor.advance(b"first\r\nB\xC9ucher ", &MAB2);
        cursor.advance("Ko\u{308}nig".as_bytes(), &MAB2);
        assert_eq!((cursor.line(), cursor.column()), (2, 13));
    }

    #[test]
    fn a_return_and_a_feed_are_one_line_end_even_in_two_pieces() {
        let mut lines = LineCounter::default();
        for piece in ["a\r", "\nb\rc\n", "\n"] {
            lines.count(piece.as_bytes());
        }
        assert_eq!(lines.line(), 5);
    }
}
