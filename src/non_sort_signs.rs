//! Visible signs that enclose non-sort text, as the user names them.

use core::{fmt, str::FromStr};

use unicode_normalization::char::is_combining_mark;

/// The visible signs around text that does not count for sorting, as in `<<The>> title`.
///
/// They are parsed from the opening and the closing sign with a space between them, or from one
/// sign that stands on both sides. Each has at most eight bytes of UTF-8.
///
/// ```
/// use bibcodec::{NonSort, Options, UTF_8};
///
/// let options = Options::new().non_sort(NonSort::Strip).non_sort_signs("<< >>".parse()?);
/// let (text, _) = UTF_8.decode_with(b"<<The>> title", options)?;
/// assert_eq!(text, "The title");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NonSortSigns {
    begin: Sign,
    end: Sign,
}

impl NonSortSigns {
    /// The sign before the text.
    pub fn begin(&self) -> &str {
        self.begin.as_str()
    }

    /// The sign after the text.
    pub fn end(&self) -> &str {
        self.end.as_str()
    }

    /// Whether one of the two starts with this character.
    pub(crate) fn start_with(&self, ch: char) -> bool {
        self.begin().starts_with(ch) || self.end().starts_with(ch)
    }
}

impl FromStr for NonSortSigns {
    type Err = InvalidSigns;

    fn from_str(text: &str) -> Result<Self, InvalidSigns> {
        let mut words = text.split_whitespace();
        let begin = words.next().ok_or(InvalidSigns(Cause::Count))?;
        let end = words.next().unwrap_or(begin);
        if words.next().is_some() {
            return Err(InvalidSigns(Cause::Count));
        }
        Ok(Self {
            begin: Sign::new(begin)?,
            end: Sign::new(end)?,
        })
    }
}

impl fmt::Display for NonSortSigns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.begin(), self.end())
    }
}

impl fmt::Debug for NonSortSigns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NonSortSigns")
            .field("begin", &self.begin())
            .field("end", &self.end())
            .finish()
    }
}

/// A short text that is held inline, so that options stay `Copy`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sign {
    bytes: [u8; Self::MAX_LEN],
    len: u8,
}

impl Sign {
    const MAX_LEN: usize = 8;

    fn new(text: &str) -> Result<Self, InvalidSigns> {
        if text.contains(|ch: char| ch.is_control() || is_combining_mark(ch)) {
            return Err(InvalidSigns(Cause::NotVisible));
        }
        if text.len() > Self::MAX_LEN {
            return Err(InvalidSigns(Cause::TooLong));
        }
        let mut bytes = [0; Self::MAX_LEN];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        let len = text.len() as u8;
        Ok(Self { bytes, len })
    }

    fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..usize::from(self.len)]).unwrap_or_default()
    }
}

/// Why a text does not name [`NonSortSigns`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidSigns(Cause);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Count,
    TooLong,
    NotVisible,
}

impl fmt::Display for InvalidSigns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Cause::Count => f.write_str(
                "expected two signs with a space between them, as in '<< >>', or one for both sides",
            ),
            Cause::TooLong => write!(f, "a sign has at most {} bytes of UTF-8", Sign::MAX_LEN),
            Cause::NotVisible => f.write_str("a sign cannot hold a control or a combining mark"),
        }
    }
}

impl core::error::Error for InvalidSigns {}
