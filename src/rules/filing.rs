//! Reads a filing sign, which stands before the first word that counts: `Die @Bücher`.

use alloc::string::String;
use core::{fmt, str::FromStr};

use unicode_normalization::char::is_combining_mark;

use crate::{
    NonSort,
    engine::cluster::{REACH, shifts::is_delimiter},
};

/// The sign before the first word that counts for filing, such as PICA's `@`. It is parsed from one
/// visible character that is no letter or digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FilingSign(char);

impl FromStr for FilingSign {
    type Err = InvalidFilingSign;

    fn from_str(text: &str) -> Result<Self, InvalidFilingSign> {
        let is_sign = |&ch: &char| !(is_in_word(ch) || ch.is_whitespace() || ch.is_control());
        let sign = text.parse().ok().filter(is_sign);
        sign.map(Self).ok_or(InvalidFilingSign)
    }
}

fn is_in_word(ch: char) -> bool {
    ch.is_alphanumeric() || is_combining_mark(ch)
}

/// A text is not a [`FilingSign`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidFilingSign;

impl fmt::Display for InvalidFilingSign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("expected one visible character that is no letter or digit, such as @")
    }
}

impl core::error::Error for InvalidFilingSign {}

/// Takes the words before a filing sign as non-sort text, piece by piece.
///
/// The first sign in the first 4 KiB of a line or subfield counts, unless it directly follows a
/// letter or a digit, as in `info@example.org`.
///
/// ```
/// use bibcodec::{NonSort, rules::FilingReader};
///
/// let mut text = String::new();
/// FilingReader::new("@".parse()?, NonSort::Drop).read("Die @Bücher", true, &mut text);
/// assert_eq!(text, "Bücher");
/// # Ok::<(), bibcodec::rules::InvalidFilingSign>(())
/// ```
#[derive(Clone, Debug)]
pub struct FilingReader {
    sign: char,
    non_sort: NonSort,
    /// The current line so far, as long as a sign may still come.
    start: Option<String>,
}

impl FilingReader {
    /// A reader at the start of a text. With [`NonSort::Keep`], the words get non-sort markers.
    pub fn new(sign: FilingSign, non_sort: NonSort) -> Self {
        Self {
            sign: sign.0,
            non_sort,
            start: Some(String::new()),
        }
    }

    /// Appends the text to `out`, without the signs that count. The final call must say `last`; the
    /// reader is then ready for a new text.
    pub fn read(&mut self, text: &str, last: bool, out: &mut String) {
        for ch in text.chars() {
            match &mut self.start {
                _ if is_delimiter(ch) => {
                    self.end_line(out);
                    out.push(ch);
                }
                None => out.push(ch),
                Some(start) if ch == self.sign && !start.ends_with(is_in_word) => {
                    match self.non_sort {
                        NonSort::Keep if start.is_empty() => {}
                        NonSort::Keep => out.extend(["\u{98}", start, "\u{9C}"]),
                        NonSort::Strip => out.push_str(start),
                        NonSort::Drop => {}
                    }
                    self.start = None;
                }
                Some(start) => {
                    start.push(ch);
                    if start.len() > REACH {
                        out.extend(self.start.take());
                    }
                }
            }
        }
        if last {
            self.end_line(out);
        }
    }

    fn end_line(&mut self, out: &mut String) {
        out.extend(self.start.replace(String::new()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read<'a>(pieces: impl IntoIterator<Item = &'a str>, non_sort: NonSort) -> String {
        let mut reader = FilingReader::new(FilingSign('@'), non_sort);
        let mut out = String::new();
        for piece in pieces {
            reader.read(piece, false, &mut out);
        }
        reader.read("", true, &mut out);
        out
    }

    #[test]
    fn a_cut_never_shows() {
        let text = "Die @Zeit @ home\r\nohne\x1FL'@art\ninfo@a.de";
        for cut in 0..=text.len() {
            let pieces = [&text[..cut], &text[cut..]];
            assert_eq!(
                read(pieces, NonSort::Drop),
                "Zeit @ home\r\nohne\x1Fart\ninfo@a.de"
            );
        }
    }

    #[test]
    fn the_words_stay_unless_they_are_dropped() {
        assert_eq!(read(["Die @Zeit"], NonSort::Strip), "Die Zeit");
        assert_eq!(read(["Die @Zeit"], NonSort::Keep), "\u{98}Die \u{9C}Zeit");
    }

    #[test]
    fn a_sign_out_of_reach_is_text() {
        let line = "word ".repeat(REACH) + "@last";
        assert_eq!(read([&*line], NonSort::Drop), line);
    }
}
