//! Puts text and numbers into a page. All text that is not our own goes through [`Text`].

use alloc::{
    format,
    string::{String, ToString},
};
use core::fmt::{self, Write};

use crate::Escaped;

/// Displays as the content of an element. No part of it can be markup, and a control character
/// shows as its code point.
pub(super) struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ch in self.0.chars() {
            match ch {
                '<' => f.write_str("&lt;")?,
                '>' => f.write_str("&gt;")?,
                '&' => f.write_str("&amp;")?,
                '"' => f.write_str("&quot;")?,
                _ if Escaped::escapes(ch) => write!(f, "<kbd>U+{:04X}</kbd>", u32::from(ch))?,
                _ => f.write_char(ch)?,
            }
        }
        Ok(())
    }
}

/// Displays as in `12,345`.
#[derive(Clone, Copy)]
pub(super) struct Number(pub u64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            small @ ..1000 => write!(f, "{small}"),
            large => write!(f, "{},{:03}", Number(large / 1000), large % 1000),
        }
    }
}

/// `1 record`, `1,200 records`
pub(super) fn counted(count: u64, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", Number(count))
}

/// Such as `2024-02-29 13:05 UTC`, for so many seconds after the start of 1970.
pub(super) fn date(seconds: u64) -> String {
    const DAYS_IN_400_YEARS: u64 = 146_097;
    let minutes = seconds / 60;
    let days = minutes / (24 * 60);
    let mut year = 1970 + days / DAYS_IN_400_YEARS * 400;
    let mut day = days % DAYS_IN_400_YEARS;
    loop {
        let is_leap =
            year.is_multiple_of(4) && !year.is_multiple_of(100) || year.is_multiple_of(400);
        let lengths = [
            31,
            28 + u64::from(is_leap),
            31,
            30,
            31,
            30,
            31,
            31,
            30,
            31,
            30,
            31,
        ];
        for (month, length) in (1..).zip(lengths) {
            if day < length {
                let time = format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60);
                return format!("{year}-{month:02}-{:02} {time} UTC", day + 1);
            }
            day -= length;
        }
        year += 1;
    }
}

/// `words` with a capital first letter.
pub(super) fn capitalized(words: &str) -> String {
    let mut letters = words.chars();
    let first = letters.next().map(|first| first.to_uppercase().to_string());
    first.unwrap_or_default() + letters.as_str()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are those of GNU `date -u`.
    #[test]
    fn dates_heed_leap_years() {
        assert_eq!(date(0), "1970-01-01 00:00 UTC");
        assert_eq!(date(1_709_211_900), "2024-02-29 13:05 UTC");
        assert_eq!(date(4_107_542_400), "2100-03-01 00:00 UTC");
    }

    #[test]
    fn numbers_have_their_thousands_apart() {
        assert_eq!(counted(1_002_030, "loss"), "1,002,030 losses");
        assert_eq!(counted(1, "record"), "1 record");
    }
}
