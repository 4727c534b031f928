//! The options of a conversion, and the values that each can take.

use core::{fmt, str::FromStr};

use unicode_normalization::char::is_combining_mark;

/// How to convert. The default converts everything, and reports what it cannot keep.
///
/// ```
/// use bibcodec::{MAB2, Normalize, Options, Trema};
///
/// let options = Options::new().normalize(Normalize::Nfd).trema(Trema::Never);
/// let (text, _) = MAB2.decode_with(b"No\xC8el", options)?;
/// assert_eq!(text, "Noe\u{308}l");
/// # Ok::<(), bibcodec::Problem>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Options {
    // `None` in a field leaves that choice to the charset.
    pub(crate) normalize: Normalize,
    pub(crate) mark_order: MarkOrder,
    pub(crate) double_marks: Option<DoubleMarks>,
    pub(crate) trema: Option<Trema>,
    pub(crate) non_sort: NonSort,
    pub(crate) non_sort_signs: Option<NonSortSigns>,
    pub(crate) ncr: Ncr,
    pub(crate) on_invalid: OnInvalid,
    pub(crate) on_unmappable: Option<OnUnmappable>,
    pub(crate) strict: bool,
    pub(crate) protypes: bool,
}

impl Options {
    /// The defaults.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops at the first loss, whatever [`OnInvalid`] and [`OnUnmappable`] say. Notes do not
    /// stop it.
    #[inline]
    pub fn strict(self) -> Self {
        Self {
            strict: true,
            ..self
        }
    }

    /// Sets the form of Unicode output.
    pub fn normalize(self, normalize: Normalize) -> Self {
        Self { normalize, ..self }
    }

    /// Sets the order of stacked marks.
    pub fn mark_order(self, mark_order: MarkOrder) -> Self {
        Self { mark_order, ..self }
    }

    /// Sets the spelling of marks over two letters, in place of the charset's default.
    pub fn double_marks(self, double_marks: DoubleMarks) -> Self {
        Self {
            double_marks: Some(double_marks),
            ..self
        }
    }

    /// Sets where a trema is told from an umlaut, in place of the charset's default.
    pub fn trema(self, trema: Trema) -> Self {
        Self {
            trema: Some(trema),
            ..self
        }
    }

    /// Sets what becomes of non-sort markers.
    pub fn non_sort(self, non_sort: NonSort) -> Self {
        Self { non_sort, ..self }
    }

    /// Names visible signs, such as `<<` and `>>`, of which a pair within a line or subfield counts
    /// as non-sort markers: under [`NonSort::Strip`] and [`NonSort::Drop`], and when writing a
    /// charset that has markers or a sign of its own. Otherwise they stay as they are.
    pub fn non_sort_signs(self, signs: NonSortSigns) -> Self {
        Self {
            non_sort_signs: Some(signs),
            ..self
        }
    }

    /// Sets whether protypes such as `_347` are read and written within 8-bit `pica` and `zdb`.
    /// `zdb` writes only those that the ZDB allows. Other charsets are not affected.
    pub fn protypes(self, protypes: bool) -> Self {
        Self { protypes, ..self }
    }

    /// Whether text in ASCII may mean something else under these options.
    #[inline]
    pub(crate) fn reads_ascii(&self) -> bool {
        self.non_sort_signs.is_some() || self.protypes
    }

    /// The bytes that start the named non-sort signs in UTF-8, or that have or start a protype. Text
    /// with one of them cannot be copied unread.
    #[cfg(feature = "files")]
    pub(crate) fn sign_starts(&self) -> alloc::vec::Vec<u8> {
        let signs = self.non_sort_signs.iter();
        let texts = signs.flat_map(|signs| [signs.begin(), signs.end()]);
        let punctuation =
            (0..0x80).filter(|byte: &u8| self.protypes && byte.is_ascii_punctuation());
        texts
            .filter_map(|text| text.bytes().next())
            .chain(punctuation)
            .collect()
    }

    /// These options for text whose non-sort markers and signs have been dealt with.
    pub(crate) fn without_non_sort(self) -> Self {
        Self {
            non_sort: NonSort::Keep,
            non_sort_signs: None,
            ..self
        }
    }

    /// Sets whether a reference such as `&#x2019;` in MARC-8 is read as the character it names.
    pub fn ncr(self, ncr: Ncr) -> Self {
        Self { ncr, ..self }
    }

    /// Sets what becomes of bytes that cannot be read.
    pub fn on_invalid(self, on_invalid: OnInvalid) -> Self {
        Self { on_invalid, ..self }
    }

    /// Sets what becomes of characters that cannot be written, in place of the charset's default.
    pub fn on_unmappable(self, on_unmappable: OnUnmappable) -> Self {
        Self {
            on_unmappable: Some(on_unmappable),
            ..self
        }
    }
}

choices! {
    /// The form of Unicode output.
    #[derive(Default)]
    Normalize {
        /// Composed: `é` is one code point.
        #[default]
        Nfc = "nfc",
        /// Decomposed: `é` is `e` and U+0301.
        Nfd = "nfd",
        /// One code point for each code. When writing, marks also keep their order.
        None = "none",
    }

    /// The order in which a charset stores several marks above one letter.
    #[derive(Default)]
    MarkOrder {
        /// The charset's usual order; when reading, the other one if only that spells one letter.
        #[default]
        Auto = "auto",
        /// From top to bottom, as the standards say: the reverse of Unicode.
        TopDown = "top-down",
        /// As in Unicode, which is how YAZ, marc4j and pymarc take them.
        AsStored = "as-stored",
    }

    /// How a ligature or a tilde over two letters is spelled in Unicode.
    DoubleMarks {
        /// One half on each letter: U+FE20 to U+FE23.
        Halves = "halves",
        /// U+0361 or U+0360 between the letters. The default for MARC-8.
        Joined = "joined",
    }

    /// Where a trema is spelled U+034F U+0308, to tell it from an umlaut.
    Trema {
        /// On every letter. The default for MAB2.
        Always = "always",
        /// Only on a, o and u. The default for PICA and BIS.
        Needed = "needed",
        /// Nowhere.
        Never = "never",
    }

    /// What becomes of U+0098 and U+009C, which enclose text that does not count for sorting.
    /// U+0088 and U+0089 count as the same pair.
    #[derive(Default)]
    NonSort {
        /// They stay.
        #[default]
        Keep = "keep",
        /// They are removed.
        Strip = "strip",
        /// They are removed with the text between them, within a line or field and 4 KiB.
        Drop = "drop",
    }

    /// Whether `&#x2019;` in MARC-8 is a character.
    #[derive(Default)]
    Ncr {
        /// It is the character that it names.
        #[default]
        Expand = "expand",
        /// It is text like any other.
        Keep = "keep",
    }

    /// What becomes of bytes that the source charset does not have.
    #[derive(Default)]
    OnInvalid {
        /// They become U+FFFD.
        #[default]
        Replace = "replace",
        /// They are left out.
        Skip = "skip",
        /// The conversion ends there.
        Stop = "stop",
    }

    /// What becomes of a character that the target charset does not have.
    OnUnmappable {
        /// Something similar is written, such as `-` for `–`, or else the replacement. The default
        /// for every charset except MARC-8.
        Substitute = "substitute",
        /// It is written as `&#xXXXX;`. The default for MARC-8, where that loses nothing.
        Ncr = "ncr",
        /// It becomes `?`, or `|` in MARC-8.
        Replace = "replace",
        /// It is left out.
        Skip = "skip",
        /// The conversion ends there.
        Stop = "stop",
    }
}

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
