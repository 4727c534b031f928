//! A charset as a value, and how to find one.

use core::{fmt, hash};

use crate::{
    DoubleMarks, MarkOrder, Options, Trema,
    scan::{Packed, Plain},
    tables::{self, Protypes, Substitute, Tables, Written, layout::label_key},
};

/// A character set. Each exists once, as a static such as [`MAB2`](crate::MAB2).
///
/// A program links only the tables of the statics that it names. [`Charset::for_label`] and
/// [`Charset::all`] name them all.
pub struct Charset {
    pub(crate) name: &'static str,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) description: &'static str,
    pub(crate) source: &'static str,
    pub(crate) codec: Codec,
    pub(crate) read_plain: &'static Plain,
    pub(crate) write_plain: &'static Plain,
    pub(crate) mark_order: MarkOrder,
    /// `None` leaves them as they come.
    pub(crate) double_marks: Option<DoubleMarks>,
    /// `None` reads trema and umlaut alike, and writes the trema's code for both.
    pub(crate) trema: Option<Trema>,
    pub(crate) replacement: char,
    /// A character of which a pair encloses text that does not count for sorting.
    pub(crate) non_sort_sign: Option<char>,
    pub(crate) substitutes: &'static [Substitute],
}

/// How codes stand in a stream of bytes.
#[derive(Clone, Copy)]
pub(crate) enum Codec {
    /// As they are, with ISO 2022 escapes if the tables have sets.
    Bytes(&'static Tables),
    /// As `#` and their number, in UTF-8 text.
    Numbered(&'static Tables),
    /// As the protypes of a list, in UTF-8 text.
    Listed(&'static Protypes),
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    Page(&'static dyn CodePage),
}

impl Codec {
    /// The tables, if their codes are the stream's bytes.
    #[inline]
    pub fn tables(self) -> Option<&'static Tables> {
        if let Self::Bytes(tables) = self {
            Some(tables)
        } else {
            None
        }
    }

    /// Whether it is UTF-8 text with protypes, which can hold any character.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Numbered(_) | Self::Listed(_))
    }
}

/// A stateless encoding from another crate. A trait keeps that crate's tables out of programs
/// that do not name one.
pub(crate) trait CodePage: Sync + core::panic::RefUnwindSafe {
    /// The one or two characters that `input` starts with, none if it is invalid, and their
    /// length. `None` asks for more input.
    fn read(&self, input: &[u8], last: bool) -> Option<([Option<char>; 2], usize)>;

    fn write(&self, ch: char) -> Option<Packed>;
}

static ASCII_TEXT: Plain = Plain::ascii_except(b"\x1B");

/// `utf-8`. Reading and writing it checks and normalizes.
pub static UTF_8: Charset = Charset::ordinary("utf-8", &[], "Unicode", Codec::Utf8);

/// `utf-16le`. A byte-order mark is neither skipped nor written.
pub static UTF_16LE: Charset = Charset::ordinary(
    "utf-16le",
    &["utf-16"],
    "Unicode, little-endian",
    Codec::Utf16 { big_endian: false },
);

/// `utf-16be`. A byte-order mark is neither skipped nor written.
pub static UTF_16BE: Charset = Charset::ordinary(
    "utf-16be",
    &[],
    "Unicode, big-endian",
    Codec::Utf16 { big_endian: true },
);

static UNICODE: [&Charset; 3] = [&UTF_8, &UTF_16LE, &UTF_16BE];

impl Charset {
    /// A charset without a mapping file.
    pub(crate) const fn ordinary(
        name: &'static str,
        aliases: &'static [&'static str],
        description: &'static str,
        codec: Codec,
    ) -> Self {
        let plain = if matches!(codec, Codec::Utf16 { .. }) {
            &Plain::NONE
        } else {
            &ASCII_TEXT
        };
        Self {
            name,
            aliases,
            description,
            source: "",
            codec,
            read_plain: plain,
            write_plain: plain,
            mark_order: MarkOrder::AsStored,
            double_marks: None,
            trema: None,
            replacement: '?',
            non_sort_sign: None,
            substitutes: &[],
        }
    }

    /// The charset with this name or alias. Letter case, spaces, `-` and `_` do not count.
    ///
    /// With the `files` feature, WHATWG labels such as `windows-1251` are found too.
    ///
    /// ```
    /// use bibcodec::{Charset, MARC_8};
    ///
    /// assert_eq!(Charset::for_label("MARC8"), Some(&MARC_8));
    /// assert_eq!(Charset::for_label("marc-9"), None);
    /// ```
    pub fn for_label(label: &str) -> Option<&'static Self> {
        let mut key = [0; 64];
        let len = key
            .iter_mut()
            .zip(label_key(label))
            .map(|(slot, byte)| *slot = byte)
            .count();
        let found = tables::LABELS
            .get(str::from_utf8(&key[..len]).ok()?)
            .copied();
        let found = found.or_else(|| UNICODE.into_iter().find(|charset| charset.has_label(label)));
        #[cfg(feature = "files")]
        let found = found.or_else(|| crate::charset::whatwg::for_label(label));
        found
    }

    pub(crate) fn has_label(&self, label: &str) -> bool {
        [self.name]
            .iter()
            .chain(self.aliases)
            .any(|own| label_key(own).eq(label_key(label)))
    }

    /// Every charset: those with mapping files, then Unicode, then WHATWG's.
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        let all = tables::ALL.iter().chain(&UNICODE).copied();
        #[cfg(feature = "files")]
        let all = all.chain(crate::charset::whatwg::all());
        all
    }

    /// The label by which messages and docs call it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its other labels. Those that WHATWG gives its encodings are not listed.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    /// What it is, in a few words.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// The document that its mapping file was transcribed from, if it has such a file.
    pub fn source(&self) -> Option<&'static str> {
        Some(self.source).filter(|source| !source.is_empty())
    }

    #[inline]
    pub(crate) fn is_unicode(&self) -> bool {
        matches!(self.codec, Codec::Utf8 | Codec::Utf16 { .. })
    }

    /// Whether it stores letters, digits and delimiters as ASCII does.
    pub(crate) fn is_ascii_based(&self) -> bool {
        self.codec.is_text() || self.read_plain.keeps(b"0Aa \n\x1E")
    }

    fn own_tables(&self) -> Option<&'static Tables> {
        if let Codec::Bytes(tables) | Codec::Numbered(tables) = self.codec {
            Some(tables)
        } else {
            None
        }
    }

    /// The order in which it stores stacked marks under these options; never `Auto`.
    #[inline]
    pub(crate) fn mark_order_under(&self, options: &Options) -> MarkOrder {
        if options.mark_order == MarkOrder::Auto {
            self.mark_order
        } else {
            options.mark_order
        }
    }

    #[inline]
    pub(crate) fn double_marks_under(&self, options: &Options) -> Option<DoubleMarks> {
        options.double_marks.or(self.double_marks)
    }

    #[inline]
    pub(crate) fn trema_under(&self, options: &Options) -> Option<Trema> {
        options.trema.or(self.trema)
    }

    /// The code of its trema, if it tells one from an umlaut.
    pub(crate) fn trema_code(&self) -> Option<u8> {
        self.own_tables()?.trema
    }

    /// Whether it has a code for this character before any escape.
    pub(crate) fn has_code(&self, ch: char) -> bool {
        self.own_tables()
            .is_some_and(|tables| Written::find(&tables.reverse, ch).is_some())
    }

    /// Whether one code is the left half of both the ligature and the double tilde.
    pub(crate) fn shares_left_half(&self) -> bool {
        self.own_tables().is_some_and(|tables| {
            Written::find(&tables.reverse, '\u{FE22}')
                .is_some_and(|half| tables.cell(half.code() as u8).is_shared_half())
        })
    }
}

impl PartialEq for Charset {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self, other)
    }
}

impl Eq for Charset {}

impl hash::Hash for Charset {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Charset").field(&self.name).finish()
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
