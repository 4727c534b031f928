//! The charsets that a person names for a file that mixes them.

use alloc::{string::String, vec::Vec};
use core::{fmt, str::FromStr};

use super::Charset;

/// One or more distinct charsets, in the order given: those that a file is known to be in.
///
/// It is parsed from, and displayed as, labels with commas between them.
///
/// ```
/// use bibcodec::{CharsetList, MARC_8};
///
/// let list: CharsetList = "MARC8, latin1".parse()?;
/// assert_eq!(list.to_string(), "marc-8,windows-1252");
/// assert_eq!(list.iter().next(), Some(&MARC_8));
/// # Ok::<(), bibcodec::InvalidCharsetList>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CharsetList {
    /// The charsets, and then `None` in the remaining places.
    places: [Option<&'static Charset>; MAX_LEN],
}

const MAX_LEN: usize = 16;

impl CharsetList {
    /// A list of these charsets. One that repeats keeps its first place.
    ///
    /// # Errors
    ///
    /// If there are none or more than 16, or if one of several cannot be told from others within
    /// a file.
    pub fn new(
        charsets: impl IntoIterator<Item = &'static Charset>,
    ) -> Result<Self, InvalidCharsetList> {
        let mut list = Self {
            places: [None; MAX_LEN],
        };
        let mut len = 0;
        for charset in charsets {
            if list.contains(charset) {
                continue;
            }
            if len == MAX_LEN {
                return Err(InvalidCharsetList::TooLong);
            }
            list.places[len] = Some(charset);
            len += 1;
        }

        let unmixable = list.iter().find(|charset| !charset.can_be_mixed());
        match (len, unmixable) {
            (0, _) => Err(InvalidCharsetList::Empty),
            (1, _) | (_, None) => Ok(list),
            (_, Some(charset)) => Err(InvalidCharsetList::Unmixable(charset)),
        }
    }

    /// A list of the charsets with these [labels](Charset::for_label).
    ///
    /// # Errors
    ///
    /// If a label is unknown, and as for [`new`](Self::new).
    pub fn for_labels(
        labels: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, InvalidCharsetList> {
        let mut charsets = Vec::new();
        for label in labels {
            let label = label.as_ref().trim();
            let Some(charset) = Charset::for_label(label) else {
                return Err(InvalidCharsetList::UnknownLabel(label.into()));
            };
            charsets.push(charset);
        }
        Self::new(charsets)
    }

    /// Its charsets, in order.
    pub fn iter(&self) -> impl Iterator<Item = &'static Charset> + Clone + use<> {
        self.places.into_iter().map_while(|place| place)
    }

    /// Whether this charset is among them.
    pub fn contains(&self, charset: &Charset) -> bool {
        self.iter().any(|listed| listed == charset)
    }

    /// Its charset, if it has only one.
    pub fn single(&self) -> Option<&'static Charset> {
        match self.places {
            [first, None, ..] => first,
            _ => None,
        }
    }
}

impl Charset {
    /// Whether detection can tell its records from those of other charsets. It takes bytes of
    /// ASCII for ASCII, and well-formed UTF-8 for UTF-8, without weighing them.
    pub(crate) fn can_be_mixed(&self) -> bool {
        let is_redefined = |byte: u8| self.char_for(byte).is_some_and(|ch| ch != char::from(byte));
        let redefines_ascii = (b' '..=b'~').any(is_redefined);
        self.is_ascii_based() && !redefines_ascii && !self.codec.has_protypes()
    }
}

impl From<&'static Charset> for CharsetList {
    fn from(charset: &'static Charset) -> Self {
        let mut places = [None; MAX_LEN];
        places[0] = Some(charset);
        Self { places }
    }
}

/// Blanks around a label do not count, nor does a comma with no label.
impl FromStr for CharsetList {
    type Err = InvalidCharsetList;

    fn from_str(labels: &str) -> Result<Self, Self::Err> {
        Self::for_labels(labels.split(',').filter(|label| !label.trim().is_empty()))
    }
}

impl fmt::Display for CharsetList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.iter().map(Charset::name).collect();
        f.pad(&names.join(","))
    }
}

impl fmt::Debug for CharsetList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// Why some charsets, or their labels, make no [`CharsetList`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InvalidCharsetList {
    /// There is no charset.
    Empty,
    /// There are too many.
    TooLong,
    /// No charset has this label.
    UnknownLabel(String),
    /// This charset cannot be told from others within a file. It is not based on ASCII, as UTF-16,
    /// BIS and DIN 66003 are not, or it is UTF-8 with protypes.
    Unmixable(&'static Charset),
}

impl fmt::Display for InvalidCharsetList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("no charset is named"),
            Self::TooLong => write!(f, "a list holds at most {MAX_LEN} charsets"),
            Self::UnknownLabel(label) if label.eq_ignore_ascii_case("auto") => {
                f.write_str("auto cannot stand in a list: name every charset, or none")
            }
            Self::UnknownLabel(label) => write!(f, "unknown charset {label:?}"),
            Self::Unmixable(charset) => write!(
                f,
                "{charset} cannot be told from other charsets within a file, so it must be named alone"
            ),
        }
    }
}

impl core::error::Error for InvalidCharsetList {}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;
    use crate::MARC_8;

    fn parsed(labels: &str) -> Result<CharsetList, InvalidCharsetList> {
        labels.parse()
    }

    #[test]
    fn blanks_repeats_and_spare_commas_do_not_count() {
        let list = parsed(" cp850 , MARC8,,ibm850,").unwrap();
        assert_eq!(list.to_string(), "cp850,marc-8");
        assert_eq!(list.single(), None);
        assert_eq!(parsed("marc-8,usmarc"), Ok(CharsetList::from(&MARC_8)));
    }

    #[test]
    fn a_list_holds_from_one_to_sixteen_charsets() {
        let mixable = Charset::all().filter(|charset| charset.can_be_mixed());
        let full = CharsetList::new(mixable.clone().take(16)).unwrap();
        assert!(full.iter().eq(mixable.clone().take(16)));
        let overfull = CharsetList::new(mixable.take(17));
        assert_eq!(overfull, Err(InvalidCharsetList::TooLong));
        assert_eq!(parsed(" , "), Err(InvalidCharsetList::Empty));
    }

    #[test]
    fn the_unknown_label_is_named() {
        let unknown = InvalidCharsetList::UnknownLabel("marc-9".into());
        assert_eq!(parsed("marc-8, marc-9"), Err(unknown));
    }

    #[test]
    fn a_charset_that_cannot_be_told_apart_stands_only_alone() {
        for label in ["utf-16le", "bis", "din-66003", "pica-protypes"] {
            let charset = Charset::for_label(label).unwrap();
            assert_eq!(parsed(label).unwrap().single(), Some(charset));
            let mixed = CharsetList::new([&MARC_8, charset]);
            assert_eq!(mixed, Err(InvalidCharsetList::Unmixable(charset)));
        }
    }

    #[test]
    fn the_charsets_of_catalogues_can_be_mixed() {
        let labels =
            "marc-8,sierra,iso-5426,mab2,mab-diskette,pica,danmarc,iso-6937,gbk,sjis,utf-8";
        assert_eq!(parsed(labels).unwrap().iter().count(), 11);
    }
}
